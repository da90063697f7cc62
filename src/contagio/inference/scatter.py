"""How counts really scatter around a fit, which may not be how its likelihood says.

Several accounts of the residuals are weighed by their restricted likelihood (REML), with the fit
linearised at its estimate: the likelihood's own variances, variances that grow as a power of the
mean, residuals that are correlated from one count to the next, and chance in the epidemic itself.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.inference.observation.series import Observed

# Variances are a power of the mean m, or m + m²/size.
_POWERS, _SIZES = (0.5, 1, 2), (5, 20, 100)
_CORRELATIONS = (0.2, 0.35, 0.5, 0.65, 0.8, 0.9)
_SHARES_OF_OBSERVATION_NOISE = np.logspace(-3, 0.5, 8)
# The gain in log likelihood from which an account is preferred to a plainer one.
_FOR_VARIANCES, _FOR_POISSONS_VARIANCES, _FOR_CORRELATION = 0.0, 2.0, 1.0
_FOR_PROCESS_NOISE = 0.0
# That account also stays against slight evidence where it is hard to tell from the others: where
# counts scatter about as little as exact ones would, and where a fitted start takes up most of it.
_WITH_LITTLE_SCATTER, _WITH_START_FITTED = -1.3, -2.5
_MOST_VARIANCE_TO_MEAN, _AMONG_SEVERAL = 3, 0.5
# An autocorrelation shows streaks from so many standard errors, and matters from this size.
_STREAK_SCORE, _LEAST_LIKENESS = 3.2, 0.3


class _Regression(NamedTuple):
    squares: float
    freedom: int
    log_determinants: float
    last: float
    """The coefficient of the last column."""
    last_variance: float


def _regress(whitened: Floats, log_determinant: float) -> _Regression:
    """The residuals, which are in the last column, on the others."""
    design, residuals = whitened[:, :-1], whitened[:, -1]
    sizes = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    left, strengths, right = np.linalg.svd(design / sizes, full_matrices=False)
    kept = strengths > 1e-7 * strengths[0]
    along, last = left[:, kept].T @ residuals, right[kept, -1] / strengths[kept] / sizes[-1]
    squares = max(float(np.square(residuals - left[:, kept] @ along).sum()), 1e-300)
    volume = 2 * float(np.log(strengths[kept]).sum() + np.log(sizes).sum())
    freedom = len(residuals) - int(kept.sum())
    return _Regression(squares, freedom, log_determinant + volume, last @ along, last @ last)


@dataclass(frozen=True)
class Scatter:
    variances: Floats
    """Of the errors in observing."""
    log_likelihood: float
    regression: _Regression
    scale: float = 1
    correlation: float = 0
    process: Floats | None = None
    is_assumed: bool = False
    """Whether it is the account that the likelihood itself gives."""

    def covariance_of(self, influence: Floats) -> Floats:
        """Of estimates that move by `influence` times a change in the counts, without `process`."""
        from scipy.signal import lfilter

        scaled, rho = influence * np.sqrt(self.variances), self.correlation
        # Each count's fresh error carries on into the later ones.
        carried = lfilter([1.0], [1.0, -rho], scaled[:, ::-1], axis=1)[:, ::-1]
        carried[:, 1:] *= math.sqrt(1 - rho**2)
        return np.asarray(carried @ carried.T)

    def total_variances(self) -> Floats:
        return self.variances + (0 if self.process is None else self.process.diagonal())

    @property
    def freedom(self) -> float:
        """Correlated counts tell less of their own variance than as many independent ones."""
        shrunk = self.regression.freedom * (1 - self.correlation) / (1 + self.correlation)
        return max(shrunk, min(self.regression.freedom, 3))


@dataclass(frozen=True)
class Residuals:
    values: Floats
    slopes: Floats
    """Of the means, by each parameter."""
    means: Floats
    assumed: Floats
    """The likelihood's variances."""
    scale_is_known: bool

    def of(self, rows: Array, *, scale_is_known: bool) -> "Residuals":
        parts = self.values, self.slopes, self.means, self.assumed
        values, slopes, means, assumed = (each[rows] for each in parts)
        return Residuals(values, slopes, means, assumed, scale_is_known)

    def _account(self, shape: Floats, rho: float = 0, *, assumed: bool = False) -> Scatter:
        whitened = np.column_stack([self.slopes, self.values]) / np.sqrt(shape)[:, None]
        whitened[1:] = (whitened[1:] - rho * whitened[:-1]) / math.sqrt(1 - rho**2)
        volume = float(np.log(shape).sum()) + (len(shape) - 1) * math.log(1 - rho**2)
        fit = _regress(whitened, volume)
        scale = fit.squares / max(fit.freedom, 1)
        if self.scale_is_known:
            # Counts are never taken to scatter less than their likelihood says.
            scale = 1 if assumed else max(scale, float(self.assumed.sum() / shape.sum()))
        deviance = fit.log_determinants + fit.freedom * math.log(scale) + fit.squares / scale
        return Scatter(scale * shape, -deviance / 2, fit, scale, rho, None, assumed)

    def independent(self) -> Scatter:
        assumed = self._account(self.assumed, assumed=True)
        means = self.means + 0.5
        shapes = [*(means**power for power in _POWERS), *(means + means**2 / k for k in _SIZES)]
        best = max(map(self._account, shapes), key=lambda each: each.log_likelihood)
        needed = _FOR_POISSONS_VARIANCES if self.scale_is_known else _FOR_VARIANCES
        return best if best.log_likelihood > assumed.log_likelihood + needed else assumed

    def correlated(self, independent: Scatter) -> Scatter:
        accounts = (self._account(independent.variances, rho) for rho in _CORRELATIONS)
        return max(accounts, key=lambda each: each.log_likelihood)

    def with_process_noise(self, independent: Scatter, process: Floats) -> Scatter:
        from scipy.linalg import solve_triangular

        accounts, columns = [], np.column_stack([self.slopes, self.values])
        counting = (self.means + 0.5) * np.mean(independent.variances / (self.means + 0.5))
        for shape in (independent.variances, counting):
            for variances in np.outer(_SHARES_OF_OBSERVATION_NOISE, shape):
                ridge = variances + 1e-10 * process.diagonal().max()
                root = np.linalg.cholesky(process + np.diag(ridge))
                volume = 2 * float(np.log(root.diagonal()).sum())
                fit = _regress(solve_triangular(root, columns, lower=True), volume)
                deviance = fit.log_determinants + fit.squares
                accounts.append(Scatter(variances, -deviance / 2, fit, process=process))
        return max(accounts, key=lambda each: each.log_likelihood)

    def chance_of_no_effect(self, slopes: Floats) -> float:
        """The p-value of one more parameter, by which the means have these slopes."""
        from scipy.special import stdtr

        wider = replace(self, slopes=np.column_stack([self.slopes, slopes]))
        scatter = wider.independent()
        fit = scatter.regression
        if not 0 < fit.freedom < self.independent().regression.freedom:
            return 1.0
        correlated = wider.correlated(scatter)
        if correlated.log_likelihood > scatter.log_likelihood + 2 * _FOR_CORRELATION:
            scatter, fit = correlated, correlated.regression
        statistic = abs(fit.last) / math.sqrt(fit.last_variance * scatter.scale)
        return float(2 * stdtr(fit.freedom, -statistic))


