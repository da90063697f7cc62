"""R0 and equilibria of models in which infection is not the only thing that neighbours do."""

import math
import warnings

import numpy as np
import pytest

import contagio
from contagio.inference.simulated import Outbreaks, closure_errors
from contagio.theory.integration import integrate
from contagio.theory.population import as_contacts
from contagio.theory.problem import Problem, Theory


def model(compartments, *transitions, **keys):
    names = "from", "to", "rate", "by"
    moves = [dict(zip(names, each, strict=False)) for each in transitions]
    return {"compartments": compartments.split(), "transitions": moves, **keys}


def solved(definition, population=1000, closure="homogeneous", **keys):
    return contagio.mean_field(population, definition, closure=closure, until=400, **keys).summary


SEIR = ("S E I R", ("S", "E", 0.5, "I"), ("E", "I", 0.7), ("I", "R", 0.25))
COPYING = ("A", "B", 1, "B"), ("B", "A", 1, "A")


@pytest.mark.parametrize("closure", ["homogeneous", "pairwise", "compact_pairwise", "edge_based"])
def test_what_is_counted_as_infected_changes_no_threshold(closure):
    whole, part = (
        solved(model(*SEIR, infected=names), {5: 1000}, closure) for names in (["E", "I"], ["I"])
    )
    assert whole["r0"] > 1
    for column in ("r0", "growth_rate", "threshold"):
        assert part[column] == pytest.approx(whole[column])


def test_nor_does_it_change_rt():
    def rt(infected):
        moves = ("S", "E", "transmission_rate", "I"), *SEIR[2:]
        return contagio.fit(
            100_000,
            model(SEIR[0], *moves, infected=infected),
            data={"time": [10, 20, 30, 40, 50], "count": [700, 3100, 8500, 9600, 4400]},
            entering="I",
            initial_infected=100,
            parameters={"transmission_rate": [0.1, 2]},
        ).rt["rt"]

    # The counts are made up, and no good fit.
    with warnings.catch_warnings(action="ignore"):
        assert np.allclose(rt(["I"]), rt(["E", "I"]), rtol=1e-3)


@pytest.mark.parametrize("start", [{"initial_infected": 5}, {"initial": {"I": 5}}])
def test_healthy_neighbours_that_end_a_case_lower_r0(start):
    helped = model("S I R", ("S", "I", 1, "I"), ("I", "R", 0.5), ("I", "R", 1, "S"))
    found = solved(helped, **start)
    assert [found[name] for name in ("r0", "growth_rate", "threshold")] == pytest.approx(
        [1 / 1.5, -0.5, 1.5]
    )


@pytest.mark.parametrize(("bias", "prevalence"), [(0.8, 0), (1.25, 1)])
def test_the_biased_voter_model(bias, prevalence):
    found = solved(model("A B", ("A", "B", bias, "B"), COPYING[1]), initial={"B": 300})
    assert (found["r0"], found["prevalence"]) == pytest.approx((bias, prevalence), abs=1e-6)


def test_the_neutral_voter_model_has_no_one_state_of_rest():
    found = solved(model("A B", *COPYING), initial={"B": 300})
    assert (found["growth_rate"], found["final_B"]) == pytest.approx((0, 300))
    assert math.isnan(found["prevalence"])


