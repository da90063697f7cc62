"""A projection takes from its fit the keys that it leaves out."""

from collections.abc import Iterable, Mapping
from typing import Any

from contagio.base.cautions import warn
from contagio.inference.projection.past import Past
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import FittedValues
from contagio.models.parameters import overlay

_LIST = "interventions"


def _without(keys: Any, path: list[str]) -> Any:
    first, *rest = path
    if isinstance(keys, list):
        return [_without(v, rest) if rest and str(at) == first else v for at, v in enumerate(keys)]
    if not isinstance(keys, Mapping):
        return keys
    return {
        k: _without(v, rest) if k == first else v for k, v in keys.items() if rest or k != first
    }


def with_keys_of_fit(
    keys: Mapping[str, Any],
    fit: FittedValues,
    start: Any,
    scenarios: Iterable[Mapping[str, Any] | None],
    swept: Iterable[str],
) -> dict[str, Any]:
    """`scenarios` are the changes that each makes."""
    observed, aliases = Past(fit, start).asked.observed, Epidemic.all_aliases()
    taken = {aliases.get(key, key) for key in keys if key != "parameters"} | {"until"}
    changes = [each or {} for each in scenarios]
    # Beside a scenario with a list of its own, one without a list reads as having none.
    if _LIST not in keys and any(each.get(_LIST) for each in changes):
        taken.add(_LIST)
        if fit.fitted_with.get(_LIST) and not all(_LIST in each for each in changes):
            warn(
                "The simulation lifts the fit's interventions in the scenarios that list none. To "
                "keep them there, list them. If this is meant, write `interventions: []`."
            )
    fitted = {k: v for k, v in fit.fitted_with.items() if aliases.get(k, k) not in taken}
    for name in swept:
        fitted = _without(_without(fitted, name.split(".")), ["parameters", name])
    if observed.start_date:
        fitted.setdefault("start_date", observed.start_date)
    own = {**fitted.get("parameters", {}), **(keys.get("parameters") or {})}
    return overlay(fitted, dict(keys)) | ({"parameters": own} if own else {})
