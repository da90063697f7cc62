"""Selectors, recording, shared random numbers, continuing, and what is refused."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from reference.agreement import assert_mean, assert_same_mean

import contagio
from contagio import InputError, Network

KARATE = Network.from_networkx(nx.karate_club_graph())
RANDOM = contagio.generate("erdos_renyi", nodes=2000, mean_degree=6, seed=1)
SIR = {"transmission_rate": 0.5, "recovery_rate": 1}


def index_cases(selector, **keys):
    out = contagio.simulate(
        KARATE,
        "SI",
        transmission_rate=0,
        initial_infected=selector,
        weighted=False,
        record="tree",
        replicates=200,
        **keys,
    )
    return [frozenset(nodes) for _, nodes in out.tree.groupby("replicate").node]


def test_selectors():
    officers = {
        node for node, club in nx.karate_club_graph().nodes(data="club") if club == "Officer"
    }
    assert set(index_cases({"top": 2, "by": "degree"})) == {frozenset([0, 33])}
    assert set(index_cases({"top": 1, "by": "betweenness"})) == {frozenset([0])}
    assert set(index_cases({"top": 1, "by": "degree", "where": {"club": "Mr. Hi"}})) == {
        frozenset([0])
    }
    assert set(index_cases({"where": {"club": "Officer"}})) == {frozenset(officers)}
    assert set(index_cases({"nodes": ["3", 4]})) == {frozenset([3, 4])}
    assert {len(nodes) for nodes in index_cases({"fraction": 0.5})} == {17}
    assert set().union(*index_cases({"count": 2, "where": {"club": "Officer"}})) == officers
    assert set().union(*index_cases(1, immune={"where": {"club": "Mr. Hi"}})) == officers
    assert all(few < many for few, many in zip(index_cases(2), index_cases(5), strict=True))


def test_scenarios_share_random_numbers():
    keys = {"initial_infected": 10, "replicates": 100, "recovery_rate": 1}
    low, high = (
        contagio.simulate(RANDOM, "SIR", transmission_rate=rate, **keys).runs
        for rate in (0.4, 0.42)
    )
    assert (high.ever_infected >= low.ever_infected).all()
    assert (high.attack_rate - low.attack_rate).std() < 0.4 * np.hypot(
        low.attack_rate.std(), high.attack_rate.std()
    )


@pytest.mark.parametrize("change", [{"scale_transmission": 3}, {"vaccinate": {"fraction": 0.5}}])
def test_runs_are_the_same_until_an_intervention(change):
    keys = {"initial_infected": 10, "replicates": 5, "record": "tree", **SIR}
    plain = contagio.simulate(RANDOM, "SIR", **keys).tree
    changed = contagio.simulate(RANDOM, "SIR", interventions=[{"at": 2} | change], **keys).tree
    pd.testing.assert_frame_equal(
        *(tree[tree.time < 2].reset_index(drop=True) for tree in (plain, changed))
    )
    assert len(plain) != len(changed)


def test_a_definition_runs_like_the_built_in_model():
    transitions = [
        {"from": "S", "to": "I", "by": "I", "rate": "beta"},
        {"from": "I", "to": "R", "rate": 1},
    ]
    own = contagio.simulate(
        RANDOM,
        {"compartments": list("SIR"), "transitions": transitions},
        parameters={"beta": 0.5},
        replicates=9,
    )
    pd.testing.assert_frame_equal(
        own.runs, contagio.simulate(RANDOM, "SIR", replicates=9, **SIR).runs
    )


def test_generations_follow_the_tree():
    out = contagio.simulate(
        RANDOM, "SIR", initial_infected=3, record="tree", replicates=40, threads=2, **SIR
    )
    pairs = (
        out.tree.dropna()
        .astype({"source": int})
        .merge(out.tree, left_on=["replicate", "source"], right_on=["replicate", "node"])
    )
    assert (pairs.generation_x == pairs.generation_y + 1).all()
    assert (pairs.time_x > pairs.time_y).all()
    sizes = out.tree.generation.value_counts()
    assert out.summary["r0"] == pytest.approx(sizes[2] / sizes[1])
    assert out.generations.cases[:5].tolist() == pytest.approx(
        (sizes.sort_index()[:5] / 40).tolist()
    )


def test_in_a_step_each_possible_source_is_as_likely():
    star = Network.from_edges([(0, 1), (0, 2)])
    out = contagio.simulate(
        star,
        "SI",
        transmission_probability=1,
        time_step=1,
        initial_infected={"nodes": [1, 2]},
        record="tree",
        replicates=5000,
    )
    assert_mean(out.tree.source.dropna() == 1, 0.5)


def test_counts_by_attribute_add_up():
    out = contagio.simulate(
        KARATE, "SIR", count_by="club", weighted=False, record="final_states", replicates=50, **SIR
    )
    assert out.group_curves.groupby("time").I.sum().to_numpy() == pytest.approx(out.curves.I)
    recovered = (
        (out.final_states.state == "R").groupby(np.tile(KARATE.attributes["club"], 50)).mean()
    )
    assert dict(zip(out.groups.group, out.groups.attack_rate, strict=True)) == pytest.approx(
        recovered.to_dict()
    )


def test_a_run_continued_is_like_one_long_run():
    keys = {"weighted": False, "incubation_rate": 2, "waning_rate": 0.5, **SIR}
    first = contagio.simulate(
        KARATE, "SEIRS", until=1, initial_infected=3, replicates=1200, record="final_states", **keys
    )
    second = contagio.simulate(KARATE, "SEIRS", until=2, initial_infected=0, after=first, **keys)
    whole = contagio.simulate(
        KARATE, "SEIRS", until=3, initial_infected=3, replicates=20_000, **keys
    )
    assert second.runs.start.tolist() == list(range(1200))
    for column in ("final_S", "final_E", "final_I"):
        assert_same_mean(second.runs[column], whole.runs[column])


def test_a_second_wave_meets_the_first_waves_survivors():
    first = contagio.simulate(
        RANDOM, "SIR", initial_infected=10, replicates=3, record="final_states", **SIR
    )
    by_name = contagio.simulate(
        RANDOM, "SI", transmission_rate=1, after=first, carry_over={"R": "immune"}, replicates=4
    )
    by_selector = contagio.simulate(
        RANDOM,
        "SI",
        transmission_rate=1,
        after=first,
        carry_over=False,
        immune={"where": {"state": "R"}},
        replicates=4,
    )
    pd.testing.assert_frame_equal(by_name.runs, by_selector.runs)
    assert by_name.runs.final_immune.tolist() == np.repeat(first.runs.final_R, 4).tolist()
    with pytest.raises(InputError, match="no compartment R"):
        contagio.simulate(RANDOM, "SI", transmission_rate=1, after=first)


def test_a_stay_that_is_not_exponential_cannot_be_continued():
    keys = {
        "transmission_rate": 1,
        "infectious_period": {"distribution": "fixed", "mean": 5},
        "until": 1,
    }
    first = contagio.simulate(RANDOM, "SIR", record="final_states", **keys)
    with pytest.raises(InputError, match="cannot be continued exactly"):
        contagio.simulate(RANDOM, "SIR", after=first, **keys)


def test_the_queue_grows_when_it_must():
    dense = contagio.generate("complete", nodes=400)
    assert (
        contagio.simulate(
            dense, "SI", transmission_rate=1, replicates=3
        ).runs.ever_infected.tolist()
        == [400] * 3
    )


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ("SIS", {}, "needs until"),
        ("SIR", {"turnover_rate": 0.1}, "needs until"),
        ("SIR", {"import_rate": 0.1}, "needs until"),
        ("SRI", {}, "Did you mean"),
        ("SEIR", {}, "incubation_rate"),
        ("SI", {}, "recovery_rate: is not used"),
        ("SIR", {"transmissibility": 0.2}, "contradicts"),
        ("SIR", {"transmission_rate": None, "transmission_probability": 0.2}, "needs time_step"),
        ("SIR", {"transmission_rate": -1}, "greater than or equal to 0"),
        ("SIR", {"transmission_rate": float("nan")}, "finite"),
        ("SIR", {"transmission_rate": [1, 2]}, "sweep"),
        ("SIR", {"replicates": True}, "a number"),
        ("SIR", {"replicates": 2.5}, "whole number"),
        ("SIR", {"threads": 0}, "threads"),
        ("SIR", {"recovery_rate": None, "infectious_period": 5}, "distribution: fixed"),
        (
            "SIR",
            {
                "recovery_rate": None,
                "infectious_period": {"distribution": "fixed", "mean": 2.5},
                "time_step": 1,
            },
            "whole number of steps",
        ),
        (
            "SIR",
            {"time_step": 1, "interventions": [{"at": 0.5, "vaccinate": 3}]},
            "whole number of steps",
        ),
        (
            "SIR",
            {"interventions": [{"at": 1, "vaccinate": 3, "until": 2}]},
            "not used with vaccinate",
        ),
        ("SIR", {"initial_infected": 0.1}, "fraction: 0.1"),
        ("SIR", {"initial_infected": 2001}, "only 2,000"),
        ("SIR", {"initial_infected": {"fraction": 1e-5}}, "nobody"),
        ("SIR", {"initial_infected": {"nodes": [2000]}}, "unknown node '2000'"),
        ("SIR", {"initial_infected": {"top": 1, "by": "degre"}}, "Did you mean 'degree'"),
        ("SIR", {"immune": {"fraction": 1}}, "sure not to be immune"),
        ("SIR", {"weighted": True}, "no weights"),
        ("SIR", {"directed": True}, "no directions"),
        ("SIR", {"temporal": True}, "no contact times"),
        ("SIR", {"temporal": True, "weighted": True}, "has no weights"),
        ("SIR", {"loop": True}, "needs temporal"),
        ("SIR", {"susceptibility": {"attribute": "age"}}, "unknown node attribute 'age'"),
        ("SIR", {"window": [1, 2]}, "needs until"),
        ("SIR", {"parameters": {"beta": 1}}, "beta: is not used"),
        (
            {"compartments": ["S", "I"], "transitions": [{"from": "S", "to": "J", "rate": 1}]},
            {},
            "transitions.0.to: unknown compartment",
        ),
        (
            {
                "compartments": ["S", "I"],
                "transitions": [{"from": "S", "to": "I", "by": "I", "rate": "beta"}],
            },
            {},
            "unknown parameter 'beta'",
        ),
    ],
)
def test_mistakes_are_refused_by_name(model, keys, message):
    with pytest.raises(InputError, match=message):
        contagio.simulate(RANDOM, model, **SIR | keys)