@pytest.mark.parametrize(
    ("definition", "initial", "prevalence"),
    [
        (model("A B", *COPYING, ("A", "B", 0.05), ("B", "A", 0.05)), {"B": 300}, 0.5),
        (
            model("S I", ("S", "I", 2, "I"), ("S", "I", 0.1), ("I", "S", 1)),
            {"I": 1},
            (0.9 + math.sqrt(0.81 + 0.8)) / 4,
        ),
        (
            model("A B Y Z", ("A", "B", 1, ["B", "Z"]), ("B", "A", 1, ["A", "Y"])),
            {"Y": 50, "Z": 150},
            0.75,
        ),
        (
            model("S I C", ("S", "I", 0.5, ["I", "C"]), ("I", "S", 1)),
            {"C": 200},
            (math.sqrt(2.6) - 1) / 2,
        ),
    ],
    ids=["noisy voter", "spontaneous infection", "zealots", "carriers"],
)
def test_states_of_rest_that_r0_does_not_tell(definition, initial, prevalence):
    found = solved(definition, initial=initial)
    assert found["prevalence"] == pytest.approx(prevalence)
    assert found["final_infected"] == pytest.approx(1000 * prevalence, rel=1e-4)
    assert found["disease_free"] == ("unstable" if {"C", "Z"} & {*initial} else "none")


def test_a_narrow_peak_is_shifted_onto_the_runs():
    times = np.linspace(0, 40, 4001)
    rumour = model("X Y Z", ("X", "Y", 30, "Y"), ("Y", "Z", 30, ["Y", "Z"]))
    theory = Theory.parse("homogeneous", {"model": rumour})
    trajectory = integrate(Problem.of(theory, as_contacts(1000), 0), None)
    runs = trajectory.at(times - 0.4)["infected"][:, None]
    outbreaks = Outbreaks(times, runs, None, runs.max(), 0.8, shiftable=True)
    errors = closure_errors(outbreaks, trajectory, {"peak_infected": 1, "attack_rate": 1})
    assert (errors["time_shift"], errors["curve_error"]) == pytest.approx((0.4, 0), abs=1e-3)


@pytest.mark.parametrize(("response", "warns"), [("m / k", True), ("m / k >= 0.5", False)])
def test_a_response_cannot_scale_a_certain_transition(response, warns, recwarn):
    moves = [{"from": "A", "to": "B", "by": "B", "probability": 1, "response": response}]
    ring = contagio.generate("ring", nodes=20, mean_degree=2)
    definition = {"compartments": ["A", "B"], "transitions": moves}
    contagio.simulate(ring, definition, time_step=1, until=1)
    assert any("is certain" in str(each.message) for each in recwarn) == warns


@pytest.mark.parametrize(
    ("onward", "keys", "warns"),
    [
        ([("E", {"I": 0.5, "A": "rest"}), ("I", "R"), ("A", "R")], {}, True),
        ([("E", "I"), ("E", "A"), ("I", "R"), ("A", "R")], {}, True),
        ([("E", {"I": 0.5, "A": "rest"}), ("I", "R"), ("A", "R")], {"index": "E"}, False),
        ([("E", {"I": 0.5, "A": "rest"}), ("I", "R"), ("A", "R")], {"index": "I"}, False),
        ([("E", "I"), ("I", "A"), ("A", "R")], {}, False),
        ([("E", "A"), ("A", "I"), ("I", "R")], {}, False),
    ],
)
def test_index_cases_do_not_skip_a_branch_in_silence(onward, keys, warns, recwarn):
    moves = [{"from": "S", "to": "E", "by": by, "rate": 1} for by in "IA"]
    moves += [{"from": old, "to": new, "rate": 1} for old, new in onward]
    definition = {"compartments": list("SEIAR"), "transitions": moves} | keys
    contagio.simulate(contagio.generate("ring", nodes=20, mean_degree=2), definition)
    assert any("none passes through A" in str(each.message) for each in recwarn) == warns


@pytest.mark.parametrize("closure", ["pairwise", "compact_pairwise", "edge_based", "homogeneous"])
def test_only_those_who_enter_the_infected_are_cases(closure):
    whole, part = (
        solved(
            model(*SEIR, ("E", "R", 0.3), infected=names), {5: 1000}, closure, initial_infected=1
        )
        for names in (["E", "I"], ["I"])
    )
    assert whole["attack_rate"] > 0.5
    assert part["attack_rate"] - 1e-3 == pytest.approx(0.7 * (whole["attack_rate"] - 1e-3), 1e-4)


