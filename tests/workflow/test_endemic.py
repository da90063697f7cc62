import pandas as pd

from contagio.cli import progress
from contagio.workflow import job

STUDY = """
    networks:
      town: {generator: erdos_renyi, mean_degree: 8, measures: {only: []},
             sweep: {nodes: [100, 1000, 5000]}}
      control: {generator: configuration, match: town, measures: {only: []}}
    simulations:
      endemic: {model: SIR, transmission_rate: 0.4, recovery_rate: 1, turnover_rate: 0.08,
                import_rate: 0.5, imports_until: 50, until: 150, window: [50, 150],
                persistence: {interval: 1}, replicates: 6}
    analyses:
      critical:
        table: endemic
        steps: [crossing: {x: nodes, y: extinction_probability, level: 0.5}]

"""


def test_the_critical_size_is_read_from_a_sweep(run):
    folder = run(STUDY)
    shares = pd.read_csv(folder / "tables/endemic.csv").groupby("nodes").extinction_probability
    assert shares.mean()[[100, 5000]].tolist() == [1, 0]
    critical = pd.read_csv(folder / "tables/critical.csv")
    assert critical.network.tolist() == ["control", "town"]
    assert (critical.nodes.between(100, 5000) & (critical.nodes_se > 0)).all()
    assert {"endemic_incidence", "endemic_spectrum"} <= {p.stem for p in folder.glob("figures/*")}


def test_progress_is_told_within_a_step_where_there_is_no_terminal(
    plan, jobs_of, monkeypatch, capsys
):
    planned = plan(STUDY + "    default_figures: false\n")
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", -1)
    networks = [each for each in jobs_of(planned) if each[2].startswith("build_network")]
    turns = iter([lambda: None, lambda: [job.main(*each) for each in networks]])
    progress.follow(planned, lambda seconds: next(turns)() is not None)
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].endswith("0% of the work, network 0/6")
    assert lines[1].endswith("network done")
