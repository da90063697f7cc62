"""One epidemic that is the fit's up to the start, and the projection's from then on."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from contagio.base.errors import InputError, under
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import leaves
from contagio.models.interventions import Intervention
from contagio.models.resolution import STANDARD_KEYS, forms_of

_FREE = ("until", "start_date", "interventions")
_SETTABLE = (*STANDARD_KEYS, "parameters", "import_rate")
_AMOUNTS = dict.fromkeys(["count", "fraction"])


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


def _from_start(new: Intervention, start: float) -> Intervention:
    at = max(new.at, start)
    if new.every and not new.when:
        at = new.at + new.every * math.ceil((at - new.at) / new.every - 1e-9)
    return new.model_copy(update={"at": at})


def _require_later(is_later: bool, start: float) -> None:
    if not is_later:
        raise InputError(
            f"differs from the fit before the projection's start, at {start:g}. To ask what it "
            "would have changed then, set an earlier start under fitted"
        )


def _revised(new: Intervention, old: Intervention, start: float) -> Intervention:
    """What takes over at the start from one that is under way."""
    _require_later(min(_end(new), _end(old)) > start and new.every == old.every, start)
    for each in (old, new):
        listed = [key for key, selector in each.selectors().items() if selector.is_listed]
        timed = ["duration"] * (each.pulse < math.inf) + each.given("delay") * (not each.is_by_node)
        if keys := [*each.conditions(), *each.given("once"), *listed, *timed]:
            raise InputError(
                f"is under way at the start, and with this {keys[0]} it cannot change from then "
                f"on. Remove it, and add one with at: {start:g}"
            )
    pools = [
        (each.vaccinate.model_copy(update=_AMOUNTS).dump(), each.reach)
        for each in (old, new)
        if each.vaccinate
    ]
    if pools and (len(pools) < 2 or pools[0] != pools[1]):
        problem = "is a roll-out under way, which can change its pace and its vaccine, not whom"
        raise InputError(f"{problem} it is for. Remove it, and add one with at: {start:g}")
    later = _from_start(new, start)
    ends = (
        {"duration": new.at + new.period - later.at}
        if new.duration and later.at < _end(new)
        else {}
    )
    return later.model_copy(update=ends | {"name": None})


class Schedule(NamedTuple):
    """The fit's interventions keep their positions, which name their draws."""

    shown: list[Intervention]
    """As the tables have them."""
    running: list[Intervention]
    """The same as they were before the start, and then those that take over from some."""
    lifted: list[int]
    successors: dict[int, int]
    """Of some of the lifted."""


def _schedule(
    fitted: Sequence[Intervention], own: Sequence[Intervention], start: float
) -> Schedule:
    running, free, left = list(fitted), list(range(len(fitted))), dict(enumerate(own))

    def pairs(belong: Callable[[Intervention, Intervention], object]) -> Iterator[tuple[int, int]]:
        for position in list(left):
            for at in [at for at in free if belong(left[position], fitted[at])][:1]:
                free.remove(at)
                yield position, at
                del left[position]

    for belong in (lambda new, old: new.dump() == old.dump(), partial(_can_stand_for, start=start)):
        for position, at in pairs(belong):
            running[at] = own[position]
    revised = list(
        pairs(lambda new, old: new.at == old.at < start and new.actions[0] in old.actions)
    )
    names = {each.name for each in own} - {None}
    for at in free:
        if fitted[at].name in names:
            running[at] = fitted[at].model_copy(update={"name": f"{fitted[at].name}_before"[-40:]})
    for position, new in left.items():
        with under("interventions", position):
            _require_later(not 0 < new.at < start and (not new.period or _end(new) > start), start)
            running.append(_from_start(new, start))
    shown, successors = list(running), {}
    for position, at in revised:
        with under("interventions", position):
            shown[at], successors[at] = own[position], len(running)
            running.append(_revised(own[position], fitted[at], start))
    return Schedule(shown, running, [*free, *successors], successors)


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


def continued(fitted: Epidemic, own: Epidemic, start: float) -> tuple[dict[str, Any], Schedule]:
    """The keys of the whole run, and its interventions."""
    if own.until is not None and own.until <= start:
        problem = f"should be later than the start, at {start:g}, since time runs on from the fit"
        raise InputError(problem, "until")
    free = [*_FREE]
    if min(each.imports_until or math.inf for each in (fitted, own)) >= start:
        free.append("imports_until")
    fixed = [key for key in Epidemic.key_names() if key not in free]
    before, after = (
        {k: v for k, v in each.dump().items() if k in fixed} | {"import_rate": each.import_rate}
        for each in (fitted, own)
    )
    schedule = _schedule(fitted.interventions, own.interventions, start)
    if values := _new_values(before, after):
        schedule.running.append(Intervention.parse({"at": start, "set": values}))
    keys = {key: value for key, value in own.dump().items() if key not in fixed}
    return keys | before | {"interventions": schedule.running}, schedule
