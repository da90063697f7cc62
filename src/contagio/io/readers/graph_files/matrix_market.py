"""Matrix Market, as coordinates or as an array.

Nodes are numbered from 1, and an entry links its row to its column unless it is zero. A matrix that
is not square has two modes: its columns are numbered after its rows, and the attribute `mode` is 1
or 2. Values are weights, unless they are all 1, complex or skew-symmetric.

SciPy's `mmread` (1.17) is not used. It allocates for as many entries as a file declares before it
reads one, and without a word it reads 1,5 as 1, 1.5D+02 as 1.5, and skips a number too many.
"""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.errors import InputError
from contagio.io.readers.graph_files.links import Links, numbered, to_network
from contagio.io.readers.graph_files.text import at_line, is_count, opening
from contagio.io.readers.options import ReadOptions
from contagio.io.tabular.text import to_utf8
from contagio.io.tabular.values import to_number
from contagio.networks.network import Network

# Network Repository writes the banner with a single %.
_BANNER = re.compile(rb"(?i)(?:\s|(?!%+ ?MatrixMarket\s)[%#][^\n]*)*+%+ ?MatrixMarket\s([^\n]*)")
_VALUE_COUNTS = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def recognises(data: bytes) -> bool:
    banner = _BANNER.match(opening(data))
    return bool(banner and banner[1].lower().split()[:1] in ([b"matrix"], [b"vector"]))


def read(data: bytes, options: ReadOptions) -> Network:
    text, _ = to_utf8(data, options.encoding)
    sparse, field, symmetry = _banner(text)
    line, sizes = next(_rows(text), (1, []))
    if len(sizes) != 2 + sparse or not all(map(is_count, sizes)):
        wanted = "rows, columns and entries" if sparse else "rows and columns"
        raise at_line(line, f"expected the numbers of {wanted}")
    height, width, general = int(sizes[0]), int(sizes[1]), symmetry == "general"
    two_mode, skew = height != width, symmetry == "skew-symmetric"
    if two_mode and not general:
        raise at_line(line, f"a {symmetry} matrix should be square")
    labels = numbered(height + width * two_mode, len(data), line)
    cells = height * width if general else height * (height + 1) // 2 - height * skew
    count = int(sizes[2]) if sparse else cells
    entries = _entries(text, line, 2 * sparse + _VALUE_COUNTS[field])
    if len(entries) != count:
        raise at_line(line, f"{count:,} entries should follow, but {len(entries):,} do")
    if sparse:
        rows, columns = _coordinates(text, entries[:, :2], height, width)
    elif general:
        columns, rows = np.divmod(np.arange(count), max(height, 1))
    else:
        columns, rows = np.triu_indices(height, int(skew))
    values = entries[:, 2 * sparse :]
    kept = values.any(axis=1) | (field == "pattern")
    notes = [f"zero entries dropped: {int((~kept).sum()):,}"] if sparse and not kept.all() else []
    weights = {}
    if field == "complex" or skew:
        notes.append(f"{symmetry if skew else field} values cannot be weights")
    elif (values[kept] != 1).any():
        weights["value"] = values[kept, 0]
    attributes = {}
    if two_mode:
        attributes["mode"] = [1] * height + [2] * width
        notes.append(f"two modes: the nodes 1 to {height} are the rows, and the rest the columns")
    one_way = np.full(int(kept.sum()), general and not two_mode)
    links = Links(rows[kept], columns[kept] + height * two_mode, one_way, weights)
    return to_network("Matrix Market", labels, attributes, links, options, notes)


def _banner(text: bytes) -> tuple[bool, str, str]:
    if not (banner := _BANNER.match(text)):
        raise InputError("the file does not open with %%MatrixMarket")
    match banner[1].decode().lower().replace("unsigned-", "").split():
        case ["matrix", "coordinate" | "array" as layout, field, symmetry] if (
            field in _VALUE_COUNTS
            and symmetry in _SYMMETRIES
            and (layout, field) != ("array", "pattern")
        ):
            return layout == "coordinate", field, symmetry
    raise at_line(
        text.count(b"\n", 0, banner.end()) + 1,
        "expected a banner like '%%MatrixMarket matrix coordinate real general'",
    )


def _rows(text: bytes) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that has any, with its number. The first holds the sizes."""
    for line, row in enumerate(io.BytesIO(text), 1):
        if words := re.split(b"[%#]", row)[0].decode().split():
            yield line, words


def _entries(text: bytes, size_line: int, width: int) -> Floats:
    if any(islice(_rows(text), 1, 2)):
        with suppress(ValueError):
            entries = np.loadtxt(io.BytesIO(text), comments="%", skiprows=size_line, ndmin=2)
            if entries.shape[1] == width and np.isfinite(entries).all():
                return entries
    # Slower, but it knows decimal commas and Fortran's exponents, and which line is at fault.
    rows = []
    for line, words in islice(_rows(text), 1, None):
        rows.append([to_number(word.lower().replace("d", "e")) for word in words])
        if len(words) != width or not np.isfinite(rows[-1]).all():
            found = " ".join(words)[:60]
            raise at_line(line, f"by the banner an entry is {width} numbers, unlike '{found}'")
    return np.array(rows, float).reshape(-1, width)


def _coordinates(text: bytes, places: Floats, height: int, width: int) -> tuple[Ints, Ints]:
    outside = ((places < 1) | (places > (height, width)) | (places % 1 != 0)).any(axis=1)
    if outside.any():
        line, _ = next(islice(_rows(text), int(outside.argmax()) + 1, None))
        raise at_line(line, f"rows go from 1 to {height}, and columns from 1 to {width}")
    return places[:, 0].astype(np.int32) - 1, places[:, 1].astype(np.int32) - 1
