"""Stopping a run at a given time, putting it away, and going on with other random numbers.

Such a run draws nothing beyond its next pause. So it puts away no event of a node's or a link's,
and each copy of it has a future of its own. When it goes on, all waits are drawn anew:
exponential ones have no memory, and other durations are drawn given the time already spent.
"""

import math

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.draws import bits
from contagio.base.kernels import inlined, int64, tight_kernel
from contagio.engine.external_events import draw_outside_events
from contagio.engine.hazards import just_after
from contagio.engine.layout import ENTER, EVER_INFECTED, NOBODY, STANDSTILL, Setup, Workspace
from contagio.engine.queue import Queue, pop, push
from contagio.engine.rules.layout import CARRY_ON, FIRST_FLAG, Ledger
from contagio.engine.rules.records import OVER, PAUSE, PAUSE_RANK, RULE_EVENT, RULE_RANK, WATCH
from contagio.engine.rules.triggers import push_event

# A run that is put away is a row of numbers. These first ones say how many of each part follow.
_BUSY, _IDLE, _FLAGGED, _EVENTS, _HEADER = range(5)
_PER_EVENT = 6


@tight_kernel
def room_needed(ledger: Ledger, work: Workspace, queue: Queue) -> int:
    """At most so many numbers."""
    flags = ledger.status[0].flagged * (ledger.flags.shape[1] - FIRST_FLAG + 1)
    return int64(
        _HEADER + 4 * work.progress[0].touched + flags + _PER_EVENT * queue.cursor[0].pending
    )


@inlined
def _packed(work: Workspace, ledger: Ledger, node: int) -> float:
    ever = ledger.visits[np.uint64(node)].step >= EVER_INFECTED
    return float((2 * int64(node) + ever) << 8 | int64(work.state[np.uint64(node)]))


@inlined
def _forget(setup: Setup, work: Workspace, ledger: Ledger, node: int) -> None:
    visit = ledger.visits[np.uint64(node)]
    work.state[np.uint64(node)] = setup.start_state[np.uint64(node)]
    visit.epoch = visit.step = visit.lives = 0
    visit.infected_at = 0.0


@tight_kernel
def put_away(ledger: Ledger, setup: Setup, work: Workspace, queue: Queue, kept: Floats) -> int:
    """Moves a paused run's nodes and events into `kept`, and says how many numbers that took."""
    status, progress, end, idle = ledger.status[0], work.progress[0], _HEADER, 0
    for node in work.touched[: progress.touched]:
        row, visit = setup.compartments[work.state[node]], ledger.visits[node]
        if row.causes_end > row.exits or row.infected or visit.lives:
            kept[end], kept[end + 1] = _packed(work, ledger, node), visit.entered
            kept[end + 2], kept[end + 3] = visit.infected_at, visit.lives
            _forget(setup, work, ledger, node)
            end += 4
        else:
            work.touched[idle] = node
            idle += 1
    for node in work.touched[:idle]:
        kept[end] = _packed(work, ledger, node)
        _forget(setup, work, ledger, node)
        end += 1
    for node in ledger.flagged[: status.flagged]:
        kept[end] = node
        for column in range(FIRST_FLAG, ledger.flags.shape[1]):
            kept[end + 1 + column - FIRST_FLAG] = ledger.flags[node, column]
            ledger.flags[node, column] = 0
        end += 1 + ledger.flags.shape[1] - FIRST_FLAG
    kept[_BUSY], kept[_IDLE], kept[_FLAGGED] = progress.touched - idle, idle, status.flagged
    progress.touched = status.flagged = events = 0
    while queue.cursor[0].pending:
        time, kind, node, row_number, purpose, ticket, lives = pop(queue)
        if kind == RULE_EVENT:
            kept[end], kept[end + 1], kept[end + 2] = time, purpose, row_number
            kept[end + 3], kept[end + 4], kept[end + 5] = node, ticket, lives
            end, events = end + _PER_EVENT, events + 1
    kept[_EVENTS] = events
    return end


