"""Who infects whom, by age."""

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.models.ages import LIFESPAN
from contagio.processes.carriage.demography import CERTAIN, as_chances
from contagio.processes.carriage.settings import CarriageKeys

# Stands for certain transmission, which it misses once in 10¹⁰ times.
_HIGHEST_HAZARD = 23.0
# A hub's links are taken in slices of this many.
_WIDEST_SLICE = 128
SURE_ATTEMPTS = 4


def mixing_of(keys: CarriageKeys) -> tuple[Ints, Floats]:
    """Each age's group, and the chance of transmission from each group to each.

    The last group holds the ages that no other has.
    """
    names = sorted(keys.age_groups)
    group_of = np.full(LIFESPAN, len(names), np.uint8)
    chances = np.full((len(names) + 1,) * 2, keys.transmission_probability)
    for at, name in enumerate(names):
        ages = keys.age_groups[name].ages()
        group_of[ages.start : ages.stop] = at
        for other, chance in keys.age_groups[name].infects.items():
            chances[at, names.index(other)] = chance
    chances[:, -1] *= (group_of == len(names)).any()
    return group_of, np.minimum(chances * keys.scale_transmission, 1)


def as_hazards(chances: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-chances), _HIGHEST_HAZARD)


def attempt_tables(hazards: Floats, most_links: int) -> tuple[Array, Array]:
    """By group and links, the chance of at most each number of attempts. And from each group to
    each, the chance that an attempt counts."""
    highest = np.maximum(hazards.max(axis=1), 1e-200)
    means = np.outer(highest, np.arange(min(max(most_links, 1), _WIDEST_SLICE) + 1) + 1e-20)
    counts = np.arange(int(means.max() + 7 * means.max() ** 0.5) + 12)
    factorials = np.cumsum(np.log(np.maximum(counts, 1)))
    attempts = np.empty((*means.shape, len(counts)), np.uint32)
    for group, each in enumerate(means[:, :, None]):
        chances = np.exp(counts * np.log(each) - each - factorials)
        attempts[group] = as_chances(np.cumsum(chances, axis=1))
    attempts[:, :, -1] = CERTAIN
    return attempts, as_chances(hazards / highest[:, None])
