"""The keys by which an analysis names what it tries, and the choice of a point."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import model_validator

from contagio.base.options import Conditions, Options, Whole
from contagio.entries.tables import labels_table, only_point


class Tried(Options):
    simulation: str | None = None
    """The simulation to try, with its network, its baseline, and any that it comes after."""
    mean_field: str | None = None
    """In its place: a closure."""
    network: str | None = None
    """In its place: a generated network."""
    where: Conditions = {}  # noqa: RUF012
    """Which of its points, if it has several."""
    seed: Whole | None = None
    """Default: the study's."""

    @model_validator(mode="after")
    def _check_subject(self) -> Self:
        self.one_of("simulation", "mean_field", "network")
        return self


def point_and_baseline(
    points: Sequence[Any], where: Mapping[str, Any], baseline: Mapping[str, Any] | None, key: str
) -> tuple[Any, Any]:
    """The second is None if there is none. Of a point and its baseline, `where` need not choose."""
    if not baseline:
        return only_point(points, where, key), None
    marks = labels_table([point.labels for point in points]).matches(baseline).tolist()
    others = [point for point, mark in zip(points, marks, strict=True) if not mark]
    chosen = others[0] if len(others) == 1 and not where else only_point(points, where, key)

    def alike(point: Any) -> dict[str, Any]:
        return {name: value for name, value in point.labels.items() if name not in baseline}

    baselines = (point for point, mark in zip(points, marks, strict=True) if mark)
    return chosen, next((point for point in baselines if alike(point) == alike(chosen)), None)
