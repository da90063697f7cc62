"""Times that never come in some runs, and the warnings on what a mean then leaves out."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import contagio
from contagio import Network
from contagio.base.cautions import collecting_warnings

TOWN = contagio.generate("erdos_renyi", nodes=300, mean_degree=6, seed=1)
TOWN = replace(TOWN, attributes={"age": np.arange(300) % 90})
SIR = {"model": "SIR", "transmission_rate": 0.4, "recovery_rate": 1, "replicates": 30}
BY_AGE = {"count_by": "age", "count_bands": [0, 20, 65]}
LINE = Network.from_networkx(nx.path_graph(5))


def simulate(outcomes, network=TOWN, **keys):
    return contagio.simulate(network, **SIR | keys, outcomes=outcomes)


HALF = {"half": "first_time(infections >= nodes / 2)"}
SLOW = {"transmission_rate": 0.5, "initial_infected": 3, "replicates": 200}
COPYING = [{"from": a, "to": b, "by": b, "rate": 1, "response": "m / k"} for a, b in ("AB", "BA")]
VOTERS = {"model": {"compartments": ["A", "B"], "transitions": COPYING}, "initial": {"B": 2}}
CONSENSUS = {"consensus": "first_time(A == 0 or B == 0)"}


def on_cut_runs(network, outcomes, **keys):
    with collecting_warnings() as said:
        out = contagio.simulate(network, outcomes=outcomes, **keys)
    return out, [each for each in said if "when time ran out" in each]


@pytest.mark.parametrize("keys", [{}, {"time_step": 0.1}])
def test_a_mean_time_says_how_many_runs_were_cut_off(keys):
    out, (said,) = on_cut_runs(TOWN, HALF, model="SI", until=1.8, **SLOW, **keys)
    whole, none = on_cut_runs(TOWN, HALF, model="SI", until=20, **SLOW, **keys)
    assert f"leaves out {out.runs.half.isna().sum()} of 200 runs, which" in said
    assert out.summary["half"] < whole.summary["half_low"]
    assert not none


@pytest.mark.parametrize("algorithm", ["events", "fastest"])
def test_voters_that_have_not_agreed_yet_are_cut_off(algorithm):
    keys = VOTERS | {"replicates": 200, "algorithm": algorithm}
    assert on_cut_runs(LINE, CONSENSUS, until=8, **keys)[1]
    assert not on_cut_runs(LINE, CONSENSUS, until=200, **keys)[1]


def test_a_time_that_could_never_have_come_is_not_cut_off():
    """Outbreaks die out, or stay within a small component."""
    apart = Network.from_networkx(nx.disjoint_union(nx.complete_graph(30), nx.complete_graph(10)))
    for network, keys in ((TOWN, SIR), (apart, {"model": "SI", "transmission_rate": 1})):
        out, said = on_cut_runs(network, HALF, **keys | {"until": 100, "replicates": 100})
        assert 0 < out.summary["half_share"] < 0.9
        assert not said


def test_a_groups_time_can_be_cut_off_alone():
    first = {"first": "first_time(infections >= 1)"}
    _, (said,) = on_cut_runs(TOWN, first, model="SI", until=0.1, **SLOW, **BY_AGE)
    assert "in one of the groups" in said


def test_the_end_of_a_recording_cuts_runs_off():
    rng = np.random.default_rng(1)
    pairs = [rng.choice(50, 2, replace=False) for _ in range(1000)]
    contacts = Network.from_edges(pairs, times=np.arange(1000) / 180)
    keys = {"model": "SI", "temporal": True, "transmission_rate": 30, "replicates": 100}
    assert on_cut_runs(contacts, HALF, **keys)[1]
    assert not on_cut_runs(contacts, HALF, loop=True, until=200, **keys)[1]
    for duration, warns in ((20, True), (1 / 180, False)):
        with collecting_warnings() as said:
            contagio.simulate(contacts, contact_duration=duration, **keys)
        assert any("over a tenth of the whole recording" in each for each in said) == warns


@pytest.mark.parametrize(
    "step",
    [
        {"aggregate": {"of": "half"}},
        {"aggregate": {"of": "half", "statistic": "max"}},
        {"regression": {"x": "peak_infected", "y": "half"}},
        {"correlation": {"x": "peak_infected", "y": "half"}},
    ],
)
def test_an_analysis_says_that_it_leaves_out_times_that_never_came(step):
    out = simulate(HALF, replicates=100)
    for steps, warns in (([step], True), ([{"filter": {"half": {"min": 0}}}, step], False)):
        with collecting_warnings() as said:
            contagio.analyse(out, steps, table="runs")
        assert any(f"up to {out.runs.half.isna().sum()} of 100" in each for each in said) == warns
