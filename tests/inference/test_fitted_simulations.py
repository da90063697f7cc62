"""Simulations that take their values from a fit."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import contagio
from contagio import InputError, Network
from contagio.base.cautions import collecting_warnings
from contagio.workflow.study.document import dump_document

PEOPLE = 600
EVERYONE = contagio.generate("complete", nodes=PEOPLE)
START = {"initial_infected": 30}
SIR = START | {"model": "SIR", "recovery_rate": 0.25}
RECOVERY = [{"from": each, "to": "R", "rate": 0.25} for each in "IA"]


def lockdown(**changes):
    return {"interventions": [{"at": 3, "set": changes}]}


def with_carriers(first, second):
    ill = {"I": 0.5, "A": "rest"}
    contacts = [
        {"from": "S", "to": ill, "by": by, "rate": rate}
        for by, rate in (("I", first), ("A", second))
    ]
    return START | {"model": {"compartments": list("SIAR"), "transitions": contacts + RECOVERY}}


def fit_to_itself(keys, name, value, bounds=(0.05, 0.9)):
    """A well-mixed fit to the equations' own curve, which finds `value` again."""
    own = keys.get("parameters", {})
    given = {name: value} if name in ("transmission_rate", "transmissibility") else {}
    true = keys | (given or {"parameters": own | {name: value}})
    curve = contagio.mean_field(PEOPLE, closure="homogeneous", until=20, curve_points=10, **true)
    return contagio.fit(
        PEOPLE,
        data={"time": curve.curves.time[1:], "ill": curve.curves.infected[1:]},
        observed="prevalence",
        starts=1,
        **keys | {"parameters": own | {name: list(bounds)}},
    )


def told(call, *arguments, **keys):
    with collecting_warnings() as messages:
        result = call(*arguments, **keys)
    return result, messages


@pytest.fixture(scope="module")
def plain():
    return fit_to_itself(SIR, "transmission_rate", 0.5)


@pytest.mark.parametrize(
    ("keys", "name", "value"),
    [
        (SIR | lockdown(transmission_rate=0.1), "transmission_rate", 0.5),
        (SIR, "transmissibility", 0.65),
        (SIR | lockdown(transmissibility=0.3), "transmissibility", 0.65),
        (with_carriers("transmission_rate", 0.3), "transmission_rate", 0.6),
        (with_carriers("transmission_rate", ["transmission_rate", 0.5]), "transmission_rate", 0.6),
        (with_carriers("ill", "well") | {"parameters": {"well": 0.3}}, "ill", 0.6),
        (
            with_carriers("ill", "well") | {"parameters": {"well": 0.3}} | lockdown(well=0.05),
            "ill",
            0.6,
        ),
    ],
)
def test_every_rate_along_links_is_shared_among_them(keys, name, value):
    fit = fit_to_itself(keys, name, value)
    out, messages = told(contagio.simulate, EVERYONE, fitted=fit, replicates=60, **keys)
    assert 0.1 < fit.summary["attack_rate"] < 0.85
    assert out.summary["attack_rate"] == pytest.approx(fit.summary["attack_rate"], abs=0.03)
    assert not [each for each in messages if "fit" in each]


def test_so_are_rates_that_were_not_fitted(plain):
    keys = START | {"model": "SIR", "transmission_rate": 0.5}
    ill = plain.predictions.set_index("time").observed
    fit = contagio.fit(
        PEOPLE, data=ill, observed="prevalence", parameters={"recovery_rate": [0.1, 1]}, **keys
    )
    scenarios = {"a": {}, "b": {"transmission_rate": 0.35}, "c": {"transmissibility": 0.35 / 0.6}}
    out = contagio.simulate(EVERYONE, fitted=fit, replicates=60, scenarios=scenarios, **keys)
    lower = contagio.mean_field(PEOPLE, closure="homogeneous", transmission_rate=0.35, **SIR)
    expected = [each.summary["attack_rate"] for each in (plain, lower, lower)]
    assert out.summary.attack_rate.tolist() == pytest.approx(expected, abs=0.04)


def test_a_scenario_keeps_its_own_form_of_a_fitted_rate(plain):
    scenarios = {"fit": {}, "none": {"transmissibility": 0}}
    out = contagio.simulate(EVERYONE, fitted=plain, scenarios=scenarios, **SIR)
    assert out.runs.ever_infected.gt(30).tolist() == [True, False]


