"""A ladder in words: what each step does, by how much and how surely."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from contagio.base.estimates import is_share
from contagio.base.table import Table
from contagio.report.analyses.ladder import EXPLAINED, RUNG, TOTAL
from contagio.report.estimates import Worded, estimate_in, interval_of, worded
from contagio.report.wording import describe_labels, heading, own_label, phrase

_MOST_LADDERS = 2
# For the values of `keep`.
MEANINGS = {
    "degrees": "Giving each node its real number of links (its degree)",
    "correlations": "Also keeping which degrees are linked, such as hubs to hubs,",
    "clustering": "Also keeping the clustering, that is how often two neighbours of a node are "
    "linked,",
    "blocks": "Also keeping the blocks, which are groups of nodes that link alike,",
    "all": "All else about who is linked to whom",
}
_LABELS = {"size": "a random network", "all": "all other structure", TOTAL: "after all steps"}


def ladder_column(table: Table) -> str:
    return str(table.frame.columns[len(table.keys)])


def rung_label(rung: str) -> str:
    return own_label(f"{RUNG}.{rung}") or own_label(rung) or _LABELS.get(rung) or phrase(rung)


def _named(rung: str) -> str:
    label = rung_label(rung)
    return label if label.startswith(("a ", "an ", "the ")) else f"“{label}”"


def worded_change(row: Mapping[Any, Any], column: str, *, signed: bool = True) -> Worded:
    """That of a share is in percentage points, to a tenth at most if it is one or more."""
    scale = (100 if is_share(column) else 1) * (1 if signed or row["change"] > 0 else -1)
    change, ends = scale * row["change"], [scale * end for end in interval_of(row, "change")]
    return worded(change, *sorted(ends), digits=2 if is_share(column) and abs(change) < 10 else 3)


def of_ladder(keys: Mapping[str, Any], table: Table) -> Iterator[str]:
    """`keys` are those of the analysis' step."""
    meanings = dict(MEANINGS) if keys.get("x") == "keep" else {}
    rungs = [each for each in keys.get("rungs") or () if isinstance(each, Mapping)]
    meanings |= {each["name"]: each["meaning"] for each in rungs if each.get("meaning")}
    ladders, column = table.groups([key for key in table.keys if key != RUNG]), keys["of"]
    for labels, rows in ladders:
        first, *steps, total = rows.frame.to_dict("records")
        if pd.isna(total["change"]):
            continue
        before, after = (estimate_in(row, column) for row in (first, total))
        place = f"For {describe_labels(labels)}, the" if labels else "The"
        last = "the real network" if steps[-1][RUNG] == "all" else _named(steps[-1][RUNG])
        last = _named(TOTAL) if own_label(f"{RUNG}.{TOTAL}") or own_label(TOTAL) else last
        doubt = " That difference is too uncertain to be split into shares."
        yield (
            f"{place} {phrase(column)} is {before} for {_named(first[RUNG])}, and {after} for "
            f"{last}.{doubt * pd.isna(total[EXPLAINED])}"
        )
        for row in steps if len(ladders) <= _MOST_LADDERS else ():
            subject = meanings.get(row[RUNG], f"The step to “{rung_label(row[RUNG])}”")
            if pd.notna(row["change"]):
                yield f"{heading(subject)} {_effect(row, column)}"
    has_shares = len(ladders) <= _MOST_LADDERS and table.frame[EXPLAINED].notna().any()
    if has_shares and table.frame[RUNG].nunique() > 3:
        yield (
            "These shares depend on the order of the steps. Where two features have an effect in "
            "common, the earlier step gets the credit."
        )


def _effect(row: Mapping[Any, Any], column: str) -> str:
    unit = " percentage points" * is_share(column)
    change, (low, high) = row["change"], interval_of(row, "change")
    if change == 0 and not low < high:
        return f"leaves the {phrase(column)} as it is."
    if low <= 0 <= high:
        ends = worded_change(row, column).interval.replace(" to ", " and ")
        return f"makes no clear difference: the change lies between {ends}{unit}."
    size = worded_change(row, column, signed=False)
    interval = f" ({size.interval})" if size.interval else ""
    way = "lowers" if change < 0 else "raises"
    effect = f"{way} the {phrase(column)} by {size.value}{unit}{interval}."
    if pd.isna(share := row[EXPLAINED]):
        return effect
    if share < 0:
        return f"{effect} That works against the difference as a whole."
    part = worded(share, *interval_of(row, EXPLAINED), percent=True, digits=2 + (share > 0.995))
    beyond = ", since other steps work the other way" if share > 1 else ""
    return f"{effect} That is {part} of the whole difference{beyond}."
