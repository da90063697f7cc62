"""Adaptive Metropolis–Hastings sampling, for a density that may be known only by a noisy estimate.

It mixes random-walk steps with independent draws from a t distribution. Both learn the posterior's
shape during the warm-up, and are fixed after it. An estimate is kept until a move is accepted, so
that an unbiased one leaves the posterior exact (Andrieu and Roberts 2009).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Floats

_FREEDOM, _WIDENING, _BLOCK = 5, 1.15, 50


class Visit(NamedTuple):
    point: Floats
    log_density: float
    kept: Any
    """Whatever else the density's function gave."""


class Sampler:
    def __init__(
        self,
        visit: Callable[[Floats], Visit],
        centre: Floats,
        covariance: Floats,
        rng: np.random.Generator,
    ) -> None:
        self.visit, self.rng = visit, rng
        self.step, self.independent_share = 2.2 / math.sqrt(len(centre)), 0.3
        self._shape(centre, covariance)
        self.current = visit(centre + self.root @ rng.standard_normal(len(centre)))
        self.history: list[Floats] = []

    def _shape(self, centre: Floats, covariance: Floats) -> None:
        self.centre, self.covariance = centre, covariance
        self.root = np.linalg.cholesky(covariance + 1e-14 * np.eye(len(centre)))
        self.inverse = np.linalg.inv(_WIDENING * self.root)

    def _log_proposal(self, point: Floats) -> float:
        distance = self.inverse @ (point - self.centre)
        return -(_FREEDOM + len(point)) / 2 * math.log1p(distance @ distance / _FREEDOM)

    def _move(self, *, independent: bool) -> bool:
        rng, here = self.rng, self.current
        shift, correction = self.root @ rng.standard_normal(len(here.point)), 0.0
        if independent:
            point = self.centre + _WIDENING * shift * math.sqrt(_FREEDOM / rng.chisquare(_FREEDOM))
            correction = self._log_proposal(here.point) - self._log_proposal(point)
        else:
            # Steps of several sizes get through narrow and wide parts alike.
            point = here.point + self.step * math.exp(rng.uniform(-1, 0.5)) * shift
        there = self.visit(point)
        if there.log_density - here.log_density + correction > -rng.standard_exponential():
            self.current = there
        return self.current is there

    def warm_up(self, iterations: int) -> None:
        for _ in range(math.ceil(iterations / _BLOCK)):
            tried, accepted = np.zeros(2), np.zeros(2)
            for kind in (self.rng.random(_BLOCK) < self.independent_share).astype(int):
                tried[kind] += 1
                accepted[kind] += self._move(independent=bool(kind))
                self.history.append(self.current.point)
            walking, jumping = accepted / np.maximum(tried, 1)
            self.step = float(np.clip(self.step * math.exp(walking - 0.25), 0.3, 3))
            self.independent_share = float(
                np.clip(0.5 * self.independent_share + 1.5 * jumping, 0.25, 0.85)
            )
            # The first third may be the way to the posterior.
            recent = np.array(self.history[len(self.history) // 3 :])
            moves = np.diff(recent, axis=0).any(axis=1).sum()
            trust = (moves + 1) / (moves + 4 * len(self.centre))
            covariance = trust * np.atleast_2d(np.cov(recent.T)) + (1 - trust) * self.covariance
            self._shape(recent.mean(axis=0), covariance)

    def sample(self, iterations: int) -> list[Visit]:
        visits = []
        for independent in self.rng.random(iterations) < self.independent_share:
            self._move(independent=independent)
            visits.append(self.current)
        return visits
