"""What an optimisation found, in sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from contagio.base.expressions import names_in, parse
from contagio.base.table import Table
from contagio.inference.optimisation import results
from contagio.report.estimates import estimate_in, interval_of
from contagio.report.recommendations import STRATEGIES, points_of
from contagio.report.wording import heading, number, phrase, series, singular

Row = Mapping[Any, Any]
_HOW = {
    "percolation": "found by percolation",
    "reverse reachable sets": "found by reverse reachable sets",
    "greedy": "found by a greedy choice",
    "simulation": "found with the simulator itself",
}


def objective_in(comparison: Table) -> str:
    """The name of its column."""
    return next(str(name) for name in comparison.frame if name not in comparison.keys)


def _way(strategy: str) -> str:
    if strategy == results.AS_WRITTEN:
        return "the simulation as it is written"
    if strategy.endswith(" first"):
        return f"taking “{strategy.removesuffix(' first')}” first"
    return f"picking nodes {STRATEGIES.get(strategy, f'by {phrase(strategy)}')}"


def _contents(row: Row, entry: Mapping[str, Any], allocation: pd.DataFrame | None) -> str:
    parts = [f"sets “{name}” to {number(row[name])}" for name in entry.get("parameters", ())]
    if allocation is not None:
        given = allocation[allocation["count"] > 0].sort_values("count", ascending=False)
        counts = [
            f"{each['count']:,} of “{each['group']}”" for each in given[:5].to_dict("records")
        ]
        rest = [f"{given['count'][5:].sum():,} from other groups"] * (len(given) > 5)
        parts.insert(0, f"takes {series([*counts, *rest] or ['nobody'])}")
    elif "choose" in entry:
        parts.insert(0, f"picks {row['chosen']:,.0f} node{'s' * (row['chosen'] != 1)}")
    return series(parts)


def _limits(row: Row, entry: Mapping[str, Any]) -> Iterator[str]:
    if condition := entry.get("subject_to"):
        names = [name for name in names_in(parse(condition)) if f"{name}_se" in row]
        values = [f"{phrase(name)} {estimate_in(row, name)}" for name in names]
        yield f"It is held to “{condition}”, and has {series(values or ['its values'])}."
    for note in str(row["note"]).split("; "):
        if note.endswith(results.AT_BOUND):
            name = note.removesuffix(results.AT_BOUND)
            yield f"“{name}” is at an end of its range, so a better value may lie beyond."


def _standing(row: Row, rows: Mapping[str, Row], column: str, sign: int) -> Iterator[str]:
    if row["status"] == results.MISSED:
        yield "The fresh runs miss its constraint; see its warning."
    elif rival := rows.get(row["rival"]):
        gives = f"{_way(row['rival'])}, which gives {estimate_in(rival, column)}"
        if row["status"] == results.BETTER:
            yield (
                f"It beats the best of the others, {gives}."
                if len(rows) > 2
                else f"It beats {gives}."
            )
        else:
            yield f"The plan is {row['status']} than {gives}."
    ahead = {
        name: sign * each[column]
        for name, each in rows.items()
        if name not in (results.NONE, results.LISTED, row["rival"])
        and each.get(results.MEETS, True)
        and max(sign * end for end in interval_of(each, f"{column}_difference")) < 0
    }
    if ahead and row["status"] != results.WORSE:
        best = min(ahead, key=lambda name: ahead[name])
        yield f"Regardless of groups, {_way(best)} does better: {estimate_in(rows[best], column)}."


def of_optimisation(
    name: str, entry: Mapping[str, Any], tables: Mapping[str, Table]
) -> Iterator[str]:
    """Of several budgets, at the middle one."""
    comparison = tables[f"{name}.comparison"]
    column = objective_in(comparison)
    sign = 1 if entry.get("minimise") or entry.get("minimize") else -1
    what = "objective" if column == "objective" else f"mean {singular(column)}"
    if not (points := list(points_of(name, tables[name], "budget"))):
        counts = tables[name].frame["status"].value_counts()
        statuses = series(f"“{status}” for {count}" for status, count in counts.items())
        yield f"{heading(name)}. Against the best of their rivals, its plans are {statuses}."
    for opening, labels, frame in points:
        every = list(frame.to_dict("records"))
        every = [each for each in every if each.get("budget", 1)] or every
        row = every[(len(every) - 1) // 2]
        if row["status"] == results.NO_PLAN:
            yield f"{opening} {row['note']}"
            continue
        own = {k: v if pd.notna(v) else None for k, v in labels.items()}
        own |= {"budget": row["budget"]} if "budget" in row else {}
        rows = {each["strategy"]: each for each in comparison.where(own).frame.to_dict("records")}
        allocation = tables[f"{name}.allocation"].where(own).frame if "by" in entry else None
        without = (
            f", against {estimate_in(rows['none'], column)} with nobody picked"
            if "none" in rows
            else ""
        )
        sentences = [
            f"{opening} The best plan {_HOW[row['method']]} {_contents(row, entry, allocation)}.",
            f"In fresh runs, the {what} is then {estimate_in(row, column)}{without}.",
            *_limits(row, entry),
            *_standing(row, rows, column, sign),
        ]
        unproven = [
            e for e in every if e is not row and e["status"] in (results.NO_BETTER, results.WORSE)
        ]
        if unproven:
            budgets = series(number(each["budget"]) for each in unproven)
            sentences.append(
                f"For a budget of {budgets}, it is no better than the best of the others."
            )
        yield " ".join(sentences)
