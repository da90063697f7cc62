"""The queue of future events: a hierarchical timing wheel that gives them back in exact order.

Time is cut into ticks. An event waits, unsorted, in the slot of its tick or, if that is far off,
of a coarser level. A tick is sorted when its turn comes, by counting. The few events that are
scheduled into the current tick go through a heap. So an event costs O(1), and the engine can
see which events come next and prefetch their nodes.
"""

import math
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, enlarged
from contagio.base.kernels import copy_record, inlined, int64, lowest_bit, outlined, prefetch

EVENT = np.dtype(
    [("time", "f8")]
    + [(name, "i4") for name in ("node", "source", "arc", "epoch", "kind", "attempt")]
)
_CURSOR = np.dtype(
    [(name, "i8") for name in ("tick", "head", "due", "heaped", "pending", "free", "fresh")]
    + [("arrived", "i8"), ("ticks_per_time", "f8"), ("words", "u8"), ("ordered", "?")],
    align=True,
)
_DIGIT_BITS, _LEVELS, _BLOCK, _MOST_ARRIVALS = 10, 4, 32, 128
_DIGITS = 1 << _DIGIT_BITS
_SLOTS = _LEVELS * _DIGITS
_LAST_TICK = (1 << (_DIGIT_BITS * _LEVELS)) - 1
# Prefetching reads this far past the last due event.
LOOK_AHEAD = 16


class Queue(NamedTuple):
    cursor: Array
    pool: Array  # Blocks of events. Block 0 is never used, so position 0 means none.
    earlier: (
        Array  # For each block, the end of the one before it in its slot, or the next free one.
    )
    ends: Array  # For each slot, the position after its last event.
    occupied: Array  # A bit for each slot; cursor.words has a bit for each word of these.
    due: Array
    heap: Array
    bins: Array
    arrivals: Array  # Events that have yet to be put into their slots.


