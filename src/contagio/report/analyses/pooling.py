"""The verb that pools rows."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from contagio.base.arrays import Array, Ints
from contagio.base.estimates import Estimate, mean_of, share_of, with_intervals
from contagio.base.options import NUMERIC, Names, Options
from contagio.base.quantities import SHARE, Quantity
from contagio.base.resamples import Resamples
from contagio.base.table import Table
from contagio.report.analyses.resampling import UNKNOWN, Pool, Row, carrying, own_resamples, stacked
from contagio.report.analyses.verb import Verb, reduce_groups, warn_of_missing_runs


class Quantile(Options):
    """A statistic with a level."""

    quantile: Annotated[float, Field(ge=0, le=1), NUMERIC]
    """The share of the values that lie below it, such as 0.9."""


class Aggregate(Verb):
    """Pool rows, such as the runs of each point."""

    of: Names
    """The columns to pool."""
    by: Names = []  # noqa: RUF012
    """The columns whose values stay apart."""
    statistic: Literal["mean", "sum", "min", "max", "median", "sd", "count"] | Quantile = "mean"
    """How to pool them. The extremes of runs have no error."""

    def apply(self, table: Table, others: Mapping[str, Table]) -> Table:
        columns = [
            np.array([table.numbers(name, "of"), table.errors(name), table.reaches(name)])
            for name in self.of
        ]
        shares = [
            table.quantity(name)[:3] == SHARE[:3] or table.frame[name].dtype == bool
            for name in self.of
        ]
        # The ends of a band are columns in their own right, and may be pooled too.
        names = with_intervals(*self.of)
        kept = [at for at, name in enumerate(names) if at % 4 < 2 or name not in self.of + self.by]

        def pooled(rows: Ints) -> list[float]:
            values = [
                value
                for column, is_share in zip(columns, shares, strict=True)
                for value in self._pool(table, column, is_share, rows)
            ]
            return [values[at] for at in kept]

        quantities = {name: self._quantity(table, name) for name in self.of}
        result = reduce_groups(table, self.by, [names[at] for at in kept], pooled, quantities)
        for name in self.of:
            self._warn_of_missing_runs(table, name)
            # A mean of plain runs has an exact formula, and an extreme has its row's error.
            has_own = self.statistic in ("min", "max", "count") or (
                self.statistic in ("mean", "sum") and table.errors(name).isna().all()
            )
            if not (
                quantities[name].exact or {f"{name}_low", f"{name}_high"} & {*self.of, *self.by}
            ):
                replaced = not has_own and result.frame[name].notna().to_numpy()
                result = carrying(result, name, partial(self._resample, table, name), replaced)
        return result

    def _warn_of_missing_runs(self, table: Table, name: str) -> None:
        """A quantile or a chance is read as one of all runs, so there even one run is told of."""
        is_chance = self.statistic == "mean" and table.quantities.get(name, ())[:3] == SHARE[:3]
        if self._level() is not None:
            warn_of_missing_runs(table, name, self.by, "quantile", 0)
        elif is_chance:
            warn_of_missing_runs(table, name, self.by, "mean", 0)
        elif self.statistic in ("mean", "max", "sd"):
            warn_of_missing_runs(table, name, self.by, str(self.statistic))

    def _level(self) -> float | None:
        if isinstance(self.statistic, Quantile):
            return self.statistic.quantile
        return 0.5 if self.statistic == "median" else None

    def _resample(self, table: Table, name: str) -> Resamples:
        present = table.numbers(name).notna().to_numpy()
        own = own_resamples(table, name)

        def of_group(rows: Ints) -> Row:
            pool = Pool(table, rows := rows[present[rows]])
            is_extreme = self.statistic in ("min", "max")
            # The extreme of some runs says nothing of how far others would reach.
            if not len(rows) or (is_extreme and table.is_sample()):
                return UNKNOWN
            values = pool.of(name, own)
            if is_extreme:
                return pool.row(
                    values.min(axis=0) if self.statistic == "min" else values.max(axis=0)
                )
            if (level := self._level()) is not None:
                return pool.row(pool.quantile(values, level))
            if self.statistic == "sd":
                return pool.row(pool.sd(values))
            return pool.row(pool.mean(values) * (len(rows) if self.statistic == "sum" else 1))

        return stacked(of_group(rows) for _, rows in table.group_rows(self.by))

    def _quantity(self, table: Table, name: str) -> Quantity:
        if self.statistic == "count":
            return Quantity(0, exact=True)
        kind = table.quantity(name)
        # Each run's value is exact, but the runs are a sample.
        exact = kind.exact and not table.is_sample() and table.errors(name).isna().all()
        if self.statistic in ("sd", "sum"):
            return Quantity(
                0 if self.statistic == "sd" or kind.lowest >= 0 else -math.inf, exact=bool(exact)
            )
        return kind._replace(exact=bool(exact))

    def _pool(self, table: Table, column: Array, is_share: bool, rows: Ints) -> Estimate:
        present = rows[~np.isnan(column[0, rows])]
        values, errors, reaches = column[:, present]
        if self.statistic == "count":
            return Estimate(len(values))
        if not len(values):
            return Estimate()
        if self.statistic in ("min", "max"):
            at = values.argmin() if self.statistic == "min" else values.argmax()
            return Estimate(values[at], errors[at], *(values[at] + reaches[at] * np.array([-1, 1])))
        if (level := self._level()) is not None:
            return Estimate(
                float(np.median(values) if level == 0.5 else np.quantile(values, level))
            )
        if self.statistic == "sd":
            return Estimate(float(values.std(ddof=1)) if len(values) > 1 else math.nan)
        mean = mean_of(values, table.clusters(present))
        if table.is_sample() and mean.error == 0 and (values[0] in (0, 1)) and is_share:
            # Runs that all agree leave room for a rare one that does not.
            mean = share_of(values, table.clusters(present))
        if not np.isnan(errors).any():
            # Points share their random numbers, so the interval allows for errors that all agree.
            error, reach = float(np.linalg.norm(errors)) / len(values), float(reaches.mean())
            if "replicate" in table.keys and "replicate" not in self.by:
                # Runs have errors only from an estimate that they all share, and scatter besides.
                error = math.hypot(mean.error, errors.mean())
                reach = math.hypot(max(mean.high - mean.value, mean.value - mean.low), reach)
            mean = Estimate(mean.value, error, mean.value - reach, mean.value + reach)
        return Estimate(*(np.array(mean) * (len(values) if self.statistic == "sum" else 1)))
