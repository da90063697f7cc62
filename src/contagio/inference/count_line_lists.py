"""Counting the cases of a line list, which has a row for each."""

import math
import re
from dataclasses import replace

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.inference import count_names, count_times
from contagio.inference.count_times import Times
from contagio.inference.count_window import Window, as_shown, holds_nothing
from contagio.io.tabular import periods
from contagio.io.tabular.selection import labels_in
from contagio.io.tabular.sheet import Sheet
from contagio.io.tabular.values import is_missing

_MOST_COUNTS = 100_000
_FEWEST_TO_SHOW_A_PERIOD = 5
_UNKNOWN = re.compile(r"nat|unk(nown)?|missing|pending|not (known|available|reported)", re.I)
_TIME_ZONE = re.compile(r"(?<=:\d\d)(\.\d+)? ?(Z|[+-]\d\d:?\d\d)$")


def warn_of_other_rows(sheet: Sheet) -> None:
    """Rows that stand for several cases, or several rows for one."""
    for at, name in enumerate(count_names.plain_names(sheet)):
        if count_names.names_counts(name) and (numbers := sheet.numbers(at)).max() > 1:
            # A column `cases` may simply number them.
            if len(set(numbers)) < len(numbers) or np.ptp(numbers) > len(numbers):
                warn(
                    f"Each row is counted as one case, though {sheet.title(at)} seems to hold "
                    "counts. If it does, remove `line_list`."
                )
        elif count_names.names_cases(name):
            known = [text for text in sheet.texts(at) if not is_missing(text)]
            if 0 < (repeats := len(known) - len(set(known))) <= len(known) / 2:
                warn(
                    f"Some cases may be counted twice, since {repeats:,} rows repeat a label in "
                    f"{sheet.title(at)}. Keep one row for each case."
                )


def times_of_cases(sheet: Sheet, column: int, unix: bool) -> Times:
    """Of those that have one. A case belongs to the day that its own clock showed."""
    labels = labels_in(sheet, column)
    blank = [code for code, text in labels.items() if is_missing(text) or _UNKNOWN.fullmatch(text)]
    undated = np.isin(sheet.codes(column), blank)
    if undated.all():
        raise InputError(f"no case has a time in {sheet.title(column)}", "line_list")
    if undated.any():
        warn(
            f"The counts leave out {undated.sum():,} of {len(undated):,} cases, which have no time "
            f"in {sheet.title(column)}; the first is on line {sheet.line(int(undated.argmax()))}. "
            "Fill those in, count by another column, or allow for them in `reporting_fraction`."
        )
    texts = list(sheet.cells.texts)
    for code, text in labels.items():
        texts[code] = _TIME_ZONE.sub("", text)
    # Other dates of a case, such as the end of its illness, are no ends of a period.
    own = (column, *count_names.date_parts(sheet).values())
    names = sheet.names and [name if at in own else "" for at, name in enumerate(sheet.names)]
    cells = replace(sheet.cells, texts=texts)
    sheet = replace(sheet, rows=sheet.rows[~undated], names=names, cells=cells)
    name = count_names.plain_names(sheet)[column]
    is_by_period = "week" in name or count_names.names_months(name)
    times = count_times.read_shared_times(sheet, column, None if is_by_period else 1.0, unix)
    if times.unit != "day":
        return times
    days = np.floor(times.values)
    distinct = np.unique(days)
    is_by_period |= sheet.holds(column, lambda t: periods.is_period(t) and not t.isdecimal())
    spans = None
    if is_by_period or len(distinct) >= _FEWEST_TO_SHOW_A_PERIOD:
        if periods.months_apart(distinct) is not None and "week" not in name:
            spans = np.full(len(days), count_times.DAYS_IN["month"])
        elif not (np.diff(distinct) % 7).any():
            spans = np.full(len(days), 7.0)
    return replace(times, values=days, dates=days, spans=spans)


