"""Chains on timed contacts, by Dijkstra's algorithm. The draws are the event loop's.

Most links are dropped by their first and last contact, or because all their contacts together are
too short. For the rest, a bisection and a jump show whether the link could be its target's first.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.draws import bits, exponential, pair
from contagio.base.kernels import inlined, int64, prefetch, tight_kernel
from contagio.engine.hazards import (
    Contacts,
    duration_of,
    first_unfinished,
    just_after,
    walk_contacts,
)
from contagio.engine.layout import Setup, Workspace, new_workspace, record
from contagio.engine.methods.chain import (
    Cases,
    Chain,
    begin_cases,
    chain_obstacle,
    chain_of,
    draw_durations,
    end_cases,
    infectious_period,
    latent_period,
    new_cases,
)
from contagio.engine.methods.chain_tally import (
    CASES_AT_ONCE,
    Sheet,
    new_sheet,
    run_chains,
    tally_cases,
)
from contagio.engine.methods.method import Method, Runner, Work
from contagio.engine.tally import Counting, Results, has_room
from contagio.models.epidemic import Epidemic

# Bounds on an arc's contacts. A draw whose top bits are under `escape` fails in all of them, and
# no contact adds more than `most` to the hazard.
_BOUNDS = record(f4="opens closes most", u4="escape")
# Bounds are widened by this, which covers their rounding.
_MARGIN = 1 + 1e-6


class Heap(NamedTuple):
    """The nodes that have a time of infection, earliest first. Position 0 means none."""

    times: Floats
    nodes: Array
    positions: Array
    arcs: Array  # Room for one node's.


@tight_kernel
def _find_bounds(contacts: Contacts, rate: float, highest_factor: float, bounds: Array) -> None:
    for arc in range(len(bounds)):
        opens, closes, most, total = math.inf, 0.0, 0.0, 0.0
        for at in range(contacts.offsets[arc], contacts.offsets[arc + 1]):
            time, duration = contacts.times[at], duration_of(contacts, at)
            # In the clock's last digits, a contact may seem longer than it is.
            hazard = highest_factor * (duration + 1e-12 * time) * _MARGIN
            hazard *= contacts.weights[at] if len(contacts.weights) else 1.0
            opens, closes = min(opens, time), max(closes, time + duration)
            most, total = max(most, hazard), total + hazard
        found = bounds[arc]
        found.opens, found.closes, found.most = opens / _MARGIN, closes * _MARGIN, most * _MARGIN
        found.escape = int64(math.exp(-rate * total) * (2.0**32 - 1))


@inlined
def _settle(heap: Heap, at: int, node: int, time: float) -> None:
    """Put a node at this position or, as far as its time is earlier, above it."""
    place = np.uint64(at)
    while heap.times[place >> np.uint64(1)] > time:
        above = place >> np.uint64(1)
        heap.times[place], heap.nodes[place] = heap.times[above], heap.nodes[above]
        heap.positions[heap.nodes[place]] = place
        place = above
    heap.times[place], heap.nodes[place], heap.positions[np.uint64(node)] = time, node, place


@inlined
def _remove_first(heap: Heap, size: int) -> None:
    node, time = heap.nodes[np.uint64(size)], heap.times[np.uint64(size)]
    heap.positions[heap.nodes[1]], heap.times[np.uint64(size)], at = 0, math.inf, 1
    while 2 * at < size:
        below = np.uint64(
            2 * at + (heap.times[np.uint64(2 * at + 1)] < heap.times[np.uint64(2 * at)])
        )
        heap.times[np.uint64(at)], heap.nodes[np.uint64(at)] = heap.times[below], heap.nodes[below]
        heap.positions[heap.nodes[below]], at = at, int64(below)
    if size > 1:
        _settle(heap, at, node, time)


@inlined
def _screen(
    setup: Setup,
    cases: Cases,
    bounds: Array,
    arcs: Array,
    node: int,
    key: np.uint64,
    start: float,
    end: float,
) -> int:
    """Lists in `arcs` those of the node that may transmit in time."""
    count = kept = 0
    for arc in range(setup.offsets[np.uint64(node)], setup.offsets[np.uint64(node + 1)]):
        bound = bounds[np.uint64(arc)]
        limit = min(end, cases.infected_at[np.uint64(setup.neighbours[np.uint64(arc)])])
        arcs[np.uint64(count)] = arc
        count += max(start, bound.opens) < min(limit, bound.closes)
    for arc in arcs[:count]:
        arcs[np.uint64(kept)] = arc
        kept += bits(key, setup.link_names[arc]) >> np.uint64(32) >= bounds[arc].escape
    for arc in arcs[:kept]:
        first, stop = setup.contacts.offsets[arc], setup.contacts.offsets[arc + 1]
        prefetch(setup.contacts.times, first)
        prefetch(setup.contacts.times, (first + stop) >> 1)
    return kept


@inlined
def _spread(
    setup: Setup,
    work: Workspace,
    chain: Chain,
    cases: Cases,
    bounds: Array,
    heap: Heap,
    seeded: int,
) -> int:
    settings, contacts = setup.settings[0], setup.contacts
    rate, count, size = setup.transitions[chain.infection].rate, 0, 0
    while count < seeded or size:
        if count >= seeded:
            cases.nodes[np.uint64(count)] = heap.nodes[1]
            _remove_first(heap, size)
            size -= 1
        node = int64(cases.nodes[np.uint64(count)])
        prefetch(bounds, setup.offsets[np.uint64(node)])
        prefetch(setup.neighbours, setup.offsets[np.uint64(node)])
        draw_durations(setup, work, chain, cases, count, count + 1, seeded)
        start = cases.infected_at[np.uint64(node)] + latent_period(chain, cases, count)
        end = min(start + infectious_period(chain, cases, count), settings.until)
        key, count = bits(work.keys[chain.infection], pair(node, 0)), count + 1
        for arc in heap.arcs[: _screen(setup, cases, bounds, heap.arcs, node, key, start, end)]:
            target = np.uint64(setup.neighbours[arc])
            needed = exponential(key, setup.link_names[arc]) / rate
            limit, stop = min(end, cases.infected_at[target]), contacts.offsets[arc + 1]
            at = first_unfinished(contacts, arc, 0.0, start)
            soonest = at + int64(min(needed / bounds[arc].most, 1e18))
            if soonest >= stop or contacts.times[np.uint64(soonest)] > limit:
                continue
            time = walk_contacts(setup.pieces, contacts, arc, at, 0.0, start, end, needed)
            time = max(time, just_after(start, 3))
            time = np.ceil(time) if settings.stepped else time
            if time <= end and time < cases.infected_at[target]:
                cases.infected_at[target] = time
                size += heap.positions[target] == 0
                _settle(heap, int64(heap.positions[target]) or size, int64(target), time)
    return count


@tight_kernel
def _advance(
    setup: Setup,
    work: Workspace,
    chain: Chain,
    cases: Cases,
    bounds: Array,
    heap: Heap,
    counting: Counting,
    sheet: Sheet,
    results: Results,
) -> None:
    status, done = results.status[0], 0
    while has_room(counting, results) and done < CASES_AT_ONCE:
        seeded = begin_cases(setup, work, cases, counting.start_counts, status.first + status.run)
        count = _spread(setup, work, chain, cases, bounds, heap, seeded)
        tally_cases(counting, chain, cases, sheet, results, count, setup.settings[0].stepped)
        end_cases(setup, work, cases, count)
        done += 4 * count + 1


def _prepare(asked: Work) -> Callable[[], Runner]:
    setup, chain = asked.setup, chain_of(asked.epidemic.compartment_model())
    nodes, pieces = len(setup.start_state), setup.pieces
    highest = (pieces["factor"] * (1 + pieces["swing"] * pieces["frequency"])).max()
    bounds = np.empty(len(setup.neighbours), _BOUNDS)
    _find_bounds(setup.contacts, setup.transitions["rate"][chain.infection], highest, bounds)

    def new_runner() -> Runner:
        heap = Heap(
            np.r_[-np.inf, np.full(nodes + 1, np.inf)],
            np.zeros(nodes + 2, np.uint32),
            np.zeros(nodes, np.uint32),
            np.zeros(np.diff(setup.offsets).max() + 1, np.uint32),
        )
        spreading = setup, new_workspace(setup), chain, new_cases(setup, chain), bounds, heap
        sheet = new_sheet(asked.counting, chain, nodes)
        return partial(
            run_chains, asked.counting, partial(_advance, *spreading, asked.counting, sheet)
        )

    return new_runner


def _obstacle(epidemic: Epidemic) -> str | None:
    return chain_obstacle("timed", epidemic) if epidemic.temporal else "links that last"


TIMED = Method(_obstacle, _prepare)
