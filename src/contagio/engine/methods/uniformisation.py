"""Markov models without a queue: one Poisson clock ticks for a list of slots (Jensen 1953).

A slot is a node that may change by itself, or a link from a node that may cause a change. Each tick
picks a slot, and a table says what it does in the present states, which is often nothing. The list
holds the active nodes, those that lately were, and spare room. It is rebuilt when it is full or
stale. In between the clock's rate is constant, so that ticks can be drawn, and fetched, in batches.
"""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.draws import below, bits, pair, uniform
from contagio.base.kernels import inlined, int64, outlined, prefetch, tight_kernel
from contagio.base.streams import stream_key
from contagio.engine.layout import CHANGE, NOBODY, RESTORED, Setup, Workspace, new_workspace, record
from contagio.engine.methods.chain import place_nodes
from contagio.engine.methods.method import Method, Runner, Work
from contagio.engine.recorders import recorded
from contagio.engine.shortcuts import obstacles
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic

# Above its compartment, a node's status tells which slots it has.
_COMPARTMENT, _OWN_SLOT, _LINK_SLOTS = 0xFF, 0x100, 0x200
_OUTCOME = record(f8="chance", i8="target")
_TICK = record(f8="draw product", i8="slot")
_CLOCK = record(
    f8="time next_save",
    u8="key",
    i8="ticks ticks_since_rebuild members links member_room link_room infected saved run",
)
_TICKS_AT_ONCE, _CHANGES_AT_ONCE, _TICKS_PER_CALL = 256, 8192, 10_000_000
PAST_STATES = 200


class Tables(NamedTuple):
    outcomes: Array  # By the causing compartment and the changing one, with the likeliest first.
    needs: Ints  # By compartment: the slots that its nodes need.
    infected: Ints
    node_rate: float
    link_rate: float
    save_interval: float  # Infinite unless the run is quasi-stationary.
    key: np.uint64


class Slots(NamedTuple):
    """One thread's. One node past the last causes all that is spontaneous, and never changes."""

    clock: Array
    status: Array
    slots: Array  # The target, and above its 32 bits the source: members, an idle one, then links.
    ticks: Array
    past: Array  # By saved state: a node, and above its 32 bits its compartment.
    past_sizes: Ints
    restarts: Ints  # By run.


def _rates(model: CompartmentModel) -> Floats:
    """By the causing compartment, where the one past the last is none; the old; and the new."""
    none = len(model.names)
    rates = np.zeros((none + 1, none + 1, none))
    rates[none, 1:none, 0] = model.turnover_rate
    for each in model.transitions:
        for target, share in each.outcomes:
            rates[none if each.by is None else each.by, each.source, target] += each.rate * share
    return rates


def _tables(asked: Work) -> Tables:
    rates = _rates(asked.epidemic.compartment_model())
    totals = rates.sum(axis=2)
    link_rate, node_rate = float(totals[:-1].max()), float(totals[-1].max())
    node_rate, link_rate = node_rate or link_rate or 1.0, link_rate or node_rate or 1.0
    rates[:-1] /= link_rate
    rates[-1] /= node_rate
    targets = np.argsort(-rates, axis=2, kind="stable")[
        ..., : max((rates > 0).sum(axis=2).max(), 1)
    ]
    outcomes = np.zeros(targets.shape, _OUTCOME)
    outcomes["target"] = targets
    outcomes["chance"] = np.take_along_axis(rates, targets, axis=2).cumsum(axis=2)
    causes = totals.any(axis=1)
    needs = (_OWN_SLOT | _LINK_SLOTS) * causes | _OWN_SLOT * (totals[-1] > 0)
    needs[-1] = 0
    interval = max(1 / node_rate, asked.counting.until / (4 * PAST_STATES))
    return Tables(
        outcomes,
        needs.astype(np.int64),
        np.append(asked.counting.infected, 0),
        node_rate,
        link_rate,
        interval if asked.quasi_stationary else math.inf,
        stream_key(int(asked.setup.settings["death_key"][0]), "ticks"),
    )


@inlined
def _list_links(setup: Setup, own: Slots, node: int) -> None:
    clock, first = own.clock[0], int64(setup.offsets[np.uint64(node)])
    degree, free = setup.offsets[np.uint64(node + 1)] - first, len(own.status) + clock.links
    for at in range(degree):
        own.slots[np.uint64(free + at)] = pair(setup.neighbours[np.uint64(first + at)], node)
    clock.links += degree


