"""Replicates on threads."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from contagio.base.arrays import Array
from contagio.base.options import Count, Options, Whole

Batch = dict[str, Array]
Runner = Callable[[range, threading.Event], Batch]
_BLOCKS_PER_THREAD = 16


class Call(Options):
    """What a call from Python takes beside the keys of a study."""

    seed: Whole
    threads: Count


def join(batches: Iterable[Batch]) -> Batch:
    batches = list(batches)
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


def run_on_threads(new_runner: Callable[[], Runner], replicates: range, threads: int) -> Batch:
    """Each thread makes one runner and takes blocks of replicates, which are joined in order.

    A runner should return soon after the event is set.
    """
    cancelled, own = threading.Event(), threading.local()
    if threads == 1 or len(replicates) == 1:
        return new_runner()(replicates, cancelled)

    def run(block: range) -> Batch:
        if not hasattr(own, "runner"):
            own.runner = new_runner()
        runner: Runner = own.runner
        return runner(block, cancelled)

    size = -(-len(replicates) // (threads * _BLOCKS_PER_THREAD))
    blocks = [replicates[start : start + size] for start in range(0, len(replicates), size)]
    pool = ThreadPoolExecutor(min(threads, len(blocks)))
    try:
        return join(pool.map(run, blocks))
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)
