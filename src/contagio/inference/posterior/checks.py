"""The signs that a posterior should not be trusted."""

from typing import Any

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.cautions import warn
from contagio.base.errors import listing
from contagio.inference.bands import Predicted
from contagio.inference.observation.keys import REPORTING
from contagio.inference.observation.model import ObservationModel
from contagio.inference.observation.series import OBSERVATION
from contagio.inference.parameters import Parameters
from contagio.inference.troubles import (
    FAR_FROM_THE_EPIDEMIC,
    Trouble,
    cut_off,
    decided_by_prior,
    not_mixed,
)
from contagio.models.likelihoods import NegativeBinomial
from contagio.theory.problem import INDEX_CASES

# Looser than the 1.01 and 400 of Vehtari et al. (2021), which chains that stop at 120 effective
# samples each would often miss by chance.
_MOST_R_HAT, _FEWEST_EFFECTIVE = 1.03, 200
# An interval that comes within this share of its width of a bound is cut off by it.
_NEAR_BOUND = 0.04
_LEAST_P_VALUE, _SURELY_WILD = 0.005, 0.9


def troubles_of_mixing(summary: dict[str, Any]) -> list[Trouble]:
    r_hat, effective = summary["r_hat"], summary["effective_samples"]
    return (
        []
        if r_hat <= _MOST_R_HAT and effective >= _FEWEST_EFFECTIVE
        else [not_mixed(r_hat, effective)]
    )


def troubles_with_priors(search: Parameters, summary: dict[str, Any]) -> list[Trouble]:
    vague, cut = [], []
    for name, prior in search.priors.items():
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


def troubles_of_distance(counting: ObservationModel, predicted: Predicted) -> list[Trouble]:
    observed = counting.observed.fitted
    means, new_counts = (each[:, : observed.count] for each in predicted[1:])
    for rows, outliers in zip(observed.rows, counting.outliers, strict=True):
        if not outliers and _is_poor_fit(
            observed.values[rows], means[:, rows], new_counts[:, rows]
        ):
            return [FAR_FROM_THE_EPIDEMIC]
    return []


def warn_of_outliers(counting: ObservationModel, scatter: Floats, predicted: Predicted) -> None:
    observed, chances = counting.observed.fitted, np.zeros(counting.observed.count)
    means = predicted.expected[::10, : observed.count]
    for part, rows in counting.distribution(scatter[::10], observed.count).each():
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
