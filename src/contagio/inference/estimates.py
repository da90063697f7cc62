"""What to fit, and the columns in which a fit reports."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from contagio.base.arrays import Floats
from contagio.base.errors import InputError, look_up, under
from contagio.base.estimates import Estimate
from contagio.base.options import NUMERIC, Number
from contagio.base.streams import stream
from contagio.inference.observation.keys import OBSERVATIONS, REPORTING, Moment, is_of_counting
from contagio.inference.optimiser import Optimum
from contagio.inference.parameters import Parameters
from contagio.inference.priors import Prior
from contagio.inference.shortcuts import at_many
from contagio.inference.troubles import Trouble, on_a_bound, undetermined
from contagio.models.calendar import moment
from contagio.models.fitted import RATE, FittedValues
from contagio.theory.closures import CLOSURES
from contagio.theory.closures.closure import FinalSizeClosure
from contagio.theory.errors import SolverError
from contagio.theory.invasion import reproduction_number, with_reproduction_number
from contagio.theory.problem import INDEX_CASES, Problem, Theory, epidemic_keys, with_values
from contagio.theory.r0_parameter import R0, check_r0, has_own_r0

Bounds = Annotated[list[Moment], Field(min_length=2, max_length=2)]
_DRAWS = 500


def _numbers(name: str, bounds: list[Any]) -> list[float]:
    """Dates only keep their order here, until the counts say which times they are."""
    with under(name):
        return [moment(each).timestamp() if isinstance(each, str) else each for each in bounds]


class Search(Parameters):
    parameters: dict[str, Bounds | Prior | Number]
    """Each fitted parameter with its [lowest, highest] value or, for a posterior, a prior: a rate,
    r0 in place of the transmission rate, a closure's own key, a dotted path such as
    infectious_period.mean or observations.cases.delay.mean, initial_infected, or
    reporting_fraction. A plain number sets a parameter of one's own model."""
    starts: Annotated[int, Field(ge=1, le=1000), NUMERIC] = 3
    """How many of the best points of a coarse search are refined."""

    @field_validator("parameters")
    @classmethod
    def _check_bounds(cls, parameters: dict[str, Any]) -> dict[str, Any]:
        fitted = {k: _numbers(k, v) for k, v in parameters.items() if isinstance(v, list)}
        for name, given in parameters.items():
            if isinstance(given, Prior):
                if given.integer:
                    raise InputError("is for calibrations; remove it", name, "integer")
                if {R0, INDEX_CASES} & {name, *given.key} if given.key else False:
                    raise InputError(f"cannot go with {R0} or {INDEX_CASES}", name, "key")
                fitted[name] = given.between
            elif name not in fitted and is_of_counting(name):
                raise InputError("either set it beside parameters, or give it bounds here", name)
        if not fitted:
            raise InputError("give at least one parameter its bounds, as [lowest, highest]")
        for name, (low, high) in fitted.items():
            if low >= high:
                raise InputError(
                    "the lowest value should come first, and be below the highest", name
                )
            is_share = name.rpartition(".")[2] == REPORTING
            if (name in (INDEX_CASES, R0) and low < 0) or (is_share and (low < 0 or high > 1)):
                raise InputError("the bounds go beyond what is possible", name)
            if name != INDEX_CASES and name.split(".")[0] in (INDEX_CASES, "immune", "until"):
                raise InputError("cannot be fitted", name)
        return dict(sorted(parameters.items()))

    @cached_property
    def priors(self) -> dict[str, Prior]:
        return {
            name: given if isinstance(given, Prior) else Prior(between=_numbers(name, given))
            for name, given in self.parameters.items()
            if isinstance(given, list | Prior)
        }

    @property
    def fitted(self) -> list[str]:
        return list(self.priors)

    def with_times(self, time_of: Callable[[Any], float]) -> "Search":
        """With numbers for any bounds that are dates."""
        parameters = dict(self.parameters)
        for name, given in self.parameters.items():
            with under("parameters", name):
                parameters[name] = list(map(time_of, given)) if isinstance(given, list) else given
        return Search.parse({"starts": self.starts, "parameters": parameters})

    def refuse_priors(self) -> None:
        for name, prior in self.priors.items():
            if not prior.is_flat:
                raise InputError("a prior needs data, and posterior: true", "parameters", name)

    def theory(self, closure: str, keys: Mapping[str, Any], *, reporting: bool = False) -> Theory:
        """With the fitted parameters half-way between their bounds, each of which is tried too."""
        if issubclass(look_up("closure", closure, CLOSURES), FinalSizeClosure):
            raise InputError(
                f"the closure {closure} gives only final sizes, so it has no curve to fit; choose "
                "another, such as edge_based"
            )
        fixed: dict[str, Any] = {k: v for k, v in self.parameters.items() if k not in self.priors}
        low, high = self.bounds()
        apart = [INDEX_CASES, *(filter(is_of_counting, self.keys()) if reporting else [])]
        if R0 in self.priors and not has_own_r0(closure, keys):
            with under("parameters"):
                check_r0(keys, [*self.parameters, *self.keys()])
            apart, fixed = [*apart, R0], fixed | {RATE: 1.0}

        def at(values: Floats) -> Theory:
            varied = {name: v for name, v in self.set_by(values).items() if name not in apart}
            try:
                return Theory.parse(closure, with_values(dict(keys), fixed | varied, closure))
            except InputError as error:
                name = ".".join(map(str, error.path))
                name = self.parameter_of().get(name, name)
                error.path = ("parameters", name) if name in self.parameters else error.path
                raise

        middle = (low + high) / 2
        for moved in np.eye(len(low), dtype=bool):
            at(np.where(moved, low, middle)), at(np.where(moved, high, middle))
        return at(middle)

    def applied(self, problem: Problem, values: Floats) -> Problem:
        named = {key: v for key, v in self.set_by(values).items() if not is_of_counting(key)}
        r0 = named.pop(R0) if derived_name(self, problem.theory) == RATE else None
        problem = problem.with_values(named)
        return problem if r0 is None else with_reproduction_number(problem, r0)

    def derived(self, problem: Problem, draws: Floats) -> dict[str, Floats]:
        """For each row, R0 or else the transmission rate that gives it."""
        if not (name := derived_name(self, problem.theory)):
            return {}

        def derive(values: Floats) -> Floats:
            return np.array([derived_value(name, self.applied(problem, values))])

        # It does not depend on the observations, and fewer dimensions are easier to interpolate in.
        idle = [name.startswith(f"{OBSERVATIONS}.") for name in self.priors]
        draws = np.where(idle, draws[0, : len(idle)], draws[:, : len(idle)])
        return {name: at_many(derive, draws)[:, 0]}

    def draws_around(self, values: Floats, root: Floats, freedom: float, seed: int) -> Floats:
        """From the distribution behind Wald's intervals, whose covariance has this root."""
        rng, unbounded = (
            stream(seed, "draws of a fit"),
            np.full(len(values) - len(self.priors), np.inf),
        )
        low, high = np.r_[self.bounds()[0], -unbounded], np.r_[self.bounds()[1], unbounded]
        widening = np.sqrt(max(freedom, 1) / rng.chisquare(max(freedom, 1), (_DRAWS, 1)))
        directions, strengths, _ = np.linalg.svd(np.nan_to_num(root), full_matrices=False)
        moves = (
            widening * rng.standard_normal((_DRAWS, len(strengths))) @ (directions * strengths).T
        )
        factors = np.exp(np.clip(moves / np.maximum(values, 1e-300), -30, 30))
        return np.asarray(np.clip(np.where(low >= 0, values * factors, values + moves), low, high))

    def passed_on(self, theory: Theory) -> list[str]:
        """The fitted keys that a simulation has too."""
        keys = [RATE if key == R0 and derived_name(self, theory) else key for key in self.keys()]
        return [k for k in keys if not is_of_counting(k) and k not in theory.closure.key_names()]

    def typical_values(self, theory: Theory) -> FittedValues:
        """What a simulation is planned with, until the fit is done."""
        middle = self.set_by(np.mean(self.bounds(), axis=0)) | {INDEX_CASES: 1}
        best = {name: middle.get(name, 1.0) for name in self.passed_on(theory)}
        of_closure = tuple(name for name in self.fitted if name in theory.closure.key_names())
        return FittedValues(best, {}, epidemic_keys(theory.epidemic), of_closure)

    def fitted_values(self, problem: Problem, best: Floats, draws: Floats) -> FittedValues:
        rows, names = np.vstack([best, draws]), self.passed_on(problem.theory)
        columns = {key: rows[:, self.fitted.index(n)] for key, n in self.parameter_of().items()}
        if R0 in columns:
            with suppress(SolverError):
                columns |= self.derived(problem, rows)
        if set(names) - set(columns):
            return FittedValues({}, {})
        if INDEX_CASES in columns:
            columns[INDEX_CASES] = np.maximum(np.round(columns[INDEX_CASES]), 1).astype(int)
        lists = {name: columns[name].tolist() for name in names}
        return self.typical_values(problem.theory)._replace(
            best={name: each[0] for name, each in lists.items()},
            draws={name: each[1:] for name, each in lists.items()},
            well_mixed=problem.population.is_well_mixed,
        )


def derived_name(search: Search, theory: Theory) -> str | None:
    """What follows from the fitted parameters: R0, or the transmission rate where R0 is fitted."""
    if R0 not in search.priors:
        return R0
    is_own = R0 in theory.epidemic.parameters or R0 in theory.closure.key_names()
    return None if is_own else RATE


def derived_value(name: str, problem: Problem) -> float:
    return reproduction_number(problem) if name == R0 else float(problem.theory.keys()[RATE])


def estimate_columns(name: str, *values: float) -> dict[str, float]:
    """The estimate, its standard error, and its 95% interval; missing without values."""
    return Estimate(*values).columns(name)


def troubles_of(optimum: Optimum, names: list[str], is_undetermined: Any) -> list[Trouble]:
    found = (undetermined, is_undetermined), (on_a_bound, optimum.on_bound[: len(names)])
    return [trouble(np.array(names)[flags].tolist()) for trouble, flags in found if flags.any()]
