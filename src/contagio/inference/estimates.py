"""What to fit, and the columns in which a fit reports."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.base.estimates import Estimate
from contagio.base.options import NUMERIC, Number, Options
from contagio.inference.optimiser import Optimum
from contagio.theory.problem import INDEX_CASES, Theory, with_values

REPORTING = "reporting_fraction"
Bounds = Annotated[list[Number], Field(min_length=2, max_length=2)]


class Search(Options):
    parameters: dict[str, Bounds | Number]
    """Each fitted parameter with its [lowest, highest] value: a rate, a closure's own key, a dotted
    path such as infectious_period.mean, initial_infected, or reporting_fraction. A plain number
    sets a parameter of one's own model."""
    starts: Annotated[int, Field(ge=1, le=1000), NUMERIC] = 3
    """How many of the best points of a coarse search are refined."""

    @field_validator("parameters")
    @classmethod
    def _check_bounds(cls, parameters: dict[str, list[float] | float]) -> dict[str, Any]:
        fitted = {name: bounds for name, bounds in parameters.items() if isinstance(bounds, list)}
        if not fitted:
            raise InputError("give at least one parameter its bounds, as [lowest, highest]")
        for name, (low, high) in fitted.items():
            if low >= high:
                raise InputError(
                    "the lowest value should come first, and be below the highest", name
                )
            if name in (INDEX_CASES, REPORTING) and (low < 0 or (name == REPORTING and high > 1)):
                raise InputError("the bounds go beyond what is possible", name)
            if name != INDEX_CASES and name.split(".")[0] in (INDEX_CASES, "immune", "until"):
                raise InputError("cannot be fitted", name)
        return dict(sorted(parameters.items()))

    @property
    def fitted(self) -> list[str]:
        return [name for name, bounds in self.parameters.items() if isinstance(bounds, list)]

    def bounds(self) -> tuple[Floats, Floats]:
        low, high = np.array([self.parameters[name] for name in self.fitted]).T
        return low, high

    def inside(self, values: Floats) -> dict[str, float]:
        """Named values, kept off the bounds, which a model may not be able to take."""
        low, high = self.bounds()
        margin = 1e-9 * (high - low)
        return dict(
            zip(self.fitted, np.clip(values, low + margin, high - margin).tolist(), strict=True)
        )

    def theory(self, closure: str, keys: Mapping[str, Any], *, reporting: bool = False) -> Theory:
        """With the fitted parameters half-way between their bounds, each of which is tried too."""
        fixed = {
            name: value for name, value in self.parameters.items() if not isinstance(value, list)
        }
        low, high = self.bounds()
        apart = (INDEX_CASES, *[REPORTING] * reporting)

        def at(values: Floats) -> Theory:
            varied = {name: v for name, v in self.inside(values).items() if name not in apart}
            try:
                return Theory.parse(closure, with_values(dict(keys), fixed | varied, closure))
            except InputError as error:
                name = ".".join(map(str, error.path))
                error.path = ("parameters", name) if name in self.parameters else error.path
                raise

        middle = (low + high) / 2
        for moved in np.eye(len(low), dtype=bool):
            at(np.where(moved, low, middle)), at(np.where(moved, high, middle))
        return at(middle)


def estimate_columns(name: str, *values: float) -> dict[str, float]:
    """The estimate, its standard error, and its 95% interval; missing without values."""
    return Estimate(*values).columns(name)


def verdict(
    names: list[str], optimum: Optimum, undetermined: Any, misfits: Mapping[str, str] | None = None
) -> dict[str, str]:
    """The columns `status` and `note`. `misfits` are further statuses, each with its note."""
    findings = {
        "undetermined": ("the data do not determine {}", undetermined),
        "on a bound": ("{} sits on a bound; widen it", optimum.on_bound),
    }
    notes = {
        status: text.format(", ".join(np.array(names)[flags]))
        for status, (text, flags) in findings.items()
        if flags.any()
    }
    notes |= misfits or {}
    return {"status": next(iter(notes), "converged"), "note": "; ".join(notes.values())}
