"""Where the equations come to rest without seasons, interventions or imports, and how."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from contagio.base.arrays import Floats
from contagio.models.compartments import CompartmentModel
from contagio.theory.errors import SolverError
from contagio.theory.integration import integrate
from contagio.theory.problem import Problem

_MOST_LINEARISED = 600


def equilibrium_columns(model: CompartmentModel) -> list[str]:
    columns = ["disease_free", "endemic"]
    if model.is_recurrent():
        columns += [f"endemic_{name}" for name in model.names]
        columns += ["prevalence", "damping_rate", "oscillation_period"]
    return columns


def describe_equilibria(problem: Problem, r0: float) -> dict[str, Any]:
    columns: dict[str, Any] = dict.fromkeys(equilibrium_columns(problem.model), math.nan)
    columns |= {"disease_free": "unstable" if r0 > 1 else "stable", "endemic": "none"}
    model = problem.model
    if arises_by_itself := model.arises_by_itself():
        columns["disease_free"] = "none"
    # Zealots and permanent carriers that are there from the start keep infecting, whatever R0 is.
    leavable = {each.source for each in model.transitions}
    has_source = not model.turnover_rate and any(
        problem.population.start[at] and any(each.rate for each in model.caused_by(at))
        for at in set(model.infected) - leavable
    )
    if has_source and not arises_by_itself:
        columns["disease_free"] = "unstable"
    if not model.is_recurrent():
        return columns
    # With cases that come by themselves or never end, R0 does not tell where the equations rest.
    # Nor does it where the healthy convert cases, and then the start may decide.
    converts = any(
        each.source in model.infected and each.by not in (None, *model.infected)
        for each in model.transitions
    )
    from_own_start = arises_by_itself or math.isinf(r0) or converts or has_source
    # A leaky vaccine or reinfection can keep up an infection that could not invade.
    may_be_bistable = len({each.source for each in model.transitions if each.by is not None}) > 1
    quiet, nodes = _undisturbed(problem), problem.population.nodes
    try:
        if from_own_start:
            columns |= _endemic_columns(quiet, *_find(quiet), may_be_none=r0 <= 1)
        elif r0 > 1:
            # Enough cases to get going at once, whatever the study starts from.
            early = quiet.with_values({"initial_infected": 1e-3 * nodes})
            is_protected = bool(problem.population.immune.any())
            columns |= _endemic_columns(early, *_find(early), may_be_none=is_protected)
        else:
            columns |= _despite_low_r0(quiet) if may_be_bistable else {"prevalence": 0.0}
    except (SolverError, np.linalg.LinAlgError):
        return columns | {"endemic": "not found"}
    if columns["endemic"] != "none":
        # A compartment that only a campaign fills is empty without it.
        columns |= {f"endemic_{name}": 0.0 for name in model.names if name not in quiet.model.names}
    # A prevalence is set beside a simulation's, so it is given only where nothing is left out.
    given = problem.theory.epidemic
    is_disturbed = given.seasonality or given.interventions or given.import_rate
    return columns | {"prevalence": math.nan} if is_disturbed else columns


def _undisturbed(problem: Problem) -> Problem:
    quiet: dict[str, Any] = {
        "seasonality": None,
        "interventions": [],
        "import_rate": 0,
        "imports_until": None,
    }
    epidemic = problem.theory.epidemic.model_copy(update=quiet)
    return replace(problem, theory=replace(problem.theory, epidemic=epidemic))


def _prevalence(problem: Problem, state: Floats) -> float:
    counts, model = problem.equations.counts(state[:, None]), problem.model
    shares = np.array([counts[name][0] for name in model.names]) / problem.population.nodes
    return float(shares[list(model.infected)].sum())


def _endemic_columns(
    problem: Problem, state: Floats, leading: complex | None, *, may_be_none: bool
) -> dict[str, Any]:
    prevalence, counts = _prevalence(problem, state), problem.equations.counts(state[:, None])
    if may_be_none and abs(prevalence) <= 1e-9:
        return {"prevalence": 0.0}
    sizes = {f"endemic_{name}": float(counts[name][0]) for name in problem.model.names}
    if min(sizes.values()) < -1e-6 * problem.population.nodes or not prevalence > 1e-12:
        raise SolverError("no possible state")
    columns = {name: max(size, 0) for name, size in sizes.items()} | {"prevalence": prevalence}
    if leading is None:
        return columns | {"endemic": "stable"}
    stability = "stable" if leading.real < 0 else "unstable"
    spirals = abs(leading.imag) > 1e-4 * abs(leading)
    return columns | {
        "endemic": f"{stability} {'focus' if spirals else 'node'}",
        "damping_rate": -leading.real,
        "oscillation_period": math.tau / abs(leading.imag) if spirals else math.nan,
    }


def _despite_low_r0(problem: Problem) -> dict[str, Any]:
    """The state that many cases lead to. The prevalence is 0 unless the given start does too."""
    model, start = problem.model, problem.population.start.copy()
    # Whoever may become susceptible later can be among those cases too.
    others = sorted(model.ancestors(0) - {0, *model.infected})
    start[0], start[others] = start[0] + start[others].sum(), 0
    cases = 0.9 * start[0] + problem.population.infected.sum()
    crowded = replace(problem, population=replace(problem.population, start=start))
    crowded = crowded.with_values({"initial_infected": cases})
    long = 100 * _time_scales(problem)[0]
    state = integrate(crowded, long).last_state
    if _prevalence(crowded, state) < 1e-4:
        return {"prevalence": 0.0}
    columns = _endemic_columns(crowded, *_find(crowded, state), may_be_none=True)
    own = _prevalence(problem, integrate(problem, long).last_state)
    return columns if own > columns["prevalence"] / 2 else columns | {"prevalence": 0.0}


def _time_scales(problem: Problem) -> tuple[float, float]:
    """The longest wait, and the highest rate."""
    model = problem.model
    rates = [each.rate for each in model.transitions if each.by is None] + [model.turnover_rate]
    if not any(rates):
        rates = [each.rate * problem.population.mean_degree for each in model.transitions]
    return 1 / min(filter(None, rates), default=1), max(rates) or 1


def _find(problem: Problem, state: Floats | None = None) -> tuple[Floats, complex | None]:
    """The endemic state near the given one, and its dominant eigenvalue if that is affordable."""
    equations, (slowest, fastest) = problem.equations, _time_scales(problem)

    def change(state: Floats) -> Floats:
        return equations.change(state, 1, 0)[0]

    def at_rest(state: Floats) -> bool:
        return bool(np.abs(change(state)).sum() * slowest <= 1e-6 * np.abs(state).sum())

    if len(equations.start) > _MOST_LINEARISED:
        state = integrate(problem, 100 * slowest).last_state
        if np.abs(change(state)).sum() * slowest > 1e-3 * np.abs(state).sum():
            raise SolverError("no rest")
        return state, None
    # At the first peak the susceptible are near their resting level. From there, long implicit
    # steps converge like Newton's method, stable or not, and keep what the equations conserve.
    if state is None:
        outbreak = integrate(problem, min(30 * slowest, 300 / fastest), rough=True)
        state = integrate(problem, max(outbreak.peak("infected")[1], 0.1 / fastest)).last_state
    for step in range(60):
        moves = np.diag(1e-5 * np.maximum(np.abs(state), 1e-3))
        jacobian = np.column_stack(
            [(change(state + m) - change(state - m)) / (2 * m.sum()) for m in moves]
        )
        if at_rest(state) and step > 8:
            return state, _ruling_eigenvalue(problem, state, jacobian, slowest)
        length = min(4.0**step / fastest, 300 * slowest)
        move = np.linalg.solve(np.eye(len(state)) / length - jacobian, change(state))
        falling = (state + move < 0) & (state > 1e-9)
        state = state + move * (
            0.9 * (-state[falling] / move[falling]).min() if falling.any() else 1
        )
    raise SolverError("no rest")


def _ruling_eigenvalue(
    problem: Problem, state: Floats, jacobian: Floats, slowest: float
) -> complex:
    """The slowest mode that moves the infected; one that grows, if there is any."""
    values, vectors = np.linalg.eig(jacobian)
    names = [problem.model.names[at] for at in problem.model.infected]
    moved = problem.equations.counts(
        state[:, None] + np.hstack([vectors.real, vectors.imag, 0 * state[:, None]])
    )
    infected = np.sum([moved[name] for name in names], axis=0)
    felt = np.abs(infected[:-1] - infected[-1]).reshape(2, -1).max(axis=0) > 1e-7
    # What is conserved gives eigenvalues of zero.
    values = values[felt & (np.abs(values) * slowest > 1e-4)]
    if not len(values):
        raise SolverError("no mode moves the infected")
    return complex(values[values.real.argmax()])
