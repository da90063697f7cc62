import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference.agreement import SIGMAS, assert_distribution, assert_mean

import contagio
from contagio import InputError, Network
from contagio.processes.spreaders.percolation import OpenLinks, outbreak_sizes
from contagio.topology.targeting import priorities, ranking

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 0), (4, 5), (5, 3)]
ASYMPTOMATIC = {
    "compartments": ["S", "E", "A", "I", "R"],
    "index": "E",
    "transitions": [
        {"from": "S", "to": "E", "by": "I", "rate": 1.2},
        {"from": "S", "to": "E", "by": "A", "rate": 0.2},
        {"from": "E", "to": {"A": 0.4, "I": "rest"}, "rate": 1},
        {"from": "A", "to": "I", "rate": 0.3},
        {"from": "A", "to": "R", "rate": 0.5},
        {"from": "I", "to": "R", "rate": 1},
    ],
}
ONE_STEP = {"transmission_probability": 0.4, "recovery_probability": 1, "time_step": 1}
RATES = {"transmission_rate": 0.8, "recovery_rate": 1}
SPREAD = {"distribution": "gamma", "mean": 1, "shape": 0.5}
CASES = {
    "one step": ("SIR", ONE_STEP),
    "several steps": ("SIR", ONE_STEP | {"recovery_probability": 0.4}),
    "continuous": ("SIR", RATES),
    "latent": ("SEIR", RATES | {"incubation_rate": 2}),
    "gamma duration": ("SIR", {"transmission_rate": 1, "infectious_period": SPREAD}),
    "weighted": ("SIR", ONE_STEP | {"weighted": True}),
    "directed": ("SIR", ONE_STEP | {"directed": True}),
    "susceptibility": ("SIR", ONE_STEP | {"susceptibility": SPREAD}),
    "infectiousness": ("SIR", ONE_STEP | {"infectiousness": {"attribute": "degree"}}),
    "own model": (ASYMPTOMATIC, {}),
}


@pytest.mark.parametrize("case", CASES)
def test_percolation_agrees_with_simulation_from_each_node(case):
    model, keys = CASES[case]
    keys = {"weighted": False, "major_threshold": 0.6} | keys
    weights = [0.5, 2, 1, 3, 0.2, 1, 1, 0.7]
    network = Network.from_edges(PAIRS, weights=weights, directed=case == "directed")
    ranked = contagio.rank_spreaders(network, model, replicates=3000, **keys).nodes
    for row in ranked.itertuples():
        origin = {"nodes": [row.node]}
        runs = contagio.simulate(
            network, model, initial_infected=origin, replicates=20_000, **keys
        ).runs
        cases = (runs.ever_infected - 1) / 6
        simulated = {
            "mean_outbreak": cases,
            "outbreak_probability": runs.major,
            "major_outbreak": cases[runs.major],
        }
        for name, values in simulated.items():
            error = np.hypot(getattr(row, f"{name}_se"), values.sem())
            assert abs(getattr(row, name) - values.mean()) <= SIGMAS * error + 1e-12, (name, row)


def test_one_step_gives_the_exact_mean_with_an_exempt_origin():
    expected, immune = np.zeros(6), {2, 3}
    for kept in itertools.product([0, 1], repeat=len(PAIRS)):
        graph = nx.empty_graph(6)
        graph.add_edges_from(itertools.compress(PAIRS, kept))
        for origin in graph:
            cluster = nx.node_connected_component(
                graph.subgraph({*graph} - immune | {origin}), origin
            )
            expected[origin] += 0.4 ** sum(kept) * 0.6 ** (8 - sum(kept)) * (len(cluster) - 1) / 6
    nodes = contagio.rank_spreaders(
        Network.from_edges(PAIRS), transmissibility=0.4, immune={"nodes": [2, 3]}, replicates=8000
    ).nodes.sort_values("node")
    assert (abs(nodes.mean_outbreak - expected) < SIGMAS * nodes.mean_outbreak_se).all()
    assert nodes.immune.tolist() == [0, 0, 1, 1, 0, 0]
    assert (nodes.unprotected_mean_outbreak > nodes.mean_outbreak).all()