def test_a_rate_that_its_author_has_divided_is_not_divided_again(plain):
    (as_beta, silence), (per_link, (message,)) = (
        told(contagio.simulate, EVERYONE, fitted=plain, major_threshold=0.01, **SIR, **keys)
        for keys in (lockdown(transmission_rate=0.2), lockdown(transmission_rate=0.2 / 599))
    )
    assert as_beta.runs.ever_infected.equals(per_link.runs.ever_infected)
    assert not silence
    assert "for the rate of one link" in message


def test_only_the_links_in_use_count_and_each_by_its_weight(plain):
    pairs = np.transpose(np.triu_indices(300, 1)).tolist()
    layered = Network.from_edges(pairs * 2, layers=["a"] * len(pairs) + ["b"] * len(pairs))
    weighted = Network.from_edges(pairs, weights=[5] * len(pairs))
    keys = SIR | {"fitted": plain, "initial_infected": 15, "replicates": 60}
    for network, own in ((layered, {}), (layered, {"links": "a"}), (weighted, {"weighted": True})):
        found = contagio.simulate(network, **keys, **own).summary["attack_rate"]
        assert found == pytest.approx(plain.summary["attack_rate"], abs=0.04), own


def test_contacts_without_a_degree_are_refused_by_name(plain):
    timed = Network.from_edges([(0, 1), (1, 2)], times=[0, 1])
    with pytest.raises(InputError, match="well-mixed population, and with temporal"):
        contagio.simulate(timed, fitted=plain, temporal=True, **SIR | {"initial_infected": 1})


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({}, None),
        ({"scenarios": {"faster": {"recovery_rate": 1}}}, None),
        ({"recovery_rate": 1}, "its recovery_rate is not"),
        ({"model": "SEIR", "incubation_rate": 1}, "its model is not"),
    ],
)
def test_keys_that_are_not_the_fits_are_named(plain, changes, named):
    keys = SIR | {"major_threshold": 0.01} | changes
    _, messages = told(contagio.simulate, EVERYONE, fitted=plain, **keys)
    assert [named in each for each in messages] == ([True] if named else [])


def test_so_are_ones_own_parameters_and_a_closures():
    keys = with_carriers("ill", "well") | {"parameters": {"well": 0.3}}
    other = keys | {"parameters": {"well": 0.4}, "fitted": fit_to_itself(keys, "ill", 0.6)}
    assert "Set `parameters.well` to 0.3" in told(contagio.simulate, EVERYONE, **other)[1][0]
    keys = SIR | {"transmission_rate": 0.001}
    fit = contagio.fit(
        EVERYONE,
        closure="effective_period",
        data=[40, 60, 80, 90],
        observed="prevalence",
        parameters={"r0": [1, 5], "initial_infected": [1, 100]},
        **keys,
    )
    assert "no use for `r0`" in told(contagio.simulate, EVERYONE, fitted=fit, **keys)[1][0]


def test_a_run_after_one_over_draws_keeps_its_draw(plain):
    """A draw without transmission infects nobody in the later run either."""
    fit = replace(plain, values=plain.values._replace(draws={"transmission_rate": [0, 0.9, 0]}))
    first = contagio.simulate(
        EVERYONE, fitted={"from": fit, "draws": 3}, until=1, record="final_states", **SIR
    )
    keys = {"model": "SIR", "recovery_rate": 0.25, "initial_infected": 0, "after": first}
    for fitted in (fit, {"from": fit, "draws": 3}):
        runs = contagio.simulate(EVERYONE, fitted=fitted, replicates=2, **keys).runs
        assert (runs.final_S < PEOPLE - 30).tolist() == (runs.draw == 1).tolist()
    with pytest.raises(InputError, match="keeps its own of the earlier 3 draws"):
        contagio.simulate(EVERYONE, fitted={"from": fit, "draws": 5}, **keys)
    _, messages = told(contagio.simulate, EVERYONE, transmission_rate=0.001, **keys)
    assert "Name the fit under `fitted` here too" in messages[0]


