"""Counter-based random numbers inside kernels: draw n of a stream is a hash of its key and n.

The hash is SplitMix64 (Steele, Lea and Flood 2014).
"""

import math

import numpy as np

from contagio.base.arrays import Ints
from contagio.base.kernels import inlined, int64, outlined
from contagio.base.vectors import Vector

Key = np.uint64
_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@inlined
def _scrambled(word: Key) -> Key:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inlined
def bits(key: Key, counter: int) -> Key:
    """64 random bits, which also serve as the key of a substream."""
    return _scrambled(key + np.uint64(counter + 1) * _STRIDE)


@inlined
def many_bits(key: Key, counters: Vector, offset: int) -> Vector:
    """`bits` for each of the counters plus the offset."""
    return _scrambled(key + np.uint64(offset + 1) * _STRIDE + counters * _STRIDE)


@inlined
def pair(low: int, high: int) -> int:
    """One counter from two of 31 bits."""
    return int64(low) | (int64(high) << 32)


@inlined
def uniform(key: Key, counter: int) -> float:
    """Strictly between 0 and 1."""
    return float(int64(bits(key, counter) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def as_bits(share: float) -> Key:
    """The value above which `bits` lies where `uniform` lies above this share."""
    return np.uint64(int64(min(share * 2.0**52, 2.0**52 - 1))) << np.uint64(12)


@inlined
def below(key: Key, counter: int, bound: int) -> int:
    return int(uniform(key, counter) * bound)


@inlined
def exponential(key: Key, counter: int) -> float:
    return -math.log(uniform(key, counter))


@inlined
def normal(key: Key, counter: int) -> float:
    """Uses draws `counter` and `counter + 1`."""
    return math.sqrt(2 * exponential(key, counter)) * math.cos(math.tau * uniform(key, counter + 1))


@outlined
def gamma(key: Key, shape: float) -> float:
    """Unit scale, by the method of Marsaglia and Tsang (2000). Uses the whole stream."""
    boost = 1.0
    if shape < 1:
        boost = uniform(key, 0) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    counter = 1
    while True:
        x = normal(key, counter)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and -exponential(key, counter + 2) < x * x / 2 + d * (1 - v + math.log(v)):
            return d * v * boost
        counter += 3


@inlined
def next_in_shuffle(key: Key, at: int, size: int, drawn: bool, moved: Ints, swaps: Ints) -> int:
    """Position `at` of a shuffle of `size` numbers, which needs only the positions before it.

    So a larger sample begins with a smaller one. Unless `drawn`, the numbers stay in order.
    `moved` starts as zeros, and holds numbers plus one where they have moved.
    """
    other = at + (below(key, at, size - at) if drawn else 0)
    number = (moved[other] or other + 1) - 1
    moved[other], swaps[at] = moved[at] or at + 1, other
    return int64(number)


@inlined
def undo_shuffle(length: int, moved: Ints, swaps: Ints) -> None:
    for at in range(length):
        moved[swaps[at]] = 0
