"""Every measure against NetworkX."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import contagio
from contagio import Network
from contagio.topology import paths
from contagio.topology.centrality import CENTRALITIES
from contagio.topology.description import MEASURES, measure_network
from contagio.topology.targeting import ranking

UNTIMED = {name: measure for name, measure in MEASURES.items() if name != "closing"}
GRAPHS = st.builds(nx.gnm_random_graph, st.integers(1, 30), st.integers(0, 70), st.integers(0, 99))


@given(GRAPHS)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_measures(graph):
    columns, tables = measure_network(Network.from_networkx(graph), list(UNTIMED), 0)
    degrees, parts = np.array([k for _, k in graph.degree]), list(nx.connected_components(graph))
    expected = {
        "mean_degree": degrees.mean(),
        "degree_variance": degrees.var(),
        "degree_third_moment": np.mean((degrees - degrees.mean()) ** 3),
        "clustering": nx.average_clustering(graph),
        "transitivity": nx.transitivity(graph),
        "components": len(parts),
        "largest_component": max(map(len, parts)),
        "max_k_shell": max(nx.core_number(graph).values()),
        "spectral_radius": np.linalg.eigvalsh(nx.to_numpy_array(graph))[-1],
    }
    if graph.edges:
        groups = tables["communities"].frame.groupby("community").node.apply(set)
        expected |= {
            "assortativity": nx.degree_assortativity_coefficient(graph),
            "modularity": nx.community.modularity(graph, groups),
            "sis_threshold": degrees.mean() / np.mean(degrees**2),
        }
        if sorted(map(len, parts)).count(expected["largest_component"]) == 1:
            expected["mean_path_length"] = nx.average_shortest_path_length(
                graph.subgraph(max(parts, key=len))
            )
    assert {name: columns[name] for name in expected} == pytest.approx(
        expected, abs=1e-8, nan_ok=True
    )
    assert list(columns) == [
        "nodes",
        "edges",
        *(name for each in UNTIMED.values() for name in each.columns),
    ]
    by_degree, local = tables["degrees"].frame.set_index("degree"), nx.clustering(graph)
    assert by_degree.neighbour_degree.to_dict() == pytest.approx(
        nx.average_degree_connectivity(graph)
    )
    for degree, row in by_degree.iterrows():
        assert row.clustering == pytest.approx(
            np.mean([local[n] for n in graph if graph.degree[n] == degree])
        )
        assert row.share_at_least == pytest.approx((degrees >= degree).mean())


@given(GRAPHS)
def test_centralities(graph):
    network = Network.from_networkx(graph)
    for name, theirs in {
        "k_shell": nx.core_number(graph),
        "pagerank": nx.pagerank(graph, tol=1e-12, max_iter=1000),
        "betweenness": nx.betweenness_centrality(graph),
        "closeness": nx.closeness_centrality(graph),
    }.items():
        assert CENTRALITIES[name](network, 0) == pytest.approx(
            [theirs[node] for node in graph], abs=1e-8
        )


def test_eigenvector_centrality():
    graph = nx.karate_club_graph()
    theirs = list(nx.eigenvector_centrality_numpy(graph).values())
    assert CENTRALITIES["eigenvector"](Network.from_networkx(graph), 0) == pytest.approx(theirs)


def test_ties_are_broken_by_the_seed():
    assert len({ranking(np.ones(50), seed)[0] for seed in range(20)}) > 10


@pytest.mark.parametrize("seed", range(5))
def test_modularity_reaches_the_known_optima(seed):
    for graph, best in ((nx.karate_club_graph(), 0.41979), (nx.les_miserables_graph(), 0.56001)):
        found = contagio.describe(Network.from_networkx(graph), measures="communities", seed=seed)
        assert found["modularity"] == pytest.approx(best, abs=1e-5)


def test_sampled_path_length_has_an_honest_error():
    network = contagio.generate("barabasi_albert", nodes=1500, mean_degree=4)
    exact = paths.path_length(network, 0).columns
    assert exact["mean_path_length_se"] == 0
    samples = [paths.path_length(network, seed, arc_budget=1).columns for seed in range(100)]
    scores = [
        (s["mean_path_length"] - exact["mean_path_length"]) / s["mean_path_length_se"]
        for s in samples
    ]
    assert abs(np.mean(scores)) < 0.4
    assert 0.75 < np.std(scores) < 1.3


def test_costly_measures_come_only_on_request():
    network = contagio.generate("random_regular", nodes=20, mean_degree=4)
    assert not {"modularity", "mean_path_length"} & set(contagio.describe(network))
    assert "clustering" not in contagio.describe(network, measures={"only": ["degrees"]})
    assert contagio.describe(network)["sir_threshold"] == pytest.approx(1 / 3)


def test_in_degree_counts_the_links_that_arrive():
    graph = nx.gnp_random_graph(30, 0.1, seed=1, directed=True)
    found = CENTRALITIES["in_degree"](Network.from_networkx(graph), 0)
    assert list(found) == [graph.in_degree(node) for node in graph]


def test_a_centrality_is_not_taken_for_a_misspelt_measure():
    with pytest.raises(contagio.InputError, match="'closeness' is a centrality"):
        contagio.describe(Network.from_edges([(0, 1)]), measures=["closeness"])
