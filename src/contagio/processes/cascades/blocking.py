"""The clusters at which a cascade stops: connected sets of the nodes that have not adopted."""

import numpy as np
from scipy.sparse import csgraph

from contagio.base.arrays import Array, Floats
from contagio.networks.assembly import adjacency
from contagio.networks.network import Network

HOLDOUT_ROW = np.dtype([("replicate", "i8"), ("cluster", "i4"), ("node", "i4"), ("inside", "f8")])


def holdout_rows(
    network: Network, weights: Floats | None, strengths: Floats, adopted: Array, replicate: int
) -> Array:
    """Each holdout's cluster, numbered from the largest, and its share of neighbours in it."""
    nodes = np.flatnonzero(~adopted)
    rows = np.empty(len(nodes), HOLDOUT_ROW)
    if not len(nodes):
        return rows
    among = adjacency(network, np.ones(len(network.neighbours)) if weights is None else weights)
    among = among[nodes][:, nodes]
    _, component = csgraph.connected_components(among, directed=False)
    by_size = np.argsort(-np.bincount(component), kind="stable")
    rows["replicate"], rows["node"] = replicate, nodes
    rows["cluster"] = np.argsort(by_size)[component] + 1
    inside, whole = among.sum(axis=0), strengths[nodes]
    rows["inside"] = np.divide(inside, whole, out=np.ones(len(nodes)), where=whole > 0).clip(max=1)
    return rows[np.argsort(rows["cluster"], kind="stable")]
