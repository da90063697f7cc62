"""Verbs that choose, join and pool rows."""

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.base.errors import InputError
from contagio.base.estimates import mean_and_error, with_errors
from contagio.base.options import Conditions, Names
from contagio.base.table import Table
from contagio.report.analyses.verb import Verb, reduce_groups


class Join(Verb):
    """Add the columns of another table. Where names clash, its name and _ go in front."""

    table: str
    """The other table."""
    where: Conditions = {}  # noqa: RUF012
    """Its rows to use."""
    on: Names | None = None
    """The columns that must agree. Default: the identifying columns that both tables have."""
    prefix: str | None = None
    """What goes in front of a name that clashes."""

    def other_tables(self) -> list[str]:
        return [self.table]

    def apply(self, table: Table, others: Mapping[str, Table]) -> Table:
        other = others[self.table].where(self.where, "where")
        on = self.on
        if on is None:
            on = [key for key in table.keys if key in other.keys and key not in self.where]
        for name in on:
            table.require(name, "on")
            other.require(name, "on")
        prefix = self.prefix or self.table.replace(".", "_") + "_"
        renamed = {n: prefix + n for n in other.frame.columns if n in table.frame and n not in on}
        right = other.frame.rename(columns=renamed)
        for name in set(renamed.values()) & set(table.frame):
            raise InputError(f"the column '{name}' exists already; choose another", "prefix")
        left = table.frame.astype(dict.fromkeys(on, object))
        right = right.astype(dict.fromkeys(on, object))
        frame = left.merge(right, on=on) if on else left.merge(right, how="cross")
        added = [renamed.get(key, key) for key in other.keys if key not in [*on, *self.where]]
        return Table(frame.infer_objects(), (*table.keys, *added))


class Aggregate(Verb):
    """Pool rows. A mean's standard error comes from the rows' own, or else from their scatter."""

    of: Names
    """The columns to pool."""
    by: Names = []  # noqa: RUF012
    """The columns whose values stay apart."""
    statistic: Literal["mean", "sum", "min", "max", "median", "sd", "count"] = "mean"
    """How to pool them."""

    def apply(self, table: Table, others: Mapping[str, Table]) -> Table:
        columns = [
            (table.numbers(name, "of").to_numpy(), table.errors(name).to_numpy())
            for name in self.of
        ]

        def pooled(rows: Ints) -> list[float]:
            return [value for column in columns for value in self._pool(table, *column, rows)]

        return reduce_groups(table, self.by, with_errors(*self.of), pooled)

    def _pool(self, table: Table, values: Array, errors: Array, rows: Ints) -> tuple[float, float]:
        present = rows[~np.isnan(values[rows])]
        values, errors = values[present], errors[present]
        if self.statistic == "count":
            return len(values), math.nan
        if not len(values):
            return math.nan, math.nan
        if self.statistic in ("min", "max"):
            at = values.argmin() if self.statistic == "min" else values.argmax()
            return values[at], errors[at]
        if self.statistic == "median":
            return float(np.median(values)), math.nan
        if self.statistic == "sd":
            return float(values.std(ddof=1)) if len(values) > 1 else math.nan, math.nan
        mean, error = mean_and_error(values, table.clusters(present))
        if not np.isnan(errors).any():
            error = float(np.linalg.norm(errors)) / len(values)
        scale = len(values) if self.statistic == "sum" else 1
        return mean * scale, error * scale
