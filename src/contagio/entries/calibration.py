"""A calibration's keys, its target, and its rounds as batches of trials."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Self

import pandas as pd
from pydantic import model_validator

from contagio.base.errors import under
from contagio.base.table import SUMMARY, Table
from contagio.entries.calibration_tasks import checked_columns, run_calibration, run_trials
from contagio.entries.keys import split_entry
from contagio.entries.subjects.choice import Tried
from contagio.entries.subjects.generator import measures_for
from contagio.entries.subjects.subject import Cost, Subject
from contagio.entries.trial_costs import mean_cost, refuse_needless_replicates
from contagio.entries.work import Planner
from contagio.inference.calibration.results import calibration_schemas, refuse_taken_names
from contagio.inference.calibration.rounds import Calibration
from contagio.inference.calibration.target import Scoring, as_target, read_target, settle
from contagio.io.tabular.sheet import SheetOptions

# From the measures to be matched, to the address of another network's; None if that is absent.
Match = Callable[[list[str]], str | None]


class CalibrationEntry(Tried):
    """A fit with a `method`: a model or a generator, tried with many sets of parameters."""

    data: str | dict[str, list[float | str | None]] | None = None
    """The target: a file, or named columns. They are named as in the simulated table."""
    match: str | None = None
    """In its place, for a network: another, whose measures are the target."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("data", "match")
        self.one_of("simulation", "mean_field", "match", required=False)
        return self


def split_calibration(keys: Mapping[str, Any]) -> tuple[Calibration, Scoring, dict[str, Any]]:
    calibration, rest = split_entry(Calibration, keys)
    scoring, rest = split_entry(Scoring, rest)
    refuse_taken_names(calibration)
    return calibration, scoring, rest


def plan_calibration(
    planner: Planner,
    calibration: Calibration,
    scoring: Scoring,
    subject: Subject,
    target: tuple[bytes, SheetOptions] | Match,
) -> tuple[str | None, dict[str, Table]]:
    """The address of its results, unless data are absent, and the schemas of its tables."""
    tables, data = subject.schemas(), None
    refuse_needless_replicates(subject, calibration.replicates)
    if callable(target):
        scoring = _scoring_of_match(scoring, tables)
    else:
        with under("data"):
            frame = read_target(*target, tables)
        scoring = settle(scoring, frame, tables)
        table = as_target(scoring, frame, tables[str(scoring.table)].keys)
        columns = [[column, values.tolist()] for column, values in table.frame.items()]
        data = {"keys": table.keys, "columns": columns}
    keys = table.keys if data else tables[str(scoring.table)].keys
    wanted: dict[str, list[Any]] = {name: [] for name in scoring.column or []}
    wanted |= {key: table.frame[key].tolist() for key in keys} if data else {}
    subject = subject.giving(wanted, [*calibration.keys(), *calibration.check_with])
    cost = mean_cost(calibration, calibration.replicates, subject)
    matched = target(measures_for(wanted)) if callable(target) else None
    summary = checked_columns(subject.schemas()[SUMMARY])
    schemas = calibration_schemas(calibration, scoring, keys, summary)
    if not (all(subject.addresses()) and (data or matched)):
        return None, schemas
    shared: dict[str, Any] = {"scoring": scoring.dump(), "target": data, "summary": summary}
    shared["subject"] = subject.dump()
    batches = _plan_rounds(planner, calibration, subject, shared, matched, cost)
    address = planner.add(
        run_calibration,
        shared | {"calibration": calibration.dump()},
        {"target": matched, "search": batches["search"], "checks": batches["checks"]}
        | subject.inputs(),
        seconds=0.2 + 2e-5 * calibration.samples,
        megabytes=cost.megabytes,
        processes=subject.process_kinds(),
    )
    return address, schemas


def _scoring_of_match(scoring: Scoring, tables: Mapping[str, Table]) -> Scoring:
    scoring = Scoring.parse({"column": "nodes"} | scoring.dump())
    by_degree = scoring.table != SUMMARY and set(scoring.column or []) <= set(
        tables["degrees"].frame
    )
    columns = [*(["degree"] if by_degree else []), *(scoring.column or [])]
    return settle(scoring, pd.DataFrame(columns=columns), tables)


def _distinct_networks(calibration: Calibration, subject: Subject) -> float:
    count = 1.0
    for name, prior in calibration.parameters.items():
        if any(map(subject.is_of_network, prior.key or [name])):
            count *= prior.between[1] - prior.between[0] + 1 if prior.integer else math.inf
    return count


def _plan_rounds(
    planner: Planner,
    calibration: Calibration,
    subject: Subject,
    shared: dict[str, Any],
    matched: str | None,
    cost: Cost,
) -> dict[str, list[str]]:
    """The addresses of all batches, by the kind of their round."""
    batches: dict[str, list[str]] = {}
    before: list[str] = []
    for round_ in calibration.schedule():
        if round_.kind == "checks" and calibration.check_with:
            cost = mean_cost(calibration, calibration.replicates, subject, calibration.check_with)
        networks = min(_distinct_networks(calibration, subject), round_.trials)
        each = cost.seconds + cost.network_seconds * networks / round_.trials
        own = shared | {"calibration": calibration.bearing_on(round_), "round": round_}
        before = [
            planner.add(
                run_trials,
                own | {"part": part},
                subject.inputs() | {"target": matched, "round_before": before},
                seconds=0.1 + cost.network_seconds + each * (part[1] - part[0]),
                megabytes=cost.megabytes,
                processes=subject.process_kinds(),
            )
            for part in planner.batches(round_.trials, each)
        ]
        batches.setdefault(round_.kind, []).extend(before)
    return batches
