"""Refusing a table that holds several series, with the key that would pick one or add them up."""

from collections.abc import Sequence

import numpy as np

from contagio.base.errors import listing
from contagio.inference import count_names
from contagio.inference.count_columns import line_list_advice
from contagio.inference.count_times import Times
from contagio.io.tabular import selection
from contagio.io.tabular.selection import Selection, as_yaml, groups_of
from contagio.io.tabular.sheet import Sheet
from contagio.io.tabular.stacking import Stacked
from contagio.io.tabular.values import is_missing, is_number


def label_columns(sheet: Sheet, taken: Sequence[int | None]) -> list[int]:
    """Those that may name a series: names first, then codes, then numbers that recur."""
    names, ranks = count_names.plain_names(sheet), {}
    for at in range(len(selection.column_names(sheet))):
        labels = [t for t in selection.labels_in(sheet, at).values() if not is_missing(t)]
        if at in taken or not labels or count_names.names_counts(names[at]):
            continue
        if sum(map(is_number, labels[:200])) <= len(labels[:200]) / 2:
            ranks[at] = int(count_names.names_code(names[at]))
        elif count_names.names_code(names[at]) or count_names.names_no_counts(names[at]):
            ranks[at] = 2
        elif len(labels) <= len(sheet.rows) / 2 and not count_names.hints_at_counts(names[at]):
            ranks[at] = 3
    return sorted(ranks, key=ranks.__getitem__)


def refuse_repeated_times(
    sheet: Sheet, times: Times, counts: int | None, summed: list[int], select: Selection | None
) -> None:
    """Rows may share a time only if they differ in a column that is `summed` over."""
    groups = groups_of(times.values, *map(sheet.codes, summed))
    firsts = np.unique(groups, return_index=True)[1][groups]
    if not (is_repeat := firsts != np.arange(len(groups))).any():
        return
    other = int(is_repeat.argmax())
    one, names = int(firsts[other]), selection.column_names(sheet)
    differing = [at for at in range(len(names)) if np.ptp(sheet.codes(at)[[one, other]])]
    if isinstance(sheet, Stacked):
        differing = [at for at in differing if at != counts]
    how = f"differs in {listing(map(sheet.title, differing))}" if differing else "is the same"
    labels = label_columns(sheet, [*times.columns, counts, *summed])
    plain = count_names.plain_names(sheet)
    lists_cases = counts is None and any(
        count_names.names_cases(plain[at]) and len(sheet.distinct(at)) > 0.9 * len(groups)
        for at in range(sheet.width)
    )
    apart = [] if lists_cases else selection.telling_apart(sheet, groups, labels)
    advice = []
    if apart:
        sums = as_yaml([names[at] for at in (*summed, *apart)])
        advice.append(
            f"The table holds several series. Pick one, as with "
            f"{selection.select_for(sheet, apart, select)}, or add them up with `sum_over: {sums}`"
        )
    elif not lists_cases:
        advice.append("Keep one row for each time")
    if counts is None and not summed and not any(map(count_names.hints_at_counts, plain)):
        advice.append(line_list_advice(sheet, times.columns[-1]))
    advice = advice or [line_list_advice(sheet, times.columns[-1])]
    sheet.refuse(
        np.arange(len(groups)) == other,
        times.columns[-1],
        f"another row has that time: line {sheet.line(one)}, which {how}. {'. '.join(advice)}",
    )
