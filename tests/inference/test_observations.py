"""Delays, entries, groups, weekdays and Rt, against plain reference programs and exact answers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import surveillance
from reference.count_models import built
from reference.surveillance import MODEL, OBSERVATIONS, PARAMETERS, PEOPLE, WEEK, published
from scipy import stats
from scipy.linalg import helmert

import contagio
from contagio import InputError
from contagio.base.cautions import collecting_warnings
from contagio.base.distributions import Distribution
from contagio.inference.count_model import CountModel
from contagio.inference.observation.delays import weights_of
from contagio.inference.posterior.well_mixed import WellMixed
from contagio.models.fitted import FittedValues, warn_of_restated
from contagio.models.walk import Walk

TRUTH = np.r_[100, surveillance.EFFECT, 0.3, surveillance.R0, helmert(7) @ np.log(WEEK)]
LOCKDOWN = {"interventions": [{"at": "2021-03-31"}]}
DAILY = {"data": {"time": range(1, 41), "count": [5] * 40}, "parameters": {"r0": [1, 5]}}


def wave(kind, **keys):
    keys = {"observations": OBSERVATIONS, "model": MODEL} | LOCKDOWN | keys
    return built(kind, PEOPLE, published(0)[0], PARAMETERS, **keys)


@pytest.mark.parametrize("kind", [CountModel, WellMixed])
@pytest.mark.parametrize("logs", [None, np.sin(np.arange(11)) / 3])
def test_the_means_and_rt_are_those_of_a_separate_program(kind, logs):
    model = wave(kind, **({} if logs is None else {"random_walk": 7}))
    walk = model.walk(logs)
    *expected, rt = surveillance.expected(logs)
    for rows, own in zip(model.observed.rows, expected, strict=True):
        assert model.means(TRUTH, walk)[rows] == pytest.approx(own, rel=0.01, abs=0.02)
    assert model.rt(TRUTH, walk) == pytest.approx(rt, rel=1e-4)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    kind=st.sampled_from(["exponential", "fixed", "gamma", "weibull", "lognormal"]),
    mean=st.floats(0.3, 9),
    seed=st.integers(0, 1000),
)
def test_a_delay_moves_each_event_by_a_draw_from_it(kind, mean, seed):
    rng = np.random.default_rng(seed)
    spread = {} if kind in ("exponential", "fixed") else {"sd": mean / 2}
    delay = Distribution.parse({"distribution": kind, "mean": mean} | spread).scaled()
    grid = np.r_[0, np.cumsum(rng.uniform(0.2, 2, 25))]
    shares = rng.dirichlet(np.ones(len(grid)))
    cells = rng.choice(len(grid), 200_000, p=shares)
    events = np.where(cells, grid[cells] - np.diff(grid, prepend=0)[cells] * rng.random(200_000), 0)
    weights = weights_of(grid, grid[5::5], np.r_[-np.inf, grid[5:-1:5]], delay)
    found = (shares.cumsum()[weights.positions(len(grid))] * weights.band).sum(axis=1)
    reports = events + delay.sample(rng, len(events))
    assert found == pytest.approx(np.histogram(reports, np.r_[-1, grid[5::5]])[0] / 2e5, abs=0.005)


SIR = {"model": "SIR", "recovery_rate": 0.25, "initial_infected": 10}
SEIR = SIR | {"model": "SEIR", "latent_period": {"distribution": "gamma", "shape": 2, "mean": 3}}
DEGREES = {3: 5000, 12: 5000}


@pytest.mark.parametrize("closure", ["homogeneous", "pairwise", "compact_pairwise", "edge_based"])
def test_entries_into_a_last_compartment_are_its_growth(closure):
    entered, present = (
        built(CountModel, DEGREES, closure=closure, **DAILY, **SEIR, **keys).means(np.array([2.5]))
        for keys in ({"entering": "R"}, {"observed": "prevalence", "compartment": "R"})
    )
    assert present[-1] > 1000
    assert entered.cumsum() == pytest.approx(present, rel=1e-5)


def test_a_move_within_the_counted_compartments_is_no_entry():
    both, infections = (
        built(CountModel, 10_000, **DAILY, **SEIR, **keys).means(np.array([2.5]))
        for keys in ({"entering": ["E", "I", "R"]}, {"observed": "incidence"})
    )
    assert both == pytest.approx(infections, rel=1e-6)


def test_vaccination_counts_as_entering():
    keys = SIR | {"interventions": [{"at": 4.5, "vaccinate": 1000}], "entering": "R"}
    keys["interventions"][0]["to"] = "R"
    found = built(CountModel, 10_000, **DAILY, **keys).means(np.array([1.0]))
    assert found[4] == pytest.approx(1000, abs=5)


@pytest.fixture(scope="module")
def town():
    ages = {"0-19": 0.25, "20-64": 0.55, "65+": 0.2}
    layers = {"work": {"groups": {"size": 12, "ages": "20-64"}}, "other": {"mean_degree": 8}}
    return contagio.generate("population", nodes=4000, ages=ages, layers=layers, seed=1)


@pytest.mark.parametrize("counted", [{"entering": "I"}, {"in": "I"}])
def test_groups_add_up_to_everyone_and_match_the_closures_own_table(town, counted):
    names = ["0-19", "20-64", "65+"]
    series = {name: counted | {"group": name} for name in names} | {"all": counted}
    keys = SIR | {"age_bands": [0, 20, 65], "closure": "age_structured"}
    model = built(CountModel, town, **DAILY, **keys, observations=series)
    *groups, everyone = (model.means(np.array([3.0]))[rows] for rows in model.observed.rows)
    assert sum(groups) == pytest.approx(everyone, rel=1e-5)
    if "entering" in counted:
        rate = model.at(np.array([3.0])).theory.keys()["transmission_rate"]
        table = contagio.mean_field(town, until=40, transmission_rate=rate, **keys).groups
        cases = table.attack_rate * table.nodes - 10 * table.nodes / 4000
        assert np.sum(groups, axis=1) == pytest.approx(cases.to_numpy(), rel=1e-3)


@pytest.mark.parametrize("keys", [SIR, SEIR])
def test_rt_by_renewal_is_r0_times_the_susceptible_share(town, keys):
    """In one group, the closure with groups is mass action, but has its Rt by the general way."""
    keys = keys | {
        "observed": "incidence",
        "interventions": [{"at": 20, "scale_transmission": 0.6}],
    }
    general, exact = (
        built(CountModel, town, **DAILY, **keys, **own).rt(np.array([3.0]))
        for own in ({"closure": "age_structured", "age_bands": [0]}, {})
    )
    assert general == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize("closure", ["edge_based", "pairwise", "heterogeneous_mean_field"])
def test_rt_on_a_network_is_r0_while_cases_are_few_and_one_near_the_peak(closure):
    degrees, keys = (
        {3: 5 * 10**8, 12: 5 * 10**8},
        SIR | {"closure": closure, "observed": "prevalence"},
    )
    data = {"time": range(1, 121), "count": [5] * 120}
    model = built(CountModel, degrees, data, {"r0": [1, 5]}, **keys)
    rt, cases = model.rt(np.array([2.0])), model.means(np.array([2.0]))
    assert rt[14] == pytest.approx(2, rel=0.01)
    assert abs(np.argmax(rt < 1) - cases.argmax()) <= 3


def test_rt_with_mosquitoes_starts_at_r0_and_falls():
    vectors = {"per_person": 2, "biting_rate": 0.5, "death_rate": 0.1}
    keys = {
        "model": "SIR",
        "recovery_rate": 0.2,
        "transmission_rate": 0,
        "vectors": vectors,
        "closure": "vector_host",
    }
    parameters = {"vectors.infects_person": [0.01, 1]}
    keys["vectors"] |= {"infects_vector": 0.5}
    model = built(CountModel, 10**5, DAILY["data"], parameters, observed="incidence", **keys)
    rt = model.rt(np.array([0.5]))
    assert rt[0] == pytest.approx((0.25 * 0.25 * 2 / 0.02) ** 0.5, rel=1e-3)
    assert (np.diff(rt) < 0).all()


@pytest.fixture(scope="module")
def plain():
    with collecting_warnings() as warnings:
        found = surveillance.fitted(published(1)[0], starts=1, forecast=7)
    assert warnings == []
    return found


def test_a_plain_fit_finds_the_truth(plain):
    for name, value in zip(sorted(PARAMETERS), TRUTH, strict=False):
        assert abs(plain.summary[name] - value) < 3 * plain.summary[f"{name}_se"]
    assert plain.weekdays.weekday.tolist()[::6] == ["Mon", "Sun"]
    assert (abs(plain.weekdays.factor - WEEK) < 3 * plain.weekdays.factor_se).all()
    assert plain.predictions.groupby("observation").size().to_dict() == {"cases": 77, "deaths": 77}


def test_rt_is_marked_for_as_long_as_an_infection_takes_to_show(plain):
    """Three days to the onset and five to the report, before the last count on day 70."""
    assert plain.rt.time[plain.rt.undetermined].tolist() == list(range(63, 78))


def test_quantiles_have_the_hubs_columns_and_agree_with_the_band(plain):
    own = plain.quantiles.query("observation == 'deaths' and horizon == 7")
    assert own.target_end_date.unique().tolist() == [pd.Timestamp("2021-05-16")]
    assert (len(own), set(own.output_type)) == (23, {"quantile"})
    band = plain.predictions.iloc[-1][["predicted_low", "predicted_high"]]
    assert own.query("output_type_id in [0.025, 0.975]").value.tolist() == band.tolist()


def test_onsets_are_not_taken_for_infections():
    keys = {"incubation_rate": 0.2, "recovery_rate": 0.25, "initial_infected": 10, "until": 140}
    curves = contagio.mean_field(
        10**5, "SEIR", closure="homogeneous", transmission_rate=0.5, **keys
    )
    times = np.arange(0, 141, 7)
    onsets = np.diff(np.interp(times, curves.curves.time, curves.curves.I + curves.curves.R))
    data = {"day": times[1:], "onsets": onsets.round()}
    found = contagio.fit(10**5, "SEIR", data=data, entering="I", parameters={"r0": [1, 5]}, **keys)
    assert found.summary["r0"] == pytest.approx(2, abs=0.002)


def test_a_delay_and_the_date_of_a_lockdown_can_be_fitted():
    data = published(3)[0]
    parameters = PARAMETERS | {"interventions.0.at": ["2021-03-20", "2021-04-10"]}
    parameters["observations.deaths.delay.mean"] = [3, 20]
    found = surveillance.fitted(data, parameters=parameters).summary
    for name, value in (("interventions.0.at", 31), ("observations.deaths.delay.mean", 10)):
        assert abs(found[name] - value) < 3 * found[f"{name}_se"] < 3


def test_series_from_two_files_share_their_dates(tmp_path, plain):
    data = published(1)[0]
    data.assign(deaths=data.deaths.diff())[["date", "deaths"]][9:].to_csv(tmp_path / "d.csv")
    deaths = OBSERVATIONS["deaths"] | {"cumulative": False, "data": str(tmp_path / "d.csv")}
    found = surveillance.fitted(data, observations=OBSERVATIONS | {"deaths": deaths}, starts=1)
    first = found.predictions.query("observation == 'deaths'").iloc[0]
    assert (first.time, first.date) == (10, pd.Timestamp("2021-03-10"))
    assert found.summary["r0"] == pytest.approx(plain.summary["r0"], rel=0.01)


def test_series_that_contradict_each_other_are_warned_of():
    late = {"delay": {"distribution": "gamma", "mean": 25, "sd": 4}}
    series = OBSERVATIONS | {"deaths": OBSERVATIONS["deaths"] | late}
    with pytest.warns(contagio.ContagioWarning, match="misses the shape of the counts of .*deaths"):
        surveillance.fitted(published(1)[0], observations=series, starts=1)


def test_outliers_are_drawn_with_the_chances_that_the_likelihood_gives_them():
    from contagio.inference.observation.scoring import log_likelihood
    from contagio.models.likelihoods import NegativeBinomial

    drawn = NegativeBinomial(10, 0.2).draw(np.random.default_rng(0), np.full(200_000, 6.0))
    chances = np.exp([log_likelihood(np.array([y]), np.array([6.0]), 10.0, 0.2) for y in range(60)])
    seen = np.bincount(np.minimum(drawn, 60).astype(int))
    assert stats.chisquare(seen, 200_000 * np.r_[chances, 1 - chances.sum()]).pvalue > 0.001


def with_cases(**changes):
    return {"observations": OBSERVATIONS | {"cases": OBSERVATIONS["cases"] | changes}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (with_cases(entering="X"), "observations.cases.entering: unknown compartment 'X'"),
        (with_cases(**{"in": "I"}), "contradicts in"),
        (with_cases(column="ill"), "observations.cases.column: unknown column 'ill'"),
        (with_cases(group="65+"), "needs a closure with groups"),
        (with_cases(reporting_fraction=0.3), "either set it beside parameters"),
        (with_cases(outliers=0.01), "needs a posterior"),
        ({"observations": {"cases": {"column": "cases"}}}, "needs entering or in"),
        ({"parameters": {"observations.case.delay.mean": [1, 5]}}, "Did you mean"),
        ({"parameters": {"delay.mean": [1, 5]}}, "needs a delay with a distribution"),
        ({"begins": "2021-04-01"}, "should be before the first count"),
        ({"between": ["2021-04-05", "2021-05-01"]}, "interventions.0.at: is before time 0"),
        ({"random_walk": 40}, "should be under half"),
        ({"random_walk": 0.1}, "the limit is 200"),
        ({"backtest": {"from": "2021-04-01", "every": 7}}, "needs forecast"),
        ({"backtest": {"from": "2021-06-01", "every": 7}, "forecast": 7}, "gives no origin"),
        ({"backtest": {"from": "2021-03-01", "every": 7}, "forecast": 7}, "backtest.from: leaves"),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(InputError, match=message):
        surveillance.fitted(published(0)[0], **keys)


def test_a_weekday_effect_needs_daily_counts():
    data = {"time": range(7, 100, 7), "count": range(14)}
    with pytest.raises(InputError, match="needs daily counts"):
        built(CountModel, 1000, data, {"r0": [1, 4]}, **SIR, entering="I", weekday_effect=True)


def test_a_walk_holds_its_last_value():
    walk = Walk(7, np.log([1, 2, 3]))
    assert walk.factors(np.array([0, 6.9, 7, 100])) == pytest.approx([1, 1, 2, 3])


GROWTH = {"recovery_rate": 0.25, "initial_infected": 50, "until": 120}
MARCH = {"from": "2024-03-01", "every": 7, "to": "2024-03-08"}


def on_working_days(pattern):
    """Half of the infections of each day, with these factors from Monday on, as totals."""
    curves = contagio.mean_field(
        10**5, "SIR", closure="homogeneous", transmission_rate=0.4, **GROWTH
    ).curves
    dates = pd.date_range("2024-01-08", periods=82)
    new = np.diff(np.interp(np.arange(83), curves.time, 10**5 - curves.S))
    totals = (
        np.random.default_rng(0).poisson(new / 2 * np.array(pattern)[dates.day_of_week]).cumsum()
    )
    return pd.DataFrame({"date": dates, "total": totals + 25})


def of_totals(data, **keys):
    series = {"column": "total", "entering": "I", "cumulative": True, "weekday_effect": True}
    parameters = {"r0": [1, 4], "observations.cases.reporting_fraction": [0.1, 1]}
    keys |= {"observations": {"cases": series}, "parameters": parameters} | GROWTH
    with collecting_warnings():
        return contagio.fit(10**5, "SIR", data=data, **keys)


@pytest.mark.parametrize("rows", ["date.dt.day_of_week < 5", "total > 0"])
def test_mondays_count_holds_the_weekend_in_the_fit_and_in_its_forecast(rows):
    data = on_working_days([0.6, 1.3, 1.3, 1.3, 1.3, 0.6, 0.6])
    data["total"] = data.total.where(data.date.dt.day_of_week < 5).ffill()
    found = of_totals(data[data.date != "2024-03-11"].query(rows), forecast=7, backtest=MARCH)
    assert found.summary["observations.cases.reporting_fraction"] == pytest.approx(0.5, abs=0.015)
    assert found.predictions.query("forecast").date.dt.day_of_week.tolist() == [0, 1, 2, 3, 4]
    # The count after the holiday covers four days, and has no score.
    assert len(found.backtest) == 8
    assert found.backtest.predicted.to_numpy() == pytest.approx(found.backtest.observed, rel=0.15)


def test_daily_counts_with_gaps_at_weekends_are_forecast_as_single_days():
    data = on_working_days([1] * 7).assign(total=lambda frame: frame.total.diff()).dropna()
    data = data[data.date.dt.day_of_week < 5]
    keys = {"parameters": {"r0": [1, 4]}, "reporting_fraction": 0.5, "interval": 1} | GROWTH
    with collecting_warnings():
        found = contagio.fit(
            10**5, "SIR", data=data[:40], observed="incidence", hold_out=1, forecast=6, **keys
        ).predictions.query("forecast")
    came = data.set_index("date").total[found.date]
    assert found.expected.to_numpy() == pytest.approx(came.to_numpy(), rel=0.15)


def test_rt_spans_both_regimes_where_the_date_between_them_is_uncertain():
    parameters = PARAMETERS | {"interventions.0.at": ["2021-03-20", "2021-04-10"]}
    found = surveillance.fitted(published(3)[0], parameters=parameters)
    low, high = (found.summary[f"interventions.0.at_{end}"] for end in ("low", "high"))
    assert len(unsure := found.rt[found.rt.time.between(low + 0.1, high - 0.1)])
    assert (unsure.rt_high / unsure.rt_low > 0.9 / surveillance.EFFECT).all()


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ([{"at": 2, "vaccinate": {"count": 1}}], "has vaccinate, but the fit's estimate"),
        (None, "write interventions: \\[\\]"),
    ],
)
def test_a_fitted_intervention_must_keep_its_position(plain, listed, message):
    keys = {"interventions": listed} if listed else {}
    with pytest.raises(InputError, match=message):
        contagio.simulate(contagio.generate("complete", nodes=20), MODEL, fitted=plain, **keys)


@pytest.mark.parametrize(("scale", "warned"), [(0.5, 1), (0.2, 0)])
def test_a_scenario_that_restates_a_fitted_value_is_warned_of(scale, warned):
    def listing(value):
        return {"interventions": [{"at": 3, "scale_transmission": value}]}

    fit = FittedValues({"interventions.0.scale_transmission": 0.37}, {})
    with collecting_warnings() as found:
        warn_of_restated(fit, listing(scale), listing(0.5), ["interventions"])
        warn_of_restated(fit, listing(scale), listing(0.5), ["interventions.0.at"])
    assert len(found) == warned
