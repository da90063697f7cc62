"""How infectiousness varies with the time since infection."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, Discriminator, Field, Tag

from contagio.base.distributions import Distribution
from contagio.base.errors import InputError
from contagio.base.options import NonNegative


def _form(given: Any) -> str:
    if isinstance(given, Distribution) or (
        isinstance(given, Mapping) and {"distribution", "mean"} & set(given)
    ):
        return "density"
    return "by time" if isinstance(given, Mapping) else "by day"


def steps_of(profile: list[float] | dict[float, float]) -> tuple[list[float], list[float]]:
    """The times from which each factor holds, and the factors."""
    by_time: dict[Any, float] = (
        dict(enumerate([*profile, 0.0])) if isinstance(profile, list) else profile
    )
    times = sorted(by_time)
    return list(map(float, times)), [by_time[time] for time in times]


def _check(profile: Any) -> Any:
    if isinstance(profile, Distribution):
        scaled = profile.scaled()
        if scaled.kind == "fixed" or (scaled.kind != "lognormal" and scaled.shape < 1):
            raise InputError("has no highest value; use a shape of 1 or more, or give a list")
        return profile
    times, factors = steps_of(profile)
    if times[0]:
        raise InputError("should start at time 0")
    if not any(factors):
        raise InputError("is zero throughout")
    return profile


Profile = Annotated[
    Annotated[Distribution, Tag("density")]
    | Annotated[list[NonNegative], Field(min_length=1), Tag("by day")]
    | Annotated[dict[NonNegative, NonNegative], Field(min_length=1), Tag("by time")],
    Discriminator(_form),
    AfterValidator(_check),
]
