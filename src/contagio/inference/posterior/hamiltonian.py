"""Kernels for Hamiltonian Monte Carlo on a surrogate.

A `point` has the parameters, then a random walk's values after its first, and then its level.
`scales` have the scatter of each series, then the walk's sd and persistence. Given the scales, the
posterior of the point is nearly normal. That normal distribution gives the mass matrix, and it lets
the point move along with the scales, without which they would hold each other fast.
"""

import math
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.kernels import inlined, kernel, outlined
from contagio.inference.observation.scoring import log_chance, log_constant, with_outliers
from contagio.inference.posterior.beliefs import believe, value_of
from contagio.inference.posterior.surrogate import Surrogate, Tape, expect, pull_back
from contagio.inference.random_walk import LEVEL_SPREAD
from contagio.models.likelihoods import POISSON_SIZE

_MOST_LEAPS, _MOST_BOUNCES = 100, 20


class Target(NamedTuple):
    counts: Floats
    which: Ints
    is_normal: Array  # By series.
    scatter: Ints  # By series: its position among the scales, or -1 for Poisson counts.
    outliers: Floats  # By series.
    beliefs: Array
    scale_beliefs: Array


class Gaussian(NamedTuple):
    """The posterior, linearised around a point."""

    centre: Floats
    jacobian: Floats  # Of the means' logarithms, by count and coordinate.
    means: Floats
    prior_means: Floats
    prior_variances: Floats


class Found(NamedTuple):
    point: Floats
    steered: Floats
    means: Floats


class Tuning(NamedTuple):
    leap: float
    length: float  # Of a trajectory, on average. At π/2, it forgets its start.
    root: Floats  # Of the covariance of the scales' steps.
    moves: int  # Of the scales, before the trajectory and again after it.


@inlined
def _spread(target: Target, scales: Floats, series: int) -> float:
    """A normal distribution's sd, or a negative binomial's size."""
    if target.scatter[series] < 0:
        return POISSON_SIZE
    value = value_of(target.scale_beliefs, target.scatter[series], scales[target.scatter[series]])
    return value if target.is_normal[series] else value**-2


@kernel
def log_likelihood_at(target: Target, scales: Floats, means: Floats) -> float:
    total = 0.0
    for series in range(len(target.scatter)):
        spread = _spread(target, scales, series)
        for row in range(len(target.counts)):
            count = target.counts[row]
            if target.which[row] == series and target.is_normal[series]:
                total -= math.log(spread) + ((count - means[row]) / spread) ** 2 / 2
            elif target.which[row] == series:
                usual = log_chance(count, means[row], spread) + log_constant(count, spread)
                total += with_outliers(usual, count, means[row], target.outliers[series])[0]
    return total


@inlined
def _walk_scales(target: Target, scales: Floats) -> tuple[float, float]:
    last, beliefs = len(scales) - 1, target.scale_beliefs
    return value_of(beliefs, last - 1, scales[last - 1]), value_of(beliefs, last, scales[last])


@outlined
def _walk_prior(target: Target, point: Floats, scales: Floats, gradient: Floats) -> float:
    """Its logarithm, whose gradient by the point it adds."""
    first, level = len(target.beliefs), len(point) - 1
    if first == len(point):
        return 0.0
    sd, persistence = _walk_scales(target, scales)
    squares = (point[level] / LEVEL_SPREAD) ** 2
    gradient[level] -= point[level] / (LEVEL_SPREAD * sd) ** 2
    for at in range(first, level):
        before = point[at - 1] if at > first else 0.0
        step = point[at] - persistence * before - (1 - persistence) * point[level]
        squares += step**2
        gradient[at] -= step / sd**2
        gradient[level] += (1 - persistence) * step / sd**2
        if at > first:
            gradient[at - 1] += persistence * step / sd**2
    return float(-squares / (2 * sd**2) - (len(point) - first) * math.log(sd))


@kernel
def _log_density(target: Target, found: Found, scales: Floats) -> float:
    total = log_likelihood_at(target, scales, found.means)
    total += _walk_prior(target, found.steered, scales, np.zeros(len(found.point)))
    for at in range(len(target.beliefs)):
        total += believe(target.beliefs, at, found.point[at])[0]
    for at in range(len(scales)):
        total += believe(target.scale_beliefs, at, scales[at])[0]
    return total if math.isfinite(total) else -math.inf


@kernel
def look_up(target: Target, surrogate: Surrogate, tape: Tape, point: Floats) -> Found:
    means = np.empty(len(target.counts))
    expect(surrogate, tape, point, means)
    return Found(point, tape.steered.copy(), means)


