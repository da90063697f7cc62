"""Whether the first count holds cases from before the fitted epidemic began."""

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.cautions import warn
from contagio.inference.count_model import CountModel
from contagio.inference.observation.series import Series
from contagio.inference.optimiser import NoOptimum, refine
from contagio.models.likelihoods import NegativeBinomial

_NEXT_COUNTS = 3
# The least excess that matters, and the chance of so high a count below which it is no accident.
_LEAST_RATIO, _CHANCE = 1.5, 0.001


def warn_of_earlier_cases(model: CountModel, values: Floats) -> None:
    for series, rows in zip(model.observed.series, model.observed.rows, strict=True):
        _judge_first_count(model, values, series, rows)


def _judge_first_count(model: CountModel, values: Floats, series: Series, rows: Array) -> None:
    """A fit bends to meet such a count, so it is judged by a fit to the others alone."""
    from scipy.special import stdtr

    counts, is_total = series.counts.values, series.keys.observed == "cumulative"
    if series.counts.since is None or len(counts) < len(values) + 3 or counts.min() < 0:
        return
    stands_out = counts[0] > model.means(values)[rows][0] or counts[0] > counts[1]
    if counts[0] < 10 or not (stands_out if is_total else counts[0] > 2 * counts[1]):
        return
    others = np.arange(len(rows)) != rows.argmax()
    weighing = NegativeBinomial(20)
    try:
        values = refine(
            lambda v: weighing.residuals(model.observed.values[others], model.means(v)[others]),
            values,
            *model.counting.bounds(),
            True,
        ).values
    except NoOptimum:
        return
    means = np.maximum(model.means(values)[rows], 1e-9)
    # A start that is fixed too low makes all the early counts high, which is another matter.
    near = slice(1, 1 + _NEXT_COUNTS)
    expected = means[0] * max(counts[near].sum() / means[near].sum(), 1)
    # The variance of a square root is a quarter for Poisson counts, and grows with further scatter.
    errors = 4 * (np.sqrt(counts[1:]) - np.sqrt(means[1:])) ** 2
    freedom = len(errors) - len(values)
    scatter = max(float(np.sum((errors - 1) / (means[1:] + 10)) / freedom), 0)
    spread = np.sqrt((1 / (expected + 1) + scatter) * (1 + 1 / _NEXT_COUNTS))
    ratio = counts[0] / (expected + 1)
    if ratio < _LEAST_RATIO or stdtr(freedom, -np.log(ratio) / spread) > _CHANCE:
        return
    of = f" of '{series.name}'" if series.name else ""
    remedy = (
        "subtract them from every total, or fit the differences with `observed: incidence`"
        if is_total
        else "leave that count out"
    )
    warn(
        f"The fit may be biased by its first {'cumulative ' * is_total}count{of}. That is "
        f"{counts[0]:,.0f} where the later counts suggest about {expected:,.0f}, so it seems to "
        "carry earlier cases. If those belong to this epidemic, set `begins` to when it began. "
        f"If not, {remedy}."
    )
