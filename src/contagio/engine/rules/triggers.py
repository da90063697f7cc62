"""Opening and closing the rules' periods, and keeping the rates in step with what is in force."""

import math

import numpy as np

from contagio.base.arrays import Array
from contagio.base.draws import Key, bits, uniform
from contagio.base.kernels import inlined, int64, outlined, seldom
from contagio.engine.hazards import after_wait, just_after
from contagio.engine.layout import NOBODY
from contagio.engine.queue import Queue, push
from contagio.engine.rules.layout import ENDLESS, LOG_FULL, NEW_SETTING, Ledger, Rates, Rules
from contagio.engine.rules.records import (
    ACTIVE,
    CLOSE,
    DELAY,
    EVERY_DAY,
    FADE,
    FIRE,
    IDLE,
    MIDNIGHT,
    NONE,
    OPEN,
    OVER,
    PAUSE,
    PAUSE_RANK,
    PROTECT,
    PROTECT_RANK,
    ROUND,
    RULE_EVENT,
    RULE_RANK,
    SETTLE,
    SETTLE_RANK,
    WAITING,
)
from contagio.engine.rules.weekdays import is_on_day, next_change_of_day
from contagio.engine.scheduling import draw_from

# Below this share of its bound, a rate that is tried this often is cheaper to draw again.
_LEAST_SUCCESS, _MANY_ATTEMPTS = 1 / 16, 20


@outlined
def push_event(
    queue: Queue, time: float, purpose: int, row: int, node: int, ticket: int, lives: int
) -> None:
    push(queue, time, RULE_EVENT, node, row, purpose, ticket, lives)


@inlined
def schedule(
    settings: Array,
    queue: Queue,
    time: float,
    purpose: int,
    row: int,
    node: int,
    ticket: int,
    lives: int,
) -> None:
    if time < settings[0].until or purpose == PAUSE:
        fields = int64(purpose), int64(row), int64(node), int64(ticket), int64(lives)
        rank = PROTECT_RANK if purpose == PROTECT else PAUSE_RANK if purpose == PAUSE else RULE_RANK
        push_event(
            queue,
            just_after(time, rank),
            fields[0],
            fields[1],
            fields[2],
            fields[3],
            fields[4],
        )


@inlined
def ask_to_settle(settings: Array, status: Array, queue: Queue) -> None:
    """Conditions are judged, and actions taken, once all else at this moment has happened."""
    own = status[0]
    if not (own.settle_pending or own.settling) and own.now < settings[0].until:
        own.settle_pending, none = True, int64(NOBODY)
        push_event(queue, just_after(own.now, SETTLE_RANK), int64(SETTLE), none, none, none, none)


@inlined
def rule_key(rules: Rules, ledger: Ledger, row: int) -> Key:
    status = ledger.status[0]
    return bits(rules.table[np.uint64(row)].key, status.replicate + status.shift)


@inlined
def draw_wait(rules: Rules, row: int, which: int, key: Key) -> float:
    wait = rules.waits[np.uint64(row), which]
    time = draw_from(wait.family, wait.scale, wait.shape, bits(key, -2 - which))
    return float(np.ceil(time)) if rules.settings[0].stepped else time


@inlined
def is_open(ledger: Ledger, row: int) -> bool:
    own = ledger.rules[np.uint64(row)]
    is_begun = own.phase == WAITING or own.phase == ACTIVE
    return bool(is_begun and own.opens <= ledger.status[0].now < own.closes)


@inlined
def ticket_of(key: Key) -> int:
    """As much of a key as an event can carry."""
    return int64(key >> np.uint64(33))


@inlined
def takes_node(rules: Rules, ledger: Ledger, row: int, node: int, state: int) -> bool:
    """Whether this node, in this compartment, may set the rule off now."""
    rule = rules.table[row]
    return is_open(ledger, row) and (
        rule.filter == NONE
        or bool(
            rules.filters[rule.filter, node]
            and (rule.filter_states >> np.uint64(state)) & np.uint64(1)
        )
    )


