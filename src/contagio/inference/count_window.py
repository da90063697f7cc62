"""The times that the key `between` lets through."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.errors import InputError
from contagio.inference.count_times import Times, as_dates
from contagio.io.tabular import periods
from contagio.io.tabular.values import is_number, to_number, to_seconds

Ends = Sequence[float | str | None]
_SLACK = 1e-7


class Window(NamedTuple):
    first: float = -math.inf
    last: float = math.inf
    is_dated: bool = False
    """Whether the ends are days since 1970, and not on the scale of the times."""

    def scale(self, times: Times) -> Floats:
        return times.dates if self.is_dated and times.dates is not None else times.values

    def holds(self, times: Times) -> Array:
        own = self.scale(times)
        # A last date without a time of day stands for all of that day.
        own = np.floor(own + _SLACK) if self.is_dated and self.last % 1 == 0 else own
        return np.asarray((self.scale(times) >= self.first - _SLACK) & (own <= self.last + _SLACK))


def as_shown(value: float, is_dated: bool) -> str:
    return str(np.datetime64(math.floor(value), "D")) if is_dated else f"{value:g}"


def _days(end: float | str, day_first: bool | None, name: str) -> tuple[float, float]:
    """The first and the last day of a date or a period; NaN for anything else."""
    text = end if isinstance(end, str) else f"{end:.12g}"
    if (found := periods.periods_in([text], name)) and (
        last := periods.last_days(*found, name)
    ) is not None:
        months = periods.MONTHS_IN.get(found[0])
        before = periods.months_later(last, -months, month_ends=True) if months else last - 7
        return before[0] + 1, last[0]
    if is_number(text):
        dates = as_dates(np.array([to_number(text)]))
        day = math.nan if dates is None else dates[0]
    else:
        day = to_seconds([text], day_first)[0] / periods.DAY
    return day, day


def window_of(between: Ends | None, times: Times, day_first: bool | None, name: str) -> Window:
    """`name` is that of the column of times, which may say whose weeks they are."""
    if between is None:
        return Window()
    given = {at: end for at, end in enumerate(between) if end is not None}
    are_numbers = all(is_number(str(end)) for end in given.values())
    is_dated = times.dates is not None and (times.unit == "day" or not are_numbers)
    ends = [-math.inf, math.inf]
    for at, end in given.items():
        ends[at] = float(_days(end, day_first, name)[at]) if is_dated else to_number(str(end))
    window = Window(ends[0], ends[1], is_dated)
    if np.isnan(ends).any():
        own = window.scale(times)
        example = ", ".join(as_shown(end, is_dated) for end in (own.min(), own.max()))
        kind = "dates" if is_dated else "numbers"
        raise InputError(f"should be two {kind} like the times, such as [{example}]", "between")
    if ends[0] >= ends[1] + (1 if is_dated and ends[1] % 1 == 0 else _SLACK):
        raise InputError("should give the earlier time first", "between")
    return window


def holds_nothing(window: Window, times: Times) -> InputError:
    own = window.scale(times)
    first, last = (as_shown(end, window.is_dated) for end in (own.min(), own.max()))
    return InputError(f"holds no count. The table runs from {first} to {last}", "between")
