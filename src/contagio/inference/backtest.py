"""Forecasts from earlier origins, scored against the counts that came."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.cautions import warn
from contagio.base.errors import InputError, listing, under
from contagio.inference.bands import FORECAST_COVERAGE, LEVELS
from contagio.inference.counts import Counts
from contagio.inference.observation.series import OBSERVATION, Observed
from contagio.inference.preparation import Asked

SCORE_COLUMNS = ("wis", "flat_wis", "relative_wis", FORECAST_COVERAGE)
_MEASURES = (
    "observed",
    "predicted",
    "predicted_low",
    "predicted_high",
    "wis",
    "flat_wis",
    "covered",
)
_MOST_ORIGINS, _FLAT_DRAWS = 1000, 20_000
# The time, the status and the quantiles of the forecast from one origin.
Forecast = tuple[float, str, pd.DataFrame | None]


def backtest_columns(*, dated: bool) -> list[str]:
    dates = ["origin_date", "date"] * dated
    return [OBSERVATION, "origin", "horizon", "time", *dates, *_MEASURES, "status"]


def origins(asked: Asked) -> list[Asked]:
    """The fit as it would have been made at each. None holds a later count, even unused."""
    backtest, observed = asked.inference.backtest, asked.observed.fitted
    if not backtest:
        return []
    with under("backtest", "from"):
        first = observed.time_of(backtest.first)
    with under("backtest", "to"):
        last = math.inf if backtest.to is None else observed.time_of(backtest.to)
    count = math.floor((min(last, observed.now - 1e-6) - first) / backtest.every + 1e-9) + 1
    if not 0 < count <= _MOST_ORIGINS:
        raise InputError(
            f"gives {count:,} origins, and the limit is {_MOST_ORIGINS:,}"
            if count > 0
            else "gives no origin; from must come before to, and before the last count",
            "backtest",
        )
    # A date stands for its whole day, and counts may bear the time of their release.
    slack = 0.0
    if isinstance(backtest.first, str) and observed.calendar.days is not None:
        slack = float((observed.calendar.days[1:] % 1).max())
    times = first + slack + backtest.every * np.arange(count)
    inference, found = asked.inference.model_copy(update={"backtest": None}), []
    for known in dict.fromkeys(observed.known_by(time).known for time in times):
        earlier = replace(observed, known=known)
        asked._replace(observed=earlier).check("backtest", "from")
        if earlier.count < observed.count:
            found.append(Asked(asked.search, inference, earlier.fitted.as_asked(inference)))
    return found


def interval_score(quantiles: Floats, count: float) -> float:
    """The weighted interval score (Bracher et al. 2021): twice the mean quantile loss."""
    return float(2 * np.mean(((count < quantiles) - LEVELS) * (quantiles - count)))


def flat_forecast(counts: Floats, horizon: int) -> Floats:
    """The quantiles of the last count plus so many past changes, each as likely up as down."""
    changes = np.diff(counts) if len(counts) > 1 else np.zeros(1)
    sums = np.random.default_rng(0).choice(np.r_[changes, -changes], (_FLAT_DRAWS, horizon)).sum(1)
    return np.asarray(np.maximum(counts[-1] + np.quantile(np.r_[sums, -sums], LEVELS), 0))


def _covers_as_long(counts: Counts, at: int, known: int, time: float) -> bool:
    """Whether a count covers the days that its forecast did. After a holiday it may hold more."""
    if counts.since is None:
        return True
    begin = counts.first(known).running_to(time).since
    assert begin is not None
    return bool(abs(counts.since[at] - begin[-1]) <= 0.3 * (time - begin[-1]))


def score(
    observed: Observed, forecasts: list[Forecast], last: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, float]]:
    """The scores, the quantiles from all origins and then the `last`, and the summary's columns."""
    rows: list[dict[str, Any]] = []
    counts = {series.label: series.counts for series in observed.fitted.series}
    made = [(origin, status, table) for origin, status, table in forecasts if table is not None]
    for origin, status, table in made:
        for (name, horizon), own in table.groupby([OBSERVATION, "horizon"], sort=False):
            time, quantiles, came = own["time"].iloc[0], own["value"].to_numpy(), counts[str(name)]
            past = came.values[came.times <= origin + 1e-9]
            # A count may come at another hour of its day than the one before.
            gaps = np.abs(came.times - time)
            if gaps.min() > 0.1 * (time - came.times[len(past) - 1]) / int(str(horizon)):
                continue
            if not _covers_as_long(came, int(gaps.argmin()), len(past), time):
                continue
            count, (low, middle, high) = came.values[gaps.argmin()], quantiles[[1, 11, -2]]
            scores = (
                interval_score(q, count)
                for q in (quantiles, flat_forecast(past, int(str(horizon))))
            )
            measures = [count, middle, low, high, *scores, low <= count <= high]
            rows.append(
                {OBSERVATION: name, "origin": origin, "horizon": horizon, "time": time}
                | dict(zip(_MEASURES, measures, strict=True))
                | {"status": status}
            )
    _warn_of_origins([status for _, status, _ in forecasts])
    dated = observed.calendar.days is not None
    scored = pd.DataFrame(rows, columns=backtest_columns(dated=dated))
    parts = [table.assign(origin=origin) for origin, _, table in made]
    parts.append(last.assign(origin=observed.now))
    every = pd.concat(parts, ignore_index=True)
    for table, name in ((scored, "date"), (every, "target_end_date")) if dated else ():
        table[name], table["origin_date"] = (_dates(observed, table[k]) for k in ("time", "origin"))
    return scored, every, _summary(scored)


def _dates(observed: Observed, times: pd.Series) -> Any:
    frame = pd.DataFrame({"time": times.astype(float)})
    return observed.calendar.with_dates(frame)["date"].dt.normalize()


def _summary(scored: pd.DataFrame) -> dict[str, float]:
    """Each series has the same say in the relative score, whatever the size of its counts."""
    means = scored.groupby(OBSERVATION)[["wis", "flat_wis"]].mean().astype(float)
    relative = np.exp(np.log(means["wis"] / means["flat_wis"]).mean())
    values = scored["wis"].mean(), scored["flat_wis"].mean(), relative, scored["covered"].mean()
    return dict(zip(SCORE_COLUMNS, map(float, values), strict=True))


def _warn_of_origins(statuses: list[str]) -> None:
    if failed := statuses.count("failed"):
        warn(
            f"The backtest may flatter the fit. It failed at {failed} of {len(statuses)} origins, "
            "which have no score. Narrow the bounds, or begin the backtest later."
        )
    doubtful = [status for status in statuses if status not in ("converged", "failed")]
    if len(doubtful) > len(statuses) / 2:
        warn(
            f"The backtest scores fits that are in doubt. At {len(doubtful)} of {len(statuses)} "
            f"origins their status is {listing(dict.fromkeys(doubtful))}. Fit one of them with "
            "`between`, to see its warning and the remedy."
        )
