"""Hamiltonian Monte Carlo against exact posteriors, and random walks with other features."""

import json

import numpy as np
import pandas as pd
import pytest
from reference import surveillance
from reference.count_models import built
from reference.surveillance import MODEL, OBSERVATIONS, PARAMETERS, PEOPLE, SURVEILLANCE, published
from scipy import stats

import contagio
from contagio.base.cautions import collecting_warnings
from contagio.inference import random_walk
from contagio.inference.backtest import flat_forecast, interval_score
from contagio.inference.bands import LEVELS
from contagio.inference.posterior import hamiltonian
from contagio.inference.posterior.beliefs import beliefs_of, moments
from contagio.inference.posterior.corrected import CorrectedChain
from contagio.inference.posterior.linearisation import Posterior
from contagio.inference.posterior.well_mixed import WellMixed
from contagio.inference.priors import Prior

SIR = {"recovery_rate": 0.25, "initial_infected": 10, "observed": "incidence"}
WEEKLY = {"time": [7, 14, 21, 28], "count": [9, 31, 38, 20]}


def test_the_gradient_is_that_of_the_density_and_the_surrogate_is_near_the_model():
    parameters = PARAMETERS | {"observations.cases.delay.mean": [2, 9], "dying": [0.001, 0.5]}
    dying = MODEL["transitions"][2] | {"to": {"D": "dying", "R": "rest"}}
    keys = {"model": MODEL | {"transitions": [*MODEL["transitions"][:2], dying]}, "random_walk": 7}
    keys |= {"interventions": [{"at": 31}], "observations": OBSERVATIONS, "import_rate": 0.5}
    posterior = Posterior(built(WellMixed, PEOPLE, published(0, 0.1)[0], parameters, **keys))
    chain = CorrectedChain(posterior, 0, np.random.default_rng(0), lambda: None)
    chain.warm_up(60)
    known, point = (posterior.target, *chain.parts[:2]), chain.here.point

    def density(at):
        return hamiltonian._log_density(known[0], hamiltonian.look_up(*known, at), chain.scales)

    slopes = [(density(point + h) - density(point - h)) / 2e-6 for h in 1e-6 * np.eye(len(point))]
    gradient, found = hamiltonian.gradient_at(*known, point, chain.scales)
    assert gradient == pytest.approx(slopes, rel=1e-4, abs=1e-3)
    assert found.means == pytest.approx(posterior.means(found.steered), rel=0.06, abs=0.1)


@pytest.mark.parametrize(
    "given",
    [
        {"between": [0.5, 4]},
        {"between": [0.5, 400], "log": True},
        {"between": [-2, 4], "distribution": "normal", "mean": 0.5, "sd": 1},
        {"between": [0, 9], "distribution": "lognormal", "mean": 2, "sd": 1},
        {"between": [0, 9], "distribution": "gamma", "mean": 2, "sd": 1},
        {"between": [0, 1], "distribution": "beta", "mean": 0.3, "sd": 0.15},
    ],
)
def test_compiled_priors_are_the_priors(given):
    prior = Prior.parse(given)
    values = prior.values(np.arange(0.5, 20_000) / 20_000)
    values = values if given["between"][0] < 0 else np.log(values)
    expected = values.mean(), values.var()
    assert np.ravel(moments(beliefs_of([prior]))) == pytest.approx(expected, rel=0.003, abs=0.003)


def weighted_prior_draws(count, rng):
    """Of r0, the walk's sd, and Rt in the third week, by importance sampling from the prior."""
    r0 = rng.uniform(1.2, 2.2, count)
    sd, persistence = (prior.values(rng.random(count)) for prior in random_walk.priors())
    level, walk = rng.normal(0, random_walk.LEVEL_SPREAD * sd), np.zeros(count)
    susceptible, infected, logs = np.full(count, 990.0), np.full(count, 10.0), 0
    for week, seen in enumerate(WEEKLY["count"]):
        before, beta = susceptible, 0.25 * r0 * np.exp(walk)
        if week == 2:
            rt = 4 * beta * susceptible / 1000
        for _ in range(28):
            half = beta * susceptible * infected / 8000
            middle = infected + half - infected / 32
            new = beta * (susceptible - half) * middle / 4000
            susceptible, infected = susceptible - new, infected + new - middle / 16
        logs += stats.poisson.logpmf(seen, np.maximum(0.3 * (before - susceptible), 1e-9))
        walk = level + persistence * (walk - level) + rng.normal(0, sd)
    return np.array([r0, sd, rt]), np.exp(np.nan_to_num(logs - np.nanmax(logs), nan=-np.inf))


