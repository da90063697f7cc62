"""The lives that follow each other on a node: their deaths, and their doses.

Each is a function of the random keys, the node and the month of birth. So the census can count
them once, and the monthly loop need look at a node only when a carrier meets it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.draws import Key, bits, pair
from contagio.base.kernels import inlined, int64, outlined, tight_kernel
from contagio.models.ages import LIFESPAN
from contagio.processes.carriage.demography import GUIDE_BITS, Demography
from contagio.processes.carriage.programme import NEVER, Doses

# All are months. Up to `closed`, one carries or is protected. From `review` on, a dose may have
# been given that `closed` does not know of.
PERSON = np.dtype([("born", "i2"), ("dies", "i2"), ("closed", "i2"), ("review", "i2")])
BLOCK = 1024
# An index that is known not to be negative spares Numba's test for one that counts from the end.
unsigned = cast(Callable[[Any], int], np.uint32)


class Streams(NamedTuple):
    start: Key
    death: Key
    dose: Key
    contact: Key
    period: Key


@inlined
def high(word: Key) -> int:
    """31 random bits."""
    return int64(word >> np.uint64(33))


@inlined
def low(word: Key) -> int:
    """31 others."""
    return int64(word & np.uint64(2**31 - 1))


@inlined
def whole_months(durations: Floats, stretch: float, word: Key) -> int:
    """Rounded up or down at random, which keeps the mean."""
    months = durations[high(word) * len(durations) >> 31] * stretch
    return int(min(months + low(word) * 2.0**-31, NEVER))


@inlined
def _fate(key: Key, node: int, born: int) -> int:
    return high(bits(key, pair(node, born + LIFESPAN)))


@inlined
def death_month(survival: Array, key: Key, node: int, born: int) -> int:
    fate, row = _fate(key, node, born), survival[unsigned(min(born + LIFESPAN, len(survival) - 1))]
    lived, left = 0, len(row)
    if fate < row[unsigned(left - 1)]:
        return NEVER
    while left > 1:
        lived += (fate < row[unsigned(lived + (left >> 1))]) * (left >> 1)
        left -= left >> 1
    return max(born, 0) + lived + 1


@outlined
def renew(people: Array, survival: Array, key: Key, node: int, month: int) -> None:
    """Put the life of this month in the place of one that has ended."""
    while people[node].dies <= month:
        people[node].born = people[node].dies
        people[node].dies = death_month(survival, key, node, int64(people[node].born))
        people[node].closed, people[node].review = -1, 0


@inlined
def protection(doses: Doses, key: Key, node: int, born: int, month: int) -> tuple[int, int]:
    """The last month that the doses up to this one cover, and the month of the next dose."""
    last = -1
    for dose in range(doses.offsets[born + LIFESPAN], doses.offsets[born + LIFESPAN + 1]):
        when = int64(doses.months[dose])
        if when > month:
            return min(last, NEVER), when
        word = bits(key, pair(node, when))
        lasts = whole_months(doses.durations, doses.stretch[dose], bits(word, 0))
        last = max(last, (when + lasts) * (high(word) < doses.taken[dose]) - 1)
    return min(last, NEVER), NEVER


@tight_kernel
def take_census(
    demography: Demography,
    doses: Doses,
    carrying: Array,
    streams: Streams,
    people: Array,
    carriers: Ints,
    by_age: Ints,
    deaths: Ints,
    given: Ints,
    busy: Ints,
) -> int:
    """Draw the first lives. Count them by age, and all deaths and doses by month.

    Lists the first carriers, and returns their number.
    """
    count, until = 0, len(given) - 1
    for first in range(0, len(people), BLOCK):
        # Most neither die nor get a dose. Listing the others first spares a branch on each.
        listed = 0
        for at in range(min(BLOCK, len(people) - first)):
            node = int64(unsigned(first + at))
            word = bits(streams.start, node)
            age = int64(demography.guide[high(word) >> (31 - GUIDE_BITS)])
            while high(word) >= demography.ages[age]:
                age += 1
            by_age[age] += 1
            people[node].born, people[node].dies = -age, NEVER
            people[node].closed, people[node].review = -1, 0
            carriers[unsigned(count)] = busy[unsigned(listed)] = node
            count += low(word) < carrying[age]
            listed += (_fate(streams.death, node, -age) >= demography.lasting[age]) | doses.due[age]
        for at in range(listed):
            node = int64(busy[at])
            born = int64(people[node].born)
            people[node].dies = death_month(demography.survival, streams.death, node, born)
        for at in range(listed):
            node = int64(busy[at])
            born, dies = int64(people[node].born), int64(people[node].dies)
            while True:
                cohort = int64(unsigned(born + LIFESPAN))
                for dose in range(doses.offsets[cohort], doses.offsets[cohort + 1]):
                    when = int64(doses.months[dose])
                    drawn = high(bits(streams.dose, pair(node, when)))
                    given[when] += (drawn < doses.given[dose]) & (when < dies)
                if dies > until:
                    break
                deaths[dies, dies - 1 - born] += 1
                born, dies = dies, death_month(demography.survival, streams.death, node, dies)
    return count


@tight_kernel
def count_bands(by_age: Ints, deaths: Ints, edges: Ints, population: Ints) -> None:
    """Follow the cohorts through the months. `by_age` has room in front for the newborn."""
    for month in range(len(population)):
        newborn, dead = len(population) - 1 - month, 0
        if month:
            for age in range(LIFESPAN):
                by_age[newborn + 1 + age] -= deaths[month, age]
                dead += deaths[month, age]
            by_age[newborn] = dead
        for band in range(len(edges) - 1):
            alive = 0
            for age in range(edges[band], edges[band + 1]):
                alive += by_age[newborn + age]
            population[month, band] = alive


@tight_kernel
def mark_protected(
    people: Array, survival: Array, doses: Doses, streams: Streams, month: int, protected: Array
) -> None:
    for node in range(len(people)):
        renew(people, survival, streams.death, node, month)
        last, _ = protection(doses, streams.dose, node, int64(people[node].born), month)
        protected[node] = last >= month
