"""The parameters that a fit, a calibration or a sensitivity analysis varies."""

from abc import abstractmethod
from typing import Self

import numpy as np
from pydantic import model_validator

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.base.options import Options
from contagio.inference.priors import Prior


class Parameters(Options):
    """Each has a prior, and sets the key of its own name or else those that the prior names.

    A vector of `values` has one for each, in order. It may go on with others, which are ignored.
    """

    @property
    @abstractmethod
    def priors(self) -> dict[str, Prior]: ...

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        owners: dict[str, str] = {}
        for name, prior in self.priors.items():
            for key in prior.key or [name]:
                if owners.setdefault(key, name) != name:
                    raise InputError(f"sets {key}, and so does {owners[key]}", "parameters", name)
        return self

    def parameter_of(self) -> dict[str, str]:
        """For each key that is set."""
        return {key: name for name, prior in self.priors.items() for key in prior.key or [name]}

    def keys(self) -> list[str]:
        """Those that the parameters set."""
        return list(self.parameter_of())

    def bounds(self) -> tuple[Floats, Floats]:
        low, high = np.array([prior.between for prior in self.priors.values()]).T
        return low, high

    def inside(self, values: Floats) -> dict[str, float]:
        """By name, and kept off the bounds, which a model may not be able to take."""
        found = {}
        for (name, prior), value in zip(self.priors.items(), values.tolist(), strict=False):
            low, high = prior.between
            margin = 1e-9 * (high - low)
            found[name] = min(max(value, low + margin), high - margin)
        return found

    def set_by(self, values: Floats) -> dict[str, float]:
        """By key."""
        named = self.inside(values)
        return {key: named[name] for key, name in self.parameter_of().items()}

    def values(self, unit: Floats) -> Floats:
        """The priors' quantiles, with a row for each point and a column for each parameter."""
        priors = self.priors.values()
        return np.column_stack([prior.values(unit[:, at]) for at, prior in enumerate(priors)])
