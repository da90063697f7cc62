"""How active nodes are: the keys that the generators driven by activity share."""

import math
from abc import abstractmethod
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.distributions import Distribution
from contagio.base.errors import InputError
from contagio.base.options import NUMERIC, Count, Positive
from contagio.networks.generators.family import Drawn, Engine, Family

# Very skewed distributions give zeros, and a node without any activity could stall the drawing.
_LEAST_ACTIVITY = 1e-200


class Active(Family):
    """A family whose nodes start links at rates of their own."""

    nodes: Count
    """Number of nodes."""
    activity_exponent: Annotated[float, Field(ge=0, le=20), NUMERIC] | None = None
    """The density of activity falls as this power of it. In activity_closure, all nodes are
    equally active without this or activity."""
    activity_range: Annotated[list[Positive], Field(min_length=2, max_length=2)] = [0.001, 1]  # noqa: RUF012
    """The lowest and the highest activity under that power law."""
    activity: Distribution | None = None
    """In place of the power law: any other distribution."""

    @model_validator(mode="after")
    def _check_activity(self) -> Self:
        self.one_of("activity_exponent", "activity", required=False)
        if self.given("activity_range") and self.activity_exponent is None:
            raise InputError("needs activity_exponent", "activity_range")
        lowest, highest = self.activity_range
        if not lowest < highest <= 1e12 * lowest:
            problem = "should be [lowest, highest], at most a factor of 1e12 apart"
            raise InputError(problem, "activity_range")
        return self

    def has_graph_tool(self) -> bool:
        return False

    def links(self, rng: np.random.Generator, engine: Engine) -> Ints:
        return self.build(rng, engine).links

    @abstractmethod
    def build(self, rng: np.random.Generator, engine: Engine) -> Drawn: ...

    def example_attributes(self) -> dict[str, Array]:
        return self.draw_activity(np.random.default_rng(0))

    def draw_activity(self, rng: np.random.Generator) -> dict[str, Array]:
        """The node attribute `activity`, unless the keys say nothing of it."""
        if self.activity:
            drawn = self.activity.scaled().sample(rng, self.nodes)
            return {"activity": np.maximum(drawn, _LEAST_ACTIVITY)}
        if self.activity_exponent is None:
            return {}
        # By inversion, so that under one seed each activity moves smoothly with the exponent.
        return {"activity": self._power_law_quantiles(rng.random(self.nodes))}

    def activity_classes(self, count: int) -> tuple[Floats, Floats]:
        """Rising activities and their shares of nodes, in classes that are finer in the tail."""
        if not self.activity and self.activity_exponent is None:
            return np.ones(1), np.ones(1)
        below = 1 - np.linspace(1, 0, 2 * count + 1) ** 3
        quantiles = self.activity.scaled().quantiles if self.activity else self._power_law_quantiles
        return np.maximum(quantiles(below[1::2]), _LEAST_ACTIVITY), np.diff(below[::2])

    def _power_law_quantiles(self, shares: Floats) -> Floats:
        lowest, highest = self.activity_range
        span, power = math.log(highest / lowest), 1 - (self.activity_exponent or 0)
        logs = np.log1p(shares * math.expm1(power * span)) / power if power else shares * span
        return np.asarray(lowest * np.exp(logs))
