"""Links that people move away from those whom they would avoid."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from contagio.base.distributions import ScaledDistribution
from contagio.base.errors import unknown
from contagio.base.options import Names, NonNegative, Options
from contagio.models.compartments import CompartmentModel, Transition

Compartments = Annotated[Names, Field(min_length=1)]


class Rewiring(Options):
    """Adaptive links, as in Gross et al. (2006). A link keeps its layer and its weight."""

    source: Compartments = Field(alias="from")
    """The compartments of the nodes that move their links, such as S."""
    away_from: Compartments
    """Those of the neighbours whom they drop, such as I."""
    to: Compartments
    """Those among which the new neighbour is drawn. It is never one of that layer already."""
    rate: NonNegative
    """For each such link."""
    layers: Annotated[Names, Field(min_length=1)] | None = None
    """Only the links of these layers move."""

    def added_to(self, model: CompartmentModel) -> CompartmentModel:
        for key, names in {"from": self.source, "away_from": self.away_from, "to": self.to}.items():
            if strange := [name for name in names if name not in model.names]:
                raise unknown("compartment", strange[0], model.names, "rewiring", key)
        at, wait = model.names.index, ScaledDistribution.exponential(self.rate)
        moves = [
            Transition(
                f"rewire {mover}:{shunned}",
                at(mover),
                (),
                at(shunned),
                wait,
                is_transmission=False,
                rewires=True,
            )
            for mover in sorted(set(self.source))
            for shunned in sorted(set(self.away_from))
        ]
        return replace(model, transitions=(*model.transitions, *moves)) if self.rate else model
