"""Closures, pairs of scenarios, chains and fitted simulations, in both analyses that try them."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import contagio
from contagio import ContagioWarning, InputError
from contagio.entries.subjects import equations
from contagio.entries.subjects.scenario_keys import as_written, shared_out
from contagio.inference.sensitivity import Sensitivity, sensitivity_table
from contagio.theory.errors import SolverError

RING = {"nodes": 200, "mean_degree": 8}
TOWN = contagio.generate("ring", **RING)
FLU = {"model": "SIR", "transmission_rate": 0.6, "recovery_rate": 1, "initial_infected": 10}
VACCINE = {"scenarios": {"none": {}, "vaccine": {"immune": {"fraction": 0.3}}}, "baseline": "none"}
SEARCH = {"method": "latin_hypercube", "samples": 8, "checks": 2}
RANKS = {"method": "prcc", "samples": 16}


def study(**sections):
    town = {"generator": "ring", **RING, "measures": {"only": []}}
    return json.dumps({"default_figures": False, "networks": {"town": town}} | sections)


def assert_same(folder, name, frame):
    stored = pd.read_csv(folder / f"tables/{name}.csv")
    pd.testing.assert_frame_equal(stored, frame, check_dtype=False)


def trials(found):
    """Each sample's runs, its values, and its distance from the data."""
    for row in found.samples.to_dict("records"):
        yield {"first_replicate": 3 * row["sample"], "replicates": 3}, row, row["error"]


@pytest.fixture
def solved(monkeypatch):
    problems, solve = [], equations.solve_problem
    monkeypatch.setattr(equations, "solve_problem", lambda p: problems.append(p) or solve(p))
    return problems


@pytest.mark.filterwarnings("error")
def test_indices_of_a_closure_are_those_of_the_final_size_equation(solved):
    ranges = {"r0": [1.5, 4], "initial_infected": [0.5, 200], "immune.fraction": [0, 0.2]}
    keys = {"parameters": ranges, "samples": 16}
    table = contagio.sensitivity(1000, "SIR", closure="homogeneous", recovery_rate=0.5, **keys)

    def attack_rate(immune, cases, r0):
        # The immune are a whole number of people.
        start, susceptible = cases / 1000, 1 - (round(1000 * immune) + cases) / 1000
        return brentq(lambda z: start + susceptible * (1 - np.exp(-r0 * z)) - z, 1e-9, 1)

    asked = Sensitivity.parse(keys)
    exact = np.array([attack_rate(*row) for row in asked.values(asked.design(0)[0])])
    known = sensitivity_table(asked, np.c_[exact, exact][..., None], 0).frame
    pd.testing.assert_frame_equal(table, known, atol=1e-4)
    assert len(solved) == asked.point_count()
    assert (table.noise_share == 0).all()


@pytest.mark.parametrize("closure", ["edge_based", "quenched_mean_field", "message_passing"])
def test_varied_index_cases_reach_the_closure(closure):
    keys = FLU | {"closure": closure, "transmission_rate": 0.1}
    ranges = {"initial_infected": {"between": [1, 40], "integer": True}}
    found = contagio.calibrate(TOWN, **keys, **SEARCH, parameters=ranges, data={"attack_rate": [0]})
    for _, row, error in trials(found):
        own = contagio.mean_field(TOWN, **keys | {"initial_infected": int(row["initial_infected"])})
        assert error == pytest.approx(own.summary["attack_rate"], rel=1e-5)


def test_a_parameter_without_effect_has_no_rank_correlation():
    ranges = {"r0": [1.5, 4], "recovery_rate": [0.5, 1]}
    table = contagio.sensitivity(1000, "SIR", closure="homogeneous", parameters=ranges, **RANKS)
    assert table.prcc.tolist() == pytest.approx([1, 0])


