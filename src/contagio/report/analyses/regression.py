"""The verb that fits a linear model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from contagio.base.arrays import Floats, Ints
from contagio.base.cautions import warn
from contagio.base.errors import listing
from contagio.base.estimates import Estimate, with_intervals
from contagio.base.options import Names, as_list
from contagio.base.quantities import SHARE, Quantity
from contagio.base.resamples import COUNT, Resamples
from contagio.base.table import Table
from contagio.report.analyses.resampling import Pool, carrying, own_resamples, stacked
from contagio.report.analyses.verb import Verb, other_keys, reduce_groups, warn_of_missing_runs


class Regression(Verb):
    """A linear model by least squares: slope, intercept and r_squared."""

    x: str | Annotated[list[str], Field(min_length=1)]
    """A column. A list of columns gives slope_<name> for each."""
    y: str
    """The column to explain."""
    by: Names | None = None
    """The columns whose values stay apart. Default: if x identifies rows, the others that do."""
    log: Annotated[list[Literal["x", "y"]], BeforeValidator(as_list)] = []  # noqa: RUF012
    """Which of x and y to take decimal logarithms of."""

    def _columns(self) -> list[tuple[str, str]]:
        return [*(("x", name) for name in as_list(self.x)), ("y", self.y)]

    def _scaled(self, key: str, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.log10(values) if key in self.log else values

    def apply(self, table: Table, others: Mapping[str, Table]) -> Table:
        data = np.column_stack(
            [
                self._scaled(key, table.numbers(name, key).to_numpy())
                for key, name in self._columns()
            ]
        )
        reaches, usable = (
            table.reaches(self.y).to_numpy(),
            np.asarray(np.isfinite(data).all(axis=1)),
        )
        with np.errstate(all="ignore"):
            reaches = reaches / 10 ** data[:, -1] / math.log(10) if "y" in self.log else reaches
        slopes = ["slope"] if isinstance(self.x, str) else [f"slope_{name}" for name in self.x]
        coefficients, by = [*slopes, "intercept"], other_keys(table, self.by, *as_list(self.x))
        names = [*with_intervals(*coefficients), "r_squared"]
        for _, name in self._columns():
            warn_of_missing_runs(table, name, by, "regression")

        def fitted(rows: Ints) -> list[float]:
            rows = rows[usable[rows]]
            return self._fit(data[rows], np.nan_to_num(reaches[rows])) or [math.nan] * len(names)

        exact = all(table.quantity(name).exact for _, name in self._columns())
        kind = Quantity(exact=exact and not table.is_sample())
        quantities = dict.fromkeys(coefficients, kind) | {
            "r_squared": SHARE._replace(exact=kind.exact)
        }
        result = reduce_groups(table, by, names, fitted, quantities)
        if kind.exact:
            return result
        pools = [Pool(table, rows[usable[rows]]) for _, rows in table.group_rows(by)]
        # Least squares has the right errors only for runs that are independent.
        replaced = [pool.units != len(pool) for pool in pools]
        resampled, plain = cache(partial(self._resample, table, pools)), result
        for at, name in enumerate(coefficients):
            result = carrying(result, name, partial(lambda at: resampled()[at], at), replaced)
            if not table.is_sample():
                result = _no_narrower_than(plain, result, name)
        return result

    def _fit(self, data: Floats, reaches: Floats) -> list[float]:
        if len(data) < data.shape[1]:
            return []
        x, y = data[:, :-1], data[:, -1]
        centred, sizes = x - x.mean(axis=0), np.ptp(x, axis=0)
        if not sizes.all() or np.linalg.matrix_rank(centred / sizes) < x.shape[1]:
            if x.shape[1] > 1:
                warn(
                    f"The regression has no result, since one of {listing(self.x)} does not vary, "
                    "or follows from the others. Leave that one out."
                )
            return []
        # Each coefficient is a weighted sum of the values of y.
        weights = np.linalg.pinv(centred / sizes) / sizes[:, None]
        slopes = weights @ (y - y.mean())
        values = [*slopes, y.mean() - x.mean(axis=0) @ slopes]
        weights = np.vstack([weights, 1 / len(y) - x.mean(axis=0) @ weights])
        left, freedom = ((y - y.mean() - centred @ slopes) ** 2).sum(), len(y) - len(weights)
        errors = np.linalg.norm(weights, axis=1) * math.sqrt(left / (freedom or math.nan))
        # Errors that the points share do not show in their scatter around the line.
        own = np.linalg.norm(weights * reaches, axis=1)
        own[-1] = max(own[-1], abs(weights[-1] @ reaches))
        estimates = (
            _widened(Estimate.symmetric(value, error, freedom), reach)
            for value, error, reach in zip(values, errors, own, strict=True)
        )
        explained = 1 - left / (((y - y.mean()) ** 2).sum() or math.nan)
        return [*(each for estimate in estimates for each in estimate), explained]

    def _resample(self, table: Table, pools: list[Pool]) -> list[Resamples]:
        """For each coefficient."""
        own = {name: own_resamples(table, name) for _, name in self._columns()}
        found = [
            _least_squares(pool, [self._scaled(k, pool.of(n, own[n])) for k, n in self._columns()])
            for pool in pools
        ]
        return [
            stacked(pool.row(each[at]) for pool, each in zip(pools, found, strict=True))
            for at in range(len(self._columns()))
        ]


def _least_squares(pool: Pool, columns: list[Floats]) -> Floats:
    """The slopes and then the intercept, by resample. The last column is y."""
    found = np.full((len(columns), COUNT), np.nan)
    if len(columns[0]) < len(columns) or np.isnan(pool.units):
        return found
    with np.errstate(all="ignore"):
        centres = np.array([np.broadcast_to(each.mean(axis=0), COUNT) for each in columns])
        columns = [each - each.mean(axis=0) for each in columns]
        means = np.array([np.broadcast_to(pool.mean(each), COUNT) for each in columns])
        products = [[np.broadcast_to(pool.mean(a * b), COUNT) for a in columns] for b in columns]
        covariances = (np.array(products) - means * means[:, None]).T
        solvable = np.linalg.det(covariances[:, :-1, :-1]) > 0
    covariances = covariances[solvable]
    found[:-1, solvable] = np.linalg.solve(covariances[:, :-1, :-1], covariances[:, :-1, -1:])[
        ..., 0
    ].T
    found[-1] = (centres + means)[-1] - (found[:-1] * (centres + means)[:-1]).sum(axis=0)
    return found


def _widened(estimate: Estimate, reach: float) -> Estimate:
    if reach == 0:
        return estimate
    low, high = estimate.value - reach, estimate.value + reach
    return estimate._replace(low=np.fmin(estimate.low, low), high=np.fmax(estimate.high, high))


def _no_narrower_than(plain: Table, resampled: Table, name: str) -> Table:
    """Points also stray from a line because it is not their true shape, which resamples miss."""
    wider = zip(with_intervals(name)[1:], (np.fmax, np.fmin, np.fmax), strict=True)
    columns = {end: choose(plain.frame[end], resampled.frame[end]) for end, choose in wider}
    return replace(resampled, frame=resampled.frame.assign(**columns))