SMALL = {"data": [2, 4, 9, 24, 48, 60, 52, 40, 28, 15], "observed": "prevalence", "model": "SIR"}
SMALL |= {"recovery_rate": 0.5, "parameters": {"r0": [1, 8]}, "closure": "homogeneous"}
WHAT_IF = {"model": "SIR", "recovery_rate": 0.5, "baseline": "none"}
WHAT_IF |= {
    "scenarios": {"none": {}, "half": {"interventions": [{"at": 3, "scale_transmission": 0.5}]}}
}


def test_a_counterfactual_is_also_given_for_outbreaks_that_took_off():
    school, fitted = contagio.generate("complete", nodes=200), contagio.fit(200, **SMALL)
    keys = WHAT_IF | {"fitted": {"from": fitted, "draws": 80}}
    out, (message,) = told(contagio.simulate, school, **keys)
    half, none = (out.at(scenario=each).runs for each in ("half", "none"))
    assert f"{(~none.major).sum()} of 80 runs die out" in message
    averted = (half.ever_infected - none.ever_infected)[none.major]
    row = out.summary.iloc[0]
    assert row.major_ever_infected_difference == pytest.approx(averted.mean())
    assert row.major_ever_infected_difference_high < 0 <= row.ever_infected_difference_high
    assert not told(contagio.simulate, school, initial_infected=8, **keys)[1]


def test_the_report_plays_a_run_that_took_off(run):
    study = {
        "networks": {"school": {"generator": "complete", "nodes": 200}},
        "fits": {"flu": SMALL | {"population": 200}},
        "simulations": {"what_if": WHAT_IF | {"fitted": {"from": "flu", "draws": 12}}},
        "default_figures": False,
        "playback": "what_if",
    }
    folder = run(dump_document(study))
    played = json.loads(next(folder.parent.glob("store/playback/*/outbreak.json")).read_text())
    runs = pd.read_csv(folder / "tables/what_if.runs.csv").query("scenario == 'none'")
    same = runs.set_index("draw").loc[played["draw"]]
    assert same.major
    assert len({node for _, node, *_ in played["changes"]}) == same.ever_infected


@pytest.mark.parametrize(
    ("contacts", "closure", "keys", "remedy"),
    [
        ({6: 1000}, "homogeneous", {}, "`closure: edge_based`"),
        ({40: 900, 200: 100}, "homogeneous", {}, "more links than others"),
        ({3: 500, 9: 500}, "pairwise", {}, "`closure: compact_pairwise`"),
        ({6: 1000}, "homogeneous", {"import_rate": 0.1}, "calibrate the simulation"),
        ({6: 1000}, "pairwise", {}, None),
        ({3: 500, 9: 500}, "edge_based", {}, None),
        ({100: 1000}, "homogeneous", {}, None),
        (contagio.generate("complete", nodes=25), "homogeneous", {}, None),
        (1000, "homogeneous", {}, None),
    ],
)
def test_a_closure_that_is_too_rough_for_the_network_names_a_better_one(
    contacts, closure, keys, remedy
):
    keys = keys | {"closure": closure, "recovery_rate": 0.25, "initial_infected": 3, "starts": 1}
    keys |= {"data": [4, 6, 7, 10], "observed": "prevalence", "parameters": {"r0": [1, 3]}}
    messages = [
        each for each in told(contagio.fit, contacts, "SIR", **keys)[1] if "ignores" in each
    ]
    assert [remedy in each for each in messages] == ([True] if remedy else [])


@pytest.mark.parametrize("keys", [{}, {"posterior": True, "iterations": 100, "chains": 2}])
@pytest.mark.parametrize("observed", ["prevalence", "incidence"])
def test_no_band_reaches_beyond_the_population(observed, keys):
    fit = contagio.fit(
        30,
        "SIR",
        data=[1, 0, 22, 2],
        observed=observed,
        recovery_rate=0.05,
        likelihood="negative_binomial",
        parameters={"transmission_rate": [0, 5], "initial_infected": [0.01, 1000]},
        forecast=2,
        **keys,
    )
    bands = fit.predictions.filter(regex="_(low|high)").to_numpy()
    assert (bands.min(), bands.max()) == (0, 30)
    assert fit.summary["initial_infected_high"] <= 30


