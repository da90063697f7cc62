"""The figures that a result gets unasked, by the ends of their names. The main one comes first."""

from collections.abc import Iterable, Mapping
from typing import Any

from contagio.base.table import Table
from contagio.processes.process import Process, main_sweep
from contagio.report.plans import objective_in
from contagio.report.wording import describe_labels, headline, phrase

Figures = dict[str, dict[str, Any]]
# Of more lines than this, a figure of budgets keeps the usual ones.
_MOST_STRATEGIES = 8
_USUAL_STRATEGIES = ["optimised", "none", "random", "degree", "pagerank", "collective_influence"]
PERCOLATION = {
    "kind": "sweep",
    "table": "networks.percolation",
    "x": "kept_share",
    "y": "largest_cluster_share",
    "panel": ["kept"],
}


def simulation_figures(
    name: str, processes: Iterable[Process], summary: Table, baseline: Mapping[str, Any] | None
) -> Figures:
    figures: Figures = {}
    reinfects = False
    for process in processes:
        reinfects |= process.reinfects()
        own = process.figures(name, summary)
        figures |= {end: keys for end, keys in own.items() if end not in figures}
    along, others = main_sweep(summary)
    leading: Figures = {end: figures[end] for end in ["projection"] if end in figures}
    if baseline and along and (column := headline(summary, "_difference", reinfects=reinfects)):
        # Over a fit's draws, the findings speak of the pairs whose baseline takes off.
        shown = [f"major_{column}_difference", f"{column}_difference"]
        leading["difference"] = {
            "kind": "sweep",
            "simulation": name,
            "x": along,
            "y": shown if shown[0] in summary.frame else shown[1],
            "panel": ["network"] if others else [],
            "y_label": f"Change in {phrase(column)} from {describe_labels(baseline)}",
        }
    elif along and along != "scenario":
        leading |= {end: figures[end] for end in ("prevalence", "sweep") if end in figures}
    return leading | figures


def closure_figures(name: str, tables: Mapping[str, Table]) -> Figures:
    if f"{name}.curves" in tables:
        return {"curves": {"kind": "curves", "mean_field": name}}
    if f"{name}.nodes" not in tables:
        return {}
    figures: Figures = {
        "risk": {"kind": "distribution", "table": f"{name}.nodes", "x": "risk", "style": "ecdf"}
    }
    along, _ = main_sweep(tables[name])
    return {"sweep": {"kind": "sweep", "table": name, "x": along}} | figures if along else figures


def fit_figures(name: str, tables: Mapping[str, Table], *, always_rt: bool = False) -> Figures:
    """Unasked, Rt is drawn where it is more than a rate that the susceptible wear down."""
    figures: Figures = {"fit": {"kind": "fit", "fit": name}}
    if always_rt or any(str(c).startswith(("random_walk", "interv")) for c in tables[name].frame):
        figures["rt"] = {"kind": "rt", "fit": name}
    if f"{name}.backtest" in tables:
        figures["backtest"] = {"kind": "backtest", "fit": name}
    return figures


def optimisation_figures(name: str, tables: Mapping[str, Table]) -> Figures:
    comparison, keys = tables[f"{name}.comparison"], tables[name].varying_keys()
    figures: Figures = {}
    if "budget" in keys:
        figures["budgets"] = {"kind": "sweep", "table": f"{name}.comparison", "x": "budget"}
        figures["budgets"] |= {
            "y": objective_in(comparison),
            "panel": [key for key in keys if key != "budget"],
        }
        named = comparison.frame["strategy"].dropna().unique().tolist()
        if not 0 < len(named) <= _MOST_STRATEGIES:
            usual = [name for name in _USUAL_STRATEGIES if name in named] or _USUAL_STRATEGIES[:3]
            figures["budgets"]["where"] = {"strategy": usual}
    figures["strategies"] = {"kind": "strategies", "optimisation": name}
    if f"{name}.allocation" in tables:
        figures["allocation"] = {"kind": "sweep", "table": f"{name}.allocation", "x": "group"}
        figures["allocation"] |= {"y": "coverage", "y_label": "Share of the group that is chosen"}
    return figures


def ranking_figures(name: str, tables: Mapping[str, Table]) -> Figures:
    panel = tables[name].varying_keys()
    lines = {"kind": "sweep", "panel": panel}
    figures: Figures = {
        "vaccination": lines | {"x": "coverage", "y": "mean_outbreak"},
        "imprecision": lines | {"x": "top_fraction", "y": "imprecision", "log": "x"},
        "shells": {"kind": "heat_map", "x": "k_shell", "y": "degree", "shared": False}
        | {"value": "mean_outbreak"},
    }
    if "immune" in tables[f"{name}.nodes"].frame:
        axes = {"x": "unprotected_mean_outbreak", "y": "mean_outbreak", "diagonal": True}
        figures["nodes"] = axes | {"kind": "scatter", "mark": "immune", "panel": panel}
    return {
        part: keys | {"table": f"{name}.{part}"}
        for part, keys in figures.items()
        if f"{name}.{part}" in tables
    }
