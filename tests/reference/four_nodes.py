"""A network of four nodes, on which a simulation is held to the exact joint distribution."""

import itertools

import networkx as nx
import numpy as np

import contagio
from reference.agreement import assert_distribution
from reference.master_equation import apply_to_each_node, evolve, step

RUNS, UNTIL = 100_000, 2.0
LINKS = {(0, 1): 1.0, (1, 2): 2.0, (2, 0): 0.5, (2, 3): 1.5}
TRAIT = [1.0, 0.3, 2.0, 0.7]
RATES = {"transmission_rate": 1.2, "incubation_rate": 2.0, "recovery_rate": 0.8, "waning_rate": 1.1}
LEAVES_BY = {
    "S": "transmission_rate",
    "E": "incubation_rate",
    "I": "recovery_rate",
    "R": "waning_rate",
}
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
