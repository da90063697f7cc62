"""Which points each round tries, given those that were accepted in the round before.

`abc` is adaptive population Monte Carlo, after Lenormand, Jabot and Deffuant (2013).
`abc_smc` draws each round around the adjusted posterior so far, with twice its variance.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.streams import stream
from contagio.inference.calibration.adjustment import adjusted
from contagio.inference.calibration.rounds import Calibration, Round
from contagio.inference.calibration.space import Space

_MOVES_AT_ONCE = 10_000


class Trials(NamedTuple):
    numbers: Ints
    points: Floats
    """In the unit cube."""
    errors: Floats
    differences: Floats
    """Of each result from the data. Only `abc_smc` keeps them."""

    def at(self, rows: Any) -> "Trials":
        return Trials(*(column[rows] for column in self))

    def ranked(self) -> "Trials":
        return self.at(np.lexsort((self.numbers, self.errors)))


class Accepted(NamedTuple):
    trials: Trials
    """With the best point first."""
    parents: Floats
    """For each round of the search but the first, the points that it drew near to."""


def joined(parts: list[Trials]) -> Trials:
    return Trials(*map(np.concatenate, zip(*parts, strict=True)))


def accept(
    calibration: Calibration, before: Accepted | None, round_: Round, done: Trials
) -> Accepted:
    """What is accepted after a round of the search, or after the finals."""
    kept = calibration.kept()
    if before is None:
        return Accepted(done.ranked().at(slice(kept)), np.zeros((0, kept, done.points.shape[1])))
    if round_.kind == "search":
        parents = np.concatenate([before.parents, [_parents(calibration, before)]])
        return Accepted(joined([before.trials, done]).ranked().at(slice(kept)), parents)
    errors = done.errors[np.argsort(done.numbers)].reshape(calibration.finalists, -1)
    winner = int(errors.mean(axis=1).argmin())
    order = [winner, *(at for at in range(kept) if at != winner)]
    return Accepted(before.trials.at(order), before.parents)


def shares(calibration: Calibration, accepted: Accepted, likelihood: bool) -> Floats:
    """What each accepted sample counts for: the less, the more often the search tried near it.

    All rounds count together (Cornuet et al. 2012). By its own round alone, one lucky early sample
    would outweigh all the others.
    """
    points, errors = accepted.trials.points, accepted.trials.errors
    first, *later = calibration.schedule()
    density = np.full(len(points), first.trials / calibration.room())
    for round_, parents in zip(later, accepted.parents, strict=False):
        density += round_.trials * _density_near(calibration, parents, points)
    weights = np.isfinite(errors) * calibration.allows(points) / density
    if not weights.any():
        return np.full(len(weights), 1 / len(weights))
    if calibration.is_adjusted:
        # The nearest count most. By ranks, the kernel does not depend on the errors' scale.
        weights *= 1 - (np.searchsorted(np.sort(errors), errors) / len(errors)) ** 2
    elif likelihood:
        weights *= np.exp(errors.min() - errors)
    return np.asarray(weights / weights.sum())


class Posterior(NamedTuple):
    points: Floats
    weights: Floats
    best: Floats
    is_reached: bool = True
    """Whether the results surround the data, as far as is known."""

    def resampled(self, count: int) -> Floats:
        """Evenly, in an order that is random but always the same."""
        rows = np.searchsorted(np.cumsum(self.weights), (np.arange(count) + 0.5) / count)
        return self.points.take(np.random.default_rng(0).permutation(rows), axis=0)


def posterior_of(calibration: Calibration, accepted: Accepted, likelihood: bool) -> Posterior:
    trials, found = accepted.trials, np.isfinite(accepted.trials.errors)
    if not calibration.is_adjusted:
        return Posterior(trials.points, shares(calibration, accepted, likelihood), trials.points[0])
    moved = (
        adjusted(calibration, trials.points[found], trials.differences[found])
        if found.any()
        else None
    )
    if moved is not None:
        trials = trials.at(found)._replace(points=moved)
    weights = shares(calibration, accepted._replace(trials=trials), likelihood)
    median = np.quantile(trials.points, 0.5, axis=0, weights=weights, method="inverted_cdf")
    best = median if calibration.allows(median[None])[0] else trials.points[weights.argmax()]
    return Posterior(trials.points, weights, best, moved is not None)


def _parents(calibration: Calibration, accepted: Accepted) -> Floats:
    if not calibration.is_adjusted:
        return accepted.trials.points
    return posterior_of(calibration, accepted, likelihood=False).resampled(calibration.kept())


def propose(
    calibration: Calibration, round_: Round, accepted: Accepted | None, likelihood: bool, seed: int
) -> Trials:
    """All of a round's trials, still without errors. Every job of the round draws the same."""
    rng, count = stream(seed, "calibration", round_.first), round_.trials
    if accepted is None:
        points = _hypercube(calibration, count, rng)
    elif round_.kind == "search":
        points, parents = (
            np.zeros((0, len(calibration.parameters))),
            _parents(calibration, accepted),
        )
        while len(points) < count:
            points = np.r_[points, _moves(calibration, parents, rng)][:count]
    elif round_.kind == "finals":
        finalists = accepted.trials.points[: calibration.finalists]
        points = np.repeat(finalists, calibration.checks, axis=0)
    else:
        posterior = posterior_of(calibration, accepted, likelihood)
        drawn = rng.choice(len(posterior.weights), count // 2, p=posterior.weights)
        points = np.r_[np.tile(posterior.best, (count // 2, 1)), posterior.points[drawn]]
    return Trials(
        round_.first + np.arange(count), points, np.full(count, np.nan), np.zeros((count, 0))
    )


def _hypercube(space: Space, count: int, rng: np.random.Generator) -> Floats:
    """With constraints: a larger hypercube, less the points that break them."""
    from scipy.stats import qmc

    size = math.ceil(count / space.room())
    while True:
        cube = qmc.LatinHypercube(len(space.parameters), rng=int(rng.integers(2**62))).random(size)
        if len(points := cube[space.allows(cube)]) >= count:
            return points[:count]
        size += size // 50 + 1


def _shape(calibration: Calibration, parents: Floats) -> Floats:
    """A root of the moves' covariance, which follows the cloud of accepted points."""
    size, dimensions = parents.shape
    # In search of the best point, a width by Scott's rule wastes fewer runs than the cloud's own.
    narrowing = 1 if calibration.is_adjusted else size ** (-2 / (dimensions + 4))
    spread = np.atleast_2d(np.cov(parents.T)) * narrowing
    return np.linalg.cholesky(spread + 1e-12 * np.eye(dimensions))


def _favour(calibration: Calibration, count: int) -> Floats:
    """Each parent's share of the moves, from the best down.

    In search of the best point, equal shares waste most runs where few are good and the rest tie.
    """
    favour = np.arange(count, 0, -1.0) ** (0 if calibration.is_adjusted else 2)
    return np.asarray(favour / favour.sum())


def _moves(space: Calibration, parents: Floats, rng: np.random.Generator) -> Floats:
    """Random parents moved at random, less those that leave the bounds or break a constraint."""
    moved = parents[rng.choice(len(parents), _MOVES_AT_ONCE, p=_favour(space, len(parents)))]
    moved += rng.standard_normal(moved.shape) @ _shape(space, parents).T
    return np.asarray(moved[space.allows(moved)])


def _density_near(space: Calibration, parents: Floats, points: Floats) -> Floats:
    """That of `_moves`. A point that is a parent has not come from itself."""
    from scipy.spatial.distance import cdist

    shape = _shape(space, parents)
    inverse = np.linalg.inv(shape).T
    squares = cdist(points @ inverse, parents @ inverse, "sqeuclidean")
    heights = np.exp(-squares / 2) * (cdist(points, parents) > 0)
    allowed = len(_moves(space, parents, np.random.default_rng(0))) / _MOVES_AT_ONCE
    volume = math.tau ** (len(shape) / 2) * np.prod(np.diag(shape))
    return np.asarray(heights @ _favour(space, len(parents)) / volume / allowed)
