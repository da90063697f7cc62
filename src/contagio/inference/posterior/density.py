"""A fit's posterior as Metropolis–Hastings needs it.

Its coordinates are the logits of each prior's quantile, where nothing has bounds and all priors are
alike. They are those of the observation model's values, of the scatter, and of a walk's sd,
persistence and level.
"""

import math

import numpy as np

from contagio.base.arrays import Floats
from contagio.inference.count_model import CountModel
from contagio.inference.observation.scoring import log_likelihood
from contagio.inference.posterior.metropolis import Visit
from contagio.inference.posterior.unknowns import Unknowns
from contagio.inference.posterior.well_mixed import WellMixed
from contagio.models.likelihoods import POISSON_SIZE, BySeries, NegativeBinomial, Normal
from contagio.theory.errors import SolverError

_FEWEST_PARTICLES, _MOST_PARTICLES = 96, 2048


class Density(Unknowns):
    def __init__(self, model: CountModel, rng: np.random.Generator) -> None:
        super().__init__(model.counting, has_walk=bool(model.inference.random_walk))
        self.model, self.rng, self.fitted = model, rng, model.observed.fitted
        self.particles = model.inference.particles or _FEWEST_PARTICLES

    def values(self, point: Floats) -> Floats:
        return self.quantiles(1 / (1 + np.exp(-np.clip(point, -30, 30))))

    def __call__(self, point: Floats) -> Visit:
        """It keeps the values, and the means or else a path of the filter's."""
        model, values = self.model, self.values(point)
        own, scatter, walk = self.parts(values)
        try:
            if model.inference.process_noise:
                assert isinstance(model, WellMixed)
                found, kept = model.filter(own, scatter, walk, self.particles, self.rng)
            else:
                kept = model.means(own)
                found = self._log_likelihood(kept[: self.fitted.count], scatter)
        except SolverError:
            return Visit(point, -math.inf, None)
        prior = -float((np.abs(point) + 2 * np.log1p(np.exp(-np.abs(point)))).sum())
        return Visit(point, found + prior, (values, kept))

    def _log_likelihood(self, means: Floats, scatter: Floats) -> float:
        total, counts = 0.0, self.fitted.values
        for part, rows in self.model.counting.distribution(scatter, len(counts)).each():
            if isinstance(part, Normal):
                squares = float(np.square(counts[rows] - means[rows]).sum())
                total += -rows.sum() * math.log(part.spread) - squares / (2 * part.spread**2)
            else:
                total += log_likelihood(counts[rows], means[rows], part.size, part.outliers)
        return total

    def laplace(self, seed: int) -> tuple[Floats, Floats]:
        """A first guess at the centre and the covariance, from the equations' best fit."""
        model, counts, priors = self.model, self.fitted.values, self.priors[: self.count]
        is_noisy = model.inference.process_noise
        parts: dict[str, Normal | NegativeBinomial] = {
            "least_squares": Normal(),
            "poisson": NegativeBinomial(20 if is_noisy else POISSON_SIZE),
            "negative_binomial": NegativeBinomial(20),
        }
        kinds = [series.keys.likelihood for series in self.fitted.series]
        distribution = BySeries([parts[kind] for kind in kinds], self.fitted.which)

        def residuals(values: Floats) -> Floats:
            found = distribution.residuals(counts, model.means(values)[: len(counts)])
            beliefs = [
                (v - (p.mean or 0)) / p.sd for p, v in zip(priors, values, strict=True) if p.sd
            ]
            return np.append(found, beliefs)

        optimum = model.minimise(residuals, seed, rough=True)
        errors, slopes = optimum.residuals[: len(counts)], optimum.jacobian[: len(counts)]
        variance = max(float(errors @ errors) / max(len(counts) - self.count, 1), 1e-12)
        scatter = [
            math.sqrt(variance if kind == "least_squares" else variance / 20)
            for kind in kinds
            if kind != "poisson"
        ]
        of_walk = [prior.mean or 0 for prior in self.priors[self._ends[1] :]]
        grid, centre, stretches = np.linspace(-8, 8, 321), [], []
        for prior, value in zip(self.priors, [*optimum.values, *scatter, *of_walk], strict=True):
            quantiles = prior.values(1 / (1 + np.exp(-grid)))
            centre.append(np.interp(value, quantiles, grid))
            stretches.append(np.interp(value, quantiles, np.gradient(quantiles, grid)))
        is_exact = set(kinds) == {"poisson"} and not is_noisy
        slopes = slopes * stretches[: self.count] / math.sqrt(1 if is_exact else variance)
        precision = np.diag(np.where(np.arange(len(centre)) < self.count, 0.5, 3.0))
        precision[: self.count, : self.count] += slopes.T @ slopes / (4 if is_noisy else 1)
        return np.array(centre), np.linalg.inv(precision)

    def choose_particles(self, point: Floats) -> None:
        """So that the log likelihood's variance is about 1, at which sampling costs least."""
        variance = np.var([self(point).log_density for _ in range(24)], ddof=1)
        wanted = np.clip(
            np.nan_to_num(self.particles * variance), _FEWEST_PARTICLES, 4 * self.particles
        )
        self.particles = min(32 * math.ceil(wanted / 32), _MOST_PARTICLES)
