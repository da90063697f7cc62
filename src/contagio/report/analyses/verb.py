"""What every verb of an analysis provides."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from contagio.base.arrays import Ints
from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.base.options import Options
from contagio.base.quantities import Quantity
from contagio.base.table import Table


class Verb(Options):
    def other_tables(self) -> list[str]:
        return []

    @abstractmethod
    def apply(self, table: Table, others: Mapping[str, Table]) -> Table:
        """The result's `quantities` say what values its new columns can take."""


def spreads(table: Table, name: str) -> "tuple[pd.Series[float], pd.Series[float]]":
    """A column's standard errors, and its intervals' reach: 0 if exact, and missing if unknown."""
    errors, reaches = table.errors(name), table.reaches(name)
    return (
        (errors.fillna(0), reaches.fillna(0)) if table.quantity(name).exact else (errors, reaches)
    )


def reduce_groups(
    table: Table,
    by: Sequence[str],
    names: Sequence[str],
    reduce: Callable[[Ints], Sequence[Any]],
    quantities: Mapping[str, Quantity],
) -> Table:
    """A row for each group, with the values that `reduce` makes of its rows' positions."""
    for name in by:
        table.require(name, "by")
    for name, count in Counter([*by, *names]).items():
        if count > 1:
            raise InputError(f"would give two columns named '{name}'; name it once")
    rows = [[*labels.values(), *reduce(positions)] for labels, positions in table.group_rows(by)]
    frame = pd.DataFrame(rows, columns=[*by, *names])
    return Table(frame, tuple(by), table.sizes, quantities).confined(quantities)


def other_keys(table: Table, by: list[str] | None, *along: str) -> list[str]:
    """By default, rows that differ in anything but the columns `along` stay apart."""
    if by is not None:
        return by
    return [key for key in table.keys if key not in along] if set(along) & set(table.keys) else []


def warn_of_missing_runs(
    table: Table, name: str, by: Sequence[str], result: str, allowed: float = 0.05
) -> None:
    """A time may never have come in them. `allowed` is the share that may go unmentioned."""
    # Such columns leave out runs by definition, and a summary takes their means too.
    is_foreseen = allowed and (name.startswith("major_") or name.endswith("_difference"))
    if is_foreseen or not table.is_sample():
        return
    missing = table.numbers(name).isna().to_numpy()
    groups = (missing[rows] for _, rows in table.group_rows(by))
    # A group without any value gives no number that could mislead.
    if partial := [group for group in groups if allowed < group.mean() < 1]:
        worst = max(partial, key=lambda group: group.mean())
        warn(
            f"The {result} of `{name}` leaves out the runs without a value, up to {worst.sum():,} "
            f"of {len(worst):,}. If a time never came in them, it does not hold for all runs. To "
            "count them, use an outcome such as `min(half_time, 365)` or `half_time < 30`. To "
            "leave them out, `filter` first."
        )
