"""From the rows of a table to one series of counts, checked and in the order of time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.inference import (
    count_columns,
    count_line_lists,
    count_names,
    count_sums,
    count_times,
)
from contagio.inference.count_options import CountOptions
from contagio.inference.count_series import refuse_repeated_times
from contagio.inference.count_tables import find_table
from contagio.inference.count_times import Times
from contagio.inference.count_window import Window, holds_nothing, window_of
from contagio.io.tabular.periods import DAY
from contagio.io.tabular.selection import (
    column_named,
    column_names,
)
from contagio.io.tabular.sheet import Sheet
from contagio.io.tabular.stacking import Stacked
from contagio.io.tabular.values import is_missing, shown_day_first, to_seconds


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


def given_start(times: Times, options: CountOptions) -> float | None:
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


class Series(NamedTuple):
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


def _from_line_list(sheet: Sheet, options: CountOptions) -> Series:
    column = column_named(sheet, str(options.line_list), "line_list")
    count_line_lists.warn_of_other_rows(sheet)
    cases = count_line_lists.times_of_cases(sheet, column, _may_be_unix(options))
    interval = options.interval if isinstance(options.interval, float) else None
    window, begins = _window(sheet, cases, options), given_start(cases, options)
    times, values = count_line_lists.counted(cases, interval, window, begins)
    source = f"a line list of {values.sum():,.0f} cases"
    if options.observed == "incidence":
        return Series(times, values, source)
    earlier = float((window.scale(cases) < window.first).sum())
    assert times.spans is not None
    before = (times.values[0] - times.spans[0], earlier) if earlier else None
    return Series(times, earlier + values.cumsum(), source, before)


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


def _from_counts(sheet: Sheet, options: CountOptions, whole: bool) -> Series:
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
    return Series(parts.times.rows(used), values[used], source, before)


def table_of(data: bytes, options: CountOptions) -> Sheet:
    named = [options.column, options.line_list, *(options.select or ()), *(options.sum_over or ())]
    sheet = find_table(data, options, list(filter(None, named)), options.select)
    if isinstance(sheet, Stacked) and (keys := options.given("column", "time_column", "line_list")):
        raise InputError("has no meaning where the dates are the columns; use select", keys[0])
    return sheet


def series_in(sheet: Sheet, options: CountOptions, whole: bool) -> Series:
    if options.line_list:
        return _from_line_list(sheet, options)
    series = _from_counts(sheet, options, whole)
    _warn_of_first_days(sheet, series.times, options)
    return series
