"""Choosing index adopters one at a time, each the node that then wins most over."""

import threading
from concurrent.futures import CancelledError

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.base.kernels import tight_kernel
from contagio.processes.cascades.rounds import (
    ADOPTER,
    Cascades,
    CascadeSetup,
    CascadeState,
    Log,
    copy_of,
    restore,
    spread,
)

CHOICE = np.dtype([("replicate", "i8"), ("choice", "i4"), ("node", "i4"), ("adopters", "i8")])
# Some hundredths of a second, after which Python can take an interrupt.
_CHANGES_PER_CALL = 2**20


def greedy_choices(
    cascades: Cascades, index: Ints, most: int, replicate: int, cancelled: threading.Event
) -> Array:
    """Ties go to the node with more links, and then to the first. Stops once all have adopted.

    One adopter can make another worth more, so no gain carries over from choice to choice.
    """
    cascades.run(index)
    setup, cascade, log = cascades.setup, copy_of(cascades.cascade), cascades.log
    saved, log = copy_of(cascade), Log(*(column.copy() for column in log))
    order = np.argsort(-np.diff(setup.offsets), kind="stable")
    adopters = int((cascade.states == ADOPTER).sum())
    rows: list[tuple[int, ...]] = []
    while len(rows) < most and adopters < len(order):
        gains, tried = np.where(cascade.states == ADOPTER, -1, 0), 0
        while tried < len(order):
            if cancelled.is_set():
                raise CancelledError
            tried = _try_each(setup, cascade, saved, log, order, gains, tried)
        best = order[[np.argmax(gains[order])]]
        restore(setup, saved, cascade, log, spread(setup, cascade, log, best, best[:0]))
        adopters += gains[best[0]]
        rows.append((replicate, len(rows) + 1, best[0], adopters))
    return np.array(rows, CHOICE)


@tight_kernel
def _try_each(
    setup: CascadeSetup,
    cascade: CascadeState,
    saved: CascadeState,
    log: Log,
    order: Ints,
    gains: Ints,
    tried: int,
) -> int:
    """Fill in gains for a while, and give how far it got. -1 marks those not worth a try."""
    changes = 0
    while tried < len(order) and changes < _CHANGES_PER_CALL:
        node = order[tried]
        if gains[node] == 0:
            logged = spread(setup, cascade, log, order[tried : tried + 1], order[:0])
            for entry in range(logged):
                if log.after[entry] == ADOPTER:
                    gains[node] += 1
                    # Whom this node wins over can win over no more than it does.
                    if gains[log.nodes[entry]] == 0:
                        gains[log.nodes[entry]] = -1
            restore(setup, cascade, saved, log, logged)
            changes += logged
        tried += 1
    return tried
