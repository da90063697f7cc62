"""graph-tool's binary format, read without graph-tool.

Nodes are numbered from 0. Vertex properties that hold one number or text are attributes. Vectors
are left out, and so are Python objects, since unpickling one could run any code.
"""

from typing import Any, Literal

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.errors import InputError, listing
from contagio.io.readers.graph_files.links import Links, to_network
from contagio.io.readers.options import ReadOptions
from contagio.networks.network import Network

_MAGIC = "⛾ gt".encode()
# Value types by their code: six kinds of number, text, a vector of each of those, and a pickle.
_NUMBERS = ("u1", "i2", "i4", "i8", "f8", "V16")
_BOOL, _LONG_DOUBLE, _TEXT, _TEXTS, _PICKLE = 0, 5, 6, 13, 14
_GRAPH, _VERTEX, _EDGE = range(3)


def recognises(data: bytes) -> bool:
    return data.startswith(_MAGIC)


def read(data: bytes, options: ReadOptions) -> Network:
    stream = _Stream(data)
    if stream.take(len(_MAGIC)) != _MAGIC:
        raise InputError("this is not a graph-tool file")
    if (version := stream.whole(1)) != 1:
        raise InputError(f"only version 1 of graph-tool's format is read, and this is {version}")
    stream.order = "big" if stream.code(1) else "little"
    stream.text()
    directed = bool(stream.code(1))
    count = stream.length(8)
    sources, targets = _adjacency(stream, count)
    sizes = {_GRAPH: 1, _VERTEX: count, _EDGE: len(sources)}
    properties: dict[int, dict[str, Any]] = {owner: {} for owner in sizes}
    for _ in range(stream.length(10)):
        owner, name = stream.code(_EDGE), stream.text()
        properties[owner][name] = _values(stream, stream.code(_PICKLE), sizes[owner])
    if stream.at < len(data):
        raise stream.error("the file goes on after its last property")
    attributes = {
        name: values if isinstance(values, list) else values.tolist()
        for name, values in properties[_VERTEX].items()
        if len(values)
    }
    left_out = [name for name in properties[_VERTEX] if name not in attributes]
    notes = [f"node attributes left out, being no single number or text: {listing(left_out)}"]
    links = Links(sources, targets, np.full(len(sources), directed), properties[_EDGE])
    labels = list(map(str, range(count)))
    return to_network("graph-tool", labels, attributes, links, options, notes if left_out else [])


class _Stream:
    """Bytes taken in turn. No length is believed unless the rest of the file can hold it."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0
        self.order: Literal["little", "big"] = "little"

    def error(self, problem: str) -> InputError:
        return InputError(f"byte {self.at:,}: {problem}")

    def _require(self, size: int) -> None:
        if size > len(self.data) - self.at:
            raise self.error("the file ends too soon; is it cut short?")

    def take(self, size: int) -> bytes:
        self._require(size)
        self.at += size
        return self.data[self.at - size : self.at]

    def whole(self, size: int) -> int:
        return int.from_bytes(self.take(size), self.order)

    def code(self, highest: int) -> int:
        if (code := self.whole(1)) > highest:
            raise self.error(f"the code {code} is unknown; is the file damaged?")
        return code

    def length(self, least_item_size: int) -> int:
        length = self.whole(8)
        self._require(length * least_item_size)
        return length

    def sized(self, item_size: int) -> bytes:
        return self.take(self.whole(8) * item_size)

    def text(self) -> str:
        return self.sized(1).decode(errors="replace")

    def array(self, data: bytes, kind: str) -> Array:
        return np.frombuffer(data, ("<" if self.order == "little" else ">") + kind)


def _adjacency(stream: _Stream, count: int) -> tuple[Ints, Ints]:
    width = next(width for width in (1, 2, 4, 8) if count < 256**width)
    rows = [stream.sized(width) for _ in range(count)]
    targets = stream.array(b"".join(rows), f"u{width}")
    if (targets >= count).any():
        raise InputError(f"a link leads to node {targets.max()}, but there are only {count:,}")
    degrees = np.array([len(row) // width for row in rows], np.int64)
    return np.repeat(np.arange(count, dtype=np.int32), degrees), targets.astype(np.int32)


def _values(stream: _Stream, code: int, count: int) -> Array | list[str]:
    """A property's values, or none if they are of a type that is left out."""
    if code == _LONG_DOUBLE:
        return _long_doubles(stream.take(16 * count))
    if code < _TEXT:
        size = np.dtype(_NUMBERS[code]).itemsize
        values = stream.array(stream.take(size * count), _NUMBERS[code])
        return values != 0 if code == _BOOL else values
    if code == _TEXT:
        return [stream.text() for _ in range(count)]
    size = np.dtype(_NUMBERS[code - _TEXT - 1]).itemsize if code < _TEXTS else 1
    for _ in range(count):
        for _ in range(stream.length(8) if code == _TEXTS else 1):
            stream.sized(size)
    return []


def _long_doubles(data: bytes) -> Floats:
    """Intel's 80 bits in 16 bytes. The file does not tell the layout, so others are left out."""
    digits, head = np.frombuffer(data, "<u8")[::2], np.frombuffer(data, "<u2")[4::8]
    exponents = (head & 0x7FFF).astype(np.int32)
    zero = (digits == 0) & (exponents == 0)
    if not ((digits >> np.uint64(63) == 1) | zero).all() or zero.all():
        return np.empty(0)
    with np.errstate(over="ignore"):
        sizes = np.ldexp(digits.astype(float), exponents - 16383 - 63)
    return np.asarray(np.where(head >> 15, -sizes, sizes))
