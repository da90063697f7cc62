"""Layers, populations and interventions in studies: sweeps, baselines, files and figures."""

import json

import pandas as pd
import pytest

from contagio import InputError
from contagio.workflow.verification import compare_folders

TOWN = """
    default_figures: false
    networks:
      town:
        generator: population
        nodes: 600
        ages: ages.csv
        layers:
          home: {households: {2: 0.5, 4: 0.5}}
          school: {contact_matrix: school.csv}
        otherwise: {ages: {0-79: 1}, layers: {home: {mean_degree: 2}, school: {mean_degree: 1}}}
    simulations:
      policy:
        model: SIR
        transmission_rate: {home: 1}
        recovery_rate: 1
        initial_infected: 10
        until: 20
        replicates: 10
        record: [rt]
        sweep: {transmission_rate.school: [0.3, 0.6]}
        scenarios:
          none:
          closed:
            interventions:
              - {name: closure, at: 2, duration: 5, scale_transmission: 0, layers: school}
          traced: {interventions: [{on_entering: I, isolate: 2}]}
        baseline: none
    mean_field:
      aged: {simulation: policy, closure: age_structured, age_bands: [0, 20],
             where: {scenario: [none, closed]}}
    figures:
      rt: {kind: rt, simulation: policy}
      periods: {kind: in_force, simulation: policy}
    """


@pytest.fixture
def files(tmp_path):
    (tmp_path / "ages.csv").write_text("age,people\n0-19,1\n20+,2\n")
    (tmp_path / "school.csv").write_text("0-19,20+\n8,1\n0.5,0\n")
    return tmp_path


def test_measures_are_paired_with_a_baseline_that_has_none(run, files):
    folder = run(TOWN)
    summary = pd.read_csv(folder / "tables/policy.csv").set_index("scenario")
    assert summary.time_in_force_closure_difference.tolist() == [5, 5, 0, 0, 0, 0]
    assert (summary.time_isolated_difference["traced"] > 15).all()
    assert (summary.ever_infected_difference["closed"] < 0).all()
    assert summary.isolations["none"].tolist() == [0, 0]
    assert len(pd.read_csv(folder / "tables/aged.groups.csv")) == 2 * 2 * 2
    for name in ("ages.csv", "school.csv"):
        (files / name).unlink()
    again = run("", studies=[str(folder / "study.yaml")], results=str(files / "again"))
    assert not any(compare_folders(folder, again, 0).values())


def test_an_edited_matrix_is_a_new_network(plan, files):
    before = set(plan(TOWN).studies[0].tasks)
    (files / "school.csv").write_text("0-19,20+\n7,1\n0.5,0\n")
    assert not before & set(plan(TOWN).studies[0].tasks)


def test_stand_ins_for_absent_files_are_warned_of_and_kept(run):
    folder = run(TOWN)
    assert (
        "ages.csv is absent" in json.loads((folder / "provenance.json").read_text())["warnings"][0]
    )
    assert "ages.csv" not in (folder / "study.yaml").read_text()


STACKED = """
    default_figures: false
    networks:
      near: {generator: ring, nodes: 100, mean_degree: 2}
      far: {generator: erdos_renyi, nodes: 100, replicates: 2, sweep: {mean_degree: [1, 4]}}
      both: {layers: {home: near, work: far}, export: csv}
    simulations:
      flu: {model: SI, transmission_rate: {home: 0, work: 1}, replicates: 20}
    """


def test_networks_are_stacked_point_by_point_and_draw_by_draw(run):
    folder = run(STACKED)
    flu = pd.read_csv(folder / "tables/flu.csv")
    assert flu[["network", "work.mean_degree", "replicates"]].values.tolist() == [
        ["both", 1, 40],
        ["both", 4, 40],
    ]
    assert flu.attack_rate[0] < 0.3 < 0.8 < flu.attack_rate[1]
    links = pd.read_csv(folder / "networks/both,work.mean_degree=4,replicate=1.csv")
    assert links.layer.value_counts().to_dict() == {"work": 200, "home": 100}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("work: far", "work: fat", "Did you mean 'far'"),
        ("work: far", "work: both", "depends on this entry in turn"),
        ("export: csv", "nodes: 5", "unknown key 'nodes'"),
        ("home: 0,", "hom: 0,", "line 8.*Did you mean 'home'"),
    ],
)
def test_mistakes_in_a_stack_are_found_before_any_work(plan, old, new, message):
    with pytest.raises(InputError, match=message):
        plan(STACKED.replace(old, new))
