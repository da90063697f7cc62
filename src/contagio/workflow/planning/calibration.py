"""Planning a calibration: its rounds, as batches of trials."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd

from contagio.base.errors import InputError, listing, under
from contagio.base.estimates import is_uncertainty
from contagio.base.table import Table
from contagio.inference.calibration.results import TAKEN_NAMES, calibration_schemas
from contagio.inference.calibration.rounds import Calibration, Round
from contagio.inference.calibration.target import Scoring, as_target, read_target, settle
from contagio.io.tabular.delimited import SheetOptions
from contagio.networks.generation import parse_family
from contagio.processes.registry import process_kind
from contagio.topology.description import MEASURES
from contagio.workflow.planning.context import Context, PlannedPoint
from contagio.workflow.planning.fitted import PlannedCalibration
from contagio.workflow.planning.inputs import fit_data
from contagio.workflow.planning.networks import PlannedNetwork, seed_of
from contagio.workflow.planning.simulations import labels_table
from contagio.workflow.planning.topology import add_topology, topology_schemas
from contagio.workflow.steps.calibrated_model import CalibratedModel
from contagio.workflow.steps.stored_tables import SUMMARY
from contagio.workflow.study.entries import CalibrationEntry, refuse_unknown, split_entry

_REPORTED_BOUNDS = ("extinction_probability_low", "extinction_probability_high")
_SECONDS_PER_BATCH = 30
_COSTED_POINTS = 40
_MOST_BATCHES_PER_ROUND = 2000
# Parsing a trial's keys, and making and scoring its tables.
_SECONDS_PER_TRIAL = 0.01


class _Cost(NamedTuple):
    seconds: float
    network_seconds: float
    """To generate a simulation's network, which trials in a row may share."""
    megabytes: float


def plan_calibration(context: Context, name: str) -> PlannedCalibration:
    entry, rest = split_entry(CalibrationEntry, context.study.fits[name])
    known = [key for kind in (Calibration, Scoring, SheetOptions) for key in kind.key_names()]
    refuse_unknown(rest, known, entry)
    calibration, rest = split_entry(Calibration, rest)
    scoring, rest = split_entry(Scoring, rest)
    for parameter in sorted(TAKEN_NAMES & set(calibration.parameters)):
        problem = "is the name of a column; call it otherwise, and set key"
        raise InputError(problem, "parameters", parameter)
    for key in rest if not isinstance(entry.data, str) else ():
        raise InputError("is for reading a file of data; remove it", key)
    calibrated, network, tables = _calibrated(context, entry, calibration)
    cost = _mean_cost(calibration, calibrated, network)
    text, path, sha256 = fit_data(context, entry.data)
    inputs: list[str] | None = []
    if text:
        with under("data"):
            data = read_target(text, SheetOptions.parse(rest), tables)
        scoring = settle(scoring, data, tables)
        table = as_target(scoring, data, tables[str(scoring.table)].keys)
        columns = [[column, values.tolist()] for column, values in table.frame.items()]
        target, keys = {"keys": table.keys, "columns": columns}, table.keys
    else:
        scoring, target = _scoring_of_match(scoring, tables), None
        keys = tables[str(scoring.table)].keys
    if calibrated.simulation is None:
        calibrated.measures = _measures_for(scoring)
        tables = topology_schemas(calibrated.measures, pooled=False)
    if entry.match:
        observed = _one_network(context, entry.match, "match")
        parameters = {"measures": calibrated.measures, "seed": calibrated.seed}
        topology = [add_topology(context, parameters, observed, a) for a in observed.addresses[:1]]
        inputs = topology or None
    names = list(map(str, tables[SUMMARY].frame))
    summary = [c for c in names if not is_uncertainty(c, names) or c in _REPORTED_BOUNDS]
    shared = {"scoring": scoring.dump(), "target": target}
    address = None
    if inputs is not None and network.addresses:
        stored = [] if calibrated.network else network.addresses[:1]
        common = shared | {"calibrated": asdict(calibrated), "summary": summary}
        rounds = _plan_rounds(
            context, calibration, calibrated, network, common, [*inputs, *stored], cost
        )
        searching = [
            each for round_, batches in rounds if round_.kind == "search" for each in batches
        ]
        address = context.graph.add(
            "calibration",
            shared | {"calibration": calibration.dump(), "searching": len(searching)},
            [*inputs, *searching, *rounds[-1][1]],
            seconds=0.2 + 2e-5 * calibration.samples,
            origin=context.origin(),
        )
    parts = calibration_schemas(calibration, scoring, keys, summary)
    context.gather(name, [PlannedPoint({}, address, parts)])
    typical = calibration.changes(calibration.landmarks()[0])
    of_network = [key for key in typical if calibrated.is_of_network(key)]
    return PlannedCalibration(address, typical, of_network, path, sha256)


