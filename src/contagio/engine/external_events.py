"""Events that come from outside the network: chosen nodes, imports and deaths."""

import math

from contagio.base.draws import below, bits, exponential, next_in_shuffle, undo_shuffle, uniform
from contagio.base.kernels import inlined, int64, outlined, seldom
from contagio.engine.deaths import draw_death, forget_deaths, strike_off_death
from contagio.engine.hazards import just_after
from contagio.engine.layout import (
    DEATH,
    ENTER,
    IMPORT,
    NOBODY,
    SELECT,
    STANDSTILL,
    VACCINATE,
    Setup,
    Workspace,
    changed_in_step,
)
from contagio.engine.queue import Queue, push, rewind
from contagio.engine.standstill import stop_at_standstill
from contagio.engine.start_times import start_of

# Before time 0, in this order. An ENTER or VACCINATE event has its compartment in `arc`.
IMMUNE_TIME, INDEX_TIME, RESTLESS_TIME = -3.0, -2.0, -1.0


@outlined
def _push(queue: Queue, time: float, kind: int, node: int, compartment: int) -> None:
    push(queue, time, kind, node, NOBODY, compartment, 0, 0)


@inlined
def draw_keys(setup: Setup, work: Workspace) -> None:
    for kind in range(len(setup.transitions)):
        work.keys[kind] = bits(setup.transitions[kind].key, work.progress[0].replicate)


@outlined
def begin_replicate(setup: Setup, work: Workspace, queue: Queue) -> None:
    seldom()
    progress = work.progress[0]
    progress.running = True
    rewind(queue)
    progress.last_import, progress.shift = 0.0, 0
    progress.started_at = start_of(setup.settings, setup.contacts.lap, progress.replicate)
    forget_deaths(work)
    draw_keys(setup, work)
    for at in range(len(setup.selections)):
        _push(queue, setup.selections[at].time, SELECT, at, 0)
    for node in setup.restless:
        _push(queue, RESTLESS_TIME, ENTER, int64(node), NOBODY)
    _next_import(setup, work, queue, 0)
    _next_death(setup, work, queue, 0)
    if setup.settings[0].first_standstill:
        _push(queue, setup.settings[0].first_standstill, STANDSTILL, 0, 0)


@outlined
def draw_outside_events(setup: Setup, work: Workspace, queue: Queue, now: float) -> None:
    """The next import and the next death, after a pause."""
    progress = work.progress[0]
    progress.last_import = progress.last_death = progress.last_foreseen = now
    progress.foreseen = -1
    _next_import(setup, work, queue, 0)
    _next_death(setup, work, queue, 0)


@inlined
def _next_import(setup: Setup, work: Workspace, queue: Queue, number: int) -> None:
    settings, progress = setup.settings[0], work.progress[0]
    if settings.import_rate:
        key = bits(bits(settings.import_key, progress.replicate + progress.shift), number)
        progress.last_import += exponential(key, 0) / settings.import_rate
        if progress.last_import < min(settings.until, settings.imports_until):
            _push(queue, progress.last_import, IMPORT, 0, number)


@inlined
def _next_death(setup: Setup, work: Workspace, queue: Queue, number: int) -> None:
    settings, progress = setup.settings[0], work.progress[0]
    if settings.death_rate:
        time, node = draw_death(setup, work, number, progress.last_death)
        progress.last_death = time
        if time < settings.until:
            # In steps a death comes first, so that its chance does not depend on the compartment.
            time = just_after(float(math.floor(time)), 2) if settings.stepped else time
            _push(queue, time, DEATH, node, number)


@inlined
def _is_open(setup: Setup, work: Workspace, node: int, now: float) -> bool:
    return bool(work.state[node] == 0 and not changed_in_step(setup, work, node, now))


@inlined
def _random_susceptible(setup: Setup, work: Workspace, number: int, now: float) -> int:
    progress = work.progress[0]
    key = bits(bits(setup.settings[0].import_key, progress.replicate + progress.shift), number)
    nodes = len(work.state)
    for attempt in range(1, 200):
        node = below(key, attempt, nodes)
        if _is_open(setup, work, node, now):
            return node
    chosen, seen = NOBODY, 0
    for node in range(nodes):
        if _is_open(setup, work, node, now):
            seen += 1
            chosen = node if below(key, 200 + seen, seen) == 0 else chosen
    return chosen


@inlined
def choose_nodes(setup: Setup, work: Workspace, which: int) -> int:
    """Lists in `work.chosen` those on whom a selection takes effect, and says how many."""
    selection = setup.selections[which]
    key = bits(selection.key, work.progress[0].replicate)
    chosen = at = listed = 0
    while chosen < selection.count and at < selection.pool_size:
        node = next_in_shuffle(
            key, at, selection.pool_size, selection.drawn, work.shuffled, work.swaps
        )
        at += 1
        node = setup.pools[selection.pool + node] if selection.pool >= 0 else node
        if selection.kind == ENTER and selection.drawn and work.state[node] != 0:
            continue
        chosen += 1
        if uniform(bits(key, -1), node) < selection.efficacy:
            work.chosen[listed] = node
            listed += 1
    undo_shuffle(at, work.shuffled, work.swaps)
    return listed


@outlined
def external_change(
    setup: Setup, work: Workspace, queue: Queue, kind: int, node: int, detail: int, now: float
) -> tuple[int, int]:
    """The node that changes, or nobody, and its new compartment."""
    seldom()
    if kind == ENTER:
        if detail == NOBODY:
            unmoved = work.state[node] == setup.start_state[node]
            return (node if unmoved else NOBODY), int(work.state[node])
        # An index case that is there already is restless, and enters once.
        return (NOBODY if work.state[node] == detail else node), detail
    if kind == VACCINATE:
        return (node if work.state[node] == 0 else NOBODY), detail
    if kind == IMPORT:
        _next_import(setup, work, queue, detail + 1)
        return _random_susceptible(setup, work, detail, now), setup.settings[0].index
    if kind == DEATH:
        strike_off_death(setup, work, node)
        _next_death(setup, work, queue, detail + 1)
        return (NOBODY if changed_in_step(setup, work, node, now) else node), 0
    if kind == STANDSTILL:
        if not stop_at_standstill(setup, work, queue):
            _push(queue, 2 * now, STANDSTILL, 0, 0)
        return NOBODY, 0
    selection = setup.selections[node]
    for chosen in work.chosen[: choose_nodes(setup, work, node)]:
        _push(queue, selection.time, int64(selection.kind), int64(chosen), int64(selection.target))
    return NOBODY, 0
