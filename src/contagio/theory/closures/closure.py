"""What every closure provides, and what it must refuse."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from contagio.base.arrays import Floats
from contagio.base.distributions import ScaledDistribution
from contagio.base.errors import InputError
from contagio.base.options import NUMERIC, Options
from contagio.models.compartments import CompartmentModel
from contagio.models.definition import BUILT_IN
from contagio.models.epidemic import Epidemic
from contagio.models.resolution import Circumstances
from contagio.models.timetable import Regime
from contagio.theory.compiled.systems import System, write_change
from contagio.theory.population import Population

# Every closure's equations take a factor on transmission. Directions are refused with the network.
_TIMED_FACTOR = ("seasonality", "scale_transmission", "every", "duration", "delay", "directed")


@dataclass(frozen=True)
class Equations:
    start: Floats
    change: Callable[[Floats, float, float], tuple[Floats, float]]
    """From the state, the factor on transmission and the rate of imports: the state's derivative,
    and the incidence."""
    counts: Callable[[Floats], dict[str, Floats]]
    """From states, one in each column: each compartment's count, and any further curves."""
    invasion: Callable[[float], tuple[Floats, Floats]]
    """From the factor on transmission: the matrices F and V of the infected part, linearised where
    everyone is susceptible. F holds new infections, and −V all other changes."""
    vaccinate: Callable[[Floats, int, int], Floats] | None = None
    """From the state, an intervention's position and the number of its round: the state after."""
    growth: Callable[[], float] | None = None
    """The early growth rate, where F and V give only R0."""
    by_group: Callable[[Floats], pd.DataFrame] | None = None
    """From the last state: a row for each group."""
    risks: Callable[[Floats], Floats] | None = None
    """From the last state: each node's chance to have been infected."""
    flows: Callable[[Floats, float, float, float], Floats] | None = None
    """From the arguments of `change` and its incidence: the nodes that move in a unit of time, by
    group, new compartment and old compartment. Without `bands` there is one group."""
    bands: Sequence[str] = ()
    """The band of each group."""
    occupancy: Callable[[Floats], Floats] | None = None
    """With `bands`, from states in columns: the nodes by group, compartment and state."""
    still_susceptible: Callable[[Mapping[str, float]], Floats] | None = None
    """Where F has several kinds of host: from the counts, the share left of each row's kind."""
    system: System | None = None
    """The compiled form of `change`. It has no imports, and its `flows` are linear in the state and
    the incidence, whatever the factor."""


def change_of(system: System) -> Callable[[Floats, float, float], tuple[Floats, float]]:
    """As `Equations.change`."""

    def change(state: Floats, factor: float, imports: float) -> tuple[Floats, float]:
        out = np.empty(len(state))
        return out, write_change(system, np.array(state, float), float(factor), out)

    return change


def counting_cases(equations: Equations, model: CompartmentModel) -> Equations:
    """For a system, whose incidence is the flow out of the first compartment. That is the flow
    into the infected ones unless, say, `infected` leaves out a latent compartment."""
    if all(
        (target in model.infected and each.source not in model.infected) == (each.source == 0)
        for each in model.transitions
        for target, _ in each.outcomes
    ):
        return equations
    is_infected, flows = np.isin(np.arange(len(model.names)), model.infected), equations.flows

    def change_and_flows(state: Floats, factor: float, imports: float) -> tuple[Floats, Floats]:
        assert flows
        rates, leaving = equations.change(state, factor, imports)
        return rates, flows(state, factor, imports, leaving)

    def change(state: Floats, factor: float, imports: float) -> tuple[Floats, float]:
        rates, (moves,) = change_and_flows(state, factor, imports)
        return rates, float(is_infected @ moves @ ~is_infected)

    return replace(
        equations, change=change, flows=lambda *given: change_and_flows(*given[:3])[1], system=None
    )


