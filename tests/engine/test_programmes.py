"""Reach, tests, onset, weekdays, changing selectors and dates, against closed forms."""

import datetime
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from reference.agreement import assert_mean

import contagio
from contagio.base.cautions import collecting_warnings

BOTH_CLOCKS = pytest.mark.parametrize("time_step", [None, 0.5], ids=["continuous", "steps"])
MONDAY = "2024-09-02"
# A path of twelve nodes in three classes.
PATH = replace(
    contagio.Network.from_edges([(node, node + 1) for node in range(11)]),
    attributes={"class": np.arange(12) // 4, "age": (5 * np.arange(12)) % 12},
)
PAIR = contagio.Network.from_edges([(0, 1)])
CASE = {"on_entering": "I"}


def run(*interventions, network=PATH, **keys):
    """Unless a rate is given, node 0 stays the only case."""
    keys = {"transmission_rate": 0, "until": 14, "initial_infected": {"nodes": [0]}} | keys
    return contagio.simulate(network, "SI", interventions=list(interventions), **keys)


def immune(*interventions, **keys):
    states = run(*interventions, record="final_states", replicates=1, **keys).final_states
    return sorted(states.node[states.state == "immune"])


@BOTH_CLOCKS
def test_contacts_are_found_only_through_those_who_were_found(time_step):
    ring = CASE | {"reach": {"contacts": 3, "probability": 0.6}, "isolate": 1}
    runs = run(ring, replicates=4000, time_step=time_step).runs
    assert_mean(runs.isolations, 1 + 0.6 + 0.6**2 + 0.6**3)


def test_a_contact_has_one_chance_however_many_ways_lead_to_it():
    clique = contagio.Network.from_edges([(a, b) for a in range(5) for b in range(a)])
    ring = CASE | {"reach": {"contacts": 2, "probability": 0.5}, "isolate": 1}
    assert_mean(run(ring, network=clique, replicates=4000).runs.isolations, 3)


def test_on_timed_contacts_only_those_met_so_far_are_reached():
    star = contagio.Network.from_edges([(0, 1), (0, 2), (0, 3)], times=[0, 2, 6])
    ring = CASE | {"delay": 4, "reach": {"contacts": 1}, "vaccinate": {"fraction": 1}}
    assert immune(ring, network=star, temporal=True, contact_duration=1) == [1, 2]


def test_a_selector_chooses_among_those_reached():
    own_class = CASE | {"reach": {"same": "class"}}
    assert immune(own_class | {"vaccinate": {"fraction": 1}}) == [1, 2, 3]
    assert immune(own_class | {"vaccinate": {"top": 2, "by": "age"}}) == [1, 2]
    assert immune(own_class | {"move": {"top": 1, "by": "age"}, "to": "immune"}) == [2]
    daily = {"every": 1, "until": 2, "reach": {"contacts": 6}, "vaccinate": {"top": 2, "by": "age"}}
    assert immune(daily) == [1, 2, 4, 6]


def test_a_missing_value_joins_nobody_and_a_callback_sees_who_was_reached():
    seen, rooms = [], np.array([np.nan, np.nan, 1, 1, *[2] * 8])
    rule = CASE | {"reach": {"same": "room"}, "call": lambda state: seen.append([*state.reached])}
    network = replace(PATH, attributes={"room": rooms})
    run(rule, network=network, initial_infected={"nodes": [0, 2]}, replicates=1)
    assert sorted(seen) == [[0], [2, 3]]


@BOTH_CLOCKS
def test_tests_have_their_sensitivity_and_specificity(time_step):
    test = {
        "every": 1,
        "weekdays": ["Mon", "Thu"],
        "test": {"sensitivity": 0.7, "specificity": 0.9},
    }
    follow = {"on_positive": True, "isolate": 1}
    runs = run(test, follow, start_date=MONDAY, replicates=3000, time_step=time_step).runs
    assert (runs.tests == 4 * 12).all()
    assert (runs.isolations == runs.positives).all()
    assert_mean(runs.positives, 4 * (0.7 + 11 * 0.1))


@BOTH_CLOCKS
def test_a_positive_result_isolates_after_its_delay(time_step):
    test = {"at": 1, "test": {"sensitivity": {"I": 0.6}, "delay": 1.5}}
    keys = {"network": PAIR, "transmission_rate": 0.2, "until": 8, "time_step": time_step}
    rule = {"on_positive": True, "isolate": 20}
    runs = run(test, rule, replicates=20_000, **keys).runs
    assert_mean(runs.final_S, 0.6 * math.exp(-0.2 * 2.5) + 0.4 * math.exp(-0.2 * 8))


def test_a_follow_up_test_sets_off_no_further_test():
    follow = {"on_positive": True, "reach": {"same": "class"}, "test": {}}
    runs = run({"at": 1, "test": {}}, follow, replicates=2).runs
    assert (runs.tests == 12 + 4).all()


@BOTH_CLOCKS
@pytest.mark.parametrize("leaky", [False, True])
def test_a_dose_protects_only_after_its_onset(time_step, leaky):
    dose = {"at": 1, "vaccinate": {"nodes": [1]}, "onset": 2, "leaky": leaky}
    keys = {"network": PAIR, "transmission_rate": 0.2, "time_step": time_step}
    assert_mean(2 - run(dose, replicates=20_000, **keys).runs.final_I, math.exp(-0.2 * 3))


@BOTH_CLOCKS
@pytest.mark.parametrize("action", [{"scale_transmission": 0}, {"set": {"transmission_rate": 0}}])
def test_a_measure_is_in_force_only_on_its_days(time_step, action):
    weekend = {"name": "weekend", "weekdays": ["Sat", "Sunday"]} | action
    keys = {"network": PAIR, "transmission_rate": 0.1, "until": 10, "time_step": time_step}
    runs = run(weekend, start_date="2024-09-01", replicates=20_000, **keys).runs
    assert np.allclose(runs.time_in_force_weekend, 3)
    assert_mean(runs.final_S, math.exp(-0.1 * 7))


def test_what_fires_once_waits_for_its_day():
    rule = {"when": {"I": {"above": 0}}, "weekdays": "Thu", "isolate": 100}
    assert np.allclose(run(rule, start_date=MONDAY, replicates=2).runs.time_isolated, 14 - 3)


def test_a_list_gives_each_round_its_size():
    assert immune({"every": 1, "vaccinate": {"top": [1, 0, 2], "by": "age"}}) == [2, 7, 9]
    shares = {"every": 1, "vaccinate": {"fraction": [0.25, 0.5]}}
    assert run(shares, until=1, replicates=1).runs.doses[0] == 3
    assert run(shares, replicates=1).runs.doses[0] == 9
    tests = {"every": 1, "test": {}, "who": {"count": [12, 5]}}
    assert run(tests, replicates=1).runs.tests[0] == 17


def test_a_selector_can_name_the_current_compartment():
    cases = {"initial_infected": {"nodes": [7, 2]}}
    oldest = {"at": 1, "vaccinate": {"top": 2, "by": "age", "where": {"compartment": "S"}}}
    assert immune(oldest, **cases) == [4, 9]
    half = {"at": 1, "vaccinate": {"fraction": 0.5, "where": {"compartment": "S"}}}
    assert (run(half, replicates=20, **cases).runs.final_immune == 5).all()
    sick = {"every": 7, "test": {}, "who": {"where": {"compartment": "infected"}}}
    assert (run(sick, replicates=2, **cases).runs.tests == 4).all()


def test_an_attribute_named_compartment_keeps_its_meaning():
    network = replace(PATH, attributes={"compartment": np.array([*"SSS", *"A" * 9])})
    assert immune({"vaccinate": {"where": {"compartment": "S"}}, "at": 1}, network=network) == [
        1,
        2,
    ]


def test_dates_give_the_same_runs_as_their_days():
    def keys(at, end):
        return {"until": end, "outcomes": {"early": f"at(I, {at})"}, "transmission_rate": 0.5}

    closure = {"scale_transmission": 0.1}
    days = run(closure | {"at": 3}, **keys(3, 14), replicates=20, curve_step=1)
    dated = run(
        closure | {"at": datetime.date(2024, 9, 5)},
        **keys("2024-09-05", "2024-09-16"),
        start_date=MONDAY,
        replicates=20,
        curve_step=1,
    )
    assert dated.runs.equals(days.runs)
    assert dated.curves.drop(columns="date").equals(days.curves)
    assert dated.curves.date.iloc[[0, -1]].tolist() == [MONDAY, "2024-09-16"]
    axes = dated.plot("curves", runs="all", until="2024-09-12").axes[0]
    assert (axes.get_xlabel(), axes.get_xlim()) == ("Date", (0, 10))
    for tick, label in zip(axes.get_xticks(), axes.get_xticklabels(), strict=True):
        assert label.get_text() == f"{2 + tick:.0f} Sep"


def test_dates_can_be_swept():
    sweep = {"interventions.0.at": [datetime.date(2024, 9, 5), "2024-09-09"]}
    summary = run({"scale_transmission": 0}, start_date=MONDAY, sweep=sweep, replicates=2).summary
    assert summary["interventions.0.at"].tolist() == ["2024-09-05", "2024-09-09"]
    assert summary.time_in_force_scale_transmission.tolist() == [11, 7]


def test_a_fit_refuses_a_start_date_that_is_not_that_of_its_counts():
    counts = pd.DataFrame({"date": pd.date_range("2024-09-03", periods=5), "ill": [1, 2, 4, 7, 9]})
    keys = {"observed": "prevalence", "parameters": {"r0": [1, 6]}, "recovery_rate": 0.3}
    with pytest.raises(contagio.InputError, match=f"should be {MONDAY}"):
        contagio.fit(300, "SIR", data=counts, start_date="2024-08-01", **keys)


@pytest.mark.parametrize(
    "rule",
    [
        {"every": 1, "vaccinate": {"count": [1, 2]}},
        {"vaccinate": 3, "onset": 2},
        {"vaccinate": {"where": {"compartment": "S"}}},
        {"vaccinate": 3, "reach": {"contacts": 1}},
        {"weekdays": "Sat", "scale_transmission": 0},
        {"test": {}},
    ],
)
def test_closures_refuse_what_they_would_leave_out(rule):
    keys = {"transmission_rate": 1, "until": 9, "start_date": MONDAY, "interventions": [rule]}
    with pytest.raises(contagio.InputError, match=r"no equations for (?!vaccinate|every|repeated)"):
        contagio.mean_field(PATH, "SI", closure="homogeneous", **keys)


@pytest.mark.parametrize(
    ("rule", "keys", "message"),
    [
        ({"every": 1, "weekdays": "Mon", "test": {}}, {}, "weekdays.*start_date"),
        ({"every": 7, "weekdays": "Tue", "test": {}}, {"start_date": MONDAY}, "leaves out"),
        ({"weekdays": "Tue", "test": {}}, {"start_date": MONDAY}, "add every"),
        ({"every": 1, "weekdays": "Mo", "test": {}}, {"start_date": MONDAY}, "day of the week"),
        ({"at": MONDAY, "test": {}}, {}, "needs the simulation's start_date"),
        ({"at": "2024-09-01", "test": {}}, {"start_date": MONDAY}, "before the start_date"),
        ({"test": {}}, {"start_date": "2024-02-30"}, "should be a date"),
        ({"on_positive": True, "isolate": 1}, {}, "another intervention with test"),
        ({"test": {"sensitivity": {"E": 1}}}, {}, "compartment"),
        ({"vaccinate": {"count": [1, 2]}}, {}, "add every"),
        ({"vaccinate": {"where": {"compartment": "X"}}}, {}, "compartment"),
        (CASE | {"reach": {"same": "room"}, "isolate": 1}, {}, "node attribute"),
        (CASE | {"reach": {"contacts": 1}, "isolate": 1, "scale_transmission": 0}, {}, "confine"),
    ],
)
def test_refusals(rule, keys, message):
    with pytest.raises(contagio.InputError, match=message):
        run(rule, **keys)


@pytest.mark.parametrize("share", [0.1, 0.3, 0.9])
def test_a_share_of_a_small_ring_is_right_on_average(share):
    ring = CASE | {"reach": {"contacts": 2}, "vaccinate": {"fraction": share}}
    assert_mean(run(ring, replicates=2000).runs.doses, 3 * share)


def test_a_positive_result_can_treat_its_own_node_alone():
    treat = {"on_positive": True, "move": {"fraction": 1}, "from": ["S", "I"], "to": "immune"}
    screen = {"at": 1, "test": {"sensitivity": 1}}
    keys = {"immune": {"nodes": [11]}}
    assert immune(screen, treat | {"reach": {"contacts": 0}}, **keys) == [0, 11]
    with pytest.warns(contagio.ContagioWarning, match="chooses among all nodes"):
        run(screen, treat, **keys)


@BOTH_CLOCKS
@pytest.mark.parametrize(("look_back", "found"), [(None, 3), (4, 2), (1, 1)])
def test_reach_looks_back_over_timed_contacts(look_back, found, time_step):
    network = contagio.Network.from_edges([(0, 1), (0, 2), (0, 3)], times=[0, 7, 12])
    ring = CASE | {"delay": 10, "reach": {"contacts": 1, "look_back": look_back}, "isolate": 1}
    keys = {"temporal": True, "contact_duration": 1, "time_step": time_step}
    assert run(ring, network=network, **keys).runs.isolations[0] == found


@pytest.mark.parametrize(
    ("date", "keys", "message"),
    [
        ("2024-10-12", {}, "needs the simulation's start_date"),
        ("2024-9-12", {"start_date": MONDAY}, "should be a date such as"),
    ],
)
def test_a_date_in_an_outcome_is_never_a_subtraction(date, keys, message):
    with pytest.raises(contagio.InputError, match=message):
        run(outcomes={"early": f"first_time(I > 0) < {date}"}, **keys)


@pytest.mark.parametrize(
    "more",
    [{"when": {"infections": {"above": 0}}}, {"weekdays": ["Mon", "Thu"]}, {"at": 1}],
)
def test_weekly_rounds_that_would_miss_their_days_are_refused(more):
    weekly = {"every": 7, "weekdays": ["Mon"], "test": {"sensitivity": 1}}
    with pytest.raises(contagio.InputError, match="write every: 1"):
        run(weekly | more, start_date=MONDAY)


def test_a_date_chooses_its_midnight_among_times_of_day():
    out = run({"at": 1, "vaccinate": 1}, start_date=MONDAY, curve_step=0.5)
    assert contagio.analyse(out, {"filter": {"date": "2024-09-04"}}, "curves").time.tolist() == [2]


def test_a_roll_out_that_speeds_up_goes_on_down_the_ranking():
    town = contagio.generate("barabasi_albert", nodes=500, mean_degree=4)
    ramp = {"every": 1, "vaccinate": {"top": [10] * 5 + [20] * 5, "by": "degree"}}
    protected = immune(ramp, network=town, initial_infected={"nodes": [499]})
    assert len(protected) == 150
    assert town.degrees[protected].min() >= np.delete(town.degrees, protected).max()


@pytest.mark.parametrize("time_step", [None, 0.5])
@pytest.mark.parametrize(("result", "wait", "course"), [(2, 0, 5), (0, 0, 7), (1.5, 3, 2.5)])
def test_a_course_that_ends_on_the_day_of_a_test_is_over_in_every_week(
    result, wait, course, time_step
):
    """Rounding errors must not add up from the test to its result, the firing and the period."""
    relapse = {"from": "D", "to": "C", "period": {"distribution": "fixed", "mean": course}}
    moves = [{"from": "S", "to": "C", "by": "C", "rate": 0}, relapse]
    model = {"compartments": ["S", "C", "D"], "infected": ["C", "D"], "transitions": moves}
    screening = {"every": 7, "test": {"sensitivity": {"C": 1}, "delay": result}}
    treatment = {"on_positive": True, "delay": wait, "reach": {"contacts": 0}}
    treatment |= {"move": {"fraction": 1}, "from": "C", "to": "D"}
    keys = {"initial_infected": 2, "until": 700, "time_step": time_step}
    out = contagio.simulate(PAIR, model, interventions=[screening, treatment], **keys)
    assert out.runs.positives[0] == 200


@pytest.mark.parametrize("day", range(1, 40, 3))
def test_protection_that_begins_on_the_day_of_a_test_comes_first(day):
    dose = {"at": day, "vaccinate": {"nodes": [1]}, "onset": 1}
    test = {
        "at": day + 1,
        "test": {"sensitivity": {"I": 1}},
        "who": {"where": {"compartment": "S"}},
    }
    assert run(dose, test, network=PAIR, until=50).runs.tests[0] == 0


def test_a_scenario_without_measures_is_the_baseline_at_each_swept_delay():
    scenarios = {"none": {}, "isolation": {"interventions": [CASE | {"isolate": 20}]}}
    keys = {"transmission_rate": 0, "until": 14, "scenarios": scenarios, "baseline": "none"}
    summary = contagio.simulate(PATH, "SI", sweep={"interventions.0.delay": [1, 4]}, **keys).summary
    assert summary.time_isolated_difference.tolist() == pytest.approx([13, 10, 0, 0])
    with pytest.raises(contagio.InputError, match="no position in a list of 1"):
        contagio.simulate(PATH, "SI", sweep={"interventions.1.delay": [1, 4]}, **keys)


def said_of(*interventions, **keys):
    with collecting_warnings() as said:
        run(*interventions, **keys)
    return " ".join(said)


@pytest.mark.parametrize(
    ("seconds", "keys", "words"),
    [
        (86_400, {"start_date": MONDAY}, None),
        (86_400, {"start_date": "2024-09-04", "start_time": 2}, None),
        (86_400, {"start_date": "2024-08-26", "loop": 7}, None),
        (86_400, {"start_date": "2024-08-26"}, "starts with the contacts of 2024-09-02"),
        (1, {"start_date": MONDAY}, "time_unit: 86400"),
        (1, {}, None),
    ],
)
def test_dated_contacts_keep_their_dates(tmp_path, seconds, keys, words):
    (path := tmp_path / "moves.csv").write_text(f"from,to,date\n0,1,{MONDAY}\n1,2,2024-09-05\n")
    said = said_of(network=contagio.read_network(path, time_unit=seconds), temporal=True, **keys)
    assert (words in said) if words else ("start_date" not in said)


@pytest.mark.parametrize(
    ("second", "warns"),
    [
        ({"vaccinate": {"where": {"class": 1}}, "to": "W"}, True),
        ({"vaccinate": {"where": {"compartment": "V"}}, "to": "W"}, True),
        ({"vaccinate": {"where": {"class": 2}}, "to": "W"}, False),
        ({"vaccinate": {"where": {"class": 1}}, "to": "V"}, False),
        ({"move": {"fraction": 1}, "from": "V", "to": "W"}, False),
    ],
)
def test_a_second_dose_that_cannot_take_effect_is_told(second, warns):
    moves = [{"from": "S", "to": "I", "by": "I", "rate": 0}]
    moves += [{"from": each, "to": "S", "rate": 0.001} for each in "VW"]
    doses = [{"vaccinate": {"where": {"class": 1}}, "to": "V"}, {"at": 3} | second]
    with collecting_warnings() as said:
        model = {"compartments": list("SIVW"), "transitions": moves}
        contagio.simulate(PATH, model, interventions=doses, until=5)
    assert any("take effect only in nodes that are in S" in each for each in said) == warns
