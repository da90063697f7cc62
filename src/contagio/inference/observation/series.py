"""All the series that a fit sees, on one axis of time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.cautions import warn
from contagio.base.errors import InputError, under, unknown
from contagio.inference.counts import Counts
from contagio.inference.observation.keys import OBSERVATIONS, Counting, Inference
from contagio.io.tabular.periods import DAY
from contagio.models.calendar import dates_at, moment
from contagio.models.compartments import CompartmentModel
from contagio.models.signals import Signal

OBSERVATION = "observation"


@dataclass(frozen=True)
class Series:
    name: str | None
    """None for the only one of a fit without `observations`."""
    keys: Counting
    """Those that say how it arises, without those for reading it."""
    compartments: list[str]
    fitted: dict[str, str]
    """For each of its keys that is fitted, the name of the parameter."""
    counts: Counts

    @property
    def path(self) -> tuple[str, ...]:
        return (OBSERVATIONS, self.name) if self.name else ()

    @property
    def label(self) -> str:
        return self.name or str(self.keys.observed)

    def named(self, key: str) -> str:
        """What the tables call one of its parameters."""
        return ".".join((*self.path, key))

    def signal(self, model: CompartmentModel) -> Signal:
        entering, chosen = self.counts.since is not None, set[int]()
        for name in self.compartments:
            if name not in (names := [*model.names, "infected"]):
                key = "entering" if entering else "in" if self.name else "compartment"
                raise unknown("compartment", name, names, *self.path, key)
            chosen |= {model.names.index(name)} if name in model.names else {*model.infected}
        return Signal(entering, tuple(sorted(chosen)), tuple(self.keys.group))


@dataclass(frozen=True)
class Observed:
    """Its rows are in the order of time, but those that are fitted come before all others."""

    series: tuple[Series, ...]
    known: tuple[int, ...]
    """For each series, how many of its first counts are fitted."""

    @classmethod
    def of(cls, series: list[Series]) -> "Observed":
        return cls(tuple(series), tuple(len(each.counts.times) for each in series))

    def dump(self) -> list[dict[str, Any]]:
        return [
            vars(each) | {"keys": each.keys.dump(), "counts": each.counts.dump(), "known": known}
            for each, known in zip(self.series, self.known, strict=True)
        ]

    @classmethod
    def load(cls, data: list[dict[str, Any]]) -> "Observed":
        series = tuple(
            Series(
                *(each["name"], Counting.parse(each["keys"]), each["compartments"]),
                *(each["fitted"], Counts.load(each["counts"])),
            )
            for each in data
        )
        return cls(series, tuple(each["known"] for each in data))

    @cached_property
    def _order(self) -> Ints:
        times = [each.counts.times for each in self.series]
        later = [np.arange(len(own)) >= known for own, known in zip(times, self.known, strict=True)]
        return np.lexsort([np.concatenate(times), np.concatenate(later)])

    def in_rows(self, by_series: list[Any]) -> Any:
        return np.concatenate(by_series)[self._order]

    @cached_property
    def times(self) -> Floats:
        return np.asarray(self.in_rows([each.counts.times for each in self.series]))

    @cached_property
    def values(self) -> Floats:
        return np.asarray(self.in_rows([each.counts.values for each in self.series]), float)

    @cached_property
    def which(self) -> Ints:
        """Each row's series."""
        sizes = [len(each.counts.times) for each in self.series]
        return np.repeat(np.arange(len(sizes)), sizes)[self._order]

    @cached_property
    def rows(self) -> list[Array]:
        """For each series, which rows are its own."""
        return [self.which == at for at in range(len(self.series))]

    @property
    def count(self) -> int:
        """Of the rows that are fitted."""
        return sum(self.known)

    @property
    def now(self) -> float:
        """The time of the last count that is fitted."""
        return float(self.times[: self.count].max(initial=0))

    @property
    def end(self) -> float:
        return float(self.times.max())

    @property
    def notes(self) -> list[str]:
        return [note for each in self.series for note in each.counts.notes]

    @cached_property
    def fitted(self) -> "Observed":
        """Without the counts that are held out or forecast."""
        parts = zip(self.series, self.known, strict=True)
        return Observed.of([replace(each, counts=each.counts.first(n)) for each, n in parts])

    def known_by(self, time: float) -> "Observed":
        known = (int((each.counts.times <= time + 1e-9).sum()) for each in self.series)
        return replace(self, known=tuple(known))

    def as_asked(self, inference: Inference) -> "Observed":
        """With the last counts held out, and run on to the end of the forecast."""
        observed = self
        if inference.hold_out:
            earlier = np.unique(self.times)[: -inference.hold_out]
            observed = self.known_by(earlier.max(initial=-np.inf))
        if not inference.forecast or not all(observed.known):
            return observed
        end = observed.now + inference.forecast
        with under("forecast"):
            series = (replace(each, counts=each.counts.running_to(end)) for each in self.series)
            return replace(observed, series=tuple(series))

    @cached_property
    def calendar(self) -> Counts:
        """The counts whose dates serve all series."""
        return max((each.counts for each in self.series), key=lambda counts: len(counts.times))

    @property
    def is_not_in_days(self) -> bool:
        """Undated counts may be in any unit."""
        days, times = self.calendar.days, self.calendar.times
        return days is not None and not np.isclose(np.ptp(days), times[-1])

    @property
    def start_date(self) -> str | None:
        """The date of time 0, if the counts have dates and their time is in days."""
        if (days := self.calendar.days) is None or days[0] % 1 or self.is_not_in_days:
            return None
        return str(dates_at("1970-01-01", days[:1])[0])

    def time_of(self, given: Any, *, may_be_earlier: bool = False) -> float:
        """A date, or a time that stays as it is."""
        if isinstance(given, int | float):
            return given
        day, counts = np.datetime64(moment(given), "s").astype(int) / DAY, self.calendar
        if counts.days is None:
            raise InputError("is a date, but the counts have none; give a time like theirs")
        if day % 1 and not (counts.days % 1).any():
            warn(
                f"The fit takes {given} for a time within the next day's count, since the counts "
                "have no time of day, and a date means the end of its count. For a moment within "
                "that day's own count, write the day before."
            )
        pace = (counts.days[-1] - counts.days[0]) / counts.times[-1]
        nearest = np.clip(day, counts.days[0], counts.days[-1])
        time = np.interp(nearest, counts.days, np.r_[0, counts.times]) + (day - nearest) / pace
        if time < 0 and not may_be_earlier:
            zero = dates_at("1970-01-01", counts.days[:1])[0]
            raise InputError(f"is before time 0 of the counts, {zero}; set begins earlier")
        return round(float(time), 9)

    def table(self, columns: dict[str, Any]) -> pd.DataFrame:
        """With the time, date and series of each row, one series after another."""
        frame = pd.DataFrame({"time": self.times} | columns)
        parts = [
            each.counts.with_dates(frame[rows]).assign(**{OBSERVATION: each.label})
            for each, rows in zip(self.series, self.rows, strict=True)
        ]
        return pd.concat(parts, ignore_index=True)
