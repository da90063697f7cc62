"""Priors for compiled code.

A parameter's coordinate is its logarithm, or its value if that can be negative. Products of
parameters, which counts often pin down better than their factors, are then straight ridges.
"""

import math
from collections.abc import Sequence

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.kernels import inlined, kernel
from contagio.engine.layout import record
from contagio.inference.priors import Prior

# The bounds are those of the coordinate. The last five are the factors of log x, (log x)², x, x²
# and log(1 − x) in the logarithm of the density of x.
BELIEF = record(f8="low high is_log by_log by_log_squared by_value by_square by_log_rest")


def beliefs_of(priors: Sequence[Prior]) -> Array:
    rows = []
    for prior in priors:
        low, high = prior.between
        high = min(high, 1) if prior.distribution == "beta" else high
        is_log = low >= 0 or prior.distribution not in ("uniform", "normal")
        if is_log:
            low, high = math.log(max(low, 1e-9 * high)), math.log(high)
        rows.append((low, high, is_log, *prior.log_density_terms()))
    return np.array(rows, BELIEF)


def values_at(beliefs: Array, point: Floats) -> Floats:
    own = point[: len(beliefs)]
    return np.exp(own, out=own.copy(), where=beliefs["is_log"] > 0)


@inlined
def value_of(beliefs: Array, at: int, coordinate: float) -> float:
    return math.exp(coordinate) if beliefs[at].is_log else coordinate


@inlined
def believe(beliefs: Array, at: int, coordinate: float) -> tuple[float, float]:
    """The logarithm of the coordinate's prior density, and its derivative."""
    belief, value = beliefs[at], value_of(beliefs, at, coordinate)
    density = belief.by_value * value + belief.by_square * value**2
    slope = belief.by_value + 2 * belief.by_square * value
    if belief.is_log:
        rest = max(1 - value, 1e-300) if belief.by_log_rest else 1.0
        density += (belief.by_log + 1) * coordinate + belief.by_log_squared * coordinate**2
        density += belief.by_log_rest * math.log(rest)
        slope = (slope - belief.by_log_rest / rest) * value
        slope += belief.by_log + 1 + 2 * belief.by_log_squared * coordinate
    return density if belief.low <= coordinate <= belief.high else -math.inf, slope


@kernel
def _log_densities(beliefs: Array, points: Floats) -> Floats:
    found = np.empty(points.shape)
    for row in range(len(points)):
        for at in range(len(beliefs)):
            found[row, at] = believe(beliefs, at, points[row, at])[0]
    return found


def moments(beliefs: Array) -> tuple[Floats, Floats]:
    """The mean and the variance of each coordinate."""
    widths = beliefs["high"] - beliefs["low"]
    grid = beliefs["low"] + np.outer(np.arange(0.5, 4000) / 4000, widths)
    logs = _log_densities(beliefs, grid)
    weights = np.exp(logs - logs.max(axis=0))
    weights /= weights.sum(axis=0)
    means = (weights * grid).sum(axis=0)
    return means, (weights * (grid - means) ** 2).sum(axis=0) + (widths / 4000) ** 2 / 12