def _one_network(context: Context, name: str, key: str, where: Any = None) -> PlannedNetwork:
    return _only(context.planned("networks", name, key), where, key)  # type: ignore[no-any-return]


def _only(points: list[Any], where: Mapping[str, Any] | None, key: str) -> Any:
    labels = labels_table(points)
    chosen = labels.matches(where or {}, "where")
    if chosen.sum() != 1:
        by = listing(labels.varying_keys())
        fix = "give it an entry of its own" if where is None else f"choose one by {by}, in where"
        raise InputError(f"needs one point, and there are {chosen.sum()}; {fix}", key)
    return points[int(chosen.to_numpy().argmax())]


def _calibrated(
    context: Context, entry: CalibrationEntry, calibration: Calibration
) -> tuple[CalibratedModel, PlannedNetwork, Mapping[str, Table]]:
    """With its network as the study has it, and the schemas of its tables."""
    calibrated = CalibratedModel(None, None, [], seed_of(context, entry))
    if entry.simulation:
        points = context.planned("simulations", entry.simulation, "simulation")
        point = _only(points, entry.where, "simulation")
        if {"after", "fitted"} & set(context.study.simulations[entry.simulation]):
            raise InputError("one with after or fitted cannot be calibrated", "simulation")
        network, tables = point.network, point.simulation.schemas([])
        unused = ("replicates", "first_replicate")
        calibrated.simulation = {
            k: v for k, v in point.simulation.dump().items() if k not in unused
        }
    else:
        network = _one_network(context, str(entry.network), "network", entry.where)
        tables = topology_schemas(list(MEASURES), pooled=False)
        tables = {part: tables[part] for part in (SUMMARY, "degrees")}
    varied = [*calibration.changes(calibration.landmarks()[0]), *calibration.check_with]
    if any(map(calibrated.is_of_network, varied)):
        task = context.graph.tasks[network.addresses[0]] if network.addresses else None
        if not task or task.inputs or "generator" not in task.parameters:
            problem = "only a generator without match or fitted has parameters to calibrate"
            raise InputError(problem, "parameters")
        # graph-tool would take a new process for each.
        calibrated.network = task.parameters | {"engine": "native", "graph_tool": None}
    return calibrated, network, tables


def _scoring_of_match(scoring: Scoring, tables: Mapping[str, Table]) -> Scoring:
    scoring = Scoring.parse({"column": "nodes"} | scoring.dump())
    by_degree = scoring.table != SUMMARY and set(scoring.column or []) <= set(
        tables["degrees"].frame
    )
    columns = [*["degree"] * by_degree, *(scoring.column or [])]
    return settle(scoring, pd.DataFrame(columns=columns), tables)


def _measures_for(scoring: Scoring) -> list[str]:
    wanted = set(scoring.column or [])
    return [
        name
        for name, measure in MEASURES.items()
        if name == "degrees" or wanted & {*measure.columns, *measure.by_degree}
    ]


