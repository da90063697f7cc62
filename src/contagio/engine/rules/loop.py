"""The event loop with rules. It emits the same stream of changes as the plain one.

An event only asks for a node's move. In steps, the moves wait for the step's end, so that the whole
step is decided from the state at its start; a node keeps the first that it is asked for.
"""

import math

import numpy as np

from contagio.base.arrays import Array
from contagio.base.draws import bits, pair, uniform
from contagio.base.kernels import (
    event_kernel,
    inlined,
    int64,
    outlined,
    seldom,
)
from contagio.engine.external_events import begin_replicate, external_change
from contagio.engine.hazards import just_after
from contagio.engine.layout import (
    DEATH,
    ENTER,
    EVER_INFECTED,
    IMPORT,
    KIND_MASK,
    LAYER_SHIFT,
    NOBODY,
    Setup,
    Workspace,
    changed_in_step,
)
from contagio.engine.loop import end_replicate, move_node
from contagio.engine.queue import Queue, has_room, pop, push
from contagio.engine.rules.actions import perform
from contagio.engine.rules.dispatch import begin_rules, bit_of, end_rules, rule_event, watch_move
from contagio.engine.rules.flags import clear_all, clear_for_newborn
from contagio.engine.rules.groups import attempt_groups, meet, prefetch_groups
from contagio.engine.rules.hopeless import drop_hopeless
from contagio.engine.rules.layout import (
    CARRY_ON,
    DIED,
    FORCED,
    NATURAL,
    PLACED,
    Ledger,
    Rates,
    Rules,
)
from contagio.engine.rules.links import NO_ARC, Links, restore_links, rewire
from contagio.engine.rules.moves import request_move
from contagio.engine.rules.prefetching import prefetch_coming
from contagio.engine.rules.records import (
    APPLY,
    APPLY_RANK,
    NONE,
    RULE_EVENT,
    RULE_RANK,
)
from contagio.engine.rules.responses import share_on_link
from contagio.engine.rules.routes import Routes
from contagio.engine.rules.transitions import (
    attempt_links,
    chance_of_success,
    draw_exit,
    draw_outcome,
    exit_version,
    in_layer,
    link_key,
)
from contagio.engine.rules.triggers import (
    push_event,
    settle,
)


@event_kernel
def advance_with_rules(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    links: Links,
    routes: Routes | None,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    changes: Array,
) -> int:
    """Like the plain `advance`. It also returns when `status.interrupt` asks for Python."""
    status, progress, written = ledger.status[0], work.progress[0], 0
    while written < len(changes) and status.interrupt == CARRY_ON and has_room(queue, status.burst):
        # Whose links are to be tried: all of them for each transition, or just one again.
        node, kind, arc, attempt, start = NOBODY, NONE, NO_ARC, 0, status.now
        keeps_exit, target, layer = False, NOBODY, np.uint64(0)
        if status.next_move < status.released:
            node = _make_move(rules, ledger, setup, work, queue, changes[np.uint64(written)])
            written += 1
        elif status.firing != NONE:
            perform(rules, rates, ledger, links, setup, work, queue)
        elif status.settling:
            settle(rules, rates, ledger, queue, progress.touched)
        elif status.restarts or status.redraws:
            keeps_exit = status.restarts > 0
            node = _next_to_redraw(ledger, setup, work)
        elif queue.cursor[0].pending:
            time, kind, target, node, arc, version, attempt = pop(queue)
            if routes is not None:
                prefetch_groups(routes, queue)
            if queue.cursor[0].head == 1 and rules.settings[0].drops_hopeless:
                drop_hopeless(ledger, queue)
            prefetch_coming(rules, ledger, links, setup, work, queue)
            if kind >= 0:
                kind, layer = kind & KIND_MASK, np.uint64(kind >> LAYER_SHIFT)
            start = math.inf
            if kind == RULE_EVENT:
                rule_event(
                    rules,
                    rates,
                    ledger,
                    links,
                    setup,
                    work,
                    queue,
                    time,
                    arc,
                    node,
                    target,
                    version,
                    attempt,
                )
            elif kind < 0:
                _external_event(rates, ledger, setup, work, queue, time, kind, target, arc)
            elif _is_current(ledger, work, target, node, version):
                start = _transition(
                    rules,
                    rates,
                    ledger,
                    links,
                    routes,
                    setup,
                    work,
                    queue,
                    time,
                    kind,
                    target,
                    node,
                    arc,
                    layer,
                    attempt,
                )
            node, attempt = node if start < math.inf else NOBODY, max(attempt + 1, -attempt)
        elif progress.running:
            _end(rules, ledger, links, setup, work, changes[np.uint64(written)])
            written += 1
        elif progress.replicate < progress.stop:
            _begin(rules, ledger, setup, work, queue)
        else:
            break
        if node != NOBODY:
            first, stop = kind, kind + 1
            if kind == NONE:
                ledger.visits[np.uint64(node)].version += 1
                if not keeps_exit:
                    draw_exit(rules, rates, ledger, setup, work, queue, node)
                row = setup.compartments[work.state[np.uint64(node)]]
                first, stop = row.causes, row.causes_end
            for cause in range(first, stop):
                if routes is not None and routes.table[cause].in_groups:
                    attempt_groups(
                        rules,
                        rates,
                        ledger,
                        routes,
                        setup,
                        work,
                        queue,
                        cause,
                        node,
                        arc,
                        attempt,
                        start,
                    )
                    continue
                attempt_links(
                    rules,
                    rates,
                    ledger,
                    links,
                    routes,
                    setup,
                    work,
                    queue,
                    cause,
                    node,
                    (arc, target, layer),
                    attempt,
                    start,
                )
    return written


