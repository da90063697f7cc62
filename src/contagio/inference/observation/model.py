"""From the signals of an epidemic to the counts that are expected, and their scatter."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.distributions import Distribution
from contagio.base.estimates import spread_of
from contagio.inference.observation.delays import Weights, grid_for, weights_of
from contagio.inference.observation.keys import REPORTING
from contagio.inference.observation.series import OBSERVATION, Observed, Series
from contagio.inference.observation.weekdays import Weekdays
from contagio.inference.parameters import Parameters
from contagio.inference.priors import Prior
from contagio.models.compartments import CompartmentModel
from contagio.models.likelihoods import POISSON_SIZE, BySeries, NegativeBinomial, Normal

SCATTER_COLUMNS = {"negative_binomial": "dispersion", "least_squares": "sd"}
# Of a negative binomial's coefficient of variation at a large mean. It favours Poisson's a little.
_VARIATION = {"between": [1e-3, 3], "distribution": "gamma", "mean": 0.5, "sd": 0.5}


class ObservationModel:
    """Its `values` are those of the user's parameters, and then those of the weekday effects.

    `scatter` has a value for each series that is not Poisson: an sd, or 1/√dispersion.
    """

    def __init__(
        self, observed: Observed, space: Parameters, model: CompartmentModel, more_times: Floats
    ) -> None:
        self.observed, self.space, self.model = observed, space, model
        self.signals = [series.signal(model) for series in observed.series]
        self.outliers = np.array([series.keys.outliers for series in observed.series], float)
        self.grid = grid_for(observed, more_times)
        self.priors = list(space.priors.values())
        self.weekdays: dict[int, tuple[Weekdays, slice]] = {}
        for at, (series, known) in enumerate(zip(observed.series, observed.known, strict=True)):
            if series.keys.weekday_effect:
                days, start = Weekdays.of(series, known), len(self.priors)
                self.priors += days.priors
                self.weekdays[at] = days, slice(start, len(self.priors))
        self._weights = lru_cache(maxsize=2)(self._weights_with)

    def bounds(self) -> tuple[Floats, Floats]:
        low, high = np.array([prior.between for prior in self.priors]).T
        return low, high

    @cached_property
    def usual_weekdays(self) -> Floats:
        """A first guess at their values."""
        known = self.observed.fitted.series
        guesses = (
            days.first_guess(known[at].counts.values) for at, (days, _) in self.weekdays.items()
        )
        return np.concatenate([np.empty(0), *guesses])

    def _fitted(self, values: Floats) -> list[dict[str, float]]:
        named = self.space.inside(values)
        return [{key: named[name] for key, name in s.fitted.items()} for s in self.observed.series]

    def delays(self, values: Floats) -> tuple[Distribution | None, ...]:
        found = []
        for series, fitted in zip(self.observed.series, self._fitted(values), strict=True):
            own = {key.removeprefix("delay."): v for key, v in fitted.items() if key != REPORTING}
            delay = series.keys.delay
            found.append(delay.model_copy(update=own) if delay and own else delay)
        return tuple(found)

    def _weights_with(self, delays: tuple[Distribution | None, ...]) -> Weights:
        parts = [
            weights_of(
                self.grid,
                series.counts.times,
                series.counts.since,
                delay.scaled() if delay else None,
            )
            for series, delay in zip(self.observed.series, delays, strict=True)
        ]
        width = max(part.band.shape[1] for part in parts)
        bands = [np.pad(part.band, ((0, 0), (0, width - part.band.shape[1]))) for part in parts]
        in_rows = self.observed.in_rows
        return Weights(in_rows([part.first for part in parts]), in_rows(bands))

    def weights(self, values: Floats) -> Weights:
        return self._weights(self.delays(values))

    def factors(self, values: Floats) -> Floats:
        """By row: the reporting fraction, times the factor of its day of the week."""
        parts = zip(self.observed.series, self._fitted(values), strict=True)
        shares = [fitted.get(REPORTING, s.keys.reporting_fraction) for s, fitted in parts]
        factors = np.array(shares, float)[self.observed.which]
        for at, (days, own) in self.weekdays.items():
            factors[self.observed.rows[at]] *= days.of_counts(values[own])
        return factors

    def means(self, curves: Floats, values: Floats) -> Floats:
        """`curves` has a row for each signal, at the times of the grid."""
        weights = self.weights(values)
        seen = curves[self.observed.which[:, None], weights.positions(len(self.grid))]
        return np.asarray(np.maximum((seen * weights.band).sum(axis=1), 0) * self.factors(values))

    def lag(self, model: CompartmentModel, values: Floats) -> float:
        """The mean time from an infection to the first count that shows it."""
        lags = np.full(len(model.names), math.inf)
        for _ in model.names:
            for each in model.transitions:
                leaving = sum(other.rate for other in model.exits(each.source))
                for target, _share in each.outcomes:
                    if each.source not in model.infected and target in model.infected:
                        lags[target] = 0
                    elif leaving:
                        lags[target] = min(lags[target], lags[each.source] + 1 / leaving)
        parts = zip(self.observed.fitted.series, self.signals, self.delays(values), strict=True)
        return min(
            float(np.nan_to_num(lags[list(signal.compartments)].min(), posinf=0))
            + (delay.mean if delay else 0)
            + self.observed.now
            - float(series.counts.times[-1])
            for series, signal, delay in parts
        )

    @cached_property
    def scattering(self) -> list[Series]:
        return [each for each in self.observed.series if each.keys.likelihood != "poisson"]

    @cached_property
    def scatter_priors(self) -> list[Prior]:
        priors = []
        for series in self.observed.fitted.series:
            highest = max(series.counts.values.max(), 1e-9)
            given: dict[str, Any] = {
                "negative_binomial": _VARIATION,
                "least_squares": {"between": [1e-4 * highest, highest], "log": True},
            }
            priors += [Prior.parse(given[k]) for k in given if k == series.keys.likelihood]
        return priors

    def distribution(self, scatter: Floats, rows: int | None = None) -> BySeries:
        """Of the first `rows`. With several draws, `scatter` has a row for each."""
        own = iter(np.moveaxis(scatter[..., None], -2, 0) if scatter.ndim > 1 else scatter)
        parts: list[Normal | NegativeBinomial] = []
        for series in self.observed.series:
            if series.keys.likelihood == "least_squares":
                parts.append(Normal(next(own)))
            else:
                size = POISSON_SIZE if series.keys.likelihood == "poisson" else next(own) ** -2
                parts.append(NegativeBinomial(size, series.keys.outliers))
        return BySeries(parts, self.observed.which[:rows])

    def scatter_columns(self, scatter: Floats) -> dict[str, Floats]:
        """From draws in rows."""
        return {
            series.named(SCATTER_COLUMNS[kind]): own if kind == "least_squares" else own**-2
            for series, own in zip(self.scattering, scatter.T, strict=True)
            for kind in [series.keys.likelihood]
        }

    def weekday_table(self, draws: Floats) -> pd.DataFrame | None:
        rows = [
            {OBSERVATION: self.observed.series[at].label, "weekday": name}
            | spread_of(factors)._replace(value=float(np.median(factors))).columns("factor")
            for at, (days, own) in self.weekdays.items()
            for name, factors in zip(days.names, days.factors(draws[:, own]).T, strict=True)
        ]
        return pd.DataFrame(rows) if rows else None

    def most_cases(self, nodes: float) -> Floats:
        """That each count can hold: all nodes, unless it is of cases that a node can be twice."""
        most = [
            math.inf
            if signal.entering and self.model.is_recurrent()
            else max(nodes, float(series.counts.values.max()))
            for series, signal in zip(self.observed.fitted.series, self.signals, strict=True)
        ]
        return np.array(most)[self.observed.which]
