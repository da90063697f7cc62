"""One text reaches Python, the command and the top of the report, also from the cache."""

import html
import subprocess
import sys

import pytest

import contagio
from contagio.workflow.publishing import provenance_of

STUDY = """\
default_figures: false
networks: {mine: {file: links.csv}}
simulations:
  flu: {model: SIR, recovery_rate: 1, initial_infected: 5, sweep: {transmission_rate: [0, 0.01]}}
fits:
  totals: {data: [2, 9, 30, 60, 75, 80, 81], observed: incidence, population: 900, model: SIR,
           closure: homogeneous, recovery_rate: 1, starts: 1,
           parameters: {transmission_rate: [0, 5]}}
"""


@pytest.fixture
def told(tmp_path):
    """What Python says of the study's parts."""
    rows = "".join(f"p{node},p{node + 1}\n" for node in range(40))
    (tmp_path / "links.csv").write_text(f"from,to\nNA,p0\n{rows}")
    fit = {"observed": "incidence", "recovery_rate": 1, "parameters": {"transmission_rate": [0, 5]}}

    def parts():
        network = contagio.read_network(tmp_path / "links.csv")
        contagio.simulate(network, "SIR", transmission_rate=0, recovery_rate=1, initial_infected=5)
        contagio.fit(900, "SIR", data=[2, 9, 30, 60, 75, 80, 81], starts=1, **fit)

    with pytest.warns(contagio.ContagioWarning) as caught:
        parts()
    assert len(caught) == 4
    return [str(warning.message) for warning in caught]


def test_they_head_the_report_also_when_only_the_report_is_new(told, run):
    for study in (STUDY, STUDY + "title: Again"):
        folder = run(study)
        top = html.unescape((folder / "report.html").read_text()).partition("<nav>")[0]
        assert [top.count(message) for message in told] == [1] * len(told)
    warnings = provenance_of(folder)["warnings"]
    assert len(warnings) == len(told)
    assert f"mine: {told[0]}." in warnings
    assert any(each.startswith("flu (mine, transmission rate τ 0); flu (") for each in warnings)


@pytest.mark.slow
def test_the_commands_print_them(told, run, tmp_path):
    def warnings_of(*arguments):
        command = [sys.executable, "-m", "contagio", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        lines = [line for line in done.stderr.splitlines() if line.startswith("Warning")]
        return [any(message in line for line in lines) for message in told]

    (tmp_path / "study.yaml").write_text(STUDY)
    assert warnings_of("describe", "links.csv") == [True, False, False, False]
    for _ in ("computed", "cached"):
        assert warnings_of("check", "study.yaml") == [True, False, True, False]
        assert all(warnings_of("run", "study.yaml"))
