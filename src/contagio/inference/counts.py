"""A user's case counts: from a file, from lists, or from pandas."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import field_validator

from contagio.base.arrays import Array, Floats
from contagio.base.cautions import warn
from contagio.base.errors import InputError, unknown
from contagio.base.options import Number, Positive, plain
from contagio.inference import count_columns, count_times
from contagio.inference.count_times import DAYS_IN, Times
from contagio.io.tabular.periods import DAY
from contagio.io.tabular.sheet import Sheet, SheetOptions, read_sheet
from contagio.io.tabular.values import is_missing, to_seconds

_MOST_FORECAST = 1000


class CountOptions(SheetOptions):
    """What a fit's data are."""

    observed: Literal["prevalence", "incidence", "cumulative"]
    """Each count is of those ill at its time, of new cases up to it, or of all cases so far."""
    column: str | None = None
    """The column of counts. Default: the only one, or the one whose name fits `observed`."""
    time_column: str | None = None
    """The column of times. Dates, and periods such as 2024-W05, count days; a column of weeks or
    months beside one of years counts those. Default: judged from the content."""
    begins: Number | str | None = None
    """The time or date of the index cases. Default: 0, or one interval before the first date."""
    interval: Positive | Literal["varies"] | None = None
    """For incidence, the time that a count covers; with `varies`, all the time since the row
    before. Default: since the row before, but the usual spacing after a gap."""

    @field_validator("begins", mode="before")
    @classmethod
    def _date_as_text(cls, begins: Any) -> Any:
        return begins.isoformat() if isinstance(begins, date) else begins


