"""When a run without `until` ends, so that doses, isolation and periods in force stop together.

It ends once the infection has died out for good, and the actions at set times have been taken.
"""

import math

import numpy as np

from contagio.base.kernels import inlined
from contagio.engine.hazards import SAME_MOMENT, just_after
from contagio.engine.layout import Setup
from contagio.engine.rules.layout import FREE_FROM, Ledger, Rules


@inlined
def has_ended(rules: Rules, ledger: Ledger, setup: Setup) -> bool:
    status, settings = ledger.status[0], setup.settings[0]
    for compartment in range(len(setup.compartments)):
        is_live = (rules.settings[0].live >> np.uint64(compartment)) & np.uint64(1)
        if is_live and ledger.counts[compartment]:
            return False
    awaited = max(status.last_live, settings.imports_until if settings.import_rate else 0.0)
    for row in range(len(rules.table)):
        rule, own = rules.table[row], ledger.rules[row]
        if rule.scheduled and rule.when_end > rule.when:
            awaited = max(awaited, rule.last_time)
        elif rule.scheduled:
            awaited = max(awaited, own.closes if rule.every or rule.by_node else own.opens)
    return bool(status.now > just_after(awaited, SAME_MOMENT))


@inlined
def close_totals(rules: Rules, ledger: Ledger) -> None:
    """Isolation was counted in advance, so what lies beyond the run's end is taken back."""
    status, until = ledger.status[0], rules.settings[0].until
    totals = ledger.totals[status.run]
    totals.ends = until if until < math.inf else max(status.last_live, status.last_action)
    for node in ledger.flagged[: status.flagged]:
        free_from = ledger.flags[node, FREE_FROM]
        if until < math.inf:
            totals.isolated_at_end += free_from > until
        elif free_from > totals.ends:
            totals.time_isolated += totals.ends - (free_from if free_from < math.inf else 0.0)
