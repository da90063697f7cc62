"""Vaccination: a dose, and the protection that it gives at once or after its onset."""

from contagio.base.arrays import Array
from contagio.base.draws import Key, bits, uniform
from contagio.base.kernels import inlined, int64, outlined, seldom
from contagio.engine.hazards import after_wait
from contagio.engine.layout import NOBODY, Workspace
from contagio.engine.queue import Queue
from contagio.engine.rules.choosing import choose
from contagio.engine.rules.flags import prefetch_flags, protect
from contagio.engine.rules.layout import NATURAL, Ledger, Rules
from contagio.engine.rules.moves import request_move
from contagio.engine.rules.records import EVERY_STATE, NONE, ONSET, OVER, PROTECT, VACCINEES
from contagio.engine.rules.triggers import close, draw_wait, schedule

_AHEAD = 16


@inlined
def _take_effect(
    rules: Rules, ledger: Ledger, states: Array, row: int, node: int, key: Key
) -> None:
    rule = rules.table[row]
    efficacy = rule.efficacy if rule.efficacies == NONE else rules.efficacies[rule.efficacies, node]
    if rule.leaky:
        protect(ledger, node, efficacy)
    elif states[node] == 0 and uniform(bits(key, -1), node) < efficacy:
        request_move(ledger, node, rule.to, NOBODY, NATURAL)


@outlined
def begin_protection(rules: Rules, ledger: Ledger, states: Array, row: int, node: int) -> None:
    seldom()
    status = ledger.status[0]
    _take_effect(
        rules,
        ledger,
        states,
        row,
        node,
        bits(rules.table[row].vaccine_key, status.replicate + status.shift),
    )
    status.released = status.requested


@inlined
def vaccinate(rules: Rules, ledger: Ledger, work: Workspace, queue: Queue, row: int) -> None:
    rule, own, status = rules.table[row], ledger.rules[row], ledger.status[0]
    key, totals = bits(rule.vaccine_key, status.replicate + status.shift), ledger.totals[status.run]
    choice, selection = rules.programmes.choices[row, VACCINEES], rules.selections[row, VACCINEES]
    order = bits(bits(key, -4), own.firings) if choice.is_current else key
    count = choose(rules, ledger, work, row, int64(VACCINEES), order, EVERY_STATE)
    for at in range(count):
        node = int64(ledger.chosen[at])
        prefetch_flags(ledger, ledger.chosen[min(at + _AHEAD, count - 1)])
        if rule.coverage < 1 and uniform(bits(key, -2), node) >= rule.coverage:
            continue
        totals.doses += 1
        if rule.has_onset:
            time = after_wait(status.now, draw_wait(rules, row, ONSET, bits(bits(key, -3), node)))
            totals.awaited_at_end += time >= rules.settings[0].until
            schedule(rules.settings, queue, time, PROTECT, row, node, 0, ledger.visits[node].lives)
        else:
            _take_effect(rules, ledger, work.state, row, node, key)
    is_done = own.firings == choice.rounds
    if not choice.is_current:
        is_done |= own.reached == selection.pool_size or not (selection.per_round or choice.rounds)
    if rule.only_vaccinates and is_done:
        close(rules, ledger, row)
        own.phase = OVER
