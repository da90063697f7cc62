"""A user's case counts: from a file, from lists, or from pandas."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.base.options import plain
from contagio.inference import (
    count_intervals,
    count_names,
)
from contagio.inference.count_options import CountOptions as CountOptions
from contagio.inference.count_rows import Series, given_start, series_in, table_of
from contagio.inference.count_times import Times
from contagio.io.tabular import periods
from contagio.io.tabular.from_pandas import as_csv
from contagio.io.tabular.periods import DAY

_MOST_FORECAST = 1000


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
    start: float = 0.0
    """Time 0 on the scale of the table's own times, which for dates is days since 1970."""

    def dump(self) -> dict[str, Any]:
        return dict(plain(vars(self)))

    @classmethod
    def load(cls, data: dict[str, Any]) -> "Counts":
        arrays = ("times", "values", "since", "days")
        own: Any = {k: v and np.array(v, float) if k in arrays else v for k, v in data.items()}
        return cls(**own)

    def first(self, count: int) -> "Counts":
        since = None if self.since is None else self.since[:count]
        days = None if self.days is None else self.days[: count + 1]
        return Counts(self.times[:count], self.values[:count], since, self.notes, days, self.start)

    def running_to(self, end: float) -> "Counts":
        """Cut off there, or with missing counts at the latest spacing up to it."""
        if end < self.times[-1]:
            return self.first(int(np.searchsorted(self.times, end * (1 + 1e-9), "right")))
        spacing = float(np.quantile(np.diff(self.times, prepend=0)[-5:], 0.5, method="lower"))
        spacing = spacing or float(self.times[-1])
        if (count := math.ceil((end - self.times[-1]) / spacing - 1e-9)) > _MOST_FORECAST:
            raise InputError(f"asks for {count:,} counts ahead; the limit is {_MOST_FORECAST:,}")
        ahead: Floats = spacing * np.arange(1, count + 1)
        since, days = self.since, self.days
        spans = np.full(count, spacing)
        if days is not None:
            pace = (days[-1] - days[0]) / self.times[-1]
            later = _next_months(days[1:], count + count // 8 + 2)
            if later is not None and np.isclose(pace, 1):
                ahead = later - days[-1]
                ahead = ahead[np.r_[0, ahead[:-1]] < end - self.times[-1] - 1e-9]
                spans = np.diff(ahead, prepend=0)
            days = np.r_[days, days[-1] + ahead * pace if later is None else later[: len(ahead)]]
        if (weekly := self._on_the_same_weekdays(end)) is not None:
            ahead, spans = weekly, np.diff(weekly, prepend=0)
            days = None if self.days is None else np.r_[self.days, self.days[-1] + ahead]
        if since is not None:
            # A count may cover less or more than the time since the one before.
            span = self.times[-1] - since[-1]
            looked_at = min(len(since) - 1, 1 if weekly is None else 7)
            is_unbroken = np.allclose(since[::-1][:looked_at], self.times[-2::-1][:looked_at])
            is_monthly = weekly is None and np.ptp(np.r_[spans, spacing])
            if not is_unbroken and not (is_monthly and abs(span - spacing) <= 3):
                spans = np.full(len(ahead), span)
            since = np.r_[since, self.times[-1] + ahead - spans]
        times, values = (
            np.r_[self.times, self.times[-1] + ahead],
            np.r_[self.values, ahead * np.nan],
        )
        return Counts(times, values, since, self.notes, days, self.start)

    def _on_the_same_weekdays(self, end: float) -> Floats | None:
        """The days until each further count, if the latest come on some days of the week only."""
        ago = self.times[-1] - self.times
        recent = ago[ago < 27.5]
        in_days = self.days is None or np.isclose(self.days[-1] - self.days[0], self.times[-1])
        if not in_days or np.abs(recent - recent.round()).max() > 0.3:
            return None
        repeats = np.bincount(-recent.round().astype(int) % 7, minlength=7)
        usual = repeats >= 2
        if not (1 < usual.sum() < 7 and repeats[usual].sum() >= 0.9 * len(recent)):
            return None
        ahead = np.arange(1, end - self.times[-1] + 7)
        ahead = ahead[usual[ahead.astype(int) % 7]]
        return np.asarray(ahead[np.r_[0, ahead[:-1]] < end - self.times[-1] - 1e-9])

    def with_dates(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with the column `time`, and after it the `date`, if the data have dates."""
        if self.days is None:
            return table
        beyond = np.maximum(table["time"] - self.times[-1], 0)
        pace = (self.days[-1] - self.days[0]) / self.times[-1]
        days = np.interp(table["time"], np.r_[0, self.times], self.days) + pace * beyond
        seconds = np.round(np.asarray(days) * DAY).astype("datetime64[s]")
        return pd.concat([table[["time"]].assign(date=seconds), table.drop(columns="time")], axis=1)


def _next_months(days: Floats, count: int) -> Floats | None:
    """So many further dates, if the latest ones are spaced by calendar months."""
    if (months := periods.months_apart(days[-6:])) is None:
        return None
    steps = int(np.quantile(months, 0.5, method="lower")) * np.arange(1, count + 1)
    return periods.months_later(days[-1:], steps, month_ends=periods.are_month_ends(days[-6:]))


def as_text(data: Any) -> bytes:
    """Lists and pandas objects as CSV, so that one reader serves all."""
    if isinstance(data, pd.Series):
        # Counting a column gives a Series that is named after what was counted.
        is_apt = isinstance(data.name, str) and data.name not in data.index.names
        name = data.name if is_apt and not count_names.names_no_counts(str(data.name)) else "count"
        data = data.to_frame(name)
        data = data.rename_axis("time") if data.index.names == [None] else data
    elif isinstance(data, list | tuple | np.ndarray):
        data = {"time": range(1, len(data) + 1), "count": list(data)}
    try:
        frame = pd.DataFrame(data)
    except (ValueError, TypeError):
        raise InputError("should be a file, a list of counts, or columns of equal length") from None
    return as_csv(frame)


def _start(times: Times, options: CountOptions, first_span: float) -> float:
    first, start = times.values.min(), given_start(times, options)
    is_far = first > max(np.ptp(times.values), 3 * first_span)
    if start is None and times.from_zero:
        if is_far:
            problem = f"the times begin at {first:g}, far from 0"
            raise InputError(f"{problem}; set begins to when the epidemic began")
        start = None if first <= 0 and options.observed == "incidence" else 0.0
    start = first - first_span if start is None else start
    if first < start + (options.observed == "incidence") * 1e-9:
        raise InputError("should be before the first count", "begins")
    return float(start)


def _with_spans(series: Series, options: CountOptions) -> tuple[Times, Floats, Floats]:
    """The times and the counts, with any zeros that have no row, and the time that each covers."""
    axis, values, _, before = series
    if options.line_list and axis.spans is not None:
        return axis, values, axis.spans
    spans = count_intervals.spans_of(axis, options.interval, options.observed)
    is_alone = len(values) == 1 and not options.interval and axis.spans is None
    if before and (options.interval == "varies" or is_alone):
        spans = np.r_[axis.values[0] - before[0], spans[1:]]
    if options.observed == "incidence" and not options.interval and axis.columns:
        given = given_start(axis, options)
        given = 0 if given is None and axis.from_zero else given
        _start(axis, options, spans[0])
        if sparse := count_intervals.with_zeros(axis, values, None if before else given):
            axis, values = sparse
            spans = count_intervals.spans_of(axis, None, options.observed)
        elif axis.spans is None:
            count_intervals.warn_of_longer_periods(np.diff(axis.values), spans, values)
    return axis, values, spans


class Reading(NamedTuple):
    counts: Counts
    published: Floats
    """The counts as the table has them, so that cumulative ones are totals."""
    notes: list[str]
    """How the file was split into rows and cells."""

    def frame(self) -> pd.DataFrame:
        table = pd.DataFrame({"time": self.counts.times, "count": self.published})
        if self.counts.days is not None:
            table.insert(1, "date", np.round(self.counts.days[1:] * DAY).astype("datetime64[s]"))
        return table


def read_table(data: bytes, options: CountOptions, whole: bool) -> Reading:
    """As `read_counts`, with what is only for showing to a user."""
    if options.interval and options.observed != "incidence":
        raise InputError("is used with incidence only; remove it", "interval")
    sheet = table_of(data, options)
    series = series_in(sheet, options, whole)
    if options.between:
        series = series._replace(times=replace(series.times, from_zero=False))
    axis, values, spans = _with_spans(series, options)
    kept, is_total = ~np.isnan(values), options.observed == "cumulative"
    if options.between:
        axis, values, spans, kept = axis.rows(kept), values[kept], spans[kept], kept[kept]
    before = series.before if is_total else None
    start = _start(axis, options, axis.values[0] - before[0] if before else spans[0])
    times, published = axis.values[kept] - start, values[kept]
    values, since = published, None
    if options.observed == "incidence":
        since = np.maximum(times - spans[kept], 0)
    elif before:
        if times[0] <= 0:
            raise InputError("should be before the first count", "begins")
        since, values = (
            np.r_[max(before[0] - start, 0), times[:-1]],
            np.diff(values, prepend=before[1]),
        )
    elif is_total:
        since, values = np.r_[-np.inf, times[:-1]], np.diff(values, prepend=0)
    when = f"in {' and '.join(map(sheet.title, axis.columns))}" if axis.columns else "1, 2, ..."
    unit = f", counted in {axis.unit}s" if axis.unit else ""
    notes, days = [f"{options.observed} from {series.source} at the times {when}{unit}"], None
    if axis.dates is not None:
        days = np.r_[axis.dates_at(np.array([start])), axis.dates[kept]]
    return Reading(Counts(times, values, since, notes, days, start), published, sheet.notes)


def read_counts(data: bytes, options: CountOptions, whole: bool) -> Counts:
    """With `whole`, as a likelihood of counts needs, fractions and falls in a total are refused."""
    return read_table(data, options, whole).counts
