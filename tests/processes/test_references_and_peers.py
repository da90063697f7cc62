"""Whole runs against plain reference implementations and against EoN."""

import random
from itertools import pairwise

import EoN
import networkx as nx
import numpy as np
import pytest
from reference import epidemics
from reference.agreement import assert_same_mean

import contagio

GRAPH = nx.powerlaw_cluster_graph(60, 2, 0.4, seed=3)
NETWORK = contagio.Network.from_networkx(GRAPH)
COLUMNS = ["ever_infected", "peak_infected", "peak_time", "final_infected", "duration"]
MODELS = ["SI", "SIS", "SIR", "SIRS", "SEIR", "SEIRS"]
NAMES = {"E": "incubation", "I": "recovery", "R": "waning"}


def assert_same_runs(reference_runs, model, **keys):
    runs = contagio.simulate(
        NETWORK, model, initial_infected={"nodes": [5, 40]}, replicates=20_000, **keys
    ).runs
    for column, values in zip(COLUMNS, np.transpose(reference_runs), strict=True):
        assert_same_mean(runs[column], values)


@pytest.mark.parametrize("model", MODELS)
def test_exact_time(model):
    rates, rng = {"E": 1.5, "I": 1.0, "R": 0.4}, random.Random(1)
    following = {
        old: (new, lambda rng, old=old: rng.expovariate(rates[old]))
        for old, new in pairwise(model[1:])
    }
    runs = [epidemics.exact(GRAPH, 0.6, model[1], following, {5, 40}, 5, rng) for _ in range(2500)]
    assert_same_runs(
        runs,
        model,
        transmission_rate=0.6,
        until=5,
        **{f"{NAMES[c]}_rate": rates[c] for c in following},
    )


def test_exact_time_with_other_stays():
    rng = random.Random(2)
    following = {
        "E": ("I", lambda rng: rng.gammavariate(2.5, 0.2)),
        "I": ("R", lambda rng: rng.weibullvariate(1 / 0.886227, 2)),
        "R": ("S", lambda rng: 1.3),
    }
    assert_same_runs(
        [epidemics.exact(GRAPH, 0.6, "E", following, {5, 40}, 8, rng) for _ in range(2500)],
        "SEIRS",
        transmission_rate=0.6,
        until=8,
        latent_period={"distribution": "gamma", "mean": 0.5, "shape": 2.5},
        infectious_period={"distribution": "weibull", "mean": 1, "shape": 2},
        immune_period={"distribution": "fixed", "mean": 1.3},
    )


@pytest.mark.parametrize("model", MODELS)
def test_steps(model):
    chances, rng = {"E": 0.6, "I": 0.4, "R": 0.2}, random.Random(1)
    following = {old: (new, chances[old]) for old, new in pairwise(model[1:])}
    runs = [
        epidemics.stepped(GRAPH, 0.25, model[1], following, {5, 40}, 12, rng) for _ in range(2000)
    ]
    keys = {f"{NAMES[c]}_probability": chances[c] for c in following}
    assert_same_runs(runs, model, transmission_probability=0.25, until=12, time_step=1, **keys)


def assert_same_sir(theirs, recovered_at_start, network, **keys):
    keys |= {"transmission_rate": 0.4, "recovery_rate": 1, "initial_infected": {"nodes": [5, 40]}}
    ours = contagio.simulate(network, "SIR", replicates=20_000, **keys).runs
    assert_same_mean(
        ours.ever_infected, [recovered[-1] - recovered_at_start for *_, recovered in theirs]
    )
    assert_same_mean(ours.peak_infected, [infected.max() for _, _, infected, _ in theirs])
    assert_same_mean(ours.duration, [times[-1] for times, *_ in theirs])


def test_sir_with_immune_nodes_against_eon():
    keys = {
        "initial_infecteds": [5, 40],
        "initial_recovereds": [0, 1],
        "rng": np.random.default_rng(1),
    }
    theirs = [EoN.Gillespie_SIR(GRAPH, 0.4, 1, **keys) for _ in range(1500)]
    assert_same_sir(theirs, 2, NETWORK, immune={"nodes": [0, 1]})


def test_sir_with_weights_against_eon():
    graph = GRAPH.copy()
    nx.set_edge_attributes(graph, {link: 0.5 + sum(link) % 3 for link in graph.edges}, "weight")
    # EoN 2.0's Gillespie_SIR fails on weights, and its fast_SIR miscounts the immune.
    keys = {
        "initial_infecteds": [5, 40],
        "transmission_weight": "weight",
        "rng": np.random.default_rng(1),
    }
    theirs = [EoN.fast_SIR(graph, 0.4, 1, **keys) for _ in range(1500)]
    assert_same_sir(theirs, 0, contagio.Network.from_networkx(graph), weighted=True)


def test_sis_against_eon():
    rng = np.random.default_rng(1)
    theirs = [
        EoN.Gillespie_SIS(GRAPH, 0.5, 1, initial_infecteds=[5, 40], tmax=4, rng=rng)[2]
        for _ in range(1000)
    ]
    keys = {
        "transmission_rate": 0.5,
        "recovery_rate": 1,
        "until": 4,
        "initial_infected": {"nodes": [5, 40]},
    }
    ours = contagio.simulate(NETWORK, "SIS", replicates=20_000, **keys).runs
    assert_same_mean(ours.final_infected, [infected[-1] for infected in theirs])
    assert_same_mean(ours.peak_infected, [infected.max() for infected in theirs])


def test_own_model_against_eon():
    spontaneous, induced, rng = nx.DiGraph(), nx.DiGraph(), np.random.default_rng(1)
    for old, new, rate in [
        ("E", "A", 0.6),
        ("E", "I", 1.4),
        ("A", "R", 1),
        ("I", "Q", 0.5),
        ("I", "R", 1),
    ]:
        spontaneous.add_edge(old, new, rate=rate)
    for cause, rate in [("I", 0.9), ("A", 0.4)]:
        induced.add_edge((cause, "S"), (cause, "E"), rate=rate)
    start = dict.fromkeys(GRAPH, "S") | {5: "I", 40: "I"}
    theirs = [
        EoN.Gillespie_simple_contagion(
            GRAPH, spontaneous, induced, start, ("Q", "R"), tmax=6, rng=rng
        )
        for _ in range(600)
    ]
    model = {
        "compartments": ["S", "E", "I", "A", "Q", "R"],
        "transitions": [
            {"from": "S", "to": "E", "by": "I", "rate": 0.9},
            {"from": "S", "to": "E", "by": "A", "rate": 0.4},
            {"from": "E", "to": {"A": "silent", "I": "rest"}, "rate": 2},
            {"from": "I", "to": "Q", "rate": 0.5},
            *({"from": old, "to": "R", "rate": "recovery_rate"} for old in "AI"),
        ],
    }
    keys = {
        "parameters": {"silent": 0.3},
        "recovery_rate": 1,
        "initial_infected": {"nodes": [5, 40]},
    }
    ours = contagio.simulate(NETWORK, model, until=6, replicates=20_000, **keys).runs
    assert_same_mean(ours.final_Q, [isolated[-1] for _, isolated, _ in theirs])
    assert_same_mean(ours.final_R, [recovered[-1] for *_, recovered in theirs])
