"""What is believed of a parameter before the data, as a map from the unit interval."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.base.options import Names, Number, Options, Positive


class Prior(Options):
    """The values that a parameter may take. By default, all are equally likely."""

    between: Annotated[list[Number], Field(min_length=2, max_length=2)]
    """[lowest, highest]."""
    integer: bool = False
    """Whole numbers only."""
    log: bool = False
    """Equally likely on a logarithmic scale."""
    distribution: Literal["uniform", "normal", "lognormal", "gamma", "beta"] = "uniform"
    """It is cut off at the bounds."""
    mean: Number | None = None
    """Of the distribution before it is cut off, and on the parameter's own scale."""
    sd: Positive | None = None
    """Its standard deviation, likewise."""
    key: Annotated[Names, Field(min_length=1)] | None = None
    """The key or keys that it sets, if its own name is to be shorter."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        low, high = self.between
        if low >= high:
            raise InputError("the lowest value should come first, and be below the highest")
        if self.integer and (low % 1 or high % 1):
            raise InputError("should be whole numbers, with integer", "between")
        if self.log and low <= 0:
            raise InputError("needs a lowest value above 0", "log")
        if self.distribution != "uniform":
            self._check_distribution()
        elif given := self.given("mean", "sd"):
            raise InputError("needs distribution: normal, lognormal, gamma or beta", given[0])
        return self

    def _check_distribution(self) -> None:
        self.one_of("distribution", "log")
        if self.mean is None or self.sd is None:
            raise InputError(f"a {self.distribution} distribution needs mean and sd")
        if self.distribution != "normal" and self.mean <= 0:
            raise InputError("should be above 0", "mean")
        if self.distribution == "beta" and self.sd**2 >= self.mean * (1 - self.mean):
            raise InputError("a beta distribution needs sd² under mean × (1 − mean)", "sd")
        if not np.ptp(self._shares_at_bounds) > 1e-4:
            raise InputError("leaves out nearly all of the distribution", "between")

    @property
    def is_flat(self) -> bool:
        return self.distribution == "uniform" and not self.log

    @property
    def _bounds(self) -> Floats:
        return np.asarray(np.array(self.between) + np.array([-0.5, 0.5]) * self.integer)

    def _functions(self) -> tuple[Any, Any]:
        """The distribution function, and its inverse."""
        from scipy import special

        mean, sd = self.mean or 0.0, self.sd or 1.0
        if self.distribution == "normal":
            return lambda x: special.ndtr((x - mean) / sd), lambda p: mean + sd * special.ndtri(p)
        if self.distribution == "lognormal":
            width = math.sqrt(math.log1p((sd / mean) ** 2))
            median = mean * math.exp(-(width**2) / 2)
            return (
                lambda x: special.ndtr(np.log(np.maximum(x, 1e-300) / median) / width),
                lambda p: median * np.exp(width * special.ndtri(p)),
            )
        if self.distribution == "gamma":
            shape, scale = (mean / sd) ** 2, sd**2 / mean
            return (
                lambda x: special.gammainc(shape, np.maximum(x, 0) / scale),
                lambda p: scale * special.gammaincinv(shape, p),
            )
        size = mean * (1 - mean) / sd**2 - 1
        shapes = mean * size, (1 - mean) * size
        return (
            lambda x: special.betainc(*shapes, np.clip(x, 0, 1)),
            lambda p: special.betaincinv(*shapes, p),
        )

    def log_density_terms(self) -> tuple[float, float, float, float, float]:
        """The factors of log x, (log x)², x, x² and log(1 − x) in the logarithm of its density."""
        mean, sd = self.mean or 0.0, self.sd or 1.0
        if self.distribution == "normal":
            return 0, 0, mean / sd**2, -0.5 / sd**2, 0
        if self.distribution == "lognormal":
            variance = math.log1p((sd / mean) ** 2)
            return math.log(mean) / variance - 1.5, -0.5 / variance, 0, 0, 0
        if self.distribution == "gamma":
            return (mean / sd) ** 2 - 1, 0, -mean / sd**2, 0, 0
        if self.distribution == "beta":
            size = mean * (1 - mean) / sd**2 - 1
            return mean * size - 1, 0, 0, 0, (1 - mean) * size - 1
        return -self.log, 0, 0, 0, 0

    @cached_property
    def _shares_at_bounds(self) -> Floats:
        return np.asarray(self._functions()[0](self._bounds))

    def values(self, unit: Floats) -> Floats:
        """The prior's quantiles."""
        if self.distribution == "uniform":
            low, high = self._bounds
            values = low * (high / low) ** unit if self.log else low + (high - low) * unit
        else:
            low, high = self._shares_at_bounds
            values = self._functions()[1](low + (high - low) * unit)
        values = np.round(values) if self.integer else values
        return np.asarray(np.minimum(np.maximum(values, self.between[0]), self.between[1]))
