"""Deaths are one Poisson process over all nodes, so no node needs an event of its own.

They do not depend on the epidemic, and so can be known ahead. A link to an immune node then need
not be tried, unless that node is to make way for a susceptible newborn in time.
"""

import numpy as np

from contagio.base.draws import below, bits, exponential
from contagio.base.kernels import inlined, int64, outlined
from contagio.engine.layout import Setup, Workspace

# A count that has reached this stays there.
_MANY = 255


@inlined
def draw_death(setup: Setup, work: Workspace, number: int, previous: float) -> tuple[float, int]:
    """The time and the node of the death that follows the one at `previous`."""
    settings, progress = setup.settings[0], work.progress[0]
    # The number wraps around in an event, so the time, which never repeats, joins in.
    key = bits(bits(settings.death_key, progress.replicate + progress.shift), number)
    key = bits(key, int64(previous * settings.death_rate) >> 30)
    return previous + exponential(key, 0) / settings.death_rate, below(key, 1, len(work.state))


@inlined
def forget_deaths(work: Workspace) -> None:
    progress = work.progress[0]
    progress.last_death, progress.last_foreseen, progress.foreseen = 0.0, 0.0, -1
    for node in range(len(work.coming_deaths)):
        work.coming_deaths[node] = 0


@outlined
def foresee_deaths(setup: Setup, work: Workspace, end: float) -> None:
    """Count in `work.coming_deaths` all deaths up to this time."""
    progress = work.progress[0]
    while progress.last_foreseen <= end:
        number = int64(progress.foreseen) + 1
        time, node = draw_death(setup, work, number, progress.last_foreseen)
        progress.last_foreseen, progress.foreseen = time, number
        work.coming_deaths[np.uint64(node)] += work.coming_deaths[np.uint64(node)] < _MANY


@inlined
def strike_off_death(setup: Setup, work: Workspace, node: int) -> None:
    foresee_deaths(setup, work, work.progress[0].last_death)
    work.coming_deaths[np.uint64(node)] -= work.coming_deaths[np.uint64(node)] < _MANY
