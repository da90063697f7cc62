"""New cases by interval in an endemic run, and the epidemics and fade-outs among them."""

import math

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.base.kernels import tight_kernel
from contagio.base.options import Count, Options, Positive, Share
from contagio.engine.layout import NOBODY


class Persistence(Options):
    interval: Positive
    """New cases are counted over intervals of this length, such as 7 days."""
    epidemic_share: Share = 0.0005
    """An epidemic is under way when this share of the nodes is infected in one interval."""
    quiet_intervals: Count = 3
    """This many in a row below that share end an epidemic, and as many without a case after it
    are a fade-out."""
    listed_runs: Count = 3
    """How many runs the table `incidence` lists."""

    def intervals(self, window: list[float]) -> int:
        """The whole ones that fit."""
        return math.floor((window[1] - window[0]) / self.interval + 1e-9)

    def episodes(self, new_cases: Ints, nodes: int) -> tuple[int, int]:
        """Epidemics, and how many of them faded out before the next.

        The last one counts only if it faded out, since otherwise its fate is not known.
        """
        high = np.flatnonzero(new_cases >= max(self.epidemic_share * nodes * (1 - 1e-12), 1))
        if not len(high):
            return 0, 0
        ends = high[np.r_[np.diff(high) > self.quiet_intervals, True]]
        so_far = np.r_[0, np.cumsum(new_cases)]
        silent = np.flatnonzero(so_far[self.quiet_intervals :] == so_far[: -self.quiet_intervals])
        faded = np.unique(np.searchsorted(ends, silent[silent > ends[0]]))
        return len(ends) - (len(ends) not in faded), len(faded)


class NewCases:
    """Records the infections in each interval (start, start + length], imported ones too."""

    def __init__(self, infected: Array, start: float, length: float, intervals: int) -> None:
        self.infected, self.start, self.length, self.intervals = infected, start, length, intervals

    def begin(self, replicates: range) -> None:
        self.cases, self.row = np.zeros((len(replicates), self.intervals), np.int32), 0

    def read(self, changes: Array) -> None:
        self.row = _count(changes, self.infected, self.start, self.length, self.cases, self.row)

    def results(self) -> dict[str, Array]:
        return {"new_cases": self.cases}


@tight_kernel
def _count(
    changes: Array, infected: Array, start: float, length: float, cases: Ints, row: int
) -> int:
    for change in changes:
        if change.node == NOBODY:
            row += 1
        elif infected[change.new] > infected[change.old]:
            # The margin keeps a case at a round time in its interval, whatever the rounding.
            interval = math.ceil((change.time - start) / length - 1e-9) - 1
            if 0 <= interval < cases.shape[1]:
                cases[row, interval] += 1
    return row
