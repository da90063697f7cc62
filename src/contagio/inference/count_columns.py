"""Which column of a table holds the counts, and whether they are of the kind that was said."""

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.cautions import warn
from contagio.base.errors import InputError, listing
from contagio.inference import count_names
from contagio.inference.count_names import kind_of_counts, names_counts, plain_names
from contagio.io.tabular.selection import as_yaml, column_names
from contagio.io.tabular.sheet import Sheet
from contagio.io.tabular.values import is_missing, is_number

_FEWEST_NUMBERED = 5


def line_list_advice(sheet: Sheet, time_column: int) -> str:
    return f"If each row is a case, set `line_list: {as_yaml(column_names(sheet)[time_column])}`"


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    known = [sheet.cells.texts[code] for code in sheet.distinct(column)]
    known = [text for text in known if not is_missing(text)]
    return sum(map(is_number, known)) > len(known) / 2


def _numbers_the_rows(sheet: Sheet, column: int) -> bool:
    """Whether it holds each number from its lowest to its highest once, as labels of cases do."""
    texts = sheet.texts(column)
    if not sheet.names or len(texts) < _FEWEST_NUMBERED or not all(map(str.isdecimal, texts)):
        return False
    return bool((np.diff(np.sort(sheet.numbers(column))) == 1).all())


def usual_column(sheet: Sheet, times: list[int], labels: list[int], observed: str) -> int:
    """`labels` are the columns by which rows are selected or summed."""
    names = plain_names(sheet)
    titled = [at for at in range(sheet.width) if names[at] or not sheet.names]
    free = [at for at in titled if at not in times and not count_names.names_no_counts(names[at])]
    numeric = [at for at in free if at not in labels and _holds_numbers(sheet, at)]
    lists_cases = any(map(count_names.names_cases, names))
    numeric = [
        at
        for at in numeric
        if names_counts(names[at]) or not (lists_cases or _numbers_the_rows(sheet, at))
    ]
    if not numeric:
        advice = line_list_advice(sheet, times[-1] if times else 0)
        raise InputError(f"has no column that looks like counts. {advice}; if not, set column")
    fitting = [at for at in numeric if kind_of_counts(names[at]) == observed]
    plain = [at for at in numeric if names[at] in count_names.ANY_KIND]
    # A total may be one over places or ages, so beside plain cases its name does not decide.
    unsure = plain and any("total" in names[at] for at in fitting)
    if unsure and not any(np.any(np.diff(sheet.numbers(at)) < 0) for at in plain):
        fitting = []
    # A long table names the measure in one column, and gives its value in another.
    values = [at for at in numeric if labels and names[at] in ("value", "metricvalue")]
    chosen = fitting or plain or values or numeric
    if len(chosen) > 1:
        raise InputError(
            f"the counts may be {listing(map(sheet.title, numeric))}; set column to one"
        )
    return chosen[0]


def warn_of_another_kind(sheet: Sheet, column: int, values: Floats, observed: str) -> None:
    """`values` are in the order of their times."""
    title, steps = sheet.title(column), np.diff(values)
    named = kind_of_counts(plain_names(sheet)[column])
    problem = f"The counts in {title} are fitted as {observed}, though"
    remedy = "Check `observed` and `column`."
    if named and named != observed and "total" not in title.lower():
        warn(f"{problem} its name says {named}. {remedy}")
    elif observed == "cumulative" and (steps < 0).any():
        warn(f"{problem} they fall. {remedy}")
    # New cases may rise to the end of the data, but hardly level off without ever falling.
    elif (
        observed == "incidence"
        and len(steps) >= 5
        and steps.min() >= 0
        and steps[-2:].max() < steps.max() / 3
        and values[-1] >= 20
    ):
        warn(f"{problem} they never fall and level off, as cumulative counts do. {remedy}")
