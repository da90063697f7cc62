import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.integrate import odeint

import contagio
from contagio import InputError
from contagio.inference import optimiser
from contagio.inference.counts import CountOptions, read_counts

DAYS = np.arange(1, 25)
TRUTH = {"transmission_rate": 0.9, "recovery_rate": 0.35}
BOUNDS = {"transmission_rate": [0.4, 2], "recovery_rate": [0.1, 0.8]}


def sir(beta=0.9, gamma=0.35, start=10):
    """Prevalence and cumulative cases among 5,000, from day 0, by a plain solver."""

    def change(y, _):
        return -beta * y[0] * y[1] / 5000, beta * y[0] * y[1] / 5000 - gamma * y[1]

    s, i = odeint(change, [5000 - start, start], np.r_[0, DAYS], rtol=1e-11, atol=1e-11).T
    return i[1:], 5000 - s


PREVALENCE, TOTAL = sir()


def fit(data, observed="prevalence", parameters=BOUNDS, model="SIR", **keys):
    return contagio.fit(
        5000,
        model,
        data=data,
        observed=observed,
        parameters=parameters,
        **{"initial_infected": 10, "starts": 1} | keys,
    )


@pytest.mark.parametrize(
    ("observed", "counts"),
    [("prevalence", PREVALENCE), ("incidence", np.diff(TOTAL)), ("cumulative", TOTAL[1:])],
)
def test_known_parameters_come_back_through_gaps(observed, counts):
    frame = pd.DataFrame({"date": pd.date_range("2024-02-20", periods=24), "cases": counts}).drop(
        [5, 6, 12]
    )
    frame.loc[9, "cases"] = np.nan
    summary = fit(frame.sample(frac=1, random_state=1), observed).summary
    assert summary["status"] == "converged"
    assert summary["observations"] == 20
    assert {name: summary[name] for name in TRUTH} == pytest.approx(TRUTH, rel=1e-5)


def test_the_reported_share_and_the_index_cases_come_back():
    more = {"reporting_fraction": [0, 1], "initial_infected": [0.1, 50]}
    summary = fit(0.3 * sir(start=3.5)[0], parameters=BOUNDS | more, starts=3).summary
    assert (summary["reporting_fraction"], summary["initial_infected"]) == pytest.approx(
        (0.3, 3.5), rel=1e-3
    )


def test_least_squares_agrees_with_scipy():
    counts = PREVALENCE + np.random.default_rng(1).normal(0, 5, 24)
    values, covariance = optimize.curve_fit(lambda _, *p: sir(*p)[0], DAYS, counts, [1, 0.3])
    summary = fit(counts).summary
    assert [summary[name] for name in TRUTH] == pytest.approx(values, rel=1e-5)
    assert [summary[f"{name}_se"] for name in TRUTH] == pytest.approx(
        np.sqrt(np.diag(covariance)), rel=1e-2
    )


@pytest.mark.parametrize("likelihood", ["poisson", "negative_binomial"])
def test_the_likelihood_is_at_its_maximum(likelihood):
    counts = np.random.default_rng(1).negative_binomial(10, 10 / (10 + PREVALENCE))
    summary = fit(counts, likelihood=likelihood).summary
    size = summary["dispersion"]

    def cost(values):
        means = sir(*values)[0]
        law = (
            stats.poisson(means)
            if likelihood == "poisson"
            else stats.nbinom(size, size / (size + means))
        )
        return -law.logpmf(counts).sum()

    best = optimize.minimize(
        cost, [1, 0.3], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-9}
    )
    assert [summary[name] for name in TRUTH] == pytest.approx(best.x, rel=2e-4)
    assert summary["log_likelihood"] == pytest.approx(-best.fun, abs=1e-3)
    assert ("try negative_binomial" in summary["note"]) == (likelihood == "poisson")


NOISE = {
    "least_squares": lambda rng: PREVALENCE + rng.normal(0, 4, 24),
    "poisson": lambda rng: rng.poisson(PREVALENCE),
    "negative_binomial": lambda rng: rng.negative_binomial(15, 15 / (15 + PREVALENCE)),
}


@pytest.mark.long
@pytest.mark.parametrize("likelihood", NOISE)
def test_intervals_and_bands_cover_95_per_cent(likelihood):
    rng, hits, banded = np.random.default_rng(7), [], []
    for _ in range(120):
        result = fit(np.maximum(NOISE[likelihood](rng), 0), likelihood=likelihood)
        hits.append(
            [
                result.summary[f"{k}_low"] <= v <= result.summary[f"{k}_high"]
                for k, v in (TRUTH | {"r0": 0.9 / 0.35}).items()
            ]
        )
        banded.append(
            pd.Series(NOISE[likelihood](rng))
            .between(result.predictions.predicted_low, result.predictions.predicted_high)
            .mean()
        )
    assert np.mean(hits) == pytest.approx(0.95, abs=0.04)
    assert np.min(np.mean(hits, axis=0)) > 0.88
    assert np.mean(banded) == pytest.approx(0.955, abs=0.02)