@inlined
def fire_later(rules: Rules, ledger: Ledger, queue: Queue, row: int, node: int, key: Key) -> None:
    """With the rule's probability, and after its delay."""
    if uniform(key, 0) < rules.table[row].probability:
        time = after_wait(ledger.status[0].now, draw_wait(rules, row, DELAY, key))
        lives = ledger.visits[np.uint64(node)].lives
        schedule(rules.settings, queue, time, FIRE, row, node, ticket_of(key), lives)


@inlined
def holds(rules: Rules, ledger: Ledger, first: int, stop: int) -> bool:
    for at in range(first, stop):
        if not rules.conditions[at].above < ledger.watched[at] < rules.conditions[at].below:
            return False
    return bool(stop > first)


@outlined
def set_off(rules: Rules, ledger: Ledger, queue: Queue, row: int, time: float) -> None:
    seldom()
    rule, own = rules.table[row], ledger.rules[row]
    key = bits(bits(rule_key(rules, ledger, row), -2), own.period)
    delay = 0.0 if rule.by_node else draw_wait(rules, row, DELAY, key)
    last = rule.last_time if rule.when_end > rule.when else rule.last_time + delay
    own.opens, own.rounds = time + delay, 0
    if rule.period == 0 and not is_on_day(rules.settings, rule.days, own.opens):
        own.opens = next_change_of_day(rules.settings, rule.days, own.opens)
    own.closes, own.phase = (
        min(own.opens + rule.period, last),
        WAITING if own.opens < last else OVER,
    )
    if own.phase == WAITING:
        schedule(rules.settings, queue, own.opens, OPEN, row, NOBODY, own.period, 0)


@inlined
def close(rules: Rules, ledger: Ledger, row: int) -> None:
    rule, own = rules.table[row], ledger.rules[row]
    own.phase = IDLE if rule.when_end > rule.when and not rule.once else OVER
    own.period += 1
    own.effects = own.due = 0


@outlined
def keep_time(
    rules: Rules, ledger: Ledger, queue: Queue, purpose: int, row: int, period: int
) -> None:
    """A period opens, has a round, or closes; or a pulse fades, or a day off begins or ends."""
    seldom()
    rule, own = rules.table[row], ledger.rules[row]
    if period != own.period:
        return
    ask_to_settle(rules.settings, ledger.status, queue)
    if purpose == FADE:
        own.effects -= 1
        return
    if purpose == CLOSE or rule.period == 0:
        close(rules, ledger, row)
    elif purpose == OPEN:
        own.phase = ACTIVE
        schedule(rules.settings, queue, own.closes, CLOSE, row, NOBODY, period, 0)
    now = ledger.status[0].now
    if purpose in (OPEN, MIDNIGHT) and rule.days != EVERY_DAY and rule.period:
        midnight = next_change_of_day(rules.settings, rule.days, now)
        if midnight < own.closes:
            schedule(rules.settings, queue, midnight, MIDNIGHT, row, NOBODY, period, 0)
    if purpose == CLOSE or rule.by_node:
        return
    is_listed = is_on_day(rules.settings, rule.days, now)
    if not rule.every:
        # What fires only once in its period waits for the first of its days.
        own.due += is_listed and not own.rounds
        own.rounds += is_listed
    elif purpose != MIDNIGHT:
        own.due += is_listed
        own.rounds += 1
        following = own.opens + own.rounds * rule.every
        if following + 1e-9 * rule.every < min(own.closes, rules.settings[0].until):
            schedule(rules.settings, queue, following, ROUND, row, NOBODY, period, 0)


@inlined
def start_firing(rules: Rules, ledger: Ledger, row: int, node: int) -> None:
    status = ledger.status[0]
    status.firing, status.firing_node, status.stage = row, node, 0
    if status.now - status.moment > 1e-9 * status.now:
        status.moment, status.spins = status.now, 0
    status.spins += 1
    if status.spins > (1000 + 4 * rules.settings[0].nodes) * len(rules.table):
        status.interrupt = ENDLESS


