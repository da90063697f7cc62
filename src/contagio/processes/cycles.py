"""Cycles in series that are sampled at even intervals, one series for each run."""

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats

SPECTRUM_COLUMNS = ["power", "noise", "noise_limit"]
_LEAST_SAMPLES = 8


def _periodograms(series: Floats, interval: float) -> tuple[Floats, Floats]:
    """The periods, longest first, and each run's variance at each. A straight trend is removed."""
    from scipy.signal import detrend, periodogram

    if series.shape[1] < _LEAST_SAMPLES or not len(series):
        return np.zeros(0), np.zeros((len(series), 0))
    frequencies, power = periodogram(detrend(series), 1 / interval, scaling="spectrum")
    # The highest frequency of an even length has half the degrees of freedom of the others.
    kept = slice(1, (series.shape[1] + 1) // 2)
    return 1 / frequencies[kept], power[:, kept]


def dominant_periods(series: Floats, interval: float) -> Floats:
    """The period at which each series varies most; missing for one that never changes."""
    periods, power = _periodograms(series.astype(float), interval)
    if not len(periods):
        return np.full(len(series), np.nan)
    return np.where(np.ptp(series, axis=1) > 0, periods[power.argmax(axis=1)], np.nan)


def spectrum(series: Floats, interval: float) -> pd.DataFrame:
    """The runs' mean periodogram, against noise without a cycle.

    Such noise may have any memory, so all that is assumed is that its power never rises with
    frequency. In 95% of cases it stays below `noise_limit` at every period.
    """
    from scipy.optimize import isotonic_regression
    from scipy.stats import gamma

    periods, each = _periodograms(series[np.ptp(series, axis=1) > 0].astype(float), interval)
    if not len(periods):
        return pd.DataFrame(columns=["period", *SPECTRUM_COLUMNS], dtype=float)
    power = each.mean(axis=0)
    noise = isotonic_regression(power, increasing=False).x
    # Runs that vary little weigh little in the mean, and so count as less than one each.
    weights = each.sum(axis=1)
    runs = weights.sum() ** 2 / (weights**2).sum()
    limit = noise * gamma.isf(0.05 / len(periods), runs) / runs
    return pd.DataFrame({"period": periods, "power": power, "noise": noise, "noise_limit": limit})


def cycle_strength(spectrum: pd.DataFrame) -> float:
    """How many times the power exceeds the limit of noise, at most. Above 1 there is a cycle."""
    return float((spectrum["power"] / spectrum["noise_limit"]).max())
