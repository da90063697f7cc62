"""To which of a scenario and its baseline a varied key belongs."""

import re
from collections.abc import Sequence
from typing import Any

from contagio.base.errors import InputError
from contagio.base.options import plain
from contagio.entries.subjects.subject import Changes
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import leaves
from contagio.models.resolution import forms_of

SIDES = ("scenario", "baseline")
# A point's plain values, by their dotted names.
Written = dict[str, Any]


def as_written(keys: Changes) -> Written:
    """The keys of an earlier simulation stand under `after`, and a generator's under `network`."""
    return {
        name: value if isinstance(value, int | float) else str(value)
        for name, value in leaves(plain(keys))
    }


def without_side(key: str) -> str:
    return re.sub(rf"^({'|'.join(SIDES)})\.", "", key)


def _path(name: str) -> list[str]:
    """Its first part says whose key it is. All forms and aliases of a rate have one path."""
    found = re.fullmatch(r"((?:after\.|network\.)*)(?:parameters\.)?(.*)", name)
    assert found
    first, *rest = found[2].split(".")
    return [found[1] + min(forms_of(Epidemic.all_aliases().get(first, first))), *rest]


def _under(written: Written, path: list[str]) -> Written:
    return {name: value for name, value in written.items() if _path(name)[: len(path)] == path}


def _items(written: Written, path: list[str]) -> dict[str, Written]:
    """Those of the list at this path, by position."""
    items: dict[str, Written] = {}
    for name, value in _under(written, path).items():
        if inside := _path(name)[len(path) :]:
            items.setdefault(inside[0], {})[".".join(inside[1:])] = value
    return items


def _names_two_items(path: list[str], written: Sequence[Written], *, in_both: bool) -> bool:
    """Whether a position in a list, such as that of an intervention, differs in its meaning."""
    for depth, position in enumerate(path):
        if not position.isdecimal():
            continue
        one, other = (_items(each, path[:depth]) for each in written)
        first, second = one.get(position, {}), other.get(position, {})
        is_moved = first != second and (first in other.values() or second in one.values())
        kinds = [{name.partition(".")[0] for name in item} for item in (first, second)]
        if is_moved or (in_both and not (kinds[0] <= kinds[1] or kinds[1] <= kinds[0])):
            return True
    return False


def _sides_of(name: str, written: Sequence[Written]) -> list[str]:
    """Those that have the key, or else most of what it lies in. If neither has any, both."""
    path, sides = _path(name), list(SIDES)
    for depth in range(len(path), 0, -1):
        if having := [
            s for s, own in zip(SIDES, written, strict=True) if _under(own, path[:depth])
        ]:
            sides = having
            break
    one, other = (_under(each, path) for each in written)
    if _names_two_items(path, written, in_both=len(sides) == 2):
        problem = "lies at a position that does not hold the same in the scenario and its baseline"
    elif one and other and one != other:
        problem = "has one value in the scenario, and another in its baseline"
    else:
        return sides
    raise InputError(f"{problem}; say which to vary, as scenario.{name} or baseline.{name}", name)


def shared_out(changes: Changes, written: Sequence[Written]) -> list[dict[str, Any]]:
    """The changes to the scenario, and those to its baseline."""
    shares: dict[str, dict[str, Any]] = {side: {} for side in SIDES}
    for name, value in changes.items():
        key = without_side(name)
        for side in _sides_of(name, written) if key == name else [name.partition(".")[0]]:
            if key in shares[side]:
                raise InputError(f"sets {key} of the {side}, and so does another; remove one", name)
            shares[side][key] = value
    return list(shares.values())
