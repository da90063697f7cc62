"""Graphviz's DOT, parsed by pydot.

Subgraphs are joined, and a link to one is a link to each of its nodes. Ports are dropped.
"""

import io
import re
from contextlib import redirect_stdout
from typing import Any

from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.io.readers.graph_files.collector import Collector
from contagio.io.readers.graph_files.links import MOST_IMPLIED
from contagio.io.readers.graph_files.text import number_or_text, opening
from contagio.io.readers.options import ReadOptions
from contagio.io.tabular.text import to_utf8
from contagio.io.tabular.values import is_number
from contagio.networks.network import Network

_MARK = re.compile(
    rb"(?is)(?:\s|//[^\n]*|#[^\n]*|/\*.*?\*/)*+(?:strict\s+)?(?:di)?graph\b\s*"
    rb"(?:\w+|\"[^\"]*\")?\s*\{\s*(?!['}])"
)
_NAME = re.compile(r'"((?:[^"\\]|\\.)*)"|[^:]*', re.DOTALL)
Values = dict[str, Any]


def recognises(data: bytes) -> bool:
    return bool(_MARK.match(opening(data)))


def _name(text: str) -> str:
    found = _NAME.match(text)
    assert found
    return found[0] if found[1] is None else found[1].replace('\\"', '"')


def _values(statement: Any) -> Values:
    given = statement["attributes"].items()
    texts = {_name(k): _name(v) if v[:1] == '"' else v for k, v in given if v is not None}
    return {k: number_or_text(v) if k != "label" and is_number(v) else v for k, v in texts.items()}


class _Reader:
    def __init__(self) -> None:
        self.nodes: dict[str, Values] = {}
        self.links: list[tuple[str, str, Values]] = []
        self._read: dict[int, list[str]] = {}

    def _end(self, end: Any, defaults: dict[str, Values]) -> list[str]:
        if not isinstance(end, str):
            return self.graph(end, defaults)
        self.nodes.setdefault(_name(end), dict(defaults["node"]))
        return [_name(end)]

    def graph(self, graph: Any, defaults: dict[str, Values]) -> list[str]:
        """Reads a graph or a subgraph once, and gives its nodes."""
        if id(graph) in self._read:
            return self._read[id(graph)]
        parts = (graph[kind].values() for kind in ("nodes", "edges", "subgraphs"))
        statements = [statement for part in parts for alike in part for statement in alike]
        members: list[str] = []
        for statement in sorted(statements, key=lambda each: each.get("sequence") or 0):
            if "points" in statement:
                sources, targets = (self._end(end, defaults) for end in statement["points"])
                if len(self.links) + len(sources) * len(targets) > MOST_IMPLIED:
                    raise InputError(f"the subgraphs make over {MOST_IMPLIED:,} links")
                values = defaults["edge"] | _values(statement)
                self.links += [(a, b, values) for a in sources for b in targets]
                members += [*sources, *targets]
            elif "subgraphs" in statement:
                members += self.graph(statement, defaults)
            elif (kind := statement["name"].lower()) in ("node", "edge", "graph"):
                defaults = defaults | {kind: defaults.get(kind, {}) | _values(statement)}
            else:
                members += self._end(statement["name"], defaults)
                self.nodes[members[-1]] |= _values(statement)
        return self._read.setdefault(id(graph), list(dict.fromkeys(members)))


def read(data: bytes, options: ReadOptions) -> Network:
    import pydot

    text, notes = to_utf8(data, options.encoding)
    reader, said = _Reader(), io.StringIO()
    try:
        # It prints its complaint, and raises nothing.
        with redirect_stdout(said):
            graphs = pydot.graph_from_dot_data(text.decode())
        if not graphs:
            complaint = (said.getvalue().strip().splitlines() or ["it is empty"])[-1]
            raise InputError(f"this is not valid DOT: {complaint[:200]}")
        reader.graph(graphs[0].obj_dict, {"node": {}, "edge": {}})
    except RecursionError:
        raise InputError("its subgraphs are nested too deeply") from None
    if len(graphs) > 1:
        warn(f"only the first of {len(graphs):,} graphs is read; save the one wanted alone")
    collector = Collector(options)
    collector.notes += notes
    for label, values in reader.nodes.items():
        collector.node(label, 0, values)
    for source, target, values in reader.links:
        collector.link(source, target, 0, graphs[0].get_type() == "digraph", values)
    return collector.network("DOT")
