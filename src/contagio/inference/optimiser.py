"""Bounded least squares from several starts, and what the optimum says of the parameters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.streams import stream
from contagio.inference.troubles import NoResult
from contagio.theory.errors import SolverError

Residuals = Callable[[Floats], Floats]
_SCREENED_PER_START = 5
_MOST_EVALUATIONS = 200
# A combination of parameters is open if it changes the residuals this little, beside the
# combination that changes them most.
_FLAT = 1e-4


@dataclass(frozen=True)
class Optimum:
    values: Floats
    residuals: Floats
    jacobian: Floats
    on_bound: Array
    undetermined: Array

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)

    def influence(self, slopes: Floats | None = None) -> Floats:
        """The matrix that turns a small change in the data into the change in the parameters."""
        slopes = self.jacobian if slopes is None else slopes
        scale = np.linalg.norm(slopes, axis=0)
        scale[scale == 0] = 1
        return np.asarray(np.linalg.pinv(slopes / scale, rcond=1e-7) / scale[:, None])


class NoOptimum(NoResult):
    """No start converged."""


def starting_points(low: Floats, high: Floats, count: int, seed: int) -> Floats:
    """A Latin hypercube. Rates span decades, so half of it crowds towards the lower bounds."""
    rng = stream(seed, "fit starts")
    shares = (
        np.argsort(rng.random((count, len(low))), axis=0) + rng.random((count, len(low)))
    ) / count
    shares[::2] = np.where(low >= 0, 10 ** (2.5 * (shares[::2] - 1)), shares[::2])
    return low + (high - low) * shares


def minimise(
    residuals: Residuals,
    low: Floats,
    high: Floats,
    starts: int,
    seed: int,
    rough: bool = False,
) -> Optimum:
    """Screen many points, refine the best `starts` of them, and keep the best that converged."""

    def cost(values: Floats) -> float:
        try:
            return float(np.nan_to_num(np.square(residuals(values)).sum(), nan=math.inf))
        except SolverError:
            return math.inf

    points = list(starting_points(low, high, _SCREENED_PER_START * starts * len(low), seed))
    found, reason = [], "the equations could not be solved at any start"
    for value, at in sorted((cost(point), at) for at, point in enumerate(points))[:starts]:
        try:
            found += [refine(residuals, points[at], low, high, rough)] if value < 1e300 else []
        except NoOptimum as failure:
            reason = str(failure)
    if not found:
        raise NoOptimum(reason)
    return min(found, key=lambda optimum: optimum.cost)


def slopes_of(
    function: Residuals, values: Floats, low: Floats, high: Floats, rough: bool = False
) -> Floats:
    """The Jacobian, by steps that are well above the error of the solver and inside the bounds."""
    columns = []
    for move in np.diag(1e-3 * np.maximum(np.abs(values), 1e-4 * (high - low))):
        above, below = np.minimum(values + move, high), np.maximum(values - move, low)
        if rough:
            above, below = (above, values) if (values + move <= high).all() else (values, below)
        columns.append((function(above) - function(below)) / (above - below).sum())
    return np.column_stack(columns)


def refine(
    residuals: Residuals, start: Floats, low: Floats, high: Floats, rough: bool = False
) -> Optimum:
    from scipy import optimize

    least_squares: Any = optimize.least_squares
    width, tolerance = high - low, 1e-4 if rough else 1e-8

    try:
        result = least_squares(
            residuals,
            start,
            partial(slopes_of, residuals, low=low, high=high, rough=rough),
            (low, high),
            x_scale="jac",
            ftol=tolerance,
            xtol=tolerance,
            max_nfev=_MOST_EVALUATIONS,
        )
    except (SolverError, np.linalg.LinAlgError) as failure:
        raise NoOptimum(str(failure)) from None
    if not result.success:
        raise NoOptimum(f"no convergence in {_MOST_EVALUATIONS} iterations")
    nearness = 1e-4 * np.minimum(width, np.maximum(np.abs(result.x), 1e-2 * width))
    on_bound = np.minimum(result.x - low, high - result.x) < nearness
    slopes = np.asarray(result.jac)
    sizes = np.linalg.norm(slopes, axis=0)
    idle = sizes * width <= 1e-9 * max((sizes * width).max(), 1.0)
    _, strengths, directions = np.linalg.svd(
        slopes / np.where(idle, np.inf, sizes), full_matrices=False
    )
    flat = directions[strengths <= _FLAT * max(strengths[0], 1e-300)]
    return Optimum(result.x, result.fun, slopes, on_bound, idle | (np.abs(flat) > 0.1).any(axis=0))
