"""The values that a fit found, in place of a simulation's or a network's own."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import Field

from contagio.base.cautions import warn
from contagio.base.errors import InputError, listing, under, unknown
from contagio.base.options import NUMERIC, with_value
from contagio.models.calendar import NOT_IN_DAYS
from contagio.models.definition import COMPARTMENT_MODELS
from contagio.models.interventions import ACTIONS
from contagio.models.parameters import overlay, parameter_path
from contagio.models.resolution import STANDARD, STANDARD_KEYS, forms_of

DRAW, RATE = "draw", "transmission_rate"
DRAWS_OF_PROJECTION = 200
DrawCount = Annotated[int, Field(ge=2, le=10_000), NUMERIC]
# What a fit's estimates rest on. Its start and its interventions are a simulation's to change.
_ASSUMED = (
    *STANDARD_KEYS,
    *("parameters", "turnover_rate", "turnover_probability", "seasonality", "immune", "vectors"),
    *("susceptibility", "infectiousness", "weighted"),
)

T = TypeVar("T")


class FittedValues(NamedTuple):
    best: dict[str, float]
    """By key. It is empty if the fit failed."""
    draws: dict[str, list[float]]
    """In random order."""
    fitted_with: Mapping[str, Any] = {}
    """The keys of the model that was fitted."""
    of_closure: tuple[str, ...] = ()
    """Fitted parameters that only the closure has."""
    well_mixed: bool = False
    """Whether its rates of contact are those of a node, β, and not those of one link."""
    attack_rate: float = 0
    """For a fit to counts: the share that it takes to have been infected by the last of them."""
    walk: Mapping[str, Any] = {}
    """Of a random walk: its interval `every`, and its logarithms, the `best` and the `draws`."""
    past: Mapping[str, Any] = {}
    """Of a fit to counts: what a projection needs to go on from them."""

    def walk_at(self, draw: int | None) -> list[dict[str, float]]:
        """As interventions. The last value holds for good."""
        if not self.walk:
            return []
        every, drawn = self.walk["every"], self.walk["draws"]
        logs = self.walk["best"] if draw is None else drawn[draw % len(drawn)]
        return [
            {"at": at * every, "scale_transmission": math.exp(value)}
            | ({"until": (at + 1) * every} if at + 1 < len(logs) else {})
            for at, value in enumerate(logs)
        ][1:]

    def at(self, draw: int | None) -> dict[str, float]:
        """One draw, or else the best values."""
        if not self.best:
            raise InputError(
                "that fit failed, so it has no values to give; run it alone to see why", "fitted"
            )
        if draw is None:
            return dict(self.best)
        return {key: each[draw % len(each)] for key, each in self.draws.items()}


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each plain value inside nested keys, after its dotted name."""
    if not isinstance(value, Mapping | list):
        yield path, value
        return
    for name, inner in value.items() if isinstance(value, Mapping) else enumerate(value):
        yield from leaves(inner, f"{path}.{name}" if path else str(name))


def set_by_point(keys: Mapping[str, Any], varied: Collection[str]) -> list[str]:
    """What a sweep or a scenario sets. With all of `parameters`, that is each one in it."""
    return [*varied, *((keys.get("parameters") or ()) if "parameters" in varied else ())]


def not_varied(values: Mapping[str, T], varied: Iterable[str]) -> dict[str, T]:
    """Without what lies inside these keys, or is another form of one of their rates."""
    names = {path.removeprefix("parameters.") for path in varied}
    for first in {name.split(".")[0] for name in names}:
        names |= forms_of(first) - {first}
    paths = tuple(f"{name}." for name in names)
    return {
        key: value
        for key, value in values.items()
        if not f"{key.removeprefix('parameters.')}.".startswith(paths)
    }


def _structure(model: Any) -> Any:
    is_named = isinstance(model, str) and model in COMPARTMENT_MODELS
    return COMPARTMENT_MODELS[model].dump() if is_named else model


def _is_same(one: Any, other: Any) -> bool:
    are_numbers = isinstance(one, int | float) and isinstance(other, int | float)
    return math.isclose(one, other, rel_tol=1e-6) if are_numbers else bool(one == other)


def _in_every_form(keys: Mapping[str, Any]) -> dict[str, Any]:
    """An exponential period says the same as a rate."""
    found = dict(keys)
    for rate, (_, period) in STANDARD.items():
        value, given = keys.get(rate), keys.get(period)
        if isinstance(value, int | float) and value and period.endswith("_period"):
            found[period] = {"distribution": "exponential", "mean": 1 / value}
        elif isinstance(given, Mapping) and given.get("distribution") == "exponential":
            mean = given.get("mean")
            found[rate] = 1 / mean if isinstance(mean, int | float) and mean else None
    return found


