"""Ways to evaluate a function of the parameters without building a model at every point."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from contagio.base.arrays import Floats
from contagio.theory.errors import SolverError

_CHECKS, _KNOTS = 6, 30


def as_power_law(
    function: Callable[[Floats], Floats], low: Floats, high: Floats
) -> Callable[[Floats], Floats]:
    """The same function, made quick if it is a product of powers, as most rates are."""
    if (low < 0).any():
        return function
    shares = np.random.default_rng(0).uniform(0.02, 0.98, (len(low) + 1 + _CHECKS, len(low)))
    points = low + (high - low) * shares
    try:
        found = [function(point) for point in points]
    except SolverError:
        return function
    signs = np.sign(found[0])
    if not all(np.array_equal(np.sign(each), signs) and np.isfinite(each).all() for each in found):
        return function
    logs, terms = np.log(np.abs(found) + (signs == 0)), np.c_[np.ones(len(points)), np.log(points)]
    powers = np.linalg.lstsq(terms, logs)[0]
    if np.abs(terms @ powers - logs).max(initial=0) > 1e-9:
        return function
    is_constant = np.ptp(logs, axis=0) == 0
    return lambda values: np.where(
        is_constant, found[0], signs * np.exp(powers[0] + np.log(values) @ powers[1:])
    )


def at_many(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    """For each row. Among very many, it is interpolated if that is right at the points checked."""
    from scipy.interpolate import RBFInterpolator

    distinct, rows = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) > 4 * _KNOTS and (distinct > 0).all():
        logs = np.log(distinct[:, np.ptp(distinct, axis=0) > 0])
        logs = (logs - logs.mean(axis=0)) / np.maximum(logs.std(axis=0), 1e-12)
        # Each knot is the point that lies furthest from those before it.
        knots, gaps = [0], np.full(len(logs), np.inf)
        while len(knots) < _KNOTS + _CHECKS:
            gaps = np.minimum(gaps, np.square(logs - logs[knots[-1]]).sum(axis=1))
            knots.append(int(gaps.argmax()))
        exact = np.array([function(distinct[at]) for at in knots])
        with suppress(np.linalg.LinAlgError, ValueError), np.errstate(all="ignore"):
            spline = RBFInterpolator(logs[knots[:_KNOTS]], np.log(exact[:_KNOTS]), kernel="quintic")
            if np.allclose((found := np.exp(spline(logs)))[knots], exact, rtol=2e-4, atol=0):
                return np.asarray(found[rows])
    return np.array([function(point) for point in distinct]).take(rows, axis=0)