def test_a_failed_solver_and_a_constant_result_give_no_indices(monkeypatch):
    keys = FLU | RANKS | {"closure": "homogeneous", "parameters": {"recovery_rate": [0.1, 0.5]}}
    with pytest.warns(ContagioWarning, match="same at all points"):
        assert contagio.sensitivity(1000, **keys, of="equations").prcc.isna().all()
    solve = equations.solve_problem

    def failing(problem):
        if problem.theory.epidemic.recovery_rate > 0.4:
            raise SolverError("too stiff")
        return solve(problem)

    monkeypatch.setattr(equations, "solve_problem", failing)
    with pytest.warns(ContagioWarning, match=r"no value at 25.0% of the points. [^`]* `of`"):
        assert contagio.sensitivity(1000, **keys).prcc.isna().all()
    errors = contagio.calibrate(1000, **keys | SEARCH, data={"attack_rate": [0.8]}).samples
    assert (np.isinf(errors.error) == (errors.recovery_rate > 0.4)).all()


@pytest.mark.slow
def test_a_calibrated_closure_finds_r0_and_passes_on_its_rate(run):
    flu = {"model": "SIR", "recovery_rate": 0.5, "initial_infected": 10}
    truth = {"closure": "homogeneous", "transmission_rate": 1.25, "until": 10, "curve_points": 30}
    data = contagio.mean_field(200, **flu, **truth).curves[["time", "infected"]][4::7]
    keys = SEARCH | {"method": "abc", "samples": 40, "accepted": 4, "parameters": {"r0": [1, 4]}}
    keys["data"] = data.to_dict("list")
    found = contagio.calibrate(200, **flu, closure="homogeneous", **keys)
    assert found.summary["r0"] == pytest.approx(2.5, rel=0.02)
    assert found.values.best == {"transmission_rate": pytest.approx(found.summary["r0"] / 2)}
    assert found.values.well_mixed
    folder = run(
        study(
            mean_field={
                "ode": flu | {"closure": "homogeneous", "population": 200, "transmission_rate": 1}
            },
            fits={"found": keys | {"mean_field": "ode"}},
            simulations={"flu": flu | {"fitted": "found", "replicates": 5}},
        )
    )
    assert_same(folder, "found.samples", found.samples)
    own = contagio.simulate(TOWN, **flu, fitted=found, replicates=5).summary["attack_rate"]
    assert pd.read_csv(folder / "tables/flu.csv").attack_rate[0] == pytest.approx(own)


def test_averted_cases_are_the_difference_of_two_plain_simulations():
    ranges = {"immune.fraction": [0.1, 0.6], "transmission_rate": [0.4, 1]}
    data = {"ever_infected_difference": [-200]}
    found = contagio.calibrate(
        TOWN, **FLU, **VACCINE, **SEARCH, replicates=3, parameters=ranges, data=data, seed=4
    )
    for runs, row, error in trials(found):
        keys = FLU | runs | {"transmission_rate": row["transmission_rate"], "seed": 4}
        none = contagio.simulate(TOWN, **keys).runs.ever_infected
        vaccine = contagio.simulate(TOWN, **keys, immune={"fraction": row["immune.fraction"]})
        assert error == pytest.approx(200 + (vaccine.runs.ever_infected - none).mean())
    assert (found.predictions.expected < 0).all()


def test_a_count_that_the_baseline_lacks_is_paired_with_zero():
    jab = {"at": 0.5, "vaccinate": {"count": 20}}
    keys = FLU | {"scenarios": {"none": {}, "jab": {"interventions": [jab]}}, "baseline": "none"}
    keys |= {"outcomes": {"cost": "2 * doses"}, "data": {"cost_difference": [0]}}
    ranges = {"interventions.0.vaccinate.count": {"between": [5, 30], "integer": True}}
    samples = contagio.calibrate(TOWN, **keys, **SEARCH, parameters=ranges).samples
    assert (samples.error == 2 * samples["interventions.0.vaccinate.count"]).all()


JAB, CUT = {"at": 1, "vaccinate": 20}, {"at": 2, "scale_transmission": 0.5}