def _warn_of_strays(cases: Times) -> None:
    """A mistyped year would add years of zeros."""
    days = np.sort(cases.values)
    gaps = np.diff(days)
    if cases.unit != "day" or not len(gaps):
        return
    at = int(gaps.argmax())
    if gaps[at] > max(180, np.ptp(days) / 2) and min(at + 1, len(gaps) - at) <= 1 + len(days) / 50:
        warn(
            f"The line list has no case between {as_shown(days[at], True)} and "
            f"{as_shown(days[at + 1], True)}, and those days are counted as zeros. If a date is "
            "mistyped, correct it, or leave it out with `between`."
        )


def _edges(cases: Times, first: float, last: float, step: float, from_first: bool) -> Floats:
    """Where the intervals meet. `first` is the time just before the first of them."""
    if (count := (last - first) / step) > _MOST_COUNTS:
        raise InputError(
            f"would give {count:,.0f} counts; the limit is {_MOST_COUNTS:,}. Look for a mistyped "
            "time, or set between or a longer interval",
            "line_list",
        )
    if from_first:
        return first + step * np.arange(math.floor(count + 1e-9) + 1)
    steps = np.arange(-math.ceil(count - 1e-9), 1)
    if cases.spans is not None and step == count_times.DAYS_IN["month"]:
        ends = periods.are_month_ends(cases.values)
        steps = np.arange(-round(count), 1)
        return periods.months_later(np.array([last]), steps, month_ends=ends)
    return last + step * steps


def counted(
    cases: Times, interval: float | None, window: Window, begins: float | None
) -> tuple[Times, Floats]:
    """The cases in each interval. `begins` is the given start, on the scale of the times."""
    if not (inside := window.holds(cases)).any():
        raise holds_nothing(window, cases)
    latest, cases = cases.values.max(), cases.rows(inside)
    _warn_of_strays(cases)
    period = 1.0 if cases.spans is None else float(cases.spans[0])
    step, is_dated = interval or period, cases.unit == "day"
    if (is_dated or cases.unit) and not math.isclose(step / period, round(step / period)):
        raise InputError("should be a whole number of the line list's days or weeks", "interval")
    # Whole times stand for the unit of time that ends on them, and others for an instant.
    grain = period if is_dated or not (cases.values % 1).any() else step
    anchor = cases.values.max() if is_dated else 0.0
    low, high = (
        cases.value_at(end) if window.is_dated and math.isfinite(end) else end
        for end in (window.first, window.last)
    )
    first = anchor + grain * (np.ceil((cases.values.min() - anchor) / grain - 0.1 * is_dated) - 1)
    last = anchor + grain * np.ceil((cases.values.max() - anchor) / grain)
    is_even = period != count_times.DAYS_IN["month"]
    if math.isfinite(low) and is_even:
        first = anchor + grain * (np.ceil((low - anchor) / grain) - 1)
    elif begins is not None or cases.from_zero:
        first = min(first, anchor + grain * np.ceil(((begins or 0) - anchor) / grain))
    if begins is not None and begins >= cases.values.min():
        note = "; a date means the end of that day's count" * is_dated
        raise InputError("should be before the first case" + note, "begins")
    if math.isfinite(high) and is_even:
        last = max(last, anchor + grain * np.floor((high - anchor) / grain))
        if last - latest > max(7, step, np.diff(np.unique(cases.values)).max(initial=0)):
            warn(
                f"The times after the last case, at {as_shown(latest, is_dated)}, are counted as "
                "zeros up to the end of `between`. If the line list was closed sooner, end "
                "`between` there."
            )
    edges = _edges(cases, first, last, step, math.isfinite(low) and is_even)
    counts = np.diff(np.searchsorted(np.sort(cases.values), edges + 1e-9)).astype(float)
    if not len(counts):
        raise InputError("is shorter than one interval", "between")
    if left := len(cases.values) - int(counts.sum()):
        warn(
            f"The counts leave out {left:,} cases after {as_shown(edges[-1], is_dated)}, which "
            f"fall in an incomplete interval. Let `between` span a multiple of {step:g}."
        )
    dates = None if cases.dates is None else cases.dates_at(edges[1:])
    return replace(cases, values=edges[1:], dates=dates, spans=np.diff(edges)), counts
