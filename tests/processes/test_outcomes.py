"""The key `outcomes`. tests/combinations holds it to a reference with every other feature."""

import math
import tracemalloc
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import paths
from reference.agreement import assert_mean
from scipy import stats

import contagio
from contagio import InputError, Network
from contagio.base.cautions import collecting_warnings
from contagio.base.expressions import parse
from contagio.models.fitted import FittedValues
from contagio.processes.opinions import replicates as opinion_runs
from contagio.processes.paths import Folding, Measure, Path

TOWN = contagio.generate("erdos_renyi", nodes=300, mean_degree=6, seed=1)
TOWN = replace(TOWN, attributes={"age": np.arange(300) % 90})
SIR = {"model": "SIR", "transmission_rate": 0.4, "recovery_rate": 1, "replicates": 30}
BY_AGE = {"count_by": "age", "count_bands": [0, 20, 65]}
LINE = Network.from_networkx(nx.path_graph(5))


def simulate(outcomes, network=TOWN, **keys):
    return contagio.simulate(network, **SIR | keys, outcomes=outcomes)


def fixed(time):
    return {"distribution": "fixed", "mean": time}


def values(out, outcomes):
    return out.runs[list(outcomes)].iloc[0].tolist()


def test_a_chain_in_steps_has_the_outcomes_that_one_can_count():
    """One node falls ill in each step of 0.1, and stays ill for two."""
    expected = {
        "peak(I)": 2,
        "time_of_peak(I)": 0.1,
        "lowest(S)": 0,
        "peak(S)": 4,
        "integral(I)": 1,
        "mean(I)": 1 / 0.6,
        "at(R, 0.3)": 2,
        "at(R, 0.29)": 1,
        "at(R, 99)": 5,
        "final(R)": 5,
        "entered(I)": 5,
        "entered(infected)": 5,
        "at(entered(R), 0.4)": 3,
        "first_time(R >= 2)": 0.3,
        "first_time(R >= 2) <= 0.3": 1,
        "integral(I == 2)": 0.4,
        "integral(1)": 0.6,
        "peak(immune)": 0,
    }
    outcomes = {f"x{at}": text for at, text in enumerate(expected)}
    keys = {"transmission_probability": 1, "infectious_period": fixed(0.2), "time_step": 0.1}
    keys |= {"initial_infected": {"nodes": [0]}, "outcomes": outcomes}
    out = contagio.simulate(LINE, "SIR", **keys)
    assert values(out, outcomes) == pytest.approx(list(expected.values()))


def test_a_window_limits_integrals_and_means_alone():
    outcomes = {"days": "integral(I)", "level": "mean(I)", "top": "peak(I)", "span": "integral(1)"}
    keys = {"infectious_period": fixed(2), "transmission_rate": 0, "initial_infected": 5}
    out = contagio.simulate(LINE, "SIR", **keys, until=9, window=[1.5, 4], outcomes=outcomes)
    assert values(out, outcomes) == [2.5, 1, 5, 2.5]


def test_changes_at_one_instant_are_one_change():
    """One node leaves H at 0.1 + 0.2 as the other enters it at 0.3, which is a little sooner."""
    stays = {("A", "H"): 0.1, ("H", "R"): 0.2, ("B", "H"): 0.3}
    moves = [{"from": a, "to": b, "period": fixed(time)} for (a, b), time in stays.items()]
    model = {"compartments": list("SABHR"), "infected": list("ABH")}
    model["transitions"] = [{"from": "S", "to": "A", "by": "A", "rate": 0}, *moves]
    outcomes = {"beds": "peak(H)", "both": "entered(H)", "then": "at(R, 0.3)"}
    out = contagio.simulate(LINE, model, initial={"A": 1, "B": 1}, outcomes=outcomes)
    assert values(out, outcomes) == [1, 2, 1]


