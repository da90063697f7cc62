"""Intervals cover known values, or else a warning says why they may not. A short, seeded form."""

import numpy as np
import pytest
from reference import coverage
from reference.analysis_coverage import ANALYSES
from reference.count_models import built
from scipy.stats import binom

import contagio
from contagio.inference.count_model import CountModel

SHORT = {
    "school: exact outbreaks, least squares": 30,
    "school: Poisson noise, Poisson": 20,
    "town: negative binomial noise, least squares": 30,
    "town: ten index cases taken for one, Poisson noise": 8,
} | dict.fromkeys(coverage.SUMMARIES, 100)


@pytest.mark.long
@pytest.mark.parametrize(("name", "count"), SHORT.items())
def test_few_results_are_wrong_in_silence(name, count):
    """The limits are those that a true share of 10%, or of 15%, would pass 19 times in 20."""
    setting = (coverage.FITS | coverage.SUMMARIES)[name]
    flagged, values = setting.measure(count)
    for value, (_, silent) in values.items():
        assert round(silent * count) <= binom.ppf(0.95, count, 0.1), value
    assert not setting.is_sound or round(flagged * count) <= binom.ppf(0.95, count, 0.15)


@pytest.mark.long
@pytest.mark.parametrize("name", ANALYSES)
def test_the_intervals_of_analyses_cover(name):
    """Of 100 intervals that each cover 95%, fewer than 88 do so about once in 700 times."""
    flagged, values = ANALYSES[name].measure(100)
    assert all(covered >= 0.88 for covered, _ in values.values()), values
    assert flagged <= 0.05


@pytest.mark.parametrize("observed", ["prevalence", "incidence"])
def test_process_noise_is_that_of_exact_outbreaks(observed):
    keys = {"model": "SIR", "recovery_rate": 0.5, "initial_infected": 40, "observed": observed}
    model = built(CountModel, 600, [1, 2, 3, 4, 5, 6], {"transmission_rate": [1, 2]}, **keys)
    found = model.process_covariance(np.array([1.5]))
    exact = np.cov(
        [coverage.outbreak(s, observed, 6, 600, 1.5, 0.5, 40) for s in range(800)], rowvar=False
    )
    scale = np.sqrt(np.outer(exact.diagonal(), exact.diagonal()))
    assert np.abs((found - exact) / scale).max() < 0.2


def test_a_model_that_misses_the_shape_is_a_poor_fit():
    days = np.arange(1, 41)
    two_waves = 100 * np.exp(-(((days - 12) / 4) ** 2)) + 70 * np.exp(-(((days - 28) / 4) ** 2))
    keys = {"observed": "prevalence", "parameters": coverage.RATES | coverage.START, "starts": 1}
    with pytest.warns(contagio.ContagioWarning, match="run in streaks"):
        summary = contagio.fit(500, "SIR", data=two_waves.round(), **keys).summary
    assert summary["status"] != "converged"
