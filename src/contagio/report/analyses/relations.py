"""Verbs that sum up how two columns go together."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator

from contagio.base.arrays import Floats, Ints
from contagio.base.estimates import Estimate, t_quantile, with_intervals
from contagio.base.options import Names, Number, as_list
from contagio.base.table import Table
from contagio.report.analyses.verb import Verb, other_keys, reduce_groups


class _Relation(Verb):
    x: str
    """A column."""
    y: str
    """Another."""
    by: Names | None = None
    """The columns whose values stay apart. Default: if x identifies rows, the others that do."""

    @abstractmethod
    def _names(self) -> list[str]: ...

    @abstractmethod
    def _reduce(self, x: Floats, y: Floats, y_error: Floats, y_reach: Floats) -> list[float]: ...

    def apply(self, table: Table, others: Mapping[str, Table]) -> Table:
        x, y = table.numbers(self.x, "x"), table.numbers(self.y, "y")
        columns = np.array([x, y, table.errors(self.y), table.reaches(self.y)])

        def reduce(rows: Ints) -> list[float]:
            points = columns[:, rows]
            points = points[:, np.isfinite(points[:2]).all(axis=0)]
            with np.errstate(all="ignore"):
                values = self._reduce(*points[:, np.argsort(points[0], kind="stable")])
            return values or [math.nan] * len(self._names())

        return reduce_groups(table, other_keys(table, self.by, self.x), self._names(), reduce)


class Crossing(_Relation):
    """The x at which y first crosses a level, by linear interpolation; missing if it never does."""

    level: Number
    """The value of y."""

    def _names(self) -> list[str]:
        return with_intervals(self.x)

    def _reduce(self, x: Floats, y: Floats, y_error: Floats, y_reach: Floats) -> list[float]:
        above = y - self.level
        for at in np.flatnonzero((above[:-1] * above[1:] <= 0) & (y[:-1] != y[1:])):
            share, run = above[at] / (y[at] - y[at + 1]), x[at + 1] - x[at]
            # Neighbouring points share their random numbers, so their errors do not average out.
            error, reach = (
                ((1 - share) * spread[at] + share * spread[at + 1]) * run / abs(y[at + 1] - y[at])
                for spread in (y_error, y_reach)
            )
            crossing = x[at] + share * run
            return [crossing, error, crossing - reach, crossing + reach]
        return []


class Regression(_Relation):
    """A straight line by least squares: slope, intercept and r_squared."""

    log: Annotated[list[Literal["x", "y"]], BeforeValidator(as_list)] = []  # noqa: RUF012
    """Which of x and y to take decimal logarithms of."""

    def _names(self) -> list[str]:
        return [*with_intervals("slope", "intercept"), "r_squared"]

    def _reduce(self, x: Floats, y: Floats, y_error: Floats, y_reach: Floats) -> list[float]:
        from scipy.stats import linregress

        x, y = np.log10(x) if "x" in self.log else x, np.log10(y) if "y" in self.log else y
        kept = np.isfinite(x + y)
        if len(np.unique(x[kept])) < 2:
            return []
        line = linregress(x[kept], y[kept])
        freedom = int(kept.sum()) - 2
        slope, intercept = (
            Estimate.symmetric(value, error if freedom else math.nan, freedom)
            for value, error in ((line.slope, line.stderr), (line.intercept, line.intercept_stderr))
        )
        # Errors that the points share do not show in their scatter around the line.
        reaches = np.nan_to_num(y_reach / 10**y / math.log(10) if "y" in self.log else y_reach)
        weights = np.linalg.pinv(np.column_stack([x[kept], np.ones(kept.sum())]))
        own = np.linalg.norm(weights * reaches[kept], axis=1)
        own[1] = max(own[1], abs(weights[1] @ reaches[kept]))
        return [*_widened(slope, own[0]), *_widened(intercept, own[1]), line.rvalue**2]


def _widened(estimate: Estimate, reach: float) -> Estimate:
    if reach == 0:
        return estimate
    low, high = estimate.value - reach, estimate.value + reach
    return estimate._replace(low=np.fmin(estimate.low, low), high=np.fmax(estimate.high, high))


class Correlation(_Relation):
    """The correlation of x and y."""

    method: Literal["pearson", "spearman"] = "pearson"
    """Of the values, or of their ranks."""

    def _names(self) -> list[str]:
        return with_intervals("correlation")

    def _reduce(self, x: Floats, y: Floats, y_error: Floats, y_reach: Floats) -> list[float]:
        from scipy.stats import rankdata

        if len(x) < 2:
            return []
        r = np.corrcoef(*((rankdata(x), rankdata(y)) if self.method == "spearman" else (x, y)))[
            0, 1
        ]
        # The interval is on Fisher's scale, on which the error does not depend on the value.
        error = 1 / math.sqrt(len(x) - 3) if len(x) > 3 else math.nan
        widening = math.sqrt(1 + r * r / 2) if self.method == "spearman" else 1
        reach = t_quantile(math.inf) * error * widening
        return [r, (1 - r * r) * error, *np.tanh(np.arctanh(r) + reach * np.array([-1, 1]))]


class Distance(_Relation):
    """How far the column y lies from the column x, such as one curve from another."""

    metric: Literal["rms", "max", "total_variation"] = "rms"
    """The root mean square of the differences, the largest, or half their sum."""

    def _names(self) -> list[str]:
        return ["distance", "distance_se"]

    def _reduce(self, x: Floats, y: Floats, y_error: Floats, y_reach: Floats) -> list[float]:
        gaps = np.abs(y - x)
        if not len(gaps):
            return []
        if self.metric == "max":
            return [gaps.max(), y_error[gaps.argmax()]]
        if self.metric == "total_variation":
            return [gaps.sum() / 2, float(np.linalg.norm(y_error)) / 2]
        rms = np.sqrt(np.mean(gaps**2))
        return [rms, np.linalg.norm(gaps * y_error) / len(gaps) / rms]