@inlined
def _is_current(ledger: Ledger, work: Workspace, node: int, source: int, version: int) -> bool:
    of_links = ledger.visits[np.uint64(max(source, 0))].version
    of_exit = exit_version(ledger, work, node)
    return bool(version == (of_exit if source == NOBODY else of_links))


@inlined
def _make_move(
    rules: Rules, ledger: Ledger, setup: Setup, work: Workspace, queue: Queue, change: Array
) -> int:
    status = ledger.status[0]
    move, now = ledger.moves[np.uint64(status.next_move)], status.now
    node, new, cause = int64(move.node), int64(move.new), move.cause
    status.next_move += 1
    if status.next_move == status.requested:
        status.next_move = status.released = status.requested = 0
    visit, old = ledger.visits[np.uint64(node)], int64(work.state[np.uint64(node)])
    change["time"], change["node"], change["source"] = now, node, move.source
    change["old"], change["new"] = old, new
    change["first_infection"] = move_node(setup, work, node, new, now, cause == PLACED)
    is_infected = setup.compartments[np.uint64(new)].infected
    is_new_case = is_infected > setup.compartments[np.uint64(old)].infected
    visit.entered, visit.redraws = now, 0
    visit.infected_at = now if is_new_case else visit.infected_at
    visit.laps += cause == FORCED
    if cause == DIED:
        visit.lives += 1
        clear_for_newborn(ledger, node, rules.settings[0].until)
    ledger.counts[np.uint64(old)] -= 1
    ledger.counts[np.uint64(new)] += 1
    ledger.counts[np.uint64(len(ledger.counts) - 1)] += is_new_case
    watch_move(rules, ledger, setup, work, queue, node, old, new, cause)
    return node


@inlined
def _next_to_redraw(ledger: Ledger, setup: Setup, work: Workspace) -> int:
    """Nobody, if that node has nothing to draw. After a rewiring, only links need it."""
    status = ledger.status[0]
    if status.restarts:
        status.restarts -= 1
        node = int64(ledger.restarts[status.restarts])
        row = setup.compartments[work.state[node]]
        has_draws = row.causes_end > row.causes
    else:
        status.redraws -= 1
        node = int64(work.touched[status.redraws])
        row = setup.compartments[work.state[node]]
        has_draws = row.causes_end > row.exits
    if not has_draws:
        return NOBODY
    ledger.visits[np.uint64(node)].redraws += 1
    return node


@inlined
def _ask(
    ledger: Ledger,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    node: int,
    new: int,
    source: int,
    cause: int,
    now: float,
) -> None:
    status = ledger.status[0]
    request_move(ledger, node, new, source, cause)
    if cause == PLACED or not setup.settings[0].stepped:
        status.now, status.released = now, status.requested
        return
    record, none = work.nodes[np.uint64(node)], int64(NOBODY)
    record.step = record.step & EVER_INFECTED | int64(now) & (EVER_INFECTED - 1)
    if status.requested == 1:
        push_event(queue, just_after(now, APPLY_RANK), int64(APPLY), none, none, none, none)


@outlined
def _external_event(
    rates: Rates,
    ledger: Ledger,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    time: float,
    kind: int,
    node: int,
    detail: int,
) -> None:
    seldom()
    settings, status = setup.settings[0], ledger.status[0]
    now = max(np.ceil(time) if settings.stepped else time, 0.0)
    node, new = external_change(setup, work, queue, kind, node, detail, now)
    if kind == IMPORT:
        key = bits(bits(settings.import_key, status.replicate + status.shift), detail)
        node = node if uniform(key, -1) < rates.import_shares[status.setting] else NOBODY
    if node != NOBODY:
        cause = PLACED if kind == ENTER else DIED if kind == DEATH else NATURAL
        _ask(ledger, setup, work, queue, node, new, int64(NOBODY), cause, now)


