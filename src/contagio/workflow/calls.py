"""`contagio.calibrate` and `contagio.sensitivity`: a study's steps, run in this process."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from contagio.base.cautions import warn, warning_at_end
from contagio.base.errors import InputError, under
from contagio.inference.calibration.results import Checks, calibrated_values, calibration_tables
from contagio.inference.calibration.rounds import Calibration
from contagio.inference.calibration.sampling import accept, joined, propose
from contagio.inference.calibration.space import Space
from contagio.inference.calibration.target import Scoring, as_target, read_target, settle
from contagio.inference.counts import as_text
from contagio.inference.sensitivity import Sensitivity, sensitivity_table
from contagio.io.tabular.sheet import SheetOptions
from contagio.io.tabular.text import read_bytes
from contagio.models.fitted import FittedValues
from contagio.networks.network import Network, require_network
from contagio.processes.threads import Call
from contagio.workflow.steps.calibrated_model import CalibratedModel
from contagio.workflow.steps.sensitivity_trials import try_design
from contagio.workflow.steps.stored_tables import SUMMARY
from contagio.workflow.steps.trials import checked_columns, try_points
from contagio.workflow.study.entries import split_entry


@dataclass(frozen=True)
class Calibrated:
    """The tables of `contagio.calibrate`, named as a study's are."""

    summary: dict[str, Any]
    parameters: pd.DataFrame
    samples: pd.DataFrame
    rounds: pd.DataFrame
    checks: pd.DataFrame
    predictions: pd.DataFrame
    draws: pd.DataFrame
    values: FittedValues = field(repr=False)


def _tried(
    network: Network, keys: dict[str, Any], seed: int, space: Space
) -> tuple[CalibratedModel, dict[str, Any]]:
    """With the schemas of its tables."""
    require_network(network)
    model = CalibratedModel(None, keys, [], Call.parse({"seed": seed, "threads": 1}).seed, network)
    if any(map(model.is_of_network, space.keys())):
        raise InputError("only a study can vary the keys of a network", "parameters")
    processes = [model.process(space.changes(point)) for point in space.landmarks()]
    return model, processes[0].schemas([])


def calibrate(
    network: Network, model: str | Mapping[str, Any], *, data: Any, seed: int = 0, **keys: Any
) -> Calibrated:
    """Fit a simulation to a table. The keywords are the keys of a calibration and its simulation.

    `data` is a file, a DataFrame or a dict of columns, named as in the simulated table. It warns
    unless the summary's status is `determined`.
    """
    calibration, keys = split_entry(Calibration, keys)
    scoring, keys = split_entry(Scoring, keys)
    reading, keys = split_entry(SheetOptions, keys)
    tried, schemas = _tried(network, {"model": model, **keys}, seed, calibration)
    with under("data"):
        text = read_bytes(Path(data)) if isinstance(data, str | os.PathLike) else as_text(data)
        frame = read_target(text, reading, schemas)
    scoring = settle(scoring, frame, schemas)
    target = as_target(scoring, frame, schemas[str(scoring.table)].keys)
    accepted, searched, columns = None, [], checked_columns(schemas[SUMMARY])
    with warning_at_end():
        for round_ in calibration.schedule():
            trials = propose(calibration, round_, accepted, scoring.distance == "likelihood", seed)
            trials, predicted, summaries = try_points(
                calibration, scoring, target, tried, round_, trials, columns
            )
            searched += [trials] if round_.kind == "search" else []
            if round_.kind != "checks":
                accepted = accept(calibration, accepted, round_, trials)
        assert accepted
        checks = Checks(trials.errors, predicted, summaries)
        tables = calibration_tables(
            calibration, scoring, target, joined(searched), accepted, checks
        )
        summary: Any = tables.pop(SUMMARY).frame.to_dict("records")[0]
        if summary["status"] != "determined":
            warn(f"{summary['status']}: {summary['note']}")
    values = calibrated_values(calibration, scoring, accepted)
    return Calibrated(
        summary, **{name: table.frame for name, table in tables.items()}, values=values
    )


def sensitivity(
    network: Network, model: str | Mapping[str, Any], *, seed: int = 0, **keys: Any
) -> pd.DataFrame:
    """How much a simulation's results depend on each parameter, with a row for each.

    The keywords are the keys of an entry of `sensitivity` and of its simulation.
    """
    asked, keys = split_entry(Sensitivity, keys)
    tried, schemas = _tried(network, {"model": model, **keys}, seed, asked)
    asked.require_columns(schemas[SUMMARY])
    with warning_at_end():
        return sensitivity_table(asked, try_design(asked, tried, slice(None)), seed).frame
