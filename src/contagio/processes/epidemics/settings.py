"""The keys of a simulation: an epidemic, how often to run it, and what to record."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from contagio.base.errors import InputError
from contagio.base.options import Positive, as_list
from contagio.models.epidemic import Epidemic
from contagio.processes.epidemics.persistence import Persistence
from contagio.processes.process import Runs
from contagio.processes.window import Window, check_window

MOST_CURVE_POINTS = 100_000
Detail = Literal["tree", "generations", "final_states"]


class Simulation(Epidemic, Runs):
    record: Annotated[list[Detail], BeforeValidator(as_list)] = []  # noqa: RUF012
    """More tables: tree (who infected whom), generations (and the measured R0), final_states."""
    count_by: str | None = None
    """A node attribute by whose values to count, in the tables groups and group_curves."""
    window: Window | None = None
    """[start, end] of a time over which to average each compartment, for endemic runs."""
    persistence: Persistence | None = None
    """Count new cases over the window, and from them epidemics, fade-outs and cycles."""
    curve_step: Positive | None = None
    """The spacing of the curves. Default: one that gives up to 256 points."""
    align: bool = True
    """Shift major outbreaks in time so that their mean curve keeps its peak. It is off where
    anything happens at set times, at any point of the entry."""

    @model_validator(mode="after")
    def _check_recording(self) -> Self:
        for key in self.given("window", "curve_step"):
            if self.until is None:
                raise InputError("needs until", key)
        check_window(self.window, self.until or 0)
        if self.persistence:
            self._check_persistence(self.persistence)
        if self.curve_step and self.until:
            self.whole_steps(self.curve_step, "curve_step")
            if self.until / self.curve_step > MOST_CURVE_POINTS:
                raise InputError(f"gives more than {MOST_CURVE_POINTS:,} points", "curve_step")
        if self.vectors and {"tree", "generations"} & set(self.record):
            model = self.compartment_model()
            # A mosquito may outlive the infection that it caught, and be credited to the next.
            if any(at in model.ancestors(at) for at in model.infected):
                problem = "tree and generations cannot go with vectors where nodes are reinfected"
                raise InputError(problem, "record")
        return self

    def _check_persistence(self, persistence: Persistence) -> None:
        if not self.window:
            raise InputError("needs window, the time after the burn-in", "persistence")
        self.whole_steps(persistence.interval, "persistence", "interval")
        if not 1 <= persistence.intervals(self.window) <= MOST_CURVE_POINTS:
            problem = f"should fit into the window 1 to {MOST_CURVE_POINTS:,} times"
            raise InputError(problem, "persistence", "interval")

    def aligned(self) -> bool:
        return self.align and not self.follows_calendar()