def test_recoveries_alone_have_their_exact_means():
    outcomes = {"days": "integral(I)", "left": "at(I, 0.5)", "half": "first_time(R >= 3)"}
    keys = {"transmission_rate": 0, "recovery_rate": 2, "initial_infected": 5, "replicates": 4000}
    runs = simulate(outcomes, LINE, **keys).runs
    assert_mean(runs.days, 5 / 2)
    assert_mean(runs.left, 5 * math.exp(-1))
    assert_mean(runs.half, (1 / 5 + 1 / 4 + 1 / 3) / 2)


def test_beds_are_counted_to_the_last_patient_after_the_infection_has_gone():
    moves = [{"from": "I", "to": "H", "rate": 1}, {"from": "H", "to": "R", "period": fixed(50)}]
    model = {"compartments": list("SIHR")}
    model["transitions"] = [{"from": "S", "to": "I", "by": "I", "rate": 0.4}, *moves]
    for measures in ([], [{"on_entering": "I", "isolate": 1, "probability": 0.2}]):
        keys = {"replicates": 20, "interventions": measures, "outcomes": {"days": "integral(H)"}}
        runs = contagio.simulate(TOWN, model, **keys).runs
        assert np.allclose(runs.days, 50 * runs.ever_infected)


@pytest.mark.parametrize(
    "keys",
    [
        {"replicates": 200},
        {"model": "SIS", "until": 150, "initial_infected": 9, "replicates": 2},
        {"model": "SIS", "until": 6, "algorithm": "fastest", "window": [2, 5]},
        {"model": "SIS", "until": 30, "quasi_stationary": True, "transmission_rate": 0.1},
    ],
)
def test_they_follow_the_changes_across_chunks_and_algorithms(keys):
    paths.assert_outcomes_follow_changes(TOWN, SIR | BY_AGE | keys | {"outcomes": paths.OUTCOMES})


spans = st.lists(st.tuples(st.integers(0, 2), st.integers(1, 4), st.integers(-3, 3)), min_size=1)


@settings(max_examples=60)
@given(spans, st.integers(0, 30), st.integers(0, 9))
def test_folding_does_not_depend_on_how_spans_are_mixed_or_cut(steps, cut, time):
    which, lengths, counts = map(np.array, zip(*steps, strict=True))
    ends = pd.Series(lengths).groupby(which).cumsum().to_numpy(float)
    names = "peak", "time_of_peak", "lowest", "integral", "mean", "final", "first_time"
    measures = [*(Measure(name, parse("x")) for name in names), Measure("at", parse("x"), time)]
    folding = Folding(measures, Path({}), 3)
    for part in (slice(cut), slice(cut, None)):
        folding.add(which[part], (ends - lengths)[part], ends[part].copy(), {"x": counts[part]})
    for path in set(which):
        x = np.repeat(counts[which == path], lengths[which == path])
        first = np.flatnonzero(x)[0] if x.any() else math.inf
        expected = x.max(), x.argmax(), x.min(), x.sum(), x.mean(), x[-1], first, x[: time + 1][-1]
        assert folding.results()[path].tolist() == pytest.approx(expected)


def test_memory_does_not_grow_with_the_events():
    def used(until):
        keys = {"model": "SIS", "until": until, "initial_infected": 30, "replicates": 1} | BY_AGE
        tracemalloc.start()
        infections = simulate(paths.OUTCOMES, **keys).runs.infections[0]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return infections, peak

    used(2)
    (few, small), (many, large) = used(300), used(6000)
    assert many > 900_000 > 15 * few
    assert large < 1.2 * small


def test_they_name_each_other_in_any_order_and_columns_and_parameters():
    outcomes = {
        "a_cost": "price * days + 3 * doses + final_R / nodes + final_immune",
        "days": "integral(I)",
        "price": 8,
        "limit": "initial_infected.count / recovery_rate * price",
        "over": "first_time(I > limit) < at(I, 1 / recovery_rate)",
    }
    out = simulate(
        outcomes, initial_infected=2, recovery_rate=None, sweep={"recovery_rate": [0.5, 1]}
    )
    runs = out.runs
    assert np.allclose(runs.a_cost, 8 * runs.days + runs.attack_rate)
    assert (runs.limit == 16 / runs.recovery_rate).all()
    plain = {"over": "first_time(I > 32) < at(I, 2)"}
    again = simulate(plain, initial_infected=2, recovery_rate=0.5).runs
    assert out.at(recovery_rate=0.5).runs.over.tolist() == again.over.tolist()
    assert 0 < again.over.mean() < 1


