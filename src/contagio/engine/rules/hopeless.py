"""Dropping from a tick's events the attempts that a total isolation has already decided.

Each would fail and schedule nothing. They are dropped only now, and not when they are drawn, since
the order of events at one time depends on all that the queue has held.
"""

from collections.abc import Sequence

import numpy as np

from contagio.base.kernels import copy_record, outlined
from contagio.engine.layout import Setup
from contagio.engine.queue import Queue
from contagio.engine.rules.flags import prefetch_flags
from contagio.engine.rules.layout import FREE_FROM, Ledger


def can_drop_hopeless(setup: Setup, leaks: Sequence[Sequence[float]]) -> bool:
    """Not in steps, nor where a node may become susceptible again: there a link would try anew."""
    caused = setup.transitions[setup.transitions["by"] >= 0]
    is_final = caused["reachable"] == np.uint64(1) << caused["source"].astype(np.uint64)
    is_total = len(leaks) == 1 and not any(leaks[0])
    is_plain = not setup.settings["stepped"][0] and caused["is_transmission"].all()
    return bool(is_total and is_plain and is_final.all())


@outlined
def drop_hopeless(ledger: Ledger, queue: Queue) -> None:
    """Those with an end that is isolated for as long as the source transmits."""
    cursor, flags = queue.cursor[0], ledger.flags
    kept, events = cursor.head, queue.due[cursor.head : cursor.due]
    for event in events:
        prefetch_flags(ledger, event.node)
        prefetch_flags(ledger, max(event.source, 0))
    for event in events:
        # Other events look at node 0, since a branch would cost more.
        is_attempt = (event.kind >= 0) & (event.source >= 0)
        source, target = np.uint64(event.source * is_attempt), np.uint64(event.node * is_attempt)
        free_from = max(flags[source, FREE_FROM], flags[target, FREE_FROM])
        is_hopeless = is_attempt & (free_from >= ledger.visits[source].leaves)
        copy_record(event, queue.due[np.uint64(kept)])
        kept += 1 - is_hopeless
    cursor.pending -= cursor.due - kept
    cursor.due = kept
