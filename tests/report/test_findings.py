"""The sentences with which a report begins."""

import math
import re

import pytest

import contagio
from contagio import InputError
from contagio.base.table import Table
from contagio.report.estimates import worded
from contagio.report.findings import _of_analysis
from contagio.report.written_findings import Finding

TABLES = {
    "flu": Table.of(
        {
            "scenario": ["close schools", "close schools", "none"],
            "rate": [0.1, 0.2, 0.1],
            "attack_rate": [0.1234, math.nan, 0.5],
            "attack_rate_se": [0.005, math.nan, 0],
        },
        "scenario",
        "rate",
    )
}
STUDY = """
    networks:
      town: {generator: complete, nodes: 200}
      absent: {file: absent.csv, optional: true}
    simulations:
      plans:
        model: SIR
        recovery_rate: 1
        initial_infected: 10
        replicates: 30
        sweep: {transmission_rate: [0, 0.02]}
        scenarios: {none: {}, vaccine: {immune: {fraction: 0.5}}}
        baseline: none
    analyses:
      onset: {table: plans, steps: [crossing: {x: transmission_rate, y: attack_rate, level: 0.7}]}
    figures: {plans_curves: false, plans_sizes: false, plans_sweep: false}
"""


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((3.7642, 3.131, 4.729), "3.8 (3.1 to 4.7)"),
        ((0.0009123, 0.00021, 0.0017), "0.0009 (0.0002 to 0.0017)"),
        ((12345.6, 12001, 12690), "12,300 (12,000 to 12,700)"),
        ((-0.31, -0.34, 0.002), "−0.31 (−0.34 to 0.00)"),
        ((0.87861, 0.87859, 0.87863), "0.879"),
        ((7, math.nan, math.nan), "7"),
        ((0, 0, 0), "0"),
        ((2.5, 1, math.inf), "2.50 (1.00 to ∞)"),
    ],
)
def test_an_estimate_has_the_digits_that_its_interval_warrants(numbers, text):
    assert str(worded(*numbers)) == text


@pytest.mark.parametrize(
    ("text", "filled"),
    [
        (
            "It is {flu: attack_rate %, scenario = close schools, rate=0.10}.",
            "It is 12.3% (11.4% to 13.3%).",
        ),
        ("{{Sets}} of {flu: scenario, attack_rate=0.5}", "{Sets} of none"),
        ("It is {flu: attack_rate, rate=0.2}.", None),
    ],
)
def test_cells_are_filled_in(text, filled):
    assert Finding(text).filled(TABLES) == filled


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{attack_rate}", "names no cell; write {table: column}"),
        ("{plans.__class__}", "names no cell"),
        ("one { too many", "double a brace"),
        ("{plan: attack_rate}", "Did you mean 'plans'"),
        ("{plans: attack_rate}", "8 rows of plans match; choose one by network, scenario"),
        ("{plans: atack_rate}", "Did you mean 'attack_rate'"),
        ("{plans: attack_rate, scenario=vacine}", "no row has scenario vacine"),
    ],
)
def test_mistakes_are_found_before_any_work(plan, text, message):
    with pytest.raises(InputError, match=f"line 17: findings.0.*{message}"):
        plan(f'{STUDY}    findings: ["{text}"]\n')


def test_the_default_difference_is_of_cases_and_not_of_doses(plan):
    doses = "{interventions: [{vaccinate: 10}]}"
    tasks = plan(STUDY.replace("{immune: {fraction: 0.5}}", doses)).pending()
    (figure,) = [task for task in tasks if task.entry == "plans_difference"]
    assert "attack_rate_difference" in str(figure.parameters)


def test_default_findings_lead_with_the_differences_and_written_ones_replace_them(run):
    study = contagio.load(run(STUDY))
    unclear, lower, onset = study.findings
    change = study.tables["plans"].attack_rate_difference.min()
    assert unclear.endswith("changes by 0 percentage points from “none” to “vaccine”.")
    said = re.search(r"The attack rate is ([\d.]+) percentage points", lower)
    assert float(said[1]) == pytest.approx(-100 * change, abs=0.5)
    assert lower.endswith("lower for “vaccine” than for “none”.")
    assert onset.startswith("Onset. The transmission rate τ at which the attack rate reaches 70")
    assert next(iter(study.figures)) == "plans_difference"

    cell = "{plans: attack_rate %, scenario=none, transmission_rate=0, network="
    study = contagio.load(run(f'{STUDY}    findings: ["<b>{cell}town}}", "{cell}absent}}"]\n'))
    assert [each[:7] for each in study.findings] == ["<b>5% ("]
    for page in (study.report, study.folder.parent / "index.html"):
        assert "&lt;b&gt;5% (" in page.read_text()
    assert 'src="study/figures/plans_difference.png"' in page.read_text()


def test_a_rough_cell_has_two_digits_and_no_interval():
    assert (
        Finding("{flu: ~attack_rate %, scenario=close schools, rate=0.1}").filled(TABLES) == "12%"
    )


