"""A factor for each day of the week, such that a week's total stays the same."""

from dataclasses import dataclass, replace

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.errors import InputError
from contagio.inference.counts import Counts
from contagio.inference.observation.series import Series
from contagio.inference.priors import Prior

_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# Of each contrast between the logarithms of the factors.
PRIOR = {"between": [-12, 12], "distribution": "normal", "mean": 0, "sd": 0.7}
# Beside a weekday with so many cases in all, one without any is no chance.
_EVIDENT = 50


def _weekdays_of(counts: Counts) -> Ints:
    # 1 January 1970 was a Thursday.
    days = counts.times if counts.days is None else counts.days[1:] + 3
    return np.asarray(np.floor(days + 1e-9).astype(int) % 7)


def without_silent_days(counts: Counts) -> Counts:
    """A weekday that always shows 0 has no report, and its cases stand in the next one."""
    weekdays, values = _weekdays_of(counts), counts.values
    totals, repeats = np.bincount(weekdays, values, 7), np.bincount(weekdays, minlength=7)
    kept = ~((totals == 0) & (repeats >= 2) & (totals.max() >= _EVIDENT))[weekdays]
    if kept.all():
        return counts
    since = counts.since
    if since is not None:
        since = since[np.r_[0, np.flatnonzero(kept)[:-1] + 1]]
    return replace(
        counts,
        times=counts.times[kept],
        values=values[kept],
        since=since,
        days=None if counts.days is None else counts.days[np.r_[True, kept]],
        notes=[*counts.notes, "weekdays that always show 0 are taken to have no report"],
    )


@dataclass(frozen=True)
class Weekdays:
    names: list[str]
    """Those that have counts. Without dates they are the times' remainders after sevens."""
    days: Ints
    """Each count's position among them, or one beyond for a day that has no fitted count."""
    contrasts: Floats
    """Orthonormal, by day. They make the prior the same for all days."""
    shares: Floats
    """Of the week, that each day's count covers. After a weekend it may hold three days."""

    @classmethod
    def of(cls, series: Series, known: int) -> "Weekdays":
        from scipy.linalg import helmert

        counts = series.counts
        remainders, times = _weekdays_of(counts), counts.times
        present, repeats = np.unique(remainders[:known], return_counts=True)
        if len(present) < 2 or np.median(np.diff(times)) > 3.5 or repeats.max() < 2:
            raise InputError("needs daily counts, of over a week", *series.path, "weekday_effect")
        names = [f"day {day}" if counts.days is None else _NAMES[day] for day in present]
        at = np.where(
            np.isin(remainders, present), np.searchsorted(present, remainders), len(names)
        )
        spans = np.ones(len(times)) if counts.since is None else times - counts.since.clip(0)
        usual = np.array([np.median(spans[:known][at[:known] == d]) for d in range(len(names))])
        return cls(names, at, helmert(len(present)).T, usual / usual.sum())

    @property
    def priors(self) -> list[Prior]:
        return [Prior.parse(PRIOR)] * self.contrasts.shape[1]

    def factors(self, values: Floats) -> Floats:
        """By day, in the last axis."""
        factors = np.exp((values[..., None, :] * self.contrasts).sum(axis=-1))
        return np.asarray(factors / (factors * self.shares).sum(axis=-1, keepdims=True))

    def of_counts(self, values: Floats) -> Floats:
        return np.asarray(np.append(self.factors(values), 1)[self.days])

    def first_guess(self, counts: Floats) -> Floats:
        """From each count's ratio to the mean of the week around it."""
        window, days = np.ones(len(self.names)), self.days[: len(counts)]
        counts = counts / (self.shares * len(self.names))[days]
        around = np.convolve(counts, window, "same") / np.convolve(counts * 0 + 1, window, "same")
        logs = np.log((np.bincount(days, counts) + 1) / (np.bincount(days, around) + 1))
        return np.asarray(np.clip(logs @ self.contrasts, -6, 6))
