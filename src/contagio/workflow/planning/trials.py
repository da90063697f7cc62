"""Planning a study's calibrations and sensitivity analyses."""

from functools import partial

from contagio.base.errors import InputError
from contagio.base.table import SUMMARY
from contagio.entries import calibration as calibrations
from contagio.entries import sensitivity
from contagio.entries.keys import refuse_unknown, split_entry
from contagio.entries.tables import only_point
from contagio.inference.calibration.rounds import Calibration
from contagio.inference.calibration.target import Scoring
from contagio.inference.sensitivity import Sensitivity
from contagio.io.tabular.sheet import SheetOptions
from contagio.models.fitted import FittedValues
from contagio.workflow.planning.context import Context, PlannedPoint
from contagio.workflow.planning.fitted import FitPoint, PlannedFit
from contagio.workflow.planning.inputs import fit_data
from contagio.workflow.planning.subjects import planned_subject
from contagio.workflow.planning.topology import add_topology


def plan_calibration(context: Context, name: str) -> PlannedFit:
    entry, rest = split_entry(calibrations.CalibrationEntry, context.study.fits[name])
    known = [key for kind in (Calibration, Scoring, SheetOptions) for key in kind.key_names()]
    refuse_unknown(rest, known, entry)
    calibration, scoring, rest = calibrations.split_calibration(rest)
    if rest and not isinstance(entry.data, str):
        raise InputError("is for reading a file of data; remove it", next(iter(rest)))
    subject, _ = planned_subject(context, entry, [*calibration.keys(), *calibration.check_with])
    text, path, sha256 = fit_data(context, entry.data)
    match = partial(_measured, context, str(entry.match), subject.seed)
    address, parts = calibrations.plan_calibration(
        context, calibration, scoring, subject, (text, SheetOptions.parse(rest)) if text else match
    )
    context.gather(name, [PlannedPoint({}, address, parts)])
    typical = calibration.changes(calibration.landmarks()[0])
    of_network = [key for key in typical if subject.is_of_network(key)]
    values = subject.passed_on(FittedValues(typical, {}))
    return PlannedFit([FitPoint({}, address, parts, values, of_network)], path, sha256)


def plan_sensitivity(context: Context, name: str) -> None:
    entry, rest = split_entry(sensitivity.SensitivityEntry, context.study.sensitivity[name])
    refuse_unknown(rest, Sensitivity.key_names(), entry)
    asked = Sensitivity.parse(rest)
    subject, runs = planned_subject(context, entry, asked.keys())
    if runs and not asked.replicates:
        asked = asked.model_copy(update={"replicates": max(runs, 2)})
    address = sensitivity.plan_sensitivity(context, asked, subject)
    context.gather(name, [PlannedPoint({}, address, {SUMMARY: asked.empty_table()})])


def _measured(context: Context, name: str, seed: int, measures: list[str]) -> str | None:
    network = only_point(context.planned("networks", name, "match"), None, "match")
    if not network.addresses:
        return None
    parameters = {"measures": measures, "seed": seed}
    return add_topology(context, parameters, network, network.addresses[0])