@pytest.mark.parametrize(("mean", "count"), [(4, 0), (5, 1)])
@pytest.mark.parametrize("fit_has_period", [False, True])
def test_an_exponential_period_counts_as_its_rate(mean, count, fit_has_period):
    period = {"infectious_period": {"distribution": "exponential", "mean": mean}}
    forms = [SIR, START | {"model": "SIR"} | period]
    fit = fit_to_itself(forms[fit_has_period], "transmission_rate", 0.5)
    _, messages = told(contagio.simulate, EVERYONE, fitted=fit, **forms[not fit_has_period])
    assert sum("may not follow its fit" in each for each in messages) == count


def test_the_main_figure_over_draws_shows_the_difference_in_major_outbreaks(plain):
    out, _ = told(
        contagio.simulate,
        EVERYONE,
        fitted={"from": plain, "draws": 20},
        scenarios={"none": {}, "lockdown": lockdown(transmission_rate=0.1)},
        baseline="none",
        **SIR | {"initial_infected": 1},
    )
    row = out.summary.set_index("scenario").loc["lockdown"]
    drawn = np.concatenate([line.get_ydata() for line in out.plot().axes[0].lines])
    assert row.major_attack_rate_difference < row.attack_rate_difference - 0.1
    assert {row.major_attack_rate_difference, row.attack_rate_difference} <= set(drawn)


def dated_fit(**keys):
    days = pd.date_range("2026-03-01", periods=8).strftime("%Y-%m-%d")
    counts = {"date": days, "ill": [38, 48, 59, 72, 85, 98, 110, 119]}
    free = {"parameters": {"transmission_rate": [0.1, 1]}, "starts": 1}
    return told(contagio.fit, PEOPLE, data=counts, observed="prevalence", **SIR, **free, **keys)


@pytest.mark.parametrize(
    ("start_date", "warns"), [("2026-02-28", False), (None, False), ("2026-03-01", True)]
)
def test_a_simulation_keeps_the_calendar_of_its_fit(start_date, warns):
    keys = SIR | {"fitted": dated_fit()[0], "start_date": start_date}
    _, messages = told(contagio.simulate, EVERYONE, **keys)
    assert any("whose time 0 is 2026-02-28" in each for each in messages) == warns


@pytest.mark.parametrize(("at", "warns"), [("2026-03-04", False), ("2026-03-04 08:00", True)])
def test_a_time_of_day_among_daily_counts_is_explained(at, warns):
    _, messages = dated_fit(interventions=[{"at": at, "scale_transmission": 0.9}])
    assert any("within the next day's count" in each for each in messages) == warns


@pytest.mark.parametrize("fitted", [{}, {"start": "last_count", "draws": 2}])
def test_a_fit_in_weeks_takes_no_calendar_of_days(fitted):
    counts = {"year": [2024] * 8, "week": range(1, 9), "ill": [38, 48, 59, 72, 85, 98, 110, 119]}
    free = {"parameters": {"transmission_rate": [0.1, 1]}, "starts": 1}
    fit = contagio.fit(PEOPLE, data=counts, observed="prevalence", **SIR, **free)
    with pytest.raises(InputError, match="start_date: needs time in days"):
        contagio.simulate(
            EVERYONE, **SIR, fitted={"from": fit} | fitted, start_date="2023-12-30", until=20
        )


@pytest.mark.parametrize(("rate", "warns"), [(0.5, False), (2.5, True)])
def test_a_high_r0_needs_more_links(rate, warns):
    fit = fit_to_itself(SIR, "transmission_rate", rate, bounds=(0.1, 4))
    network = contagio.generate("erdos_renyi", nodes=PEOPLE, mean_degree=40)
    _, messages = told(contagio.simulate, network, **SIR, fitted=fit)
    assert any("gives another R0" in each for each in messages) == warns


def test_over_draws_a_group_has_the_interval_of_one_epidemic():
    one_group = replace(EVERYONE, attributes={"all": np.zeros(PEOPLE, int)})
    fitted = {"from": dated_fit()[0], "draws": 40}
    out = contagio.simulate(one_group, **SIR, fitted=fitted, count_by="all")
    for column in ("attack_rate", "attack_rate_se", "attack_rate_low", "major_attack_rate_high"):
        assert out.groups[column][0] == pytest.approx(out.summary[column])