def test_a_bound_and_an_open_combination_are_reported():
    assert (
        fit(PREVALENCE, parameters=BOUNDS | {"recovery_rate": [0.4, 1]}).summary["status"]
        == "on a bound"
    )
    transitions = [
        {"from": "S", "to": "I", "by": "I", "rate": ["contacts", "risk"]},
        {"from": "I", "to": "R", "rate": "gamma"},
    ]
    model = {"compartments": list("SIR"), "transitions": transitions}
    summary = fit(
        PREVALENCE.round(),
        model=model,
        parameters={"contacts": [1, 9], "risk": [0.01, 1], "gamma": [0.1, 1]},
    ).summary
    assert summary["status"] == "undetermined"
    assert "do not determine contacts, risk;" in summary["note"]
    assert (summary["risk_low"], summary["risk_high"], summary["gamma"]) == pytest.approx(
        (0.01, 1, 0.35), rel=1e-3
    )


def test_early_growth_alone_leaves_both_rates_open():
    counts = np.random.default_rng(2).poisson(PREVALENCE[:4])
    summary = fit(
        counts,
        likelihood="poisson",
        parameters={"transmission_rate": [0, 5], "recovery_rate": [0, 4]},
    ).summary
    assert summary["status"] == "undetermined"


def test_a_fit_that_does_not_converge_gives_no_estimate(monkeypatch):
    monkeypatch.setattr(optimiser, "_MOST_EVALUATIONS", 2)
    with pytest.warns(UserWarning, match="no convergence"):
        summary = fit(PREVALENCE).summary
    assert summary["status"] == "failed"
    assert math.isnan(summary["transmission_rate"])


def test_an_endless_model_ends_with_the_data():
    result = fit(
        [20, 35, 60, 100], model="SIS", parameters={"transmission_rate": [0, 3]}, recovery_rate=1
    )
    assert result.curves.time.iloc[-1] == 4


def read(text, **options):
    return read_counts(
        text.encode(), CountOptions.parse({"observed": "prevalence"} | options), True
    )


@pytest.mark.parametrize(
    "text",
    [
        "day,cases\n1,3\n2,1200\n4,5\n",
        "1 3\n2 1200\n4 5\n",
        "Flu in the school\n\nDate,In bed\n12/01/1978,3\n"
        '13/01/1978,"1,200"\n14/01/1978,NA\n15/01/1978,5\n',
        ",t,deaths,cases\n0,4,0,5\n1,1,0,3\n2,2,1,1200\n",
        "\ufefffecha;casos\r\n1978-01-22;3\r\n1978-01-23;1200\r\n1978-01-24;\r\n1978-01-25;5\r\n",
    ],
)
def test_counts_as_people_save_them(text):
    counts = read(text)
    assert (counts.times.tolist(), counts.values.tolist()) == ([1, 2, 4], [3, 1200, 5])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("day,a,b\n1,2,3\n2,3,4\n", {}, "set column"),
        ("day,cases\n1,2\n1,3\n", {}, "line 3.*another row"),
        ("day,cases\n1,2\n2,-3\n3,1\n", {}, "line 3.*zero or more"),
        ("day,cases\n1,2\n2,few\n3,1\n", {}, "line 3.*a count is a number"),
        ("day,cases\n1,2\n2,2.5\n", {}, "line 3.*whole"),
        ("day,cases\n1,5\n2,3\n", {"observed": "cumulative"}, "line 3.*cannot fall"),
        ("day;cases\n1;260\n2;1.200\n", {}, "thousands or decimals"),
        ("year,cases\n2001,5\n2002,3\n", {}, "set begins"),
        ("day,cases\n1,5\n2,3\n", {"begins": 2}, "before the first"),
        ("day,cases\n1,5\n2,3\n", {"begins": "2020-01-01"}, "should be a number"),
    ],
)
def test_doubtful_counts_are_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_the_boarding_school_file(real_data):
    bounds = {"transmission_rate": [0, 5], "recovery_rate": [0, 2]}
    file = real_data / "epi/influenza_england_1978_school.csv"
    summary = contagio.fit(
        763, "SIR", data=file, column="in_bed", observed="prevalence", parameters=bounds
    ).summary
    assert summary["sum_of_squares"] == pytest.approx(4121.9, abs=0.1)


def test_chance_in_the_outbreak_is_judged_at_the_fitted_rates_and_not_between_the_bounds():
    def interval(longest):
        bounds = {"transmission_rate": [0, 10], "initial_infected": [0.01, 100]}
        summary = contagio.fit(
            *(763, "SIR"),
            data=[3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4],
            observed="prevalence",
            infectious_period={"distribution": "gamma", "shape": 4, "mean": 2},
            parameters=bounds | {"infectious_period.mean": [0.5, longest]},
        ).summary
        return summary["r0_low"], summary["r0_high"]

    assert interval(10) == pytest.approx(interval(30), rel=1e-3)
