"""The table that a calibration aims at, and how far a simulated table lies from it."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from contagio.base.arrays import Floats
from contagio.base.errors import InputError, listing, look_up, under, unknown
from contagio.base.options import Conditions, Names, Options
from contagio.base.table import Table
from contagio.io.tabular.sheet import SheetOptions, plain_name, read_sheet
from contagio.io.tabular.values import is_missing, is_number


class Scoring(Options):
    table: str | None = None
    """Which of the simulated tables is compared, such as curves. Default: the first that has the
    columns of the data; with match, degrees."""
    column: Annotated[Names, Field(min_length=1)] | None = None
    """The column or columns to compare. Default: all in the data that name no row; with match,
    nodes."""
    rows: Conditions = {}  # noqa: RUF012
    """The simulated rows to use, such as {time: {min: 162}}."""
    best_of: str | None = None
    """A column that the data lack, such as time. The error is the least over its values."""
    distance: Literal["rms", "likelihood"] = "rms"
    """The root mean square difference, in standard errors if the data have a column with _se. Or,
    for counts, minus the logarithm of their multinomial likelihood."""


class Score(NamedTuple):
    error: float
    predicted: Floats
    """In the target's rows, column after column."""
    best: Any


def read_target(data: bytes, options: SheetOptions, tables: Mapping[str, Table]) -> pd.DataFrame:
    """A user's table, with its columns named as in the simulated ones."""
    known = {plain_name(str(name)): str(name) for each in tables.values() for name in each.frame}
    sheet = read_sheet(data, options, lambda row: any(plain_name(cell) in known for cell in row))
    if not sheet.names:
        raise InputError("needs a first row that names its columns as the simulated table does")
    keys = {key for each in tables.values() for key in each.keys}
    columns: dict[str, Any] = {}
    for at, name in enumerate(sheet.names):
        name = known.get(plain_name(name), name)
        if name in columns:
            raise InputError(f"has two columns named '{name}'")
        is_measure = name in known.values() and name not in keys
        if name and (is_measure or sheet.holds(at, is_number)):
            columns[name] = sheet.numbers(at)
            gaps = np.array([is_missing(text) for text in sheet.texts(at)])
            sheet.refuse(~np.isfinite(columns[name]) & ~gaps, at, "write a number, or nothing")
        # Other text is remarks.
        elif name in keys:
            columns[name] = sheet.texts(at)
    return pd.DataFrame(columns)


def settle(scoring: Scoring, data: pd.DataFrame, tables: Mapping[str, Table]) -> Scoring:
    """With the table and columns that the data imply. Refuses what cannot be compared."""
    named = [str(name) for name in data if not str(name).endswith("_se")]
    wanted = set(scoring.column or named)
    fitness = {
        part: (len(wanted & set(t.frame)), len(set(named) & set(t.keys)), -len(t.keys))
        for part, t in tables.items()
    }
    part = scoring.table or max(fitness, key=fitness.__getitem__)
    table = look_up("table", part, tables, "table")
    columns = scoring.column or [name for name in named if name not in table.keys]
    if not columns:
        raise InputError("has no column to compare", "data")
    for name in columns:
        if name not in table.frame or name in table.keys:
            place = "column" if scoring.column else "data"
            raise unknown("simulated column", name, set(table.frame) - set(table.keys), place)
        Table(data).require(name, "column")
    table.matches(scoring.rows, "rows")
    if scoring.best_of:
        look_up("column", scoring.best_of, dict.fromkeys(set(table.keys) - set(named)), "best_of")
    if loose := set(table.keys) - {*named, *scoring.rows, scoring.best_of}:
        fix = "add that column, or name it in rows or best_of"
        raise InputError(f"the rows of {part} are told apart by {listing(loose)}; {fix}", "data")
    if scoring.distance == "likelihood" and len(columns) > 1:
        raise InputError("likelihood takes one column of counts", "column")
    return scoring.model_copy(update={"table": part, "column": columns})


def as_target(scoring: Scoring, data: pd.DataFrame, keys: tuple[str, ...]) -> Table:
    """Only what is compared, in an order that does not depend on the file's."""
    on, columns = [key for key in keys if key in data], scoring.column or []
    errors = [f"{name}_se" for name in columns if f"{name}_se" in data]
    with under("data"):
        frame = data[on].assign(**{n: Table(data).numbers(n) for n in [*columns, *errors]})
        frame = frame.dropna(how="all", subset=columns)
        if frame.empty:
            raise InputError("has no values")
        if frame[on].isna().any().any() or (frame.duplicated(on).any() if on else len(frame) > 1):
            raise InputError(f"should have one row{f' for each {listing(on)}' if on else ''}")
        for name in errors:
            if not (frame[name] > 0)[frame[name.removesuffix("_se")].notna()].all():
                raise InputError(f"{name} should be above 0 wherever there is a value")
        if (
            scoring.distance == "likelihood"
            and ((frame[columns] < 0) | (frame[columns] % 1 > 0)).any().any()
        ):
            raise InputError("likelihood needs whole counts, zero or more")
    return Table(frame.sort_values(on).reset_index(drop=True), tuple(on))


