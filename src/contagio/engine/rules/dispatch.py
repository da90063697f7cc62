"""Where the loop hands over to the interventions: at its start and end, and at moves and events."""

import math

import numpy as np

from contagio.base.draws import bits, undo_shuffle
from contagio.base.kernels import inlined, int64
from contagio.engine.hazards import just_after
from contagio.engine.layout import (
    NOBODY,
    Setup,
    Workspace,
)
from contagio.engine.queue import Queue
from contagio.engine.rules.doses import begin_protection
from contagio.engine.rules.ending import close_totals, has_ended
from contagio.engine.rules.layout import (
    PAUSED,
    PLACED,
    Ledger,
    Rates,
    Rules,
)
from contagio.engine.rules.links import Links
from contagio.engine.rules.records import (
    APPLY,
    CLOSE,
    DEPARTED,
    FADE,
    FIRE,
    IDLE,
    INFECTIONS_BIT,
    NONE,
    PAUSE,
    PROTECT,
    RESULT,
    SETTLE,
    TRACE,
    WATCH,
)
from contagio.engine.rules.testing import report_positive
from contagio.engine.rules.tracing import act_on_node
from contagio.engine.rules.transitions import (
    visit_name,
)
from contagio.engine.rules.triggers import (
    ask_to_settle,
    fire_later,
    keep_time,
    log_period,
    rule_key,
    schedule,
    set_off,
    start_firing,
    takes_node,
)
from contagio.engine.rules.weekdays import is_on_day


@inlined
def bit_of(word: np.uint64, position: int) -> int:
    return int64((word >> np.uint64(position)) & np.uint64(1))


@inlined
def begin_rules(rules: Rules, ledger: Ledger, setup: Setup, queue: Queue) -> None:
    if rules.settings[0].pauses:
        ledger.status[0].horizon = 0.0
        schedule(rules.settings, queue, 0.0, PAUSE, NOBODY, NOBODY, 0, 0)
    for at in range(len(rules.conditions)):
        ledger.watched[at] = 0
        for compartment in range(len(setup.compartments)):
            ledger.watched[at] += (
                bit_of(rules.conditions[at].counted, compartment) * ledger.counts[compartment]
            )
    for row in range(len(rules.table)):
        rule, own = rules.table[row], ledger.rules[row]
        own.phase, own.armed, own.day = IDLE, True, -1.0
        own.period = own.due = own.effects = own.firings = own.reached = 0
        ledger.status[0].stamp += 1
        own.run, own.resting = ledger.status[0].stamp, False
        for which in range(ledger.notes.asked.shape[1]):
            ledger.notes.asked[row, which] = 0
        if rule.when_end > rule.when:
            schedule(rules.settings, queue, rule.at, WATCH, row, NOBODY, 0, 0)
        else:
            set_off(rules, ledger, queue, row, rule.at)


@inlined
def end_rules(rules: Rules, ledger: Ledger) -> None:
    close_totals(rules, ledger)
    for row in range(len(rules.table)):
        log_period(ledger, row, False)
        line = rules.table[row].line
        if line != NONE:
            undo_shuffle(ledger.rules[row].reached, ledger.lines[line, 0], ledger.lines[line, 1])


@inlined
def watch_move(
    rules: Rules,
    ledger: Ledger,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    node: int,
    old: int,
    new: int,
    cause: int,
) -> None:
    """Keep the conditions' counts, and set off the rules that wait for this move."""
    status = ledger.status[0]
    now, is_infected = status.now, setup.compartments[np.uint64(new)].infected
    is_new_case = is_infected > setup.compartments[np.uint64(old)].infected
    live = rules.settings[0].live
    status.last_live = now if bit_of(live, old) | bit_of(live, new) else status.last_live
    for at in range(len(rules.conditions)):
        condition, before = rules.conditions[at], ledger.watched[at]
        after = before + bit_of(condition.counted, new) - bit_of(condition.counted, old)
        after += is_new_case * bit_of(condition.counted, INFECTIONS_BIT)
        ledger.watched[at] = after
        ledger.cleared[at] |= not condition.near_above < after < condition.near_below
        if (condition.above < before < condition.below) != (
            condition.above < after < condition.below
        ):
            ask_to_settle(rules.settings, ledger.status, queue)
    if not bit_of(rules.settings[0].watched, new):
        return
    is_case = is_new_case | (is_infected & (cause == PLACED))
    for row in range(len(rules.table)):
        rule = rules.table[row]
        if not bit_of(rule.entering, new) | (rule.on_infection & is_case):
            continue
        if takes_node(rules, ledger, row, node, new):
            visit = bits(
                bits(rule_key(rules, ledger, row), -1), visit_name(rules, ledger, work, node)
            )
            fire_later(rules, ledger, queue, row, node, bits(visit, new))


@inlined
def rule_event(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    links: Links,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    time: float,
    purpose: int,
    row: int,
    node: int,
    ticket: int,
    lives: int,
) -> None:
    status = ledger.status[0]
    # The event lies a few rounding errors after the moment that it is meant for.
    whole = np.floor(time) if rules.settings[0].stepped else 0.0
    status.now = whole if time <= just_after(whole, 4) else time
    if purpose == APPLY:
        status.released = status.requested
    elif purpose == PAUSE:
        status.now = status.next_pause
        if status.requested > status.released:
            status.released = status.requested
            schedule(rules.settings, queue, status.now, PAUSE, NOBODY, NOBODY, 0, 0)
        else:
            status.interrupt = PAUSED
    elif purpose == WATCH:
        ask_to_settle(rules.settings, ledger.status, queue)
    elif purpose == SETTLE:
        status.settling, status.settle_pending = True, False
    elif (
        rules.settings[0].until == math.inf
        and purpose not in (CLOSE, FADE, PROTECT)
        and has_ended(rules, ledger, setup)
    ):
        return
    elif purpose < FIRE:
        keep_time(rules, ledger, queue, purpose, row, ticket)
    elif purpose >= RESULT:
        if ledger.visits[np.uint64(node)].lives != lives:
            return
        if purpose == RESULT:
            report_positive(rules, ledger, work.state, queue, row, node, ticket)
        else:
            begin_protection(rules, ledger, work.state, row, node)
    else:
        rule, own = rules.table[np.uint64(row)], ledger.rules[np.uint64(row)]
        if purpose == FIRE and not is_on_day(rules.settings, rule.days, status.now):
            return
        if purpose == FIRE and rule.once and rule.when_end == rule.when:
            if own.rounds:
                return
            own.rounds = 1
        is_alive = purpose == TRACE or ledger.visits[np.uint64(node)].lives == lives
        status.last_action = status.now
        if is_alive and not (purpose == FIRE and rule.reaches):
            act_on_node(rules, rates, ledger, links, setup, queue, purpose, row, node, ticket)
        if purpose == FIRE and rule.acts_on_all:
            start_firing(rules, ledger, row, node if is_alive else DEPARTED)


def most_events_at_once(rules: Rules) -> int:
    """The most events that one firing schedules, beyond one for each of a node's links."""
    table = rules.table
    isolates = np.maximum(table["isolation"], table["quarantine"]) != NONE
    isolates_many = isolates & (table["reaches"] | ~table["by_node"])
    by_node = np.maximum(isolates_many, table["tests"].astype(int) + table["has_onset"])
    return 4 * len(table) + int(rules.settings["nodes"][0] * by_node.max(initial=0))
