"""Sweeps and scenarios: from one entry to its points."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from contagio.base.errors import InputError, under
from contagio.base.options import NUMERIC, Number, Options, Positive
from contagio.models.fitted import changed
from contagio.models.parameters import parameter_path

MOST_POINTS = 100_000
_LIST = "interventions"


class Range(Options):
    """Evenly spaced values, with both ends."""

    start: Number = Field(alias="from")
    """The first."""
    to: Number
    """The last."""
    step: Positive | None = None
    """The spacing."""
    count: Annotated[int, Field(ge=2, le=MOST_POINTS), NUMERIC] | None = None
    """In its place: how many."""
    log: bool = False
    """With count: evenly spaced on a logarithmic scale."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_nesting(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and any(isinstance(v, list) for v in given.values()):
            raise InputError("to sweep inside a key, join the names by a dot, as in immune.count")
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("step", "count")
        if self.to <= self.start:
            raise InputError("should be greater than from", "to")
        if self.log and (self.step or self.start <= 0):
            raise InputError("needs count, and a from above 0", "log")
        if self.step and (self.to - self.start) / self.step >= MOST_POINTS:
            raise InputError(f"gives more than {MOST_POINTS:,} points, the limit", "step")
        return self

    def values(self) -> list[float]:
        if self.step:
            steps = math.floor((self.to - self.start) / self.step + 1e-9)
            values = self.start + self.step * np.arange(steps + 1)
        else:
            values = (np.geomspace if self.log else np.linspace)(
                self.start, self.to, self.count or 2
            )
        return [float(f"{value:.12g}") for value in values]


@dataclass(frozen=True)
class Point:
    labels: dict[str, Any]
    keys: dict[str, Any]
    sources: dict[str, tuple[str, ...]]
    """Where in the entry each changed key was written."""

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            for length in range(len(error.path), 0, -1):
                if source := self.sources.get(".".join(map(str, error.path[:length]))):
                    error.path = (*source, *error.path[length:])
                    break
            raise


class Varied(Options):
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)] | Range] = {}  # noqa: RUF012
    """Values to try for some keys, in all combinations: a list, or {from, to, step}. Dots reach
    inside a key, as in initial_infected.count or interventions.0.at."""
    scenarios: dict[str, dict[str, Any] | None] = {}  # noqa: RUF012
    """Named sets of changes to the entry's keys, told apart by the column `scenario`."""

    def points(self, keys: dict[str, Any], known: list[str]) -> list[Point]:
        """In an order that does not depend on how the study was written."""
        axes = {name: self._values(name) for name in sorted(self.sweep)}
        count = math.prod(map(len, axes.values())) * max(len(self.scenarios), 1)
        if count > MOST_POINTS:
            raise InputError(f"gives {count:,} points; the limit is {MOST_POINTS:,}", "sweep")
        points, lists = [], [each.get(_LIST) for each in (keys, *self.scenarios.values()) if each]
        for scenario, changes in sorted(self.scenarios.items()) or [("", None)]:
            start = Point({"scenario": scenario} if self.scenarios else {}, keys, {})
            # Removing a rate after its period was set would remove that period too.
            for name, value in sorted((changes or {}).items(), key=_comes_after_removals):
                start = _changed(start, name, value, known, ("scenarios", scenario, name))
            for name in axes:
                if is_set(start.keys, parameter_path(name, start.keys, known)):
                    raise InputError("is swept and also set; remove one of the two", "sweep", name)
            for values in itertools.product(*axes.values()):
                point = start
                for name, value in zip(axes, values, strict=True):
                    # A scenario without measures can be the baseline at each of their values.
                    if point.keys.get(_LIST) or not (name.startswith(f"{_LIST}.") and any(lists)):
                        point = _changed(point, name, value, known, ("sweep", name))
                labels = {name: _label(value) for name, value in zip(axes, values, strict=True)}
                points.append(Point(start.labels | labels, point.keys, point.sources))
        return points

    def _values(self, name: str) -> list[Any]:
        given = self.sweep[name]
        values = given.values() if isinstance(given, Range) else given
        # One kind of number for the whole axis: after 0.5, a 1 is a share and not a count.
        kind = float if any(type(v) is float and not v.is_integer() for v in values) else int
        values = [kind(v) if type(v) in (int, float) else v for v in values]
        labels = [_label(value) for value in values]
        if len(set(labels)) < len(labels):
            raise InputError("lists a value twice", "sweep", name)
        return sorted(values, key=lambda v: (isinstance(_label(v), str), _label(v)))


def _comes_after_removals(change: tuple[str, Any]) -> bool:
    return change[1] is not None or "." in change[0]


def _label(value: Any) -> Any:
    if isinstance(value, int | float | str):
        return value
    if isinstance(value, date):
        return str(value)
    return "none" if value is None else json.dumps(value, sort_keys=True).replace('"', "")


def is_set(data: Any, path: list[str]) -> bool:
    for key in path:
        if isinstance(data, list):
            data = dict(zip(map(str, range(len(data))), data, strict=True))
        if not isinstance(data, Mapping) or key not in data:
            return False
        data = data[key]
    return True


def _changed(
    point: Point, name: str, value: Any, known: list[str], source: tuple[str, ...]
) -> Point:
    path = parameter_path(name, point.keys, known)
    with under(*source[:-1]):
        keys = changed(point.keys, {name: value}, known)
    # A scenario may give a rate another form; a sweep that does so contradicts the entry.
    keys = keys if source[0] == "scenarios" else point.keys | keys
    keys = {key: each for key, each in keys.items() if each is not None}
    return Point(point.labels, keys, point.sources | {".".join(path): source})


def join_labels(inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Where a name clashes, the inherited label gets `earlier_` in front."""
    while clashes := set(inherited) & set(own):
        inherited = {
            f"earlier_{k}" if k.replace("earlier_", "") in clashes else k: v
            for k, v in inherited.items()
        }
    return inherited | own
