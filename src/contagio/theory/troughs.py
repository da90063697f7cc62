"""Times at which equations hold a tiny fraction of one case, from which they may come back.

When they do depends on the logarithm of that fraction. A solver with an absolute tolerance loses
it, and then gives false outbreaks, or none.
"""

import math

import numpy as np

from contagio.base.arrays import Floats
from contagio.theory.invasion import reproduction_number
from contagio.theory.problem import Problem

DEEP = 1e-7
"""From so few cases on, the solver's tolerance follows them."""
GONE = 1e-250
"""Floating-point numbers cannot follow them much further, so they are set to 0."""
_STEP = 1e-8


def may_come_back(problem: Problem, end: float) -> bool:
    """Whether infection that has nearly gone could grow again. Rates next change at `end`."""
    epidemic = problem.theory.epidemic
    if epidemic.seasonality or end != epidemic.until:
        return True
    return problem.model.is_recurrent() and bool(
        epidemic.interventions or reproduction_number(problem) > 1
    )


class Trough:
    """Keeps a solver's absolute tolerance far below the cases, as they shrink and grow."""

    def __init__(self, floor: float) -> None:
        self._floor, self._depth = floor, 0

    def follow(self, state: Floats, infected: float) -> tuple[Floats, Floats] | None:
        """A state and its tolerances, whenever the solver should start anew."""
        depth = max(math.ceil(math.log(infected / DEEP, _STEP)), 0) if infected > 0 else 0
        if depth == self._depth:
            return None
        self._depth, with_cases = depth, (state != 0) & (np.abs(state) < 1e3 * DEEP)
        if infected < GONE:
            state, depth = state * ~with_cases, 0
        return state, np.where(with_cases, self._floor * _STEP**depth, self._floor)


def warnings_on_troughs(problem: Problem, times: Floats, infected: Floats) -> list[str]:
    deep = np.flatnonzero((infected < DEEP) & (np.maximum.accumulate(infected) > DEEP))
    epidemic = problem.theory.epidemic
    if not len(deep):
        return []
    is_back = infected[deep[0] :].max() > 1
    is_lost = (
        infected[-1] < GONE
        and problem.model.is_recurrent()
        and not (epidemic.interventions or epidemic.immune)
        and reproduction_number(problem) > 1
    )
    if not (is_back or is_lost):
        return []
    sequel = "return from that fraction of a case" if is_back else "lose track of the infection"
    return [
        f"The equations fall under a ten-millionth of a case at time {times[deep[0]]:.4g}, where a "
        f"real outbreak would have died out. They then {sequel}, so what follows is no forecast. "
        "Give them an `import_rate`, or end them earlier with `until`."
    ]