def test_a_price_can_be_swept():
    runs = simulate({"cost": "price * infections"}, sweep={"outcomes.price": [1e-5, 2]}).runs
    assert np.allclose(runs.cost, runs["outcomes.price"] * runs.infections)


def test_each_draw_of_a_fit_has_its_own_parameters():
    class Fit:
        values = FittedValues({"recovery_rate": 1}, {"recovery_rate": [0.5, 2, 1]})

    outcomes = {"period": "1 / recovery_rate", "out": "integral(recovery_rate * I)"}
    outcomes |= {"days": "integral(I)", "big": "peak(I) > 40"}
    with collecting_warnings():
        out = simulate(outcomes, fitted={"from": Fit, "draws": 3}, initial_infected=5)
    runs, summary = out.runs, out.summary
    assert runs.groupby("draw").period.first().tolist() == [2, 0.5, 1]
    assert np.allclose(runs.out * runs.period, runs.days)
    assert (summary["period_low"], summary["period_high"]) == (0.5, 2)
    assert 0 < summary["big_low"] < summary["big"] < summary["big_high"] < 1


def test_a_time_that_never_comes_is_missing_and_later_than_any():
    outcomes = {"half": "first_time(infections >= nodes / 2)", "soon": "half < 1e9"}
    outcomes |= {"late": "half > 1e9", "cut": "min(half, 99)", "lag": "half - 1"}
    with collecting_warnings() as messages:
        out = simulate(outcomes)
    runs, summary = out.runs, out.summary
    comes = runs.ever_infected >= 150
    assert 0 < comes.mean() < 1
    assert (runs.half.notna() == comes).all()
    assert (runs.soon == comes).all()
    assert (runs.late == ~comes).all()
    assert (runs.cut == runs.half.fillna(99)).all()
    assert summary["half"] == pytest.approx(runs.half.mean())
    assert summary["half_share"] == summary["lag_share"] == summary["soon"] == comes.mean()
    assert summary["major_half_share"] == comes[runs.major].mean()
    assert "soon_share" not in summary
    assert not messages


def test_a_condition_has_wilsons_interval_even_where_all_runs_agree():
    out = simulate({"never": "peak(I) > 999", "often": "peak(I) > 30"})
    runs, summary = out.runs, out.summary
    for name, hits in [("never", runs.never), ("major_often", runs.often[runs.major])]:
        exact = stats.binomtest(int(hits.sum()), len(hits)).proportion_ci(method="wilson")
        assert (summary[f"{name}_low"], summary[f"{name}_high"]) == pytest.approx(exact)


def test_the_difference_of_a_condition_stays_within_one():
    scenarios = {"open": {}, "shut": {"transmission_rate": 0}}
    keys = {"scenarios": scenarios, "baseline": "open", "replicates": 4, "seed": 2}
    out = simulate({"big": "peak(I) > 30", "final_cost": "290 * big"}, **keys)
    row = out.summary.iloc[1]
    assert -1 == row.big_difference_low < row.big_difference < 0 < row.big_difference_high
    assert row.final_cost_difference_low < -300
    assert out.summary.final_cost_high[0] > 300


def test_an_undefined_outcome_is_told():
    with pytest.warns(contagio.ContagioWarning, match=r'"ratio" has no value in \d+ of 30 runs'):
        runs = simulate({"ratio": "1 / (infections - 1)"}).runs
    assert (runs.ratio.isna() == (runs.infections == 1)).all()


