"""Who can be sure that enough others will act, knowing only the thresholds of those they see.

Given a known set W, node i acts if at least tᵢ nodes act given the part of W that i sees, itself
included. The greatest fixed point is found by a search through ever smaller sets, which rests on
three facts:

- Who acts given a set acts given any larger one, so a proof passes up the stack.
- Who does not act given a set acts given no part of it, and can be struck from it.
- The rule is circular only for those who see the whole set, and a count settles them.

With one threshold t for all, those act who are in a clique of t nodes. That is NP-hard to decide,
so the search has an allowance.
"""

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.base.kernels import inlined, int64, tight_kernel

_STEPS_PER_ARC = 500

_OPEN, _ACTS, _SEES_ALL, _STRUCK = range(4)
# A set on the stack: its span of entries, the next entry to decide, how many must act, how many
# are sure to if that many do, and how many are not struck.
_START, _END, _NEXT, _GOAL, _SURE, _LEFT = range(6)


def sure_to_act(
    offsets: Ints, neighbours: Ints, thresholds: Ints, allowance: int
) -> tuple[Array, bool]:
    """A mask of those who are proved to act, and whether all others are proved not to.

    Row i of the network is whom node i sees.
    """
    nodes = len(thresholds)
    # Each set is smaller than the one before, and lies in the row of another node.
    entries = 2 * nodes + len(neighbours)
    members, above = np.empty(entries, np.int32), np.empty(entries, np.int64)
    status = np.empty(entries, np.uint8)
    members[:nodes], status[:nodes] = np.arange(nodes), np.where(thresholds <= 1, _ACTS, _OPEN)
    sets = np.empty((int(np.diff(offsets).max()) + 3, 6), np.int64)
    sets[0] = 0, nodes, 0, 0, 0, nodes
    settled = _decide(offsets, neighbours, thresholds, members, above, status, sets, allowance)
    return status[:nodes] == _ACTS, settled


@inlined
def _find(values: Ints, start: int, end: int, wanted: int) -> int:
    """The position in a sorted span, or -1."""
    low, high = start, end
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low if low < end and values[low] == wanted else -1


@inlined
def _list_seen(
    offsets: Ints, neighbours: Ints, members: Ints, above: Ints, known: Ints, own: int
) -> int:
    """After the known set, list in order its entries that entry `own` sees. Gives their end."""
    start, end = int64(known[_START]), int64(known[_END])
    first, last = int64(offsets[members[own]]), int64(offsets[members[own] + 1])
    top = end
    # The shorter list is sought in the longer, so that a hub costs its neighbours little.
    if end - start <= last - first:
        for entry in range(start, end):
            if entry == own or _find(neighbours, first, last, members[entry]) >= 0:
                above[top] = entry
                top += 1
        return top
    above[top] = own
    top += 1
    for arc in range(first, last):
        # The first set holds every node.
        entry = _find(members, start, end, neighbours[arc]) if start else int64(neighbours[arc])
        if entry >= 0:
            above[top - 1], above[top] = min(entry, above[top - 1]), max(entry, above[top - 1])
            top += 1
    return top


@inlined
def _settle_by_count(thresholds: Ints, members: Ints, status: Array, known: Ints) -> int:
    """With all others decided, decide those who see the whole set. Gives the steps taken."""
    steps, before = 0, -1
    while before != known[_LEFT]:
        before = known[_LEFT]
        steps += known[_END] - known[_START]
        for entry in range(known[_START], known[_END]):
            if status[entry] == _SEES_ALL and thresholds[members[entry]] > known[_LEFT]:
                status[entry] = _STRUCK
                known[_LEFT] -= 1
    for entry in range(known[_START], known[_END]):
        if status[entry] == _SEES_ALL:
            status[entry] = _ACTS
    known[_SURE] = known[_LEFT]
    return steps


@inlined
def _is_sure(status: int, threshold: int, goal: int) -> bool:
    return status == _ACTS or (status == _SEES_ALL and threshold <= goal)


@tight_kernel
def _decide(
    offsets: Ints,
    neighbours: Ints,
    thresholds: Ints,
    members: Ints,
    above: Ints,
    status: Array,
    sets: Ints,
    allowance: int,
) -> bool:
    """The sets' entries lie end to end. `above` is an entry's place in the set before its own."""
    depth = 0
    while allowance >= 0:
        known = sets[depth]
        own, end, goal = known[_NEXT], known[_END], known[_GOAL]
        if depth and (known[_SURE] >= goal or known[_LEFT] < goal):
            depth -= 1
            wider, enough = sets[depth], known[_SURE] >= goal
            for entry in range(known[_START], end):
                threshold, place = thresholds[members[entry]], above[entry]
                if _is_sure(status[entry], threshold, goal if enough else 0):
                    wider[_SURE] += not _is_sure(status[place], threshold, wider[_GOAL])
                    status[place] = _ACTS
            if not enough:
                status[wider[_NEXT]] = _STRUCK
                wider[_LEFT] -= 1
        elif own == end:
            allowance -= _settle_by_count(thresholds, members, status, known)
            if depth == 0:
                return True
        elif status[own] != _OPEN:
            known[_NEXT] += 1
        else:
            needed = thresholds[members[own]]
            degree = int64(offsets[members[own] + 1]) - int64(offsets[members[own]])
            allowance += (0 if depth else _STEPS_PER_ARC * degree) - min(
                end - known[_START], degree
            )
            top, sure = end, 0
            for listed in range(end, _list_seen(offsets, neighbours, members, above, known, own)):
                place = above[listed]
                if status[place] != _STRUCK:
                    above[top], members[top] = place, members[place]
                    threshold, sees_all = thresholds[members[top]], status[place] == _SEES_ALL
                    status[top] = _SEES_ALL if sees_all or place == own else _OPEN
                    status[top] = _ACTS if threshold <= 1 else status[top]
                    sure += _is_sure(status[top], threshold, needed)
                    top += 1
            if top - end == known[_LEFT]:
                status[own] = _SEES_ALL
                known[_SURE] += needed <= goal
            else:
                depth += 1
                part = sets[depth]
                part[_START], part[_END], part[_NEXT] = end, top, end
                part[_GOAL], part[_SURE], part[_LEFT] = needed, sure, top - end
    return False
