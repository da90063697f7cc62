"""GraphML.

Keys give typed attributes, with their defaults; a yEd label becomes `label`. The nodes of a nested
graph join the network, with the node that holds them as their `parent`. A hyperedge links all its
members to each other. Of several graphs, the first is read.
"""

from itertools import combinations
from typing import Any

from contagio.io.readers.graph_files.links import MOST_IMPLIED
from contagio.io.readers.graph_files.text import at_line
from contagio.io.readers.graph_files.xml_reader import Element, XmlReader, root_tag, typed
from contagio.io.readers.options import ReadOptions
from contagio.networks.network import Network

_ONE_WAY = {
    **dict.fromkeys(("directed", "true", "1"), True),
    **dict.fromkeys(("undirected", "false", "0"), False),
}


def recognises(data: bytes) -> bool:
    return root_tag(data) == "graphml"


def read(data: bytes, options: ReadOptions) -> Network:
    reader = _Reader(options)
    reader.parse(data)
    return reader.collector.network("GraphML")


class _Reader(XmlReader):
    root = "graphml"

    def __init__(self, options: ReadOptions) -> None:
        super().__init__(options)
        # Each key's name and type. yEd's keys hold drawings, and have no name.
        self._keys: dict[str, tuple[str, str]] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}, "hyperedge": {}}
        self._members: list[str | None] = []
        self._pairs = 0

    def closed(self, element: Element, parent: Element) -> None:
        tag, given, text = element.tag, element.given, element.text or ""
        if tag == "data" and parent.tag in self._defaults:
            key = given.get("key", "")
            name, kind = self._keys.get(key, (key, "string"))
            if name and text.strip():
                parent.values[name] = typed(text, kind)
        elif tag in self._defaults and parent.tag == "graph":
            self._add(element, parent, self._defaults[tag] | element.values)
        elif tag in self._defaults and not self.enclosing("data"):
            raise at_line(element.line, f"<{tag}> belongs directly inside a <graph>")
        elif tag == "endpoint" and parent.tag == "hyperedge":
            self._members.append(given.get("node"))
        elif tag == "default":
            parent.values["default"] = text
        elif tag == "key":
            self._declare(element)
        elif tag == "locator":
            raise at_line(element.line, "a <locator> points to another file, which is not read")
        elif tag.endswith((":NodeLabel", ":Label.Text", ":Label")):
            self._label(text)

    def _label(self, text: str) -> None:
        if text.strip() and (owner := self.enclosing("node", "edge")) and owner.tag == "node":
            owner.values.setdefault("label", text.strip())

    def _declare(self, key: Element) -> None:
        drawing = "yfiles.type" in key.given or "y:attr.uri" in key.given
        name = "" if drawing else key.given.get("attr.name", key.given.get("id", ""))
        kind = key.given.get("attr.type", "string").lower()
        self._keys[key.given.get("id", "")] = name, kind
        for tag, defaults in self._defaults.items():
            if name and key.values.get("default") and key.given.get("for", "all") in (tag, "all"):
                defaults[name] = typed(key.values["default"], kind)

    def _add(self, element: Element, graph: Element, values: dict[str, Any]) -> None:
        given, line, collector = element.given, element.line, self.collector
        if element.tag == "node":
            if holder := self.enclosing("node"):
                values.setdefault("parent", holder.given.get("id"))
                collector.notes.append("nested graphs are joined; their holders stay as nodes")
            collector.node(given.get("id"), line, values)
        elif element.tag == "edge":
            stated = given.get("directed") or graph.given.get("edgedefault", "undirected")
            if (one_way := _ONE_WAY.get(stated.lower())) is None:
                raise at_line(line, f"'{stated}' is neither directed nor undirected")
            collector.link(given.get("source"), given.get("target"), line, one_way, values)
        else:
            self._pairs += len(self._members) * (len(self._members) - 1) // 2
            if self._pairs > MOST_IMPLIED:
                raise at_line(line, f"the hyperedges make over {MOST_IMPLIED:,} links")
            for source, target in combinations(self._members, 2):
                collector.link(source, target, line, False, values)
            self._members.clear()
            collector.notes.append("each hyperedge links all its members to each other")
