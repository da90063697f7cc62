"""`r0` as a parameter that takes the place of the transmission rate."""

from collections.abc import Iterable, Mapping
from typing import Any

from contagio.base.errors import InputError, look_up
from contagio.models.definition import COMPARTMENT_MODELS
from contagio.models.fitted import RATE
from contagio.models.resolution import forms_of
from contagio.theory.closures import CLOSURES

R0 = "r0"


def has_own_r0(closure: str | None, keys: Mapping[str, Any]) -> bool:
    """A closure or a model may have a parameter of that name itself."""
    model = keys.get("model")
    model = COMPARTMENT_MODELS.get(model) if isinstance(model, str) else model
    own = look_up("closure", closure, CLOSURES).key_names() if closure else []
    return R0 in own or f"'{R0}'" in repr(model)


def check_r0(keys: Mapping[str, Any], varied: Iterable[str]) -> None:
    if others := [name for name in varied if name.split(".")[0] in forms_of(RATE)]:
        raise InputError(f"takes the place of {others[0]}; keep one of the two", R0)
    if isinstance(keys.get(RATE), Mapping):
        raise InputError(f"needs one {RATE}, not several", R0)
    if isinstance(keys.get("model"), Mapping) and RATE not in str(keys["model"]):
        raise InputError(f"needs a model with the parameter {RATE}", R0)
