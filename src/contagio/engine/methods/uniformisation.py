"""Markov models without a queue: one Poisson clock ticks for all active nodes (Jensen 1953).

Each tick picks a node, and then one of its links or the node itself. A table says what it does in
the present states, which may be nothing. The clock's rate changes only between batches of ticks, so
that a batch is drawn, and its nodes are fetched from memory, before any of it is carried out.

Where a hazard is the share of the neighbours that cause it, as in the voter model, a node that
ticks listens instead: one neighbour, whatever their number, acts on it.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints, read_only
from contagio.base.batches import Runner
from contagio.base.draws import below, bits, uniform
from contagio.base.elementary import plain_exp, plain_log
from contagio.base.expressions import parse
from contagio.base.kernels import count_bits, inlined, int64, outlined, prefetch, tight_kernel
from contagio.base.streams import stream_key
from contagio.base.vectors import WIDTH, above, load
from contagio.engine.layout import CHANGE, NOBODY, RESTORED, Setup, Workspace, new_workspace, record
from contagio.engine.methods.active_nodes import (
    ARC_SHIFT,
    COMPARTMENT,
    EVER_INFECTED,
    TOUCHED,
    ActiveNodes,
    allot_room,
    idle_node,
    list_members,
    new_active_nodes,
    put,
    vacate,
)
from contagio.engine.methods.chain import place_nodes
from contagio.engine.methods.markov_rates import rates_between
from contagio.engine.methods.method import Method, Work
from contagio.engine.methods.open_contacts import prepare_on_contacts
from contagio.engine.recorders import record_runs
from contagio.engine.shortcuts import Shortcut, obstacles
from contagio.models.compartments import Transition
from contagio.models.epidemic import Epidemic
from contagio.networks.assembly import incoming_rows
from contagio.networks.layers import by_layer

# Its `link` is a position among the member's links, or -1 for the member itself. One that listens
# has 0 there, and `pick` chooses the link.
_TICK = record(f8="draw pick", i8="link", u4="slot member source target")
_CLOCK = record(f8="time next_save", u8="key", i8="ticks batch touched infected saved run quiet")
_TICKS_AT_ONCE, _CHANGES_AT_ONCE, _TICKS_PER_CALL = 256, 16_384, 10_000_000
PAST_STATES = 200


class Tables(NamedTuple):
    chances: Floats  # By the causing compartment and the changing one; cumulative.
    targets: Ints  # Likewise, with one more for a tick that does nothing.
    needs_slot: Ints  # By compartment, with the next.
    infected: Ints
    node_rate: float
    link_rate: float
    save_interval: float  # Infinite unless the run is quasi-stationary.
    key: np.uint64
    listens: bool


class Ticking(NamedTuple):
    """One thread's."""

    clock: Array
    active: ActiveNodes
    ticks: Array
    waits: Floats  # By tick: the product of the uniforms that give the waits so far.
    picks: Floats
    times: Floats  # By change.
    idlers: Ints  # Slots whose nodes may need them no more.
    touched: Ints
    past: Ints  # Saved states, and one more row of the same kind.
    past_sizes: Ints
    restarts: Ints  # By run.


def _tables(asked: Work) -> Tables:
    model = asked.epidemic.compartment_model()
    rates, listens = rates_between(model), any(each.response for each in model.transitions)
    totals = rates.sum(axis=2)
    link_rate, node_rate = float(totals[:-1].max()), float(totals[-1].max())
    node_rate, link_rate = node_rate or link_rate or 1.0, link_rate or node_rate or 1.0
    rates[:-1] /= link_rate
    rates[-1] /= node_rate
    depth = max((rates > 0).sum(axis=2).max(), 1)
    targets = np.argsort(-rates, axis=2, kind="stable")[..., :depth]
    unchanged = np.indices((*totals.shape, 1))[1]
    needs_slot = totals.any(axis=1) | (totals[-1] > 0) | listens
    needs_slot[-1] = False
    interval = max(1 / node_rate, asked.counting.until / (4 * PAST_STATES))
    return Tables(
        np.take_along_axis(rates, targets, axis=2).cumsum(axis=2),
        np.concatenate([targets, unchanged], axis=2),
        needs_slot.astype(np.int64),
        np.append(asked.counting.infected, 0),
        node_rate,
        link_rate,
        interval if asked.quasi_stationary else math.inf,
        stream_key(int(asked.setup.settings["death_key"][0]), "ticks"),
        listens,
    )


@inlined
def _arc(listens: bool, active: ActiveNodes, tick: Any, member: int) -> int:
    first = int64(active.words[np.uint64(member)] >> ARC_SHIFT)
    if not listens:
        return first + int64(tick.link)
    return first + int64(tick.pick * ((active.words[np.uint64(member + 1)] >> ARC_SHIFT) - first))


