"""Transmission that changes at even intervals, as a fitted random walk has it."""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints


class Walk(NamedTuple):
    every: float
    logs: Floats
    """Of the factor on transmission in each interval from time 0. The last one holds for good."""

    @property
    def edges(self) -> Floats:
        return self.every * np.arange(len(self.logs), dtype=float)

    def intervals(self, times: Floats) -> Ints:
        return np.searchsorted(self.edges, times, "right") - 1

    def factors(self, times: Floats) -> Floats:
        return np.exp(self.logs[self.intervals(times)])


NO_WALK = Walk(1.0, np.zeros(1))
