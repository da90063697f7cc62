"""JSON with a list of nodes and one of links, as NetworkX, D3, vis.js and Cytoscape.js write it."""

import json
import re
from typing import Any

from contagio.base.errors import InputError
from contagio.io.readers.graph_files.collector import Collector
from contagio.io.readers.graph_files.text import at_line, opening
from contagio.io.readers.options import ReadOptions
from contagio.io.tabular.text import to_utf8
from contagio.networks.network import Network

_ENDS = (("source", "target"), ("from", "to"))
_SHAPE = (
    "this JSON has no lists 'nodes' and 'links' (or 'edges') of objects. "
    "In NetworkX, write it with node_link_data"
)


def recognises(data: bytes) -> bool:
    return bool(re.match(rb'\s*\{\s*"', opening(data)))


def _records(items: Any) -> list[dict[str, Any]]:
    """With the values that Cytoscape.js and Graphology keep in an inner object."""
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(_SHAPE)
    inner = (item.get("data", item.get("attributes")) for item in items)
    return [
        {**item, **each} if isinstance(each, dict) else item
        for item, each in zip(items, inner, strict=True)
    ]


def _label(value: Any) -> str | None:
    if isinstance(value, dict):
        return _label(value.get("id"))
    return None if value is None else str(tuple(value) if isinstance(value, list) else value)


def _plain(record: dict[str, Any], *used: str) -> dict[str, Any]:
    return {k: v for k, v in record.items() if k not in used and not isinstance(v, list | dict)}


def read(data: bytes, options: ReadOptions) -> Network:
    text, notes = to_utf8(data, options.encoding)
    try:
        whole = json.loads(text)
    except json.JSONDecodeError as error:
        raise at_line(error.lineno, f"this is not valid JSON: {error.msg.lower()}") from None
    except (RecursionError, ValueError):
        raise InputError(_SHAPE) from None
    graph = whole.get("elements", whole) if isinstance(whole, dict) else None
    if not isinstance(graph, dict):
        raise InputError(_SHAPE)
    nodes, links = _records(graph.get("nodes")), _records(graph.get("links", graph.get("edges")))
    collector = Collector(options)
    collector.notes += notes
    keys = (key for key in ("id", "key", "name") if all(key in node for node in nodes))
    key = next(keys, "")
    labels = [_label(node[key]) if key else str(at) for at, node in enumerate(nodes)]
    for label, node in zip(labels, nodes, strict=True):
        collector.node(label, 0, _plain(node, key))
    names = next((pair for pair in _ENDS if all(pair[0] in link for link in links)), _ENDS[0])
    ends: list[list[Any]] = [[link.get(name) for name in names] for link in links]
    # D3 may give the ends by their places in the list of nodes.
    by_place = not any(type(node.get(key)) is int for node in nodes) and all(
        type(end) is int and 0 <= end < len(nodes) for pair in ends for end in pair
    )
    if by_place and key == "id" and all(str(end) in collector.positions for p in ends for end in p):
        by_place = False
    for link, pair in zip(links, ends, strict=True):
        source, target = (labels[end] if by_place else _label(end) for end in pair)
        one_way = whole.get("directed", options.directed) is True
        collector.link(source, target, 0, one_way, _plain(link, *names, "key", "id"))
    return collector.network("node-link JSON")
