"""What a calibration found, as tables."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Floats
from contagio.base.errors import listing
from contagio.base.estimates import estimate, t_quantile, with_intervals
from contagio.base.table import Table
from contagio.inference.bands import BAND_COLUMNS
from contagio.inference.calibration.rounds import Calibration
from contagio.inference.calibration.sampling import Accepted, Trials, shares
from contagio.inference.calibration.target import Scoring
from contagio.inference.estimates import estimate_columns

_ERRORS = ["error", *with_intervals("checked_error"), "accepted_error"]
_OF_SAMPLES = ["round", "rank", "error", "accepted", "weight", "best"]
_OF_PARAMETERS = ["best", "low", "median", "high", "range_left", "open", "log"]
TAKEN_NAMES = {*_ERRORS, *_OF_SAMPLES, "sample", "status", "note"}
# A parameter is open if it keeps this share of its range, or its highest is this times its lowest.
_OPEN_SHARE, _OPEN_FACTOR = 0.5, 3


class Checks(NamedTuple):
    """The last round: first the trials of the best point, then those of accepted ones."""

    errors: Floats
    predicted: Floats
    summaries: pd.DataFrame


def calibration_schemas(
    calibration: Calibration, scoring: Scoring, keys: tuple[str, ...], summary: list[str]
) -> dict[str, Table]:
    names = list(calibration.parameters)
    estimates = [column for name in names for column in estimate_columns(name)]
    return {
        "summary": Table.schema([], [*estimates, *_ERRORS, "status", "note"]),
        "parameters": Table.schema({"parameter": names}, _OF_PARAMETERS),
        "samples": Table.schema(["sample"], [*names, *_OF_SAMPLES]),
        "rounds": Table.schema(["round"], ["samples", "best_error", "accepted_error"]),
        "checks": Table.schema(["check"], ["error", *filter(None, [scoring.best_of]), *summary]),
        "predictions": Table.schema(["column", *keys], BAND_COLUMNS),
    }


def _parameters(calibration: Calibration, accepted: Trials, weights: Floats) -> pd.DataFrame:
    values, prior = calibration.values(accepted.points), calibration.values(calibration.scatter())
    rows = []
    for at, (name, each) in enumerate(calibration.parameters.items()):
        column, scale = values[:, at], np.log if each.log else np.asarray
        low, median, high = np.quantile(
            column, [0.025, 0.5, 0.975], weights=weights, method="inverted_cdf"
        )
        before = np.ptp(scale(np.quantile(prior[:, at], [0.025, 0.975], method="inverted_cdf")))
        left = np.ptp(scale([low, high])) / before if before else 0.0
        is_open = left > _OPEN_SHARE or (each.between[0] > 0 and high > _OPEN_FACTOR * low)
        rows.append([name, column[0], low, median, high, left, is_open, each.log])
    return pd.DataFrame(rows, columns=["parameter", *_OF_PARAMETERS])


def _samples(
    calibration: Calibration, searched: Trials, accepted: Trials, weights: Floats
) -> pd.DataFrame:
    ranked = searched.ranked()
    starts = [each.first for each in calibration.schedule()]
    columns: dict[str, Any] = {"sample": ranked.numbers}
    columns |= dict(zip(calibration.parameters, calibration.values(ranked.points).T, strict=True))
    weight = pd.Series(weights, accepted.numbers).reindex(ranked.numbers)
    return pd.DataFrame(
        columns
        | {
            "round": np.searchsorted(starts, ranked.numbers, "right"),
            "rank": 1 + np.arange(len(ranked.numbers)),
            "error": ranked.errors,
            "accepted": weight.notna().to_numpy(),
            "weight": weight.fillna(0).to_numpy(),
            "best": ranked.numbers == accepted.numbers[0],
        }
    )


def _rounds(samples: pd.DataFrame, kept: int) -> pd.DataFrame:
    rows = []
    for number in sorted(set(samples["round"])):
        errors = samples["error"][samples["round"] <= number].to_numpy()
        rows.append([number, len(errors), errors[0], errors[kept - 1]])
    return pd.DataFrame(rows, columns=["round", "samples", "best_error", "accepted_error"])


def _predictions(target: Table, columns: list[str], best: Array, others: Array) -> pd.DataFrame:
    frame = pd.concat(
        [
            target.frame[list(target.keys)].assign(observed=target.frame[name], column=name)
            for name in columns
        ],
        ignore_index=True,
    )
    at_best, around = pd.DataFrame(best), pd.DataFrame(others)
    mean, reach = at_best.mean(), t_quantile(len(best) - 1) * at_best.sem()
    bands = mean, mean - reach, mean + reach, around.quantile(0.025), around.quantile(0.975)
    frame = frame.assign(**dict(zip(BAND_COLUMNS[1:], bands, strict=True)))
    return frame[["column", *target.keys, *BAND_COLUMNS]]


def calibration_tables(
    calibration: Calibration,
    scoring: Scoring,
    target: Table,
    searched: Trials,
    outcome: Accepted,
    checks: Checks,
) -> dict[str, Table]:
    weights = shares(calibration, outcome, scoring.distance == "likelihood")
    accepted, count = outcome.trials, calibration.checks
    parameters = _parameters(calibration, accepted, weights)
    samples = _samples(calibration, searched, accepted, weights)
    summary: dict[str, Any] = {}
    values, found = calibration.values(accepted.points), np.isfinite(accepted.errors[0])
    spreads = np.sqrt(weights @ (values - weights @ values) ** 2)
    for row, spread in zip(parameters.to_dict("records"), spreads, strict=True):
        numbers = (row["best"], spread, row["low"], row["high"]) if found else ()
        summary |= estimate_columns(row["parameter"], *numbers)
    with np.errstate(invalid="ignore"):
        summary |= {"error": accepted.errors[0]} | estimate("checked_error", checks.errors[:count])
    summary |= {"accepted_error": accepted.errors.max(), "status": "determined", "note": ""}
    if not found:
        summary |= {"status": "failed", "note": "no sample gave a value for all of the data"}
    elif names := parameters["parameter"][parameters["open"]].tolist():
        summary |= {"status": "undetermined", "note": f"the data leave open: {listing(names, 20)}"}
    checked = pd.DataFrame({"check": range(count), "error": checks.errors[:count]})
    predicted = checks.predicted[:count], checks.predicted[count:]
    return {
        "summary": Table.of_row(summary),
        "parameters": Table(parameters, ("parameter",)),
        "samples": Table(samples, ("sample",)),
        "rounds": Table(_rounds(samples, calibration.kept()), ("round",)),
        "checks": Table(checked.join(checks.summaries), ("check",)),
        "predictions": Table(
            _predictions(target, scoring.column or [], *predicted), ("column", *target.keys)
        ),
    }
