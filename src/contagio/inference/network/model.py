"""The simulation that a set of parameters gives, and the checks before it is fitted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.errors import InputError, under
from contagio.inference import random_walk
from contagio.inference.estimates import Search
from contagio.inference.observation.delays import nearest
from contagio.inference.observation.keys import is_of_counting
from contagio.inference.observation.model import ObservationModel
from contagio.inference.observation.reading import Files
from contagio.inference.posterior.unknowns import Unknowns
from contagio.inference.preparation import Asked, check_start_date, read_fit, refuse_overlaps
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import RATE, FittedValues, changed
from contagio.models.transmission import links_as_asked
from contagio.networks.network import Network
from contagio.processes.epidemics.paused import Paused
from contagio.processes.epidemics.process import Compartments
from contagio.processes.registry import process_kind
from contagio.theory.link_r0 import LinkR0, r0_obstacle
from contagio.theory.problem import INDEX_CASES
from contagio.theory.r0_parameter import R0, check_r0, has_own_r0

_KEPT = (*Epidemic.key_names(), "count_by", "count_bands")


@dataclass(frozen=True)
class Target:
    """A simulation's keys, and what is asked of it."""

    keys: dict[str, Any]
    asked: Asked

    @property
    def sets_rate_by_r0(self) -> bool:
        return R0 in self.asked.search.priors and not has_own_r0(None, self.keys)

    def set_by(self, values: Floats) -> dict[str, float]:
        """The simulation's own keys, with a transmission rate of 1 in place of R0."""
        named = {k: v for k, v in self.asked.search.set_by(values).items() if not is_of_counting(k)}
        if INDEX_CASES in named:
            named[INDEX_CASES] = max(round(named[INDEX_CASES]), 1)
        if self.sets_rate_by_r0:
            return {key: value for key, value in named.items() if key != R0} | {RATE: 1.0}
        return named

    def epidemic(self, changes: Mapping[str, float]) -> Paused:
        with under("parameters"):
            keys = changed(self.keys, changes, list(_KEPT), "parameter")
        return Paused.parse(keys)

    @cached_property
    def middle(self) -> Floats:
        return np.asarray(np.mean(self.asked.search.bounds(), axis=0))

    @cached_property
    def typical(self) -> Paused:
        return self.epidemic(self.set_by(self.middle))

    @cached_property
    def derived(self) -> list[str]:
        """The column that follows from the parameters, if any does."""
        if self.sets_rate_by_r0:
            return [RATE]
        return [] if R0 in self.asked.search.priors or r0_obstacle(self.typical) else [R0]

    @cached_property
    def edges(self) -> Floats:
        """Of the random walk's intervals, up to the end of the forecast."""
        every, end = self.asked.inference.random_walk, self.asked.observed.end
        return every * np.arange(random_walk.intervals_until(every, end)) if every else np.zeros(1)

    @cached_property
    def counting(self) -> ObservationModel:
        search, _, observed = self.asked
        return ObservationModel(observed, search, self.typical.compartment_model(), self.edges)

    @cached_property
    def unknowns(self) -> Unknowns:
        return Unknowns(self.counting, has_walk=bool(self.asked.inference.random_walk))

    @cached_property
    def pauses(self) -> Ints:
        """The positions on the grid at which the filter stops."""
        observed = self.asked.observed.fitted
        times = np.r_[self.edges[self.edges < observed.now], observed.times]
        return np.unique(nearest(self.counting.grid, times))

    def typical_values(self) -> FittedValues:
        """What a simulation is planned with, until the fit is done."""
        past = self.asked.past(None)
        return FittedValues(self.set_by(self.middle), {}, self.typical.dump(), past=past)


