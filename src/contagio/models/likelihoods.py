"""How counts scatter around their expected values."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from contagio.base.arrays import Array, Floats, Ints

Likelihood = Literal["least_squares", "poisson", "negative_binomial"]
LEAST_MEAN = 1e-9
# A negative binomial of this size is Poisson, for any count that is met.
POISSON_SIZE = 1e8


def wild_chance(count: Any, mean: Any) -> Any:
    """Of an outlier: a log-logistic variable with the median `mean` + 1, rounded down."""
    return (mean + 1) / ((count + mean + 1) * (count + mean + 2))


def _like(values: Floats, means: Floats, later: Floats) -> Floats:
    order = np.argsort(means)
    return np.asarray(np.interp(later, means[order], values[order]))


@dataclass(frozen=True)
class Normal:
    spread: Any = 1.0
    """One for all counts, or one for each."""

    def with_variances(self, variances: Floats, means: Floats) -> "Normal":
        return Normal(np.sqrt(variances))

    def extended(self, means: Floats, later: Floats) -> "Normal":
        """To later counts, which scatter as those with like means did."""
        if np.ndim(self.spread) == 0:
            return self
        beyond = np.maximum(later / max(means.max(), LEAST_MEAN), 1)
        return Normal(np.r_[self.spread, _like(self.spread, means, later) * beyond])

    def residuals(self, counts: Floats, means: Floats) -> Floats:
        return means - counts

    def variances(self, means: Floats) -> Floats:
        return np.full(len(means), self.spread**2)

    def log_likelihood(self, counts: Floats, means: Floats) -> float:
        variance = max(float(np.mean((counts - means) ** 2)), 1e-300)
        return -len(counts) / 2 * (math.log(math.tau * variance) + 1)

    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        return np.maximum(rng.normal(means, self.spread), 0)


@dataclass(frozen=True)
class NegativeBinomial:
    """With variance mean + mean²/size."""

    size: Any = POISSON_SIZE
    """One for all counts, or one for each."""
    outliers: float = 0
    """The share of draws that have the chances `wild_chance` instead."""

    def with_variances(self, variances: Floats, means: Floats) -> "NegativeBinomial":
        squares = (means + LEAST_MEAN) ** 2
        sizes = squares / np.maximum(variances - means, squares / POISSON_SIZE)
        return NegativeBinomial(np.maximum(sizes, 0.01))

    def extended(self, means: Floats, later: Floats) -> "NegativeBinomial":
        if np.ndim(self.size) == 0:
            return self
        return NegativeBinomial(np.r_[self.size, _like(self.size, means, later)])

    def residuals(self, counts: Floats, means: Floats) -> Floats:
        """Their squares add up to the deviance, so least squares on them is maximum likelihood."""
        from scipy.special import xlogy

        means = np.maximum(means, 0) + LEAST_MEAN
        spent = (counts + self.size) * np.log1p((counts - means) / (means + self.size))
        return np.asarray(
            np.sign(means - counts)
            * np.sqrt(2 * np.maximum(xlogy(counts, counts / means) - spent, 0))
        )

    def variances(self, means: Floats) -> Floats:
        return np.asarray((means + LEAST_MEAN) * (1 + means / self.size))

    def log_likelihood(self, counts: Floats, means: Floats) -> float:
        from scipy.stats import nbinom, poisson

        means = means + LEAST_MEAN
        if self.size >= POISSON_SIZE:
            return float(np.sum(poisson.logpmf(counts, means)))
        return float(np.sum(nbinom.logpmf(counts, self.size, self.size / (self.size + means))))

    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        scattered = means * rng.gamma(self.size, 1 / self.size, means.shape)
        counts = np.asarray(rng.poisson(np.minimum(scattered, 1e15)), float)
        if self.outliers:
            is_wild = rng.random(means.shape) < self.outliers
            odds = 1 / (1 - rng.random(is_wild.sum())) - 1
            counts[is_wild] = np.floor((means[is_wild] + 1) * odds)
        return counts

    def outlier_chances(self, counts: Floats, means: Floats) -> Floats:
        from scipy.stats import nbinom

        usual = nbinom.pmf(counts, self.size, self.size / (self.size + means + LEAST_MEAN))
        wild = self.outliers * wild_chance(counts, means)
        return np.asarray(wild / (wild + (1 - self.outliers) * usual))

    @classmethod
    def estimated(
        cls, counts: Floats, means: Floats, slopes: Floats, others: Floats
    ) -> "NegativeBinomial":
        """With Cox and Reid's adjustment, since fitted means hug the counts.

        `others` are the slopes of any other series, in units of their standard deviations.
        """
        from scipy.optimize import minimize_scalar

        def cost(log_size: float) -> float:
            distribution = cls(math.exp(log_size))
            own = slopes / np.sqrt(distribution.variances(means))[:, None]
            strengths = np.linalg.svd(np.r_[own, others], compute_uv=False)
            return float(np.log(strengths[strengths > 0]).sum()) - distribution.log_likelihood(
                counts, means
            )

        return cls(math.exp(minimize_scalar(cost, bounds=(-4, 14), method="bounded").x))


@dataclass(frozen=True)
class BySeries:
    """The counts of several series, each with a distribution of its own."""

    parts: Sequence[Normal | NegativeBinomial]
    which: Ints
    """The series of each count."""

    def each(self) -> Iterator[tuple[Normal | NegativeBinomial, Array]]:
        return ((part, self.which == at) for at, part in enumerate(self.parts))

    def _joined(self, like: Floats, make: Callable[[Any, Array], Floats]) -> Floats:
        found = np.empty(like.shape)
        for part, rows in self.each():
            found[..., rows] = make(part, rows)
        return found

    def residuals(self, counts: Floats, means: Floats) -> Floats:
        """Beside other series, normal errors are in units of their spread."""

        def own(part: Normal | NegativeBinomial, rows: Array) -> Floats:
            unit = part.spread if isinstance(part, Normal) and len(self.parts) > 1 else 1
            return np.asarray(part.residuals(counts[rows], means[rows]) / unit)

        return self._joined(means, own)

    def variances(self, means: Floats) -> Floats:
        return self._joined(means, lambda part, rows: part.variances(means[rows]))

    def log_likelihood(self, counts: Floats, means: Floats) -> float:
        return sum(part.log_likelihood(counts[rows], means[rows]) for part, rows in self.each())

    def draw(self, rng: np.random.Generator, means: Floats) -> Floats:
        return self._joined(means, lambda part, rows: part.draw(rng, means[..., rows]))

    def extended(self, means: Floats, which: Ints) -> "BySeries":
        """To all the counts that these two describe, of which its own are the first."""
        known, later = np.split(means, [len(self.which)])
        parts = [
            part.extended(known[rows], later[which[len(known) :] == at])
            for at, (part, rows) in enumerate(self.each())
        ]
        return BySeries(parts, which)
