"""Which column of a table holds the counts, and whether they are of the kind that was said."""

import re

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.cautions import warn
from contagio.base.errors import InputError, listing
from contagio.inference.count_times import names_time
from contagio.io.tabular.sheet import Sheet, plain_name
from contagio.io.tabular.values import is_number

_CASES = r"(?:confirmed|reported)?(?:cases?|casos|counts?|infections|infected)?"
_KINDS = {
    "cumulative": re.compile(rf"{_CASES}(?:cumulative|cumul|cum|total|acumulados?){_CASES}"),
    "incidence": re.compile(rf"{_CASES}(?:new|incidence|incident|daily|weekly|nuevos){_CASES}"),
    "prevalence": re.compile(rf"{_CASES}(?:prevalence|active|current|currently|activos){_CASES}"),
}
_ANY_KIND = ("count", "counts", "cases", "casos", "infected")


def _kind_by_name(sheet: Sheet, column: int) -> str | None:
    name = plain_name(sheet.title(column))
    return next((kind for kind, usual in _KINDS.items() if usual.fullmatch(name)), None)


def usual_column(sheet: Sheet, times: list[int], observed: str) -> int:
    names = [*(sheet.names or []), *[""] * sheet.width]
    titled = [at for at in range(sheet.width) if names[at] or not sheet.names]
    free = [at for at in titled if at not in times and not names_time(names[at])]
    numeric = [at for at in free if sheet.holds(at, is_number) and any(sheet.texts(at))]
    if not numeric:
        raise InputError("has no column of counts. If it lists cases, count them for each date")
    fitting = [at for at in numeric if _kind_by_name(sheet, at) == observed]
    plain = [at for at in numeric if plain_name(names[at]) in _ANY_KIND]
    # A total may be one over places or ages, so beside plain cases its name does not decide.
    unsure = plain and any("total" in plain_name(names[at]) for at in fitting)
    if unsure and not any(np.any(np.diff(sheet.numbers(at)) < 0) for at in plain):
        fitting = []
    chosen = fitting or plain or numeric
    if len(chosen) > 1:
        raise InputError(
            f"the counts may be {listing(map(sheet.title, numeric))}; set column to one"
        )
    return chosen[0]


def warn_of_another_kind(sheet: Sheet, column: int, values: Floats, observed: str) -> None:
    """`values` are in the order of their times."""
    title, named, steps = sheet.title(column), _kind_by_name(sheet, column), np.diff(values)
    remedy = "Check observed and column"
    if named and named != observed and "total" not in title.lower():
        warn(f"{title} is fitted as {observed}, though its name says {named}. {remedy}")
    elif observed == "cumulative" and (steps < 0).any():
        warn(f"{title} is fitted as cumulative, though it falls. {remedy}")
    # New cases may rise to the end of the data, but hardly level off without ever falling.
    elif (
        observed == "incidence"
        and len(steps) >= 5
        and steps.min() >= 0
        and steps[-2:].max() < steps.max() / 3
        and values[-1] >= 20
    ):
        warn(f"{title} never falls and levels off, as cumulative counts do. {remedy}")
