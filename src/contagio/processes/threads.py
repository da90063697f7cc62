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


def join_in_place(batches: list[Batch], names: Iterable[str]) -> Batch:
    """Each batch is left with views of the joined arrays, so that nothing is in memory twice."""
    joined = {name: batches[0][name] for name in names}
    for name in joined if len(batches) > 1 else ():
        kind = np.result_type(*{batch[name].dtype for batch in batches})
        length, start = sum(len(batch[name]) for batch in batches), 0
        joined[name] = np.empty((length, *joined[name].shape[1:]), kind)
        for batch in batches:
            view = joined[name][start : start + len(batch[name])]
            view[...] = batch[name]
            batch[name], start = view, start + len(view)
    return joined


def run_on_threads(
    new_runner: Callable[[], Runner], replicates: range, threads: int, at_once: int = 1
) -> Batch:
    """Each thread makes one runner and takes blocks of replicates, which are joined in order.

    Blocks part at multiples of `at_once`. A runner should return soon after the event is set.
    """
    cancelled, own = threading.Event(), threading.local()
    if threads == 1 or len(replicates) == 1:
        return new_runner()(replicates, cancelled)

    def run(block: range) -> Batch:
        if not hasattr(own, "runner"):
            own.runner = new_runner()
        runner: Runner = own.runner
        return runner(block, cancelled)

    size = at_once * -(-len(replicates) // (threads * _BLOCKS_PER_THREAD * at_once))
    starts = range(-(replicates.start % at_once), len(replicates), size)
    blocks = [replicates[max(start, 0) : start + size] for start in starts]
    pool = ThreadPoolExecutor(min(threads, len(blocks)))
    try:
        batches = list(pool.map(run, blocks))
        return join_in_place(batches, batches[0])
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)