@contextmanager
def _blaming_the_fit(calibration: Calibration, changes: Mapping[str, Any]) -> Iterator[None]:
    """The model's own entry was sound, so the mistake lies in what the calibration changes."""
    try:
        yield
    except InputError as error:
        key = ".".join(map(str, error.path))
        for name, prior in calibration.parameters.items():
            if key in [each.removeprefix("network.") for each in prior.key or [name]]:
                whole = "; add integer: true" * ("whole number" in error.problem)
                raise InputError(error.problem + whole, "parameters", name) from None
        place = "check_with" if set(changes) & set(calibration.check_with) else "parameters"
        raise InputError(str(error), place) from None


def _cost(
    calibration: Calibration,
    calibrated: CalibratedModel,
    network: PlannedNetwork,
    point: Any,
    more: Mapping[str, Any] | None = None,
) -> _Cost:
    """Of one trial. This also refuses values that the model cannot take."""
    changes = calibration.changes(point) | dict(more or {})
    nodes, links, generating, megabytes = network.nodes, network.links, 0.0, network.megabytes
    with _blaming_the_fit(calibration, changes):
        if calibrated.network:
            family = parse_family(calibrated.network["generator"], calibrated.options(changes))
            (nodes, links), (generating, megabytes) = family.size(), family.cost("native")
        if calibrated.simulation is None:
            each = generating + 1e-7 * links
            return _Cost(_SECONDS_PER_TRIAL + calibration.replicates * each, 0, 2 * megabytes)
        seconds, working, kept = calibrated.process(changes).cost(nodes, links)
    megabytes += working + kept * calibration.replicates
    return _Cost(_SECONDS_PER_TRIAL + calibration.replicates * seconds, generating, megabytes)


def _mean_cost(
    calibration: Calibration,
    calibrated: CalibratedModel,
    network: PlannedNetwork,
    more: Mapping[str, Any] | None = None,
) -> _Cost:
    """The mean time, since a few costly samples may outweigh the rest; and the most memory."""
    extremes, usual = (
        [_cost(calibration, calibrated, network, point, more) for point in points]
        for points in (calibration.landmarks(), calibration.scatter()[:_COSTED_POINTS])
    )
    return _Cost(
        fmean(cost.seconds for cost in usual),
        fmean(cost.network_seconds for cost in usual),
        max(cost.megabytes for cost in extremes + usual),
    )


def _distinct_networks(calibration: Calibration, calibrated: CalibratedModel) -> float:
    count = 1.0
    for name, prior in calibration.parameters.items():
        if any(map(calibrated.is_of_network, prior.key or [name])):
            count *= prior.between[1] - prior.between[0] + 1 if prior.integer else math.inf
    return count


def _plan_rounds(
    context: Context,
    calibration: Calibration,
    calibrated: CalibratedModel,
    network: PlannedNetwork,
    common: dict[str, Any],
    inputs: list[str],
    cost: _Cost,
) -> list[tuple[Round, list[str]]]:
    rounds: list[tuple[Round, list[str]]] = []
    for round_ in calibration.schedule():
        if round_.kind == "checks" and calibration.check_with:
            cost = _mean_cost(calibration, calibrated, network, calibration.check_with)
        networks = min(_distinct_networks(calibration, calibrated), round_.trials)
        each = cost.seconds + cost.network_seconds * networks / round_.trials
        # At least two, since any machine has two cores to keep busy.
        count = max(math.ceil(round_.trials * each / _SECONDS_PER_BATCH), 2)
        count = min(count, round_.trials, _MOST_BATCHES_PER_ROUND)
        edges = [round_.trials * at // count for at in range(count + 1)]
        batches = [
            context.graph.add(
                "trials",
                common
                | {"calibration": calibration.bearing_on(round_), "round": round_, "part": part},
                [*inputs, *(rounds[-1][1] if rounds else [])],
                seconds=0.1 + cost.network_seconds + each * (part[1] - part[0]),
                megabytes=cost.megabytes,
                process=process_kind(calibrated.simulation["model"])
                if calibrated.simulation
                else None,
                origin=context.origin(),
            )
            for part in pairwise(edges)
        ]
        rounds.append((round_, batches))
    return rounds
