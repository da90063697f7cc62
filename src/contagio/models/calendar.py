"""Dates and days of the week. With a `start_date`, time is in days from its midnight."""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from contagio.base.arrays import Array, Floats
from contagio.base.errors import InputError, under, unknown
from contagio.base.options import as_list

_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SHORT_DAYS = [name[:3] for name in _DAYS]
DATE = re.compile(r"\b\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?\b")
# In a formula, a date that lacks a zero or a start_date must not pass for a subtraction.
_LIKE_DATE = re.compile(r"\b\d{4}-\d\d?-\d\d?(?:[T ]\d\d:\d\d(?::\d\d)?)?\b")
NOT_IN_DAYS = (
    "needs time in days, and the counts have another unit. Remove it and give times in that unit, "
    "or date each count by its last day and give rates per day"
)
# The keys that hold a time, and not a duration. A star stands for each item of a list.
_TIMES = (
    ("until",),
    ("imports_until",),
    ("window", "*"),
    ("seasonality", "peak"),
    ("interventions", "*", "at"),
    ("interventions", "*", "until"),
)


def is_date(given: Any) -> bool:
    return isinstance(given, date) or (isinstance(given, str) and bool(DATE.fullmatch(given)))


def moment(given: Any) -> datetime:
    try:
        if is_date(given):
            return datetime.fromisoformat(str(given)).replace(tzinfo=None)
    except ValueError:
        pass
    raise InputError(f"should be a date such as 2024-09-02, but is {given!r}")


def _whole_date(given: Any) -> str:
    if (start := moment(given)).time() != datetime.min.time():
        raise InputError("should be a date without a time of day")
    return start.date().isoformat()


def _weekdays(given: Any) -> Any:
    if not isinstance(given := as_list(given), list):
        return given
    names = [str(name).capitalize() for name in given]
    if strange := [name for name in names if name not in (*_DAYS, *_SHORT_DAYS)]:
        raise unknown("day of the week", strange[0], _SHORT_DAYS)
    return [name[:3] for name in names]


Date = Annotated[str, BeforeValidator(_whole_date)]
Weekdays = Annotated[list[str], BeforeValidator(_weekdays), Field(min_length=1)]


def days_from(start_date: str, weekdays: list[str]) -> set[int]:
    """Which days of a run's first week these are, from 0."""
    return {(_SHORT_DAYS.index(name) - moment(start_date).weekday()) % 7 for name in weekdays}


def dates_at(start_date: str, times: Floats) -> Array:
    """As text, with the time of day unless all are at midnight."""
    seconds = np.round(np.asarray(times) * 86_400).astype("timedelta64[s]")
    unit: Any = "s" if (seconds.astype(np.int64) % 86_400).any() else "D"
    texts = np.datetime_as_string(np.datetime64(start_date) + seconds, unit)
    return np.char.replace(texts, "T", " ").astype(object)


def _days(given: Any, start_date: Any, *, may_be_earlier: bool = False) -> float:
    if start_date is None:
        raise InputError("is a date, which needs the simulation's start_date")
    start = moment(start_date)
    days = (moment(given) - start) / timedelta(days=1)
    if days < 0 and not may_be_earlier:
        raise InputError(f"is before the start_date, {start.date()}")
    return days


def _converted(data: Any, path: tuple[str, ...], convert: Callable[[Any], float]) -> Any:
    if not path:
        return convert(data) if is_date(data) else data
    places: list[Any] = []
    if path[0] == "*" and isinstance(data, list):
        data, places = list(data), list(range(len(data)))
    elif isinstance(data, Mapping) and path[0] in data:
        data, places = dict(data), [path[0]]
    for place in places:
        with under(place):
            data[place] = _converted(data[place], path[1:], convert)
    return data


def with_dates_as_times(keys: Any, convert: Callable[..., float]) -> Any:
    """`convert` takes a date, and `may_be_earlier` than time 0."""
    for path in _TIMES:
        keys = _converted(keys, path, partial(convert, may_be_earlier=path[-1] == "peak"))
    return keys


def with_dates_as_days(keys: Any) -> Any:
    """A simulation's keys, with each time that is written as a date replaced by its number."""
    if not isinstance(keys, Mapping):
        return keys
    start_date = keys.get("start_date")
    if start_date is not None:
        with under("start_date"):
            _whole_date(start_date)
    keys = with_dates_as_times(keys, partial(_days, start_date=start_date))
    if not isinstance(keys.get("outcomes"), Mapping):
        return keys
    outcomes = dict(keys["outcomes"])
    for name, formula in outcomes.items():
        if isinstance(formula, str):
            with under("outcomes", name):
                outcomes[name] = _LIKE_DATE.sub(
                    lambda at: f"{_days(at[0], start_date):.12g}", formula
                )
    return {**keys, "outcomes": outcomes}
