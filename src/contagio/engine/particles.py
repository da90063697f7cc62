"""Many runs of one epidemic side by side, each of which may go on from a copy of another.

They share one workspace. Between its turns, a particle is only the nodes that it has touched.
"""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints, enlarged
from contagio.base.kernels import inlined, int64, tight_kernel
from contagio.engine.layout import Setup, Workspace, record
from contagio.engine.queue import Queue, has_room
from contagio.engine.rules.layout import CARRY_ON, PAUSED, Ledger, Rates, Rules
from contagio.engine.rules.links import Links
from contagio.engine.rules.loop import advance_with_rules
from contagio.engine.rules.pausing import bring_back, go_on, put_away, room_needed
from contagio.engine.rules.routes import Routes
from contagio.engine.runner import Engine, EngineRunner
from contagio.engine.signals import Gauges, add_change

# The rows that follow those of the signals.
EVER_INFECTED, INFECTIONS = -2, -1
_CURSOR = record(i8="particle position", b1="running")


class _Stored(NamedTuple):
    ledgers: Array  # By particle, the bytes of the ledger's parts.
    pool: Floats  # What `put_away` gave for each is pool[starts[at] : starts[at + 1]].
    starts: Ints


class _Leg(NamedTuple):
    grid: Floats
    first: int
    last: int  # It fills these two positions of the grid, and those between.
    parents: Ints
    keys: Ints
    factors: Floats


@inlined
def _copy(source: Array, target: Array) -> None:
    for at in range(len(target)):
        target[at] = source[at]


@inlined
def _take_turn(
    ledger: Ledger,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    parts: tuple[Array, ...],
    stored: _Stored,
    leg: _Leg,
    particle: int,
) -> None:
    status, progress = ledger.status[0], work.progress[0]
    parent, stamp, start = leg.parents[particle], status.stamp, 0
    for part in parts:
        _copy(stored.ledgers[parent, start:], part)
        start += len(part)
    # Marks that other particles have left on nodes must stay in the past.
    status.stamp, status.logged = stamp, 0
    if leg.first == 0:
        progress.replicate, progress.stop = leg.keys[particle], leg.keys[particle] + 1
        return
    bring_back(ledger, work, queue, stored.pool[stored.starts[parent] :])
    go_on(ledger, setup, work, queue, leg.keys[particle], leg.factors[particle], leg.grid[leg.last])


@tight_kernel
def _advance(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    links: Links,
    routes: Routes | None,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    changes: Array,
    gauges: Gauges,
    parts: tuple[Array, ...],
    before: _Stored,
    after: _Stored,
    leg: _Leg,
    signals: Floats,
    values: Floats,
    cursor: Array,
) -> None:
    """It returns early where the loop needs Python, or the queue or the pool needs more room."""
    own, status, count = cursor[0], ledger.status[0], len(gauges.start)
    while own.particle < len(leg.parents):
        particle = own.particle
        if not own.running:
            _take_turn(ledger, setup, work, queue, parts, before, leg, particle)
            _copy(signals[max(leg.first - 1, 0), :, leg.parents[particle]], values)
            own.running, own.position = True, leg.first
        made = advance_with_rules(rules, rates, ledger, links, routes, setup, work, queue, changes)
        for change in changes[:made]:
            while own.position < leg.last and leg.grid[own.position] < change.time:
                _copy(values, signals[own.position, :, particle])
                own.position += 1
            add_change(gauges, change, values[:count])
            values[count] += change.first_infection
        if status.interrupt != PAUSED:
            if status.interrupt != CARRY_ON or not has_room(queue, status.burst):
                return
            continue
        start = after.starts[particle]
        if start + room_needed(ledger, work, queue) > len(after.pool):
            return
        values[count + 1] = ledger.counts[len(ledger.counts) - 1]
        for position in range(own.position, leg.last + 1):
            _copy(values, signals[position, :, particle])
        after.starts[particle + 1] = start + put_away(
            ledger, setup, work, queue, after.pool[start:]
        )
        start = int64(0)
        for part in parts:
            _copy(part, after.ledgers[particle, start : start + len(part)])
            start += len(part)
        own.particle, own.running = particle + 1, False


class Particles(EngineRunner):
    """For an epidemic that has the feature `PAUSES`. `grid` is in the engine's time, from 0."""

    def __init__(self, engine: Engine, gauges: Gauges, grid: Floats, count: int) -> None:
        super().__init__(engine, [])
        assert self.rules
        self.gauges, self.grid = gauges, grid
        self.signals = np.zeros((len(grid), len(gauges.start) + 2, count))
        """By position on the grid, signal and particle."""
        self.signals[0, : len(gauges.start)] = gauges.start[:, None]
        self.rules.begin(range(1))
        ledger = self.rules.ledger
        own = [ledger.status, ledger.rules, ledger.counts, ledger.watched, ledger.cleared]
        own += [ledger.setters, ledger.scale, ledger.bound, ledger.lines, ledger.notes.asked]
        own += [ledger.notes.offered, self.work.progress]
        self._parts = tuple(each.reshape(-1).view(np.uint8) for each in own)
        blank = np.tile(np.concatenate(self._parts), (count, 1))
        self._before, self._after = (
            _Stored(blank.copy(), np.empty(256 * count), np.zeros(count + 1, np.int64))
            for _ in range(2)
        )

    def go_on(self, first: int, last: int, parents: Ints, keys: Ints, factors: Floats) -> None:
        """Each particle takes its parent from the position before `first` up to `last`.

        The first call is for position 0 alone, where each is its own parent and `keys` name runs.
        """
        rules, leg = self.rules, _Leg(self.grid, first, last, parents, keys, factors)
        assert rules
        cursor, values = np.zeros(1, _CURSOR), np.zeros(self.signals.shape[1])
        while cursor["particle"][0] < len(parents):
            self._make_room()
            loop = rules.shared.rules, rules.rates, rules.ledger, rules.links, rules.routes
            runs = self.setup, self.work, self.queue, self.changes, self.gauges, self._parts
            _advance(*(*loop, *runs, self._before, self._after, leg, self.signals, values, cursor))
            if cursor["running"][0] and rules.status["interrupt"] == PAUSED:
                pool = self._after.pool
                self._after = self._after._replace(pool=enlarged(pool, 2 * len(pool)))
            rules.serve(self.setup, self.work)
        self._before, self._after = self._after, self._before
