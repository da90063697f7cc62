"""Planning an entry that takes its values from a fit."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from contagio.base.errors import InputError, under
from contagio.entries.simulation import FromFit
from contagio.entries.subjects.generator import OF_NETWORK
from contagio.entries.tables import only_point
from contagio.entries.variation import Point
from contagio.models.fitted import FittedValues, changed, check_positions, not_varied, set_by_point
from contagio.workflow.planning.context import Context, PlannedPoint


@dataclass(frozen=True)
class FitPoint(PlannedPoint):
    typical: FittedValues
    """Values that stand in for the best until those are known."""
    of_network: list[str]


@dataclass(frozen=True)
class PlannedFit:
    points: list[FitPoint]
    path: Path | None
    sha256: str | None


class Fitted(NamedTuple):
    """What a task needs, to take the best values when it runs."""

    parameters: dict[str, Any]
    inputs: dict[str, str]
    absent: bool = False
    """The fit lacks its data."""
    draws: int | None = None
    typical: FittedValues | None = None
    start: float | str | None = None


def chosen_fit(context: Context, given: str | FromFit) -> tuple[FromFit, FitPoint]:
    fit = FromFit.parse({"from": given}) if isinstance(given, str) else given
    points = context.planned("fits", fit.fit, "fitted").points
    with under("fitted"):
        planned: FitPoint = only_point(points, fit.where, "from")
    if fit.start is not None and not planned.address:
        # Absent counts have no dates to look it up in.
        fit = fit.model_copy(update={"start": 0})
    return fit, planned


def with_typical_values(
    context: Context, given: str | FromFit | None, point: Point, known: list[str], *, network: bool
) -> tuple[Point, Fitted]:
    """What the point's sweep or scenario sets stays as it is."""
    if given is None:
        return point, Fitted({}, {})
    fit, planned = chosen_fit(context, given)
    names = {
        name.removeprefix(OF_NETWORK): name
        for name in planned.typical.best
        if (name in planned.of_network) == network
    }
    if not names:
        kind = "network" if network else "simulation"
        raise InputError(f"{fit.fit} fits no parameter of a {kind}; remove it", "fitted")
    names = not_varied(names, set_by_point(point.keys, point.sources))
    check_positions(planned.typical, point.keys, names)
    with under("fitted"):
        keys = changed(
            point.keys, {k: planned.typical.best[name] for k, name in names.items()}, known
        )
    fitted = Fitted({}, {}, not planned.address, fit.draws, planned.typical, fit.start)
    # A simulation needs its fit even if it takes no value, for the unit of its rates.
    if planned.address and (names or not network):
        start = {} if fit.start is None else {"start": fit.start}
        fitted = fitted._replace(
            parameters={"fitted": names} | start, inputs={"fit": planned.address}
        )
    return replace(point, keys=keys), fitted
