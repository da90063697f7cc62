"""Networks to files and other libraries' objects, and back."""

import csv

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from contagio import InputError, Network, read_network
from contagio.io.conversion import from_pairs, is_missing

AWKWARD = ["007", "NA", "=1+1", "'=x", "-3", "@me", "#tag", "Zoë Ruiz", 'a,"b"', "<&>", "a;b", "id"]
TEXTS = st.sampled_from(AWKWARD) | st.text("ab'\"=,;#% |é", min_size=1, max_size=4).filter(
    lambda text: text == text.strip()
)


@st.composite
def networks(draw):
    labels = draw(st.lists(TEXTS, min_size=2, max_size=7, unique=True))
    node = st.sampled_from(labels)
    pairs = [tuple(labels[:2]), *draw(st.lists(st.tuples(node, node), max_size=12))]

    def some(values, size):
        return st.lists(values, min_size=size, max_size=size)

    attributes = {
        "age": draw(some(st.integers(-5, 99), len(labels))),
        "risk": [0.1, *draw(some(st.none() | st.floats(0, 1e9), len(labels) - 1))],
        "=note": ["x", *draw(some(st.none() | TEXTS, len(labels) - 1))],
        "ill": draw(some(st.booleans(), len(labels))),
    }
    kind_of = dict(zip(map(frozenset, pairs), draw(some(TEXTS, len(pairs))), strict=True))
    return from_pairs(
        pairs,
        directed=draw(st.booleans()),
        weights=draw(st.none() | some(st.floats(0.001, 1e6), len(pairs))),
        times=draw(st.none() | some(st.floats(-10, 2e9), len(pairs))),
        layers=[kind_of[frozenset(pair)] for pair in pairs] if draw(st.booleans()) else None,
        nodes=labels,
        attributes={
            name: attributes[name] for name in draw(st.sets(st.sampled_from([*attributes])))
        },
    )


def assert_same(one, other):
    assert (one.directed, set(one.attributes)) == (other.directed, set(other.attributes))
    for name in ("labels", "offsets", "neighbours", "contact_offsets", "contact_times"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name))
    kinds = ([each.layer_names[at] for at in each.link_layers] for each in (one, other))
    assert one.link_layers is other.link_layers is None or next(kinds) == next(kinds)
    assert (one.weights is None) == (other.weights is None)
    if one.weights is not None:
        np.testing.assert_allclose(one.weights, other.weights, rtol=1e-12)
    for name in one.attributes:
        values = (each.attributes[name].tolist() for each in (one, other))
        ours, theirs = ([None if is_missing(value) else value for value in v] for v in values)
        assert ours == theirs


@settings(max_examples=150)
@given(networks())
def test_files_round_trip(tmp_path, network):
    network.to_graphml(tmp_path / "a.graphml")
    assert_same(network, read_network(tmp_path / "a.graphml", directed=network.directed))
    peer = nx.read_graphml(tmp_path / "a.graphml")
    assert (set(peer), peer.is_directed()) == (set(network.labels), network.directed)

    network.to_csv(tmp_path / "a.csv")
    keys = {"directed": network.directed, "node_table": tmp_path / "a.nodes.csv"}
    assert_same(network, read_network(tmp_path / "a.csv", **keys))


@given(networks())
def test_objects_round_trip(network):
    assert_same(network, Network.from_networkx(network.to_networkx()))
    keys = {"nodes": network.to_pandas("nodes"), "directed": network.directed}
    assert_same(network, Network.from_pandas(network.to_pandas(), **keys))
    matrix = network.to_scipy()
    peer = nx.to_numpy_array(network.to_networkx(), network.labels.tolist())
    np.testing.assert_array_equal(matrix.toarray(), peer)
    again = Network.from_scipy(matrix, labels=network.labels, directed=network.directed)
    assert (again.to_scipy() != matrix).nnz == 0
    assert again.labels.tolist() == network.labels.tolist()


def test_a_spreadsheet_sees_no_formula(tmp_path):
    Network.from_edges([("=A1", "+1"), ("-x", "@y")]).to_csv(tmp_path / "a.csv")
    for name in ("a.csv", "a.nodes.csv"):
        rows = list(csv.reader((tmp_path / name).read_text().splitlines()))[1:]
        assert {cell for row in rows for cell in row} == {"'=A1", "'+1", "'-x", "'@y"}


@pytest.mark.parametrize("write", [Network.to_csv, Network.to_graphml])
@pytest.mark.parametrize("pair", [(7, "7"), ("a", "a "), ("", "a"), ("a", "b\0")])
def test_what_a_file_cannot_hold_leaves_the_old_one(tmp_path, write, pair):
    (tmp_path / "old").write_text("kept")
    with pytest.raises(InputError):
        write(Network.from_edges([pair]), tmp_path / "old")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_dates_in_pandas_count_seconds():
    frame = pd.DataFrame({"Time": pd.to_datetime(["1970-01-02"]), "i": ["a"], "j": ["b"]})
    assert Network.from_pandas(frame).contact_times.tolist() == [86400, 86400]


@pytest.mark.parametrize(
    ("convert", "message"),
    [
        (lambda: Network.from_scipy(np.array([[0, 1], [0, 0]])), "not symmetric"),
        (lambda: Network.from_scipy(np.array([[0, 1], [np.nan, 0]])), "finite"),
        (lambda: Network.from_scipy(sparse.eye_array(2, 3)), "square"),
        (lambda: Network.from_scipy(np.ones((2, 2)), labels="aa"), "different labels"),
        (lambda: Network.from_scipy("text"), "matrix of numbers"),
        (lambda: Network.from_pandas([(1, 2)]), "DataFrame"),
        (lambda: Network.from_pandas(pd.DataFrame([[1, 2, 3]])), "cannot tell"),
        (lambda: Network.from_pandas(pd.DataFrame([["a", None]])), "missing"),
        (
            lambda: Network.from_pandas(pd.DataFrame([["a", "b"]]), nodes=pd.DataFrame([["a"]])),
            "set_index",
        ),
    ],
)
def test_mistakes(convert, message):
    with pytest.raises(InputError, match=message):
        convert()
