"""The periods of surveillance tables, such as weeks and months, and dates written as numbers."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import takewhile

import numpy as np

from contagio.base.arrays import Floats, Ints

DAY = 86_400
_EPOCH = date(1970, 1, 1)
# A spreadsheet counts days from the last of 1899 but one.
_SERIAL_OF_EPOCH, _SERIALS = 25_569, (10_000, 73_050)
_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_GAP = r"[ _/.,-]*"
_WEEK = r"(?:w|wk|week|cw|kw|ew|s|se|sem|semana)"
_FORMS = {
    "week": [
        rf"{_YEAR}{_GAP}{_WEEK}{_GAP}(?P<n>\d\d?)",
        rf"{_WEEK}{_GAP}(?P<n>\d\d?)[ _/.,-]+{_YEAR}",
    ],
    "quarter": [rf"{_YEAR}{_GAP}q(?P<n>[1-4])", rf"q(?P<n>[1-4]){_GAP}{_YEAR}"],
    "month": [rf"{_YEAR}{_GAP}m(?P<n>\d\d?)"],
    "number": [rf"{_YEAR}[ _/-](?P<n>\d\d?)", rf"(?P<n>\d\d?)[/-]{_YEAR}", rf"{_YEAR}(?P<n>\d\d)"],
}
_MONTH_PATTERNS = ("%b %Y", "%B %Y", "%b-%Y", "%B-%Y", "%b-%y", "%Y %b", "%Y %B", "%Y-%b")
_WEEKLY = re.compile(r"week|wk|semana|woche|semaine|settimana|mmwr|^(?:yw|kw|ew|se)$")
_CDC_WEEK = re.compile(r"mmwr|cdc|epi|\b(?:ew|se)\b")
MONTHS_IN = {"month": 1, "quarter": 3}
Period = tuple[int, int]


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def compact_dates(numbers: Floats) -> Floats | None:
    """Days since 1970, if all are dates such as 20240131."""
    if not len(numbers) or not ((numbers > 18_000_000) & (numbers < 22_000_000)).all():
        return None
    distinct, at = np.unique(numbers, return_inverse=True)
    try:
        days = [day_number(date.fromisoformat(f"{number:.12g}")) for number in distinct]
    except ValueError:
        return None
    return np.array(days, float)[at]


def serial_dates(numbers: Floats) -> Floats | None:
    """Days since 1970, if all could be a spreadsheet's dates."""
    inside = ((numbers > _SERIALS[0]) & (numbers < _SERIALS[1])).all()
    return numbers - _SERIAL_OF_EPOCH if inside else None


def unix_dates(numbers: Floats) -> Floats | None:
    """Days since 1970, if all could be Unix times since 1989, in seconds or their thousandths."""
    # 2024013118 is rather an hour of a day.
    if compact_dates(numbers // 100) is not None and (numbers % 100 < 24).all():
        return None
    for unit in (1, 1e3, 1e6, 1e9):
        if ((numbers > 6e8 * unit) & (numbers < 2.4e9 * unit)).all():
            return numbers / unit / DAY
    return None


def month_number(text: str) -> int | None:
    names = [name.lower() for name in calendar.month_name]
    found = [at for at, name in enumerate(names) if len(text) > 2 and name.startswith(text.lower())]
    return found[0] if found else None


def _period(text: str) -> tuple[str, Period] | None:
    for unit, forms in _FORMS.items():
        for form in forms:
            if found := re.fullmatch(form, text, re.IGNORECASE):
                return unit, (int(found["year"]), int(found["n"]))
    may_name_month = re.search(r"\d\d", text) and any(map(str.isalpha, text))
    for pattern in _MONTH_PATTERNS if may_name_month else ():
        with suppress(ValueError):
            month = datetime.strptime(text, pattern)
            return "month", (month.year, month.month)
    return None


def is_period(text: str) -> bool:
    return _period(text) is not None


def periods_in(texts: Sequence[str], name: str) -> tuple[str, list[Period]] | None:
    """Their unit, and each one's year and number. Bare numbers go by the column's name or size."""
    found = list(filter(None, takewhile(bool, map(_period, texts))))
    if len(found) < len(texts) or len({unit for unit, _ in found}) != 1:
        return None
    unit, periods = found[0][0], [period for _, period in found]
    if unit == "number":
        unit = "week" if _WEEKLY.search(name) or max(n for _, n in periods) > 12 else "month"
    return unit, periods


def _week_ends(weeks: Sequence[Period], last_day: int) -> list[date] | None:
    """Week 1 is the first with four days in the year."""

    def end(year: int, week: int) -> date:
        fourth = date(year, 1, 4)
        return fourth + timedelta((last_day - fourth.weekday()) % 7, weeks=week - 1)

    if all(week >= 1 and end(year, week) < end(year + 1, 1) for year, week in weeks):
        return [end(*week) for week in weeks]
    return None


def last_days(unit: str, periods: Sequence[Period], names: str = "") -> Floats | None:
    """Days since 1970; None if some period does not exist.

    ISO's weeks end on Sunday, and the CDC's (MMWR) on Saturday. The columns' `names` may say
    which. If not, a week 53 that only one calendar has tells, by being there or by being absent.
    Failing that, epidemiological weeks are the CDC's, and others ISO's.
    """
    if unit == "week":
        is_iso = bool(re.search(r"\biso", names))
        is_cdc = not is_iso and bool(_CDC_WEEK.search(names))
        order = (calendar.SATURDAY, calendar.SUNDAY)[:: 1 if is_cdc else -1]
        calendars = [ends for day in order if (ends := _week_ends(periods, day))]
        calendars = calendars[:1] if is_iso or re.search("mmwr|cdc", names) else calendars
        ends = min(calendars, key=lambda ends: max(ends) - min(ends), default=None)
    else:
        months = [(year, n * MONTHS_IN[unit]) for year, n in periods]
        if not all(1 <= month <= 12 for _, month in months):
            return None
        ends = [date(*month, calendar.monthrange(*month)[1]) for month in months]
    return np.array(list(map(day_number, ends)), float) if ends else None


def _months(days: Floats) -> Ints:
    """The month that each day is in, counted from January 1970."""
    return np.floor(days).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _first_days(months: Ints) -> Floats:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(float)


def in_months(days: Floats) -> Floats:
    """Dates on a scale that counts calendar months, and is whole on each one's last day."""
    months = _months(days)
    first, following = _first_days(months), _first_days(months + 1)
    return np.asarray(months + (days - first + 1) / (following - first))


def from_months(months: Floats) -> Floats:
    """The inverse of `in_months`."""
    whole = np.floor(months).astype(np.int64)
    first, following = _first_days(whole), _first_days(whole + 1)
    return np.asarray(first - 1 + (months - whole) * (following - first))


def months_apart(days: Floats) -> Ints | None:
    """The months between rising dates, if all are months' last days or the same day of theirs."""
    months = _months(days)
    is_monthly = are_month_ends(days) or not np.ptp(np.floor(days) - _first_days(months))
    return np.diff(months) if len(days) > 1 and is_monthly and np.diff(months).all() else None


def are_month_ends(days: Floats) -> bool:
    return bool((_months(days + 1) > _months(days)).all())


def months_later(days: Floats, months: Ints | int, *, month_ends: bool) -> Floats:
    """The same day of another month, or that month's last."""
    now = _months(days)
    last = _first_days(now + months + 1) - 1 + days % 1
    same = _first_days(now + months) + days - _first_days(now)
    return np.asarray(last if month_ends else np.minimum(same, last))
