"""A mistake in a study is refused before any work, with its line and its fix."""

import re

import pytest

from contagio import InputError

STUDY = """\
title: Test
networks:
  random: {generator: erdos_renyi, nodes: 100, mean_degree: 4}
  club: {dataset: karate}
simulations:
  outbreak:
    model: SIR
    recovery_rate: 1
    sweep:
      transmissibility: [0.2, 0.4]
mean_field:
  theory: {simulation: outbreak, closures: [homogeneous]}
fits:
  best: {simulation: outbreak, closure: homogeneous, parameters: {transmission_rate: [0, 2]}}
analyses:
  onset:
    table: outbreak
    steps:
      - crossing: {x: transmissibility, y: attack_rate, level: 0.5}
figures:
  plot: {kind: sweep, table: outbreak, x: transmissibility}
claims:
  - {name: size, table: onset, where: {network: club}, column: transmissibility, between: [0, 1]}
"""
RATE = "    recovery_rate: 1\n"


@pytest.mark.parametrize(
    ("old", "new", "line", "fix"),
    [
        ("title:", "titel:", 1, "Did you mean 'title'"),
        ("title: Test", "title: a: b", 1, "in quotes"),
        ("title: Test", "format: 2", 1, "should be 1"),
        ("title: Test", "title: !!python/object:os.getcwd x", 1, "not allowed"),
        ("title: Test", "title: &a [*a]", 1, "aliases"),
        ("simulations:", "---\nsimulations:", 5, "its own file"),
        ("nodes: 100", "nodes: 10,000", 3, "the comma splits 10,000"),
        ("recovery_rate", "gamma", 8, "Did you mean 'recovery_rate'"),
        ("mean_degree: 4", "mean_degree: 0", 12, "has no links"),
        ("recovery_rate: 1", "recovery_rate: 1/7", 8, "like 0.25"),
        ("dataset: karate", "file: ~nobody_at_all/links.csv", 4, "beside the study"),
        ("    sweep:", "    sweep:\n      immune: {count: [1, 2]}", 10, "by a dot"),
        ("    sweep:", "    immune: 3\n    sweep:\n      immune.count: [1]", 11, "the value 3"),
        (
            "    sweep:",
            "    immune: {by: degree}\n    sweep:\n      immune.top: [0.5, 1]",
            11,
            "one node or all",
        ),
        (RATE, RATE + "    immune: 1.0\n", 9, "one node or all"),
        ("level: 0.5", "level: 0.5, by: [network, network]", 19, "two columns named 'network'"),
        ("level: 0.5", "level: 0.5, by: transmissibility", 19, "two columns named"),
        ("erdos_renyi", "erdos", 3, "erdos_renyi"),
        ("generator:", "generater:", 3, "Did you mean 'generator'"),
        ("nodes: 100", "nodes: many", 3, "whole number"),
        ("nodes: 100", "nodes:100", 3, "space after the colon"),
        ("nodes: 100", "nodes: {quick: 100}", 3, "both quick and full"),
        ("mean_degree: 4", "mean_degree: 400", 3, "at most 99"),
        ("mean_degree: 4}", "mean_degree: 4", 4, "from line 3"),
        ("dataset: karate", "dataset: karat", 4, "Did you mean 'karate'"),
        ("dataset: karate", "file: nowhere.csv", 4, "beside the study"),
        ("dataset: karate", "dataset: karate, replicates: 2", 4, "not used with dataset"),
        ("dataset: karate", "generator: configuration, match: club", 4, "circle"),
        ("  club:", "  ../club:", 4, "letters"),
        ("recovery_rate", "recovery_rte", 8, "Did you mean 'recovery_rate'"),
        ("recovery_rate: 1", "recovery_rate: -1", 8, "greater than or equal to 0"),
        (RATE, RATE + RATE, 9, "first on line 8"),
        (RATE, "\trecovery_rate: 1\n", 8, "use spaces"),
        (RATE, RATE + "    networks: [randm]\n", 9, "Did you mean 'random'"),
        (RATE, RATE + "    initial_infected: 50\n", 9, "on the network club"),
        (RATE, RATE + "    immune: {where: {club: Officer}}\n", 9, "on the network random"),
        (RATE, RATE + "    transmission_rate: 1\n", 11, "contradicts transmission_rate"),
        (RATE, RATE + "    transmissibility: 0.1\n", 11, "swept and also set"),
        (RATE, RATE + "    after: outbreak\n", 9, "circle"),
        (RATE, RATE + "    baseline: {transmissibility: 0.3}\n", 9, "there are 0.2, 0.4"),
        (RATE, RATE + "    time_step: 1\n", 13, "no equations for time_step"),
        ("model: SIR", "model: SIS", 6, "needs until"),
        ("model: SIR", "model: SIS\n    until: 1e15", 8, "shorten it"),
        ("    sweep:", "    sweeep:", 9, "Did you mean 'sweep'"),
        ("[0.2, 0.4]", "[0.2, 1.4]", 10, "less than or equal to 1"),
        ("[0.2, 0.4]", "[0.2, 0.2]", 10, "twice"),
        ("[0.2, 0.4]", "{from: 0, to: 1, step: 1e-9}", 10, "the limit"),
        ("transmissibility: [", "transmisibility: [", 10, "Did you mean 'transmissibility'"),
        ("[homogeneous]", "[homogenous]", 12, "Did you mean 'homogeneous'"),
        ("theory:", "outbreak:", 12, "taken by simulations.outbreak"),
        ("{transmission_rate:", "{transmision_rate:", 14, "Did you mean 'transmission_rate'"),
        ("[0, 2]", "[2, 0]", 14, "lowest"),
        ("{transmission_rate:", "{waning_rate:", 14, "not used"),
        ("    table: outbreak", "    table: outbrake", 17, "Did you mean 'outbreak'"),
        ("y: attack_rate", "y: atack_rate", 19, "Did you mean 'attack_rate'"),
        ("kind: sweep", "kind: sweeps", 21, "Did you mean 'sweep'"),
        ("x: transmissibility}", "x: rate}", 21, "unknown column"),
        ("{network: club}", "{network: clubs}", 23, "there are club, random"),
        ("where: {network: club}, ", "", 23, "choose one by network"),
        ("between: [0, 1]", "published: 1", 23, "tolerance"),
    ],
)
def test_mistakes(plan, tmp_path, old, new, line, fix):
    assert old in STUDY
    with pytest.raises(InputError, match=rf"study\.yaml, line {line}: .*{re.escape(fix)}"):
        plan(STUDY.replace(old, new, 1))
    assert not (tmp_path / "results").exists()


