"""One runner for each step. A runner's `run(work)` fills the folder of one artefact."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple


class Step(NamedTuple):
    module: str
    rule: str


# In the order of the rules.
STEPS = {
    step: Step(f"contagio.workflow.steps.{step}", rule)
    for step, rule in {
        "network": "build_network",
        "topology": "measure_topology",
        "export": "measure_topology",
        "layout": "measure_topology",
        "pooled_topology": "measure_topology",
        "expected_degrees": "measure_topology",
        "centrality": "measure_topology",
        "ranking": "rank_spreaders",
        "simulation": "simulate_contagion",
        "playback": "simulate_contagion",
        "outcome": "summarise_runs",
        "mean_field": "solve_mean_field",
        "chain": "sample_posterior",
        "fit": "fit_closure",
        "trials": "try_samples",
        "sensitivity_trials": "try_samples",
        "calibration": "summarise_trials",
        "sensitivity": "summarise_trials",
        "table": "gather_tables",
        "analysis": "gather_tables",
        "comparison": "gather_tables",
        "figure": "draw_figure",
        "report": "write_report",
    }.items()
}

# A report reads the warnings of points. These steps come before a point, which takes theirs on.
PASSING_ON_WARNINGS = (
    "topology",
    "pooled_topology",
    "centrality",
    "simulation",
    "trials",
    "sensitivity_trials",
)


@dataclass(frozen=True)
class Work:
    parameters: dict[str, Any]
    inputs: list[Path]
    context: dict[str, Any]
    folder: Path
    threads: int
