"""Uniformisation on timed contacts: the clock ticks for every node, and for each open contact.

Time is cut into slabs. Within one, the clock's rate is constant, since it ticks for all contacts
that reach into the slab. A tick outside its contact's own times does nothing. So the work follows
the contacts in the order of time, and never looks at a node's past or future partners.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.batches import Runner
from contagio.base.draws import bits, uniform
from contagio.base.elementary import plain_log
from contagio.base.kernels import (
    copy_record,
    inlined,
    int64,
    kernel,
    outlined,
    prefetch,
    tight_kernel,
)
from contagio.base.streams import stream_key
from contagio.engine.hazards import duration_of
from contagio.engine.layout import CHANGE, NOBODY, Setup, Workspace, new_workspace, record
from contagio.engine.methods.chain import place_nodes
from contagio.engine.methods.markov_rates import rates_between
from contagio.engine.methods.method import Work
from contagio.engine.recorders import record_runs
from contagio.models.resolution import Circumstances
from contagio.networks.layers import by_layer

_CONTACT = record(f8="start end", i4="first second layer")
# `busy` counts the nodes that can change by themselves, or change another.
_CLOCK = record(f8="time", u8="key", i8="ticks slab open busy")
_TICKS_AT_ONCE, _CHANGES_AT_ONCE, _TICKS_PER_CALL, _MOST_SLABS = 64, 16_384, 10**7, 10**6


class Tables(NamedTuple):
    chances: Floats  # By layer and the two nodes' compartments; cumulative. Last, for a node alone.
    outcomes: Ints  # Likewise: twice the new compartment, plus 1 if it is the first that changes.
    is_busy: Ints
    infected: Ints
    node_rate: float
    contact_rate: float
    slab_length: float
    contacts: Array  # In the order of the slabs in which they start.
    slab_starts: Ints
    key: np.uint64


def _tables(asked: Work) -> Tables:
    epidemic, network, setup = asked.epidemic, by_layer(asked.network), asked.setup
    in_layers = np.array(
        [
            rates_between(epidemic.compartment_model(Circumstances({}, name)))
            for name in network.layer_names or [None]
        ]
    )
    caused, own = in_layers[:, :-1, :-1], in_layers[0, -1, :-1]
    size = len(own)
    rates: Floats = np.zeros((len(in_layers) + 1, size, size, size, 2))
    rates[:-1, ..., 0], rates[-1, np.arange(size), np.arange(size), :, 0] = caused, own
    if not network.directed:
        # One tick serves both directions of a contact.
        rates[:-1, ..., 1] = caused.swapaxes(1, 2)
    rates = rates.reshape(*rates.shape[:3], -1)
    contact_rate, node_rate = float(rates[:-1].sum(axis=3).max()), float(own.sum(axis=1).max())
    rates[:-1] /= contact_rate or 1
    rates[-1] /= node_rate or 1
    outcomes = np.argsort(-rates, kind="stable")[..., : max((rates > 0).sum(axis=3).max(), 1)]
    until = asked.counting.until
    # About one tick for each contact and slab, which is as much work as listing them.
    slabs = int(np.clip(math.ceil(until * contact_rate), 1, _MOST_SLABS))
    layers = np.zeros(0, np.uint8) if network.link_layers is None else network.link_layers
    return Tables(
        np.take_along_axis(rates, outcomes, axis=3).cumsum(axis=3),
        outcomes,
        np.asarray(caused.any(axis=(0, 2, 3)) | own.any(axis=1), np.int64),
        asked.counting.infected,
        node_rate,
        contact_rate,
        until / slabs,
        *_by_slab(setup, layers, network.directed, until / slabs, slabs),
        stream_key(int(setup.settings["death_key"][0]), "ticks"),
    )


@kernel
def _by_slab(
    setup: Setup, layers: Array, directed: bool, length: float, slabs: int
) -> tuple[Array, Ints]:
    """A counting sort, whose first pass counts and whose second places."""
    contacts, starts = setup.contacts, np.zeros(slabs + 2, np.int64)
    listed = np.empty(0, _CONTACT)
    for is_placing in (False, True):
        for node in range(len(setup.start_state)):
            for arc in range(setup.offsets[node], setup.offsets[node + 1]):
                if not directed and setup.neighbours[arc] < node:
                    continue
                end = 0.0
                for at in range(contacts.offsets[arc], contacts.offsets[arc + 1]):
                    # Where two contacts of a link overlap, the time that they share counts once.
                    start = max(contacts.times[at], end)
                    end = contacts.times[at] + duration_of(contacts, at)
                    if start >= end or start / length >= slabs:
                        continue
                    slab = int64(start / length)
                    if is_placing:
                        own = listed[starts[slab + 1]]
                        own.start, own.end, own.first = start, end, node
                        own.second = setup.neighbours[arc]
                        own.layer = layers[arc] if len(layers) else 0
                    starts[slab + 2 - is_placing] += 1
        if not is_placing:
            starts = np.cumsum(starts)
            listed = np.empty(starts[-1], _CONTACT)
    return listed, starts


class Ticking(NamedTuple):
    """One thread's."""

    clock: Array
    open: Array  # The contacts that reach into this slab.
    state: Array
    was_infected: Array
    waits: Floats
    picks: Floats


