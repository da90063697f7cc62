"""The bands around a fit to counts, and the quantiles of its forecast."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.inference.observation.model import ObservationModel
from contagio.inference.observation.series import OBSERVATION
from contagio.models.likelihoods import BySeries, Normal

BAND_COLUMNS = (
    "observed",
    "expected",
    "expected_low",
    "expected_high",
    "predicted_low",
    "predicted_high",
)
FORECAST_COVERAGE = "forecast_coverage"
# Those that the forecast hubs ask for.
LEVELS = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]
_DRAWS = 4000


class Predicted(NamedTuple):
    """Of all rows of the observations."""

    means: Floats
    expected: Floats
    """Draws of the means, in rows."""
    counts: Floats
    """Draws of new counts."""


def around_estimate(
    distribution: BySeries, means: Floats, root: Floats, freedom: float, rng: np.random.Generator
) -> Predicted:
    """`root` times its transpose is the covariance of the means."""
    directions, strengths, _ = np.linalg.svd(root, full_matrices=False)
    widening = np.sqrt(freedom / rng.chisquare(freedom, (_DRAWS, 1)))
    moves = widening * rng.standard_normal((_DRAWS, len(strengths))) @ (directions * strengths).T
    expected = means * np.exp(np.clip(moves / np.maximum(means, 1e-12), -20, 20))
    counts = np.empty_like(expected)
    for part, rows in distribution.each():
        if isinstance(part, Normal):
            own = means[rows] + moves[:, rows]
            expected[:, rows] = np.maximum(own, 0)
            counts[:, rows] = np.maximum(own + widening * rng.normal(0, part.spread, own.shape), 0)
        else:
            counts[:, rows] = part.draw(rng, expected[:, rows])
    return Predicted(means, expected, counts)


def band_table(counting: ObservationModel, predicted: Predicted, nodes: float) -> pd.DataFrame:
    """95% bands for the expected count, and for a new observation."""
    observed, most = counting.observed, counting.most_cases(nodes)
    bands = [
        np.minimum(band, most)
        for draws in (predicted.expected, predicted.counts)
        for band in np.quantile(draws, [0.025, 0.975], axis=0)
    ]
    return observed.table(
        dict(zip(BAND_COLUMNS, [observed.values, predicted.means, *bands], strict=True))
        | {"forecast": np.arange(len(observed.times)) >= observed.count}
    )


def quantile_table(
    counting: ObservationModel, predicted: Predicted, nodes: float
) -> pd.DataFrame | None:
    """In the columns of the hubverse. `horizon` counts the reports after the last fitted one."""
    observed = counting.observed
    if observed.count == len(observed.times):
        return None
    values = np.minimum(np.quantile(predicted.counts, LEVELS, axis=0), counting.most_cases(nodes))
    parts = zip(observed.series, observed.known, strict=True)
    horizons = observed.in_rows([np.arange(len(s.counts.times)) - known + 1 for s, known in parts])
    rows = observed.table({"horizon": horizons, "value": list(values.T)}).query("horizon > 0")
    if "date" in rows:
        rows = rows.assign(date=rows["date"].dt.normalize())
    rows = rows.assign(output_type="quantile", output_type_id=[LEVELS] * len(rows))
    rows = rows.rename(columns={"date": "target_end_date"})
    columns = quantile_columns(dated="target_end_date" in rows)
    rows = rows.explode(["output_type_id", "value"], ignore_index=True)[columns]
    return rows.astype({"output_type_id": float, "value": float})


def quantile_columns(*, dated: bool) -> list[str]:
    when = ["time", *["target_end_date"] * dated]
    return [OBSERVATION, *when, "horizon", "output_type", "output_type_id", "value"]


def forecast_coverage(bands: pd.DataFrame) -> dict[str, float]:
    """The share of the counts that were held out that lie in the predictive band."""
    rows = bands[bands["forecast"]].dropna(subset="observed")
    inside = rows["observed"].between(rows["predicted_low"], rows["predicted_high"])
    return {FORECAST_COVERAGE: float(inside.mean())}