class Findings(NamedTuple):
    scatter: Scatter
    """The account that the intervals go by."""
    for_process_noise: float = -math.inf
    """Its gain in log likelihood over independent errors."""
    for_streaks: float = -math.inf
    """The gain of correlated errors over all other accounts."""


def series_in_streaks(observed: Observed, errors: Floats) -> list[str]:
    """Those in which each error, in units of its spread, is evidently like the one before."""
    names = []
    for series, rows in zip(observed.series, observed.rows, strict=True):
        own = np.clip(errors[rows], -3, 3)
        likeness = float(own[1:] @ own[:-1]) / max(float(own @ own), 1e-300)
        if likeness > max(_STREAK_SCORE / math.sqrt(len(own)), _LEAST_LIKENESS):
            names.append(series.label)
    return names


def weigh(
    residuals: Residuals, process: Floats | None, *, start_is_fitted: bool, is_alone: bool
) -> Findings:
    """Each of several series may mislead by chance, so those need more evidence than one alone."""
    margin = 0 if is_alone else _AMONG_SEVERAL
    best = independent = residuals.independent()
    if independent.regression.freedom < 3:
        return Findings(independent)
    correlated, rival, for_process = residuals.correlated(independent), independent, -math.inf
    if correlated.log_likelihood > independent.log_likelihood + _FOR_CORRELATION + margin:
        best = correlated
    if process is not None:
        noisy = residuals.with_process_noise(independent, process)
        for_process = noisy.log_likelihood - independent.log_likelihood
        rival = noisy if for_process > 0 else independent
        is_slight = independent.variances.sum() < _MOST_VARIANCE_TO_MEAN * residuals.means.sum()
        needed = _WITH_LITTLE_SCATTER if is_slight else _FOR_PROCESS_NOISE
        needed = _WITH_START_FITTED if start_is_fitted else needed
        if for_process > (needed if is_alone else margin):
            beaten = correlated.log_likelihood > rival.log_likelihood + 2 * _FOR_CORRELATION
            best = correlated if beaten else noisy
    return Findings(best, for_process, correlated.log_likelihood - rival.log_likelihood)