@given(
    st.lists(st.tuples(st.integers(0, 13), st.integers(0, 13)), max_size=30),
    st.sets(st.integers(0, 13), max_size=5),
    st.booleans(),
)
def test_a_pass_gives_what_each_origin_reaches(pairs, immune, mutual):
    pairs = [tuple(sorted(pair)) if mutual else pair for pair in pairs]
    arcs = Network.from_edges(pairs, directed=True, nodes=range(14))
    graph = arcs.to_networkx().to_undirected() if mutual else arcs.to_networkx()
    links = OpenLinks(arcs.offsets.copy(), arcs.neighbours.copy(), mutual)
    assert outbreak_sizes(links, np.isin(np.arange(14), list(immune))).tolist() == [
        1 + len(nx.descendants(graph.subgraph({*graph} - immune | {origin}), origin))
        for origin in range(14)
    ]


@pytest.fixture(scope="module")
def casts():
    return contagio.generate("casts", nodes=400, groups=200, group_size=4)


def test_standard_errors_match_the_scatter_between_seeds(casts):
    keys = {"transmissibility": 0.2, "replicates": 40, "centralities": ["degree"]}
    rows = []
    for seed in range(60):
        found = contagio.rank_spreaders(casts, seed=seed, **keys)
        shell = found.shells.loc[found.shells.nodes.where(found.shells.degree > 2).idxmax()]
        rows.append(
            found.summary
            | found.imprecision.query("top_fraction == 0.2").iloc[0].to_dict()
            | {"shell": shell.mean_outbreak, "shell_se": shell.mean_outbreak_se}
        )
    rows = pd.DataFrame(rows)
    for name in ("mean_outbreak", "major_outbreak", "shell", "imprecision"):
        assert 0.6 < rows[f"{name}_se"].mean() / rows[name].std() < 1.6, name


def test_tables_follow_from_the_nodes(casts):
    found = contagio.rank_spreaders(casts, transmission_probability=0.2, top=3)
    nodes = found.nodes
    assert nodes.mean_outbreak.is_monotonic_decreasing
    assert found.top.node.tolist() == nodes.node[:3].tolist()
    assert found.summary["mean_outbreak"] == pytest.approx(nodes.mean_outbreak.mean())
    means = nodes.groupby(["k_shell", "degree"]).mean_outbreak.mean()
    assert found.shells.mean_outbreak.tolist() == pytest.approx(means.tolist())
    shortfall = (
        1 - nodes.nlargest(40, "pagerank").mean_outbreak.sum() / nodes.mean_outbreak[:40].sum()
    )
    curve = found.imprecision.set_index(["centrality", "top_fraction"]).imprecision
    assert curve["pagerank", 0.1] == pytest.approx(shortfall)
    assert curve["k_shell", 1] == 0


def test_a_strategy_is_its_selector_and_threads_change_nothing(casts):
    plan = {"strategies": ["adaptive_degree", "pagerank", "acquaintance"], "coverages": [0, 0.05]}
    one, three = (
        contagio.rank_spreaders(casts, transmissibility=0.3, vaccination=plan, threads=threads)
        for threads in (1, 3)
    )
    for table in ("nodes", "shells", "imprecision", "vaccination"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(three, table), check_exact=True)
    rows = one.vaccination.set_index(["strategy", "coverage"])
    assert rows.mean_outbreak["acquaintance", 0] == one.summary["mean_outbreak"]
    for by in ("adaptive_degree", "pagerank"):
        alone = contagio.rank_spreaders(casts, transmissibility=0.3, immune={"top": 0.05, "by": by})
        assert rows.mean_outbreak[by, 0.05] == alone.summary["mean_outbreak"]
        assert rows.mean_outbreak_difference[by, 0.05] < 0