@pytest.mark.parametrize("start", [{"initial_infected": 10}, {"initial": {"C": 50}}])
def test_carriers_that_no_case_becomes_leave_r0_alone(start):
    found = solved(model("S I C", ("S", "I", 0.5, ["I", "C"]), ("I", "S", 1)), **start)
    assert (found["r0"], found["growth_rate"], found["threshold"]) == pytest.approx((0.5, -0.5, 1))
    assert 1000 * found["prevalence"] == pytest.approx(found["final_infected"], abs=1e-3)


@pytest.mark.parametrize(
    ("start", "label"),
    [
        ({"C": 0, "I": 10}, "stable"),
        ({"C": {"fraction": 0}, "I": 10}, "stable"),
        ({"C": 1}, "unstable"),
    ],
)
def test_only_carriers_who_are_there_keep_infecting(start, label):
    found = solved(model("S I C", ("S", "I", 0.5, ["I", "C"]), ("I", "S", 1)), initial=start)
    assert found["disease_free"] == label
    assert (found["final_infected"] < 1e-3) == (label == "stable")


def test_well_mixed_people_need_no_closure_to_be_named():
    found = contagio.mean_field(1000, "SIS", transmission_rate=2, recovery_rate=1, until=10)
    assert found.summary["prevalence"] == pytest.approx(0.5)


def leaky_vaccine(rate):
    infections = ("S", "I", rate, "I"), ("V", "I", 0.1 * rate, "I")
    return model("S I V", *infections, ("I", "S", 1), ("S", "V", 0.2), ("V", "S", 0.01))


def upper_rest(rate):
    """The highest prevalence at which infections make up for recoveries, or 0."""
    ill = np.linspace(1e-6, 1, 1_000_000)
    vaccinated_per_susceptible = 0.2 / (0.01 + 0.1 * rate * ill)
    susceptible = (1 - ill) / (1 + vaccinated_per_susceptible)
    return ill[rate * susceptible * (1 + 0.1 * vaccinated_per_susceptible) > 1].max(initial=0)


@pytest.mark.parametrize("rate", [1, 2.5, 3.2, 4, 5, 6.5, 6.99, 8])
@pytest.mark.parametrize("start", [{"initial_infected": 10}, {"initial": {"I": 1, "V": 950}}])
def test_an_endemic_state_is_found_where_a_few_cases_would_die_out(rate, start):
    keys = {"closure": "homogeneous", "until": 50_000, **start}
    found = contagio.mean_field(1000, leaky_vaccine(rate), **keys).summary
    assert found["r0"] == pytest.approx(rate / 7)
    assert np.nan_to_num(found["endemic_I"]) == pytest.approx(1000 * upper_rest(rate), abs=0.01)
    assert (found["endemic"] == "none") == (upper_rest(rate) == 0)
    assert 1000 * found["prevalence"] == pytest.approx(found["final_I"], abs=0.01)


@pytest.mark.parametrize(("immune", "prevalence"), [(0.3, (0.7 - 1 / 3) / 11), (0.8, 0)])
def test_enough_immune_nodes_leave_no_endemic_state(immune, prevalence):
    rates = {"transmission_rate": 3, "recovery_rate": 1, "waning_rate": 0.1}
    found = solved("SIRS", immune={"fraction": immune}, **rates)
    assert found["prevalence"] == pytest.approx(prevalence)
    assert (found["endemic"] == "none") == (prevalence == 0)


def test_fitted_index_cases_add_nobody_to_the_population():
    theory = Theory.parse(
        "homogeneous",
        {"model": "SIR", "transmission_rate": 1, "recovery_rate": 1, "initial": {"I": 1, "R": 900}},
    )
    problem = Problem.of(theory, as_contacts(1000), 0).with_values({"initial_infected": 500})
    counts = problem.equations.counts(problem.equations.start[:, None])
    assert [counts[name][0] for name in "SIR"] == pytest.approx([0, 100, 900])
