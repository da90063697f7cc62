"""Adaptive importance sampling of a posterior whose likelihood is known only by estimates.

Each round draws from a proposal that is fitted to the best points before it. Unbiased estimates
leave the weighted points exact, and unlike the steps of a Markov chain, a round's points can be
tried side by side. Coordinates are the normal scores of the priors' quantiles.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.inference.observation.keys import Inference

ROUNDS, _LAST_TO_EXPLORE, _REMEMBERED = 18, 11, 3
_EFFECTIVE, _MOST_RUNS_IN_A_ROUND = 300, 80_000
_FEWEST_PARTICLES, _MOST_PARTICLES = 16, 1024
# The range of the logarithms of the best weights, under which the filters' noise matters.
_NEAR = 12
# A proposal has so many normal kernels, and gives this share to one wide Student's t.
_KERNELS, _WIDE_SHARE, _FREEDOM, _WIDENING = 64, 0.25, 4, 1.2


class Round(NamedTuple):
    points: Floats
    log_likelihoods: Floats
    chains: Ints
    """The task that each came from."""
    noise: Floats
    """From each task, the variance of the log likelihood at the proposal's centre."""


class Proposal(NamedTuple):
    centre: Floats
    root: Floats
    """Of the covariance."""
    kernels: Floats
    """Their centres, in units of the root from the centre."""
    width: float = 1.0

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        steps = rng.standard_normal((count, len(self.centre)))
        near = self.kernels[rng.integers(len(self.kernels), size=count)] + self.width * steps
        far = steps * np.sqrt(_WIDENING * _FREEDOM / rng.chisquare(_FREEDOM, (count, 1)))
        chosen = np.where(rng.random((count, 1)) < _WIDE_SHARE, far, near)
        return np.asarray(self.centre + chosen @ self.root.T)

    def log_density(self, points: Floats) -> Floats:
        from scipy.special import logsumexp

        steps, size = np.linalg.solve(self.root, (points - self.centre).T).T, len(self.centre)
        squares = np.square(steps[:, None] - self.kernels).sum(axis=2) / self.width**2
        near = logsumexp(-squares / 2, axis=1, b=1 / len(self.kernels))
        near -= size / 2 * math.log(math.tau * self.width**2)
        scale = _WIDENING * _FREEDOM
        far = -(_FREEDOM + size) / 2 * np.log1p(np.square(steps).sum(axis=1) / scale)
        far += math.lgamma((_FREEDOM + size) / 2) - math.lgamma(_FREEDOM / 2)
        far -= size / 2 * math.log(math.pi * scale)
        mixed = np.logaddexp(near + math.log(1 - _WIDE_SHARE), far + math.log(_WIDE_SHARE))
        return np.asarray(mixed - np.log(self.root.diagonal()).sum())


class Stage(NamedTuple):
    """What a round is to do."""

    proposal: Proposal
    points_each: int
    """For each chain."""
    particles: int
    is_kept: bool
    """Whether the search is over, so that its points belong to the posterior."""


def effective_count(weights: Floats) -> float:
    return float(weights.sum() ** 2 / max(np.square(weights).sum(), 1e-300))


def weights_of(stages: Sequence[Stage], rounds: Sequence[Round]) -> tuple[Floats, Floats]:
    """The points and the logs of their weights, as if all came from the proposals' mixture."""
    points = np.concatenate([each.points for each in rounds])
    densities = [each.proposal.log_density(points) + math.log(each.points_each) for each in stages]
    logs = np.concatenate([each.log_likelihoods for each in rounds])
    logs = np.maximum(logs, -1e300) - np.square(points).sum(axis=1) / 2
    logs -= np.logaddexp.reduce(densities)
    return points, logs - logs.max()