@pytest.mark.parametrize(
    ("name", "scenario", "baseline", "sides"),
    [
        ("recovery_rate", {"recovery_rate": 1}, {"recovery_rate": 1.0}, [1, 1]),
        ("waning_rate", {"immune": 5}, {}, [1, 1]),
        ("immune.fraction", {"immune": {"fraction": 0.3}}, {}, [1, 0]),
        ("immune.fraction", {}, {"immune": {"fraction": 0.3}}, [0, 1]),
        ("interventions.0.efficacy", {"interventions": [JAB]}, {}, [1, 0]),
        ("interventions.0.at", {"interventions": [CUT, JAB]}, {"interventions": [CUT]}, [1, 1]),
        ("interventions.1.at", {"interventions": [CUT, JAB]}, {"interventions": [CUT]}, [1, 0]),
        ("interventions.1.at", {"interventions": [JAB, CUT]}, {"interventions": [CUT]}, None),
        ("interventions.0.duration", {"interventions": [JAB]}, {"interventions": [CUT]}, None),
        ("recovery_rate", {"recovery_rate": 2}, {"recovery_rate": 1}, None),
        ("transmission_rate", {"transmissibility": 0.1}, {"transmission_rate": 0.1}, None),
        ("beta", {"parameters": {"beta": 1}}, {"parameters": {"beta": 2}}, None),
        ("after.immune.count", {"after": {"immune": 3}}, {"after": {"until": 1}}, [1, 0]),
        ("after.immune.count", {"after": {"until": 2}}, {"after": {"until": 1}}, [1, 1]),
        ("baseline.recovery_rate", {"recovery_rate": 2}, {"recovery_rate": 1}, [0, 1]),
    ],
)
def test_a_parameter_goes_to_the_scenarios_that_have_it(name, scenario, baseline, sides):
    written = [as_written(scenario), as_written(baseline)]
    if sides:
        assert list(map(len, shared_out({name: 0.5}, written))) == sides
    else:
        with pytest.raises(InputError, match=f"as scenario.{name} or baseline.{name}"):
            shared_out({name: 0.5}, written)


def first_wave(**keys):
    return contagio.simulate(TOWN, **FLU | {"until": 1, "record": ["final_states"]} | keys)


LATER = {"model": "SIR", "transmission_rate": 0.2, "recovery_rate": 1, "carry_over": True}


def test_a_trial_of_a_chain_runs_each_simulation_from_the_one_before():
    ranges = {"after.transmission_rate": [0.2, 1], "recovery_rate": [0.5, 2]}
    keys = SEARCH | {"replicates": 3, "parameters": ranges, "data": {"attack_rate": [0]}}
    for runs, row, error in trials(contagio.calibrate(TOWN, **LATER, **keys, after=first_wave())):
        first = first_wave(**runs, transmission_rate=row["after.transmission_rate"])
        own = LATER | {"recovery_rate": row["recovery_rate"]}
        assert error == pytest.approx(
            contagio.simulate(TOWN, **own, after=first).summary["attack_rate"]
        )


def test_scenarios_after_two_simulations_are_paired_like_their_entry():
    def chain(rate, **runs):
        first = first_wave(**runs, transmission_rate=rate)
        keys = LATER | {"until": 1, "record": ["final_states"]}
        return [first, contagio.simulate(TOWN, **keys, after=first)]

    later = LATER | {
        "scenarios": {"none": {}, "open": {"transmission_rate": 2}},
        "baseline": "none",
    }
    keys = SEARCH | {"replicates": 3, "data": {"attack_rate_difference": [-1]}}
    keys["parameters"] = {"after.after.transmission_rate": [0.2, 1]}
    for runs, row, error in trials(contagio.calibrate(TOWN, **later, **keys, after=chain(1))):
        earlier = chain(row["after.after.transmission_rate"], **runs)[1]
        summary = contagio.simulate(TOWN, **later, after=earlier).summary
        assert error == pytest.approx(1 + summary.attack_rate_difference[1])
    with pytest.raises(InputError, match="every result of the chain"):
        contagio.calibrate(TOWN, **later, **keys, after=chain(1)[1])


