"""A posterior's tables, from its chains."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.cautions import warn
from contagio.base.errors import listing
from contagio.base.estimates import spread_of
from contagio.base.streams import stream
from contagio.inference import random_walk
from contagio.inference.adequacy import warn_of_closure
from contagio.inference.bands import Predicted, band_table, forecast_coverage, quantile_table
from contagio.inference.count_model import CountModel
from contagio.inference.fit_tables import MIXING_COLUMNS, QUALITY_COLUMNS
from contagio.inference.likelihoods import NegativeBinomial
from contagio.inference.observation.keys import REPORTING
from contagio.inference.observation.series import OBSERVATION
from contagio.inference.observed import misfits_of
from contagio.inference.optimiser import NoOptimum
from contagio.inference.posterior.chains import Chain, effective_size, is_hamiltonian, quickest
from contagio.inference.reproduction import rt_table
from contagio.inference.scatter import series_in_streaks
from contagio.inference.troubles import (
    FAR_FROM_THE_EPIDEMIC,
    Trouble,
    cut_off,
    decided_by_prior,
    not_mixed,
    streaks,
    verdict,
)
from contagio.models.walk import NO_WALK
from contagio.theory.integration import SolverError, integrate
from contagio.theory.problem import INDEX_CASES
from contagio.theory.solution import Solution, describe_solution

# Looser than the 1.01 and 400 of Vehtari et al. (2021), which chains that stop at 120 effective
# samples each would often miss by chance.
_MOST_R_HAT, _FEWEST_EFFECTIVE = 1.03, 200
# An interval that comes within this share of its width of a bound is cut off by it.
_NEAR_BOUND = 0.04
_LEAST_P_VALUE, _SURELY_WILD = 0.005, 0.9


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


def _troubles_with_priors(model: CountModel, summary: dict[str, Any]) -> list[Trouble]:
    vague, cut = [], []
    for name, prior in model.search.priors.items():
        (least, most), low, high = prior.between, summary[f"{name}_low"], summary[f"{name}_high"]
        near = _NEAR_BOUND * (high - low)
        is_floor = abs(least) <= (1 if name == INDEX_CASES else 1e-3 * most)
        is_ceiling = name.endswith(REPORTING) and most == 1
        if not prior.is_flat:
            continue
        if high - low > max((most - least) / 2, abs(summary[name])):
            vague.append(name)
        elif (low - least < near and not is_floor) or (most - high < near and not is_ceiling):
            cut.append(name)
    found = (decided_by_prior, vague), (cut_off, cut)
    return [trouble(names) for trouble, names in found if names]


def _is_poor_fit(counts: Floats, means: Floats, predicted: Floats) -> bool:
    """Whether nearly every draw's own counts lie nearer to its means than the real ones do."""
    real, drawn = (
        np.square(np.sqrt(each) - np.sqrt(means)).sum(axis=1) for each in (counts, predicted)
    )
    return bool(np.mean(drawn >= real) < _LEAST_P_VALUE)


def _troubles(
    model: CountModel, summary: dict[str, Any], seed: int, predicted: Predicted
) -> list[Trouble]:
    """`model` is for the fitted counts alone."""
    troubles, observed, inference = [], model.observed, model.inference
    means, new_counts = (each[:, : observed.count] for each in predicted[1:])
    if summary["r_hat"] > _MOST_R_HAT or summary["effective_samples"] < _FEWEST_EFFECTIVE:
        troubles.append(not_mixed(summary["r_hat"], summary["effective_samples"]))
    if not (inference.process_noise or is_hamiltonian(model)):
        with suppress(NoOptimum, SolverError):
            troubles += misfits_of(model, seed)
        return troubles + _troubles_with_priors(model, summary)
    for rows, outliers in zip(observed.rows, model.counting.outliers, strict=True):
        if not outliers and _is_poor_fit(
            observed.values[rows], means[:, rows], new_counts[:, rows]
        ):
            troubles.append(FAR_FROM_THE_EPIDEMIC)
            break
    spreads = np.ptp(np.quantile(new_counts - means, [0.16, 0.84], axis=0), axis=0) / 2
    errors = (observed.values - means.mean(axis=0)) / np.maximum(spreads, 0.5)
    if is_hamiltonian(model) and (names := series_in_streaks(observed, errors)):
        several = names if len(observed.series) > 1 else []
        troubles.append(streaks(several, has_walk=bool(inference.random_walk)))
    return troubles + _troubles_with_priors(model, summary)


