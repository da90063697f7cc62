"""Tables of results, and their lossless storage."""

import itertools
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats, Ints
from contagio.base.errors import InputError, listing, unknown
from contagio.base.estimates import t_quantile, with_intervals
from contagio.base.packing import load_arrays, save_arrays
from contagio.base.quantities import Quantity, quantity_of
from contagio.base.resamples import Deferred, Resamples

# The part of an entry's results that has a row for each point.
SUMMARY = "summary"
# The part with the values in each run of which the summary has the means. Only analyses see it.
SAMPLE = "_sample"
# For each point that a table's rows come from: its labels, and its network's number of nodes.
Sizes = tuple[tuple[Mapping[str, Any], int], ...]


def is_draw(key: str) -> bool:
    """Whether this key tells random draws apart, such as runs, and not the points of a sweep."""
    return bool(re.fullmatch(r"(.*_)?replicate|start(_\d+)?|draw|sample|check", key))


@dataclass(frozen=True)
class Table:
    """Rows of results. `keys` are the columns that say which row is which; others are measures."""

    frame: pd.DataFrame
    keys: tuple[str, ...] = ()
    sizes: Sizes = ()
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    """Of the columns that an analysis or an outcome made, whose names tell nothing."""
    resamples: Mapping[str, Deferred] = field(default_factory=dict)
    """Of its uncertain columns, while an analysis works on it. They are not stored."""
    counts: tuple[str, ...] = ()
    """Of one point: its counts, such as doses. Those that other points keep are 0 at this one."""

    @classmethod
    def of(cls, columns: Mapping[str, Any], *keys: str) -> "Table":
        return cls(pd.DataFrame(dict(columns)), keys)

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> "Table":
        return cls(pd.DataFrame([dict(row)]))

    @classmethod
    def schema(
        cls, keys: Sequence[str] | Mapping[str, Sequence[Any]], measures: Sequence[str]
    ) -> "Table":
        """Columns without values, but for all combinations of the keys' values if given."""
        values = keys.values() if isinstance(keys, Mapping) else [[np.nan]] * len(keys)
        typed: Any = tuple(tuple((type(value), value) for value in each) for each in values)
        return _schema(tuple(keys), typed, tuple(measures))

    def require(self, column: str, *path: str | int) -> None:
        if column not in self.frame:
            raise unknown("column", column, self.frame.columns, *path)

    def column(self, name: str, *path: str | int) -> "pd.Series[Any]":
        self.require(name, *path)
        return self.frame[name]

    def numbers(self, name: str, *path: str | int) -> "pd.Series[float]":
        try:
            return self.column(name, *path).astype(float)
        except (TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            dated = self.frame[name].astype(str).str.fullmatch(r"\d{4}-\d\d-\d\d").all()
            fix = "; sweep the days since start_date in place of dates" * bool(dated)
            raise InputError(f"the column '{name}' does not hold numbers{fix}", *path) from None

    def errors(self, name: str) -> "pd.Series[float]":
        """A measure's standard errors, missing where the table has none."""
        if f"{name}_se" in self.frame:
            return self.frame[f"{name}_se"].astype(float)
        return pd.Series(np.nan, self.frame.index)

    def reaches(self, name: str) -> "pd.Series[float]":
        """How far a measure's 95% interval extends on its longer side."""
        reaches = t_quantile(math.inf) * self.errors(name)
        if not set(with_intervals(name)) <= set(self.frame):
            return reaches
        values, _, low, high = map(self.numbers, with_intervals(name))
        return (high - values).clip(lower=values - low).fillna(reaches)

    def quantity(self, name: str) -> Quantity:
        if name in self.quantities:
            return self.quantities[name]
        values = self.numbers(name)
        low = self.frame.get(f"{name}_low", values)
        exact = f"{name}_se" not in self.frame and f"{name}_low" not in self.frame
        return quantity_of(name, np.fmin(values, low.astype(float)))._replace(exact=exact)

    def nodes(self, extreme: Callable[..., float] = max) -> Floats:
        """For each row, the most nodes that a network behind it has; infinite if unknown."""
        shared = [key for key in self.keys if any(key in labels for labels, _ in self.sizes)]
        by_labels: dict[tuple[Any, ...], set[int]] = {}
        anywhere = set()
        for labels, nodes in self.sizes:
            if all(key in labels for key in shared):
                by_labels.setdefault(tuple(labels[key] for key in shared), set()).add(nodes)
            else:
                anywhere.add(nodes)
        found = {own: extreme(sizes | anywhere) for own, sizes in by_labels.items()}
        of_all = extreme((nodes for _, nodes in self.sizes), default=math.inf)
        rows = map(tuple, self.frame[shared].to_numpy(object))
        return np.array([found.get(row, of_all) for row in rows], float)

    def interval(self, name: str) -> tuple[Floats, Floats]:
        """A measure's 95% interval: its own, or else one from its standard error."""
        if set(with_intervals(name)) <= set(self.frame):
            return self.numbers(f"{name}_low").to_numpy(), self.numbers(f"{name}_high").to_numpy()
        values, reaches = self.numbers(name).to_numpy(), self.reaches(name).to_numpy()
        return self._possible(name, values - reaches, values + reaches)

    def _possible(self, name: str, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        kind = self.quantity(name)
        nodes = self.nodes() if kind.per_node else math.inf
        return kind.confine(self.numbers(name).to_numpy(), low, high, nodes)

    def confined(self, names: Iterable[str]) -> "Table":
        """With these measures' intervals cut to what is possible."""
        ends = {}
        for name in names:
            if set(with_intervals(name)) <= set(self.frame):
                ends[f"{name}_low"], ends[f"{name}_high"] = self._possible(
                    name, *self.interval(name)
                )
        return replace(self, frame=self.frame.assign(**ends)) if ends else self

    def matches(self, conditions: Mapping[str, Any], *path: str | int) -> "pd.Series[bool]":
        """Which rows hold a value, one of a list of values, or one within {min, max}."""
        chosen = pd.Series(True, self.frame.index)
        for name, wanted in conditions.items():
            column = self.column(name, *path, name)
            if isinstance(wanted, Mapping):
                if others := set(wanted) - {"min", "max"}:
                    raise unknown("bound", min(others, key=str), ["min", "max"], *path, name)
                values = self.numbers(name, *path, name)
                chosen &= values.between(wanted.get("min", -np.inf), wanted.get("max", np.inf))
                continue
            hits = pd.Series(False, self.frame.index)
            for value in wanted if isinstance(wanted, list) else [wanted]:
                hits |= self._equals(column, value, *path, name)
            chosen &= hits
        return chosen

    def _equals(self, column: "pd.Series[Any]", value: Any, *path: str | int) -> "pd.Series[bool]":
        if value is None:
            return column.isna()
        if isinstance(value, int | float) and column.dtype.kind in "iuf":
            hits = pd.Series(np.isclose(column, value, rtol=1e-9, atol=0), column.index)
        else:
            texts = column.astype(str)
            # A date means its midnight, in a column that has times of day.
            hits = (column == value) | (texts == str(value)) | (texts == f"{value} 00:00:00")
        known = column.dropna().unique()
        if not hits.any() and column.name in self.keys and len(known):
            raise InputError(f"no row has {column.name} {value}; there are {listing(known)}", *path)
        return hits

    def where(self, conditions: Mapping[str, Any], *path: str | int) -> "Table":
        return self.rows(np.flatnonzero(self.matches(conditions, *path)))

    def clusters(self, rows: "pd.Series[bool] | Ints") -> Any:
        """For runs that share a network, an earlier run or a fit's draw: which, else None."""
        for key in ("network_replicate", "start", "draw"):
            if key in self.keys:
                values = self.frame[key].to_numpy()[np.asarray(rows)]
                if len(pd.unique(values[pd.notna(values)])) > 1:
                    return values
        return None

    def is_sample(self) -> bool:
        """Whether its rows are random draws, such as runs, of which another seed gives others."""
        return any(map(is_draw, self.keys))

    def cell(self, where: Mapping[str, Any], column: str) -> tuple[float, float]:
        """A value and its standard error, missing if no row matches."""
        rows = self.where(where, "where")
        values = rows.numbers(column, "column")
        if len(values) > 1:
            choices = listing(rows.varying_keys())
            raise InputError(f"matches {len(values)} rows; choose one by {choices}", "where")
        return (values.iloc[0], rows.errors(column).iloc[0]) if len(values) else (np.nan, np.nan)

    def varying_keys(self) -> list[str]:
        return [key for key in self.keys if self.frame[key].nunique(dropna=False) > 1]

    def fixed_labels(self) -> dict[str, Any]:
        """The keys in which all rows agree, with their values."""
        varying = self.varying_keys() if len(self.frame) else self.keys
        return {key: self.frame[key].iloc[0] for key in self.keys if key not in varying}

    def group_rows(self, by: Sequence[str]) -> list[tuple[dict[str, Any], Ints]]:
        """The rows' positions for each combination of values, in order of first appearance."""
        if not by:
            return [({}, np.arange(len(self.frame)))]
        group = self.frame.groupby(list(by), sort=False, dropna=False).ngroup().to_numpy()
        parts = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group)))[:-1]
        columns = {key: self.frame[key].array for key in by}
        return [({key: column[at[0]] for key, column in columns.items()}, at) for at in parts]

    def rows(self, positions: Ints) -> "Table":
        def chosen(deferred: Deferred) -> Resamples:
            return deferred().rows(positions)

        frame = self.frame.iloc[positions].reset_index(drop=True)
        resamples = {name: partial(chosen, each) for name, each in self.resamples.items()}
        return replace(self, frame=frame, resamples=resamples)

    def groups(self, by: Sequence[str]) -> list[tuple[dict[str, Any], "Table"]]:
        return [(labels, self.rows(positions)) for labels, positions in self.group_rows(by)]

    def labelled(self, *labels: Mapping[str, Any]) -> "Table":
        """This table with further keys in front, once for each set of their values."""
        frame, rows = self.frame, len(self.frame)
        if len(labels) > 1:
            frame = frame.iloc[np.tile(np.arange(rows), len(labels))].reset_index(drop=True)
        front = pd.DataFrame(
            {k: [each[k] for each in labels for _ in range(rows)] for k in labels[0]}
        )
        front.index = frame.index
        sizes = tuple(({**each, **own}, nodes) for each in labels for own, nodes in self.sizes)
        frame = pd.concat([front, frame], axis=1)
        return Table(frame, (*labels[0], *self.keys), sizes, self.quantities)


