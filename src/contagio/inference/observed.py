"""Fitting a closure to counts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from contagio.base.arrays import Array, Floats
from contagio.base.errors import InputError, unknown
from contagio.base.estimates import t_quantile
from contagio.base.options import NUMERIC
from contagio.base.streams import stream
from contagio.inference.bands import bands_around
from contagio.inference.counts import CountOptions, Counts, read_counts
from contagio.inference.estimates import REPORTING, Search, estimate_columns, verdict
from contagio.inference.likelihoods import POISSON_SIZE, Likelihood, NegativeBinomial, Normal
from contagio.inference.optimiser import NoOptimum, Optimum, minimise, refine, slopes_of
from contagio.inference.process_noise import process_covariance
from contagio.inference.scatter import Findings, Residuals, weigh
from contagio.theory.integration import integrate
from contagio.theory.invasion import reproduction_number
from contagio.theory.problem import INDEX_CASES, Problem, Theory
from contagio.theory.solution import Solution, describe_solution

QUALITY_COLUMNS = ("observations", "sum_of_squares", "log_likelihood", "aic", "dispersion")
# A p-value for the start, and gains in log likelihood, beyond which the model does not hold.
_WRONG_START, _CHANCE, _STREAKS = 0.02, 0.75, 3.5


class Observation(CountOptions):
    """A fit's data, and how they arise from the epidemic."""

    likelihood: Likelihood = "least_squares"
    """least_squares, poisson or negative_binomial."""
    reporting_fraction: Annotated[float, Field(gt=0, le=1), NUMERIC] = 1
    """The share of cases that are counted. To fit it, give it bounds under parameters."""
    compartment: str = "infected"
    """For prevalence, the compartment that is counted."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.observed != "prevalence" and self.given("compartment"):
            raise InputError("is used with prevalence only; remove it", "compartment")
        return self


def prepare_fit(
    closure: str, keys: Mapping[str, Any], search: Search, data: bytes
) -> tuple[Theory, Observation, Counts]:
    """Read the counts, and check all that can be checked before fitting."""
    own = Observation.key_names()
    if "observed" not in keys:
        raise InputError("needs the key 'observed': prevalence, incidence or cumulative")
    observation = Observation.parse({key: value for key, value in keys.items() if key in own})
    if REPORTING in search.parameters and (REPORTING in keys or REPORTING not in search.fitted):
        raise InputError(
            "either set it beside parameters, or give it bounds here", "parameters", REPORTING
        )
    try:
        counts = read_counts(data, observation, observation.likelihood != "least_squares")
    except InputError as error:
        raise InputError(error.problem, *error.path or ["data"]) from None
    unknowns = len(search.fitted) + (observation.likelihood != "poisson")
    if len(counts.values) < unknowns or not counts.times.max(initial=0):
        raise InputError(
            f"has {len(counts.values)} counts, too few for {unknowns} unknowns", "data"
        )
    keys = {key: value for key, value in keys.items() if key not in own}
    try:
        theory = search.theory(closure, keys, reporting=True)
    except InputError as error:
        if not error.problem.startswith("needs until"):
            raise
        theory = search.theory(closure, keys | {"until": counts.times[-1]}, reporting=True)
    names = [*theory.epidemic.compartment_model().names, "infected"]
    if observation.compartment not in names:
        raise unknown("compartment", observation.compartment, names, "compartment")
    return theory, observation, counts


@dataclass(frozen=True)
class _Model:
    problem: Problem
    search: Search
    observation: Observation
    counts: Counts

    def at(self, values: Floats) -> Problem:
        return self.problem.with_values(
            {k: v for k, v in self.search.inside(values).items() if k != REPORTING}
        )

    def reported(self, values: Floats) -> float:
        return self.search.inside(values).get(REPORTING, self.observation.reporting_fraction)

    def means(self, values: Floats) -> Floats:
        times, since = self.counts.times, self.counts.since
        trajectory = integrate(self.at(values), times[-1])
        if since is None:
            cases = trajectory.at(times)[self.observation.compartment]
        else:
            before = trajectory.at(since)["infections"] * np.isfinite(since)
            cases = np.maximum(trajectory.at(times)["infections"] - before, 0)
        return cases * self.reported(values)

    def slopes_by_start(self, values: Floats) -> Floats:
        """Of the means, by the logarithm of the number of index cases."""
        count = self.problem.population.infected.sum()
        more, fewer = (
            replace(self, problem=self.problem.with_values({INDEX_CASES: count * factor}))
            for factor in (1.01, 1 / 1.01)
        )
        return (more.means(values) - fewer.means(values)) / (2 * math.log(1.01))

    def process_covariance(self, values: Floats) -> Floats | None:
        problem, compartment = self.at(values), self.observation.compartment
        trajectory = integrate(problem, self.counts.times[-1])
        covariance = process_covariance(problem.model, trajectory, self.counts, compartment)
        return None if covariance is None else covariance * self.reported(values) ** 2


def _optimise(model: _Model, seed: int) -> tuple[Optimum, Normal | NegativeBinomial, Floats]:
    """The optimum, the law of the counts there, and the slopes of their means."""
    likelihood, counts, bounds = (
        model.observation.likelihood,
        model.counts.values,
        model.search.bounds(),
    )
    law: Normal | NegativeBinomial = (
        Normal() if likelihood == "least_squares" else NegativeBinomial()
    )

    def residuals(values: Floats) -> Floats:
        return law.residuals(counts, model.means(values))

    optimum = minimise(residuals, *bounds, model.search.starts, seed)
    for _ in range(30):
        slopes = slopes_of(model.means, optimum.values, *bounds)
        if likelihood == "least_squares":
            law = Normal(math.sqrt(optimum.cost / (len(counts) - len(optimum.values))))
        if likelihood != "negative_binomial":
            return optimum, law, slopes
        means, previous = model.means(optimum.values), law
        law = NegativeBinomial.estimated(counts, means, slopes)
        if np.allclose(law.variances(means), previous.variances(means), rtol=2e-3):
            return optimum, law, slopes
        optimum = refine(residuals, optimum.values, *bounds)
    raise NoOptimum("the dispersion did not settle")


def _interval(value: float, error: float, reach: float, positive: bool) -> Floats:
    """On a logarithmic scale where the quantity cannot be negative."""
    if positive and value > 0:
        return np.asarray(value * np.exp(np.array([-1, 1]) * min(reach * error / value, 500)))
    return np.array([value - reach * error, value + reach * error])


def _misfits(
    model: _Model, values: Floats, residuals: Residuals, found: Findings
) -> dict[str, str]:
    """Each way in which the model evidently does not hold, as a status with its remedy."""
    misfits, count = {}, model.problem.population.infected.sum()
    if INDEX_CASES not in model.search.fitted and count > 0:
        remedy = f"fit the start too, as with {INDEX_CASES}: [0.01, {100 * count:g}] in parameters"
        if residuals.chance_of_no_effect(model.slopes_by_start(values)) < _WRONG_START:
            misfits["wrong start"] = (
                f"the counts rise sooner or later than they would from {count:g} index "
                f"case{'' if count == 1 else 's'} at time 0, which biases the estimates; {remedy}"
            )
        elif found.for_process_noise > _CHANCE:
            misfits["chance dominates"] = (
                f"the counts follow chance in the outbreak more than errors in counting; {remedy}"
            )
    if found.for_streaks > _STREAKS:
        misfits["poor fit"] = (
            "the residuals run in streaks, so the model misses the shape of the counts; try a "
            "latent period, another closure, a reporting_fraction or an intervention"
        )
    return misfits


def _around_a_weighted_fit(
    model: _Model, values: Floats, residuals: Residuals
) -> tuple[Floats, Residuals]:
    """A fit that heeds only the largest counts may miss the small ones by far.

    That would pass for scatter, so the scatter is judged around a fit that heeds them all.
    """
    counts, bounds, law = model.counts.values, model.search.bounds(), NegativeBinomial(20)
    try:
        values = refine(
            lambda v: law.residuals(counts, model.means(v)), values, *bounds, True
        ).values
    except NoOptimum:
        return values, residuals
    means, slopes = model.means(values), slopes_of(model.means, values, *bounds)
    assumed = residuals.assumed
    assumed = NegativeBinomial().variances(means) if residuals.scale_is_known else assumed
    return values, Residuals(counts - means, slopes, means, assumed, residuals.scale_is_known)


class _Uncertainty(NamedTuple):
    root: Floats
    """Times its transpose, the covariance of the estimates."""
    freedom: float
    law: Normal | NegativeBinomial
    """Of a new count."""
    misfits: dict[str, str]
    notes: list[str]


def _uncertainty(
    model: _Model, optimum: Optimum, law: Normal | NegativeBinomial, slopes: Floats
) -> _Uncertainty:
    values, likelihood = optimum.values, model.observation.likelihood
    means = model.means(values)
    variances, errors = np.maximum(law.variances(means), 1e-30), model.counts.values - means
    root = optimum.influence(slopes / np.sqrt(variances)[:, None])
    freedom = 1e9 if likelihood == "poisson" else len(means) - len(values)
    # Data that lie on the curve leave only the solver's own errors to look at.
    if np.abs(errors).max() <= 1e-4 * means.max() or len(means) <= len(values) or not slopes.any():
        return _Uncertainty(root, freedom, law, {}, [])
    residuals = Residuals(errors, slopes, means, variances, likelihood != "least_squares")
    if likelihood != "negative_binomial" and not residuals.independent().is_assumed:
        values, residuals = _around_a_weighted_fit(model, values, residuals)
    found = weigh(residuals, model.process_covariance(values), INDEX_CASES in model.search.fitted)
    scatter, misfits = found.scatter, _misfits(model, values, residuals, found)
    if scatter.is_assumed:
        return _Uncertainty(root, freedom, law, misfits, [])
    strengths, directions = np.linalg.eigh(scatter.covariance_of(root / np.sqrt(variances)))
    note = "variances that grow with the count"
    if scatter.process is not None:
        note = "chance in the outbreak"
    elif scatter.correlation:
        note = "correlated residuals"
    elif likelihood == "poisson":
        note = "more scatter than Poisson's; try negative_binomial"
    return _Uncertainty(
        directions * np.sqrt(np.maximum(strengths, 0)),
        scatter.freedom,
        law.with_variances(scatter.total_variances(), means),
        misfits,
        [f"the intervals allow for {note}"],
    )


def _estimates(
    model: _Model, optimum: Optimum, spread: _Uncertainty, r0: float
) -> tuple[dict[str, Any], Array]:
    """The columns of each parameter and of R0, and which parameters the data leave open."""
    values, (low, high) = optimum.values, model.search.bounds()
    errors, reach = np.linalg.norm(spread.root, axis=1), t_quantile(spread.freedom)
    intervals = np.array(
        [_interval(values[at], errors[at], reach, low[at] >= 0) for at in range(len(low))]
    )
    intervals = np.clip(intervals, low[:, None], high[:, None])
    vague = (np.ptp(intervals, axis=1) > (high - low) / 2) & (reach * errors > np.abs(values) / 2)
    columns: dict[str, Any] = {}
    for at, name in enumerate(model.search.fitted):
        if optimum.undetermined[at]:
            columns |= estimate_columns(name, values[at], math.nan, low[at], high[at])
        else:
            columns |= estimate_columns(name, values[at], errors[at], *intervals[at])
    if "r0" not in columns and math.isfinite(r0):
        gradient = slopes_of(
            lambda v: np.array([reproduction_number(model.at(v))]), values, low, high
        )[0]
        error = float(np.linalg.norm(gradient @ spread.root))
        error = math.nan if gradient[optimum.undetermined].any() else error
        columns |= estimate_columns("r0", r0, error, *_interval(r0, error, reach, True))
    # Where the model does not hold, that is why the intervals are wide.
    return columns, optimum.undetermined | (vague & (not spread.misfits))


def fit_counts(
    problem: Problem, search: Search, observation: Observation, counts: Counts, seed: int
) -> Solution:
    model = _Model(problem, search, observation, counts)
    optimum, law, slopes = _optimise(model, seed)
    fitted, means = model.at(optimum.values), model.means(optimum.values)
    solution = describe_solution(fitted, integrate(fitted, problem.theory.epidemic.until))
    spread = _uncertainty(model, optimum, law, slopes)
    summary, undetermined = _estimates(model, optimum, spread, solution.summary["r0"])
    log_likelihood = law.log_likelihood(counts.values, means)
    quality = (
        len(means),
        float(np.square(counts.values - means).sum()),
        log_likelihood,
        2 * (len(optimum.values) + (observation.likelihood != "poisson") - log_likelihood),
        law.size if isinstance(law, NegativeBinomial) and law.size != POISSON_SIZE else math.nan,
    )
    summary |= dict(zip(QUALITY_COLUMNS, quality, strict=True))
    summary |= {name: value for name, value in solution.summary.items() if name not in summary}
    summary |= verdict(search.fitted, optimum, undetermined, spread.misfits)
    summary["note"] = "; ".join(filter(None, [summary["note"], *spread.notes, *counts.notes]))
    rng = stream(seed, "predictive band")
    bands = bands_around(spread.law, counts, means, slopes @ spread.root, spread.freedom, rng)
    if observation.observed == "prevalence":
        highs = ["expected_high", "predicted_high"]
        bands[highs] = bands[highs].clip(upper=max(problem.population.nodes, counts.values.max()))
    return Solution(counts.with_dates(solution.curves), summary, predictions=bands)