def warn_of_other_keys(fit: FittedValues, keys: Mapping[str, Any], varied: Iterable[str]) -> None:
    """Fitted values hold only beside the keys that they were fitted with.

    `keys` are the parsed simulation's, and `varied` those that its sweep or scenario sets.
    """
    if keys.get("start_date") and fit.past.get("not_in_days"):
        raise InputError(NOT_IN_DAYS, "start_date")
    if fit.of_closure:
        warn(
            f"The simulation takes only a part of its fit. It has no use for "
            f"{listing(f'`{name}`' for name in fit.of_closure)}, which the fit's closure alone "
            "has. Fit a closure without parameters of its own, such as `edge_based`."
        )
    varied, model = list(varied), fit.fitted_with.get("model")
    if model and "model" not in varied and _structure(model) != _structure(keys.get("model")):
        warn(
            "The simulation may not follow its fit, because its model is not that of the fit. "
            "Give both the same `model`."
        )
    if (zero := fit.past.get("start_date")) and keys.get("start_date") not in (zero, None):
        warn(
            f"The simulation may not follow its fit, whose time 0 is {zero}. With another "
            "`start_date`, the outbreak begins that much earlier or later than the fitted one, and "
            f"meets dated interventions at another stage. Set `start_date` to {zero}."
        )
    assumed = {
        key: value
        for key, value in fit.fitted_with.items()
        if key in _ASSUMED or (key.endswith(("_rate", "_period")) and key != "import_rate")
    }
    own = dict(leaves(_in_every_form(keys)))
    for name, value in not_varied(dict(leaves(assumed)), [*fit.best, *varied]).items():
        if not _is_same(own.get(name), value):
            warn(
                f"The simulation may not follow its fit, because its {name} is not that of the "
                f"fit. Set `{name}` to {value}, or change it in a scenario if that is meant."
            )


def check_positions(fit: FittedValues, keys: Mapping[str, Any], names: Iterable[str]) -> None:
    """A fit names an intervention by its position, which must hold the same in a simulation."""
    for name in names:
        first, position, *_ = (*name.split("."), "")
        if first != "interventions" or not position.isdecimal():
            continue
        own, fitted = keys.get(first), fit.fitted_with.get(first) or ()
        if not isinstance(own, list) or int(position) >= len(own):
            raise InputError(
                f"the fit estimates {name}, so list its interventions here too, in its order. "
                "For a scenario without them, write interventions: []",
                first,
            )
        one, other = (
            [action for action in ACTIONS if isinstance(each, Mapping) and action in each]
            for each in (own[int(position)], *(fitted[int(position) :] or [{}])[:1])
        )
        if one and other and not set(one) & set(other):
            raise InputError(
                f"has {one[0]}, but the fit's estimate of {name} is for one with {other[0]}. "
                "List the fit's interventions first, in its order",
                *(first, int(position)),
            )


def warn_of_restated(
    fit: FittedValues, keys: Mapping[str, Any], shared: Mapping[str, Any], varied: Collection[str]
) -> None:
    """A scenario that writes a whole list anew loses the fitted values in it.

    `keys` are the scenario's, and `shared` those that stand outside the scenarios.
    """
    own, outside = dict(leaves(keys)), dict(leaves(shared))
    for name in fit.best:
        is_inside = any(name.startswith(f"{path}.") for path in varied)
        if is_inside and name in own and outside.get(name, own[name]) == own[name]:
            warn(
                f"The simulation may not follow its fit. A scenario writes out "
                f"`{name.partition('.')[0]}` anew, so it takes {own[name]} for `{name}`, and not "
                "the fitted value. Write the whole list outside the scenarios, and change it in "
                "them by dotted keys, such as `interventions.1.at`."
            )


def changed(
    keys: Mapping[str, Any], changes: Mapping[str, Any], known: list[str], called: str = "key"
) -> dict[str, Any]:
    """The names of `changes` may be dotted, or parameters of one's own model.

    A rate, its probability and its period oust each other. `called` is an error's word for a name.
    """
    for name, value in changes.items():
        first, *rest = parameter_path(name, keys, known)
        if first not in known:
            raise unknown(called, name, known, name)
        with under(name):
            keys = overlay(keys, {first: with_value(keys.get(first), rest, value)})
    return dict(keys)