@pytest.mark.parametrize(
    "closure", ["homogeneous", pytest.param("pairwise", marks=pytest.mark.long)]
)
def test_the_posterior_of_a_walk_is_that_of_importance_sampling(closure):
    """In a well-mixed population the pairwise closure is mass action, but it is not compiled."""
    with np.errstate(all="ignore"):
        draws, weights = weighted_prior_draws(400_000, np.random.default_rng(0))
    draws, weights = draws[:, weights > 0], weights[weights > 0]
    keys = {"random_walk": 7, "likelihood": "poisson", "outliers": 0, "reporting_fraction": 0.3}
    keys |= {"closure": closure, "iterations": 2000 if closure == "homogeneous" else 500}
    found = contagio.fit(1000, "SIR", data=WEEKLY, parameters={"r0": [1.2, 2.2]}, **SIR, **keys)
    exact = np.quantile(draws, [0.5, 0.025, 0.975], 1, weights=weights, method="inverted_cdf").T
    rows = found.summary, found.summary, found.rt.iloc[1]
    slack = 1 if closure == "homogeneous" else 2.5
    for name, row, own in zip(["r0", "random_walk_sd", "rt"], rows, exact, strict=True):
        ends = [row[name + end] for end in ("", "_low", "_high")]
        assert ends == pytest.approx(own, abs=0.07 * slack * (own[2] - own[1]))
    assert found.summary["r0"] == pytest.approx(exact[0, 0], abs=0.02 * slack)


@pytest.mark.slow
def test_a_walk_with_process_noise_has_the_same_posterior_where_chance_is_slight():
    keys = SIR | {"random_walk": 7, "likelihood": "poisson", "parameters": {"r0": [1.2, 2.2]}}
    keys |= {"initial_infected": 10_000, "reporting_fraction": 0.0003, "forecast": 7}
    noisy, smooth = (
        contagio.fit(10**6, "SIR", data=WEEKLY, **keys, **own)
        for own in ({"process_noise": True, "iterations": 600, "chains": 2, "particles": 96}, {})
    )
    assert noisy.summary["r0"] == pytest.approx(smooth.summary["r0"], abs=0.07)
    assert noisy.rt.rt.to_numpy() == pytest.approx(smooth.rt.rt.to_numpy(), rel=0.1)
    assert noisy.predictions.expected.to_numpy() == pytest.approx(
        smooth.predictions.expected.to_numpy(), rel=0.2
    )


@pytest.mark.slow
def test_process_noise_takes_delays_and_two_series():
    data, rt = published(5)
    series = {name: own | {"weekday_effect": False} for name, own in OBSERVATIONS.items()}
    keys = {"process_noise": True, "iterations": 150, "chains": 2, "particles": 32}
    found = surveillance.fitted(data[:50], observations=series, forecast=5, **keys)
    assert found.summary["r0"] == pytest.approx(surveillance.R0, abs=0.25)
    assert found.rt.rt.to_numpy() == pytest.approx(rt[:55], rel=0.2)


@pytest.fixture(scope="module")
def turning():
    """The lockdown is not in the model, so the walk must find it."""
    keys = {"observations": OBSERVATIONS, "random_walk": 7, "hold_out": 14, "chains": 2}
    parameters = {k: v for k, v in PARAMETERS.items() if not k.startswith("interventions")}
    return contagio.fit(PEOPLE, MODEL, data=published(2)[0], parameters=parameters, **keys)


def test_a_walk_follows_a_fall_that_the_model_does_not_know_of(turning):
    rt = turning.rt.set_index("time")
    assert rt.rt_low[14] > 1.8
    assert rt.rt_high[45] < 1.1
    assert turning.summary["forecast_coverage"] > 0.85
    assert np.ptp(rt.loc[70, ["rt_low", "rt_high"]]) > 2 * np.ptp(rt.loc[45, ["rt_low", "rt_high"]])


def test_a_simulation_follows_the_fitted_walk():
    data = {"time": range(5, 45, 5), "count": [70, 180, 330, 160, 80, 40, 20, 10]}
    keys = {"recovery_rate": 0.25, "initial_infected": 30}
    fit = contagio.fit(
        20_000,
        "SIR",
        data=data,
        observed="incidence",
        random_walk=5,
        parameters={"r0": [1, 4]},
        **keys,
    )
    town = contagio.generate("erdos_renyi", nodes=20_000, mean_degree=100)
    out = contagio.simulate(town, "SIR", fitted={"from": fit, "draws": 40}, until=40, **keys)
    assert out.runs["ever_infected"].mean() == pytest.approx(920, rel=0.25)