@dataclass(frozen=True)
class Counts:
    """Independent observations: cumulative counts are turned into their increments."""

    times: Floats
    values: Floats
    since: Floats | None
    """For new cases, when each one's interval began; minus infinity takes in the index cases."""
    notes: list[str]
    days: Floats | None = None
    """Where the data have dates: that of the index cases and of each count, in days since 1970."""

    def dump(self) -> dict[str, Any]:
        return dict(plain(vars(self)))

    @classmethod
    def load(cls, data: dict[str, Any]) -> "Counts":
        arrays: Any = {k: v and np.array(v, float) for k, v in data.items() if k != "notes"}
        return cls(**arrays, notes=data["notes"])

    def first(self, count: int) -> "Counts":
        since = None if self.since is None else self.since[:count]
        days = None if self.days is None else self.days[: count + 1]
        return Counts(self.times[:count], self.values[:count], since, self.notes, days)

    def running_to(self, end: float) -> "Counts":
        """Cut off there, or with missing counts at the latest spacing up to it."""
        if end < self.times[-1]:
            return self.first(int(np.searchsorted(self.times, end * (1 + 1e-9), "right")))
        spacing = float(np.quantile(np.diff(self.times, prepend=0)[-5:], 0.5, method="lower"))
        spacing = spacing or float(self.times[-1])
        if (count := math.ceil((end - self.times[-1]) / spacing - 1e-9)) > _MOST_FORECAST:
            raise InputError(f"asks for {count:,} counts ahead; the limit is {_MOST_FORECAST:,}")
        ahead, since, days = spacing * np.arange(1, count + 1), self.since, self.days
        if since is not None:
            # A count may cover less or more than the time since the one before.
            is_unbroken = len(since) < 2 or np.isclose(since[-1], self.times[-2])
            span = spacing if is_unbroken else self.times[-1] - since[-1]
            since = np.r_[since, self.times[-1] + ahead - span]
        if days is not None:
            days = np.r_[days, days[-1] + ahead * (days[-1] - days[0]) / self.times[-1]]
        times, values = (
            np.r_[self.times, self.times[-1] + ahead],
            np.r_[self.values, ahead * np.nan],
        )
        return Counts(times, values, since, self.notes, days)

    def with_dates(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with the column `time`, and after it the `date`, if the data have dates."""
        if self.days is None:
            return table
        beyond = np.maximum(table["time"] - self.times[-1], 0)
        pace = (self.days[-1] - self.days[0]) / self.times[-1]
        days = np.interp(table["time"], np.r_[0, self.times], self.days) + pace * beyond
        seconds = np.round(np.asarray(days) * DAY).astype("datetime64[s]")
        return pd.concat([table[["time"]].assign(date=seconds), table.drop(columns="time")], axis=1)


def as_text(data: Any) -> bytes:
    """Lists and pandas objects as CSV, so that one reader serves all."""
    if isinstance(data, pd.Series) and isinstance(data.index, pd.MultiIndex):
        data = data.rename("count").reset_index()
    elif isinstance(data, pd.Series):
        data = pd.DataFrame({"time": data.index, "count": data.to_numpy()})
    elif isinstance(data, list | tuple | np.ndarray):
        data = {"time": range(1, len(data) + 1), "count": list(data)}
    try:
        frame = pd.DataFrame(data)
    except (ValueError, TypeError):
        raise InputError("should be a file, a list of counts, or columns of equal length") from None
    if not isinstance(frame.index, pd.RangeIndex) and len(frame.columns) == 1:
        frame = frame.reset_index()
    return frame.to_csv(index=False).encode()


def _column(sheet: Sheet, name: str, key: str) -> int:
    names = sheet.names or [str(at + 1) for at in range(sheet.width)]
    if name not in names:
        raise unknown("column", name, names, key)
    return names.index(name)


def _times(sheet: Sheet, options: CountOptions) -> Times:
    if options.time_column:
        return count_times.read_times(sheet, _column(sheet, options.time_column, "time_column"))
    if sheet.width > 1:
        return count_times.read_times(sheet, count_times.usual_column(sheet))
    # Counts alone are at the times 1, 2, ...; an empty line among them is a missing count.
    lines = sheet.cells.lines[sheet.rows] - np.cumsum(sheet.cells.commented)[sheet.rows]
    steps = lines - lines[0] if (np.diff(lines) == 1).any() else np.arange(len(lines))
    return Times(steps + 1.0, [], from_zero=True)


def _given_start(times: Times, options: CountOptions) -> float | None:
    """On the scale of the times."""
    if options.begins is None:
        return None
    if isinstance(options.begins, str):
        if times.dates is None:
            raise InputError("should be a number, like the times", "begins")
        day = to_seconds([options.begins], options.day_first)[0] / DAY
    elif times.unit == "day":
        dates = count_times.as_dates(np.array([options.begins]))
        day = np.nan if dates is None else dates[0]
    else:
        return options.begins
    if np.isnan(day) or times.dates is None:
        raise InputError("should be a date like the times, such as 1978-01-21", "begins")
    return float(times.values.min() + (day - times.dates.min()) / DAYS_IN[str(times.unit)])


def _start(times: Times, options: CountOptions, first_span: float) -> float:
    first, start = times.values.min(), _given_start(times, options)
    is_far = first > max(np.ptp(times.values), 3 * first_span)
    if start is None and times.from_zero and not (is_far and times.dates is not None):
        if is_far:
            problem = f"the times begin at {first:g}, far from 0"
            raise InputError(f"{problem}; set begins to when the epidemic began")
        start = None if first <= 0 and options.observed == "incidence" else 0.0
    start = first - first_span if start is None else start
    if first < start + (options.observed == "incidence") * 1e-9:
        raise InputError("should be before the first count", "begins")
    return float(start)


def _spans(gaps: Floats, options: CountOptions) -> Floats:
    """The time that each row covers."""
    if options.interval and options.observed != "incidence":
        raise InputError("is used with incidence only; remove it", "interval")
    if isinstance(options.interval, float):
        return np.full(len(gaps) + 1, options.interval)
    if not len(gaps):
        return np.ones(1)
    usual = float(np.quantile(gaps, 0.5, method="lower"))
    if options.interval:
        return np.append(gaps[0], gaps)
    first = gaps[0] if gaps[0] < usual / 1.5 and options.observed == "incidence" else usual
    return np.append(first, np.where(gaps < 1.5 * usual, gaps, usual))


def _warn_of_longer_periods(gaps: Floats, spans: Floats, values: Floats) -> None:
    """Rows may be missing by mishap, but hardly in a pattern, or just before a leap in counts."""
    late = np.flatnonzero(gaps > spans[1:])
    if not len(late):
        return
    beside = np.fmax(values[late], np.r_[values, np.nan][late + 2])
    leaps = values[late + 1] > 2 * beside + 5
    alike = np.abs(np.diff(gaps[late])) < 0.15 * gaps[late][1:]
    in_a_row, regular = alike & (np.diff(late) == 1), alike[1:] & (np.diff(late, 2) == 0)
    if leaps.any() or in_a_row.any() or regular.any():
        usual = spans[late[0] + 1]
        warn(
            f"some counts come {gaps[late].max():g} after the one before, and are taken to cover "
            f"only {usual:g}, like the others. If they cover all that time, set interval: varies; "
            f"if rows are missing, set interval: {usual:g}"
        )


def read_counts(data: bytes, options: CountOptions, whole: bool) -> Counts:
    """With `whole`, as a likelihood of counts needs, fractions and falls in a total are refused."""
    sheet = read_sheet(
        data, options, lambda row: len(row) > 1 and any(map(count_times.names_time, row))
    )
    axis = _times(sheet, options)
    if options.column:
        column = _column(sheet, options.column, "column")
    else:
        column = count_columns.usual_column(sheet, axis.columns, options.observed)
    values = sheet.numbers(column, counts=True)
    missing = np.array([is_missing(text) for text in sheet.texts(column)])
    sheet.refuse(~(values >= 0) & ~missing, column, "a count is a number, zero or more, or empty")
    sheet.refuse(whole & (values % 1 > 0), column, "this likelihood needs whole counts")
    order = np.argsort(axis.values, kind="stable")

    def refuse_sorted(faulty: Array, rows: Array, at: int, wanted: str) -> None:
        sheet.refuse(np.isin(np.arange(len(order)), rows[faulty]), at, wanted)

    gaps = np.diff(axis.values[order])
    refuse_sorted(gaps == 0, order[1:], (axis.columns or [0])[-1], "another row has that time")
    spans = _spans(gaps, options)
    start, kept = _start(axis, options, spans[0]), ~missing[order]
    if options.observed == "incidence" and not options.interval and axis.columns:
        _warn_of_longer_periods(gaps, spans, values[order])
    times, values, since = axis.values[order][kept] - start, values[order][kept], None
    if options.observed == "incidence":
        since = np.maximum(times - spans[kept], 0)
    count_columns.warn_of_another_kind(sheet, column, values, options.observed)
    if options.observed == "cumulative":
        since, values = np.r_[-np.inf, times[:-1]], np.diff(values, prepend=0)
        refuse_sorted(whole & (values < 0), order[kept], column, "a cumulative count cannot fall")
    when = f"in {' and '.join(map(sheet.title, axis.columns))}" if axis.columns else "1, 2, ..."
    unit = f", counted in {axis.unit}s" if axis.unit else ""
    notes, days = [f"{options.observed} from {sheet.title(column)} at the times {when}{unit}"], None
    if axis.dates is not None:
        first = axis.dates.min() - (axis.values.min() - start) * DAYS_IN[str(axis.unit)]
        days = np.r_[first, axis.dates[order][kept]]
    return Counts(times, values, since, notes, days)
