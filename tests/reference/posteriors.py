"""Posteriors, forecasts and ABC on data from known values. The tests run a short form."""

import numpy as np

import contagio
from contagio.base.cautions import collecting_warnings
from reference.coverage import Setting, _expected, _noisy, _random, outbreak

NEXT = "a held-out count"


def _with_forecast(solution):
    """The summary, with a check of each held-out count as an estimate whose truth is 0."""
    rows = solution.predictions.query("forecast")
    low, high = rows.predicted_low - rows.observed, rows.predicted_high - rows.observed
    return solution.summary | {f"{NEXT}_low": low.to_numpy(), f"{NEXT}_high": high.to_numpy()}


def school(fitted_days=14, observed="prevalence", **keys):
    """Exact outbreaks among 763 people from one case, with R0 3.4, and Poisson errors."""
    keys |= {"parameters": {"r0": [1, 10], "recovery_rate": [0.05, 2]}, "process_noise": True}

    def trial(seed):
        cases = outbreak(seed, observed, fitted_days + 4, 763, 1.7, 0.5, 1)
        counts = _noisy(np.array(cases), "poisson", seed)
        return _with_forecast(
            contagio.fit(763, "SIR", data=counts, observed=observed, hold_out=4, seed=seed, **keys)
        )

    return Setting(trial, lambda: {"r0": 3.4, "recovery_rate": 0.5, NEXT: 0}, True)


def town(weeks=20, **keys):
    """100,000 people with R0 1.6, of whose new cases 30% are reported each week, with scatter."""
    times = 7 * np.arange(1, weeks + 5)
    keys |= {"recovery_rate": 0.25, "initial_infected": 10, "observed": "incidence", "hold_out": 4}
    keys["parameters"] = {"r0": [1, 4], "reporting_fraction": [0.01, 1]}

    def trial(seed):
        means = 0.3 * _expected("incidence", times, 100_000, 0.4, 0.25, 10)
        data = {"time": times, "count": _noisy(means, "negative_binomial", seed)}
        return _with_forecast(contagio.fit(100_000, "SIR", data=data, seed=seed, **keys))

    return Setting(trial, lambda: {"r0": 1.6, "reporting_fraction": 0.3, NEXT: 0}, True)


EPIDEMIC = {"initial_infected": 20, "until": 10, "curve_step": 1}
PRIORS = {"transmission_rate": {"between": [0.03, 3], "log": True}, "recovery_rate": [0.05, 2]}
TRUTH = {"transmission_rate": 0.2, "recovery_rate": 0.5}


def network_data(seed):
    with collecting_warnings():
        run = contagio.simulate(_random(1000, 8), "SIR", seed=10**6 + seed, **EPIDEMIC, **TRUTH)
    return run.curves[["time", "infected"]][1:]


def calibrated(method, **keys):
    """One outbreak on a random network of 1,000 nodes, counted ten times."""
    keys |= EPIDEMIC | {"parameters": PRIORS, "samples": 500, "checks": 2, "method": method}

    def trial(seed):
        data = network_data(seed)
        if "distance" in keys:
            shares = data.infected / data.infected.sum()
            data = data.assign(infected=np.random.default_rng(seed).multinomial(2000, shares))
        return contagio.calibrate(_random(1000, 8), "SIR", data=data, seed=seed, **keys).summary

    return Setting(trial, lambda: TRUTH, method == "abc_smc")


POSTERIORS = {
    "posterior: school, process noise": school(),
    "posterior: school, process noise, 7 days": school(7, likelihood="poisson"),
    "posterior: town": town(posterior=True),
    "posterior: town, 9 weeks": town(9, posterior=True),
    "forecast: town, 9 weeks, without a posterior": town(
        9, likelihood="negative_binomial", starts=1
    ),
}
CALIBRATIONS = {
    "calibration: abc_smc": calibrated("abc_smc"),
    "calibration: abc_smc, likelihood": calibrated("abc_smc", distance="likelihood"),
    "calibration: abc": calibrated("abc"),
}