def test_headings_figures_and_standard_sentences_stand_where_they_are_written(run):
    folder = run(f"""{STUDY.partition("figures")[0]}default_figures: false
    figures:
      other: {{kind: degrees}}
      sizes: {{kind: sweep, table: plans, x: transmission_rate}}
    findings: [{{heading: Bare}}, {{heading: <Sizes>}},
               {{figure: sizes}}, {{entry: onset}}, "That is all."]
    """)
    onset, last = contagio.load(folder).findings
    assert onset.startswith("The transmission rate τ at which")
    page = (folder / "report.html").read_text()
    parts = ["&lt;Sizes&gt;</h2>", "Figure 1. Sizes", last, "More figures", "Figure 2. Other"]
    assert sorted(parts, key=page.index) == parts
    assert page.count("<figure>") == 2
    assert "Bare</h2>" not in page


@pytest.mark.parametrize(
    ("finding", "message"),
    [
        ("{figure: degree}", "Did you mean 'degrees'"),
        ("{entry: onsett}", "Did you mean 'onset'"),
        ("{In short: it spreads}", "quote one with a colon"),
    ],
)
def test_mistakes_between_the_findings(plan, finding, message):
    with pytest.raises(InputError, match=f"findings.0.*{message}"):
        plan(f"{STUDY}    findings: [{finding}]\n")


def test_the_best_strategy_and_closure_are_named(run, tmp_path):
    stars = "".join(f"hub{at % 4} n{at}\nhub{at % 4} hub{(at + 1) % 4}\n" for at in range(36))
    (tmp_path / "stars.txt").write_text(stars)
    study = """
    default_figures: false
    networks:
      stars: {file: stars.txt}
      large: {generator: random_regular, nodes: 4000, mean_degree: 4}
    rankings:
      doses: {networks: stars, transmissibility: 0.8,
              vaccination: {strategies: [random, degree], coverages: [0.1, 0.5]}}
    simulations:
      flu: {networks: large, model: SIR, transmissibility: 0.6, recovery_rate: 1,
            initial_infected: 20, replicates: 40}
    mean_field: {theory: {simulation: flu, closures: [homogeneous, edge_based]}}
    comparisons: {best: {of: theory}}
    """
    *_, doses, best = contagio.load(run(study)).findings
    assert "for 10% of the nodes, the best way tried is to pick them by their number of" in doses
    assert sorted(re.findall("“(.*?)”", doses)) == ["hub0", "hub1", "hub2", "hub3"]
    assert "within 5% of the simulation is “edge based”" in best


def test_strength_finds_heavy_links_and_nodes_that_tie_are_not_named(run, tmp_path):
    rows = [f"{a},{b},{100 if a == 0 else 1}" for a in range(10) for b in range(a + 1, 10)]
    (tmp_path / "all.csv").write_text("\n".join(["source,target,weight", *rows]))
    study = """
    default_figures: false
    networks: {all: {file: all.csv}}
    rankings:
      doses: {transmissibility: 0.02, weighted: true,
              vaccination: {strategies: [random, strength], coverages: 0.2}}
    """
    (sentence,) = contagio.load(run(study)).findings
    assert "(strength)" in sentence
    assert sentence.endswith("First in line: “0”.")


def test_the_finding_on_a_ratio_leaves_out_its_baseline():
    ratios = {"scenario": ["none", "masks"], "attack_rate_ratio": [1, 0.25]}
    entry = {"steps": [{"ratio": {"of": "attack_rate", "baseline": {"scenario": "none"}}}]}
    (said,) = _of_analysis("gain", entry, Table.of(ratios, "scenario"))
    assert "0.25" in said
    assert "none" not in said


def test_the_finding_on_a_peak_says_where_it_lies():
    entry = {"steps": [{"peak": {"x": "delay", "y": "cost"}}]}
    (sentence,) = _of_analysis("worst", entry, Table.of({"delay": [2.5], "cost": [7.0]}))
    assert sentence == "Worst. The delay with the highest cost is 2.50."


def test_a_finding_says_which_runs_it_rests_on(run):
    study = """
    networks: {town: {generator: complete, nodes: 100}}
    simulations:
      once: &flu {model: SIR, transmission_rate: 0.03, recovery_rate: 1}
      often: {<<: *flu, replicates: 50, outcomes: {half: first_time(infections >= 50)}}
    figures: {late: {kind: heat_map, table: often.runs, x: replicate, y: major, value: duration,
                     where: {network: town}}}
    default_figures: false
    """
    study = contagio.load(run(study))
    half, *rates = study.findings
    assert f"in the {study.tables['often'].half_share[0]:.1%} of runs that have one" in half
    assert ["in a single run" in each for each in sorted(rates)] == [False, True]
    assert "Shown for town." in study.report.read_text()


def test_where_nodes_are_infected_again_the_difference_is_of_infections(run):
    study = STUDY.replace("model: SIR", "model: SIS\n        until: 20").replace("[0, ", "[0.01, ")
    study = contagio.load(run(study.replace("immune: {fraction: 0.5}", "recovery_rate: 0.3")))
    assert "infections" in study.findings[1]
    assert "attack rate" not in study.findings[1]
    assert "infections" in study.figure("plans_difference").axes[0].get_ylabel()
