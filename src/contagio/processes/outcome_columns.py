"""How outcomes become columns: of the runs, and of the tables that average over runs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.estimates import Estimate, share_of, with_intervals
from contagio.base.quantities import SHARE, Quantity, quantity_named
from contagio.base.table import SUMMARY, Table
from contagio.processes.formulas import Formulas

# Each table of runs that takes outcomes, and the table of their means.
_MEANS_OF = {"runs": SUMMARY, "group_runs": "groups"}
# Of the runs with a value. Fewer runs that were cut off hardly move a mean.
_MANY_CUT_OFF = 0.05


def averages_of(
    formulas: Formulas, names: Iterable[str] | None = None, *, major: bool = True
) -> dict[str, Quantity | None]:
    """The means that these outcomes give, each with the values that it can take, where known."""
    kinds: dict[str, Quantity | None] = {}
    for name in formulas.names if names is None else names:
        named = quantity_named(name)
        unlike_its_name = Quantity() if named and named.per_node else None
        kinds |= dict.fromkeys(formulas.averages_of(name), SHARE)
        kinds[name] = SHARE if name in formulas.conditions else unlike_its_name
    return kinds | {f"major_{name}": kind for name, kind in kinds.items() if major}


# The points of a sweep are quick to plan only if they share their tables.
@lru_cache(maxsize=256)
def _schema(
    keys: tuple[str, ...],
    measures: tuple[str, ...],
    kinds: tuple[tuple[str, Quantity], ...],
    counts: tuple[str, ...],
) -> Table:
    return replace(Table.schema(keys, measures), quantities=dict(kinds), counts=counts)


def _extended(
    table: Table, columns: list[str], kinds: Mapping[str, Quantity | None], counts: tuple[str, ...]
) -> Table:
    measures = *table.frame.columns.tolist()[len(table.keys) :], *columns
    return _schema(table.keys, measures, tuple((k, v) for k, v in kinds.items() if v), counts)


def completed_schemas(
    tables: Mapping[str, Table], formulas: Formulas | None, counts: tuple[str, ...]
) -> dict[str, Table]:
    """A process's own, with the columns of its outcomes, and with its counts declared."""
    tables = dict(tables)
    for runs, means in _MEANS_OF.items():
        if runs not in tables:
            continue
        own, is_whole = tables[runs].frame.columns.tolist(), means == SUMMARY
        names, kinds = [], {}
        if formulas:
            names = formulas.names if is_whole else formulas.computable_from(own)
            kinds = averages_of(formulas, names, major="major" in own)
        exact = {name: (kind := kinds[name]) and kind._replace(exact=True) for name in names}
        tables[runs] = _extended(tables[runs], names, exact, counts * is_whole)
        tables[means] = _extended(tables[means], with_intervals(*kinds), kinds, counts * is_whole)
    return tables


def finite(outcomes: Mapping[str, Floats]) -> dict[str, Floats]:
    """As the runs show them: a time that never comes is missing."""
    return {name: np.where(np.isinf(values), np.nan, values) for name, values in outcomes.items()}


def averaged_outcomes(
    formulas: Formulas, outcomes: Mapping[str, Floats], major: Any
) -> dict[str, Array]:
    """For each mean, its value in each run. `major` is None where runs are not told apart."""
    columns: dict[str, Array] = {}
    for name, values in finite(outcomes).items():
        has_value = np.isfinite(values) * 1.0
        columns |= dict(zip(formulas.averages_of(name), (values, has_value), strict=False))
    if major is None:
        return columns
    return columns | {f"major_{k}": np.where(major, v, np.nan) for k, v in columns.items()}


def share_of_present(values: Floats, clusters: Ints | None) -> Estimate:
    """Of ones and zeros, among which some may be missing."""
    if not (present := ~np.isnan(values)).any():
        return Estimate()
    return share_of(values[present] > 0, None if clusters is None else clusters[present])


def warnings_on_cut_runs(
    formulas: Formulas, outcomes: Sequence[Mapping[str, Floats]], is_cut_off: Array
) -> list[str]:
    """`outcomes` are those of the whole, and of each group. The first to be affected is told."""
    found = {}
    for own in reversed(outcomes):
        for name in sorted(formulas.may_never_come.intersection(own)):
            has_value = np.isfinite(own[name])
            cut_off = np.count_nonzero(is_cut_off & ~has_value)
            if cut_off > _MANY_CUT_OFF * has_value.sum() > 0:
                found[name] = (
                    f'The mean of "{name}" leaves out {cut_off:,} of {len(has_value):,} runs'
                    f"{'' if own is outcomes[0] else ' in one of the groups'}, which were still "
                    "going on when time ran out. So it favours early times. Let the runs last "
                    "longer, or count them with an outcome such as `min(first_time(…), 365)`."
                )
    return list(found.values())


def warnings_on_outcomes(formulas: Formulas, outcomes: Mapping[str, Floats]) -> list[str]:
    """Where a time may never come, the summary itself tells the share of runs with a value."""
    return [
        f'The outcome "{name}" has no value in {missing:,} of {len(values):,} runs, which its mean '
        "leaves out. It may divide by zero, or name a column that is missing there. Say what it "
        "should be in those runs with `where(condition, a, b)`."
        for name, values in outcomes.items()
        if name not in formulas.may_never_come and (missing := int((~np.isfinite(values)).sum()))
    ]
