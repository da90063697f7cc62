"""Isolation and leaky protection: flags beside the compartment, which thin a link's attempts."""

import math

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.kernels import inlined, prefetch, tight_kernel
from contagio.engine.rules.layout import FIRST_FLAG, FREE_FROM, PROTECTION, Ledger

# In FREE_FROM: the node is in `flagged`, and has not been isolated.
_LISTED = -1.0


@inlined
def prefetch_flags(ledger: Ledger, node: int) -> None:
    """With them comes the node's visit."""
    width = ledger.flags.shape[1]
    prefetch(ledger.flags, node * width)
    if width > FREE_FROM + 1:
        prefetch(ledger.flags, node * width + width - 1)


@inlined
def _expiry_column(flags: Floats, kind: int) -> np.uint64:
    return np.uint64(len(flags) - 1 - kind)


@inlined
def _note_flagged(ledger: Ledger, node: int) -> None:
    flags = ledger.flags[np.uint64(node)]
    status, is_new = ledger.status[0], flags[FREE_FROM] == 0
    ledger.flagged[np.uint64(status.flagged)] = node
    status.flagged += is_new
    flags[FREE_FROM] += _LISTED * is_new


@inlined
def isolate(ledger: Ledger, node: int, kind: int, duration: float, until: float) -> None:
    _note_flagged(ledger, node)
    flags, status = ledger.flags[np.uint64(node)], ledger.status[0]
    expiry = status.now + duration
    if duration:
        begins, ends = max(status.now, flags[FREE_FROM]), min(expiry, until)
        added = max(ends - begins, 0.0)
        if ends == math.inf:
            # An endless isolation has its end added when the run is over.
            added = -begins if begins < ends else 0.0
        ledger.totals[np.uint64(status.run)].time_isolated += added
        flags[FREE_FROM] = max(flags[FREE_FROM], expiry)
        own = _expiry_column(flags, kind)
        flags[own] = max(flags[own], expiry)


@tight_kernel
def isolate_all(ledger: Ledger, nodes: Ints, kind: int, duration: float, until: float) -> None:
    for node in nodes:
        isolate(ledger, node, kind, duration, until)
    ledger.totals[ledger.status[0].run].isolations += len(nodes)


@inlined
def protect(ledger: Ledger, node: int, efficacy: float) -> None:
    _note_flagged(ledger, node)
    flags = ledger.flags[np.uint64(node)]
    flags[PROTECTION] = 1 - (1 - flags[PROTECTION]) * (1 - efficacy)


@inlined
def clear_for_newborn(ledger: Ledger, node: int, until: float) -> None:
    flags, status = ledger.flags[np.uint64(node)], ledger.status[0]
    if flags[FREE_FROM] != 0:
        unserved = max(min(flags[FREE_FROM], until) - status.now, 0.0)
        ledger.totals[status.run].time_isolated -= unserved
        for column in range(FIRST_FLAG, len(flags)):
            flags[column] = 0
        flags[FREE_FROM] = _LISTED


@inlined
def clear_all(ledger: Ledger) -> None:
    status = ledger.status[0]
    for at in range(status.flagged):
        for column in range(FIRST_FLAG, ledger.flags.shape[1]):
            ledger.flags[ledger.flagged[at], column] = 0
    status.flagged = 0


@inlined
def leak_of(flags: Floats, leaks: Floats, layer: np.uint64, time: float) -> tuple[float, float]:
    leak, closed_until = 1.0, 0.0
    for kind in range(len(leaks)):
        expiry = flags[_expiry_column(flags, kind)]
        own = leaks[np.uint64(kind), layer] if time <= expiry else 1.0
        leak, closed_until = min(leak, own), max(closed_until, expiry if own == 0 else 0.0)
    return leak, closed_until


@inlined
def is_shut_until(ledger: Ledger, leaks: Floats, node: int, layer: np.uint64, time: float) -> bool:
    """Whether its links in this layer are sure not to transmit from now to then."""
    return leak_of(ledger.flags[np.uint64(node)], leaks, layer, time)[0] == 0


@inlined
def openness(
    ledger: Ledger, leaks: Floats, source: int, target: int, layer: np.uint64, time: float
) -> tuple[float, float]:
    """The share of its rate that the flags leave a link, and until when they close it wholly."""
    if not ledger.status[0].flagged:
        return 1.0, 0.0
    receiving = ledger.flags[np.uint64(target)]
    if receiving[PROTECTION] == 1:
        return 0.0, math.inf
    out, one_end = leak_of(ledger.flags[np.uint64(source)], leaks, layer, time)
    into, other_end = leak_of(receiving, leaks, layer, time)
    return out * into * (1 - receiving[PROTECTION]), max(one_end, other_end)
