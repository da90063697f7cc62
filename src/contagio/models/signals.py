"""What a series of counts follows in a model, before any delay or loss in reporting."""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array
from contagio.models.compartments import CompartmentModel


class Signal(NamedTuple):
    """The number of nodes in some compartments, or of those that have entered them so far.

    A move from one of them to another is no entry. Index cases enter at time 0.
    """

    entering: bool
    compartments: tuple[int, ...]
    groups: tuple[str, ...] = ()
    """Without any, it counts everyone."""

    def members(self, model: CompartmentModel) -> Array:
        return np.isin(np.arange(len(model.names)), self.compartments)

    def counted_at_start(self, model: CompartmentModel) -> Array:
        """By compartment."""
        is_infected = np.isin(np.arange(len(model.names)), model.infected)
        return self.members(model) & (is_infected | (not self.entering))

    def is_infection(self, model: CompartmentModel) -> bool:
        """Whether it counts just the infections of everyone, which every model knows."""
        if not self.entering or self.groups:
            return False
        inside, infected = set(self.compartments), set(model.infected)
        moves = {(each.source, to) for each in model.transitions for to, _ in each.outcomes}
        moves |= {(0, model.index)} | {(at, 0) for at in infected if model.turnover_rate}
        return all(
            (to in inside and source not in inside) == (to in infected and source not in infected)
            for source, to in moves
        )
