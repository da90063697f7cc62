"""An estimate and its interval, in the words of a sentence."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from contagio.base.estimates import is_share, t_quantile
from contagio.base.quantities import quantity_of


class Worded(NamedTuple):
    value: str
    interval: str
    """Empty where there is none, or where its ends would read like the value."""

    def __str__(self) -> str:
        return f"{self.value} ({self.interval})" if self.interval else self.value


def interval_of(row: Mapping[Any, Any], column: str) -> tuple[float, float]:
    """Its own 95% interval, or else one from its standard error. NaN if it has neither."""
    low, high, error = (row.get(f"{column}_{end}", math.nan) for end in ("low", "high", "se"))
    if not (pd.isna(low) or pd.isna(high)):
        return low, high
    reach = math.nan if pd.isna(error) else t_quantile(math.inf) * error
    value = row[column]
    low, high = quantity_of(column, value).confine(value, value - reach, value + reach)
    return float(low), float(high)


def worded(
    value: float, low: float, high: float, *, percent: bool = False, digits: int = 3
) -> Worded:
    """With as many digits as the interval warrants, and at most `digits` that are significant."""
    scale, sign = (100, "%") if percent else (1, "")
    value, low, high = (scale * each for each in (value, low, high))
    size = max(abs(each) for each in (value, low, high, 1e-300) if math.isfinite(each))
    decimals = (
        digits - 1 - math.floor(math.log10(abs(value) if 0 < abs(value) < math.inf else size))
    )
    if 0 < high - low < math.inf:
        decimals = min(decimals, 1 - math.floor(math.log10(high - low)))
    elif not percent and float(value).is_integer():
        decimals = 0
    decimals = min(decimals, 9) if size > 1e-299 else 0

    def text(each: float) -> str:
        rounded = round(each, decimals) + 0 if math.isfinite(each) else each
        return f"{rounded:,.{max(decimals, 0)}f}".replace("-", "−").replace("inf", "∞") + sign

    is_known = high > low and text(low) != text(high)
    return Worded(text(value), f"{text(low)} to {text(high)}" if is_known else "")


def estimate_in(row: Mapping[Any, Any], column: str, *, is_chance: bool = False) -> Worded:
    percent = (is_chance or is_share(column)) and 0 <= row[column] <= 1
    return worded(row[column], *interval_of(row, column), percent=percent)
