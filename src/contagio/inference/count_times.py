"""The times of a table of counts: numbers, dates, or periods such as ISO weeks."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.inference import count_names, count_seasons
from contagio.inference.count_names import PARTS
from contagio.io.tabular import periods
from contagio.io.tabular.selection import groups_of
from contagio.io.tabular.sheet import Sheet
from contagio.io.tabular.values import is_date, is_number, to_seconds

DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4}
_LOCAL_MIDNIGHT = re.compile(r"[ T]00:00(?::00(?:\.0+)?)? ?[+-]\d\d:?\d\d$")


@dataclass(frozen=True)
class Times:
    values: Floats
    columns: list[int]
    unit: str | None = None
    """What the values count, where the table says."""
    dates: Floats | None = None
    """Each row's last day, counted from 1970."""
    from_zero: bool = False
    """Whether the values may count from the start of the epidemic, and not by the calendar."""
    spans: Floats | None = None
    """The length of each row's period, where the table gives both of its ends."""

    def rows(self, chosen: np.ndarray) -> "Times":
        dates, spans = (None if each is None else each[chosen] for each in (self.dates, self.spans))
        return replace(self, values=self.values[chosen], dates=dates, spans=spans)

    def dates_at(self, values: Floats) -> Floats:
        assert self.dates is not None
        elapsed, first = values - self.values[0], self.dates[:1]
        if months := periods.MONTHS_IN.get(str(self.unit)):
            return periods.from_months(periods.in_months(first) + months * elapsed)
        return np.asarray(first + elapsed * DAYS_IN[str(self.unit)])

    def value_at(self, day: float) -> float:
        assert self.dates is not None
        ends, length = np.array([self.dates[0], day]), DAYS_IN[str(self.unit)]
        if months := periods.MONTHS_IN.get(str(self.unit)):
            ends, length = periods.in_months(ends), months
        return float(self.values[0] + (ends[1] - ends[0]) / length)


def _last_date(text: str) -> str:
    """pandas writes a week as 2023-12-18/2023-12-24, and a day with its time zone."""
    is_range = re.fullmatch(r"[\d-]{10}/[\d-]{10}", text)
    return text[11:] if is_range else _LOCAL_MIDNIGHT.sub("", text)


def _is_date(text: str) -> bool:
    return is_date(_last_date(text))


def is_date_or_period(text: str) -> bool:
    return _is_date(text) or (not text.isdecimal() and periods.is_period(text))


def usual_column(sheet: Sheet, counts: int | None, summed: Collection[int] = ()) -> int:
    """`counts` is the column of counts, if the user has named it. `summed` are summed over."""
    names, parts = count_names.plain_names(sheet), count_names.date_parts(sheet)
    columns = [at for at in range(sheet.width) if at not in (counts, parts.get("season"), *summed)]
    dated = [at for at in columns if sheet.holds(at, is_date_or_period)]
    named = [at for at in columns if count_names.names_whole_time(names[at])]
    finest = [parts[part] for part in reversed(PARTS) if parts.get(part) in columns]
    # Beside each day's date, a table may give its week or the date of publication.
    distinct = [at for at in dated if len(sheet.distinct(at)) == len(sheet.rows)]
    if found := distinct or dated or named or finest:
        return found[0]
    # A column without a name, under a header, numbers the rows or is pandas' index.
    columns = [at for at in columns if not count_names.names_cases(names[at])]
    titled = [at for at in columns if names[at] or not sheet.names]
    for at in [*titled[:1], *columns[:1]]:
        is_all_there_is = counts is None and sheet.names and titled == [at]
        if not (count_names.names_counts(names[at]) or is_all_there_is) and _may_be_times(
            sheet, at
        ):
            return at
    raise InputError(
        "has no column that looks like times. Add one, or set time_column. If each row is a "
        "case, set line_list to the column of their dates"
    )


def _may_be_times(sheet: Sheet, column: int) -> bool:
    """Times are in order, or else evenly spaced for the most part. Counts are neither."""
    if not sheet.holds(column, is_number) or np.isnan(numbers := sheet.numbers(column)).any():
        return True
    steps, gaps = np.diff(numbers), np.diff(np.unique(numbers))
    is_even = len(gaps) and np.isclose(gaps, gaps.min()).mean() > 0.5
    return bool((steps >= 0).all() or (steps <= 0).all() or is_even)


