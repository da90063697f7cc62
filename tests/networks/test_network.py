import pickle

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from contagio import InputError, Network
from contagio.io.datasets import DATASETS, load_dataset
from contagio.networks.assembly import largest_component
from contagio.networks.storage import load_network, save_network

LABELS = st.sampled_from(["a", "b", "007", "7", "NA", "é", 3, 10])


@given(st.lists(st.tuples(LABELS, LABELS), min_size=1), st.booleans())
def test_links_are_those_of_networkx(pairs, directed):
    expected = (nx.DiGraph if directed else nx.Graph)(pairs)
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    network = Network.from_edges(pairs, directed=directed)
    assert nx.utils.graphs_equal(network.to_networkx(), expected)
    assert network.edge_count == expected.number_of_edges()
    assert network.labels.tolist() == Network.from_edges(pairs[::-1]).labels.tolist()


def test_weights_add_up_unless_every_link_is_listed_both_ways():
    merged = Network.from_edges([(0, 1), (1, 0), (1, 2), (2, 2)], weights=[1, 2, 5, 9])
    assert merged.weights.tolist() == [3, 3, 5, 5]
    assert merged.notes == ("self-loops dropped: 1", "repeated links merged: 1")
    assert Network.from_edges([(0, 1), (1, 0)], weights=[2, 2]).weights.tolist() == [2, 2]


def test_a_network_cannot_be_changed():
    network = Network.from_edges([(0, 1)])
    for array in (network.neighbours, network.degrees, network.labels):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_storage_and_pickling_lose_nothing(tmp_path):
    graph = nx.les_miserables_graph()
    nx.set_node_attributes(graph, {"Valjean": 1.5}, "age")
    network = Network.from_networkx(graph)
    save_network(network, tmp_path)
    for copy in (load_network(tmp_path), pickle.loads(pickle.dumps(network))):
        assert nx.utils.graphs_equal(copy.to_networkx(), graph)


def test_the_largest_component_keeps_labels_and_contacts():
    network = Network.from_edges(
        [("x", "y"), ("a", "b"), ("b", "c"), ("c", "b")], times=[0, 1, 2, 3]
    )
    kept = largest_component(network)
    assert kept.labels.tolist() == ["a", "b", "c"]
    assert kept.contact_times.tolist() == [1, 1, 2, 3, 2, 3]
    assert kept.weights.tolist() == [1, 1, 2, 2]


@pytest.mark.parametrize("name", DATASETS)
def test_data_sets_have_their_listed_size(name, request):
    dataset = DATASETS[name]
    folder = request.getfixturevalue("real_data") if dataset.files else None
    if not (dataset.networkx_function or dataset.files):
        request.getfixturevalue("graph_tool")
    network = load_dataset(name, folder, directed=dataset.directed)
    assert (network.node_count, network.directed) == (dataset.nodes, dataset.directed)
    assert 0.99 * dataset.links <= network.edge_count <= dataset.links


@pytest.mark.parametrize(
    ("pairs", "keys"),
    [
        ([], {}),
        ([(1, 2, 3)], {}),
        (["ab"], {}),
        ([(1, 2)], {"weights": [-1]}),
        ([(1, 2)], {"times": [1, 2]}),
    ],
)
def test_mistakes(pairs, keys):
    with pytest.raises(InputError):
        Network.from_edges(pairs, **keys)


def test_links_from_a_data_frame():
    network = Network.from_edges(pd.DataFrame({"a": ["x", "y"], "b": ["y", "z"]}))
    assert list(network.to_networkx().edges) == [("x", "y"), ("y", "z")]


@pytest.mark.parametrize(
    ("pairs", "message"),
    [(None, "pairs"), ([([1], [2])], "a label should"), ([(1, float("nan"))], "missing")],
)
def test_what_is_no_pair_of_labels_is_refused(pairs, message):
    with pytest.raises(InputError, match=message):
        Network.from_edges(pairs)
