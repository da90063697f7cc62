"""One epidemic that is the fit's up to the start, and the projection's from then on."""

import math
from collections.abc import Sequence
from typing import Any

from contagio.base.errors import InputError, under
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import leaves
from contagio.models.interventions import Intervention
from contagio.models.resolution import STANDARD_KEYS, forms_of

_FREE = ("until", "start_date", "interventions")
_SETTABLE = (*STANDARD_KEYS, "parameters", "import_rate")
_CHANGED = "changed"


def _end(each: Intervention) -> float:
    """The time from which it does nothing more, if that is known."""
    if not isinstance(each.delay, int | float):
        return math.inf
    if each.when or each.is_by_node:
        return each.last_time
    return min(each.at + each.period, each.last_time) + each.delay


def _can_stand_for(new: Intervention, old: Intervention, start: float) -> bool:
    """Whether the two are alike up to the start."""
    if new.actions == old.actions and min(new.at, old.at) >= start:
        return True
    ends: Any = {"until": old.until, "name": old.name}
    if not old.when and old.pulse == new.pulse == math.inf:
        ends["duration"] = old.duration
    has_conditions = isinstance(new.until, dict) or isinstance(old.until, dict)
    is_same = new.model_copy(update=ends).dump() == old.dump()
    return is_same and not has_conditions and min(_end(new), _end(old)) >= start


def _from_start(new: Intervention, fitted: Sequence[Intervention], start: float) -> Intervention:
    """An intervention that the fit did not have in this form."""
    if new.at >= start:
        return new
    is_revised = any(old.at == new.at and old.actions[0] in new.actions for old in fitted)
    if (new.at and not (is_revised and new.period)) or (new.period and _end(new) <= start):
        raise InputError(
            f"differs from the fit before the projection's start, at {start:g}. To ask what it "
            "would have changed then, set an earlier start under fitted"
        )
    at = start
    if new.every and not new.when:
        at = new.at + new.every * math.ceil((start - new.at) / new.every - 1e-9)
    is_timed = is_revised and new.duration and not new.when and new.pulse == math.inf
    update = {"duration": new.at + new.period - at} if is_timed else {}
    return new.model_copy(update={"at": at} | update)


def _interventions(
    fitted: Sequence[Intervention], own: Sequence[Intervention], start: float
) -> tuple[list[Intervention], list[int]]:
    """The fit's keep their positions, which name their draws. Also gives those that are lifted."""
    joined, free, left = list(fitted), list(range(len(fitted))), dict(enumerate(own))
    for is_exact in (True, False):
        for position, new in list(left.items()):
            for at in free:
                if (
                    new.dump() == fitted[at].dump()
                    if is_exact
                    else _can_stand_for(new, fitted[at], start)
                ):
                    joined[at] = left.pop(position)
                    free.remove(at)
                    break
    for position, new in left.items():
        with under("interventions", position):
            joined.append(_from_start(new, [fitted[at] for at in free], start))
    names = {each.name for each in own}
    for at in free:
        if fitted[at].name and fitted[at].name in names:
            joined[at] = fitted[at].model_copy(update={"name": f"{fitted[at].name}_before"[-40:]})
    return joined, free


def _new_values(fitted: dict[str, Any], own: dict[str, Any]) -> dict[str, float]:
    """The parameters that differ, as `set` names them."""
    before, after, values = dict(leaves(fitted)), dict(leaves(own)), {}
    for name in {**before, **after}:
        key, value = name.partition(".")[0], after.get(name)
        if before.get(name) == value:
            continue
        is_replaced = value is None and key in _SETTABLE and bool(forms_of(key) & set(own))
        if key in _SETTABLE and isinstance(value, int | float) and "_period" not in key:
            values[name.removeprefix("parameters.")] = value
        elif not is_replaced:
            raise InputError(
                f"is not that of the fit, and {name} cannot change as a run goes on. Leave it "
                "out, or fit again with it",
                key,
            )
    return values


def continued(fitted: Epidemic, own: Epidemic, start: float) -> tuple[dict[str, Any], list[int]]:
    """Its keys, and the positions of the interventions that end at the start."""
    if own.until is not None and own.until <= start:
        problem = f"should be later than the start, at {start:g}, since time runs on from the fit"
        raise InputError(problem, "until")
    fixed = [key for key in Epidemic.key_names() if key not in _FREE]
    before, after = ({k: v for k, v in each.dump().items() if k in fixed} for each in (fitted, own))
    interventions, lifted = _interventions(fitted.interventions, own.interventions, start)
    if values := _new_values(before, after):
        interventions.append(Intervention.parse({"at": start, "set": values, "name": _CHANGED}))
    keys = {key: value for key, value in own.dump().items() if key not in fixed}
    return keys | before | {"interventions": interventions}, lifted