def new_queue(ticks_per_time: float, ordered: bool, capacity: int) -> Queue:
    """If not `ordered`, the events of one tick come in any order."""
    cursor = np.zeros(1, _CURSOR)
    cursor["ticks_per_time"], cursor["ordered"], cursor["fresh"] = ticks_per_time, ordered, 1
    events, positions = np.zeros(0, EVENT), np.zeros(0, np.uint32)
    slots = np.zeros(_SLOTS, np.uint32), np.zeros(_SLOTS // 64, np.uint64)
    arrivals = np.zeros(_MOST_ARRIVALS, EVENT)
    return with_capacity(
        Queue(cursor, events, positions, *slots, events, events, positions, arrivals), capacity
    )


def with_capacity(queue: Queue, capacity: int) -> Queue:
    blocks = capacity // _BLOCK + _SLOTS + 4
    return queue._replace(
        pool=enlarged(queue.pool, blocks * _BLOCK),
        earlier=enlarged(queue.earlier, blocks),
        due=enlarged(queue.due[: int(queue.cursor["due"][0])], capacity + LOOK_AHEAD + 1),
        heap=enlarged(queue.heap[: int(queue.cursor["heaped"][0])], capacity),
        bins=np.zeros(2 * capacity + 2, np.uint32),
    )


@inlined
def has_room(queue: Queue, events: int) -> bool:
    return bool(queue.cursor[0].pending + events < len(queue.heap))


@inlined
def rewind(queue: Queue) -> None:
    """Return an empty queue to time 0."""
    queue.cursor[0].tick = 0


@inlined
def clear(queue: Queue) -> None:
    cursor = queue.cursor[0]
    cursor.head = cursor.due = cursor.heaped = cursor.pending = cursor.free = cursor.words = 0
    cursor.fresh, cursor.arrived = 1, 0
    for slot in range(_SLOTS):
        queue.ends[slot] = queue.occupied[slot >> 6] = 0


@inlined
def list_pending(queue: Queue) -> int:
    """Copy the other events to the heap's spare room, so that it lists all, and count them."""
    cursor = queue.cursor[0]
    _file_arrivals(queue)
    count = cursor.heaped
    for at in range(cursor.head, cursor.due):
        copy_record(queue.due[at], queue.heap[count])
        count += 1
    for slot in range(_SLOTS):
        end = int64(queue.ends[slot])
        while end:
            for at in range((end - 1) & -_BLOCK, end):
                copy_record(queue.pool[at], queue.heap[count])
                count += 1
            end = int64(queue.earlier[(end - 1) // _BLOCK])
    return int64(count)


@inlined
def _rise(heap: Array, size: int, time: float) -> int:
    """Make room in the heap for an event at this time, and say where."""
    at = size
    while at and heap[(at - 1) >> 1].time > time:
        copy_record(heap[(at - 1) >> 1], heap[at])
        at = (at - 1) >> 1
    return at


@inlined
def _reserve(queue: Queue, time: float) -> Array:
    """The record in which to write an event at this time."""
    cursor = queue.cursor[0]
    if _in_ticks(queue, time) <= cursor.tick:
        cursor.heaped += 1
        return queue.heap[_rise(queue.heap, cursor.heaped - 1, time)]  # type: ignore[no-any-return]
    if cursor.arrived == _MOST_ARRIVALS:
        _file_arrivals(queue)
    cursor.arrived += 1
    return queue.arrivals[np.uint64(cursor.arrived - 1)]  # type: ignore[no-any-return]


@inlined
def _in_ticks(queue: Queue, time: float) -> float:
    return float(min(time * queue.cursor[0].ticks_per_time, float(_LAST_TICK)))


@outlined
def _file_arrivals(queue: Queue) -> None:
    """Many at once, so that the processor need not wait for each one's time to find its slot."""
    cursor = queue.cursor[0]
    for event in queue.arrivals[: cursor.arrived]:
        copy_record(event, _place_in_slot(queue, math.ceil(_in_ticks(queue, event.time))))
    cursor.arrived = 0


@inlined
def _place_in_slot(queue: Queue, tick: int) -> Array:
    cursor = queue.cursor[0]
    slot, differing = 0, tick ^ cursor.tick
    while differing >= _DIGITS:
        slot += _DIGITS
        differing >>= _DIGIT_BITS
        tick >>= _DIGIT_BITS
    slot += tick & (_DIGITS - 1)
    at = int64(queue.ends[np.uint64(slot)])
    if at & (_BLOCK - 1) == 0:
        block = cursor.free
        if block:
            cursor.free = queue.earlier[block]
        else:
            block = cursor.fresh
            cursor.fresh += 1
        queue.earlier[block] = at
        queue.occupied[slot >> 6] |= np.uint64(1) << np.uint64(slot & 63)
        cursor.words |= np.uint64(1) << np.uint64(slot >> 6)
        at = block * _BLOCK
    queue.ends[np.uint64(slot)] = at + 1
    return queue.pool[np.uint64(at)]  # type: ignore[no-any-return]


@inlined
def push(
    queue: Queue, time: float, kind: int, node: int, source: int, arc: int, epoch: int, attempt: int
) -> None:
    queue.cursor[0].pending += 1
    event = _reserve(queue, time)
    event["time"], event["kind"], event["node"], event["source"] = time, kind, node, source
    event["arc"], event["epoch"], event["attempt"] = arc, epoch, attempt


@inlined
def pop(queue: Queue) -> tuple[float, int, int, int, int, int, int]:
    """The earliest event of a queue that is not empty, in the order of `push`'s arguments."""
    cursor, heap = queue.cursor[0], queue.heap
    cursor.pending -= 1
    while cursor.head == cursor.due and cursor.heaped == 0:
        _advance(queue)
    from_heap = cursor.heaped > 0 and (
        cursor.head == cursor.due or heap[0].time < queue.due[np.uint64(cursor.head)].time
    )
    e = heap[0] if from_heap else queue.due[np.uint64(cursor.head)]
    event = e.time, e.kind, e.node, e.source, e.arc, e.epoch, e.attempt
    if from_heap:
        cursor.heaped -= 1
        _sink(heap, cursor.heaped)
    else:
        cursor.head += 1
    return event


@inlined
def _sink(heap: Array, size: int) -> None:
    """Fill the heap's root with the event just past its end."""
    at, time = 0, heap[size].time
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and heap[child + 1].time < heap[child].time
        if heap[child].time >= time:
            break
        copy_record(heap[child], heap[at])
        at = child
    copy_record(heap[size], heap[at])


@inlined
def _advance(queue: Queue) -> None:
    """Move to the first occupied slot, and make its events due or spread them over finer slots."""
    cursor = queue.cursor[0]
    _file_arrivals(queue)
    word = lowest_bit(cursor.words)
    slot = 64 * word + lowest_bit(queue.occupied[word])
    queue.occupied[word] &= queue.occupied[word] - np.uint64(1)
    if queue.occupied[word] == 0:
        cursor.words &= cursor.words - np.uint64(1)
    shift = _DIGIT_BITS * (slot >> _DIGIT_BITS)
    cursor.tick = ((cursor.tick >> shift) & ~(_DIGITS - 1) | slot & (_DIGITS - 1)) << shift
    last = int64(queue.ends[slot])
    queue.ends[slot] = 0
    sorting = cursor.ordered and shift == 0
    scale = 0.0
    start = (cursor.tick - 1) / cursor.ticks_per_time
    count = _count(queue.pool, queue.earlier, last)
    if sorting and count > 6:
        scale = 2 * count * cursor.ticks_per_time
        _fill_bins(queue.pool, queue.earlier, queue.bins, last, start, scale, 2 * count)
    cursor.free = _drain(
        queue.pool, queue.earlier, queue.bins, queue.due, last, start, scale, 2 * count, cursor.free
    )
    cursor.head, cursor.due = 0, count
    if shift or (sorting and not _finish_sort(queue.due, count)):
        cursor.due = 0
        for at in range(count):
            e = queue.due[at]
            cursor.pending -= 1
            push(queue, e.time, e.kind, e.node, e.source, e.arc, e.epoch, e.attempt)


@inlined
def _count(pool: Array, earlier: Array, end: int) -> int:
    count = 0
    while end:
        for at in range(0, _BLOCK, 2):
            prefetch(pool, ((end - 1) & -_BLOCK) + at)
        count += ((end - 1) & (_BLOCK - 1)) + 1
        end = int64(earlier[(end - 1) // _BLOCK])
    return count


@inlined
def _bin(time: float, start: float, scale: float, bins: int) -> np.uint64:
    return np.uint64(int64(max(min((time - start) * scale, bins - 1.0), 0.0)))


@outlined
def _fill_bins(
    pool: Array, earlier: Array, places: Array, end: int, start: float, scale: float, bins: int
) -> None:
    """Leave in `places` where each narrow bin of time begins in the sorted order."""
    for at in range(bins):
        places[at] = 0
    while end:
        block = (end - 1) // _BLOCK
        for at in range(block * _BLOCK, end):
            places[_bin(pool[np.uint64(at)].time, start, scale, bins)] += 1
        end = int64(earlier[block])
    total = 0
    for at in range(bins):
        places[at], total = total, total + places[at]


@outlined
def _drain(
    pool: Array,
    earlier: Array,
    places: Array,
    due: Array,
    end: int,
    start: float,
    scale: float,
    bins: int,
    free: int,
) -> int:
    """Copy a slot's events to `due`, by bin if there is a scale, and free its blocks."""
    filled = np.uint64(0)
    while end:
        block = (end - 1) // _BLOCK
        for at in range(block * _BLOCK, end):
            event = pool[np.uint64(at)]
            if scale:
                position = _bin(event.time, start, scale, bins)
                copy_record(event, due[places[position]])
                places[position] += 1
            else:
                copy_record(event, due[filled])
                filled += np.uint64(1)
        end = int64(earlier[block])
        earlier[block], free = free, block
    return free


@outlined
def _finish_sort(due: Array, count: int) -> bool:
    """Insertion sort. It gives up where times bunch so that it would be quadratic."""
    moves = 8 * count + 64
    for at in range(1, count):
        if due[at].time < due[at - 1].time:
            copy_record(due[at], due[count])
            to = at
            while to and due[to - 1].time > due[count].time:
                copy_record(due[to - 1], due[to])
                to -= 1
            copy_record(due[count], due[to])
            moves -= at - to
            if moves < 0:
                return False
    return True
