"""The nodes that may change or cause a change, listed by class of degree.

A node's slot ticks at the highest rate of its class (Cota and Ferreira 2017). Each class also ticks
for some empty slots, so that the total rate can stay as it is while nodes join.
"""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.base.kernels import inlined, int64
from contagio.base.vectors import WIDTH
from contagio.engine.layout import Setup, record

# A node's word has its compartment, three flags, its class, and then its first arc.
COMPARTMENT, LISTED, TOUCHED, EVER_INFECTED = 0xFF, 0x100, 0x200, 0x400
_CLASS_SHIFT, ARC_SHIFT = 12, 16
_CLASS = record(f8="rate per_rate start", i8="first size count room")
# Empty slots take up to this share of the ticks.
_IDLE_SHARE, _MOST_EMPTY = 0.2, 64


class ActiveNodes(NamedTuple):
    """One thread's. Empty slots hold a node past the last, which has no links and never changes."""

    words: Ints
    slots: Array
    classes: Array
    ends: Array  # By class: the total rate up to its end, as the bits of a float.


def new_active_nodes(
    setup: Setup, node_rate: float, link_rate: float, listens: bool
) -> ActiveNodes:
    idle = len(setup.start_state)
    degrees = np.ones(idle, np.int64) if listens else np.diff(setup.offsets)
    rates = node_rate + link_rate * np.arange(degrees.max() + 1)
    bounds = np.geomspace(rates[degrees.min()], rates[-1], WIDTH + 1)
    by_degree = np.searchsorted(bounds[1:-1], rates)
    classes, of_node = np.zeros(WIDTH, _CLASS), by_degree[degrees]
    classes["rate"] = rates[np.searchsorted(by_degree, np.arange(WIDTH), "right") - 1]
    classes["per_rate"], classes["size"] = 1 / classes["rate"], np.bincount(of_node, None, WIDTH)
    classes["first"][1:] = np.cumsum(classes["size"] + 1)[:-1]
    words = np.append(setup.offsets, setup.offsets[-1]).astype(np.int64) << ARC_SHIFT
    words[:idle] |= of_node << _CLASS_SHIFT | setup.start_state
    words[idle] |= len(setup.compartments)
    slots = np.full(idle + WIDTH + 1, idle, np.uint32)
    return ActiveNodes(words, slots, classes, np.zeros(WIDTH, np.uint64))


@inlined
def idle_node(active: ActiveNodes) -> int:
    return len(active.words) - 2


@inlined
def put(active: ActiveNodes, needs_slot: Ints, node: int, word: int, new: int) -> bool:
    """Put a node in a compartment. Says whether its class has outgrown the slots that tick."""
    joins = needs_slot[np.uint64(new)] & ~word >> 8
    group, idle = active.classes[np.uint64(word >> _CLASS_SHIFT & WIDTH - 1)], idle_node(active)
    active.words[np.uint64(node)] = word & ~COMPARTMENT | new | joins << 8
    active.slots[np.uint64(group.first + group.count)] = idle ^ (idle ^ node) & -joins
    group.count += joins
    return bool(group.count > group.room)


@inlined
def vacate(active: ActiveNodes, slot: int) -> None:
    node = active.slots[np.uint64(slot)]
    active.words[node] &= ~LISTED
    group = active.classes[np.uint64(active.words[node] >> _CLASS_SHIFT & WIDTH - 1)]
    group.count -= 1
    last = np.uint64(group.first + group.count)
    active.slots[np.uint64(slot)] = active.slots[last]
    active.slots[last] = idle_node(active)


@inlined
def allot_room(active: ActiveNodes) -> float:
    """Returns the total rate."""
    busy = total = 0.0
    for group in active.classes:
        busy += group.count * group.rate
    for at in range(WIDTH):
        group = active.classes[at]
        empty = min(int64(_IDLE_SHARE / WIDTH * busy * group.per_rate), _MOST_EMPTY)
        group.room, group.start = min(group.count + empty, group.size), total
        total += group.room * group.rate
        active.ends[at] = np.float64(total).view(np.uint64)
    return total


@inlined
def list_members(active: ActiveNodes, members: Ints) -> int:
    """Each with its compartment above its 32 bits, unless that is the first. Says how many."""
    count = 0
    for group in active.classes:
        for node in active.slots[group.first : group.first + group.count]:
            compartment = active.words[node] & COMPARTMENT
            members[count] = node | compartment << 32
            count += compartment != 0
    return count
