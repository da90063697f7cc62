"""Where the equations come to rest without seasons, interventions or imports, and how."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from contagio.base.arrays import Floats
from contagio.models.compartments import CompartmentModel
from contagio.theory.integration import SolverError, integrate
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
    # A prevalence is set beside a simulation's, so it is given only where nothing is left out.
    given = problem.theory.epidemic
    steady = not (given.seasonality or given.interventions or given.import_rate)
    without_cases = columns | {"prevalence": 0.0 if steady else math.nan}
    if r0 <= 1 and not from_own_start:
        return without_cases
    quiet: dict[str, Any] = {
        "seasonality": None,
        "interventions": [],
        "import_rate": 0,
        "imports_until": None,
    }
    epidemic = problem.theory.epidemic.model_copy(update=quiet)
    problem = replace(problem, theory=replace(problem.theory, epidemic=epidemic))
    if not from_own_start:
        # Enough cases to get going at once, whatever the study starts from.
        problem = problem.with_values({"initial_infected": 1e-3 * problem.population.nodes})
    try:
        state, leading = _find(problem)
    except (SolverError, np.linalg.LinAlgError):
        return columns | {"endemic": "not found"}
    counts = problem.equations.counts(state[:, None])
    shares = np.array([counts[name][0] for name in problem.model.names]) / problem.population.nodes
    prevalence = float(shares[list(problem.model.infected)].sum())
    if r0 <= 1 and abs(prevalence) <= 1e-9:
        return without_cases
    if shares.min() < -1e-6 or not prevalence > 1e-12:
        return columns | {"endemic": "not found"}
    columns["prevalence"] = prevalence if steady else math.nan
    columns |= {name: 0.0 for name in columns if name.startswith("endemic_")}
    columns |= {f"endemic_{name}": max(float(counts[name][0]), 0) for name in problem.model.names}
    if leading is None:
        return columns | {"endemic": "stable"}
    stability = "stable" if leading.real < 0 else "unstable"
    spirals = abs(leading.imag) > 1e-4 * abs(leading)
    return columns | {
        "endemic": f"{stability} {'focus' if spirals else 'node'}",
        "damping_rate": -leading.real,
        "oscillation_period": math.tau / abs(leading.imag) if spirals else math.nan,
    }


def _find(problem: Problem) -> tuple[Floats, complex | None]:
    """The endemic state, and its dominant eigenvalue if that is affordable."""
    model, equations = problem.model, problem.equations
    rates = [each.rate for each in model.transitions if each.by is None] + [model.turnover_rate]
    if not any(rates):
        rates = [each.rate * problem.population.mean_degree for each in model.transitions]
    slowest, fastest = 1 / min(filter(None, rates), default=1), max(rates) or 1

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
