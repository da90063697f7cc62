"""A chain that moves on a surrogate, and is held to the exact model.

Each sweep on the surrogate is only a proposal. It is accepted by the ratio of the exact likelihood
to the surrogate's, so a poor surrogate slows the chain but does not bias it.
"""

import math
from collections.abc import Callable

import numpy as np

from contagio.base.arrays import Floats
from contagio.inference.posterior.beliefs import moments, values_at
from contagio.inference.posterior.hamiltonian import (
    Found,
    Tuning,
    log_likelihood_at,
    look_up,
    sweep,
)
from contagio.inference.posterior.linearisation import Posterior
from contagio.theory.errors import SolverError

# The shares of the warm-up after which the surrogate is made anew.
_WINDOWS = (0.1, 0.15, 0.25, 0.5)
_LONGEST, _MOVES = 3.0, 3


class CorrectedChain:
    def __init__(
        self, posterior: Posterior, seed: int, rng: np.random.Generator, check: Callable[[], None]
    ) -> None:
        """`check` raises if the chain is no longer wanted."""
        self.posterior, self.rng, self.check, self.target = posterior, rng, check, posterior.target
        self.scales = moments(self.target.scale_beliefs)[0]
        self.scale_step, self.scale_root = 1.0, 0.2 * np.eye(len(self.scales))
        self.leap, self.length = 0.2, _LONGEST
        mode = posterior.mode(seed)
        self._linearise(mode, mode)

    def _excess(self, found: Found, scales: Floats) -> float:
        """Of the exact log likelihood over the surrogate's."""
        try:
            exact = log_likelihood_at(self.target, scales, self.posterior.means(found.steered))
        except SolverError:
            return -math.inf
        excess = exact - log_likelihood_at(self.target, scales, found.means)
        return excess if math.isfinite(excess) else -math.inf

    def _linearise(self, centre: Floats, steered: Floats) -> None:
        """The chain goes on from the point that the new surrogate steers to `steered`."""
        self.parts, point = self.posterior.around(centre, self.scales, self.rng), steered.copy()
        # Each value of the walk depends only on those before it.
        for at in range(self.posterior.count - 1, len(point)):
            self.here = look_up(self.target, *self.parts[:2], point)
            point[at] += steered[at] - self.here.steered[at]
        self.excess = self._excess(self.here, self.scales)

    def _move(self) -> tuple[float, float, float]:
        """The chances of the trajectory, of the scales' moves, and of the whole."""
        self.check()
        root, moves = self.scale_step * self.scale_root, _MOVES * bool(len(self.scales))
        tuning = Tuning(self.leap, self.length, root, moves)
        there, scales, *chances = sweep(
            self.target, *self.parts, tuning, self.here.point, self.scales, self.rng
        )
        excess = self._excess(there, scales)
        gain = excess - self.excess if excess > -math.inf else -math.inf
        if gain > -self.rng.standard_exponential():
            self.here, self.scales, self.excess = there, scales, excess
        return chances[0], chances[1], math.exp(min(gain, 0))

    def warm_up(self, iterations: int) -> None:
        for number, share in enumerate(_WINDOWS):
            points, scales = [], []
            for at in range(max(round(share * iterations), 4)):
                of_trajectory, of_scales, whole = self._move()
                pace = 1.5 / (at + 4) ** 0.7
                self.leap = min(
                    self.leap * math.exp(pace * (of_trajectory - 0.8)), 1.0, self.length
                )
                self.scale_step = min(self.scale_step * math.exp(pace * (of_scales - 0.3)), 3.0)
                self.length = float(
                    np.clip(self.length * math.exp(pace * (whole - 0.5)), 0.3, _LONGEST)
                )
                points.append(self.here.steered)
                scales.append(self.scales)
            if number == len(_WINDOWS) - 1:
                break
            self._linearise(np.mean(points[len(points) // 3 :], axis=0), self.here.steered)
            if number and len(self.scales):
                trust = len(scales) / (len(scales) + 10 * len(self.scales))
                before = self.scale_root @ self.scale_root.T
                seen = np.atleast_2d(np.cov(np.transpose(scales)))
                self.scale_root = np.linalg.cholesky(trust * seen + (1 - trust) * before)

    def sample(self, iterations: int) -> Floats:
        """Rows of the parameters, the scales, and the walk's values and level."""
        rows = []
        for _ in range(iterations):
            self._move()
            scales = values_at(self.target.scale_beliefs, self.scales)
            walk = self.here.steered[self.posterior.count :]
            rows.append(np.concatenate((self.posterior.values(self.here.point), scales, walk)))
        return np.array(rows)
