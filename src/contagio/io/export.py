"""Writing a network to files that other programs, and `read_network`, can read."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from contagio.base.arrays import Array
from contagio.base.atomic import replacing
from contagio.base.errors import InputError
from contagio.io.conversion import is_missing, link_columns
from contagio.io.tabular.formulas import guarded
from contagio.networks.network import Network

_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LAYER_COLUMNS = ("layer", "kind")
_ROWS_AT_ONCE = 100_000


def write_graphml(network: Network, path: str | os.PathLike[str]) -> None:
    _write({Path(path): _graphml(network)})


def write_csv(network: Network, path: str | os.PathLike[str]) -> None:
    """The links, and beside them the nodes: links.csv gets links.nodes.csv."""
    path = Path(path)
    _refuse_merging(network)
    labels, columns = [_cell(label) for label in network.labels.tolist()], link_columns(network)
    rows = (",".join(row) for row in _link_rows(columns, labels, _cell))
    names = ["id", "node", "node_id", "vertex", "vertex_id"]
    label = next((name for name in names if name not in (*network.attributes, *labels)), "")
    values = [map(_cell, values.tolist()) for values in network.attributes.values()]
    nodes = map(",".join, zip(labels, *values, strict=True))
    _write(
        {
            path: _under(columns, rows),
            path.parent / f"{path.stem}.nodes.csv": _under([label, *network.attributes], nodes),
        }
    )


WRITERS: dict[str, Callable[[Network, Path], None]] = {"graphml": write_graphml, "csv": write_csv}


def _write(files: dict[Path, Iterable[str]]) -> None:
    """No file is replaced until all are written."""
    with ExitStack() as finished:
        for path, lines in files.items():
            if path.is_dir():
                raise InputError(f"{path} is a folder; name a file")
            temporary = finished.enter_context(replacing(path))
            with temporary.open("w", encoding="utf-8", newline="") as file:
                file.writelines(f"{line}\n" for line in lines)


def _refuse_merging(network: Network) -> None:
    seen: dict[str, Any] = {}
    for label in network.labels.tolist():
        text = unicodedata.normalize("NFC", str(label)).strip()
        if not text:
            raise InputError(f"the label {label!r} would be blank in a file; rename that node")
        if text in seen:
            raise InputError(
                f"{seen[text]!r} and {label!r} would be one node in a file; rename one"
            )
        seen[text] = label


def _text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if _CONTROL.search(text := str(value)):
        raise InputError(f"{text!r} holds a control character, which a file cannot; remove it")
    return text


def _link_rows(
    columns: dict[str, Array], labels: list[str], as_text: Callable[[str], str]
) -> Iterator[tuple[str, ...]]:
    label = labels.__getitem__
    writers: dict[str, Callable[[Any], str]] = {
        "source": label,
        "target": label,
        **dict.fromkeys(_LAYER_COLUMNS, cache(as_text)),
    }
    for start in range(0, len(columns["source"]), _ROWS_AT_ONCE):
        parts = (
            map(writers.get(name, repr), values[start : start + _ROWS_AT_ONCE].tolist())
            for name, values in columns.items()
        )
        yield from zip(*parts, strict=True)


def _cell(value: Any) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, int | float | np.number):
        return _text(value)
    text = guarded(_text(value))
    return text if re.fullmatch(r"[\w.-]*", text) else '"' + text.replace('"', '""') + '"'


def _under(header: Iterable[str], rows: Iterable[str]) -> Iterator[str]:
    yield ",".join(map(_cell, header))
    yield from rows


def _graphml_type(values: list[Any]) -> str:
    kinds = {np.dtype(type(value)).kind for value in values if not is_missing(value)}
    for name, allowed in (("boolean", "b"), ("long", "iu"), ("double", "iuf")):
        if kinds and kinds <= set(allowed):
            return name
    return "string"


def _graphml(network: Network) -> Iterator[str]:
    _refuse_merging(network)
    attributes = {name: values.tolist() for name, values in network.attributes.items()}
    labels = [quoteattr(_text(label)) for label in network.labels.tolist()]
    columns = link_columns(network)
    measures = list(columns)[2:]
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for at, (name, values) in enumerate(attributes.items()):
        named, kind = quoteattr(_text(name)), _graphml_type(values)
        yield f'<key id="a{at}" for="node" attr.name={named} attr.type="{kind}"/>'
    for name in measures:
        kind = "string" if name in _LAYER_COLUMNS else "double"
        yield f'<key id="{name}" for="edge" attr.name="{name}" attr.type="{kind}"/>'
    yield f'<graph edgedefault="{"directed" if network.directed else "undirected"}">'
    for node, label in enumerate(labels):
        data = (
            f'<data key="a{at}">{escape(_text(values[node]))}</data>'
            for at, values in enumerate(attributes.values())
            if not is_missing(values[node])
        )
        yield f"<node id={label}>{''.join(data)}</node>"
    inside = "".join(f'<data key="{name}">%s</data>' for name in measures)
    template = f"<edge source=%s target=%s>{inside}</edge>"
    rows = _link_rows(columns, labels, lambda layer: escape(_text(layer)))
    yield from (template % row for row in rows)
    yield "</graph>\n</graphml>"
