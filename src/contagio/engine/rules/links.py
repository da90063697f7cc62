"""A node's links: the network's own rows or, with rewiring, lists that each thread changes.

An arc keeps its number when it moves, and with that its layer and its weight.
"""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Ints, read_only
from contagio.base.draws import Key, below
from contagio.base.kernels import copy_record, inlined, int64, outlined, seldom
from contagio.base.vectors import WIDTH, above, load
from contagio.engine.layout import NOBODY, Setup, record

NO_ARC = -1
# `name` tells an arc's draws from those of its node's other arcs.
ARC = record(i4="head name reverse previous following")
LIST = record(i4="first length")
# With mixing groups, an arc is a place in the list of all their members. A node's group of one kind
# has the places first:stop, and the node itself has `own`.
SPAN = record(i4="first own stop")
_MOST_TRIES = 200


class Links(NamedTuple):
    layers: Array  # Empty where there is one.
    spans: Array  # By node and kind of mixing group; empty without any.
    arcs: Array  # This and the rest are empty without rewiring.
    lists: Array
    first_arcs: Array
    first_lists: Array
    final_heads: Ints  # By run and arc, where a later simulation may start from them.


def build_links(setup: Setup, layers: Array | None, *, rewired: bool) -> Links:
    arcs, lists = np.zeros(0, ARC), np.zeros(0, LIST)
    if rewired:
        offsets, heads, numbers = setup.offsets, setup.neighbours, np.arange(len(setup.neighbours))
        arcs, lists = np.zeros(len(heads), ARC), np.zeros(len(offsets) - 1, LIST)
        lists["length"] = np.diff(offsets)
        lists["first"] = np.where(lists["length"], offsets[:-1], NO_ARC)
        arcs["head"], arcs["name"] = heads, setup.link_names
        # Arcs are in the order of tail, head and layer, so their reverses are in that of the head.
        arcs["reverse"] = np.argsort(heads, kind="stable")
        arcs["previous"], arcs["following"] = numbers - 1, numbers + 1
        linked = lists["length"] > 0
        arcs["previous"][offsets[:-1][linked]] = arcs["following"][offsets[1:][linked] - 1] = NO_ARC
    layers = read_only(np.zeros(0, np.uint8)) if layers is None else layers
    spans = np.zeros((0, 0), SPAN)
    return Links(layers, spans, arcs, lists, arcs, lists, np.zeros((0, 0), np.int32))


def own_copy(links: Links) -> Links:
    return links._replace(arcs=links.first_arcs.copy(), lists=links.first_lists.copy())


@outlined
def _next_place(spans: Array, node: int, arc: int) -> int:
    seldom()
    for kind in range(spans.shape[1]):
        span = spans[node, kind]
        place = max(arc + 1, int64(span.first))
        place += place == span.own
        if place < span.stop:
            return int64(place)
    return NO_ARC


@inlined
def first_arc(offsets: Ints, links: Links, node: int) -> int:
    """To a contact: along a link, or in a mixing group."""
    if len(links.spans):
        return _next_place(links.spans, int64(node), int64(NO_ARC))
    return first_link(offsets, links, node)


@inlined
def next_arc(offsets: Ints, links: Links, node: int, arc: int) -> int:
    if len(links.spans):
        return _next_place(links.spans, int64(node), int64(arc))
    return next_link(offsets, links, node, arc)


@inlined
def first_link(offsets: Ints, links: Links, node: int) -> int:
    if len(links.lists):
        return int64(links.lists[np.uint64(node)].first)
    first = int64(offsets[np.uint64(node)])
    return first if first < offsets[np.uint64(node + 1)] else NO_ARC


@inlined
def next_link(offsets: Ints, links: Links, node: int, arc: int) -> int:
    if len(links.lists):
        return int64(links.arcs[np.uint64(arc)].following)
    return arc + 1 if arc + 1 < offsets[np.uint64(node + 1)] else NO_ARC


@inlined
def head_of(neighbours: Ints, links: Links, arc: int) -> int:
    at = np.uint64(arc)
    return int64(links.arcs[at].head if len(links.lists) else neighbours[at])


