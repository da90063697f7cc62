"""Planning to try a subject at many points: what a trial costs, and which values it refuses."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from statistics import fmean
from typing import Any

from contagio.base.errors import InputError
from contagio.entries.subjects.generator import OF_NETWORK
from contagio.entries.subjects.scenario_keys import without_side
from contagio.entries.subjects.subject import Cost, Subject
from contagio.inference.calibration.space import Space

_COSTED_POINTS = 40
# Parsing a trial's keys, and making and scoring its tables.
_SECONDS_PER_TRIAL = 0.01


@contextmanager
def blaming_the_parameters(space: Space, more: Mapping[str, Any] | None = None) -> Iterator[None]:
    """The model's own entry was sound, so the mistake lies in what the trials change."""
    try:
        yield
    except InputError as error:
        key = ".".join(map(str, error.path))
        for name, prior in space.parameters.items():
            own = prior.key or [name]
            if key in [*own, *(without_side(each).removeprefix(OF_NETWORK) for each in own)]:
                whole = "; add integer: true" if "whole number" in error.problem else ""
                raise InputError(error.problem + whole, "parameters", name) from None
        if more:
            raise InputError(error.problem, "check_with", *error.path) from None
        raise InputError(str(error), "parameters") from None


def mean_cost(
    space: Space,
    replicates: int,
    subject: Subject,
    more: Mapping[str, Any] | None = None,
) -> Cost:
    """The mean time, since a few costly samples may outweigh the rest; and the most memory."""
    with blaming_the_parameters(space, more):
        extremes, usual = (
            [subject.cost(space.changes(point) | dict(more or {}), replicates) for point in points]
            for points in (space.landmarks(), space.scatter()[:_COSTED_POINTS])
        )
    return Cost(
        _SECONDS_PER_TRIAL + fmean(cost.seconds for cost in usual),
        fmean(cost.network_seconds for cost in usual),
        max(cost.megabytes for cost in extremes + usual),
    )


def refuse_needless_replicates(subject: Subject, replicates: int | None) -> None:
    if not subject.is_random and (replicates or 1) > 1:
        raise InputError("a closure gives the same result every time; remove it", "replicates")
