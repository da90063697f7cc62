"""The periods of surveillance tables, such as weeks and months, and dates written as numbers."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta

import numpy as np

from contagio.base.arrays import Floats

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


def month_number(text: str) -> int | None:
    names = [name.lower() for name in calendar.month_name]
    found = [at for at, name in enumerate(names) if len(text) > 2 and name.startswith(text.lower())]
    return found[0] if found else None


def _period(text: str) -> tuple[str, Period] | None:
    for unit, forms in _FORMS.items():
        for form in forms:
            if found := re.fullmatch(form, text, re.IGNORECASE):
                return unit, (int(found["year"]), int(found["n"]))
    for pattern in _MONTH_PATTERNS:
        with suppress(ValueError):
            month = datetime.strptime(text, pattern)
            return "month", (month.year, month.month)
    return None


def is_period(text: str) -> bool:
    return _period(text) is not None


def periods_in(texts: Sequence[str], name: str) -> tuple[str, list[Period]] | None:
    """Their unit, and each one's year and number. Bare numbers go by the column's name or size."""
    found = [period for text in texts if (period := _period(text))]
    if len(found) < len(texts) or len({unit for unit, _ in found}) != 1:
        return None
    unit, periods = found[0][0], [period for _, period in found]
    if unit == "number":
        weekly = re.search("week|wk|semana|woche|semaine", name) or max(n for _, n in periods) > 12
        unit = "week" if weekly else "month"
    return unit, periods


def _week_ends(weeks: Sequence[Period], last_day: int) -> list[date] | None:
    """Week 1 is the first with four days in the year. `last_day` is 6 on Sunday, 5 on Saturday."""

    def end(year: int, week: int) -> date:
        fourth = date(year, 1, 4)
        return fourth + timedelta((last_day - fourth.weekday()) % 7, weeks=week - 1)

    if all(week >= 1 and end(year, week) < end(year + 1, 1) for year, week in weeks):
        return [end(*week) for week in weeks]
    return None


def last_days(unit: str, periods: Sequence[Period]) -> Floats | None:
    """Days since 1970; None if some period does not exist.

    Weeks are ISO's, unless the table has a week 53 where only the CDC's (MMWR) has, or lacks one.
    """
    if unit == "week":
        calendars = [ends for day in (6, 5) if (ends := _week_ends(periods, day))]
        ends = min(calendars, key=lambda ends: max(ends) - min(ends), default=None)
    else:
        months = [(year, n * (3 if unit == "quarter" else 1)) for year, n in periods]
        if not all(1 <= month <= 12 for _, month in months):
            return None
        ends = [date(*month, calendar.monthrange(*month)[1]) for month in months]
    return np.array(list(map(day_number, ends)), float) if ends else None
