"""Cumulative hazards: a link transmits when its rate, summed over time, reaches a drawn level.

Seasons, interventions and timed contacts all act through them, so none wastes a draw, and
two scenarios run alike up to the moment at which they differ.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.kernels import inlined, int64, outlined, seldom

# From `start` on, hazard grows as factor × (t + swing × sin(frequency × (t − peak))).
PIECE = np.dtype(
    [(name, "f8") for name in ("start", "factor", "hazard", "swing", "frequency", "peak")]
)
# Events that are meant for one moment lie up to so many rounding errors apart.
SAME_MOMENT = 64


class Contacts(NamedTuple):
    offsets: Ints  # Empty unless contacts are replayed.
    times: Floats
    durations: Floats  # One for each contact, or one for all.
    weights: Floats  # One for each contact, or none.
    lap: float  # The time between two replays, or 0.
    # For each arc, a time before its first contact and one after its last. Empty with replays.
    spans: Array


def build_pieces(
    starts: Floats, factors: list[float], amplitude: float, period: float, peak: float
) -> Array:
    pieces = np.zeros(len(starts), PIECE)
    frequency = math.tau / period
    pieces["start"], pieces["factor"] = starts, factors
    pieces["swing"], pieces["frequency"], pieces["peak"] = amplitude / frequency, frequency, peak
    seasonal = starts + amplitude / frequency * np.sin(frequency * (starts - peak))
    pieces["hazard"][1:] = np.cumsum(np.diff(seasonal) * factors[:-1])
    return pieces


@inlined
def just_after(time: float, rank: float) -> float:
    """A few rounding errors later. In steps, the rank orders what happens as a step begins."""
    return time + rank * (time + 1e-280) * 2.0**-50


@inlined
def after_wait(start: float, wait: float) -> float:
    """Without the rounding errors that ranks have added to `start`, if it is a round time.

    They would add up, and decide by chance whether a period of 5 from day 2 ends before day 7.
    """
    meant = np.floor(start * 1024) / 1024
    return float(max((meant if start <= just_after(meant, SAME_MOMENT) else start) + wait, start))


@inlined
def _seasonal(piece: Any, time: float) -> float:
    if piece.swing == 0 or time == math.inf:
        return time
    return float(time + piece.swing * math.sin(piece.frequency * (time - piece.peak)))


@outlined
def hazard_at(pieces: Array, time: float) -> float:
    seldom()
    at = len(pieces) - 1
    while at and pieces[at].start > time:
        at -= 1
    piece = pieces[at]
    if piece.factor == 0:
        return float(piece.hazard)
    gained = piece.factor * (_seasonal(piece, time) - _seasonal(piece, piece.start))
    return float(piece.hazard + gained)


@outlined
def time_of(pieces: Array, hazard: float) -> float:
    """The last time with this hazard."""
    seldom()
    at = len(pieces) - 1
    while at and pieces[at].hazard > hazard:
        at -= 1
    piece = pieces[at]
    if piece.factor == 0:
        return math.inf
    wanted: float = _seasonal(piece, piece.start) + (hazard - piece.hazard) / piece.factor
    time, low, high = wanted, wanted - piece.swing, wanted + piece.swing
    for _ in range(100 if piece.swing else 0):
        excess = _seasonal(piece, time) - wanted
        if abs(excess) <= 4e-16 * (abs(wanted) + piece.swing):
            break
        low, high = (low, time) if excess > 0 else (time, high)
        slope = 1 + piece.swing * piece.frequency * math.cos(piece.frequency * (time - piece.peak))
        time -= excess / slope
        if not low < time < high:
            time = (low + high) / 2
    return max(time, just_after(piece.start, 3))


@outlined
def time_exposed(pieces: Array, start: float, end: float, needed: float) -> float:
    """When a link that is always there has built up this hazard; infinite if not by `end`."""
    seldom()
    reached = hazard_at(pieces, start) + needed
    if reached >= hazard_at(pieces, end):
        return math.inf
    return time_of(pieces, reached)


@inlined
def duration_of(contacts: Contacts, at: int) -> float:
    return float(contacts.durations[np.uint64(min(at, len(contacts.durations) - 1))])


@inlined
def first_unfinished(contacts: Contacts, at: int, stop: int, shift: float, start: float) -> int:
    """The first of a link's contacts at:stop that ends after `start`, or else `stop`."""
    count = stop - at
    while count:
        last = at + (count >> 1)
        is_over = shift + contacts.times[np.uint64(last)] + duration_of(contacts, last) <= start
        at, count = at + is_over * ((count + 1) >> 1), count >> 1
    return at


@inlined
def may_meet(contacts: Contacts, first: int, stop: int, start: float, end: float) -> np.uint64:
    """A bit for each of 64 arcs whose contacts are neither all over at `start` nor after `end`.

    Where partners change, most of a node's are past or still to come.
    """
    hits, early, late = np.uint64(0), np.float32(start), np.float32(end)
    for arc in range(min(stop, first + 64) - 1, first - 1, -1):
        at = np.uint64(arc)
        hits += hits + np.uint64((contacts.spans[at, 0] <= late) & (contacts.spans[at, 1] >= early))
    return hits


@outlined
def time_in_contact(
    pieces: Array,
    contacts: Contacts,
    started_at: float,
    arc: int,
    start: float,
    end: float,
    needed: float,
) -> float:
    """The same for a link that is there only during its contacts.

    `started_at` is the time among the contacts at which the run's own clock shows 0.
    """
    seldom()
    laps = math.floor((start + started_at) / contacts.lap) if contacts.lap else 0
    shift = laps * contacts.lap - started_at
    first, stop = int64(contacts.offsets[np.uint64(arc)]), contacts.offsets[np.uint64(arc + 1)]
    at = first_unfinished(contacts, first, stop, shift, start)
    return walk_contacts(pieces, contacts, arc, at, shift, start, end, needed)


@inlined
def walk_contacts(
    pieces: Array,
    contacts: Contacts,
    arc: int,
    at: int,
    shift: float,
    start: float,
    end: float,
    needed: float,
) -> float:
    """From the contact `at` on, in the replay that starts at `shift`."""
    first, stop = contacts.offsets[np.uint64(arc)], contacts.offsets[np.uint64(arc + 1)]
    # Without seasons or scaling, the hazard is the time.
    is_flat = len(pieces) == 1 and pieces[0].factor == 1 and pieces[0].swing == 0
    most, is_weighted = end if is_flat else hazard_at(pieces, end), len(contacts.weights) > 0
    while at < stop or contacts.lap:
        if at == stop:
            at, shift = first, shift + contacts.lap
        meeting = shift + contacts.times[np.uint64(at)]
        start, parting = max(start, meeting), meeting + duration_of(contacts, at)
        weight = contacts.weights[np.uint64(at)] if is_weighted else 1.0
        so_far = start if is_flat else hazard_at(pieces, start)
        # With weights, a later contact may do what this one cannot.
        if (so_far if is_weighted else so_far + needed) >= most:
            break
        if parting > start and weight:
            at_parting = parting if is_flat else hazard_at(pieces, parting)
            if is_weighted:
                reached = so_far + needed / weight
                needed = (reached - at_parting) * weight
            else:
                reached = so_far + needed
                needed = reached - at_parting
            if needed < 0:
                time = reached if is_flat else time_of(pieces, reached)
                return min(max(time, just_after(start, 3)), parting)
        start = max(start, parting)
        at += 1
    return math.inf
