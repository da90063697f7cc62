import json

import numpy as np
import pandas as pd
import pytest

import contagio
from contagio.workflow.planning import context as planning

TOWN = {"nodes": 3000, "mean_degree": 8}
EPIDEMIC = {"transmission_rate": 0.3, "recovery_rate": 0.5, "initial_infected": 30}
STUDY = """
    default_figures: false
    networks:
      town: {generator: erdos_renyi, nodes: 3000, mean_degree: 8, measures: {only: []}}
    simulations:
      outbreak: {networks: town, model: SIR, transmission_rate: 1, recovery_rate: 1,
                 initial_infected: 30, until: 12, curve_step: 1}
    fits:
      found:
        method: abc
        simulation: outbreak
        data: cases.csv
        parameters:
          transmission_rate: {between: [0.03, 3], log: true}
          recovery_rate: [0.05, 2]
        samples: 200
        checks: 6
"""
GENERATOR = """
    networks:
      real: {generator: erdos_renyi, nodes: 600, mean_degree: 7, seed: 9, measures: {only: []}}
      model: &model {generator: erdos_renyi, nodes: 600, mean_degree: 2, measures: {only: []}}
      best: {<<: *model, fitted: found}
    fits:
      found: {method: latin_hypercube, network: model, match: real, distance: likelihood,
              parameters: {mean_degree: [5, 9]}, samples: 30, accepted: 30,
              replicates: 10, checks: 2}
    figures: {degrees: false}
"""


@pytest.fixture(autouse=True)
def cases(tmp_path):
    network = contagio.generate("erdos_renyi", seed=5, **TOWN)
    keys = EPIDEMIC | {"until": 12, "curve_step": 1, "replicates": 20, "seed": 5}
    curves = contagio.simulate(network, "SIR", **keys).curves
    curves[["time", "infected"]][1:].to_csv(tmp_path / "cases.csv", index=False)


def read(folder, part=""):
    return pd.read_csv(folder / f"tables/found{'.' * bool(part)}{part}.csv")


def test_known_rates_come_back_and_abc_gets_nearer_than_a_hypercube(run):
    folder = run(STUDY.replace("default_figures: false", "figures: {degrees: false}"))
    found, samples = read(folder).iloc[0], read(folder, "samples")
    for name in ("transmission_rate", "recovery_rate"):
        assert found[f"{name}_low"] < EPIDEMIC[name] < found[f"{name}_high"]
        assert found[name] == pytest.approx(EPIDEMIC[name], rel=0.15)
    assert found.status == "determined"
    assert samples.weight.max() < 0.5
    assert samples.error.is_monotonic_increasing
    assert sorted(samples["sample"]) == list(range(200))
    assert samples.accepted.tolist() == [True] * 10 + [False] * 190
    assert read(folder, "rounds").accepted_error.is_monotonic_decreasing
    assert found.checked_error == pytest.approx(read(folder, "checks").error.mean())
    band = read(folder, "predictions")
    assert band.observed.between(band.predicted_low, band.predicted_high).mean() > 0.5
    assert {"found_fit", "found_pairs"} <= {path.stem for path in folder.glob("figures/*")}
    spread = read(run(STUDY.replace("abc", "latin_hypercube"))).iloc[0]
    assert found.accepted_error < spread.accepted_error / 2


def test_a_sample_is_the_run_that_its_number_names(run, tmp_path):
    sample = read(run(STUDY.replace("200", "20")), "samples").iloc[3]
    rates = sample[["transmission_rate", "recovery_rate"]].to_dict()
    keys = (
        EPIDEMIC | rates | {"until": 12, "curve_step": 1, "first_replicate": int(sample["sample"])}
    )
    curves = contagio.simulate(contagio.generate("erdos_renyi", **TOWN), "SIR", **keys).curves
    gaps = curves.infected[1:].to_numpy() - pd.read_csv(tmp_path / "cases.csv").infected
    assert sample.error == pytest.approx(np.sqrt(np.mean(gaps**2)))


def test_batching_changes_nothing_and_other_checks_keep_the_search(run, plan, monkeypatch):
    study = STUDY.replace("200", "30").replace(
        "recovery_rate: [0.05, 2]", "network.mean_degree: {between: [6, 8], integer: true}"
    )
    study += "        finalists: 3\n"
    whole = {p.name: p.read_bytes() for p in run(study).glob("tables/found*")}
    again = plan(study + "        check_with: {network.nodes: 4000}\n").pending()
    assert {task.parameters["round"].kind for task in again if task.step == "trials"} == {"checks"}
    monkeypatch.setattr(planning, "_SECONDS_PER_BATCH", 0.02)
    assert len(plan(study).pending()) > 20
    assert {p.name: p.read_bytes() for p in run(study).glob("tables/found*")} == whole


