"""Distributions of durations and of traits that differ between nodes."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.base.options import Options, Positive

Kind = Literal["exponential", "fixed", "gamma", "weibull", "lognormal"]


class ScaledDistribution(NamedTuple):
    """A positive variable: `scale` times the standard one of this kind and shape."""

    kind: Kind
    mean: float
    scale: float
    shape: float = 1.0

    @classmethod
    def exponential(cls, rate: float) -> "ScaledDistribution":
        mean = 1 / rate if rate else math.inf
        return cls("exponential", mean, mean)

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        draws: dict[Kind, Callable[[], Floats]] = {
            "fixed": lambda: np.ones(count),
            "exponential": lambda: rng.standard_exponential(count),
            "gamma": lambda: rng.standard_gamma(self.shape, count),
            "weibull": lambda: rng.weibull(self.shape, count),
            "lognormal": lambda: rng.lognormal(0, self.shape, count),
        }
        return self.scale * draws[self.kind]()

    def quantiles(self, shares: Floats) -> Floats:
        from scipy.special import gammaincinv, ndtri

        values: dict[Kind, Callable[[], Floats]] = {
            "fixed": lambda: np.ones(len(shares)),
            "exponential": lambda: -np.log1p(-shares),
            "gamma": lambda: gammaincinv(self.shape, shares),
            "weibull": lambda: (-np.log1p(-shares)) ** (1 / self.shape),
            "lognormal": lambda: np.exp(self.shape * ndtri(shares)),
        }
        return self.scale * values[self.kind]()

    def below(self, values: Floats) -> tuple[Floats, Floats]:
        """The chance of being at most each value, and the part of the mean that comes from that."""
        from scipy.special import gammainc, ndtr

        x, shape = np.maximum(values, 0) / self.scale, self.shape
        if self.kind == "fixed":
            chances = parts = (x >= 1 - 1e-9) * 1.0
        elif self.kind == "weibull":
            chances, parts = -np.expm1(-(x**shape)), gammainc(1 + 1 / shape, x**shape)
        elif self.kind == "lognormal":
            score = np.log(np.maximum(x, 1e-300)) / shape
            chances, parts = ndtr(score), ndtr(score - shape)
        else:
            chances, parts = gammainc(shape, x), gammainc(shape + 1, x)
        return chances, self.mean * parts

    def escape_chance(self, rate: float, step: float | None) -> float:
        """The chance of no event at this rate during a duration, which steps round up."""
        if self.kind == "fixed":
            return math.exp(-rate * self.mean)
        if step and self.kind == "exponential":
            escape, duration = math.exp(-rate * step), math.exp(-step / self.mean)
            return escape * (1 - duration) / (1 - escape * duration)
        if not step and self.kind in ("exponential", "gamma"):
            return float((1 + rate * self.scale) ** -self.shape)
        if step:
            ends, shares = self.in_steps(step)
            return float(shares @ np.exp(-rate * ends))
        from scipy import integrate

        frozen = self._frozen()
        return float(integrate.quad(lambda q: math.exp(-rate * frozen.ppf(q)), 0, 1)[0])

    def in_steps(self, step: float) -> tuple[Floats, Floats]:
        """The values that it is rounded up to, and their chances. It must not be fixed."""
        frozen = self._frozen()
        ends = step * np.arange(min(frozen.isf(1e-12) / step + 2, 1e6))
        return ends[1:], np.diff(frozen.cdf(ends))

    def _frozen(self) -> Any:
        from scipy import stats

        family: Any = {
            "exponential": stats.gamma,
            "gamma": stats.gamma,
            "weibull": stats.weibull_min,
            "lognormal": stats.lognorm,
        }
        return family[self.kind](self.shape, scale=self.scale)


class Distribution(Options):
    """A positive random quantity, by its mean and its spread."""

    distribution: Kind
    """The family."""
    mean: Positive
    """The mean, which for a fixed one is the value."""
    shape: Positive | None = None
    """For gamma and weibull, the shape; for lognormal, the standard deviation of the logarithm."""
    sd: Positive | None = None
    """In place of shape: the standard deviation."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_bare_number(cls, given: Any) -> Any:
        if isinstance(given, int | float):
            raise InputError(
                f"say how it varies: {{distribution: fixed, mean: {given}}} "
                f"or {{distribution: exponential, mean: {given}}}"
            )
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        spread = self.one_of(
            "shape", "sd", required=self.distribution not in ("exponential", "fixed")
        )
        if spread and self.distribution in ("exponential", "fixed"):
            raise InputError(f"is not used by a {self.distribution} distribution", spread)
        if not 0.02 <= self._shape() <= 1e6 and self.distribution in ("gamma", "weibull"):
            raise InputError("gives a shape outside 0.02 to a million", spread or "shape")
        if self._shape() > 10 and self.distribution == "lognormal":
            raise InputError("gives a shape above 10", spread or "shape")
        return self

    def _shape(self) -> float:
        if self.sd is None:
            return self.shape or 1.0
        variation = (self.sd / self.mean) ** 2
        if self.distribution == "gamma":
            return 1 / variation
        if self.distribution == "lognormal":
            return math.sqrt(math.log1p(variation))
        from scipy.optimize import brentq

        def excess(shape: float) -> float:
            return (
                math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(variation)
            )

        return float(brentq(excess, 0.01, 2e6)) if excess(0.01) > 0 > excess(2e6) else math.inf

    def scaled(self) -> ScaledDistribution:
        shape, standard_mean = self._shape(), 1.0
        if self.distribution == "gamma":
            standard_mean = shape
        elif self.distribution == "weibull":
            standard_mean = math.gamma(1 + 1 / shape)
        elif self.distribution == "lognormal":
            standard_mean = math.exp(shape**2 / 2)
        return ScaledDistribution(self.distribution, self.mean, self.mean / standard_mean, shape)
