"""The engine against the exact distribution of all nodes' joint state, feature by feature."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from reference.agreement import assert_distribution
from reference.master_equation import apply_to_each_node, compartment_moves, evolve, step

import contagio

RUNS, UNTIL = 100_000, 2.0
LINKS = {(0, 1): 1.0, (1, 2): 2.0, (2, 0): 0.5, (2, 3): 1.5}
TRAIT = [1.0, 0.3, 2.0, 0.7]
CONTACTS = [(0, 1, 0.0), (1, 2, 0.0), (0, 2, 0.5), (1, 2, 0.5), (2, 3, 0.0), (2, 3, 0.5)]
RATES = {"transmission_rate": 1.2, "incubation_rate": 2.0, "recovery_rate": 0.8, "waning_rate": 1.1}
LEAVES_BY = {
    "S": "transmission_rate",
    "E": "incubation_rate",
    "I": "recovery_rate",
    "R": "waning_rate",
}
BOTH_CLOCKS = pytest.mark.parametrize("time_step", [None, 0.5], ids=["continuous", "steps"])


def network(directed=False):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from((node, {"trait": trait}) for node, trait in enumerate(TRAIT))
    graph.add_weighted_edges_from((*link, weight) for link, weight in LINKS.items())
    return contagio.Network.from_networkx(graph)


def weight(source, target):
    return LINKS.get((source, target)) or LINKS.get((target, source), 0)


def linked(source, target, time=None):
    return bool(weight(source, target))


def built_in(name):
    moves = [(old, new, RATES[LEAVES_BY[old]]) for old, new in itertools.pairwise(name)]
    keys = {LEAVES_BY[old]: rate for old, _, rate in moves}
    return keys, moves[1:], [("S", moves[0][1], "I", moves[0][2])]


def exact(moves, names, time_step, *, turnover=0, wave=None, jumps=None, extra=None):
    def continuous(states, node, time):
        deaths = [("S", turnover)] * (states[node] != "S")
        return moves(states, node, time) + deaths + (extra(states, node) if extra else [])

    chances = {("I", "S", "S", "S"): 1.0}
    for start in np.arange(0, UNTIL, 0.5):
        if jumps and start in jumps:
            chances = apply_to_each_node(chances, jumps[start])
        if time_step:
            chances = step(chances, moves, start, 0.5, turnover)
        else:
            chances = evolve(chances, continuous, names, start, start + 0.5, wave)
    return chances


def compare(chances, net, model, **keys):
    keys = {"weighted": False, "initial_infected": {"nodes": [0]}} | keys
    out = contagio.simulate(
        net, model, until=UNTIL, replicates=RUNS, record="final_states", seed=5, **keys
    )
    states = out.final_states["state"].cat
    names = list(states.categories)
    codes = states.codes.to_numpy().reshape(RUNS, 4) @ len(names) ** np.arange(3, -1, -1)
    joint = list(itertools.product(names, repeat=4))
    assert_distribution(
        np.bincount(codes, minlength=len(joint)), [chances.get(each, 0) for each in joint]
    )
    return out


@BOTH_CLOCKS
@pytest.mark.parametrize("model", ["SI", "SIS", "SIR", "SIRS", "SEIR", "SEIRS"])
def test_built_in_models(model, time_step):
    keys, spontaneous, contacts = built_in(model)
    chances = exact(
        compartment_moves(spontaneous, contacts, linked), dict.fromkeys(model), time_step
    )
    out = compare(chances, network(), model, time_step=time_step, **keys)
    mean_infectious = sum(chance * states.count("I") for states, chance in chances.items())
    assert out.curves["I"].iloc[-1] == pytest.approx(mean_infectious, abs=4 * 1.6 / RUNS**0.5)


@BOTH_CLOCKS
@pytest.mark.parametrize("key", ["transmission_rate", "recovery_rate"])
def test_an_error_of_three_per_cent_is_caught(key, time_step):
    keys, spontaneous, contacts = built_in("SIR")
    chances = exact(compartment_moves(spontaneous, contacts, linked), "SIR", time_step)
    with pytest.raises(AssertionError):
        compare(chances, network(), "SIR", time_step=time_step, **keys | {key: keys[key] * 1.03})


def season(time):
    return 1 + 0.9 * math.cos(math.tau * (time - 0.3) / 1.7)


def lockdown(time):
    return (0.2 if 0.5 <= time < 1.5 else 1) * (3 if time >= 1 else 1)


def in_contact(source, target, time):
    return any({i, j} == {source, target} and at <= time < at + 0.5 for i, j, at in CONTACTS)


SEASON = {"seasonality": {"amplitude": 0.9, "period": 1.7, "peak": 0.3}}
LOCKDOWN = {
    "interventions": [
        {"at": 0.5, "until": 1.5, "scale_transmission": 0.2},
        {"at": 1, "scale_transmission": 3},
    ]
}
FEATURES = {
    "weighted": ({"weighted": True}, lambda s, t, time: weight(s, t)),
    "directed": ({"directed": True}, lambda s, t, time: (s, t) in LINKS),
    "susceptibility": (
        {"susceptibility": {"attribute": "trait"}},
        lambda s, t, time: linked(s, t) * TRAIT[t],
    ),
    "infectiousness": (
        {"infectiousness": {"attribute": "trait"}},
        lambda s, t, time: linked(s, t) * TRAIT[s],
    ),
    "seasons": (SEASON, lambda s, t, time: linked(s, t) * season(time)),
    "scaling": (LOCKDOWN, lambda s, t, time: linked(s, t) * lockdown(time)),
    "temporal": ({"temporal": True}, in_contact),
    "loop": ({"temporal": True, "loop": True}, lambda s, t, time: in_contact(s, t, time % 1)),
    "loop with a gap": (
        {"temporal": True, "loop": 1.5},
        lambda s, t, time: in_contact(s, t, time % 1.5),
    ),
    "weights in seasons under lockdown": (
        {"weighted": True} | SEASON | LOCKDOWN,
        lambda s, t, time: weight(s, t) * season(time) * lockdown(time),
    ),
    "contacts in seasons under lockdown": (
        {"temporal": True, "loop": True} | SEASON | LOCKDOWN,
        lambda s, t, time: in_contact(s, t, time % 1) * season(time) * lockdown(time),
    ),
}


@BOTH_CLOCKS
@pytest.mark.parametrize("model", ["SIR", "SIS"])
@pytest.mark.parametrize("feature", FEATURES)
def test_features_of_links(feature, model, time_step):
    keys, spontaneous, contacts = built_in(model)
    more, strength = FEATURES[feature]
    net = network(directed="directed" in more)
    if "temporal" in more:
        net = contagio.Network.from_edges(
            [c[:2] for c in CONTACTS], times=[100 + c[2] for c in CONTACTS]
        )
    moves = compartment_moves(spontaneous, contacts, strength)
    wave = season if "seasonality" in more else None
    compare(
        exact(moves, dict.fromkeys(model), time_step, wave=wave),
        net,
        model,
        time_step=time_step,
        **keys,
        **more,
    )


@BOTH_CLOCKS
@pytest.mark.parametrize("model", ["SI", "SIS", "SEIR"])
def test_turnover(model, time_step):
    keys, spontaneous, contacts = built_in(model)
    chances = exact(
        compartment_moves(spontaneous, contacts, linked),
        dict.fromkeys(model),
        time_step,
        turnover=0.4,
    )
    compare(chances, network(), model, time_step=time_step, turnover_rate=0.4, **keys)


@pytest.mark.parametrize("model", ["SIS", "SEIR"])
def test_imports(model):
    keys, spontaneous, contacts = built_in(model)

    def arrivals(states, node):
        return [("I", 0.7 / states.count("S"))] if states[node] == "S" else []

    chances = exact(
        compartment_moves(spontaneous, contacts, linked), dict.fromkeys(model), None, extra=arrivals
    )
    compare(chances, network(), model, import_rate=0.7, **keys)


@BOTH_CLOCKS
@pytest.mark.parametrize("at", [0, 0.5])
@pytest.mark.parametrize("model", ["SIS", "SIR"])
def test_vaccination(model, at, time_step):
    keys, spontaneous, contacts = built_in(model)

    def dose(states, node):
        return (
            [("immune", 0.6), ("S", 0.4)]
            if node in (0, 2) and states[node] == "S"
            else [(states[node], 1)]
        )

    moves = compartment_moves(spontaneous, contacts, linked)
    chances = exact(moves, [*dict.fromkeys(model), "immune"], time_step, jumps={at: dose})
    campaign = {"at": at, "vaccinate": {"nodes": [0, 2]}, "efficacy": 0.6}
    compare(chances, network(), model, time_step=time_step, interventions=[campaign], **keys)


OWN_MODELS = {
    "branching, with two infectious compartments": (
        "SAIR",
        [
            {"from": "S", "to": {"A": 0.3, "I": "rest"}, "by": "I", "rate": 1.5},
            {"from": "S", "to": "A", "by": "A", "rate": [1.5, 0.5]},
            {"from": "A", "to": "R", "rate": 0.5},
            {"from": "A", "to": "I", "rate": 0.7},
            {"from": "I", "to": "R", "rate": 1},
        ],
        [("A", "R", 0.5), ("A", "I", 0.7), ("I", "R", 1)],
        [("S", "A", "I", 0.45), ("S", "I", "I", 1.05), ("S", "A", "A", 0.75)],
    ),
    "a rumour, whose spreaders silence each other": (
        "SIR",
        [
            {"from": "S", "to": "I", "by": "I", "rate": 2},
            {"from": "I", "to": "R", "by": ["I", "R"], "rate": 0.9},
        ],
        [],
        [("S", "I", "I", 2), ("I", "R", "I", 0.9), ("I", "R", "R", 0.9)],
    ),
    "a leaky vaccine that wanes": (
        "SVIR",
        [
            {"from": "S", "to": "V", "rate": 0.8},
            {"from": "V", "to": "S", "rate": 0.6},
            {"from": "S", "to": "I", "by": "I", "rate": 1.5},
            {"from": "V", "to": "I", "by": "I", "rate": 0.5},
            {"from": "I", "to": "R", "rate": 0.7},
        ],
        [("S", "V", 0.8), ("V", "S", 0.6), ("I", "R", 0.7)],
        [("S", "I", "I", 1.5), ("V", "I", "I", 0.5)],
    ),
    "routine vaccination for life": (
        "SVIR",
        [
            {"from": "S", "to": "V", "rate": 0.8},
            {"from": "S", "to": "I", "by": "I", "rate": 1.5},
            {"from": "I", "to": "R", "rate": 0.7},
        ],
        [("S", "V", 0.8), ("I", "R", 0.7)],
        [("S", "I", "I", 1.5)],
    ),
}


@BOTH_CLOCKS
@pytest.mark.parametrize("name", OWN_MODELS)
def test_own_models(name, time_step):
    names, transitions, spontaneous, contacts = OWN_MODELS[name]
    chances = exact(compartment_moves(spontaneous, contacts, linked), names, time_step)
    model = {"compartments": list(names), "transitions": transitions, "index": "I"}
    compare(chances, network(), model, time_step=time_step)


def test_random_index_cases_and_immune_nodes_are_uniform():
    chances = dict.fromkeys(itertools.permutations(["I", "immune", "S", "S"]), 1 / 12)
    compare(
        chances, network(), "SI", transmission_rate=0, initial_infected=1, immune={"fraction": 0.25}
    )