def test_a_mistake_in_a_file_names_both_lines(plan, tmp_path):
    (tmp_path / "links.csv").write_text("from,to\na,b\nc\n")
    with pytest.raises(InputError, match=r"study\.yaml, line 4: .*links\.csv: line 3"):
        plan(STUDY.replace("dataset: karate", "file: links.csv"))


def test_a_claim_on_a_row_that_never_comes_does_not_cost_the_report(run):
    results = run("""
        networks: {club: {dataset: karate}}
        figures: {degrees: false, small_networks: false}
        claims:
          - {name: a, table: networks.degrees, where: {degree: 99}, column: share, between: [0, 1]}
    """)
    assert 'differs,"no row has degree 99' in (results / "claims.csv").read_text()


@pytest.mark.parametrize(
    ("duration", "fix"),
    [
        ("period: 3", "{distribution: fixed, mean: 3}"),
        ("rate: 2*gamma", "write a product as a list"),
        ("rate: gamma", "'gamma'. Give its value"),
    ],
)
def test_mistakes_in_a_model(plan, duration, fix):
    with pytest.raises(InputError, match=re.escape(fix)):
        plan(f"""
            networks: {{club: {{dataset: karate}}}}
            simulations:
              own:
                model:
                  compartments: [S, I, R]
                  transitions: [{{from: S, to: I, by: I, rate: 1}}, {{from: I, to: R, {duration}}}]
        """)


@pytest.mark.parametrize("name", ["index.html", "study/tables/networks.csv"])
def test_results_never_overwrite_a_file_of_the_users(plan, tmp_path, name):
    path = tmp_path / "results" / name
    path.parent.mkdir(parents=True)
    path.write_text("a year's work")
    with pytest.raises(InputError, match=f"would overwrite .*{name}"):
        plan(STUDY)


def test_a_file_is_found_however_its_accents_are_stored(plan, tmp_path):
    (tmp_path / "cafe\u0301.csv").write_text("from,to\na,b\n")
    planned = plan("networks: {mine: {file: cafe\u0301.csv}}")
    assert "inputs/mine.csv" in planned.studies[0].files


def test_a_study_too_large_for_the_machine_is_refused(plan):
    with pytest.raises(InputError, match=r"line 6: .*GB of memory"):
        plan(STUDY.replace("nodes: 100", "nodes: 2e8")).refuse_beyond(8000)
