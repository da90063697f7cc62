"""A user's case counts: from a file, from lists, or from pandas."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import field_validator, model_validator

from contagio.base.arrays import Array, Floats
from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.base.options import Names, Number, Positive, plain
from contagio.inference import (
    count_columns,
    count_intervals,
    count_line_lists,
    count_names,
    count_sums,
    count_times,
)
from contagio.inference.count_series import refuse_repeated_times
from contagio.inference.count_tables import Stacked, find_table
from contagio.inference.count_times import Times
from contagio.inference.count_window import Window, holds_nothing, window_of
from contagio.io.tabular import periods
from contagio.io.tabular.from_pandas import as_csv
from contagio.io.tabular.periods import DAY
from contagio.io.tabular.selection import (
    Selection,
    column_named,
    column_names,
    dates_as_text,
)
from contagio.io.tabular.sheet import Sheet, SheetOptions
from contagio.io.tabular.values import is_missing, shown_day_first, to_seconds

_MOST_FORECAST = 1000


class CountOptions(SheetOptions):
    """What a fit's data are."""

    observed: Literal["prevalence", "incidence", "cumulative"]
    """Each count is of those ill at its time, of new cases up to it, or of all cases so far."""
    column: str | None = None
    """The column of counts. Default: the only one, or the one whose name fits `observed`."""
    time_column: str | None = None
    """The column of times. Dates, and periods such as 2024-W05, count days; a column of weeks or
    months beside one of years or seasons counts those. Default: judged from the content."""
    begins: Number | str | None = None
    """The time or date of the index cases. Default: 0, or one interval before the first date
    or calendar week."""
    interval: Positive | Literal["varies"] | None = None
    """For incidence, the time that a count covers; with `varies`, all the time since the row
    before. Default: since the row before, but the usual spacing after a gap."""
    select: Selection | None = None
    """Use only the rows with these values, as in {state: Ohio}. A list stands for any of its
    values."""
    sum_over: Names | None = None
    """Add up the rows of each time that differ in these columns, such as [age, sex]."""
    between: list[Number | str | None] | None = None
    """Use only the counts from the first of these two times or dates to the second, both included.
    The epidemic then begins one interval before the first count that is used."""
    line_list: str | None = None
    """Each row is a case, and this column has its date. The cases are counted for each day, or
    for each `interval`."""

    @field_validator("begins", "between", mode="before")
    @classmethod
    def _dates_as_text(cls, given: Any) -> Any:
        return dates_as_text(given)

    @model_validator(mode="after")
    def _check_reading(self) -> Self:
        if self.between is not None and len(self.between) != 2:
            raise InputError("should be two times: the first and the last to use", "between")
        if self.line_list is None:
            return self
        if needless := self.given("column", "time_column", "sum_over"):
            raise InputError("has no meaning with line_list; remove one of the two", needless[0])
        if self.observed == "prevalence":
            raise InputError("should be incidence, since a line list gives new cases", "observed")
        if self.interval == "varies":
            raise InputError("should be a number with line_list, such as 7", "interval")
        return self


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
        ahead, since, days = spacing * np.arange(1, count + 1), self.since, self.days
        spans = np.full(count, spacing)
        if days is not None:
            pace = (days[-1] - days[0]) / self.times[-1]
            later = _next_months(days[1:], count + count // 8 + 2)
            if later is not None and np.isclose(pace, 1):
                ahead = later - days[-1]
                ahead = ahead[np.r_[0, ahead[:-1]] < end - self.times[-1] - 1e-9]
                spans = np.diff(ahead, prepend=0)
            days = np.r_[days, days[-1] + ahead * pace if later is None else later[: len(ahead)]]
        if since is not None:
            # A count may cover less or more than the time since the one before.
            span = self.times[-1] - since[-1]
            is_unbroken = len(since) < 2 or np.isclose(since[-1], self.times[-2])
            if not is_unbroken and not (np.ptp(np.r_[spans, spacing]) and abs(span - spacing) <= 3):
                spans = np.full(len(ahead), span)
            since = np.r_[since, self.times[-1] + ahead - spans]
        times, values = (
            np.r_[self.times, self.times[-1] + ahead],
            np.r_[self.values, ahead * np.nan],
        )
        return Counts(times, values, since, self.notes, days, self.start)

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


def _column(sheet: Sheet, name: str, key: str) -> int:
    names = column_names(sheet)
    # These are the names of a list's or a Series' two columns, whatever else they are called.
    if name not in names and len(names) == 2 and name == ("time", "count")[key == "column"]:
        return int(key == "column")
    return column_named(sheet, name, key)


def _may_be_unix(options: CountOptions) -> bool:
    """Beside a start that is a number, the times are plain numbers too."""
    return not isinstance(options.begins, float)


def _times(sheet: Sheet, options: CountOptions, counts: int | None, summed: list[int]) -> Times:
    if options.time_column or sheet.width > 1:
        if isinstance(sheet, Stacked):
            column = sheet.width - 2
        elif options.time_column:
            column = _column(sheet, options.time_column, "time_column")
        else:
            column = count_times.usual_column(sheet, counts, summed)
        if column == counts:
            raise InputError("is the column of counts too; name another", "time_column")
        read = count_times.read_shared_times if summed else count_times.read_times
        return read(sheet, column, options.interval, _may_be_unix(options))
    # Counts alone are at the times 1, 2, ...; an empty line among them is a missing count.
    lines = sheet.cells.lines - np.cumsum(sheet.cells.commented)
    own = lines[sheet.rows]
    if not (np.diff(own) == 1).any():
        return Times(np.arange(len(own)) + 1.0, [], from_zero=True)
    if sheet.names and sheet.rows[0] and own[0] - lines[sheet.rows[0] - 1] > 1:
        warn(
            f"The count on line {sheet.line(0)} is taken to be at time 1, though empty lines stand "
            "above it. If those are missing counts, write NA in them; if not, remove them."
        )
    return Times(own - own[0] + 1.0, [], from_zero=True)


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
    return times.value_at(day)


def _start(times: Times, options: CountOptions, first_span: float) -> float:
    first, start = times.values.min(), _given_start(times, options)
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


def _warn_of_first_days(sheet: Sheet, times: Times, options: CountOptions) -> None:
    """A date without a telling name is taken for the last day of its period."""
    if times.unit != "day" or options.observed == "prevalence" or len(times.values) < 3:
        return
    name, title = count_names.plain_names(sheet)[times.columns[-1]], sheet.title(times.columns[-1])
    # 1 January 1970 was a Thursday. Weeks only move against a start that is given.
    are_mondays = ((times.values + 3) % 7 == 0).all() and count_names.PARTS["week"].fullmatch(name)
    if options.observed == "incidence" and count_times.are_first_days_of_months(times.values):
        period = "month"
    elif are_mondays and options.begins is not None:
        period = "week"
    else:
        return
    if not count_names.names_last_day(name):
        warn(
            f"The fit may be a {period} early. Each date in {title} is the first day of a "
            f"{period}, yet its count is taken to end on that day. Name that column "
            f"'{period}_start' if the count begins on that day, or 'end_date' if it ends on it."
        )


class _Series(NamedTuple):
    """One count for each time that is used, in the order of time."""

    times: Times
    values: Floats
    """NaN where they are missing."""
    source: str
    """Where the counts are from, in words."""
    before: tuple[float, float] | None = None
    """The time and the count of the last row before `between`; for totals, the last known one."""


def _window(sheet: Sheet, times: Times, options: CountOptions) -> Window:
    if options.between is None:
        return Window()
    names = " ".join(count_names.plain_names(sheet)[at] for at in times.columns)
    day_first = shown_day_first(sheet.cells.texts) if sheet.day_first is None else sheet.day_first
    return window_of(options.between, times, day_first, names)


def _from_line_list(sheet: Sheet, options: CountOptions) -> _Series:
    column = column_named(sheet, str(options.line_list), "line_list")
    cases = count_line_lists.times_of_cases(sheet, column, _may_be_unix(options))
    interval = options.interval if isinstance(options.interval, float) else None
    window, begins = _window(sheet, cases, options), _given_start(cases, options)
    times, values = count_line_lists.counted(cases, interval, window, begins)
    source = f"a line list of {values.sum():,.0f} cases"
    if options.observed == "incidence":
        return _Series(times, values, source)
    earlier = float((window.scale(cases) < window.first).sum())
    assert times.spans is not None
    before = (times.values[0] - times.spans[0], earlier) if earlier else None
    return _Series(times, earlier + values.cumsum(), source, before)


def _refuse_values(parts: count_sums.Parts, column: int, used: Array, whole: bool) -> None:
    sheet, rows = parts.sheet, parts.rows[:, used]
    values = np.zeros(len(sheet.rows))
    values[rows[rows >= 0]] = parts.values[:, used][rows >= 0]
    texts = {code: sheet.cells.texts[code] for code in set(sheet.codes(column)[~(values >= 0)])}
    blank = [
        code
        for code, text in texts.items()
        if is_missing(text) or (parts.columns and count_sums.SUPPRESSED.fullmatch(text))
    ]
    is_wrong = ~(values >= 0) & ~np.isin(sheet.codes(column), blank)
    sheet.refuse(is_wrong, column, "a count is a number, zero or more, or empty")
    sheet.refuse(whole & (values % 1 > 0), column, "this likelihood needs whole counts")


def _refuse_falls(parts: count_sums.Parts, column: int, values: Floats, known: Array) -> None:
    """Of parts that are added up, the one that falls most is named."""
    times = np.flatnonzero(known)
    falls = np.flatnonzero(np.diff(values[times]) < 0)
    steps = np.nan_to_num(parts.values[:, times[falls + 1]] - parts.values[:, times[falls]])
    rows = parts.rows[steps.argmin(axis=0), times[falls + 1]]
    is_fall = np.isin(np.arange(len(parts.sheet.rows)), rows)
    parts.sheet.refuse(is_fall, column, "a cumulative count cannot fall")


def _from_counts(sheet: Sheet, options: CountOptions, whole: bool) -> _Series:
    column = _column(sheet, options.column, "column") if options.column else None
    column = sheet.width - 1 if isinstance(sheet, Stacked) else column
    summed = [column_named(sheet, name, "sum_over") for name in options.sum_over or ()]
    times = _times(sheet, options, column, summed)
    if taken := [at for at in summed if at in (column, *times.columns)]:
        raise InputError(f"{sheet.title(taken[0])} holds the times or the counts", "sum_over")
    window = _window(sheet, times, options)
    if not (inside := window.holds(times)).any():
        raise holds_nothing(window, times)
    own = replace(sheet, rows=sheet.rows[inside])
    refuse_repeated_times(own, times.rows(inside), column, summed, options.select)
    if column is None:
        labels = [*summed, *(column_named(sheet, name) for name in options.select or ())]
        column = count_columns.usual_column(sheet, times.columns, labels, options.observed)
    parts = count_sums.Parts.of(sheet, summed, times, sheet.numbers(column, counts=True))
    values, used = count_sums.totals(parts, options.observed), window.holds(parts.times)
    is_total, checked = options.observed == "cumulative", used.copy()
    earlier = np.flatnonzero(~(np.isnan(values) & is_total)[: used.argmax()])[-1:]
    if is_total and len(earlier):
        checked[earlier] = True
        last = times.values == parts.times.values[earlier]
        own = replace(sheet, rows=sheet.rows[last])
        refuse_repeated_times(own, times.rows(last), column, summed, options.select)
    _refuse_values(parts, column, checked, whole)
    source = sheet.title(column)
    if summed:
        count_sums.refuse_double_counting(parts, column, used, options.select)
        count_sums.warn_of_missing_parts(parts, values, used)
        source += f", summed over {' and '.join(map(sheet.title, summed))},"
    known = ~np.isnan(values)
    if options.between and not known[used].any():
        raise InputError(f"holds no count: {sheet.title(column)} is empty there", "between")
    count_columns.warn_of_another_kind(sheet, column, values[known & checked], options.observed)
    if is_total and whole:
        _refuse_falls(parts, column, values, known & checked)
    before = next(((parts.times.values[at], values[at]) for at in earlier), None)
    return _Series(parts.times.rows(used), values[used], source, before)


def _with_spans(series: _Series, options: CountOptions) -> tuple[Times, Floats, Floats]:
    """The times and the counts, with any zeros that have no row, and the time that each covers."""
    axis, values, _, before = series
    if options.line_list and axis.spans is not None:
        return axis, values, axis.spans
    spans = count_intervals.spans_of(axis, options.interval, options.observed)
    is_alone = len(values) == 1 and not options.interval and axis.spans is None
    if before and (options.interval == "varies" or is_alone):
        spans = np.r_[axis.values[0] - before[0], spans[1:]]
    if options.observed == "incidence" and not options.interval and axis.columns:
        given = _given_start(axis, options)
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


def read_table(data: bytes, options: CountOptions, whole: bool) -> Reading:
    """As `read_counts`, with what is only for showing to a user."""
    if options.interval and options.observed != "incidence":
        raise InputError("is used with incidence only; remove it", "interval")
    named = [options.column, options.line_list, *(options.select or ()), *(options.sum_over or ())]
    sheet = find_table(data, options, list(filter(None, named)), options.select)
    if isinstance(sheet, Stacked) and (keys := options.given("column", "time_column", "line_list")):
        raise InputError("has no meaning where the dates are the columns; use select", keys[0])
    if options.line_list:
        series = _from_line_list(sheet, options)
    else:
        series = _from_counts(sheet, options, whole)
        _warn_of_first_days(sheet, series.times, options)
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