class Closure(Options):
    """A closure's own parameters, and its equations."""

    models: ClassVar[tuple[str, ...]] = ()
    """The built-in models that it has equations for; none stands for any definition."""
    features: ClassVar[tuple[str, ...]] = ("immune",)
    """Those of an epidemic's `features` that it has equations for, beside a factor on transmission
    that follows the calendar. It refuses any other."""
    tends_to_mass_action: ClassVar[bool] = False
    """Whether it becomes `homogeneous` as degrees grow at a fixed β, and so is that closure in a
    well-mixed population."""
    is_compiled: ClassVar[bool] = False
    """Whether its equations have a `system`, and so take less time."""
    gives_groups: ClassVar[bool] = False
    gives_risks: ClassVar[bool] = False
    """Whether it has each node's chance of infection, where nobody is infected twice."""
    follows_direction: ClassVar[bool] = False
    extra_curves: ClassVar[tuple[str, ...]] = ()
    gives_offspring: ClassVar[bool] = False
    """Whether it keeps the chances of each number of cases that one case causes."""

    curve_points: Annotated[int, Field(ge=1, le=1_000_000), NUMERIC] = 500
    """The steps of time in the table `curves`; at most so many, without `until`."""

    @abstractmethod
    def equations(
        self, model: CompartmentModel, population: Population, epidemic: Epidemic
    ) -> Equations: ...

    def equations_under(
        self, regime: Regime, population: Population, epidemic: Epidemic
    ) -> Equations:
        """With rates by layer, each link has their mean. A closure must declare them."""
        models = (
            [
                epidemic.compartment_model(Circumstances({}, layer, regime.changes))
                for layer in population.layers
            ]
            if regime != Regime() or any(epidemic.layers_named())
            else [epidemic.compartment_model()]
        )
        if len(models) == 1 and not regime.layer_factors:
            return self.equations(models[0], population, epidemic)
        weights = population.layer_shares * [regime.factor(layer) for layer in population.layers]
        transitions = list(models[0].transitions)
        for at, transition in enumerate(transitions):
            if transition.by is not None:
                rate = float(weights @ [model.transitions[at].rate for model in models])
                transitions[at] = replace(transition, wait=ScaledDistribution.exponential(rate))
        return self.equations(
            replace(models[0], transitions=tuple(transitions)), population, epidemic
        )

    def is_mass_action(self, population: Population) -> bool:
        """Whether its equations are those of `homogeneous` there."""
        return self.tends_to_mass_action and population.is_well_mixed

    def check_population(self, name: str, population: Population) -> None:
        """Refuse a population that these equations cannot be built from."""

    def check(self, name: str, epidemic: Epidemic) -> None:
        """Refuse, by name, whatever these equations would leave out."""
        if self.models and not any(epidemic.definition() == BUILT_IN[m] for m in self.models):
            raise InputError(f"the closure {name} is for {', '.join(self.models)} only")
        for feature in epidemic.features():
            if feature not in (*_TIMED_FACTOR, *self.features):
                raise InputError(f"the closure {name} has no equations for {feature}")


@dataclass(frozen=True)
class FinalState:
    counts: dict[str, float]
    """Of each compartment."""
    attack_rate: float
    nodes: pd.DataFrame
    """Each `node` and its `risk`."""
    reproduction_number: Callable[[float], float]
    """From a factor on transmission."""
    equations: int


class FinalSizeClosure(Closure):
    """A closure that says how an epidemic ends, and has no time course."""

    @abstractmethod
    def final_state(self, population: Population, epidemic: Epidemic) -> FinalState: ...

    def equations(
        self, model: CompartmentModel, population: Population, epidemic: Epidemic
    ) -> Equations:
        raise InputError("this closure gives only final sizes, and has no time course")

    def check(self, name: str, epidemic: Epidemic) -> None:
        super().check(name, epidemic)
        timed = [
            each for each in epidemic.features() if each in _TIMED_FACTOR and each != "directed"
        ]
        if timed := timed + ["until"] * (epidemic.until is not None):
            raise InputError(
                f"the closure {name} has no equations for {timed[0]}, since it gives only the "
                "final sizes of an epidemic that runs its course undisturbed"
            )


@dataclass(frozen=True)
class Rates:
    """The rates of SI, SIS or SIR."""

    transmission: float
    recovery: float
    turnover: float
    immunising: bool

    @classmethod
    def of(cls, model: CompartmentModel) -> "Rates":
        transmission = sum(
            transition.rate for transition in model.transitions if transition.by is not None
        )
        recovery = sum(transition.rate for transition in model.transitions if transition.by is None)
        return cls(transmission, recovery, model.turnover_rate, "R" in model.names)