def _row_names(frame: pd.DataFrame, keys: tuple[str, ...]) -> list[tuple[str, ...]]:
    columns = [
        [f"{v:.10g}" if isinstance(v, int | float) else str(v) for v in frame[key].tolist()]
        for key in keys
    ]
    return list(zip(*columns, strict=True)) if keys else [()] * len(frame)


class Scorer:
    """`sparse` tables, such as that of degrees, have no row where there is nothing to count."""

    def __init__(self, scoring: Scoring, target: Table, replicates: int, *, sparse: bool) -> None:
        self.scoring, self.keys, self.replicates = scoring, target.keys, replicates
        self.columns, self.names = scoring.column or [], _row_names(target.frame, target.keys)
        self.observed = np.concatenate([target.numbers(name) for name in self.columns])
        self.scales = np.concatenate([target.errors(name).fillna(1) for name in self.columns])
        self.noise = np.concatenate([target.errors(name).fillna(0) for name in self.columns])
        self.absent = [0.0 if name in ("nodes", "share") else np.nan for name in self.columns]
        self.sparse = sparse

    def score(self, table: Table) -> Score:
        frame, by = Table(table.frame).where(self.scoring.rows).frame, self.scoring.best_of
        values = np.vstack([frame[self.columns].to_numpy(float), self.absent])
        names, groups = _row_names(frame, self.keys), frame[by] if by else np.zeros(len(frame))
        scores = []
        for label in np.unique(groups).tolist() or [np.nan]:
            rows = np.flatnonzero(groups == label).tolist()
            row_of = {names[row]: row for row in rows}
            self._refuse_mismatch(row_of, len(rows))
            predicted = values[[row_of.get(name, -1) for name in self.names]].T.ravel()
            scores.append(Score(self._error(predicted, values[rows].sum()), predicted, label))
        return min(scores, key=lambda score: score.error)

    def without_result(self) -> Score:
        return Score(math.inf, np.full(len(self.observed), np.nan), np.nan)

    def as_if_observed(self, predicted: Floats, rng: np.random.Generator) -> tuple[float, Floats]:
        """The error and the differences of a result that has been given the data's own noise.

        Differences are on a scale that is logarithmic for all but the smallest values.
        """
        seen = ~np.isnan(self.observed)
        observed, values = self.observed[seen], predicted[seen]
        if not np.isfinite(values).all():
            return math.inf, np.zeros(len(observed))
        if self.scoring.distance == "likelihood":
            chances = np.maximum(values, 0) + 0.5 / self.replicates
            values = rng.multinomial(round(observed.sum()), chances / chances.sum()) * 1.0
        else:
            values = values + self.noise[seen] * rng.standard_normal(len(values))
        noisy = predicted.copy()
        noisy[seen] = values
        columns = np.abs(np.nan_to_num(self.observed)).reshape(len(self.columns), -1)
        small = np.repeat(columns.max(axis=1) / 30, columns.shape[1])[seen]
        small = np.where(small > 0, small, 1)
        return self._error(noisy, values.sum()), np.arcsinh(values / small) - np.arcsinh(
            observed / small
        )

    def _refuse_mismatch(self, row_of: Mapping[tuple[str, ...], int], count: int) -> None:
        if len(row_of) < count:
            raise InputError("leaves several simulated rows for one of the data", "rows")
        for name in self.names if not self.sparse else ():
            if name not in row_of:
                row = ", ".join(map(" ".join, zip(self.keys, name, strict=True))) or "them"
                fix = "; set until and curve_step in the simulation" if "time" in self.keys else ""
                problem = f"the simulated table {self.scoring.table} has no row for {row}{fix}"
                raise InputError(problem, "data")

    def _error(self, predicted: Floats, total: float) -> float:
        seen = ~np.isnan(self.observed)
        observed, predicted = self.observed[seen], predicted[seen]
        if self.scoring.distance == "likelihood":
            # Half a count in each row keeps what no run showed from being impossible.
            room = total * self.replicates + len(observed) / 2
            error = -observed @ np.log((predicted * self.replicates + 0.5) / room)
        else:
            error = np.sqrt(np.mean(((predicted - observed) / self.scales[seen]) ** 2))
        return math.inf if np.isnan(error) else float(error)