def _whole(sheet: Sheet, column: int) -> list[int]:
    texts = sheet.texts(column)
    digits = (re.fullmatch(r"[A-Za-z]{0,6} ?(\d{1,4})(?:\.0)?", text) for text in texts)
    numbers = [
        int(found[1]) if found else periods.month_number(text) or -1
        for found, text in zip(digits, texts, strict=True)
    ]
    sheet.refuse(np.array(numbers) < 0, column, "every row needs this part of its date")
    return numbers


def _last_days(unit: str, found: list[periods.Period], sheet: Sheet, *columns: int) -> Floats:
    valid = all(1600 < year < 3000 for year, _ in found)
    names = [count_names.plain_names(sheet)[at] for at in columns]
    names += re.findall("[a-z]+", sheet.texts(columns[-1], 1)[0].lower())
    if not valid or (days := periods.last_days(unit, found, " ".join(names))) is None:
        title = sheet.title(columns[-1])
        raise InputError(f"{title} names a {unit} that its year does not have; give dates")
    return days


def _beside_year(sheet: Sheet, column: int, parts: dict[str, int]) -> Times | None:
    """Weeks, months and quarters keep their unit, and count on into the next year."""
    unit = next((part for part, at in parts.items() if at == column), "year")
    beside = parts.get("year", parts.get("season"))
    if beside is None or unit not in DAYS_IN or (unit == "day" and {"year", "month"} - {*parts}):
        return None
    numbers = _whole(sheet, column)
    if unit == "day":
        ymd = zip(_whole(sheet, beside), _whole(sheet, parts["month"]), numbers, strict=True)
        days = np.array(to_seconds([f"{y:04}-{m}-{d}" for y, m, d in ymd], None)) / periods.DAY
        if np.isnan(days).any() and len(set(numbers)) == len(numbers):
            return None
        sheet.refuse(np.isnan(days), column, "there is no such date")
        return Times(days, [beside, parts["month"], column], "day", days)
    # Such numbers may run on by themselves.
    if max(numbers) > 366 / DAYS_IN[unit] + 1:
        return None
    if "year" in parts:
        years = _whole(sheet, beside)
        count_seasons.warn_of_unturned_year(sheet, column, years, numbers, unit)
    elif not (years := count_seasons.calendar_years(sheet, beside, numbers, unit)):
        return None
    if min(numbers) == 0 and len(set(years)) == 1:
        return None
    days = _last_days(unit, list(zip(years, numbers, strict=True)), sheet, beside, column)
    values = numbers[int(days.argmin())] + np.round((days - days.min()) / DAYS_IN[unit])
    return Times(values, [beside, column], unit, days)


def _days(sheet: Sheet, column: int) -> Floats | None:
    """Days since 1970, if the column holds dates."""
    if sheet.holds(column, _is_date):
        texts = list(map(_last_date, sheet.texts(column)))
        return np.array([seconds / periods.DAY for seconds in to_seconds(texts, sheet.day_first)])
    return as_dates(sheet.numbers(column)) if sheet.holds(column, is_number) else None


def as_dates(numbers: Floats) -> Floats | None:
    compact = periods.compact_dates(numbers)
    return periods.serial_dates(numbers) if compact is None else compact


def _between_two_columns(sheet: Sheet, column: int, days: Floats) -> Times | None:
    """For a table that gives the first and the last day of each period."""
    names = count_names.plain_names(sheet)
    firsts: Floats | None
    lasts: Floats | None
    for other, name in enumerate(names):
        if count_names.names_first_day(names[column]) and count_names.names_last_day(name):
            firsts, lasts, last_column = days, _days(sheet, other), other
        elif count_names.names_last_day(names[column]) and count_names.names_first_day(name):
            firsts, lasts, last_column = _days(sheet, other), days, column
        else:
            continue
        if firsts is None or lasts is None or not (lasts >= firsts).all():
            continue
        if len(set(firsts)) == len(set(lasts)) == len(set(days)):
            # A period may end on the day or at the hour at which the next one starts.
            is_inclusive = not np.isin(lasts, firsts[lasts > firsts]).any()
            spans = np.floor(lasts - firsts) + 1 if is_inclusive else lasts - firsts
            is_in_days = not is_inclusive or not (firsts % 1).any()
            return Times(lasts, [last_column], "day", lasts, spans=spans if is_in_days else None)
    return None