def _fitted(points: Floats, weights: Floats, before: Proposal) -> Proposal:
    size, weights = points.shape[1], weights / weights.sum()
    centre = weights @ points
    covariance = (points - centre).T * weights @ (points - centre)
    # Few points would leave some direction too narrow.
    kept = size / (size + 2 * effective_count(weights))
    root = np.linalg.cholesky((1 - kept) * covariance + kept * before.root @ before.root.T)
    chosen = np.searchsorted(weights.cumsum(), (np.arange(_KERNELS) + 0.5) / _KERNELS)
    # Kernels follow a curved ridge, but among many dimensions they lie too far apart.
    pull = 0.8 if size <= 4 else 0.5
    kernels = pull * np.linalg.solve(root, (points[chosen] - centre).T).T
    return Proposal(centre, root, kernels, math.sqrt(_WIDENING - pull**2))


def noise_of(stages: Sequence[Stage], rounds: Sequence[Round]) -> float:
    """The variance of the log likelihood with one particle, as the latest rounds show it."""
    # Far from the posterior, it is much larger.
    latest = min(1 + sum(each.is_kept for each in stages), _REMEMBERED)
    pairs = list(zip(stages, rounds, strict=True))[-latest:]
    own = np.concatenate([stage.particles * each.noise for stage, each in pairs])
    # Each is from three filters, and so exponential. One that has gone astray may give any value.
    return float(min(own.mean(), np.median(own) / math.log(2)))


def stages_of(rounds: Sequence[Round], size: int, inference: Inference) -> list[Stage]:
    """One for each of these rounds, and then the next. It has no points once there are enough."""
    usual = math.ceil((40 + 16 * size) / inference.chains)
    prior = Proposal(np.zeros(size), np.eye(size), np.zeros((1, size)))
    stages = [Stage(prior, 2 * usual, inference.particles or _FEWEST_PARTICLES, False)]
    for done in range(1, len(rounds) + 1):
        stages.append(_next_stage(stages, rounds[:done], usual, inference))
    return stages


def _next_stage(
    stages: list[Stage], rounds: Sequence[Round], usual: int, inference: Inference
) -> Stage:
    last, kept = stages[-1], sum(each.is_kept for each in stages)
    latest = max(kept, _REMEMBERED)
    points, logs = weights_of(stages[-latest:], rounds[-latest:])
    # The largest weights are cut to one size, so that enough points shape the proposal.
    best = 8 + 3 * points.shape[1]
    spread = -float(np.sort(logs)[-best])
    proposal = _fitted(points, np.exp(np.minimum(logs + spread, 0)), last.proposal)
    noise, particles = noise_of(stages, rounds), last.particles
    # While the points differ by far more than the filters do, few particles are enough.
    if not inference.particles and (kept or spread < _NEAR):
        most = min(2 * particles, _MOST_PARTICLES)
        particles = math.ceil(np.clip(noise, max(0.75 * particles, _FEWEST_PARTICLES), most))
    is_found = effective_count(np.exp(logs)) >= best / 2 and len(rounds) > 1
    if not (kept or is_found or len(rounds) > _LAST_TO_EXPLORE):
        return Stage(proposal, usual, particles, False)
    tried, left = sum(each.points_each for each in stages if each.is_kept), ROUNDS - len(rounds)
    if inference.iterations:
        wanted = inference.iterations - tried
        return Stage(proposal, math.ceil(wanted / max(min(left, 4 - kept), 1)), particles, True)
    wanted = 2 * usual
    if kept:
        effective = effective_count(np.exp(weights_of(stages[-kept:], rounds[-kept:])[1]))
        lacking = min(_EFFECTIVE / effective - 1, 2)
        wanted = max(math.ceil(lacking * tried), usual) if lacking > 0 else 0
    most = max(_MOST_RUNS_IN_A_ROUND // (particles * inference.chains), usual)
    return Stage(proposal, min(wanted, most), particles, True)


def r_hat(points: Floats, weights: Floats, chains: Ints) -> float:
    """The worst over the coordinates, from how far the chains' own means lie apart."""
    totals = np.bincount(chains, weights)
    if not totals.all():
        return math.inf
    means = np.array([np.bincount(chains, weights * each) / totals for each in points.T]).T
    squares = np.square(points - means[chains])
    within = np.mean([np.bincount(chains, weights * each) / totals for each in squares.T], axis=1)
    return float(np.sqrt(1 + means.var(axis=0, ddof=1) / np.maximum(within, 1e-300)).max())