@inlined
def _put_back(work: Workspace, ledger: Ledger, packed: float, at: int) -> int:
    word = int64(packed)
    node = np.uint64(word >> 9)
    visit = ledger.visits[node]
    work.state[node], work.touched[np.uint64(at)] = word & 255, node
    visit.epoch, visit.redraws, visit.step = 1, 0, ((word >> 8) & 1) * EVER_INFECTED
    return int64(node)


@tight_kernel
def bring_back(ledger: Ledger, work: Workspace, queue: Queue, kept: Floats) -> None:
    """The reverse of `put_away`. The nodes that have waits to draw come first among the touched."""
    status, busy, at = ledger.status[0], int64(kept[_BUSY]), _HEADER
    for number in range(busy):
        visit = ledger.visits[np.uint64(_put_back(work, ledger, kept[at], number))]
        visit.entered, visit.infected_at, visit.lives = kept[at + 1], kept[at + 2], kept[at + 3]
        at += 4
    work.progress[0].touched = busy + int64(kept[_IDLE])
    for number in range(busy, work.progress[0].touched):
        _put_back(work, ledger, kept[at], number)
        at += 1
    status.flagged, status.redraws = int64(kept[_FLAGGED]), busy
    for number in range(status.flagged):
        ledger.flagged[number] = node = int64(kept[at])
        for column in range(FIRST_FLAG, ledger.flags.shape[1]):
            ledger.flags[node, column] = kept[at + 1 + column - FIRST_FLAG]
        at += 1 + ledger.flags.shape[1] - FIRST_FLAG
    queue.cursor[0].tick = int64(status.now * queue.cursor[0].ticks_per_time)
    for _ in range(int64(kept[_EVENTS])):
        purpose, row, node = int64(kept[at + 1]), int64(kept[at + 2]), int64(kept[at + 3])
        push_event(queue, kept[at], purpose, row, node, int64(kept[at + 4]), int64(kept[at + 5]))
        at += _PER_EVENT


@tight_kernel
def go_on(
    ledger: Ledger,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    key: int,
    factor: float,
    until: float,
) -> None:
    """After `bring_back`, up to the next pause or for good, with this factor on transmission.

    The replicate's number still names what lasts, such as traits. `key` names all else.
    """
    status, progress, none = ledger.status[0], work.progress[0], int64(NOBODY)
    status.shift = progress.shift = key - progress.replicate
    status.interrupt, status.resumed, status.horizon = CARRY_ON, status.now, until
    for kind in range(len(setup.transitions)):
        work.keys[kind] = bits(setup.transitions[kind].key, key)
    for layer in range(len(ledger.scale)):
        ledger.scale[layer] *= factor / status.factor
        ledger.bound[layer] *= factor / status.factor
    status.factor = factor
    draw_outside_events(setup, work, queue, status.now)
    if until < math.inf:
        status.next_pause = until
        push_event(queue, just_after(until, PAUSE_RANK), int64(PAUSE), none, none, none, none)
    elif setup.settings[0].first_standstill:
        time = status.now + setup.settings[0].first_standstill
        push(queue, time, STANDSTILL, 0, none, 0, 0, 0)


@tight_kernel
def retire(ledger: Ledger, queue: Queue, row: int) -> None:
    """Ends an intervention for good. What it has set off, such as a test, takes its course."""
    own, none = ledger.rules[row], int64(NOBODY)
    own.phase, own.effects, own.due = OVER, 0, 0
    own.period += 1
    time = just_after(ledger.status[0].now, RULE_RANK)
    push_event(queue, time, int64(WATCH), none, none, none, none)


@tight_kernel
def follow(ledger: Ledger, queue: Queue, moves: Floats, until: float) -> None:
    """In place of `go_on`: nothing is drawn, and the rows of `moves` give time, node and target."""
    status, none = ledger.status[0], int64(NOBODY)
    status.interrupt, status.horizon, status.next_pause = CARRY_ON, -math.inf, until
    for at in range(len(moves)):
        push(queue, moves[at, 0], ENTER, int64(moves[at, 1]), none, int64(moves[at, 2]), 0, 0)
    push_event(queue, just_after(until, PAUSE_RANK), int64(PAUSE), none, none, none, none)
