"""The tables of a simulation that is fitted to counts."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats, Ints
from contagio.base.batches import Batch, join
from contagio.base.cautions import collecting_warnings
from contagio.base.streams import stream
from contagio.base.table import SUMMARY
from contagio.inference import random_walk
from contagio.inference.bands import band_table, forecast_coverage, quantile_table
from contagio.inference.fit_tables import MIXING_COLUMNS, Columns, fit_columns
from contagio.inference.network import importance
from contagio.inference.network.model import NetworkModel, Target
from contagio.inference.network.sampling import Tried, round_of, values_at
from contagio.inference.observation.delays import nearest
from contagio.inference.posterior import checks
from contagio.inference.posterior.results import posterior_summary, predicted_by
from contagio.inference.projection.past import LAST_COUNT, Past, fingerprint
from contagio.inference.projection.process import EXPECTED, Projection
from contagio.inference.reproduction import rt_table
from contagio.inference.troubles import NoResult, Trouble, collapsed, verdict
from contagio.models.fitted import DRAW, FittedValues
from contagio.processes.outcome import Source
from contagio.theory.r0_parameter import R0
from contagio.theory.solution import Solution

EVER_INFECTED = "ever_infected"
_DRAWS = 400
# Of the log likelihood: where the sample looks sound, and where it has not mixed. Beyond that,
# a few lucky filters carry all the weight.
_MOST_VARIANCE, _MOST_IF_NOT_MIXED = 8, 2
_CURVE_POINTS = 200


def columns_of(target: Target) -> dict[str, Columns]:
    columns = fit_columns(target.asked, [*target.derived, EVER_INFECTED])
    names = dict.fromkeys([*target.typical.states(), "infected", "infections"])
    curves = [name + end for name in names for end in ("", "_low", "_high")]
    dates = ["date"] * (target.asked.observed.calendar.days is not None)
    summary = list(dict.fromkeys([*columns[SUMMARY][1], "particles", "status", "note"]))
    return {"curves": (["time"], [*dates, *curves])} | columns | {SUMMARY: ([], summary)}


def _draws(
    model: NetworkModel, tried: Sequence[Tried], rng: np.random.Generator
) -> tuple[Tried, dict[str, float], list[Trouble]]:
    """In random order, with the summary's columns on the sampling, and its troubles."""
    rounds = list(map(round_of, tried))
    stages = importance.stages_of(rounds, len(model.unknowns.priors), model.asked.inference)[:-1]
    kept = sum(each.is_kept for each in stages)
    (points, logs), pool = (
        importance.weights_of(stages[-kept:], rounds[-kept:]),
        join(tried[-kept:]),
    )
    weights = np.exp(logs) * pool["is_whole"]
    if not weights.any():
        raise NoResult("no run of the simulation comes near the counts", "Widen the bounds")
    mixing = importance.r_hat(points, weights, pool["chains"]), importance.effective_count(weights)
    marks = (np.arange(_DRAWS) + rng.random()) / _DRAWS * weights.cumsum()[-1]
    chosen = rng.permutation(np.searchsorted(weights.cumsum(), marks))
    summary = dict(zip(MIXING_COLUMNS, mixing, strict=True)) | {"particles": stages[-1].particles}
    variance = importance.noise_of(stages, rounds) / stages[-1].particles
    troubles = checks.troubles_of_mixing(summary)
    if variance > (_MOST_IF_NOT_MIXED if troubles else _MOST_VARIANCE):
        troubles = [collapsed(math.sqrt(variance), stages[-1].particles)]
    return {k: v[chosen] for k, v in pool.items() if k != "noise"}, summary, troubles


def _passed_on(
    model: NetworkModel, drawn: Tried, parts: Sequence[Floats], rng: np.random.Generator
) -> FittedValues:
    values, scatter, of_walk = parts
    changes = pd.DataFrame([model.changes(each) for each in values])
    past = model.asked.past(None, values, scatter) | {
        "network": fingerprint(model.whole_network),
        "seed": model.seed,
        "pauses": model.counting.grid[model.pauses].tolist(),
        "keys": drawn["keys"].tolist(),
        "infections": drawn["infections"].astype(int).tolist(),
    }
    found = model.typical_values()._replace(
        best={str(k): v.quantile(0.5, interpolation="lower").item() for k, v in changes.items()},
        draws={str(name): each.tolist() for name, each in changes.items()},
        attack_rate=float(np.median(drawn[EVER_INFECTED])) / model.network.node_count,
        past=past,
    )
    if not (every := model.asked.inference.random_walk):
        return found
    edges = model.edges[model.edges < model.asked.observed.now]
    legs = np.searchsorted(model.pauses, nearest(model.counting.grid, edges), "right")
    walks = []
    for logs, (sd, persistence, level) in zip(drawn["logs"], of_walk.tolist(), strict=True):
        own = random_walk.carried_on(logs[legs], len(model.edges), sd, persistence, level, rng)
        walks.append([*own.tolist(), level])
    best = np.median(walks, axis=0).tolist()
    return found._replace(walk={"every": every, "best": best, "draws": walks})