def test_random_vaccinees_are_drawn_in_each_pass(casts):
    nodes = contagio.rank_spreaders(casts, transmissibility=0.3, immune={"fraction": 0.25}).nodes
    assert nodes.immune.mean() == pytest.approx(0.25)
    assert 0 < nodes.immune.min() < nodes.immune.max() < 1


@given(st.lists(st.tuples(st.integers(0, 15), st.integers(0, 15)), max_size=50), st.integers(0, 9))
def test_adaptive_degree_always_takes_a_node_with_most_links_left(pairs, seed):
    network = Network.from_edges(pairs, nodes=range(16))
    graph = network.to_networkx()
    for node in ranking(priorities(network, "adaptive_degree", seed), seed):
        assert graph.degree[node] == max(dict(graph.degree).values())
        graph.remove_node(node)


@given(st.lists(st.tuples(st.integers(0, 15), st.integers(0, 15)), max_size=50), st.integers(0, 9))
def test_across_shells_takes_a_node_of_each_shell_in_turn_from_the_deepest(pairs, seed):
    network = Network.from_edges(pairs, nodes=range(16))
    shells = nx.core_number(network.to_networkx())
    sizes = np.bincount(list(shells.values()))
    expected = [k for turn in range(16) for k in reversed(range(len(sizes))) if sizes[k] > turn]
    order = ranking(priorities(network, "across_shells", seed), seed)
    assert [shells[node] for node in order] == expected


def test_acquaintance_takes_a_random_neighbour_of_a_random_node():
    network = Network.from_edges(PAIRS)
    graph = network.to_networkx()
    named = np.array([sum(1 / graph.degree[other] for other in graph[node]) / 6 for node in graph])
    orders = np.array([np.argsort(-priorities(network, "acquaintance", s)) for s in range(6000)])
    second = [sum(named[a] * named[b] / (1 - named[a]) for a in graph if a != b) for b in graph]
    assert_distribution(np.bincount(orders[:, 0]), named)
    assert_distribution(np.bincount(orders[:, 1]), np.array(second))


def test_casts_have_about_the_links_expected():
    keys = {"nodes": 100_000, "groups": 300, "group_size": 6, "spread": 0.1}
    assert_mean([contagio.generate("casts", seed=s, **keys).edge_count for s in range(40)], 7500)


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ("SIS", RATES, "nodes return to S"),
        ("SI", {"transmission_rate": 1}, "transmit for ever"),
        ("SIR", RATES | {"turnover_rate": 1}, "infected twice"),
        ("SIR", RATES | {"temporal": True}, "unknown key 'temporal'"),
        ("SIR", {"transmission_rate": 1}, "recovery_rate"),
        ("SIR", RATES | {"centralities": ["kshell"]}, "k_shell"),
        ("SIR", RATES | {"weighted": True}, "no weights"),
        ("SIR", RATES | {"vaccination": {"coverages": 0.1, "strategies": "age"}}, "'age'"),
        (ASYMPTOMATIC | {"index": "I"}, {}, "course of their own"),
    ],
)
def test_what_percolation_cannot_do_is_refused(model, keys, message):
    with pytest.raises(InputError, match=message):
        contagio.rank_spreaders(Network.from_edges(PAIRS), model, **keys)


@pytest.mark.parametrize("pairs", [[], [("a", "b")]])
def test_tiny_networks_are_ranked(pairs):
    network = Network.from_edges(pairs, nodes=["a"])
    found = contagio.rank_spreaders(network, transmissibility=1, replicates=1)
    assert found.summary["mean_outbreak"] == len(pairs) / 2
    assert len(found.shells) == 1
    assert found.imprecision.top_fraction.max() == 1


def test_a_cascade_is_refused_by_its_name():
    ring = contagio.generate("ring", nodes=10, mean_degree=2)
    with pytest.raises(contagio.InputError, match="threshold is no epidemic"):
        contagio.rank_spreaders(ring, "threshold", threshold_share=0.3)
