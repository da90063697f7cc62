"""Sentences that name the best of several: a strategy of vaccination, or a closure."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from contagio.base.table import Table
from contagio.report.comparison import Comparison
from contagio.report.estimates import interval_of, worded
from contagio.report.wording import describe_labels, heading, phrase, series

Row = Mapping[Any, Any]
# An entry with more points gets no sentence on each.
_MOST_POINTS = 4
STRATEGIES = {
    "random": "at random",
    "acquaintance": "as neighbours of random nodes",
    "degree": "by their number of links",
    "in_degree": "by the number of links that lead to them (in-degree)",
    "strength": "by the summed weight of their links (strength)",
    "k_shell": "by how deep they lie in the network's core (k-shell)",
    "pagerank": "by how often a random walk visits them (PageRank)",
    "betweenness": "by how many shortest paths run through them (betweenness)",
    "adaptive_degree": "by their links to nodes not yet picked (adaptive degree)",
}
_CLOSURES = {
    "homogeneous": "in which everyone meets everyone",
    "heterogeneous_mean_field": "which knows only the degrees, and forgets that links last",
    "pairwise": "which follows linked pairs, and knows the mean degree and the clustering",
    "edge_based": "which knows only the degrees",
    "message_passing": "which knows every link, but leaves out that paths meet again",
}


def points_of(name: str, table: Table, *within: str) -> Iterator[tuple[str, Row, pd.DataFrame]]:
    """The opening of each point's sentence, its labels and its rows."""
    points = table.groups([key for key in table.varying_keys() if key not in within])
    for labels, rows in points if len(points) <= _MOST_POINTS else ():
        place = f" for {describe_labels(labels)}" if labels else ""
        yield f"{heading(name)}{place}.", labels, rows.frame


def _outbreak(row: Row) -> str:
    ends = interval_of(row, "mean_outbreak")
    return str(worded(row["mean_outbreak"], *ends, percent=True, digits=2))


def _strategy(row: Row) -> str:
    return STRATEGIES.get(row["strategy"], f"by {phrase(row['strategy'])}")


def of_vaccination(name: str, table: Table, nodes: Table) -> Iterator[str]:
    """At the coverage that is nearest to a tenth."""
    for opening, labels, frame in points_of(name, table, "strategy", "coverage"):
        frame = frame[frame["coverage"] > 0].dropna(subset="mean_outbreak")
        if frame.empty:
            continue
        coverage = min(frame["coverage"], key=lambda each: abs(each - 0.1))
        ranked = frame[frame["coverage"] == coverage].sort_values("mean_outbreak", kind="stable")
        best, *others = ranked.to_dict("records")
        without = best["mean_outbreak"] - best["mean_outbreak_difference"]
        against = [
            f"{_outbreak(r)} with a random choice" for r in others if r["strategy"] == "random"
        ]
        against.append(f"{worded(without, 0, 0, percent=True, digits=2)} without doses")
        sentence = (
            f"{opening} With doses for {100 * coverage:g}% of the nodes, "
            f"{'the best way tried is to pick' if others else 'we picked'} them {_strategy(best)}. "
            f"One case then leads to the infection of {_outbreak(best)} of the nodes on average, "
            f"against {series(against)}."
        )
        reach = interval_of(best, "mean_outbreak")[1]
        if rivals := [each for each in others if interval_of(each, "mean_outbreak")[0] <= reach]:
            sentence += f" Picking them {' or '.join(map(_strategy, rivals))} does about as well."
        own = nodes.where({k: v if pd.notna(v) else None for k, v in labels.items()}).frame
        if best["strategy"] in own:
            # Among nodes with equal scores, the strategy picks at random.
            places = own[best["strategy"]].round(12).rank(method="max", ascending=False)
            first = own["node"][places[places <= min(5, coverage * len(own))].sort_values().index]
            if len(first):
                sentence += f" First in line: {series(f'“{each}”' for each in first)}."
        yield sentence


def _closure(row: Row) -> str:
    words = f"“{phrase(row['closure'])}”" + " with fitted parameters" * bool(
        row["fitted_parameters"]
    )
    return f"{words}, {_CLOSURES[row['closure']]}" if row["closure"] in _CLOSURES else words


def of_comparison(name: str, entry: Mapping[str, Any], table: Table) -> Iterator[str]:
    tolerance = entry.get("tolerance", Comparison.model_fields["tolerance"].default)
    within = f"within {100 * tolerance:g}% of the simulation"
    for opening, _, frame in points_of(name, table, "entry", "closure"):
        if (frame := frame.dropna(subset="worst_error")).empty:
            continue
        is_good = bool(frame["simplest"].any())
        row = (frame[frame["simplest"]] if is_good else frame).to_dict("records")[0]
        verdict = (
            f"The simplest set of equations that comes {within} is"
            if is_good
            else f"None of the sets of equations comes {within}. The nearest is"
        )
        error = worded(row["worst_error"], 0, 0, percent=True, digits=2)
        judged = (
            f"It gives only the final size, and misses that by {error}"
            if pd.isna(row["curve_error"]) and pd.isna(row["peak_error"])
            else f"Its largest error, in the curve, the peak or the final size, is {error}"
        )
        yield f"{opening} {verdict} {_closure(row)}. {judged}."