@inlined
def _move(tables: Tables, own: Ticking, change: Any, node: int, new: int, source: int) -> None:
    at, clock = np.uint64(node), own.clock[0]
    old, is_infected = own.state[at], tables.infected[np.uint64(new)]
    change.time, change.node, change.source = clock.time, node, source
    change.old, change.new = old, new
    change.first_infection = is_infected > own.was_infected[at]
    own.state[at] = new
    own.was_infected[at] |= is_infected
    clock.busy += tables.is_busy[np.uint64(new)] - tables.is_busy[old]


@outlined
def _next_slab(tables: Tables, own: Ticking) -> None:
    clock, kept = own.clock[0], 0
    clock.slab += 1
    clock.time = clock.slab * tables.slab_length
    for at in range(clock.open):
        copy_record(own.open[np.uint64(at)], own.open[np.uint64(kept)])
        kept += own.open[np.uint64(at)].end > clock.time
    for at in range(tables.slab_starts[clock.slab], tables.slab_starts[clock.slab + 1]):
        copy_record(tables.contacts[np.uint64(at)], own.open[np.uint64(kept)])
        kept += 1
    clock.open = kept


@outlined
def _begin(setup: Setup, tables: Tables, work: Workspace, own: Ticking, changes: Array) -> int:
    clock, progress = own.clock[0], work.progress[0]
    clock.key, progress.running = bits(tables.key, progress.replicate), True
    clock.ticks, clock.slab, clock.open, clock.busy = 0, -1, 0, 0
    _next_slab(tables, own)
    for node in range(len(own.state)):
        own.state[node], own.was_infected[node] = setup.start_state[node], 0
        clock.busy += tables.is_busy[own.state[node]]
    written = place_nodes(setup, work, progress.replicate)
    for at in range(written):
        node = int64(work.touched[at])
        _move(tables, own, changes[at], node, int64(work.state[node]), NOBODY)
    for node in setup.restless:
        if work.state[node] == setup.start_state[node]:
            _move(tables, own, changes[written], int64(node), int64(work.state[node]), NOBODY)
            written += 1
    for change in changes[:written]:
        work.state[change.node] = setup.start_state[change.node]
    return written


@inlined
def _draw_ticks(own: Ticking, key: np.uint64, first: int) -> None:
    """Many at once, so that the processor's vector instructions can do it."""
    waits, picks = own.waits, own.picks
    for at in range(_TICKS_AT_ONCE):
        waits[at] = -plain_log(uniform(key, 2 * (first + at)))
        picks[at] = min(uniform(key, 2 * (first + at) + 1), 1 - 2.0**-48)