def test_differences_by_group_can_be_the_target():
    town = contagio.generate("barabasi_albert", **RING)
    flu = FLU | VACCINE | {"count_by": "degree", "count_bands": [0, 8]}
    flu["outcomes"] = {"highest": "peak(I)"}
    groups = contagio.simulate(town, **flu).groups.group.unique().tolist()
    keys = SEARCH | {"replicates": 3, "parameters": {"recovery_rate": [0.5, 2]}}
    data = {"group": groups, "highest_difference": [None, -200]}
    for runs, row, error in trials(contagio.calibrate(town, **flu, **keys, data=data)):
        table = contagio.simulate(
            town, **flu | runs | {"recovery_rate": row["recovery_rate"]}
        ).groups
        assert error == pytest.approx(200 + table.highest_difference.iloc[-1])


COUNTS = {"data": [15, 24, 36, 50, 60, 66, 62], "observed": "prevalence", "closure": "homogeneous"}
RATES = {"parameters": {"transmission_rate": [0.1, 3], "recovery_rate": [0.05, 1]}}


@pytest.fixture(scope="module")
def fit():
    return contagio.fit(200, "SIR", initial_infected=10, **COUNTS, **RATES)


def test_varied_keys_win_over_a_fit_and_keep_its_unit(fit):
    dense = contagio.generate("ring", nodes=200, mean_degree=40)
    ranges = {"transmission_rate": {"between": [0.005, 2], "log": True}}
    keys = SEARCH | {"replicates": 3, "parameters": ranges, "data": {"attack_rate": [0]}}
    found = contagio.calibrate(dense, **FLU, **keys, fitted=fit)
    recovery = {"recovery_rate": fit.summary["recovery_rate"]}
    for runs, row, error in trials(found):
        own = FLU | runs | recovery | {"transmission_rate": row["transmission_rate"] / 40}
        assert error == pytest.approx(contagio.simulate(dense, **own).summary["attack_rate"])
    assert found.values.well_mixed
    assert found.values.best["recovery_rate"] == recovery["recovery_rate"]


@pytest.mark.slow
def test_a_study_gives_pythons_indices_of_each_kind(run, fit):
    by_r0 = RANKS | {"parameters": {"r0": [1.2, 3], "recovery_rate": [0.5, 1]}}
    by_r0["of"] = "peak_infected"
    averted = RANKS | {"of": "ever_infected_difference", "where": {"scenario": "vaccine"}}
    averted["parameters"] = {"immune.fraction": [0, 0.6], "transmission_rate": [0.5, 1]}
    chained = RANKS | {"parameters": {"after.until": [0.1, 3], "recovery_rate": [0.5, 2]}}
    chained["of"] = "attack_rate"
    refitted = RANKS | {"parameters": {"recovery_rate": [0.1, 2]}}
    folder = run(
        study(
            simulations={
                "policy": FLU | VACCINE,
                "first": FLU | {"until": 1},
                "second": LATER | {"after": "first"},
                "again": FLU | {"fitted": "rates"},
            },
            fits={
                "rates": {"model": "SIR", "population": 200, "initial_infected": 10}
                | COUNTS
                | RATES
            },
            mean_field={"ode": FLU | {"closures": ["homogeneous", "edge_based"]}},
            sensitivity={
                "by_r0": by_r0 | {"mean_field": "ode", "where": {"closure": "edge_based"}},
                "averted": averted | {"simulation": "policy"},
                "chained": chained | {"simulation": "second"},
                "refitted": refitted | {"simulation": "again"},
            },
        )
    )
    for name, keys in {
        "by_r0": FLU | by_r0 | {"closure": "edge_based"},
        "averted": FLU | VACCINE | averted,
        "chained": LATER | chained | {"after": first_wave()},
        "refitted": FLU | refitted | {"fitted": fit},
    }.items():
        own = contagio.sensitivity(TOWN, **keys)
        assert own.prcc.abs().max() > 0.5
        assert_same(folder, name, own)
    assert "rank correlations for “ode”" in (folder / "report.html").read_text("utf-8")