@inlined
def name_of(names: Ints, links: Links, arc: int) -> int:
    at = np.uint64(arc)
    return int64(links.arcs[at].name if len(links.lists) else names[at])


@inlined
def layer_of(links: Links, arc: int) -> np.uint64:
    return np.uint64(links.layers[np.uint64(arc)] if len(links.layers) else 0)


@inlined
def arcs_in_layer(links: Links, first: int, stop: int, layer: int) -> int:
    """A bit for each of the next 16 arcs before `stop`."""
    arcs = (1 << min(stop - first, WIDTH)) - 1
    return arcs & ~above(load(links.layers, first, stop) ^ layer, 0) if len(links.layers) else arcs


@outlined
def _is_anywhere_in(listed: Ints, spans: Array, node: int, other: int) -> bool:
    # Merged into the event loop, these loops were measured to slow all of it by half.
    seldom()
    shared = 0
    for kind in range(spans.shape[1]):
        shared += spans[other, kind].stop == spans[node, kind].stop > 0
    # One who shares a single mixing group is met once, however large that is.
    for at in range(0 if shared == 1 else len(listed)):  # noqa: SIM110
        if listed[at] == other:
            return True
    return False


@inlined
def is_listed(links: Links, node: int, other: int, listed: Ints) -> bool:
    """Whether a walk through a node's links has listed this neighbour already, in another layer.

    A pair's arcs follow each other, unless links move or the layers are mixing groups.
    """
    if len(links.lists) or len(links.spans):
        return _is_anywhere_in(listed, links.spans, int64(node), int64(other))
    return bool(len(listed) > 0 and listed[np.uint64(len(listed) - 1)] == other)


@inlined
def _is_stranger(links: Links, node: int, other: int, layer: np.uint64) -> bool:
    arc = links.lists[node].first
    while arc != NO_ARC:
        if links.arcs[arc].head == other and layer_of(links, arc) == layer:
            return False
        arc = links.arcs[arc].following
    return other != node


@inlined
def _new_partner(
    links: Links, states: Array, partners: np.uint64, node: int, layer: np.uint64, key: Key
) -> int:
    """Where the candidates are too few to be hit at random, all are looked at."""
    chosen, seen, nodes = NOBODY, 0, len(states)
    for attempt in range(_MOST_TRIES + nodes):
        other = below(key, attempt, nodes) if attempt < _MOST_TRIES else attempt - _MOST_TRIES
        if (partners >> np.uint64(states[other])) & np.uint64(1) and _is_stranger(
            links, node, other, layer
        ):
            if attempt < _MOST_TRIES:
                return other
            seen += 1
            chosen = other if below(key, attempt, seen) == 0 else chosen
    return chosen


@outlined
def rewire(
    links: Links, states: Array, partners: np.uint64, dropped: int, arc: int, key: Key
) -> int:
    """Give the arc from `dropped` to a new node, and return that; nobody if none will do."""
    seldom()
    arcs, moving = links.arcs, links.arcs[arc]
    partner = _new_partner(links, states, partners, int64(moving.head), layer_of(links, arc), key)
    if partner == NOBODY:
        return NOBODY
    old, new, reverse = links.lists[dropped], links.lists[partner], arcs[moving.reverse]
    if moving.previous == NO_ARC:
        old.first = moving.following
    else:
        arcs[moving.previous].following = moving.following
    if moving.following != NO_ARC:
        arcs[moving.following].previous = moving.previous
    if new.first != NO_ARC:
        arcs[new.first].previous = arc
    moving.previous, moving.following, new.first = NO_ARC, new.first, arc
    old.length -= 1
    new.length += 1
    # These lie beyond all names that arcs start with.
    moving.name = reverse.name = len(states) + len(arcs) + arc
    reverse.head = partner
    return partner


@outlined
def restore_links(links: Links, run: int, were_moved: bool) -> None:
    seldom()
    for arc in range(links.final_heads.shape[1]):
        links.final_heads[run, arc] = links.arcs[arc].head
    if were_moved:
        for arc in range(len(links.arcs)):
            copy_record(links.first_arcs[arc], links.arcs[arc])
        for node in range(len(links.lists)):
            copy_record(links.first_lists[node], links.lists[node])