def test_a_ridge_is_left_open_and_its_best_point_drives_other_entries(run):
    study = """
        default_figures: false
        networks:
          town: &town {generator: erdos_renyi, nodes: 2000, mean_degree: 8, measures: {only: []}}
          best: {<<: *town, fitted: found}
        simulations:
          outbreak: &outbreak {networks: town, model: SIR, transmissibility: 0.1, recovery_rate: 1,
                               initial_infected: 20}
          again: {<<: *outbreak, networks: best, fitted: found, replicates: 10,
                  scenarios: {fitted: , none: {transmissibility: 0}}}
        fits:
          found:
            method: latin_hypercube
            simulation: outbreak
            data: {attack_rate: [0.7]}
            parameters:
              chance: {between: [0.05, 0.6], key: transmissibility}
              network.mean_degree: {between: [3, 20], integer: true}
            samples: 100
            accepted: 12
            checks: 2
    """
    folder = run(study)
    found, accepted = read(folder).iloc[0], read(folder, "samples").query("accepted")
    assert found.note == "the data leave open: chance, network.mean_degree"
    assert (accepted.chance * accepted["network.mean_degree"]).between(1.3, 2.3).all()
    networks = pd.read_csv(folder / "tables/networks.csv").set_index("network")
    assert networks.mean_degree["best"] == found["network.mean_degree"]
    again = pd.read_csv(folder / "tables/again.csv").set_index("scenario").attack_rate
    assert again.to_dict() == pytest.approx({"fitted": 0.7, "none": 0.01}, abs=0.05)


def test_a_generator_is_fitted_to_another_networks_degrees(run):
    folder = run(GENERATOR)
    found = read(folder).iloc[0]
    assert found.mean_degree_low < 7 < found.mean_degree_high
    assert found.mean_degree == pytest.approx(7, abs=0.3)
    networks = pd.read_csv(folder / "tables/networks.csv").set_index("network")
    assert networks.mean_degree["best"] == pytest.approx(found.mean_degree, abs=0.01)


def test_without_its_data_a_calibration_and_what_follows_need_data(run, monkeypatch, tmp_path):
    monkeypatch.setenv("CONTAGIO_DATA", str(tmp_path))
    real = "{generator: erdos_renyi, nodes: 600, mean_degree: 7, seed: 9, measures: {only: []}}"
    claims = [
        {"name": "a", "table": "found", "column": "mean_degree"},
        {"name": "b", "table": "networks", "where": {"network": "best"}, "column": "edges"},
    ]
    text = GENERATOR.replace(real, "{dataset: hypertext-2009, optional: true}")
    folder = run(text + f"    claims: {json.dumps([c | {'between': [0, 1]} for c in claims])}\n")
    assert pd.read_csv(folder / "claims.csv").status.tolist() == ["needs data"] * 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("recovery_rate: [0.05, 2]", "recovery_rte: [0.05, 2]", "Did you mean 'recovery_rate'"),
        ("[0.05, 2]", "[-1, 2]", "parameters.recovery_rate: should be greater"),
        ("[0.05, 2]", "[2, 1]", "lowest value should come first"),
        ("recovery_rate: [0.05, 2]", "network.nodes: [99, 900]", "add integer: true"),
        ("recovery_rate: [0.05, 2]", "error: [0, 1]", "name of a column"),
        ("recovery_rate: [0.05, 2]", "b: {between: [0, 1], key: transmission_rate}", "so does"),
        ("method: abc", "method: ABC", "'abc', 'abc_smc' or 'likelihood'"),
        ("method: abc", "methd: abc", "Did you mean 'method'"),
        ("samples: 200", "samples: 10", "too few to accept"),
        ("checks: 6", "finalists: 50", "at most the 10 accepted"),
        ("checks: 6", "check_with: {recovery_rate: 1}", "is calibrated"),
        ("checks: 6", "check_with: {network.nodez: 1}", "check_with.*Did you mean 'nodes'"),
        ("checks: 6", "constraints: [{smaller: recovery_rate, larger: recovery_rate}]", "no room"),
        ("checks: 6", "best_of: time", "unknown column 'time'"),
        ("checks: 6", "distance: likelihood", "whole counts"),
        ("cases.csv", "{time: [1, 2], infcted: [3, 4]}", "Did you mean 'infected'"),
        ("cases.csv", "{time: [1, 1], infected: [3, 4]}", "one row for each time"),
        ("cases.csv", "{infected: [3]}", "told apart by time"),
        ("cases.csv", "{time: [1, 2, 3], infected: [3, many, 4]}", "line 3"),
        ("cases.csv", "{time: [1], infected: [3], infected_se: [0]}", "above 0"),
        ("until: 12,", "sweep: {until: [12, 13]},", "choose one by until, in where"),
        ("until: 12,", "until: 12, fitted: found,", "break the circle"),
    ],
)
def test_mistakes(plan, old, new, message):
    with pytest.raises(contagio.InputError, match=message):
        plan(STUDY.replace(old, new))


def test_a_time_that_is_not_simulated_is_named(run, capsys):
    with pytest.raises(AssertionError):
        run(STUDY.replace("cases.csv", "{time: [1, 2.5], infected: [3, 4]}"))
    assert "no row for time 2.5; set until and curve_step" in capsys.readouterr().out
