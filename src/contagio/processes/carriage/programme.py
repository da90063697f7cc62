"""Schedules, campaigns and initial protection, as the doses that each birth cohort is due."""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.distributions import Distribution
from contagio.models.ages import LIFESPAN
from contagio.processes.carriage.demography import as_chances
from contagio.processes.carriage.settings import MOST_MONTHS, CarriageKeys

# Later than the end of any run, and small enough for 16 bits.
NEVER = 2 * MOST_MONTHS
_QUANTILES = (np.arange(4096) + 0.5) / 4096


class Doses(NamedTuple):
    """Cohort c is due those from offsets[c] to offsets[c + 1], in the order of their months."""

    offsets: Ints
    months: Ints
    given: Array
    """The chance of getting it. Initial protection is a dose of month 0 that nobody is given."""
    taken: Array
    """The chance of being protected by it."""
    stretch: Floats
    """Multiplies the duration."""
    durations: Floats
    due: Array
    """By starting age, whether any dose is to be given."""


def equally_likely(duration: Distribution | None) -> Floats:
    """Months that stand for a distribution, with exactly its mean."""
    if duration is None or duration.distribution == "fixed":
        return np.array([min(duration.mean, 1e9) if duration else NEVER], float)
    months = duration.scaled().quantiles(_QUANTILES)
    return np.asarray(months * duration.mean / months.mean())


def _offers(keys: CarriageKeys) -> list[tuple[Ints, Ints, float | None]]:
    """Months, the ages in them, and the coverage."""
    offers: list[tuple[Ints, Ints, float | None]] = []
    ends = [*(schedule.at for schedule in keys.schedules[1:]), NEVER]
    for schedule, end in zip(keys.schedules, ends, strict=False):
        months = np.arange(min(max(schedule.at, 1), NEVER), min(end, keys.until + 1))
        offers += [
            (months, np.full(len(months), age), schedule.coverage) for age in schedule.months
        ]
    for campaign in keys.campaigns:
        ages = np.array(campaign.ages())
        if campaign.at <= keys.until:
            offers.append((np.full(len(ages), campaign.at), ages, campaign.coverage))
    return offers


def doses_of(keys: CarriageKeys) -> Doses:
    vaccine = keys.vaccine
    protected = keys.initial_protection.at_each_age() if keys.initial_protection else np.zeros(1)
    ages = np.flatnonzero(protected)
    offers = [(0 * ages, ages, 0.0), *_offers(keys)]
    slots = np.concatenate(
        [(months - ages + LIFESPAN) * NEVER + months for months, ages, _ in offers]
    )
    coverages = np.repeat(
        [vaccine.coverage if coverage is None else coverage for *_, coverage in offers],
        [len(months) for months, *_ in offers],
    )
    slots, slot_of = np.unique(slots, return_inverse=True)
    missed = np.ones(len(slots))
    np.multiply.at(missed, slot_of, 1 - coverages)
    cohorts, months = np.divmod(slots, NEVER)
    ages = months + LIFESPAN - cohorts
    efficacy, stretch = (
        each.at_each_age()[ages] if each else np.ones(len(ages))
        for each in (vaccine.efficacy, vaccine.duration_by_age)
    )
    taken = np.where(months, (1 - missed) * efficacy, protected.take(ages, mode="clip"))
    return Doses(
        np.searchsorted(cohorts, np.arange(LIFESPAN + keys.until + 2)).astype(np.uint32),
        months.astype(np.uint16),
        as_chances(1 - missed),
        as_chances(taken),
        stretch,
        equally_likely(vaccine.duration),
        np.bincount(cohorts[months > 0], minlength=LIFESPAN + 1)[LIFESPAN:0:-1] > 0,
    )
