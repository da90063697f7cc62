"""Kauffman's NK landscapes. Fitness is a whole number, so that comparisons are exact."""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Ints
from contagio.base.kernels import inlined, int64, kernel

LARGEST_CONTRIBUTION = 2**31 - 1


class Landscape(NamedTuple):
    """Row b is about bit b of a solution, whose fitness is the sum of all bits' contributions."""

    inputs: Ints
    """The bits that the contribution depends on, in rising order. The bit itself is one."""
    contributions: Ints
    """For each setting of the inputs, read as a number with the first input as its highest bit."""


def draw_landscape(rng: np.random.Generator, bits: int, interactions: int) -> Landscape:
    order = rng.random((bits, bits))
    np.fill_diagonal(order, -1)
    inputs = np.sort(np.argsort(order)[:, : interactions + 1])
    shape = bits, 2 << interactions
    return Landscape(inputs, rng.integers(LARGEST_CONTRIBUTION, size=shape, dtype=np.int32))


@inlined
def fitness_of(inputs: Ints, contributions: Ints, solution: int) -> int:
    total = 0
    for bit in range(len(inputs)):
        setting = 0
        for at in range(inputs.shape[1]):
            setting = 2 * setting + (solution >> inputs[bit, at] & 1)
        total += int64(contributions[bit, setting])
    return total


def highest_fitness(landscape: Landscape) -> int:
    """Exact, by branch and bound."""
    inputs, contributions = landscape
    # Binary heaps: entry 1 is a bit's best contribution, and setting an input leads to a child.
    ceilings = np.concatenate([contributions, contributions], axis=1)
    width = contributions.shape[1]
    while width := width // 2:
        children = ceilings[:, 2 * width : 4 * width]
        ceilings[:, width : 2 * width] = np.maximum(children[:, ::2], children[:, 1::2])
    affected = np.zeros((len(inputs), len(inputs)), np.int64)
    affected[inputs, np.arange(len(inputs))[:, None]] = 1
    return _search(ceilings, affected, np.ones((len(inputs) + 1, len(inputs)), np.int64))


@kernel
def _search(ceilings: Ints, affected: Ints, entries: Ints) -> int:
    """Set the bits in turn, and go no deeper where the ceilings cannot beat the best so far."""
    bits = len(affected)
    best, depth, solution = 0, 0, 0
    while True:
        ceiling, value = 0, solution >> depth & 1
        for bit in range(bits):
            entry = entries[depth, bit]
            entry += affected[depth, bit] * (entry + value)
            entries[depth + 1, bit] = entry
            ceiling += int64(ceilings[bit, entry])
        if ceiling > best and depth < bits - 1:
            depth += 1
            continue
        best = max(best, ceiling)
        while solution >> depth & 1:
            solution ^= 1 << depth
            depth -= 1
            if depth < 0:
                return best
        solution |= 1 << depth
