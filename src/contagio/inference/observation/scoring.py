"""Kernels for the likelihood of counts: of one epidemic, and of the particles of a filter."""

import math
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.kernels import inlined, kernel, tight_kernel
from contagio.inference.observation.delays import nearest
from contagio.inference.observation.model import ObservationModel
from contagio.models.likelihoods import LEAST_MEAN, POISSON_SIZE, wild_chance


class Scoring(NamedTuple):
    """The counts, with all that turns a particle's signals into their chance."""

    offsets: Ints  # The counts at a position of the grid are rows[offsets[at] : offsets[at + 1]].
    rows: Ints
    counts: Floats  # NaN for one that is not fitted.
    which: Ints
    first: Ints
    band: Floats
    factors: Floats
    sizes: Floats  # Of each series' negative binomial.
    outliers: Floats  # Each series' share of them.


def sizes_of(counting: ObservationModel, scatter: Floats) -> Floats:
    parts = counting.distribution(scatter).parts
    return np.array([getattr(part, "size", POISSON_SIZE) for part in parts], float)


def scoring_of(
    counting: ObservationModel, values: Floats, scatter: Floats, *, ahead: bool = False
) -> Scoring:
    """Of the fitted counts or, `ahead`, of the others, which then weigh nothing."""
    observed = counting.observed
    rows = np.arange(observed.count, len(observed.times)) if ahead else np.arange(observed.count)
    positions = nearest(counting.grid, observed.times[rows])
    return Scoring(
        np.searchsorted(positions, np.arange(len(counting.grid) + 1)),
        rows,
        np.where(np.arange(len(observed.times)) < observed.count, observed.values, np.nan),
        observed.which,
        *counting.weights(values),
        counting.factors(values),
        sizes_of(counting, scatter),
        counting.outliers,
    )


@inlined
def log_chance(count: float, mean: float, size: float) -> float:
    """Of a negative binomial count, but for the terms that are the same for any mean."""
    mean += LEAST_MEAN
    return count * math.log(mean) - (count + size) * math.log1p(mean / size)


@inlined
def log_constant(count: float, size: float) -> float:
    rising = math.lgamma(count + size) - math.lgamma(size) - count * math.log(size)
    return rising - math.lgamma(count + 1)


_wild_chance = inlined(wild_chance)


@inlined
def with_outliers(usual: float, count: float, mean: float, share: float) -> tuple[float, float]:
    """From a count's log chance without outliers: that with them, and the chance that it is one."""
    if not share:
        return usual, 0.0
    wild = share * _wild_chance(count, mean)
    total = wild + (1 - share) * math.exp(usual)
    return math.log(total), wild / total


@kernel
def log_likelihood(counts: Floats, means: Floats, size: float, outliers: float) -> float:
    total = 0.0
    for at in range(len(counts)):
        usual = log_chance(counts[at], means[at], size) + log_constant(counts[at], size)
        total += with_outliers(usual, counts[at], means[at], outliers)[0]
    return total


@tight_kernel
def resample(
    scoring: Scoring, position: int, signals: Floats, parents: Ints, weights: Floats, offset: float
) -> float:
    """Weighs the particles by the counts at this position, and chooses their successors.

    `signals` are by position, series and particle. `parents[position]` gets, for each successor,
    the particle that it copies: by systematic resampling from `offset`, which is uniform on (0, 1).
    Returns the log of the mean weight.
    """
    particles = len(weights)
    for particle in range(particles):
        weights[particle] = 0
    for row in scoring.rows[scoring.offsets[position] : scoring.offsets[position + 1]]:
        count, series, first = scoring.counts[row], scoring.which[row], scoring.first[row]
        if math.isnan(count):
            continue
        constant = log_constant(count, scoring.sizes[series])
        for particle in range(particles):
            ancestor, seen = particle, 0.0
            for earlier in range(position, first - 1, -1):
                seen += scoring.band[row, earlier - first] * signals[earlier, series, ancestor]
                ancestor = parents[earlier - 1, ancestor] if earlier > first else 0
            mean = scoring.factors[row] * max(seen, 0.0)
            usual = log_chance(count, mean, scoring.sizes[series]) + constant
            weights[particle] += with_outliers(usual, count, mean, scoring.outliers[series])[0]
    highest, weight, parent = -math.inf, 0.0, 0
    for particle in range(particles):
        highest = max(highest, weights[particle])
    for particle in range(particles):
        weight += math.exp(weights[particle] - highest)
        weights[particle] = weight
    for particle in range(particles):
        while parent < particles - 1 and weights[parent] < (particle + offset) * weight / particles:
            parent += 1
        parents[position, particle] = parent
    return highest + math.log(weight / particles)
