"""The tables that a fit to counts will have, before it is made."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from contagio.base.estimates import with_intervals
from contagio.base.table import SUMMARY
from contagio.inference import random_walk
from contagio.inference.backtest import SCORE_COLUMNS, backtest_columns
from contagio.inference.bands import BAND_COLUMNS, FORECAST_COVERAGE, quantile_columns
from contagio.inference.observation.model import SCATTER_COLUMNS
from contagio.inference.observation.series import OBSERVATION
from contagio.inference.preparation import Asked
from contagio.inference.reproduction import RT_COLUMNS

QUALITY_COLUMNS = ("observations", "sum_of_squares", "log_likelihood", "aic", "dispersion")
MIXING_COLUMNS = ("r_hat", "effective_samples")
# For each table, the columns that identify a row, in so far as it has them.
TABLE_KEYS = {
    "predictions": (OBSERVATION, "time"),
    "rt": ("time",),
    "quantiles": (OBSERVATION, "origin", "horizon", "output_type_id"),
    "backtest": (OBSERVATION, "origin", "horizon"),
    "weekdays": (OBSERVATION, "weekday"),
    "draws": ("draw",),
}
Columns = tuple[Sequence[str] | Mapping[str, Sequence[Any]], list[str]]


def fit_columns(asked: Asked, derived: list[str]) -> dict[str, Columns]:
    """Each table's keys, with their values where those are known, and its other columns."""
    search, inference, observed = asked
    series, dated = observed.series, observed.calendar.days is not None
    estimated = [*search.fitted, *derived, *random_walk.COLUMNS * bool(inference.random_walk)]
    scatter = [
        each.named(SCATTER_COLUMNS[each.keys.likelihood])
        for each in series
        if each.keys.likelihood != "poisson"
    ]
    summary = [*with_intervals(*estimated), *QUALITY_COLUMNS]
    summary += [name for name in scatter if name.endswith(".dispersion")]
    summary += [
        *MIXING_COLUMNS * inference.is_sampled,
        *[FORECAST_COVERAGE] * bool(inference.hold_out),
    ]
    tables = {
        "predictions": ["time", *["date"] * dated, *BAND_COLUMNS, "forecast", OBSERVATION],
        "rt": ["time", *["date"] * dated, *RT_COLUMNS],
    }
    if inference.is_sampled:
        tables["draws"] = ["draw", "chain", *estimated, *scatter]
    if inference.forecast or inference.hold_out:
        tables["quantiles"] = quantile_columns(dated=dated)
    if inference.backtest:
        summary += SCORE_COLUMNS
        tables["quantiles"] += ["origin", *["origin_date"] * dated]
        tables["backtest"] = backtest_columns(dated=dated)
    if any(each.keys.weekday_effect for each in series):
        tables["weekdays"] = [OBSERVATION, "weekday", *with_intervals("factor")]
    found: dict[str, Columns] = {SUMMARY: ([], summary)}
    for part, columns in tables.items():
        keys = keys_of(part, columns, has_names=bool(series[0].name))
        values = {
            k: [each.label for each in series] if k == OBSERVATION else [np.nan] for k in keys
        }
        found[part] = values, [name for name in columns if name not in keys]
    return found


def keys_of(part: str, columns: Sequence[str], *, has_names: bool) -> tuple[str, ...]:
    """The predictions of a fit without `observations` are told apart by time alone."""
    keys = tuple(key for key in TABLE_KEYS[part] if key in columns)
    return keys[1:] if part == "predictions" and not has_names else keys