@outlined
def settle(rules: Rules, rates: Rates, ledger: Ledger, queue: Queue, touched: int) -> None:
    """Start the first firing that is due, in the table's order. With none left, finish."""
    seldom()
    status = ledger.status[0]
    for row in range(len(rules.table)):
        rule, own = rules.table[row], ledger.rules[row]
        if own.phase == ACTIVE and holds(rules, ledger, rule.until, rule.until_end):
            close(rules, ledger, row)
        if own.due:
            own.due -= 1
            start_firing(rules, ledger, row, NOBODY)
            return
    for row in range(len(rules.table)):
        rule, own = rules.table[row], ledger.rules[row]
        if not holds(rules, ledger, rule.when, rule.when_end):
            own.armed = own.phase == IDLE
        elif own.armed and own.phase == IDLE and rule.at <= status.now:
            own.armed = False
            _note_flicker(rules, ledger, row)
            set_off(rules, ledger, queue, row, status.now)
        own.resting = rule.pulse == math.inf and not is_on_day(
            rules.settings, rule.days, status.now
        )
        is_begun = own.effects > 0 if rule.lasting else own.phase == ACTIVE
        log_period(ledger, row, is_begun and not own.resting)
    if _rescale(rules, ledger) | _choose_setting(rules, rates, ledger):
        status.redraws = touched
        status.all_redrawn += 1
    status.settling = False


@inlined
def _note_flicker(rules: Rules, ledger: Ledger, row: int) -> None:
    """A count that hovers about its limit starts a rule again, which is seldom what was meant."""
    rule, is_meant = rules.table[row], ledger.rules[row].period == 0
    for at in range(rule.when, rule.when_end):
        is_meant |= ledger.cleared[at]
        ledger.cleared[at] = False
    if not (is_meant or rule.until_end > rule.until):
        ledger.totals[ledger.status[0].run].flickered = row + 1


@inlined
def log_period(ledger: Ledger, row: int, in_force: bool) -> None:
    status, own = ledger.status[0], ledger.rules[row]
    if in_force and not own.in_force:
        own.in_force_since = status.now
    elif own.in_force and not in_force:
        period = ledger.periods[status.logged]
        period.replicate, period.rule = status.replicate, row
        period.start, period.end = own.in_force_since, status.now
        status.logged += 1
        if status.logged + 2 * len(ledger.rules) > len(ledger.periods):
            status.interrupt = LOG_FULL
    own.in_force = in_force


@inlined
def _rescale(rules: Rules, ledger: Ledger) -> bool:
    """Say whether a bound has changed."""
    changed = False
    for layer in range(len(ledger.scale)):
        scale, bound = ledger.status[0].factor, ledger.bound[layer]
        for row in range(len(rules.table)):
            scale *= ledger.called_factors[row, layer]
            own = ledger.rules[row]
            scale *= rules.factors[row, layer] if own.effects and not own.resting else 1.0
        ledger.scale[layer] = scale
        is_wasteful = (
            scale < _LEAST_SUCCESS * bound and bound * rules.settings[0].pace > _MANY_ATTEMPTS
        )
        if scale > bound or is_wasteful:
            ledger.bound[layer], changed = scale, True
    return changed


@inlined
def _choose_setting(rules: Rules, rates: Rates, ledger: Ledger) -> bool:
    """Each group of parameters follows the rule that set it last. Say whether any has changed."""
    status, changed = ledger.status[0], False
    for group in range(len(ledger.setters)):
        latest, setter = -math.inf, NONE
        for row in range(len(rules.table)):
            own = ledger.rules[row]
            if own.effects and not own.resting and rules.sets[row, group] and own.started > latest:
                latest, setter = own.started, row
        changed |= setter != ledger.setters[group]
        ledger.setters[group] = setter
    for setting in range(len(rates.setters) if changed else 0):
        is_same = True
        for group in range(len(ledger.setters)):
            is_same &= rates.setters[setting, group] == ledger.setters[group]
        if is_same:
            status.setting = setting
            return True
    status.interrupt = NEW_SETTING if changed else status.interrupt
    return bool(changed)