@inlined
def _aim(setup: Setup, listens: bool, active: ActiveNodes, tick: Any) -> None:
    idle, member = idle_node(active), int64(active.slots[tick.slot])
    arc = _arc(listens, active, tick, member)
    # These are all ones or all zeros, since branches here could not be predicted.
    is_own = tick.link >> 63
    is_link = arc - (active.words[np.uint64(member + 1)] >> ARC_SHIFT) >> 63 & ~is_own
    neighbour = setup.neighbours[np.uint64(arc & is_link)]
    source, target = (int64(neighbour), member) if listens else (member, int64(neighbour))
    tick.member, tick.source = member, idle ^ (idle ^ source) & is_link
    tick.target = idle ^ (idle ^ member) & is_own ^ (idle ^ target) & is_link


@inlined
def _aim_all(setup: Setup, listens: bool, active: ActiveNodes, ticks: Array) -> None:
    for tick in ticks:
        prefetch(setup.neighbours, _arc(listens, active, tick, int64(active.slots[tick.slot])))
    for tick in ticks:
        _aim(setup, listens, active, tick)
        prefetch(active.words, tick.source if listens else tick.target)


@inlined
def _draw_ticks(setup: Setup, tables: Tables, own: Ticking, rate: float, least: float) -> int:
    """Stops before the tick at which the product of the waits' uniforms falls under `least`."""
    clock, active, product = own.clock[0], own.active, 1.0
    key, first, count, waits, picks = clock.key, clock.ticks, clock.batch, own.waits, own.picks
    clock.ticks += count
    for at in range(count):
        waits[at] = uniform(key, 2 * (first + at))
        picks[at] = min(uniform(key, 2 * (first + at) + 1), 1 - 2.0**-50) * rate
    ends, per_node, per_link = (
        load(active.ends, 0, WIDTH),
        1 / tables.node_rate,
        1 / tables.link_rate,
    )
    for at in range(count):
        product *= waits[at]
        if product < least:
            count = at
            break
        tick, waits[at] = own.ticks[at], product
        passed = WIDTH - count_bits(above(ends, np.float64(picks[at]).view(np.uint64)))
        group = active.classes[np.uint64(passed)]
        place = (picks[at] - group.start) * group.per_rate
        within = (place - np.floor(place)) * group.rate - tables.node_rate
        link = min(within, 0.0) * per_node + max(within, 0.0) * per_link
        tick.slot, tick.link = group.first + int64(place), max(int64(np.floor(link)), -1)
        tick.draw = link - np.floor(link)
        prefetch(active.words, active.slots[tick.slot])
    # Each call is compiled for its constant.
    if tables.listens:
        for at in range(count):
            own.ticks[at].pick = uniform(key, -3 - first - at)
        _aim_all(setup, True, active, own.ticks[:count])
    else:
        _aim_all(setup, False, active, own.ticks[:count])
    return int64(count)


@inlined
def _tick(
    setup: Setup, tables: Tables, own: Ticking, count: int, changes: Array
) -> tuple[int, int, bool]:
    """Returns the numbers of ticks carried out and of changes, and whether it had to stop."""
    active, words, infected = own.active, own.active.words, own.clock[0].infected
    done = written = idlers = 0
    must_stop, was_alive = False, infected > 0
    while done < count and not must_stop:
        tick, change = own.ticks[np.uint64(done)], changes[np.uint64(written)]
        if active.slots[tick.slot] != tick.member:
            _aim(setup, tables.listens, active, tick)
        word, cause, outcome = words[tick.target], np.uint8(words[tick.source]), 0
        old = np.uint8(word)
        for at in range(tables.chances.shape[2]):
            outcome += tick.draw >= tables.chances[cause, old, at]
        new = tables.targets[cause, old, np.uint64(outcome)]
        is_full = put(active, tables.needs_slot, int64(tick.target), word, new)
        change.node, change.source, change.old, change.new = tick.target, tick.source, old, new
        own.times[np.uint64(written)], own.idlers[np.uint64(idlers)] = (
            own.waits[np.uint64(done)],
            tick.slot,
        )
        member = words[tick.member]
        idlers += ~tables.needs_slot[np.uint8(member)] & member >> 8 & 1
        infected += tables.infected[np.uint64(new)] - tables.infected[old]
        done, written = done + 1, written + (new != old)
        must_stop = is_full | ((infected == 0) == was_alive)
    own.clock[0].infected = infected
    for slot in own.idlers[:idlers]:
        node = active.slots[np.uint64(slot)]
        if node != idle_node(active) and not tables.needs_slot[np.uint8(words[node])]:
            vacate(active, slot)
    return done, written, must_stop