@inlined
def _transition(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    links: Links,
    routes: Routes | None,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    time: float,
    kind: int,
    node: int,
    source: int,
    arc: int,
    layer: np.uint64,
    attempt: int,
) -> float:
    """Returns the time from which its link tries again, which is infinite if it does not."""
    transition, state = setup.transitions[np.uint64(kind)], int64(work.state[np.uint64(node)])
    now = np.ceil(time) if setup.settings[0].stepped else time
    if routes is not None and routes.table[np.uint64(kind)].in_groups:
        meeting = int64(kind), int64(source), int64(node), int64(arc), time
        succeeds, again = meet(rules, rates, ledger, routes, setup, work, meeting, attempt)
        if succeeds:
            state = draw_outcome(rules, rates, ledger, setup, work, kind, node)
            _ask(ledger, setup, work, queue, node, state, source, int64(NATURAL), now)
        return again
    is_claimed = False
    if attempt < 0:
        now, is_due = np.floor(time) if setup.settings[0].stepped else time, False
    else:
        is_claimed = changed_in_step(setup, work, node, now) and not transition.rewires
        is_due = state == transition.source and not is_claimed
    if not (is_due or is_claimed) and setup.compartments[np.uint64(state)].sheltered:
        now = max(now, work.nodes[np.uint64(node)].leaves)
    if is_due and source != NOBODY:
        name = pair(arc, -1 - attempt)
        if transition.rewires:
            key = bits(link_key(rules, ledger, work, kind, source), name)
            return (
                math.inf
                if _rewire(rules, ledger, links, work, time, node, source, arc, key)
                else now
            )
        chance, again = chance_of_success(
            rules, rates, ledger, setup, kind, source, node, layer, time
        )
        if routes is not None and chance:
            key = bits(link_key(rules, ledger, work, kind, source), name)
            tried = int64(kind), int64(source), int64(node), layer, time
            share, is_shut = share_on_link(rules, ledger, routes, setup, work, tried, key)
            chance, again = chance * share, now if is_shut else again
        if chance == 0 or (
            chance < 1 and uniform(link_key(rules, ledger, work, kind, source), name) >= chance
        ):
            return again if again < work.nodes[np.uint64(source)].leaves else math.inf
    if is_due:
        state = draw_outcome(rules, rates, ledger, setup, work, kind, node)
        _ask(ledger, setup, work, queue, node, state, source, int64(NATURAL), now)
    if source == NOBODY or not bit_of(transition.reachable, state):
        return math.inf
    if is_claimed or (is_due and setup.compartments[np.uint64(state)].sheltered):
        # Once the node has moved, the link can skip the time for which it is sheltered. An event
        # with a negative attempt comes back for that alone.
        version = ledger.visits[np.uint64(source)].version
        push(
            queue,
            just_after(now, RULE_RANK),
            in_layer(kind, layer),
            node,
            source,
            arc,
            version,
            -1 - attempt,
        )
        return math.inf
    return now


@inlined
def _rewire(
    rules: Rules,
    ledger: Ledger,
    links: Links,
    work: Workspace,
    time: float,
    node: int,
    dropped: int,
    arc: int,
    key: np.uint64,
) -> bool:
    """Even in steps, a link moves at once. All three nodes then try their links anew."""
    partner = rewire(links, work.state, rules.settings[0].partners, dropped, arc, key)
    if partner == NOBODY:
        return False
    status = ledger.status[0]
    ledger.totals[status.run].rewirings += 1
    ledger.restarts[0], ledger.restarts[1], ledger.restarts[2] = node, dropped, partner
    status.now, status.restarts = time, 3
    status.burst = max(
        status.burst, len(work.keys) * links.lists[partner].length + len(rules.table) + 4
    )
    return True


@outlined
def _begin(rules: Rules, ledger: Ledger, setup: Setup, work: Workspace, queue: Queue) -> None:
    seldom()
    status = ledger.status[0]
    begin_replicate(setup, work, queue)
    status.replicate, status.now, status.moment = work.progress[0].replicate, 0.0, 0.0
    status.setting = status.spins = status.shift = 0
    status.horizon, status.next_pause, status.resumed, status.factor = math.inf, 0.0, 0.0, 1.0
    status.last_live = status.last_action = 0.0
    for group in range(len(ledger.setters)):
        ledger.setters[group] = NONE
    for at in range(len(ledger.counts)):
        ledger.counts[at] = rules.start_counts[at]
    for layer in range(len(ledger.scale)):
        ledger.scale[layer] = ledger.bound[layer] = 1.0
        for row in range(len(rules.table)):
            ledger.called_factors[row, layer] = 1.0
    begin_rules(rules, ledger, setup, queue)


@outlined
def _end(
    rules: Rules, ledger: Ledger, links: Links, setup: Setup, work: Workspace, change: Array
) -> None:
    seldom()
    status = ledger.status[0]
    status.now = rules.settings[0].until
    end_rules(rules, ledger)
    # Memory is cleared many times faster in order.
    if work.progress[0].touched + status.flagged > len(work.state) // 4:
        for node in range(len(work.state)):
            work.state[node] = setup.start_state[node]
        flags = ledger.flags.flat
        for at in range(ledger.flags.size):
            flags[at] = 0
        work.progress[0].touched = status.flagged = 0
    for node in work.touched[: work.progress[0].touched]:
        visit = ledger.visits[np.uint64(node)]
        visit.infected_at, visit.laps, visit.lives = 0.0, 0, 0
    clear_all(ledger)
    restore_links(links, status.run, ledger.totals[status.run].rewirings > 0)
    end_replicate(setup, work, change)
    status.run += 1
