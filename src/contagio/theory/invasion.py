"""Whether, and how fast, a few cases grow where everyone is susceptible."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.theory.errors import SolverError
from contagio.theory.problem import Problem


def _linked(stages: Array, links: Floats) -> Array:
    """These stages, and all that the rows of `links` lead to from them."""
    while not stages.all():
        count, stages = stages.sum(), stages | links[stages].any(axis=0)
        if stages.sum() == count:
            break
    return stages


def _of_new_cases(problem: Problem, factor: float) -> tuple[Floats, Floats]:
    """F and V without the stages that no new case comes to, such as those of zealots."""
    new, other = problem.equations.invasion(factor)
    met = _linked(np.asarray(new.any(axis=1)), other.T)
    return (new[met][:, met], other[met][:, met]) if 0 < met.sum() < len(met) else (new, other)


def growth_rate(problem: Problem) -> float:
    if problem.equations.growth:
        return problem.equations.growth()
    new, other = _of_new_cases(problem, 1)
    return float(np.linalg.eigvals(new - other).real.max())


def reproduction_number(problem: Problem, factor: float = 1.0) -> float:
    """The spectral radius of the next-generation matrix F V⁻¹."""
    new, other = _of_new_cases(problem, factor)
    if not new.any():
        return 0.0
    if np.isinf(new).any():
        return math.inf
    # Infected stages that infect nobody, nor lead to any that do, play no part.
    relevant = _linked(np.asarray(new.any(axis=0)), other)
    new, other = new[relevant][:, relevant], other[relevant][:, relevant]
    if len(new) == 1 and other[0, 0]:
        return abs(float(new[0, 0] / other[0, 0]))
    try:
        return float(np.abs(np.linalg.eigvals(np.linalg.solve(other, new))).max())
    except np.linalg.LinAlgError:
        return math.inf


def with_reproduction_number(problem: Problem, r0: float) -> Problem:
    """With the transmission rate that gives this R0."""
    from scipy.optimize import brentq

    def excess(varied: Problem, log_factor: float = 0) -> float:
        found = reproduction_number(varied, math.exp(log_factor))
        return math.log(min(max(found, 1e-300), 1e300) / r0)

    def at(log_factor: float) -> Problem:
        rate = problem.theory.keys()["transmission_rate"] * math.exp(log_factor)
        return problem.with_values({"transmission_rate": rate})

    def root(function: Callable[[float], float]) -> float | None:
        near, gap = 0.0, function(0)
        for reach in -gap * 2.0 ** np.arange(8):
            far = float(np.clip(reach, -60, 60))
            if abs(further := function(far)) < 1e-11:
                return far
            # Where a link transmits once, 1 / R0 is mostly linear in 1 / rate.
            if not near and abs(further - gap) > 1e-9 and max(abs(gap), abs(further)) < 100:
                share = math.expm1(-gap) / (math.exp(-gap) - math.exp(-further))
                inverse = 1 + share * math.expm1(-far)
                if 1e-26 < inverse < 1e26 and abs(function(-math.log(inverse))) < 1e-11:
                    return -math.log(inverse)
            if further * gap < 0:
                return float(brentq(function, near, far, xtol=1e-10))
            near = far
        return None

    # A factor on all transmission needs no new equations, and mostly does the same as the rate.
    if (found := root(partial(excess, problem))) is not None:
        if abs(excess(varied := at(found))) < 1e-9:
            return varied
        if (found := root(lambda log_factor: excess(at(log_factor)))) is not None:
            return at(found)
    raise SolverError(f"no transmission rate gives an R0 of {r0:g}")


def threshold(problem: Problem, r0: Callable[[float], float]) -> float:
    """The transmission rate at which R0 is 1, from R0 by a factor on all transmission.

    Of several rates, it is the highest.
    """
    from scipy.optimize import brentq

    rate = max(
        (transition.rate for transition in problem.model.transitions if transition.by is not None),
        default=math.nan,
    )

    def excess(log_factor: float) -> float:
        return min(r0(math.exp(log_factor)), 1e6) - 1

    if math.isnan(rate):
        return math.nan
    near, gap = 0.0, excess(0)
    for _ in range(14):
        far = near + (-1.5 if gap > 0 else 1.5)
        if excess(far) * gap <= 0:
            return rate * math.exp(brentq(excess, near, far, xtol=1e-10))
        near = far
    # An R0 that was given, not derived from the rate, has no threshold.
    if math.isclose(excess(near), gap, rel_tol=1e-12) and gap < 1e6 - 1:
        return math.nan
    return 0.0 if gap > 0 else math.inf