def prepare_target(keys: Mapping[str, Any], search: Search, files: Files) -> Target:
    """`keys` are the simulation's and the fit's."""
    if not issubclass(process_kind(keys.get("model")), Compartments):
        raise InputError("likelihood is for compartment models; choose abc_smc", "method")
    given = {**keys, "process_noise": True}
    asked, keys = read_fit(given, search, files)
    if (
        keys.get("start_date")
        and "begins" not in given
        and asked.observed.calendar.days is not None
    ):
        asked, keys = read_fit(given | {"begins": str(keys["start_date"])}, search, files)
    search, _, observed = asked
    refuse_overlaps(observed, "method")
    if of_network := [key for key in search.keys() if key.startswith(("network.", "after."))]:  # noqa: SIM118 (no dict)
        problem = "cannot be fitted by a likelihood, which holds for one network and one run"
        raise InputError(f"{problem}; choose the method abc_smc", "parameters", of_network[0])
    fixed: Any = {k: v for k, v in search.parameters.items() if k not in search.priors}
    with under("parameters"):
        keys = changed(keys, fixed, Compartments.key_names(), "parameter")
    unit = keys.get("time_step") or 1
    # It lasts beyond the counts, so that the cases near their end can cause theirs.
    until = max(unit * math.ceil(1.5 * observed.end / unit), keys.get("until") or 0)
    target = Target(keys | {"until": until}, asked)
    if target.sets_rate_by_r0:
        with under("parameters"):
            check_r0(keys, [*search.parameters, *search.keys()])
    whole = Compartments.parse(
        changed(target.keys, target.set_by(target.middle), Compartments.key_names(), "parameter")
    )
    target = Target({k: v for k, v in whole.dump().items() if k in _KEPT}, asked)
    _check(target, whole)
    return target


def _check(target: Target, whole: Compartments) -> None:
    for at, each in enumerate(whole.interventions):
        if each.call:
            problem = "may keep a state that a particle filter cannot copy; use the other actions"
            raise InputError(problem, "interventions", at, "call")
    (search, _, observed), epidemic = target.asked, target.typical
    epidemic.refuse_what_cannot_pause()
    check_start_date(epidemic.start_date, observed)
    if target.sets_rate_by_r0 and (obstacle := r0_obstacle(epidemic)):
        raise InputError(f"has no formula with {obstacle}; fit {RATE}", "parameters", R0)
    for moved in np.eye(len(target.middle), dtype=bool):
        for bound in search.bounds():
            target.epidemic(target.set_by(np.where(moved, bound, target.middle)))
    for series in observed.series:
        if series.keys.group and not epidemic.count_by:
            problem = "needs the simulation's count_by, to say what the groups are"
            raise InputError(problem, *series.path, "group")
    steps = epidemic.in_steps(target.counting.grid[target.pauses])
    if epidemic.time_step and (steps % 1).any():
        raise InputError("should divide the times of the counts and of the walk", "time_step")


@dataclass(frozen=True)
class NetworkModel(Target):
    whole_network: Network
    seed: int

    @cached_property
    def network(self) -> Network:
        """With the layers that the simulation uses."""
        return self.typical.chosen_links(self.whole_network)

    @cached_property
    def members(self) -> Array:
        return self.typical.members(self.network, self.counting.signals)

    @cached_property
    def _r0(self) -> LinkR0:
        return LinkR0(links_as_asked(self.network, directed=False, weighted=self.typical.weighted))

    def changes(self, values: Floats) -> dict[str, float] | None:
        """The keys that these values set. None if no rate gives their R0."""
        changes = self.set_by(values)
        if not self.sets_rate_by_r0:
            return changes
        rate = self._r0.factor_for(self.epidemic(changes), self.asked.search.inside(values)[R0])
        return None if rate is None else changes | {RATE: rate}

    def r0(self, changes: Mapping[str, float]) -> float:
        return self._r0.by_factor(self.epidemic(changes))(1)

    def check(self) -> None:
        """Refuses what this network cannot do."""
        self.typical.check(self.network)
        self.members  # noqa: B018 (looks up the groups)
        if not self.sets_rate_by_r0 or not self.network.edge_count:
            return
        by_factor = self._r0.by_factor(self.typical)
        if (most := by_factor(1e10)) <= self.asked.search.priors[R0].between[0]:
            raise InputError(f"can be at most {most:.3g} on this network", "parameters", R0)
        lower = self.r0(self.set_by(self.middle) | {RATE: 0.01})
        if not math.isclose(lower, by_factor(0.01), rel_tol=1e-4):
            problem = f"needs all transmission to be in proportion to {RATE}"
            raise InputError(problem, "parameters", R0)
