"""A posterior's tables, from its chains."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.estimates import spread_of
from contagio.base.streams import stream
from contagio.inference import random_walk
from contagio.inference.adequacy import warn_of_closure
from contagio.inference.bands import Predicted, band_table, forecast_coverage, quantile_table
from contagio.inference.count_model import CountModel
from contagio.inference.fit_tables import MIXING_COLUMNS, QUALITY_COLUMNS
from contagio.inference.observation.model import ObservationModel
from contagio.inference.observed import misfits_of
from contagio.inference.optimiser import NoOptimum
from contagio.inference.posterior.chains import Chain, effective_size, is_hamiltonian, quickest
from contagio.inference.posterior.checks import (
    troubles_of_distance,
    troubles_of_mixing,
    troubles_with_priors,
    warn_of_outliers,
)
from contagio.inference.reproduction import rt_table
from contagio.inference.scatter import series_in_streaks
from contagio.inference.troubles import (
    Trouble,
    streaks,
    verdict,
)
from contagio.models.walk import NO_WALK
from contagio.theory.errors import SolverError
from contagio.theory.integration import integrate
from contagio.theory.problem import INDEX_CASES
from contagio.theory.solution import Solution, describe_solution


def _mixing(chains: list[Chain]) -> tuple[float, float]:
    """The worst over the parameters. Chains are thinned to the length of the shortest."""
    from arviz_stats.base import array_stats

    length = min(len(chain.values) for chain in chains)
    values = np.array(
        [c.values[np.linspace(0, len(c.values) - 1, length).astype(int)] for c in chains]
    )
    columns = np.moveaxis(values, 2, 0)
    with np.errstate(all="ignore"):
        r_hats = np.nan_to_num(
            [array_stats.rhat(column) for column in columns], nan=math.inf, posinf=math.inf
        )
        return float(r_hats.max()), min(map(effective_size, columns))


def _troubles(
    model: CountModel, summary: dict[str, Any], seed: int, predicted: Predicted
) -> list[Trouble]:
    """`model` is for the fitted counts alone."""
    troubles, observed, inference = troubles_of_mixing(summary), model.observed, model.inference
    means, new_counts = (each[:, : observed.count] for each in predicted[1:])
    if not (inference.process_noise or is_hamiltonian(model)):
        with suppress(NoOptimum, SolverError):
            troubles += misfits_of(model, seed)
        return troubles + troubles_with_priors(model.search, summary)
    troubles += troubles_of_distance(model.counting, predicted)
    spreads = np.ptp(np.quantile(new_counts - means, [0.16, 0.84], axis=0), axis=0) / 2
    errors = (observed.values - means.mean(axis=0)) / np.maximum(spreads, 0.5)
    if is_hamiltonian(model) and (names := series_in_streaks(observed, errors)):
        several = names if len(observed.series) > 1 else []
        troubles.append(streaks(several, has_walk=bool(inference.random_walk)))
    return troubles + troubles_with_priors(model.search, summary)


def _rt(model: CountModel, draws: Floats, best: Floats) -> pd.DataFrame:
    with np.errstate(all="ignore"):
        rows = np.quantile(draws, [0.5, 0.025, 0.975], axis=0, method="median_unbiased")
    rows[0, np.isinf(draws).all(axis=0)] = np.inf
    return rt_table(model.observed, rows, model.last_seen(best))


def predicted_by(
    counting: ObservationModel, means: Floats, scatter: Floats, rng: np.random.Generator
) -> Predicted:
    return Predicted(
        np.median(means, axis=0), means, counting.distribution(scatter).draw(rng, means)
    )


def posterior_summary(
    counting: ObservationModel, columns: dict[str, Floats], scatter: Floats, predicted: Predicted
) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    for name, column in columns.items():
        summary |= spread_of(column)._replace(value=float(np.median(column))).columns(name)
    observed = counting.observed
    errors = (observed.values - predicted.means)[: observed.count]
    summary |= dict.fromkeys(QUALITY_COLUMNS, math.nan)
    summary |= {"observations": observed.count, "sum_of_squares": float(np.square(errors).sum())}
    sizes = counting.scatter_columns(scatter).items()
    return summary | {k: float(np.median(v)) for k, v in sizes if k.endswith("dispersion")}


def describe_posterior(whole: CountModel, seed: int, chains: list[Chain]) -> Solution:
    whole, rng = quickest(whole), stream(seed, "predictive band")
    model, counting, search, problem = whole.fitted, whole.counting, whole.search, whole.problem
    draws, means, walks, rt, states = map(np.concatenate, list(zip(*chains, strict=True))[1:])
    ends = np.cumsum([len(counting.priors), len(counting.scattering)])
    values, scatter, of_walk = np.hsplit(draws, ends)
    columns = dict(zip(search.fitted, values.T, strict=False)) | search.derived(problem, values)
    columns |= dict(zip(random_walk.COLUMNS, of_walk.T, strict=False))
    if whole.inference.process_noise and INDEX_CASES in columns:
        columns[INDEX_CASES] = np.maximum(np.round(columns[INDEX_CASES]), 1)
    predicted, nodes = predicted_by(counting, means, scatter, rng), problem.population.nodes
    summary = posterior_summary(counting, columns, scatter, predicted)
    columns |= counting.scatter_columns(scatter)
    middle, bands = predicted.means, band_table(counting, predicted, nodes)
    summary |= dict(zip(MIXING_COLUMNS, _mixing(chains), strict=True))
    best, walk, until = np.median(values, axis=0), NO_WALK, problem.theory.epidemic.until
    if model.has_many_parameters:
        # Dozens of medians, each taken alone, would make an epidemic far from the counts.
        typical = np.square(np.log((means + 1) / (middle + 1))).sum(axis=1).argmin()
        best = values[typical]
        if every := whole.inference.random_walk:
            _, persistence, level = of_walk[typical, [0, 1, -1]]
            known = walks[typical, : random_walk.intervals_until(every, whole.observed.now)]
            walk = whole.walk(
                random_walk.carried_on(known, whole.intervals, 0, persistence, level, rng)
            )
            until = until or whole.observed.end
    fitted = model.at(best)
    solution = describe_solution(fitted, integrate(fitted, until, walk=walk))
    summary |= {name: value for name, value in solution.summary.items() if name not in summary}
    troubles = _troubles(model, summary, seed, predicted)
    warn_of_outliers(model.counting, scatter, predicted)
    summary |= verdict(troubles, *whole.observed.notes, sound="converged")
    summary |= model.possible_index_cases(summary)
    warn_of_closure(problem, summary, process_noise=whole.inference.process_noise)
    if whole.inference.hold_out:
        summary |= forecast_coverage(bands)
    chain = np.repeat(np.arange(len(chains)), [len(each.draws) for each in chains])
    order = rng.permutation(len(values))
    passed_on = whole.fitted_values(best, values[order], scatter[order], walk)
    if states.size:
        passed_on = passed_on._replace(
            past={**passed_on.past, "states": states[order].astype(int).tolist()}
        )
    if whole.inference.random_walk:
        # After its last interval, a walk stays at its level.
        drawn = np.c_[walks, of_walk[:, -1]][order].round(6).tolist()
        logs = {"best": [*walk.logs.tolist(), float(level)], "draws": drawn}
        passed_on = passed_on._replace(walk={"every": walk.every} | logs)
    return Solution(
        model.observed.calendar.with_dates(solution.curves),
        summary,
        predictions=bands,
        draws=pd.DataFrame({"draw": np.arange(len(draws)), "chain": chain} | columns),
        values=passed_on,
        rt=_rt(whole, rt, best),
        quantiles=quantile_table(counting, predicted, nodes),
        weekdays=counting.weekday_table(values),
    )