def test_a_scenario_counts_zero_of_what_only_others_have():
    def test_kits(state):
        state.tally("kits", 2)
        state.tally("visits")

    measures = [
        {"name": "closure", "at": 1, "until": 3, "scale_transmission": 0.5},
        {"on_entering": "I", "call": test_kits, "tallies": ["visits", "kits"]},
        {"at": 0, "vaccinate": 7},
    ]
    outcomes = {"cost": "100 * time_in_force_closure + 10 * kits + doses"}
    scenarios = {"all": {"interventions": measures}, "none": {}}
    out = simulate(outcomes, until=9, scenarios=scenarios, baseline="none", threads=2)
    acted, idle = (rows for _, rows in out.runs.groupby("scenario"))
    assert (acted.kits == 2 * acted.infections).all()
    assert (acted.visits == acted.infections).all()
    assert (acted.cost == 207 + 10 * acted.kits).all()
    assert (idle[["cost", "kits", "doses"]] == 0).all(axis=None)
    assert (
        out.summary.kits.tolist() == out.summary.kits_difference.tolist() == [acted.kits.mean(), 0]
    )
    with pytest.raises(InputError, match="Did you mean 'time_in_force_closure'"):
        simulate({"cost": "time_in_force_closur"}, scenarios={"absent": {}} | scenarios)


@pytest.mark.parametrize(
    ("keys", "amount", "message"),
    [
        ({}, 1, r"declare that with tallies: \[kits\]"),
        ({"tallies": "kit"}, 1, "Did you mean 'kit'"),
        ({"tallies": "kits"}, math.nan, "should be a finite number"),
        ({"tallies": "kits"}, "2", "should be a finite number"),
        ({"tallies": "doses"}, 1, "interventions.0.tallies: 'doses' is a column already"),
        ({"tallies": ["kits", "kits_se"]}, 1, "second column named 'kits_se'"),
        ({"tallies": "test kits"}, 1, "cannot name a column"),
        ({"tallies": "kits", "call": None, "isolate": 1}, 1, "add call"),
    ],
)
def test_a_wrong_tally_is_refused(keys, amount, message):
    measure = {"at": 0, "call": lambda state: state.tally("kits", amount)} | keys
    with pytest.raises(InputError, match=message):
        simulate({}, interventions=[measure])


def test_groups_have_the_outcomes_that_are_known_by_group():
    outcomes = {"days": "integral(I)", "rate": "infections / nodes", "cost": "days + doses"}
    outcomes |= {"half": "first_time(R >= nodes / 2)", "twice": "2 * cost"}
    scenarios = {"none": {}, "half": {"transmission_rate": 0.3}}
    out = simulate(outcomes, **BY_AGE, scenarios=scenarios, baseline="none")
    runs, groups = out.group_runs, out.groups.set_index(["scenario", "group"])
    assert runs.group[:4].tolist() == ["0-19", "20-64", "65+", "0-19"]
    assert (runs.rate == runs.attack_rate).all()
    assert {"cost", "twice"}.isdisjoint({*runs, *groups})
    by_group = runs.groupby(["scenario", "group"])
    assert np.allclose(groups.days, by_group.days.mean())
    assert np.allclose(groups.days_se, by_group.days.sem())
    assert np.allclose(groups.half_share, by_group.half.count() / 30)
    assert np.allclose(groups.days_difference["half"], groups.days["half"] - groups.days["none"])


def test_fast_algorithms_give_way_or_are_refused():
    outcomes, sizes = {"top": "peak(I)"}, {"only": "final_size"}
    fastest = simulate(outcomes, algorithm="fastest", **sizes).runs
    assert (fastest.top == simulate({}).runs.peak_infected).all()
    with pytest.raises(InputError, match="algorithm: bit_parallel has no path"):
        simulate(outcomes, algorithm="bit_parallel", **sizes)
    runs = simulate({"cost": "3 * ever_infected"}, algorithm="fastest", **sizes).runs
    assert (
        runs.cost == 3 * simulate({}, algorithm="bit_parallel", **sizes).runs.ever_infected
    ).all()
    with pytest.raises(InputError, match="unknown name 'doses'"):
        simulate({"cost": "doses"}, interventions=[{"at": 1, "vaccinate": 3}], **sizes)


