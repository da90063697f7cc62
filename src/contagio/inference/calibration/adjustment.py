"""Regression adjustment (Beaumont, Zhang and Balding 2002).

Accepted samples gave results near the data, but not at them. A regression of the parameters on
those differences tells where each sample would lie if it had matched exactly.
"""

import math

import numpy as np

from contagio.base.arrays import Floats
from contagio.inference.calibration.space import Space

_PENALTIES = np.geomspace(1e-3, 1e4, 29)
_CURVED_COMPONENTS = 4


def _standardised(terms: Floats) -> Floats:
    """By the samples' mean and spread. The last row is the data's."""
    scale = terms[:-1].std(axis=0)
    return np.asarray((terms - terms[:-1].mean(axis=0))[:, scale > 1e-12] / scale[scale > 1e-12])


def _with_curvature(terms: Floats) -> Floats:
    """With the squares and products of the leading principal components."""
    leading = terms @ np.linalg.svd(terms[:-1], full_matrices=False)[2][:_CURVED_COMPONENTS].T
    one, other = np.triu_indices(leading.shape[1])
    return _standardised(np.c_[terms, leading[:, one] * leading[:, other]])


def _ridge(terms: Floats, values: Floats) -> tuple[float, Floats]:
    """The least mean squared residual, and the values moved to the data; infinite if far off."""
    left, strengths, right = np.linalg.svd(terms[:-1], full_matrices=False)
    data, deviations = right @ terms[-1], values - values.mean()
    shrinkages = strengths / (strengths**2 + _PENALTIES[:, None])
    leverages = (shrinkages * strengths) @ (left**2).T + 1 / len(values)
    slopes = shrinkages * (deviations @ left)
    residuals = (deviations - (slopes * strengths) @ left.T) / np.maximum(1 - leverages, 1e-9)
    best = int((errors := np.square(residuals).mean(axis=1)).argmin())
    is_outside = data**2 @ (1 / (strengths**2 + _PENALTIES[best])) > 2 * leverages[best].max()
    moved = values.mean() + slopes[best] @ data + residuals[best]
    return math.inf if is_outside else float(errors[best]), moved


def adjusted(space: Space, points: Floats, differences: Floats) -> Floats | None:
    """None where the data lie outside all results, so that the regression would be a guess.

    Ridge regression allows for many values in the data. Each residual is that of a fit without its
    own sample, since the fit's own residuals are too small.
    """
    is_constant = np.ptp(differences, axis=0) == 0
    if len(points) < 5 or differences[:, is_constant].any():
        return None
    if is_constant.all():
        return points
    linear = _standardised(np.vstack([differences, 0 * differences[0]]))
    curved, columns = _with_curvature(linear), []
    for logits in np.log(points / (1 - points)).T:
        error, column = min(_ridge(linear, logits), _ridge(curved, logits), key=lambda fit: fit[0])
        if error == math.inf:
            return None
        columns.append(column)
    moved = 1 / (1 + np.exp(-np.clip(np.transpose(columns), -30, 30)))
    return moved if space.allows(moved).sum() > 1 else None
