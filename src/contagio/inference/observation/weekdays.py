"""A factor for each day of the week, such that a week's total stays the same."""

from dataclasses import dataclass

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.errors import InputError
from contagio.inference.observation.series import Series
from contagio.inference.priors import Prior

_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# Of each contrast between the logarithms of the factors.
PRIOR = {"between": [-12, 12], "distribution": "normal", "mean": 0, "sd": 0.7}


@dataclass(frozen=True)
class Weekdays:
    names: list[str]
    """Those that have counts. Without dates they are the times' remainders after sevens."""
    days: Ints
    """Each count's position among them, or one beyond for a day that has no fitted count."""
    contrasts: Floats
    """Orthonormal, by day. They make the prior the same for all days."""

    @classmethod
    def of(cls, series: Series, known: int) -> "Weekdays":
        from scipy.linalg import helmert

        counts = series.counts
        # 1 January 1970 was a Thursday.
        days = counts.times if counts.days is None else counts.days[1:] + 3
        remainders = np.floor(days + 1e-9).astype(int) % 7
        present, repeats = np.unique(remainders[:known], return_counts=True)
        if len(present) < 2 or np.median(np.diff(days)) > 3.5 or repeats.max() < 2:
            raise InputError("needs daily counts, of over a week", *series.path, "weekday_effect")
        names = [f"day {day}" if counts.days is None else _NAMES[day] for day in present]
        at = np.where(
            np.isin(remainders, present), np.searchsorted(present, remainders), len(names)
        )
        return cls(names, at, helmert(len(present)).T)

    @property
    def priors(self) -> list[Prior]:
        return [Prior.parse(PRIOR)] * self.contrasts.shape[1]

    def factors(self, values: Floats) -> Floats:
        """By day, in the last axis."""
        factors = np.exp((values[..., None, :] * self.contrasts).sum(axis=-1))
        return np.asarray(factors / factors.mean(axis=-1, keepdims=True))

    def of_counts(self, values: Floats) -> Floats:
        return np.asarray(np.append(self.factors(values), 1)[self.days])

    def first_guess(self, counts: Floats) -> Floats:
        """From each count's ratio to the mean of the week around it."""
        window, days = np.ones(len(self.names)), self.days[: len(counts)]
        around = np.convolve(counts, window, "same") / np.convolve(counts * 0 + 1, window, "same")
        logs = np.log((np.bincount(days, counts) + 1) / (np.bincount(days, around) + 1))
        return np.asarray(np.clip(logs @ self.contrasts, -6, 6))
