"""Verbs that sum up how two columns go together."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.base.estimates import t_quantile, with_intervals
from contagio.base.options import Names, Number
from contagio.base.quantities import Quantity
from contagio.base.resamples import Resamples
from contagio.base.table import Table
from contagio.report.analyses.resampling import UNKNOWN, Pool, carrying, own_resamples, stacked
from contagio.report.analyses.verb import (
    Verb,
    other_keys,
    reduce_groups,
    spreads,
    warn_of_missing_runs,
)
from contagio.report.wording import describe_labels


class _Column(NamedTuple):
    values: Floats
    errors: Floats
    reaches: Floats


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
    def _reduce(self, x: _Column, y: _Column, /) -> list[float]: ...

    def _quantities(self, x: Quantity, y: Quantity, exact: bool) -> dict[str, Quantity]:
        """What the results can be. They are `exact` if x and y are."""
        return {}

    def _in_resamples(self, pool: Pool, x: Floats, y: Floats) -> dict[str, Floats]:
        """The results by name, from x and y by point and resample."""
        return {}

    def _takes_resampled_errors(self, pool: Pool) -> bool:
        return False

    def _warn(self, x: Floats, y: Floats, series: str) -> None:
        return

    def apply(self, table: Table, others: Mapping[str, Table]) -> Table:
        columns = np.array(
            [
                [table.numbers(name, key), *spreads(table, name)]
                for key, name in (("x", self.x), ("y", self.y))
            ]
        )
        has_errors = (table.errors(self.x).notna() | table.errors(self.y).notna()).to_numpy()
        columns[:, 1:, ~has_errors] = np.nan

        def reduce(rows: Ints) -> list[float]:
            points = columns[:, :, rows]
            points = points[:, :, np.isfinite(points[:, 0]).all(axis=0)]
            x, y = points[:, :, np.argsort(points[0, 0], kind="stable")]
            with np.errstate(all="ignore"):
                values = self._reduce(_Column(*x), _Column(*y))
            named = {key: table.frame[key].iloc[rows[0]] for key in varying}
            self._warn(x[0], y[0], describe_labels(named))
            return values or [math.nan] * len(self._names())

        kinds = table.quantity(self.x), table.quantity(self.y)
        exact = all(kind.exact for kind in kinds) and not table.is_sample()
        by, quantities = other_keys(table, self.by, self.x), self._quantities(*kinds, exact)
        varying = [key for key in by if table.frame[key].nunique() > 1]
        result = reduce_groups(table, by, self._names(), reduce, quantities)
        for name in (self.x, self.y):
            warn_of_missing_runs(table, name, by, type(self).__name__.lower())
        if exact:
            return result
        order = np.argsort(columns[0, 0], kind="stable")
        ranks, usable = np.argsort(order), np.isfinite(columns[:, 0]).all(axis=0)
        pools = [
            Pool(table, order[np.sort(ranks[rows[usable[rows]]])])
            for _, rows in table.group_rows(by)
        ]
        resampled = cache(partial(self._resample, table, pools))

        def deferred(name: str) -> Resamples:
            return stacked(
                pool.row(each[name]) if name in each else UNKNOWN
                for pool, each in zip(pools, resampled(), strict=True)
            )

        replaced = list(map(self._takes_resampled_errors, pools))
        for name in quantities:
            result = carrying(result, name, partial(deferred, name), replaced)
        return result

    def _resample(self, table: Table, pools: list[Pool]) -> list[dict[str, Floats]]:
        x, y = own_resamples(table, self.x), own_resamples(table, self.y)
        with np.errstate(all="ignore"):
            return [
                self._in_resamples(pool, pool.of(self.x, x), pool.of(self.y, y))
                if len(pool) > 1
                else {}
                for pool in pools
            ]


class Crossing(_Relation):
    """The x at which y first crosses a level, by linear interpolation; missing if it never does."""

    level: Number
    """The value of y."""

    def _names(self) -> list[str]:
        return with_intervals(self.x)

    def _quantities(self, x: Quantity, y: Quantity, exact: bool) -> dict[str, Quantity]:
        return {self.x: x._replace(exact=exact)}

    def _reduce(self, x: _Column, y: _Column) -> list[float]:
        above, rises = y.values - self.level, np.diff(y.values)
        for at in np.flatnonzero((above[:-1] * above[1:] <= 0) & (rises != 0)):
            share, run = -above[at] / rises[at], x.values[at + 1] - x.values[at]
            # Neighbouring points share their random numbers, so their errors do not average out.
            x_error, x_reach, y_error, y_reach = (
                (1 - share) * spread[at] + share * spread[at + 1] for spread in (*x[1:], *y[1:])
            )
            error = np.hypot(x_error, y_error * run / abs(rises[at]))
            reach = np.hypot(x_reach, y_reach * run / abs(rises[at]))
            crossing = x.values[at] + share * run
            return [crossing, error, crossing - reach, crossing + reach]
        return []

    def _in_resamples(self, pool: Pool, x: Floats, y: Floats) -> dict[str, Floats]:
        if pool.is_sample():
            return {}
        x, above = np.broadcast_arrays(x, y - self.level)
        crosses = (above[:-1] * above[1:] <= 0) & (above[:-1] != above[1:])
        between = x[:-1] - above[:-1] * np.diff(x, axis=0) / np.diff(above, axis=0)
        first = between[crosses.argmax(axis=0), np.arange(x.shape[1])]
        return {self.x: np.where(crosses.any(axis=0), first, np.nan)}


class Peak(_Relation):
    """The x at which y is highest, and that y, from a parabola through the highest point and its
    two neighbours."""

    def _names(self) -> list[str]:
        return with_intervals(self.x, self.y)

    def _quantities(self, x: Quantity, y: Quantity, exact: bool) -> dict[str, Quantity]:
        return {self.x: x._replace(exact=exact), self.y: y._replace(exact=exact)}

    def _warn(self, x: Floats, y: Floats, series: str) -> None:
        if len(y) and y.argmax() in (0, len(y) - 1):
            warn(
                f"The analysis finds {self.y} highest at the end of the range, where {self.x} is "
                f"{x[y.argmax()]:g}{series and f', for {series}'}. Its peak may lie beyond that. "
                "Widen the range."
            )

    def _reduce(self, x: _Column, y: _Column) -> list[float]:
        if not len(x.values):
            return []
        if not np.diff(x.values).all():
            raise InputError(f"several rows have one {self.x}; pool them, or name more under by")
        top, no_errors = y.values.argmax(), [math.nan] * 3
        place, height = (float(each[0]) for each in _summit(x.values[:, None], y.values[:, None]))
        # Without resamples, the height is as uncertain as the highest point.
        own = [y.errors[top], height - y.reaches[top], height + y.reaches[top]]
        return [place, *no_errors, height, *own]

    def _in_resamples(self, pool: Pool, x: Floats, y: Floats) -> dict[str, Floats]:
        if pool.is_sample():
            return {}
        place, height = _summit(x, y)
        # The highest of noisy points is too high, and that of their resamples as much again.
        height -= 2 * (
            height.mean() - _summit(x.mean(1, keepdims=True), y.mean(1, keepdims=True))[1]
        )
        at_an_end = np.isin(y.argmax(axis=0), (0, len(y) - 1))
        # Where the peak may well lie beyond the range, its interval would have no end.
        return {self.x: place if at_an_end.mean() < 0.025 else place * np.nan, self.y: height}

    def _takes_resampled_errors(self, pool: Pool) -> bool:
        return True


def _summit(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """For each column of y. At an end of the range, it is that point itself."""
    x, y = np.broadcast_arrays(x, y)
    top = y.argmax(axis=0)
    around = np.clip([top - 1, top, top + 1], 0, len(y) - 1)
    (x0, x1, x2), (y0, y1, y2) = (np.take_along_axis(each, around, axis=0) for each in (x, y))
    rise, fall = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
    bend = (fall - rise) / (x2 - x0)
    place = (x0 + x1) / 2 - rise / (2 * bend)
    height = y1 - bend * (place - x1) ** 2
    return np.where(bend < 0, place, x1), np.where(bend < 0, height, y1)


class Correlation(_Relation):
    """The correlation of x and y."""

    method: Literal["pearson", "spearman"] = "pearson"
    """Of the values, or of their ranks."""

    def _names(self) -> list[str]:
        return with_intervals("correlation")

    def _quantities(self, x: Quantity, y: Quantity, exact: bool) -> dict[str, Quantity]:
        return {"correlation": Quantity(-1, 1)}

    def _in_resamples(self, pool: Pool, x: Floats, y: Floats) -> dict[str, Floats]:
        from scipy.stats import rankdata

        if self.method == "spearman":
            x, y = rankdata(x, axis=0), rankdata(y, axis=0)
        x, y = x - x.mean(axis=0), y - y.mean(axis=0)
        xy, xx, yy = (
            pool.mean(a * b) - pool.mean(a) * pool.mean(b) for a, b in ((x, y), (x, x), (y, y))
        )
        return {"correlation": xy / np.sqrt(xx * yy)}

    def _takes_resampled_errors(self, pool: Pool) -> bool:
        """Fisher's interval is for independent rows, and not for runs that share a network."""
        return pool.units < len(pool)

    def _reduce(self, across: _Column, up: _Column) -> list[float]:
        from scipy.stats import rankdata

        x, y = across.values, up.values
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

    def _quantities(self, x: Quantity, y: Quantity, exact: bool) -> dict[str, Quantity]:
        return {"distance": Quantity(0, exact=exact)}

    def _reduce(self, x: _Column, y: _Column) -> list[float]:
        gaps, errors = np.abs(y.values - x.values), np.hypot(x.errors, y.errors)
        if not len(gaps):
            return []
        if self.metric == "max":
            return [gaps.max(), errors[gaps.argmax()]]
        if self.metric == "total_variation":
            return [gaps.sum() / 2, float(np.linalg.norm(errors)) / 2]
        rms = np.sqrt(np.mean(gaps**2))
        return [rms, np.linalg.norm(gaps * errors) / len(gaps) / rms]