def test_a_later_simulation_starts_from_runs_chosen_by_an_outcome():
    first = simulate({"busy": "peak(I) > 20"}, until=4, record="final_states")
    outcomes = {"start_ill": "at(I, 0)", "new": "entered(I)"}
    keys = {"after": first, "start": {"where": {"busy": 1}}, "replicates": 1}
    runs = simulate(outcomes, initial_infected=0, **keys).runs
    chosen = first.runs[first.runs.busy == 1]
    assert 0 < len(chosen) < 30
    assert runs.start_ill.tolist() == chosen.final_I.tolist()
    assert (runs.new == runs.infections).all()


@pytest.mark.parametrize(
    ("outcomes", "message"),
    [
        ({"x": "peak(J)"}, "outcomes.x: unknown name 'J'. Choose from: .*infected"),
        ({"x": "peak(infectd)"}, "Did you mean 'infected'"),
        ({"x": "2 * atack_rate"}, "Did you mean 'attack_rate'"),
        ({"beds": "peak(I)", "x": "bed"}, "Did you mean 'beds'"),
        ({"x": "peek(I)"}, "Did you mean 'peak'"),
        ({"x": "I > 5"}, r"such as peak\(I\)"),
        ({"x": "peak(duration)"}, "'duration' is not known during a run"),
        ({"x": "peak(I)", "y": "first_time(I > x / 2)"}, "'x' is not known during a run"),
        ({"x": "peak(mean(I))"}, "mean is not known during a run"),
        ({"x": "at(I, peak_time)"}, "should be a number or a parameter"),
        ({"x": "at(I, 10)"}, "from 0 to until, which is 9"),
        ({"x": "at(I, -1)"}, "from 0 to until"),
        ({"x": "at(I)"}, "at takes 2 arguments"),
        ({"x": "entered(I + R)"}, "the name of one compartment"),
        ({"x": "entered(nodes)"}, "Choose from: .*infected"),
        ({"x": "y + 1", "y": "z", "z": "x"}, "depends on itself: x needs y needs z needs x"),
        ({"x": "x"}, "depends on itself"),
        ({"duration": "1"}, "outcomes.duration: 'duration' is a column already"),
        ({"doses": "1"}, "is a column already"),
        ({"until": "1"}, "is a parameter already"),
        ({"I": "peak(I)"}, "a count that path functions read"),
        ({"outbreak_probability": "1"}, "second column"),
        ({"infections_difference": "1"}, "second column"),
        ({"x": "1", "x_se": "1"}, "outcomes.x_se: would give a second column"),
        ({"x": "1", "major_x": "1"}, "second column"),
        ({"x": "first_time(I > 1)", "x_share": "1"}, "second column"),
        ({"scenario": "1"}, "is taken"),
        ({"replicate": "1"}, "is taken"),
        ({"peak beds": "1"}, "cannot name a column"),
        ({"x": "__import__('os')"}, "has no text"),
    ],
)
def test_a_mistake_is_refused_before_any_run(outcomes, message):
    def fail(state):
        raise AssertionError("it ran")

    with pytest.raises(InputError, match=message):
        simulate(outcomes, until=9, interventions=[{"at": 0, "call": fail}])


def test_a_name_with_two_meanings_is_refused():
    moves = [{"from": "S", "to": "I", "by": "I", "rate": "duration"}]
    keys = {"parameters": {"duration": 1}, "until": 1, "outcomes": {"x": "duration"}}
    with pytest.raises(InputError, match="both a column and a parameter"):
        contagio.simulate(TOWN, {"compartments": ["S", "I"], "transitions": moves}, **keys)


def with_and_without(network, model, outcomes, **keys):
    with collecting_warnings():
        out = contagio.simulate(network, model, outcomes=outcomes, **keys)
        plain = contagio.simulate(network, model, **keys).runs
    pd.testing.assert_frame_equal(out.runs[list(plain)], plain)
    return out


def test_a_cascade_along_a_line_takes_a_round_for_each_node():
    outcomes = {"half": "first_time(adopter_share > 0.5)", "area": "integral(adopters)"}
    outcomes |= {"left": "at(holdout, 1)", "won": "entered(adopter)", "level": "mean(adopter)"}
    keys = {"threshold_count": 1, "initial_adopters": {"nodes": [0]}, "replicates": 2}
    out = with_and_without(LINE, "threshold", outcomes, **keys)
    assert values(out, outcomes) == [2, 10, 3, 5, 2.5]
    assert out.summary["major_area"] == 10
    stuck = with_and_without(LINE, "threshold", outcomes, **keys | {"threshold_count": 2})
    assert values(stuck, outcomes) == pytest.approx([math.nan, 0, 4, 1, 1], nan_ok=True)


