"""Each count as a weighted sum of its signal at the times of one grid.

Between those times a signal is taken to be a straight line. Without a delay, a count needs only
its own times, so that is exact.
"""

import math
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.distributions import ScaledDistribution
from contagio.inference.observation.series import Observed

_STEPS_PER_DELAY, _MOST_STEPS_PER_COUNT = 6, 8
# So small a share of the reports is taken to come no later than the rest.
_TAIL = 1e-5


class Weights(NamedTuple):
    first: Ints
    """For each count, the position on the grid of its first weight."""
    band: Floats
    """For each count, its weights from there on. They end at its own time, or with zeros."""

    def positions(self, size: int) -> Ints:
        return np.asarray(self.first[:, None] + np.arange(self.band.shape[1])).clip(max=size - 1)


def nearest(grid: Floats, times: Floats) -> Ints:
    return np.asarray(np.searchsorted(grid, times - 1e-9 * np.maximum(times, 1)))


def grid_for(observed: Observed, more: Floats) -> Floats:
    """Time 0, the ends of all counts' intervals and `more`, and finer steps for any delay."""
    needed = np.unique(np.r_[0, observed.times])
    parts = [more]
    for series in observed.series:
        times, since, delay = series.counts.times, series.counts.since, series.keys.delay
        parts += [] if since is None else [since[np.isfinite(since)]]
        if delay:
            spacing = float(np.median(np.diff(times[:20]))) if len(times) > 1 else times[0]
            steps = min(
                math.ceil(_STEPS_PER_DELAY * spacing / delay.mean - 1e-9), _MOST_STEPS_PER_COUNT
            )
            step = spacing / steps
            parts.append(np.arange(times[0] % step, times[-1], step))
    grid = needed
    for part in parts:
        # Rounding must not put two times where one is meant.
        part = np.unique(part[part < needed[-1]])
        grid = np.union1d(grid, part[grid[nearest(grid, part)] - part > 1e-9 * np.maximum(part, 1)])
    return grid


def _reported_by(grid: Floats, times: Floats, delay: ScaledDistribution, longest: float) -> Floats:
    """For each time, the weights that give the signal as reported by then."""
    lags = np.maximum(times[:, None] - grid, 0).round(9)
    distinct, at = np.unique(np.minimum(lags, longest), return_inverse=True)
    chances, parts = delay.below(distinct)
    integrals = (distinct * chances - parts)[at].reshape(lags.shape) + np.maximum(lags - longest, 0)
    # The share that has been reported of what happened at time 0, and then in each step.
    at_start = np.where(lags[:, 0] >= longest, 1, delay.below(lags[:, 0])[0])
    shares = np.c_[at_start, -np.diff(integrals) / np.diff(grid), np.zeros(len(times))]
    shares[:, 1:-1][lags[:, 1:] >= longest] = 1
    return np.asarray(-np.diff(shares))


def weights_of(
    grid: Floats, times: Floats, since: Floats | None, delay: ScaledDistribution | None
) -> Weights:
    last = nearest(grid, times)
    has_start = np.zeros(len(times), bool) if since is None else np.isfinite(since)
    starts = np.where(has_start, times if since is None else since, times)
    if delay is None:
        first, rows = nearest(grid, starts), np.arange(len(times))
        band = np.zeros((len(times), int((last - first).max()) + 1))
        band[:, 0] -= has_start
        band[rows, last - first] += 1
        return Weights(first, band)
    longest = float(delay.quantiles(np.array([1 - _TAIL]))[0])
    first = np.maximum(np.searchsorted(grid, starts - longest, "right") - 1, 0)
    weights = Weights(first, np.zeros((len(times), int((last - first).max()) + 1)))
    for rows in np.array_split(np.arange(len(times)), math.ceil(len(times) * len(grid) / 1e6)):
        dense = _reported_by(grid, grid[last[rows]], delay, longest)
        dense -= has_start[rows, None] * _reported_by(grid, starts[rows], delay, longest)
        dense = np.pad(dense, ((0, 0), (0, 1)))
        weights.band[rows] = np.take_along_axis(dense, weights.positions(len(grid) + 1)[rows], 1)
    return weights