def _warn_of_outliers(model: CountModel, scatter: Floats, predicted: Predicted) -> None:
    observed, chances = model.observed, np.zeros(model.observed.count)
    means = predicted.expected[::10, : observed.count]
    for part, rows in model.counting.distribution(scatter[::10]).each():
        if isinstance(part, NegativeBinomial) and part.outliers:
            chances[rows] = part.outlier_chances(observed.values[rows], means[:, rows]).mean(axis=0)
    table = observed.table(
        {"count": observed.values, "mean": means.mean(axis=0), "chance": chances}
    )
    found = [
        f"{row['count']:,.0f} "
        + (f"on {row['date']:%Y-%m-%d}" if "date" in row else f"at time {row['time']:g}")
        + f" in {row[OBSERVATION]}" * (len(observed.series) > 1)
        + f" (it expects {row['mean']:,.0f})"
        for row in table[table["chance"] > _SURELY_WILD].to_dict("records")
    ]
    if found:
        warn(
            f"The fit takes some counts for slips in reporting, and all but ignores them: "
            f"{listing(found, 4)}. If they are real, set `outliers: 0`."
        )


def _rt(model: CountModel, draws: Floats, best: Floats) -> pd.DataFrame:
    with np.errstate(all="ignore"):
        rows = np.quantile(draws, [0.5, 0.025, 0.975], axis=0, method="median_unbiased")
    rows[0, np.isinf(draws).all(axis=0)] = np.inf
    return rt_table(model.observed, rows, model.last_seen(best))


def describe_posterior(whole: CountModel, seed: int, chains: list[Chain]) -> Solution:
    whole, rng = quickest(whole), stream(seed, "predictive band")
    model, counting, search, problem = whole.fitted, whole.counting, whole.search, whole.problem
    draws, means, walks, rt = (np.concatenate(part) for part in list(zip(*chains, strict=True))[1:])
    ends = np.cumsum([len(counting.priors), len(counting.scattering)])
    values, scatter, of_walk = np.hsplit(draws, ends)
    columns = dict(zip(search.fitted, values.T, strict=False)) | search.derived(problem, values)
    columns |= dict(zip(random_walk.COLUMNS, of_walk.T, strict=False))
    if whole.inference.process_noise and INDEX_CASES in columns:
        columns[INDEX_CASES] = np.maximum(np.round(columns[INDEX_CASES]), 1)
    summary: dict[str, Any] = {}
    for name, column in columns.items():
        summary |= spread_of(column)._replace(value=float(np.median(column))).columns(name)
    columns |= counting.scatter_columns(scatter)
    middle, count, nodes = np.median(means, axis=0), whole.observed.count, problem.population.nodes
    predicted = Predicted(middle, means, counting.distribution(scatter).draw(rng, means))
    bands = band_table(counting, predicted, nodes)
    summary |= dict.fromkeys(QUALITY_COLUMNS, math.nan) | {
        "observations": count,
        "sum_of_squares": float(np.square(model.observed.values - middle[:count]).sum()),
    }
    dispersions = (series.named("dispersion") for series in whole.observed.series)
    summary |= {name: float(np.median(columns[name])) for name in dispersions if name in columns}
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
    _warn_of_outliers(model, scatter, predicted)
    summary |= verdict(troubles, *whole.observed.notes, sound="converged")
    summary |= model.possible_index_cases(summary)
    warn_of_closure(problem, summary, process_noise=whole.inference.process_noise)
    if whole.inference.hold_out:
        summary |= forecast_coverage(bands)
    chain = np.repeat(np.arange(len(chains)), [len(each.draws) for each in chains])
    order = rng.permutation(len(values))
    passed_on = model.fitted_values(best, values[order], walk)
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
