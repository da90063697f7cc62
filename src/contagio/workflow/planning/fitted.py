"""Planning an entry that takes its values from a calibration."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from contagio.base.errors import InputError, under
from contagio.workflow.planning.context import Context
from contagio.workflow.steps.calibrated_model import OF_NETWORK
from contagio.workflow.steps.fitted import changed
from contagio.workflow.study.variation import Point


@dataclass(frozen=True)
class PlannedCalibration:
    address: str | None
    typical: dict[str, float]
    """A value for each calibrated key, which stands in for the best until that is known."""
    of_network: list[str]
    path: Path | None
    sha256: str | None


class Fitted(NamedTuple):
    """What a task needs, to take the best values when it runs."""

    parameters: dict[str, Any]
    inputs: list[str]
    absent: bool = False
    """The calibration lacks its data."""


def with_typical_values(
    context: Context, fit: str | None, point: Point, known: list[str], *, network: bool
) -> tuple[Point, Fitted]:
    """What the point's sweep or scenario sets stays as it is."""
    if fit is None:
        return point, Fitted({}, [])
    planned = context.planned("fits", fit, "fitted")
    if not isinstance(planned, PlannedCalibration):
        raise InputError("should name a fit by latin_hypercube or abc", "fitted")
    names = {
        name.removeprefix(OF_NETWORK): name
        for name in planned.typical
        if (name in planned.of_network) == network
    }
    if not names:
        kind = "network" if network else "simulation"
        raise InputError(f"{fit} calibrates no parameter of a {kind}; remove it", "fitted")
    varied = [f"{path.removeprefix('parameters.')}." for path in point.sources]
    names = {key: name for key, name in names.items() if not f"{key}.".startswith(tuple(varied))}
    with under("fitted"):
        keys = changed(point.keys, {k: planned.typical[name] for k, name in names.items()}, known)
    if not planned.address:
        return replace(point, keys=keys), Fitted({}, [], absent=True)
    return replace(point, keys=keys), Fitted({"fitted": names}, [planned.address] * bool(names))
