"""UCINET's DL: one matrix, as a full or half matrix, an edge list or a node list.

With two modes, the columns follow the rows, and the attribute `mode` tells them apart.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from contagio.base.errors import InputError, unknown
from contagio.io.readers.graph_files.collector import Collector
from contagio.io.readers.graph_files.links import numbered
from contagio.io.readers.graph_files.text import at_line, is_count, number_or_text, opening
from contagio.io.readers.options import ReadOptions
from contagio.io.tabular.text import to_utf8
from contagio.networks.network import Network

_WORD = re.compile(r"\"([^\"]*)\"|([^\s,]+)")
_SECTION = re.compile(r"(?i)\b(?:(row|col(?:umn)?|matrix|level)\s+)?(labels|data)\s*:")
_LAYOUTS = ("fullmatrix", "upperhalf", "lowerhalf", "edgelist", "nodelist")
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el": "edgelist"}
_SHORT |= {"nl": "nodelist"}
# A line, the row's node, the column's node, and any value.
Entry = tuple[int, int, int, str | None]


def recognises(data: bytes) -> bool:
    return bool(re.match(rb"(?is)\s*dl\b[\s,].{0,200}?\bn[rcm]?\s*[= ]\s*\d", opening(data)))


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


@dataclass
class _Mode:
    """The nodes of the rows, or of the columns."""

    count: int
    embedded: bool
    labels: list[str]
    _places: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._places = {label: at for at, label in enumerate(self.labels)}

    def place(self, word: str, line: int) -> int:
        if self.embedded and word not in self._places:
            self._places[word] = len(self.labels)
            self.labels.append(word)
        at = self._places[word] if self.embedded else int(word) - 1 if is_count(word) else -1
        if not 0 <= at < self.count:
            raise at_line(line, f"'{word}' is not among the {self.count:,} nodes that are declared")
        return at


def _listed(lines: list[tuple[int, list[str]]], layout: str, *modes: _Mode) -> Iterator[Entry]:
    for line, (first, *rest) in lines:
        row = modes[0].place(first, line)
        if layout == "nodelist":
            yield from ((line, row, modes[1].place(word, line), None) for word in rest)
        elif len(rest) > 2:
            raise at_line(line, "a link has two nodes, and at most one value")
        elif rest:
            yield line, row, modes[1].place(rest[0], line), rest[1] if rest[1:] else None


def _matrix(
    lines: list[tuple[int, list[str]]], layout: str, diagonal: bool, rows: _Mode, columns: _Mode
) -> Iterator[Entry]:
    words = ((line, word) for line, some in lines for word in some)

    def take() -> tuple[int, str]:
        if (found := next(words, None)) is None:
            raise InputError("the matrix has too few entries; is the file cut short?")
        return found

    def places(mode: _Mode, at: int) -> int:
        return mode.place(*take()[::-1]) if mode.embedded else at

    order = [places(columns, at) for at in range(columns.count)]
    for at in range(rows.count):
        row = places(rows, at)
        first, stop = (at, len(order)) if layout == "upperhalf" else (0, len(order))
        for column in range(first, at + 1 if layout == "lowerhalf" else stop):
            if diagonal or column != at:
                line, value = take()
                if number_or_text(value) not in (0, None) and value != ".":
                    yield line, row, order[column], value
    if extra := next(words, None):
        raise at_line(extra[0], "the matrix has too many entries")


def _header(text: str) -> tuple[dict[str, str], dict[str, list[str]], str, int]:
    """The settings, the lists of labels, the words before the data, and where those start."""
    sections = list(_SECTION.finditer(text))
    data = next((each for each in sections if each[2].lower() == "data"), None)
    if data is None:
        raise InputError("the file has no 'data:', after which DL lists its links")
    sections, labels, head = sections[: sections.index(data) + 1], {}, text[: sections[0].start()]
    for section, following in pairwise(sections):
        listed, *more = re.split(
            r"(?i)\b(?=(?:\w+\s+)?labels\s+embedded|format\s*=)",
            text[section.end() : following.start()],
            maxsplit=1,
        )
        labels[(section[1] or "").lower()[:3]] = _words(listed)
        head += " ".join(more)
    settings = re.findall(r"\b(n[rcm]?|format|diagonal)\s*[= ]\s*(\w+)", head.lower())
    return dict(settings), labels, head.lower(), data.end()


def read(data: bytes, options: ReadOptions) -> Network:
    raw, notes = to_utf8(data, options.encoding)
    text = raw.decode()
    settings, labels, head, start = _header(text)
    if settings.get("nm", "1") != "1":
        raise InputError(f"it holds {settings['nm']} matrices; export the one wanted alone")
    layout = settings.get("format", "fullmatrix").rstrip("12")
    if (layout := _SHORT.get(layout, layout)) not in _LAYOUTS:
        raise unknown("format of DL", layout, _LAYOUTS)
    counts = [settings.get(key, settings.get("n", "")) for key in ("nr", "nc")]
    if not all(map(is_count, counts)):
        raise InputError("DL should give the number of nodes, as n=10, or as nr=10 nc=4")
    embedded = re.findall(r"(row|col|)\w*?\s*labels\s+embedded", head)
    rows, columns = (
        _Mode(
            int(count), bool({side, ""} & {*embedded}), list(labels.get(side, labels.get("", [])))
        )
        for count, side in zip(counts, ("row", "col"), strict=True)
    )
    two_modes = "n" not in settings
    if not two_modes and layout.endswith("list"):
        columns = rows
    first = text.count("\n", 0, start) + 1
    lines = [(at, _words(each)) for at, each in enumerate(text[start:].split("\n"), first)]
    lines = [(at, words) for at, words in lines if words]
    numbers = numbered(rows.count + columns.count * two_modes, len(data), 1)
    if layout.endswith("list"):
        entries = list(_listed(lines, layout, rows, columns))
    else:
        entries = list(_matrix(lines, layout, settings.get("diagonal") != "absent", rows, columns))
    names = [*rows.labels, *numbers[len(rows.labels) : rows.count]]
    others = [*columns.labels, *numbers[rows.count * two_modes + len(columns.labels) :]]
    others = others if two_modes or columns.labels else names
    collector = Collector(options)
    collector.notes += notes
    for mode, group in enumerate([names, others] if two_modes else [names], 1):
        for label in group:
            collector.node(label, 0, {"mode": mode} if two_modes else {})
    weighted = any(value is not None and number_or_text(value) != 1 for *_, value in entries)
    pairs = {(names[row], others[column]): value for _, row, column, value in entries}
    mutual = all(pairs.get(pair[::-1], 0) == value for pair, value in pairs.items())
    one_way = not (two_modes or mutual or layout.endswith("half"))
    for line, row, column, value in entries:
        ends = names[row], others[column]
        if not (mutual and ends[0] > ends[1]):
            collector.link(*ends, line, one_way, {"weight": value} if weighted else {})
    return collector.network("UCINET DL")