@kernel
def gradient_at(
    target: Target, surrogate: Surrogate, tape: Tape, point: Floats, scales: Floats
) -> tuple[Floats, Found]:
    """That of the log density, by the point."""
    found = look_up(target, surrogate, tape, point)
    means, by_away = found.means, np.zeros(len(point) + 1)
    by_log_mean, gradient = np.empty(len(means)), np.zeros(len(point))
    for series in range(len(target.scatter)):
        spread = _spread(target, scales, series)
        for row in range(len(means)):
            if target.which[row] == series:
                count, mean = target.counts[row], means[row]
                weight = mean / spread**2 if target.is_normal[series] else spread / (spread + mean)
                by_log_mean[row] = (count - mean) * weight
                if target.outliers[series]:
                    usual = log_chance(count, mean, spread) + log_constant(count, spread)
                    wild = with_outliers(usual, count, mean, target.outliers[series])[1]
                    slope = mean * (
                        1 / (mean + 1) - 1 / (count + mean + 1) - 1 / (count + mean + 2)
                    )
                    by_log_mean[row] += wild * (slope - by_log_mean[row])
    _walk_prior(target, found.steered, scales, gradient)
    pull_back(surrogate, tape, by_log_mean, gradient, by_away)
    for at in range(len(point)):
        gradient[at] += by_away[at]
    for at in range(len(target.beliefs)):
        gradient[at] += believe(target.beliefs, at, point[at])[1]
    return gradient, found


@outlined
def _divide(root: Floats, vector: Floats, transposed: bool) -> None:
    """By a lower triangular matrix, in place."""
    for step in range(len(vector)):
        if transposed:
            row = len(vector) - 1 - step
            vector[row] /= root[row, row]
            for column in range(row):
                vector[column] -= root[row, column] * vector[row]
        else:
            for column in range(step):
                vector[step] -= root[step, column] * vector[column]
            vector[step] /= root[step, step]


@kernel
def approximate(target: Target, gaussian: Gaussian, scales: Floats) -> tuple[Floats, Floats]:
    """The point's mean, and the Cholesky factor of its precision.

    Plain loops give the same bits with any number of threads, which a BLAS may not.
    """
    centre = gaussian.centre
    size, first = len(centre), len(target.beliefs)
    root, mean, unit = np.zeros((size, size)), np.zeros(size), np.zeros(size)
    # The walk's prior is quadratic, so its gradient at each unit vector is a row of its precision.
    for row in range(first, size):
        unit[row] = -1
        _walk_prior(target, unit, scales, root[row])
        unit[row] = 0
    _walk_prior(target, centre, scales, mean)
    for row in range(first):
        root[row, row] = 1 / gaussian.prior_variances[row]
        mean[row] = (gaussian.prior_means[row] - centre[row]) * root[row, row]
    for series in range(len(target.scatter)):
        spread = _spread(target, scales, series)
        for at in range(len(target.counts)):
            if target.which[at] != series:
                continue
            count, expected, slopes = target.counts[at], gaussian.means[at], gaussian.jacobian[at]
            weight = expected * spread / (spread + expected)
            error = math.log((count + 2) / (expected + 2)) * (expected + 2) / expected
            if target.is_normal[series]:
                weight, error = (expected / spread) ** 2, count / expected - 1
            elif target.outliers[series]:
                # Roughly the chance that it is no outlier, as the scatter at the centre has it.
                weight /= 1 + target.outliers[series] * math.exp(min(weight * error**2 / 2, 50.0))
            for row in range(size):
                own, weighted = root[row], weight * slopes[row]
                mean[row] += weighted * error
                for column in range(row + 1 if weighted else 0):
                    own[column] += weighted * slopes[column]
    for row in range(size):
        for column in range(row + 1):
            rest = root[row, column]
            for earlier in range(column):
                rest -= root[row, earlier] * root[column, earlier]
            is_diagonal = column == row
            root[row, column] = (
                math.sqrt(max(rest, 1e-12)) if is_diagonal else rest / root[column, column]
            )
        for column in range(row + 1, size):
            root[row, column] = 0
    _divide(root, mean, False)
    _divide(root, mean, True)
    for row in range(size):
        mean[row] += centre[row]
    return mean, root


@kernel
def carried(
    point: Floats, mean: Floats, root: Floats, new_mean: Floats, new_root: Floats
) -> tuple[Floats, float]:
    """The point that has the same place in another normal distribution; and the log Jacobian."""
    moved, volume = np.zeros(len(point)), 0.0
    for row in range(len(point)):
        volume += math.log(root[row, row] / new_root[row, row])
        for column in range(row + 1):
            moved[column] += root[row, column] * (point[row] - mean[row])
    _divide(new_root, moved, True)
    for row in range(len(point)):
        moved[row] += new_mean[row]
    return moved, volume