def test_a_study_varies_a_generator_a_pairs_network_and_a_closure_that_reads_a_table(run):
    degree = {"between": [4, 20], "integer": True}
    cell = {"table": "networks", "column": "mean_degree"}
    folder = run(
        study(
            networks={"town": {"generator": "erdos_renyi", **RING}},
            simulations={"policy": FLU | VACCINE},
            mean_field={
                "ode": FLU | {"closures": [{"closure": "homogeneous", "recovery_rate": cell}]}
            },
            sensitivity={
                "links": RANKS
                | {"network": "town", "of": "edges", "parameters": {"mean_degree": degree}},
                "averted": RANKS
                | {"simulation": "policy", "of": "attack_rate_difference"}
                | {"parameters": {"network.mean_degree": degree, "immune.fraction": [0, 0.8]}},
            },
            fits={
                "found": SEARCH
                | {"mean_field": "ode", "data": {"r0": [0]}}
                | {"parameters": {"transmission_rate": [1, 2]}}
            },
        )
    )
    assert pd.read_csv(folder / "tables/links.csv").prcc[0] > 0.95
    assert pd.read_csv(folder / "tables/averted.csv").prcc[0] < -0.5
    # R0 is the rate times the degree over the recovery rate, which is the degree here.
    samples = pd.read_csv(folder / "tables/found.samples.csv")
    assert samples.error.tolist() == pytest.approx(samples.transmission_rate.tolist())


def test_a_closure_without_its_data_needs_data(plan, monkeypatch, tmp_path):
    monkeypatch.setenv("CONTAGIO_DATA", str(tmp_path))
    keys = {"mean_field": "ode", "parameters": {"r0": [1, 2]}}
    planned = plan(
        study(
            networks={"town": {"dataset": "hypertext-2009", "optional": True}},
            mean_field={"ode": FLU | {"closure": "homogeneous"}},
            sensitivity={"drivers": keys},
            fits={"found": keys | SEARCH | {"data": {"attack_rate": [0.5]}}},
            simulations={"flu": FLU | {"fitted": "found"}},
        )
    )
    assert not [task for task in planned.pending() if "trials" in task.step]


SLOWER = {"scenarios": {"none": {}, "masks": {"transmission_rate": 0.3}}, "baseline": "none"}
ODE, AVERTED = {"closure": "homogeneous"}, {"of": "ever_infected_difference"}


@pytest.mark.parametrize(
    ("keys", "names", "message"),
    [
        (SLOWER | AVERTED, ["transmission_rate"], "parameters.transmission_rate: has one value"),
        (SLOWER, ["scenario.transmission_rate"], "needs a column that ends in _difference"),
        (VACCINE | AVERTED, ["recovery_rate", "baseline.recovery_rate"], "so does another"),
        (VACCINE | AVERTED | {"where": {"scenario": "none"}}, ["recovery_rate"], "the baseline"),
        ({"scenarios": VACCINE["scenarios"]}, ["recovery_rate"], "choose one by scenario"),
        ({"baseline": "none"}, ["recovery_rate"], "needs scenarios"),
        (ODE | VACCINE, ["r0"], "cannot go with closure"),
        (ODE | {"replicates": 4}, ["r0"], "same result every time"),
        (ODE, ["r0", "transmission_rate"], "takes the place of transmission_rate"),
        (ODE, ["recovery_rte"], "Did you mean 'recovery_rate'"),
        ({"closure": "message_passing"}, ["r0"], "vary transmission_rate"),
        ({"closure": "message_passing"}, ["initial_infected"], "add integer: true"),
        ({}, ["after.recovery_rate"], "unknown key 'after.recovery_rate'"),
        ({"after": 3}, ["recovery_rate"], "result of contagio.simulate"),
    ],
)
def test_mistakes(keys, names, message):
    with pytest.raises(InputError, match=message):
        contagio.sensitivity(TOWN, **FLU, **keys, parameters={name: [0.5, 1] for name in names})