@inlined
def _note_cases(tables: Tables, own: Ticking, changes: Array) -> None:
    words, touched = own.active.words, own.clock[0].touched
    for change in changes:
        node, is_infected = np.uint32(change.node), tables.infected[change.new]
        word, own.touched[np.uint64(touched)] = words[node], node
        touched += word & TOUCHED == 0
        words[node] = word | TOUCHED | is_infected * EVER_INFECTED
        change.first_infection = is_infected & (word & EVER_INFECTED == 0)
    own.clock[0].touched = touched


@inlined
def _move(tables: Tables, own: Ticking, change: Any, node: int, new: int, source: int) -> None:
    clock, word = own.clock[0], own.active.words[node]
    change.time, change.node, change.source = clock.time, node, source
    change.old, change.new, change.first_infection = word & COMPARTMENT, new, False
    put(own.active, tables.needs_slot, node, word, new)
    clock.infected += tables.infected[new]


@outlined
def _begin(setup: Setup, tables: Tables, work: Workspace, own: Ticking, changes: Array) -> int:
    clock, progress = own.clock[0], work.progress[0]
    clock.key, progress.running = bits(tables.key, progress.replicate), True
    clock.time = clock.ticks = clock.infected = clock.saved = clock.touched = clock.quiet = 0
    written, clock.batch = place_nodes(setup, work, progress.replicate), 4
    for at in range(written):
        node = int64(work.touched[at])
        _move(tables, own, changes[at], node, int64(work.state[node]), NOBODY)
    for node in setup.restless:
        if work.state[node] == setup.start_state[node]:
            _move(tables, own, changes[written], int64(node), int64(work.state[node]), NOBODY)
            written += 1
    for change in changes[:written]:
        work.state[change.node] = setup.start_state[change.node]
    _note_cases(tables, own, changes[:written])
    clock.next_save = 0.0 if tables.save_interval < math.inf and clock.infected else math.inf
    return written


@inlined
def _save(tables: Tables, own: Ticking) -> None:
    clock = own.clock[0]
    row = clock.saved % len(own.past_sizes)
    own.past_sizes[row], clock.saved = list_members(own.active, own.past[row]), clock.saved + 1
    clock.next_save = clock.saved * tables.save_interval