def _carried_on(model: NetworkModel, fit: FittedValues) -> tuple[pd.DataFrame, list[Batch]]:
    """Each draw's own epidemic, once more and on beyond the forecast; and the curves of all."""
    past, epidemic = Past(fit, LAST_COUNT, model.asked.observed.end), model.typical
    unit = 2.0 ** math.floor(math.log2((epidemic.until or 1) / _CURVE_POINTS))
    keys = {**fit.fitted_with, "record": ["rt"], "curve_step": epidemic.time_step or unit}
    names, batches = {name: name for name in fit.best}, []
    for draw in range(_DRAWS):
        process = Projection.of(past, keys, names, draw, model.whole_network)
        batch = process.run(model.network, (model.seed, 0, draw), range(1), 1)
        batches.append(({DRAW: draw}, batch))
    curves: Any = process.outcome(Source(process, [model.network], batches))
    curves = curves.curves.query(f"time <= {model.asked.observed.end}")
    return curves.drop(columns="date", errors="ignore"), [batch for _, batch in batches]


def _rt(model: NetworkModel, batches: list[Batch], values: Floats) -> pd.DataFrame:
    """The cases that were caused by each of those infected since the count before."""
    observed, step = model.asked.observed, model.typical.time_step or 1.0
    times, ratios = np.unique(observed.times), []
    for cohorts in (batch["cohorts"] for batch in batches):
        at: Ints = np.searchsorted(times + 1e-9, cohorts["time"] * step)
        cases, caused, ongoing = (
            np.bincount(at, cohorts[name], len(times) + 1)[:-1]
            for name in ("cases", "caused", "ongoing")
        )
        ratios.append(caused / np.where((cases > 0) & (ongoing <= cases / 10), cases, np.nan))
    frame = pd.DataFrame(ratios)
    rows = frame.quantile([0.5, 0.025, 0.975]).to_numpy()
    rows = np.where(frame.notna().mean() >= 0.5, rows, np.nan)
    intervals = np.concatenate([batch["generation_intervals"] for batch in batches])
    generation = step * intervals["total"].sum() / max(intervals["count"].sum(), 1)
    lag = model.counting.lag(model.epidemic(model.set_by(values)).compartment_model(), values)
    return rt_table(observed, rows, observed.now - lag - generation)


def describe_fit(model: NetworkModel, tried: Sequence[Tried]) -> Solution:
    (search, inference, observed), counting = model.asked, model.counting
    rng, nodes = stream(model.seed, "predictive band"), model.network.node_count
    drawn, sampling, troubles = _draws(model, tried, rng)
    each = (model.unknowns.parts(values_at(model, point)) for point in drawn["points"])
    values, scatter, of_walk = parts = [np.array(part) for part in zip(*each, strict=True)]
    with collecting_warnings():
        fit = _passed_on(model, drawn, parts, rng)
        curves, batches = _carried_on(model, fit)
    columns = dict(zip(search.fitted, values.T, strict=False))
    columns |= {
        name: np.array(own) for name, own in fit.draws.items() if name in (*columns, *model.derived)
    }
    if model.derived == [R0]:
        _, firsts, rows = np.unique(values, axis=0, return_index=True, return_inverse=True)
        columns[R0] = np.array([model.r0(fit.at(at)) for at in firsts])[rows]
    columns |= {EVER_INFECTED: drawn[EVER_INFECTED]}
    columns |= dict(zip(random_walk.COLUMNS, of_walk.T, strict=False))
    means = np.concatenate([batch[EXPECTED] for batch in batches])
    predicted = predicted_by(counting, means, scatter, rng)
    summary = posterior_summary(counting, columns, scatter, predicted) | sampling
    troubles += checks.troubles_of_distance(counting, predicted)
    troubles += checks.troubles_with_priors(search, summary)
    checks.warn_of_outliers(counting, scatter, predicted)
    summary |= verdict(troubles, *observed.notes, sound="converged")
    bands = band_table(counting, predicted, nodes)
    if inference.hold_out:
        summary |= forecast_coverage(bands)
    numbers = {DRAW: np.arange(_DRAWS), "chain": drawn["chains"]}
    return Solution(
        observed.calendar.with_dates(curves),
        summary,
        predictions=bands,
        draws=pd.DataFrame(numbers | columns | counting.scatter_columns(scatter)),
        values=fit,
        rt=_rt(model, batches, np.median(values, axis=0)),
        quantiles=quantile_table(counting, predicted, nodes),
        weekdays=counting.weekday_table(values),
    )
