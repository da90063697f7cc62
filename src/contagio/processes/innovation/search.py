"""One run: nodes copy better neighbours, or else try a change of their own."""

import threading
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.draws import Key, below, pair
from contagio.base.kernels import inlined, tight_kernel
from contagio.processes.innovation.landscape import Landscape, fitness_of

# Work between two looks at whether the run was cancelled.
_ARCS_PER_CALL = 50_000_000


class Search(NamedTuple):
    fitness: Ints
    """Each node's, at the end."""
    curve: Floats
    """For each step from 0: the mean performance, and the number of different solutions."""
    settled: bool


class Searcher:
    """Runs on one network, one after another. Row i of the network is whom node i sees."""

    def __init__(
        self, offsets: Ints, neighbours: Ints, bits: int, max_duration: int, *, to_peak: bool
    ) -> None:
        self._rows, self._to_peak = (offsets, neighbours), to_peak
        self._held = np.zeros(1 << bits, np.bool_)
        self._curve = np.empty((max_duration + 1, 2))

    def run(
        self, landscape: Landscape, highest: int, starts: Ints, key: Key, cancelled: threading.Event
    ) -> Search:
        solutions, fitness = np.empty((2, 2, len(starts)), np.int64)
        solutions[0] = starts
        stride = max(_ARCS_PER_CALL // (len(self._rows[1]) + 100 * len(starts)), 1)
        for first in range(0, len(self._curve), stride):
            curve = self._curve[: first + stride]
            arrays = *self._rows, *landscape, solutions, fitness, self._held, curve
            last = _advance(*arrays, highest, key, first, self._to_peak)
            if last >= 0 or cancelled.is_set():
                break
        end = last if last >= 0 else len(curve) - 1
        return Search(fitness[end % 2], curve[: end + 1].copy(), last >= 0)


@inlined
def _performance(fitness: int, highest: int) -> float:
    return (fitness / highest) ** 8


@inlined
def _is_peak(inputs: Ints, contributions: Ints, solution: int, fitness: int) -> bool:
    for bit in range(len(inputs)):
        if fitness_of(inputs, contributions, solution ^ 1 << bit) > fitness:
            return False
    return True


@tight_kernel
def _advance(
    offsets: Ints,
    neighbours: Ints,
    inputs: Ints,
    contributions: Ints,
    solutions: Ints,
    fitness: Ints,
    held: Array,
    curve: Floats,
    highest: int,
    key: Key,
    first: int,
    to_peak: bool,
) -> int:
    """Fill the curve from step `first`. Gives the step at which the run is settled, or else -1.

    The state at a step is in the row of `solutions` and `fitness` that has the step's parity.
    """
    nodes = len(offsets) - 1
    if first == 0:
        for node in range(nodes):
            fitness[0, node] = fitness_of(inputs, contributions, solutions[0, node])
    for step in range(first, len(curve)):
        now, then = step & 1, 1 - (step & 1)
        total, different, settled = 0.0, 0, True
        for node in range(nodes):
            total += _performance(fitness[now, node], highest)
            different += not held[solutions[now, node]]
            held[solutions[now, node]] = True
            solution, best = solutions[now, node], fitness[now, node]
            for arc in range(offsets[node], offsets[node + 1]):
                if fitness[now, neighbours[arc]] > best:
                    solution, best = solutions[now, neighbours[arc]], fitness[now, neighbours[arc]]
            if best > fitness[now, node]:
                settled = False
            else:
                trial = solution ^ 1 << below(key, pair(node, step), len(inputs))
                reached = fitness_of(inputs, contributions, trial)
                if reached > best:
                    solution, best = trial, reached
            solutions[then, node], fitness[then, node] = solution, best
        curve[step, 0], curve[step, 1] = total / nodes, different
        for node in range(nodes):
            if settled and to_peak and held[solutions[now, node]]:
                settled = _is_peak(inputs, contributions, solutions[now, node], fitness[now, node])
            held[solutions[now, node]] = False
        if settled:
            return step
    return -1
