"""A run's trace: its counts at multiples of a spacing, packed as the rows in which they changed.

A row starts with a byte. Its low four bits are the cells since the last row, where 15 says that
more follow. Its high four are 4 × old + new if one node moved between two of the first four
compartments, or else 0, and then each column's change follows. Numbers take seven bits a byte.
So a small outbreak costs about a byte for each change.
"""

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.base.kernels import inlined, int64

SHORT_COMPARTMENTS, _LONG_GAP = 4, 15
_MOST_BYTES_PER_NUMBER = 10
# So many short rows fit into one store. A cell with more changes is written as one full row.
MOST_REPEATS = 8


def most_bytes(rows: int, width: int) -> int:
    return rows * (width + 1) * _MOST_BYTES_PER_NUMBER


def resize(packed: Array, length: int) -> None:
    """In place, since a million runs' traces must not be in memory twice."""
    packed.resize(length, refcheck=False)


@inlined
def _write_number(packed: Array, at: int, number: int) -> int:
    while number >= 128:
        packed[np.uint64(at)] = number & 127 | 128
        at, number = at + 1, number >> 7
    packed[np.uint64(at)] = number
    return at + 1


@inlined
def _read_number(packed: Array, at: int) -> tuple[int, int]:
    number = shift = 0
    while packed[np.uint64(at)] >= 128:
        number |= int64(packed[np.uint64(at)] & 127) << shift
        at, shift = at + 1, shift + 7
    return at + 1, number | int64(packed[np.uint64(at)]) << shift


def move_code(old: Ints, new: Ints) -> Ints:
    return (SHORT_COMPARTMENTS * old + new) << 4


@inlined
def repeat_move(packed: Array, at: int, code: int) -> None:
    """As often as is ever needed, which takes one store. Later rows overwrite the rest."""
    for repeat in range(MOST_REPEATS):
        packed[np.uint64(at) + np.uint64(repeat)] = code


@inlined
def write_move(packed: Array, at: int, gap: int, code: int) -> int:
    """Each writer returns the position after what it wrote."""
    packed[np.uint64(at)] = code | min(gap, _LONG_GAP)
    return at + 1 if gap < _LONG_GAP else _write_number(packed, at + 1, gap - _LONG_GAP)


@inlined
def write_row(packed: Array, at: int, gap: int, changes: Ints) -> int:
    at = write_move(packed, at, gap, 0)
    for change in changes:
        at = _write_number(packed, at, change << 1 ^ change >> 63)
    return at


def effects_of_moves(counted: Ints, infected: Array) -> Ints:
    """What each short row adds to the sum of the `counted` columns, whose last is infections."""
    effects = np.zeros((SHORT_COMPARTMENTS, SHORT_COMPARTMENTS), np.int64)
    for old, new in np.ndindex(*[min(SHORT_COMPARTMENTS, len(infected))] * 2):
        is_infection = infected[new] > infected[old]
        effects[old, new] = counted[new] - counted[old] + counted[-1] * is_infection
    return effects.ravel()


@inlined
def read_row(packed: Array, at: int, counted: Ints, effects: Ints) -> tuple[int, int, int]:
    """The next row's position, this row's gap, and its change in the sum of some columns."""
    head = int64(packed[np.uint64(at)])
    at, gap, change = at + 1, head & _LONG_GAP, int64(effects[head >> 4])
    if gap == _LONG_GAP:
        at, more = _read_number(packed, at)
        gap += more
    if head >> 4 == 0:
        for weight in counted:
            at, folded = _read_number(packed, at)
            change += weight * (folded >> 1 ^ -(folded & 1))
    return at, gap, change