def test_one_wild_count_is_named_and_does_not_widen_the_forecast():
    counts = np.round(20 * 1.3 ** np.arange(14))
    keys = SIR | {"random_walk": 7, "forecast": 7, "chains": 2}
    keys["parameters"] = {"r0": [1, 3], "initial_infected": [1, 100]}
    del keys["initial_infected"]
    widths = []
    for wild in (counts[5], 2000):
        data = {"time": 7 * np.arange(1, 15), "count": np.r_[counts[:5], wild, counts[6:]]}
        with collecting_warnings() as warnings:
            last = contagio.fit(10**7, "SIR", data=data, **keys).predictions.iloc[-1]
        widths.append(last.predicted_high / last.predicted_low)
        assert any("2,000 at time 42" in each for each in warnings) == (wild == 2000)
    assert widths[1] < 1.2 * widths[0]


def test_the_interval_score_is_that_of_its_definition():
    quantiles, count = stats.gamma.ppf(LEVELS, 3, scale=10), 71.0
    total = abs(count - quantiles[11]) / 2
    for alpha, low, high in zip(2 * LEVELS[:11], quantiles, quantiles[::-1], strict=False):
        total += alpha / 2 * (high - low) + max(low - count, 0) + max(count - high, 0)
    assert interval_score(quantiles, count) == pytest.approx(total / 11.5)


def test_the_flat_forecast_spreads_as_past_changes_add_up():
    counts = 10_000 + np.random.default_rng(0).normal(0, 10, 3000).cumsum()
    assert flat_forecast(counts, 4) - counts[-1] == pytest.approx(
        20 * stats.norm.ppf(LEVELS), abs=2
    )


BACKTEST = {"random_walk": 7, "forecast": 14, "chains": 2, "iterations": 100, **SIR}
SEASON = pd.DataFrame({"date": pd.date_range("2024-01-06", periods=10, freq="7D").astype(str)})
SEASON["count"] = [25, 60, 130, 300, 560, 900, 1100, 950, 640, 380]


def backtested(data, **keys):
    keys = BACKTEST | {"parameters": {"r0": [1, 3]}} | keys
    return contagio.fit(10_000, "SIR", data=data, **keys)


def test_a_backtest_scores_the_forecasts_that_the_counts_of_the_time_would_give():
    found = backtested(SEASON, backtest={"from": "2024-02-05", "every": 14})
    assert found.backtest.origin_date.astype(str).unique().tolist() == [
        *("2024-02-03", "2024-02-17", "2024-03-02")
    ]
    then = backtested(SEASON[:7]).quantiles
    assert found.quantiles.query("origin == 49").value.tolist() == then.value.tolist()
    row = found.backtest.query("origin == 49 and horizon == 2").iloc[0]
    assert row.observed == 640
    assert row.wis == interval_score(then.query("horizon == 2").value.to_numpy(), 640)
    assert row.flat_wis == interval_score(flat_forecast(SEASON["count"][:7].to_numpy(), 2), 640)
    scores = found.backtest[["wis", "flat_wis", "covered"]].mean()
    assert found.summary["relative_wis"] == pytest.approx(scores.wis / scores.flat_wis)
    assert found.summary["forecast_coverage"] == scores.covered
    assert found.plot("backtest") is not None


@pytest.mark.slow
def test_a_study_gives_the_same_backtest_and_reuses_its_origins(run, tmp_path):
    def study(rows):
        fit = BACKTEST | {"data": SEASON[:rows].to_dict("list"), "parameters": {"r0": [1, 3]}}
        fit |= {"backtest": {"from": "2024-02-05", "every": 14}, "closure": "homogeneous"}
        return run(json.dumps({"fits": {"flu": fit | {"model": "SIR", "population": 10_000}}}))

    study(8)
    folder = study(10)
    assert len(list((folder.parent / "store" / "origin").iterdir())) == 3
    direct = backtested(SEASON, backtest={"from": "2024-02-05", "every": 14})
    for part, column in (("backtest", "wis"), ("quantiles", "value"), ("rt", "rt_high")):
        stored = pd.read_csv(folder / f"tables/flu.{part}.csv")
        assert set(getattr(direct, part)) == set(stored) - {"closure"}
        assert stored[column].to_numpy() == pytest.approx(getattr(direct, part)[column].to_numpy())


@pytest.mark.long
@pytest.mark.parametrize("name", SURVEILLANCE)
def test_intervals_cover(name):
    """Of 12 intervals that each cover 95%, fewer than 9 do so about once in 450 times."""
    flagged, values = SURVEILLANCE[name].measure(12)
    assert all(covered >= 0.75 for covered, _ in values.values()), values
    assert flagged <= 0.34