@pytest.mark.parametrize(
    ("model", "series", "keys"),
    [
        ("coordination", "bilinguals", {"payoff_a": 5, "payoff_b": 3, "bilingual_cost": 1}),
        (
            "collective_action",
            "actors",
            {"threshold": {"distribution": "gamma", "mean": 4, "shape": 2}, "followers": True},
        ),
        ("innovation", "solutions", {"bits": 8, "interactions": 2}),
    ],
)
def test_models_in_steps_read_the_path_of_their_curves(model, series, keys):
    outcomes = {"early": f"at({series}, 1)", "last": f"final({series})", "span": "integral(1)"}
    out = with_and_without(TOWN, model, outcomes, replicates=8, **keys)
    assert out.summary["early"] == pytest.approx(out.curves[series][1])
    assert out.summary["last"] == pytest.approx(out.curves[series].iloc[-1])
    assert out.summary["early"] != out.summary["last"]
    assert (out.runs.span == out.runs.duration).all()


def test_capped_runs_are_left_out_of_the_means():
    keys = {"bits": 8, "interactions": 2, "max_duration": 7, "replicates": 20}
    out = with_and_without(TOWN, "innovation", {"area": "integral(performance)"}, **keys)
    assert 0 < out.runs.capped.mean() < 1
    assert out.summary["area"] == pytest.approx(out.runs.area[~out.runs.capped].mean())


@pytest.mark.parametrize("window", [{}, {"window": [3, 10]}])
def test_carriage_counts_months_as_its_own_columns_do(window):
    outcomes = {"months": "integral(carriers)", "level": "mean(carrier_share)"}
    outcomes |= {"new": "at(infections, 10) - at(entered(carrier), 3)", "then": "at(carriers, 5)"}
    keys = {"until": 12, "death_rates": 0, "initial_ages": {"years": {0: 1, 50: 0}}}
    keys |= {"transmission_probability": 0.1, "infectious_period": fixed(3)}
    out = with_and_without(
        TOWN, "carriage", outcomes, initial_carriers=0.1, replicates=3, **keys | window
    )
    assert (out.runs.months == out.runs.carrier_months).all()
    assert np.allclose(out.runs.level, out.runs.mean_carrier_share)
    assert out.summary["new"] == pytest.approx(out.curves.infections[4:11].sum())
    assert out.summary["then"] == pytest.approx(out.curves.carriers[5])


@pytest.mark.parametrize("links", [{}, {"adaptive": True, "opinion_share": 0.3}])
def test_the_path_of_refusal_passes_through_the_ends_of_shorter_runs(links, monkeypatch):
    monkeypatch.setattr(opinion_runs, "_DRAWS_PER_CALL", 2000)
    outcomes = {f"at{time}": f"at(refusers, {time})" for time in (5, 40)}
    outcomes |= {"last": "final(refusers)", "span": "integral(1)", "fixed": "lowest(refusers)"}
    outcomes |= {"net": "entered(refuser) - entered(vaccinator)", "won": "entered(refuser)"}
    keys = {"traits": 3, "features": 3, "stubborn": 9, "replicates": 4} | links
    runs = with_and_without(TOWN, "axelrod", outcomes, max_duration=300, **keys).runs
    assert (runs["last"] == runs.refusers).all()
    assert (runs.fixed == 9).all()
    assert (runs.net == runs.refusers - 9).all()
    assert (runs.won > runs.net).all()
    assert np.allclose(runs.span, runs.duration)
    for time in (5, 40):
        shorter = with_and_without(TOWN, "axelrod", {}, max_duration=time, **keys).runs
        # A run that is cut short ends with the update that passes its cap.
        assert (runs[f"at{time}"] - shorter.refusers).abs().max() <= 1
