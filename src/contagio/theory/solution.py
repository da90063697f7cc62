"""A closure's equations, solved and summed up."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.cautions import collecting_warnings, warn
from contagio.base.errors import InputError
from contagio.base.results import Result
from contagio.models.fitted import FittedValues
from contagio.networks.network import Network
from contagio.theory.closures.closure import FinalSizeClosure, FinalState, Rates
from contagio.theory.equilibrium import describe_equilibria, equilibrium_columns
from contagio.theory.integration import Trajectory, integrate
from contagio.theory.invasion import growth_rate, reproduction_number, threshold
from contagio.theory.offspring import offspring_table
from contagio.theory.population import as_contacts
from contagio.theory.problem import Problem, Theory
from contagio.theory.troughs import warnings_on_troughs

SUMMARY_COLUMNS = (
    "r0",
    "attack_rate",
    "peak_infected",
    "peak_time",
    "final_infected",
    "growth_rate",
    "threshold",
    "equations",
)


@dataclass(frozen=True, repr=False)
class Solution(Result):
    """What `contagio.mean_field` and `contagio.fit` give. A table that does not apply is None.

    Attributes:
        curves: The number in each compartment through time. Empty for `message_passing`.
        summary: `r0`, `attack_rate`, the peak and the equilibria. A fit adds its estimates, each
            with `_low` and `_high` for its 95% interval, and its `status`.
        offspring: The chance that a case causes each number of others.
        predictions: For a fit: the counts, their expected values, and the bands around those.
        groups: The attack rate in each age band, for a closure that has them.
        draws: For a posterior: a row for each draw.
        nodes: Each `node` and its `risk` of ever being infected, from `message_passing` and
            `quenched_mean_field`.
        rt: For a fit: the reproduction number at each time of a count, with its interval.
        quantiles: For a forecast: its quantiles, in the columns that forecast hubs use.
        backtest: The scores of the forecasts from earlier origins.
        weekdays: The factor of each day of the week, with `weekday_effect`.
    """

    curves: pd.DataFrame
    summary: dict[str, Any]
    offspring: pd.DataFrame | None = None
    predictions: pd.DataFrame | None = None
    groups: pd.DataFrame | None = None
    draws: pd.DataFrame | None = None
    values: FittedValues | None = None
    """What a fit passes on to a simulation."""
    nodes: pd.DataFrame | None = None
    rt: pd.DataFrame | None = None
    quantiles: pd.DataFrame | None = None
    backtest: pd.DataFrame | None = None
    weekdays: pd.DataFrame | None = None

    def _summed_up_later(self, summarise: Callable[[], dict[str, Any]]) -> "Solution":
        """R0, the threshold and the equilibria can take far longer than the curves."""
        del vars(self)["summary"]
        vars(self)["_summarise"] = summarise
        return self

    # A type checker would take any name for an attribute.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name == "summary" and (summarise := vars(self).get("_summarise")):
                vars(self).setdefault(name, summarise())
                vars(self).pop("_summarise", None)
            return object.__getattribute__(self, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), "summary"})

    def __getstate__(self) -> dict[str, Any]:
        return {"summary": self.summary} | vars(self)

    def __repr__(self) -> str:
        if "status" in self.summary:
            return f"<Fit with the status {self.summary['status']}>"
        return f"<Solution of {self.summary['equations']:,} equations>"


def solve(network: Network | int | Mapping[int, float], *, closure: str, **keys: Any) -> Solution:
    try:
        theory = Theory.parse(closure, keys)
    except InputError:
        # Among well-mixed people it stands for `homogeneous`, which takes more models.
        if closure != "edge_based" or not isinstance(network, Integral):
            raise
        theory = Theory.parse("homogeneous", keys)
    problem = Problem.of(theory, as_contacts(network), 0)
    warn(*problem.warnings())
    problem.check()
    return solve_problem(problem)[0]


def solve_problem(problem: Problem) -> tuple[Solution, Trajectory | None]:
    closure, epidemic = problem.theory.closure, problem.theory.epidemic
    if isinstance(closure, FinalSizeClosure):
        return _describe_end(problem, closure.final_state(problem.population, epidemic)), None
    trajectory = integrate(problem, epidemic.until)
    if epidemic.until and (
        epidemic.seasonality or epidemic.interventions or problem.model.is_recurrent()
    ):
        knots = trajectory.knots
        warn(*warnings_on_troughs(problem, knots, trajectory.at(knots)["infected"]))
    return describe_solution(problem, trajectory), trajectory


def _describe_end(problem: Problem, end: FinalState) -> Solution:
    model, r0 = problem.model, end.reproduction_number(1.0)
    # What is doubtful about R0 has been said once, and need not be at each step of the search.
    with collecting_warnings():
        critical = threshold(problem, end.reproduction_number)
    # R0 does not answer to the rate on a tree, where no rate makes it 1.
    transmits = any(each.by is not None and each.rate for each in model.transitions)
    if math.isnan(critical) and transmits:
        critical = 0.0 if r0 > 1 else math.inf
    summary: dict[str, Any] = dict.fromkeys(SUMMARY_COLUMNS, math.nan) | {
        "r0": r0,
        "attack_rate": end.attack_rate,
        "final_infected": sum(end.counts[model.names[at]] for at in model.infected),
        "threshold": critical,
        "equations": end.equations,
    }
    summary |= {f"final_{name}": count for name, count in end.counts.items()}
    return Solution(pd.DataFrame(), summary | describe_equilibria(problem, r0), nodes=end.nodes)


def _has_risks(theory: Theory) -> bool:
    return theory.closure.gives_risks and not theory.epidemic.compartment_model().is_recurrent()


def _has_offspring(theory: Theory) -> bool:
    epidemic = theory.epidemic
    return (
        theory.closure.gives_offspring
        and epidemic.model == "SIR"
        and not epidemic.given("immune", "seasonality", "interventions")
        and all(
            each.wait.kind == "exponential" for each in epidemic.compartment_model().transitions
        )
    )


def solution_columns(theory: Theory) -> dict[str, tuple[list[str], list[str]]]:
    """For each table that a solution will have, its identifying columns and its measures."""
    model = theory.epidemic.compartment_model()
    summary = [
        *SUMMARY_COLUMNS,
        *(f"final_{name}" for name in model.names),
        *equilibrium_columns(model),
    ]
    curves = [*model.names, *theory.closure.extra_curves, "infected", "infections"]
    offspring = (
        {"offspring": (["generation", "offspring"], ["share"])} if _has_offspring(theory) else {}
    )
    tables = {"summary": ([], summary), "curves": (["time"], curves)} | offspring
    if theory.closure.gives_groups:
        tables["groups"] = ["group"], ["nodes", "attack_rate", *(f"final_{n}" for n in model.names)]
    if _has_risks(theory):
        tables["nodes"] = ["node"], ["risk"]
    if isinstance(theory.closure, FinalSizeClosure):
        del tables["curves"]
    return tables


def _times(problem: Problem, trajectory: Trajectory) -> Floats:
    points = problem.theory.closure.curve_points
    if until := problem.theory.epidemic.until:
        return np.linspace(0, until, points + 1)
    knots = trajectory.knots
    curves = np.array(list(trajectory.at(knots).values()))
    moving = np.abs(curves - curves[:, -1:]).max(axis=0) > 0.01
    end = max(knots[moving].max(initial=0), knots[1])
    spacing = 2.0 ** math.ceil(math.log2(end / points))
    return spacing * np.arange(math.ceil(end / spacing) + 1)


def _summary(problem: Problem, trajectory: Trajectory) -> dict[str, Any]:
    model = problem.model
    final = {k: float(v[0]) for k, v in trajectory.at(np.array([trajectory.end])).items()}
    # Where nodes can be infected twice, the equations do not tell how many distinct ones were.
    values = (
        reproduction_number(problem),
        math.nan if model.is_recurrent() else final["infections"] / problem.population.nodes,
        *trajectory.peak("infected"),
        final["infected"],
        growth_rate(problem),
        threshold(problem, partial(reproduction_number, problem)),
        len(problem.equations.start),
    )
    summary = dict(zip(SUMMARY_COLUMNS, values, strict=True))
    summary |= {f"final_{name}": final[name] for name in model.names}
    return summary | describe_equilibria(problem, summary["r0"])


@lru_cache(maxsize=16)
def _columns(*names: str) -> Any:
    """pandas takes as long to make them as compiled equations take to solve."""
    return pd.Index(names)


def describe_solution(problem: Problem, trajectory: Trajectory) -> Solution:
    times, model = _times(problem, trajectory), problem.model
    offspring = (
        offspring_table(problem.population, Rates.of(model))
        if _has_offspring(problem.theory)
        else None
    )
    by_group = problem.equations.by_group if problem.theory.closure.gives_groups else None
    rows = np.array([times, *trajectory.at(times).values()])
    curves = pd.DataFrame(rows.T, columns=_columns("time", *trajectory.names).view(), copy=False)
    groups, nodes = by_group(trajectory.last_state) if by_group else None, None
    if _has_risks(problem.theory) and problem.equations.risks:
        risks = problem.equations.risks(trajectory.last_state)
        nodes = pd.DataFrame({"node": problem.population.networks[0].labels, "risk": risks})
    solution = Solution(curves, {}, offspring, groups=groups, nodes=nodes)
    return solution._summed_up_later(partial(_summary, problem, trajectory))