@kernel
def _move_scales(
    target: Target, here: Found, scales: Floats, root: Floats, rng: np.random.Generator
) -> float:
    """Alone, in place, and one at a time. Returns the log density."""
    density = _log_density(target, here, scales)
    for _ in range(len(scales)):
        at = int(rng.random() * len(scales))
        before = scales[at]
        scales[at] += root[at, at] * math.exp(2 * rng.random() - 0.7) * rng.standard_normal()
        found = _log_density(target, here, scales)
        if found - density > -rng.standard_exponential():
            density = found
        else:
            scales[at] = before
    return density


@outlined
def _drift(
    beliefs: Array, root: Floats, point: Floats, momentum: Floats, time: float, spare: Floats
) -> bool:
    """Moves the point, which bounces off the bounds. False if it has run wild.

    Bounds that bent the coordinates instead would bend the ridges that run into them.
    """
    for _ in range(_MOST_BOUNCES if abs(momentum[0]) < 1e6 else 0):
        for at in range(len(point)):
            spare[at] = momentum[at]
        _divide(root, spare, True)
        free, wall = time, -1
        for at in range(len(beliefs)):
            wait = ((beliefs[at].high if spare[at] > 0 else beliefs[at].low) - point[at]) / spare[
                at
            ]
            if spare[at] and wait < free:
                free, wall = max(wait, 0.0), at
        speed = spare[wall]
        for at in range(len(point)):
            point[at] += free * spare[at]
            spare[at] = at == wall
        if wall < 0:
            return True
        _divide(root, spare, False)
        time, size = time - free, 0.0
        for at in range(len(point)):
            size += spare[at] ** 2
        for at in range(len(point)):
            momentum[at] -= 2 * speed * spare[at] / size
    return False


@kernel
def _trajectory(
    target: Target,
    surrogate: Surrogate,
    tape: Tape,
    tuning: Tuning,
    start: Floats,
    scales: Floats,
    root: Floats,
    rng: np.random.Generator,
) -> tuple[Found, float]:
    """By leapfrog steps: its end, and the kinetic energy that it has lost."""
    point, momentum, lost = start.copy(), np.empty(len(start)), 0.0
    # Leaps of several sizes get through narrow and wide parts alike.
    leap = tuning.leap * math.exp(1.2 * rng.random() - 0.9)
    leaps = min(math.ceil(tuning.length * (0.5 + rng.random()) / tuning.leap), _MOST_LEAPS)
    for at in range(len(point)):
        momentum[at] = rng.standard_normal()
        lost += momentum[at] ** 2 / 2
    for number in range(leaps + 1):
        force, found = gradient_at(target, surrogate, tape, point, scales)
        _divide(root, force, False)
        for at in range(len(point)):
            momentum[at] += force[at] * (leap if 0 < number < leaps else leap / 2)
        if number < leaps and not _drift(target.beliefs, root, point, momentum, leap, force):
            return found, -math.inf
    for at in range(len(point)):
        lost -= momentum[at] ** 2 / 2
    return found, lost


@kernel
def sweep(
    target: Target,
    surrogate: Surrogate,
    tape: Tape,
    gaussian: Gaussian,
    tuning: Tuning,
    point: Floats,
    start_scales: Floats,
    rng: np.random.Generator,
) -> tuple[Found, Floats, float, float]:
    """The new point and scales; the trajectory's chance, and that of the scales' moves.

    The moves read the same backwards, so the whole is reversible, as a proposal must be.
    """
    scales, here = start_scales.copy(), look_up(target, surrogate, tape, point)
    density = _move_scales(target, here, scales, tuning.root, rng)
    mean, root = approximate(target, gaussian, scales)
    chance = of_scales = 0.0
    for move in range(-tuning.moves, tuning.moves + 1):
        new_scales, new_mean, new_root = scales.copy(), mean, root
        if move:
            for column in range(len(scales)):
                step = rng.standard_normal()
                for row in range(column, len(scales)):
                    new_scales[row] += tuning.root[row, column] * step
            new_mean, new_root = approximate(target, gaussian, new_scales)
            moved, gain = carried(here.point, mean, root, new_mean, new_root)
            there = look_up(target, surrogate, tape, moved)
        else:
            there, gain = _trajectory(
                target, surrogate, tape, tuning, here.point, scales, root, rng
            )
        found = _log_density(target, there, new_scales)
        gain += found - density
        own = 0.0 if math.isnan(gain) else math.exp(min(gain, 0.0))
        chance, of_scales = (
            (chance, of_scales + own / (2 * tuning.moves)) if move else (own, of_scales)
        )
        if rng.random() < own:
            here, scales, density, mean, root = there, new_scales, found, new_mean, new_root
    _move_scales(target, here, scales, tuning.root, rng)
    return here, scales, chance, of_scales