@inlined
def _enlist(setup: Setup, tables: Tables, own: Slots, node: int) -> None:
    """Give a node the slots that it lacks, even beyond the room that the clock ticks for."""
    clock, status = own.clock[0], int64(own.status[np.uint64(node)])
    lacking = tables.needs[np.uint64(status & _COMPARTMENT)] & ~status
    own.status[np.uint64(node)] = status | lacking
    if lacking & _OWN_SLOT:
        own.slots[np.uint64(clock.members)] = pair(node, len(own.status) - 1)
        clock.members += 1
    if lacking & _LINK_SLOTS:
        _list_links(setup, own, node)


@outlined
def _rebuild(setup: Setup, tables: Tables, own: Slots) -> None:
    clock, nodes, kept = own.clock[0], len(own.status) - 1, 0
    for slot in own.slots[: clock.members]:
        node = np.uint64(slot & 0xFFFFFFFF)
        own.status[node] &= _COMPARTMENT
        own.slots[np.uint64(kept)] = slot
        kept += tables.needs[own.status[node]] != 0
        prefetch(setup.offsets, node)
    clock.members = clock.links = clock.ticks_since_rebuild = 0
    for at in range(kept):
        ahead = own.slots[np.uint64(min(at + 6, kept - 1))] & 0xFFFFFFFF
        prefetch(setup.neighbours, setup.offsets[np.uint64(ahead)])
        _enlist(setup, tables, own, own.slots[np.uint64(at)] & 0xFFFFFFFF)
    arcs = len(setup.neighbours)
    clock.member_room = min(2 * kept + 2, nodes)
    clock.link_room = min(2 * clock.links + 2 * arcs // nodes, arcs)


@inlined
def _draw_ticks(tables: Tables, own: Slots, count: int, least: float) -> int:
    """Stops before the tick at which the product of the waits' uniforms falls under `least`."""
    clock, product, idle = own.clock[0], 1.0, len(own.status) - 1
    of_nodes = tables.node_rate * clock.member_room
    total = of_nodes + tables.link_rate * clock.link_room
    key, first, clock.ticks = clock.key, 2 * clock.ticks, clock.ticks + count
    per_node, per_link = 1 / tables.node_rate, 1 / tables.link_rate
    for at in range(count):
        product *= uniform(key, first + 2 * at)
        if product < least:
            return at
        pick, tick = total * uniform(key, first + 2 * at + 1), own.ticks[np.uint64(at)]
        is_link = pick >= of_nodes
        place = (pick - is_link * of_nodes) * (per_link if is_link else per_node)
        tick.slot, tick.draw = int64(place) + is_link * (idle + 1), place - int64(place)
        tick.product = product
        prefetch(own.slots, tick.slot)
    return count


@inlined
def _tick(setup: Setup, tables: Tables, own: Slots, count: int, changes: Array) -> tuple[int, int]:
    """Returns the ticks carried out, and their changes, which have a product for their time."""
    clock, status, idle = own.clock[0], own.status, len(own.status) - 1
    members, end, infected, written = clock.members, idle + 1 + clock.links, clock.infected, 0
    done = 0
    while done < count:
        tick, change = own.ticks[np.uint64(done)], changes[np.uint64(written)]
        done += 1
        is_filled = (tick.slot < members) | ((tick.slot > idle) & (tick.slot < end))
        slot = own.slots[np.uint64(idle + is_filled * (tick.slot - idle))]
        source, node = slot >> 32, slot & 0xFFFFFFFF
        held = int64(status[np.uint64(node)])
        cause = np.uint64(status[np.uint64(source)] & _COMPARTMENT)
        old = new = held & _COMPARTMENT
        for at in range(tables.outcomes.shape[2] - 1, -1, -1):
            outcome = tables.outcomes[cause, np.uint64(old), np.uint64(at)]
            new += (tick.draw < outcome.chance) * (outcome.target - new)
        status[np.uint64(node)] = held + new - old
        change.time, change.node, change.source = tick.product, node, source
        change.old, change.new = old, new
        written += new != old
        before, infected = (
            infected,
            infected + tables.infected[np.uint64(new)] - tables.infected[np.uint64(old)],
        )
        if tables.needs[np.uint64(new)] & ~held:
            _enlist(setup, tables, own, node)
            members, end = clock.members, idle + 1 + clock.links
            if members > clock.member_room or clock.links > clock.link_room:
                break
        if (infected == 0) & (before != 0):
            break
    clock.infected = infected
    return done, written


@inlined
def _note_case(tables: Tables, work: Workspace, change: Array) -> None:
    """`work.state` holds 1 for a node that has changed, and 3 once it has been infected."""
    progress, node = work.progress[0], np.uint64(change["node"])
    seen, is_infected = work.state[node], tables.infected[change["new"]]
    work.touched[np.uint64(progress.touched)] = node
    progress.touched += seen == 0
    work.state[node] = seen | 1 | 2 * is_infected
    change["first_infection"] = is_infected & (seen < 2)


@inlined
def _put(
    setup: Setup, tables: Tables, own: Slots, change: Array, node: int, new: int, source: int
) -> None:
    clock, held = own.clock[0], int64(own.status[np.uint64(node)])
    old = held & _COMPARTMENT
    change["time"], change["node"], change["source"] = clock.time, node, source
    change["old"], change["new"], change["first_infection"] = old, new, False
    own.status[np.uint64(node)] = held + new - old
    _enlist(setup, tables, own, node)


@outlined
def _begin(
    setup: Setup, tables: Tables, placing: Workspace, work: Workspace, own: Slots, changes: Array
) -> int:
    clock, progress = own.clock[0], work.progress[0]
    clock.time = clock.next_save = 0.0
    clock.key, progress.running = bits(tables.key, progress.replicate), True
    clock.ticks = clock.members = clock.links = clock.infected = clock.saved = 0
    written = place_nodes(setup, placing, progress.replicate)
    for at in range(written):
        node = int64(placing.touched[at])
        _put(setup, tables, own, changes[at], node, int64(placing.state[node]), NOBODY)
    for node in setup.restless:
        if placing.state[node] == setup.start_state[node]:
            _put(setup, tables, own, changes[written], node, setup.start_state[node], NOBODY)
            written += 1
    for change in changes[:written]:
        placing.state[change.node] = setup.start_state[change.node]
        clock.infected += tables.infected[change.new]
        _note_case(tables, work, change)
    if tables.save_interval == math.inf or not clock.infected:
        clock.next_save = math.inf
    _rebuild(setup, tables, own)
    return written


@inlined
def _save(tables: Tables, own: Slots) -> None:
    clock, size = own.clock[0], 0
    row = clock.saved % len(own.past_sizes)
    for slot in own.slots[: clock.members]:
        compartment = own.status[np.uint64(slot & 0xFFFFFFFF)] & _COMPARTMENT
        own.past[row, size] = pair(slot & 0xFFFFFFFF, compartment)
        size += compartment != 0
    own.past_sizes[row], clock.saved = size, clock.saved + 1
    clock.next_save = clock.saved * tables.save_interval


@outlined
def _restore(setup: Setup, tables: Tables, own: Slots, changes: Array) -> int:
    """Go on from a state in the later half of the run so far, so that its start is forgotten."""
    clock, written = own.clock[0], 0
    back = below(bits(clock.key, -2), clock.ticks, min((clock.saved + 1) // 2, len(own.past_sizes)))
    row = (clock.saved - 1 - back) % len(own.past_sizes)
    for slot in own.slots[: clock.members]:
        if own.status[slot & 0xFFFFFFFF] & _COMPARTMENT:
            _put(setup, tables, own, changes[written], slot & 0xFFFFFFFF, 0, RESTORED)
            written += 1
    for saved in own.past[row, : own.past_sizes[row]]:
        _put(setup, tables, own, changes[written], saved & 0xFFFFFFFF, saved >> 32, RESTORED)
        clock.infected += tables.infected[saved >> 32]
        written += 1
    own.restarts[clock.run] += 1
    return written


@inlined
def _end(setup: Setup, work: Workspace, own: Slots, change: Array) -> None:
    progress = work.progress[0]
    for node in work.touched[: progress.touched]:
        own.status[node], work.state[node] = setup.start_state[node], 0
    change["node"], progress.touched, progress.running = NOBODY, 0, False
    progress.replicate += 1
    own.clock[0].run += 1


@tight_kernel
def _advance(
    setup: Setup, tables: Tables, placing: Workspace, work: Workspace, own: Slots, changes: Array
) -> int:
    """Returns the number of changes written. The next call carries on."""
    clock, progress, until = own.clock[0], work.progress[0], setup.settings[0].until
    written = ticked = 0
    while (
        written < _CHANGES_AT_ONCE
        and ticked < _TICKS_PER_CALL
        and progress.replicate < progress.stop
    ):
        if not progress.running:
            written += _begin(setup, tables, placing, work, own, changes[written:])
        if clock.time >= until or not clock.members:
            _end(setup, work, own, changes[written])
            written += 1
            continue
        if clock.time >= clock.next_save:
            _save(tables, own)
        rate = tables.node_rate * clock.member_room + tables.link_rate * clock.link_room
        start, horizon, was_alive = clock.time, min(until, clock.next_save), clock.infected > 0
        wanted = min(4 + 2 * clock.members, _TICKS_AT_ONCE)
        exposure = rate * (horizon - start)
        drawn = _draw_ticks(tables, own, wanted, math.exp(-exposure) if exposure < 700 else 0.0)
        done, count = _tick(setup, tables, own, drawn, changes[written:])
        for change in changes[written : written + count]:
            change.time = min(start - math.log(change.time) / rate, horizon)
            change.source -= (change.source == len(work.state)) * (change.source - NOBODY)
            _note_case(tables, work, change)
        written, ticked = written + count, ticked + done + 1
        clock.ticks_since_rebuild += done
        is_full = clock.members > clock.member_room or clock.links > clock.link_room
        has_died = was_alive and not clock.infected
        clock.time = horizon
        if drawn == wanted or is_full or has_died:
            clock.time = min(start - math.log(own.ticks[done - 1].product) / rate, horizon)
        if has_died and clock.saved:
            written += _restore(setup, tables, own, changes[written:])
        is_stale = clock.ticks_since_rebuild > 4 * (clock.members + clock.links) + 32
        if is_full or has_died or is_stale:
            _rebuild(setup, tables, own)
    return written


class _Thread:
    def __init__(self, asked: Work, tables: Tables) -> None:
        self.setup, self.tables, self.recorders = asked.setup, tables, asked.new_recorders()
        nodes, kept = len(self.setup.start_state), PAST_STATES if asked.quasi_stationary else 0
        self.placing, self.work = new_workspace(self.setup), new_workspace(self.setup)
        self.work.state[:] = 0
        self.own = Slots(
            np.zeros(1, _CLOCK),
            np.append(self.setup.start_state, len(self.setup.compartments)).astype(np.uint16),
            np.empty(nodes + 1 + len(self.setup.neighbours), np.int64),
            np.zeros(_TICKS_AT_ONCE, _TICK),
            np.empty((kept, nodes + 1), np.int64),
            np.zeros(kept, np.int64),
            np.zeros(0, np.int64),
        )
        self.own.slots[nodes] = nodes | nodes << 32
        self.changes = np.empty(_CHANGES_AT_ONCE + _TICKS_AT_ONCE + 3 * nodes + 2, CHANGE)

    def __call__(self, replicates: range, cancelled: threading.Event) -> dict[str, Array]:
        progress, own = self.work.progress[0], self.own
        progress["replicate"], progress["stop"] = replicates.start, replicates.stop
        own, own.clock["run"] = own._replace(restarts=np.zeros(len(replicates), np.int64)), 0
        for recorder in self.recorders:
            recorder.begin(replicates)
        while progress["replicate"] < replicates.stop and not cancelled.is_set():
            written = _advance(self.setup, self.tables, self.placing, self.work, own, self.changes)
            for recorder in self.recorders:
                recorder.read(self.changes[:written])
        return recorded(self.recorders, replicates) | {"restarts": own.restarts}


def _prepare(asked: Work) -> Callable[[], Runner]:
    tables = _tables(asked)
    return lambda: _Thread(asked, tables)


def _obstacle(epidemic: Epidemic) -> str | None:
    found = obstacles("uniformisation", epidemic.features())
    return found[0] if found else None if epidemic.until else "a run without until"


UNIFORMISATION = Method(_obstacle, _prepare)