@outlined
def _restore(tables: Tables, own: Ticking, changes: Array) -> int:
    """Go on from a state in the later half of the run so far, so that its start is forgotten."""
    clock, present = own.clock[0], own.past[len(own.past_sizes)]
    back = below(bits(clock.key, -2), clock.ticks, min((clock.saved + 1) // 2, len(own.past_sizes)))
    row, written = (clock.saved - 1 - back) % len(own.past_sizes), 0
    for member in present[: list_members(own.active, present)]:
        _move(tables, own, changes[written], member & 0xFFFFFFFF, int64(0), RESTORED)
        written += 1
    for member in own.past[row, : own.past_sizes[row]]:
        _move(tables, own, changes[written], member & 0xFFFFFFFF, member >> 32, RESTORED)
        written += 1
    own.restarts[clock.run] += 1
    return written


@outlined
def _end(setup: Setup, work: Workspace, own: Ticking, change: Any) -> None:
    progress, words = work.progress[0], own.active.words
    for group in own.active.classes:
        while group.count:
            vacate(own.active, group.first + group.count - 1)
    for node in own.touched[: own.clock[0].touched]:
        words[node] = (
            words[node] & ~(COMPARTMENT | TOUCHED | EVER_INFECTED) | setup.start_state[node]
        )
    change.node, progress.running = NOBODY, False
    progress.replicate += 1
    own.clock[0].run += 1


@outlined
def _stands_still(setup: Setup, tables: Tables, active: ActiveNodes) -> bool:
    """Whether no tick can change anything, as once all voters agree."""
    none, last = len(setup.compartments), tables.chances.shape[2] - 1
    for node in range(idle_node(active)):
        own = np.uint8(active.words[node])
        if tables.chances[none, own, last]:
            return False
        for arc in range(active.words[node] >> ARC_SHIFT, active.words[node + 1] >> ARC_SHIFT):
            other = np.uint8(active.words[setup.neighbours[arc]])
            if tables.chances[(other, own, last) if tables.listens else (own, other, last)]:
                return False
    return True


@inlined
def _run_batch(setup: Setup, tables: Tables, own: Ticking, rate: float, changes: Array) -> int:
    clock, idle = own.clock[0], idle_node(own.active)
    start, horizon = clock.time, min(setup.settings[0].until, clock.next_save)
    drawn = _draw_ticks(setup, tables, own, rate, plain_exp(-rate * (horizon - start)))
    done, written, has_stopped = _tick(setup, tables, own, drawn, changes)
    own.times[written] = own.waits[max(done - 1, 0)]
    for at in range(written + 1):
        own.times[at] = start - plain_log(own.times[at]) / rate
    for at in range(written):
        change = changes[at]
        change.time = min(own.times[at], horizon)
        change.source -= (change.source == idle) * (idle - NOBODY)
    _note_cases(tables, own, changes[:written])
    clock.time = min(own.times[written], horizon) if has_stopped or done == clock.batch else horizon
    clock.batch = min((clock.batch + done) * 5 // 8 + 1, _TICKS_AT_ONCE)
    return written


@tight_kernel
def _advance(setup: Setup, tables: Tables, work: Workspace, own: Ticking, changes: Array) -> int:
    """Returns the number of changes written. The next call carries on."""
    clock, progress = own.clock[0], work.progress[0]
    written = ticked = 0
    while (
        written < _CHANGES_AT_ONCE
        and ticked < _TICKS_PER_CALL
        and progress.replicate < progress.stop
    ):
        if not progress.running:
            written += _begin(setup, tables, work, own, changes[written:])
        rate = allot_room(own.active)
        if clock.quiet > len(setup.neighbours) + len(work.state):
            clock.quiet = 0
            rate *= not _stands_still(setup, tables, own.active)
        if clock.time >= setup.settings[0].until or not rate:
            _end(setup, work, own, changes[written])
            written += 1
            continue
        if clock.time >= clock.next_save:
            _save(tables, own)
        ticked += clock.batch
        changed = _run_batch(setup, tables, own, rate, changes[written:])
        written, clock.quiet = written + changed, 0 if changed else clock.quiet + clock.batch
        if clock.saved and not clock.infected:
            written += _restore(tables, own, changes[written:])
    return written


class _Thread:
    def __init__(self, asked: Work, tables: Tables) -> None:
        self.setup, self.tables, self.recorders = asked.setup, tables, asked.new_recorders()
        # Here each node dies on its own clock, so even those that start at rest may need a slot.
        ticking = np.flatnonzero(tables.needs_slot[self.setup.start_state])
        restless = np.union1d(self.setup.restless, ticking).astype(np.int32)
        self.setup = self.setup._replace(restless=restless)
        if not len(self.setup.neighbours):
            # A tick without a link reads the first.
            self.setup = self.setup._replace(neighbours=read_only(np.zeros(1, np.int32)))
        nodes, kept = len(self.setup.start_state), PAST_STATES if asked.quasi_stationary else 0
        self.work = new_workspace(self.setup)
        self.own = Ticking(
            clock=np.zeros(1, _CLOCK),
            active=new_active_nodes(self.setup, tables.node_rate, tables.link_rate, tables.listens),
            ticks=np.zeros(_TICKS_AT_ONCE, _TICK),
            waits=np.ones(_TICKS_AT_ONCE),
            picks=np.empty(_TICKS_AT_ONCE),
            times=np.empty(_TICKS_AT_ONCE + 1),
            idlers=np.empty(_TICKS_AT_ONCE, np.int64),
            touched=np.empty(nodes + 1, np.uint32),
            past=np.empty((kept + 1, nodes + 1), np.int64),
            past_sizes=np.zeros(kept, np.int64),
            restarts=np.zeros(0, np.int64),
        )
        self.changes = np.empty(_CHANGES_AT_ONCE + _TICKS_AT_ONCE + 3 * nodes + 2, CHANGE)

    def _next_changes(self) -> Array:
        return self.changes[: _advance(self.setup, self.tables, self.work, self.own, self.changes)]

    def __call__(self, replicates: range, cancelled: threading.Event) -> dict[str, Array]:
        self.own = self.own._replace(restarts=np.zeros(len(replicates), np.int64))
        self.own.clock["run"] = 0
        batch = record_runs(self._next_changes, self.work, self.recorders, replicates, cancelled)
        return batch | {"restarts": self.own.restarts}


def _prepare(asked: Work) -> Callable[[], Runner]:
    if asked.epidemic.temporal:
        return prepare_on_contacts(asked)
    tables = _tables(asked)
    if tables.listens and asked.network.directed:
        offsets, tails = incoming_rows(by_layer(asked.network))
        asked = asked._replace(setup=asked.setup._replace(offsets=offsets, neighbours=tails))
    return lambda: _Thread(asked, tables)


def _obstacle(epidemic: Epidemic) -> str | None:
    shortcut: Shortcut = "open_contacts" if epidemic.temporal else "uniformisation"
    found = obstacles(shortcut, epidemic.features())
    caused = [each for each in epidemic.compartment_model().transitions if each.by is not None]
    if any(each.response for each in caused) and not all(map(_is_share_of_neighbours, caused)):
        found.append("a response, unless every transition by neighbours has m / k")
    return found[0] if found else None if epidemic.until else "a run without until"


def _is_share_of_neighbours(transition: Transition) -> bool:
    return bool(transition.response and parse(transition.response.formula) == parse("m / k"))


UNIFORMISATION = Method(_obstacle, _prepare)
