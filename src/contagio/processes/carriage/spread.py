"""The monthly loop, which visits only carriers and the links that may transmit.

A carrier makes a Poisson number of attempts, each on a random link, at the highest hazard of its
age group; those on other groups are thinned. That makes links transmit independently, each with
exactly its chance. The draws are named by the carrier and the month, and a higher hazard keeps
the attempts of a lower one.
"""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.draws import bits, pair
from contagio.base.kernels import inlined, int64, lowest_bit, prefetch, tight_kernel
from contagio.processes.carriage.lives import (
    Streams,
    high,
    low,
    protection,
    renew,
    unsigned,
    whole_months,
)
from contagio.processes.carriage.mixing import SURE_ATTEMPTS
from contagio.processes.carriage.programme import NEVER, Doses

# So many carriers, or attempts, go through each stage together, so that their reads overlap.
POOL = 512
SLICE = np.dtype(
    [("word", "u8"), ("first", "u4"), ("links", "u4"), ("group", "u4"), ("start", "u4")]
)
ATTEMPT = np.dtype([("target", "u4"), ("chance", "u4"), ("group", "u8")])
_AHEAD = 24


class CarriageSetup(NamedTuple):
    offsets: Ints
    neighbours: Ints
    group_of: Ints
    """By age, as is `band_of`."""
    band_of: Ints
    attempts: Array
    thinning: Array
    periods: Floats
    survival: Array


class Pool(NamedTuple):
    slices: Array
    """A carrier's links, or some of a hub's, with the position of their first attempt."""
    owners: Ints
    """Each attempt's slice."""
    attempts: Array


class State(NamedTuple):
    people: Array
    carrying: Array
    """A bit for each node."""
    sources: Ints
    """This month's carriers."""
    carriers: Ints
    """By month and band."""
    infections: Ints


@inlined
def _infect(setup: CarriageSetup, state: State, streams: Streams, node: int, month: int) -> bool:
    months = int64(setup.periods[0])
    if len(setup.periods) > 1 or months != setup.periods[0]:
        months = whole_months(setup.periods, 1.0, bits(streams.period, pair(node, month)))
    state.people[node].closed = min(month + months, NEVER)
    state.carrying[node >> 6] |= np.uint64(months > 0) << np.uint64(node & 63)
    return months > 0


@inlined
def _gather(setup: CarriageSetup, state: State, month: int) -> int:
    """Count the carriers that the month before left, and list those that live to transmit."""
    people, sources, listed, count = state.people, state.sources, 0, 0
    ended, counts = month == len(state.infections), state.carriers[month - 1]
    for at in range(len(state.carrying)):
        word = state.carrying[at]
        while word:
            sources[unsigned(listed)] = 64 * at + lowest_bit(word)
            listed += 1
            word &= word - np.uint64(1)
    for at in range(listed):
        prefetch(people, sources[unsigned(min(at + _AHEAD, listed - 1))])
        node = int64(sources[at])
        prefetch(setup.offsets, node)
        person = people[node]
        counts[setup.band_of[unsigned(month - 1 - person.born)]] += 1
        lives = person.dies > month
        stays = (lives & (person.closed > month)) | ended
        state.carrying[node >> 6] ^= np.uint64(not stays) << np.uint64(node & 63)
        sources[unsigned(count)] = node
        count += lives
    return 0 if ended else count


@inlined
def _count_attempts(chances: Array, drawn: int, owners: Ints, size: int, owner: int) -> int:
    """Add a slice's attempts after the `size` that there are. The first few take no branch."""
    count = 0
    for at in range(SURE_ATTEMPTS):
        count += drawn >= chances[at]
        owners[unsigned(size + at)] = owner
    while drawn >= chances[unsigned(count)]:
        owners[unsigned(size + count)] = owner
        count += 1
    return count


@inlined
def _choose_targets(setup: CarriageSetup, people: Array, pool: Pool, size: int) -> None:
    for at in range(size):
        attempt, own = pool.attempts[at], pool.slices[pool.owners[at]]
        word = bits(own.word, at - int64(own.start))
        attempt.target = arc = int64(own.first) + (low(word) * int64(own.links) >> 31)
        attempt.chance, attempt.group = high(word), own.group
        prefetch(setup.neighbours, arc)
    for at in range(size):
        attempt = pool.attempts[at]
        attempt.target = setup.neighbours[attempt.target]
        prefetch(people, attempt.target)


@inlined
def _meet(
    setup: CarriageSetup,
    doses: Doses,
    state: State,
    pool: Pool,
    streams: Streams,
    size: int,
    month: int,
) -> None:
    people, reached, infections = state.people, 0, 0
    for at in range(size):
        attempt = pool.attempts[at]
        node = int64(attempt.target)
        person = people[node]
        if person.dies <= month:
            renew(people, setup.survival, streams.death, node, month)
        chance = setup.thinning[attempt.group, setup.group_of[unsigned(month - person.born)]]
        pool.owners[unsigned(reached)] = node
        reached += (attempt.chance < chance) & (person.closed < month)
    for at in range(reached):
        node = int64(pool.owners[at])
        person = people[node]
        if person.review <= month:
            born = int64(person.born)
            person.closed, person.review = protection(doses, streams.dose, node, born, month)
        if person.closed < month:
            infections += _infect(setup, state, streams, node, month)
    state.infections[month] += infections


@tight_kernel
def spread(
    setup: CarriageSetup,
    doses: Doses,
    state: State,
    pool: Pool,
    streams: Streams,
    index: Ints,
    months: tuple[int, int],
) -> bool:
    """Infect `index` in month 0, and run a range of months. Returns whether carriage goes on.

    The month after the last only counts the carriers.
    """
    for node in index:
        _infect(setup, state, streams, int64(node), 0)
    widest = setup.attempts.shape[1] - 1
    for month in range(months[0], months[1]):
        count, taken, done = _gather(setup, state, month), 0, 0
        if not count:
            return False
        key = bits(streams.contact, month)
        while taken < count:
            size = owner = 0
            while taken < count and size < POOL and owner < POOL:
                source, own = int64(state.sources[unsigned(taken)]), pool.slices[unsigned(owner)]
                first, word = int64(setup.offsets[source]) + done, bits(key, pair(source, done))
                links = int64(setup.offsets[source + 1]) - first
                if links > widest:
                    links, done = widest, done + widest
                else:
                    taken, done = taken + 1, 0
                group = setup.group_of[unsigned(month - state.people[source].born)]
                own.word, own.first, own.links, own.group = word, first, links, group
                own.start, chances = size, setup.attempts[group, unsigned(links)]
                size += _count_attempts(chances, high(word), pool.owners, size, owner)
                owner += 1
            _choose_targets(setup, state.people, pool, size)
            _meet(setup, doses, state, pool, streams, size, month)
    return True