@inlined
def _tick_through_slab(tables: Tables, own: Ticking, end: float, changes: Array) -> int:
    """Or until `changes` is full or the call has had its ticks, which leaves the clock earlier."""
    clock, written, depth = own.clock[0], 0, tables.chances.shape[3]
    of_nodes = tables.node_rate * len(own.state)
    rate = of_nodes + tables.contact_rate * clock.open
    per_node, per_contact, mean_wait = 1 / tables.node_rate, 1 / tables.contact_rate, 1 / rate
    time, tick, stop = clock.time, clock.ticks, clock.ticks + _TICKS_PER_CALL
    drawn = _TICKS_AT_ONCE
    while written < len(changes) and tick < stop:
        if drawn == _TICKS_AT_ONCE:
            _draw_ticks(own, clock.key, tick)
            for share in own.picks:
                prefetch(own.open, int64((share * rate - of_nodes) * per_contact))
            drawn = 0
        time += own.waits[np.uint64(drawn)] * mean_wait
        pick, tick, drawn = own.picks[np.uint64(drawn)] * rate, tick + 1, drawn + 1
        if time >= end:
            break
        if pick < of_nodes:
            place = min(pick * per_node, len(own.state) * (1 - 2.0**-50))
            first = second = int64(place)
            layer = len(tables.chances) - 1
        else:
            place = (pick - of_nodes) * per_contact
            contact = own.open[np.uint64(min(int64(place), clock.open - 1))]
            if not contact.start <= time < contact.end:
                continue
            first, second, layer = int64(contact.first), int64(contact.second), int64(contact.layer)
        one, other, outcome = own.state[np.uint64(first)], own.state[np.uint64(second)], 0
        for at in range(depth):
            outcome += place - np.floor(place) >= tables.chances[np.uint64(layer), one, other, at]
        if outcome < depth:
            code = tables.outcomes[np.uint64(layer), one, other, np.uint64(outcome)]
            source, node = (second, first) if code & 1 else (first, second)
            clock.time, source = time, NOBODY if source == node else source
            _move(tables, own, changes[np.uint64(written)], node, code >> 1, source)
            written += 1
    clock.time, clock.ticks = min(time, end), tick
    return written


@tight_kernel
def _advance(setup: Setup, tables: Tables, work: Workspace, own: Ticking, changes: Array) -> int:
    """Returns the number of changes written. The next call carries on."""
    clock, progress, written, ticked = own.clock[0], work.progress[0], 0, 0
    slabs = len(tables.slab_starts) - 2
    while (
        written < _CHANGES_AT_ONCE
        and ticked < _TICKS_PER_CALL
        and progress.replicate < progress.stop
    ):
        if not progress.running:
            written += _begin(setup, tables, work, own, changes[written:])
            continue
        is_last, before = clock.slab == slabs - 1, clock.ticks
        end = setup.settings[0].until if is_last else (clock.slab + 1) * tables.slab_length
        written += _tick_through_slab(tables, own, end, changes[written:_CHANGES_AT_ONCE])
        ticked += clock.ticks - before
        if clock.time < end:
            continue
        if is_last or not clock.busy:
            changes[written].node, progress.running = NOBODY, False
            progress.replicate += 1
            written += 1
        else:
            _next_slab(tables, own)
    return written


class _Thread:
    def __init__(self, asked: Work, tables: Tables) -> None:
        self.setup, self.tables, self.recorders = asked.setup, tables, asked.new_recorders()
        nodes, self.work = len(self.setup.start_state), new_workspace(self.setup)
        # Only the pages that are used take memory.
        room = np.empty(len(tables.contacts), _CONTACT)
        states = np.zeros((2, nodes), np.uint8)
        self.own = Ticking(np.zeros(1, _CLOCK), room, *states, *np.zeros((2, _TICKS_AT_ONCE)))
        self.changes = np.empty(_CHANGES_AT_ONCE + 3 * nodes + 2, CHANGE)

    def _next_changes(self) -> Array:
        return self.changes[: _advance(self.setup, self.tables, self.work, self.own, self.changes)]

    def __call__(self, replicates: range, cancelled: threading.Event) -> dict[str, Array]:
        return record_runs(self._next_changes, self.work, self.recorders, replicates, cancelled)


def prepare_on_contacts(asked: Work) -> Callable[[], Runner]:
    tables = _tables(asked)
    return lambda: _Thread(asked, tables)