# The points of a sweep mostly have one schema, and pandas is slow to build each.
@lru_cache(maxsize=256)
def _schema(
    keys: tuple[str, ...],
    values: tuple[tuple[tuple[type, Any], ...], ...],
    measures: tuple[str, ...],
) -> Table:
    labels = itertools.product(*([value for _, value in each] for each in values))
    rows = [[*each, *[np.nan] * len(measures)] for each in labels]
    return Table(pd.DataFrame(rows, columns=[*keys, *measures]), keys)


def stack(tables: Iterable[Table]) -> Table:
    tables = list(tables)
    keys = tuple(dict.fromkeys(key for table in tables for key in table.keys))
    frames = [table.frame for table in tables if len(table.frame)] or [tables[0].frame]
    frame = pd.concat(frames, ignore_index=True)
    columns = dict.fromkeys([*keys, *(name for table in tables for name in table.frame)])
    sizes = tuple(size for table in tables for size in table.sizes)
    declared = {name: kind for table in tables for name, kind in table.quantities.items()}
    quantities = {
        name: kind
        for name, kind in declared.items()
        if all(each.quantities.get(name) == kind for each in tables if name in each.frame)
    }
    return Table(frame.reindex(columns=list(columns)), keys, sizes, quantities)


def save_table(table: Table, path: Path) -> None:
    arrays: dict[str, Any] = {}
    distinct = {}
    for at, (_, column) in enumerate(table.frame.items()):
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
            arrays[str(at)] = column.to_numpy()
        else:
            arrays[str(at)], values = pd.factorize(column)
            distinct[str(at)] = [v.item() if isinstance(v, np.generic) else v for v in values]
    layout = {"columns": list(table.frame), "keys": table.keys, "distinct": distinct}
    layout |= {"sizes": table.sizes, "quantities": table.quantities, "counts": table.counts}
    save_arrays(path, arrays | {"layout": np.frombuffer(json.dumps(layout).encode(), np.uint8)})


def load_table(path: Path) -> Table:
    stored = load_arrays(path)
    layout, columns = json.loads(stored["layout"].tobytes()), {}
    for at, name in enumerate(layout["columns"]):
        values = stored[str(at)]
        if (distinct := layout["distinct"].get(str(at))) is not None:
            values = np.array([*distinct, None], object)[values]
        columns[name] = values
    sizes = tuple((labels, nodes) for labels, nodes in layout.get("sizes", ()))
    quantities = {name: Quantity(*each) for name, each in layout.get("quantities", {}).items()}
    counts = tuple(layout.get("counts", ()))
    return Table(pd.DataFrame(columns), tuple(layout["keys"]), sizes, quantities, counts=counts)
