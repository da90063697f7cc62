"""Tests: a sample shows the compartment at its moment, and a positive result may come later."""

from contagio.base.arrays import Array
from contagio.base.draws import Key, bits, pair, uniform
from contagio.base.kernels import inlined, int64, outlined, seldom
from contagio.engine.hazards import after_wait
from contagio.engine.queue import Queue
from contagio.engine.rules.layout import Ledger, Rules
from contagio.engine.rules.records import RESULT, RESULT_DELAY
from contagio.engine.rules.triggers import draw_wait, fire_later, rule_key, schedule, takes_node


@inlined
def take_samples(
    rules: Rules, ledger: Ledger, states: Array, queue: Queue, row: int, key: Key
) -> None:
    """Of those who were gathered, or else of everyone."""
    rule, own, status = rules.table[row], ledger.rules[row], ledger.status[0]
    totals, chances = ledger.totals[status.run], rules.programmes.positive_chances[row]
    attends, shows, waits = bits(key, -5), bits(key, -6), bits(key, -7)
    for at in range(own.found if rule.gathers else len(states)):
        node = int64(ledger.notes.reached[at]) if rule.gathers else at
        if not rule.gathers and rule.probability < 1 and uniform(attends, node) >= rule.probability:
            continue
        totals.tests += 1
        if uniform(shows, node) < chances[states[node]]:
            totals.positives += 1
            time = after_wait(status.now, draw_wait(rules, row, RESULT_DELAY, bits(waits, node)))
            totals.awaited_at_end += time >= rules.settings[0].until
            lives = ledger.visits[node].lives
            schedule(rules.settings, queue, time, RESULT, row, node, own.firings, lives)


@outlined
def report_positive(
    rules: Rules, ledger: Ledger, states: Array, queue: Queue, tester: int, node: int, firing: int
) -> None:
    """Set off the rules with `on_positive`. A follow-up test sets off no further test."""
    seldom()
    result = bits(rule_key(rules, ledger, tester), pair(node, firing))
    for row in range(len(rules.table)):
        rule = rules.table[row]
        is_endless = rule.tests and rules.table[tester].on_positive
        if (
            rule.on_positive
            and not is_endless
            and takes_node(rules, ledger, row, node, states[node])
        ):
            key = bits(bits(rule_key(rules, ledger, row), -1), int64(result))
            fire_later(rules, ledger, queue, row, node, key)
