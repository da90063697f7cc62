"""Arrays and networks come back from the store exactly as they went in."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import contagio
from contagio.base import packing
from contagio.base.packing import load_arrays, save_arrays
from contagio.networks import storage
from contagio.networks.storage import load_network, save_network

KINDS = arrays.scalar_dtypes() | arrays.unicode_string_dtypes() | st.just(np.dtype("f8,i4"))


@given(arrays.arrays(KINDS, arrays.array_shapes(min_dims=0, min_side=0)), st.booleans())
def test_any_array(tmp_path, monkeypatch, array, transposed):
    monkeypatch.setattr(packing, "_BLOCK_ITEMS", 7)
    array = array.T if transposed else array
    save_arrays(tmp_path / "file", {"first": [1, 2], "array": array, "last": 0.5})
    loaded = load_arrays(tmp_path / "file")
    assert (loaded["array"].dtype, loaded["array"].shape) == (array.dtype, array.shape)
    assert loaded["array"].tobytes() == array.tobytes()
    assert (loaded["first"].tolist(), loaded["last"].item()) == ([1, 2], 0.5)


@pytest.mark.parametrize("most_packed", [-1, 1000])
@given(
    pairs=st.lists(st.lists(st.integers(0, 12), min_size=2, max_size=2, unique=True), min_size=1),
    directed=st.booleans(),
)
def test_any_network(tmp_path_factory, monkeypatch, most_packed, pairs, directed):
    monkeypatch.setattr(storage, "MOST_PACKED_ARCS", most_packed)
    numbers = range(1, len(pairs) + 1)
    network = contagio.Network.from_edges(
        pairs, directed=directed, weights=numbers, times=numbers, nodes=["alone"]
    )
    folder = tmp_path_factory.mktemp("network")
    save_network(network, folder)
    loaded = load_network(folder)
    for name in ("offsets", "neighbours", "weights", "contact_offsets", "contact_times", "labels"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(network, name), strict=True)