def _from_first_days(firsts: Floats, interval: float | str | None) -> Floats:
    """The last day of each period that begins on one of these."""
    distinct, at = np.unique(firsts, return_inverse=True)
    gaps = np.diff(distinct)
    if isinstance(interval, float):
        return firsts + max(interval - 1, 0)
    if not len(gaps) or (gaps.min() <= 1 and not interval):
        return firsts
    usual = np.full(len(distinct), gaps[-1] if interval else np.quantile(gaps, 0.5, method="lower"))
    if (months := periods.months_apart(distinct)) is not None:
        usual = periods.months_later(distinct, int(months.min()), month_ends=False) - distinct
    gaps = np.r_[gaps, usual[-1]]
    spans = gaps if interval else np.where(gaps < 1.5 * usual, gaps, usual)
    return np.asarray(distinct + np.maximum(spans - 1, 0))[at]


def are_first_days_of_months(days: Floats) -> bool:
    return len(days) > 2 and periods.are_month_ends(days - 1)


def _dated(sheet: Sheet, column: int, days: Floats, interval: float | str | None) -> Times:
    """A period's count is at its last day, also where the table gives its first."""
    sheet.refuse(np.isnan(days), column, "times are all numbers or all dates")
    if times := _between_two_columns(sheet, column, days):
        return times
    name = count_names.plain_names(sheet)[column]
    is_month = count_names.names_months(name) and are_first_days_of_months(days)
    if is_month or count_names.names_first_day(name):
        days = _from_first_days(days, interval)
    return Times(days, [column], "day", days)


def read_shared_times(sheet: Sheet, column: int, interval: float | str | None, unix: bool) -> Times:
    """Where many rows have the same time, each time is read once, in the order of the table."""
    names = count_names.plain_names(sheet)
    ends = [at for at, name in enumerate(names) if count_names.names_first_day(name)]
    ends += [at for at, name in enumerate(names) if count_names.names_last_day(name)]
    ends = [at for at in ends if sheet.holds(at, _is_date)]
    groups = groups_of(*map(sheet.codes, (column, *count_names.date_parts(sheet).values(), *ends)))
    firsts = np.unique(groups, return_index=True)[1]
    times = read_times(replace(sheet, rows=sheet.rows[np.sort(firsts)]), column, interval, unix)
    return times.rows(np.argsort(np.argsort(firsts))[groups])


def read_times(sheet: Sheet, column: int, interval: float | str | None, unix: bool) -> Times:
    """`interval` is the option of that name. With `unix`, large numbers are Unix times."""
    texts, name = sheet.texts(column), count_names.plain_names(sheet)[column]
    parts = count_names.date_parts(sheet)
    if found := periods.periods_in(texts, name):
        if found[0] == "month" and texts[0].isdecimal() and not count_names.names_months(name):
            _warn_of_months_or_weeks(sheet, column, found[1])
        days = _last_days(*found, sheet, column)
        return Times(days, [column], "day", days)
    if (dates := _days(sheet, column)) is not None:
        return _dated(sheet, column, dates, interval)
    if times := _beside_year(sheet, column, parts):
        return times
    numbers = sheet.numbers(column)
    sheet.refuse(np.isnan(numbers), column, "times are all numbers, all dates or all periods")
    if unix and (dates := periods.unix_dates(numbers)) is not None:
        return _dated(sheet, column, dates, interval)
    values = count_seasons.counting_on(numbers, sheet, column)
    # Beside a longer period, or through a new year, numbers count by the calendar.
    longer = list(PARTS)[: next((at for at, p in enumerate(PARTS) if parts.get(p) == column), 0)]
    is_calendar = (values != numbers).any() or (
        bool({"season", "year"} & {*longer} & {*parts}) and values.min() > 0
    )
    return Times(values, [column], from_zero=not is_calendar)


def _warn_of_months_or_weeks(sheet: Sheet, column: int, found: list[periods.Period]) -> None:
    if len({year for year, _ in found}) == 1:
        warn(
            f"The times in {sheet.title(column)}, such as {sheet.texts(column, 1)[0]}, are read as "
            "months, though they may be weeks. Name that column 'month' or 'week'."
        )
