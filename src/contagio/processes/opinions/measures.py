"""What is measured at the end of one run."""

from typing import Any

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.streams import stream, stream_key
from contagio.networks.assembly import subnetwork, with_layers_only
from contagio.networks.network import Network
from contagio.processes.process import Stream
from contagio.topology.clusters import (
    cluster_sizes,
    domain_sizes,
    largest_cluster,
    random_cluster,
    scattered,
)
from contagio.topology.description import SKETCHED, sketch

# Bin b holds the clusters of 2**b to 2**(b + 1) - 1 nodes.
BINS = 30
CONTROLS = 50
# The measures of a cluster, by the names that the topology gives them.
SHAPE = {
    "mean_degree": "mean_degree",
    "path_length": "mean_path_length",
    "clustering": "clustering",
    "modularity": "modularity",
}


def domain_measures(network: Network, features: Ints) -> dict[str, Any]:
    rows = np.ascontiguousarray(features).view(f"V{features.shape[1] * features.itemsize}")
    sizes = domain_sizes(network, np.unique(rows.ravel(), return_inverse=True)[1])
    return {"largest_domain": sizes.max() / network.node_count, "domains": len(sizes)}


def _binned(network: Network, marked: Array) -> Ints:
    return np.bincount(np.frexp(cluster_sizes(network, marked))[1] - 1, minlength=BINS)


def cluster_measures(
    network: Network, layers: list[str] | None, refusing: Array, stubborn: Array, names: Stream
) -> dict[str, Any]:
    network = with_layers_only(network, layers) if layers else network
    rng = stream(names[0], "cluster controls", *names[1:])
    controls = [_binned(network, scattered(refusing, ~stubborn, rng)) for _ in range(CONTROLS)]
    largest = largest_cluster(network, refusing)
    row = {
        "size_counts": _binned(network, refusing),
        "control_means": np.mean(controls, axis=0),
        "control_variances": np.var(controls, axis=0, ddof=1),
        "cluster_size": len(largest),
    }
    if not len(largest):
        return row | {f"{side}_{name}": np.nan for side in ("cluster", "control") for name in SHAPE}
    clusters = {"cluster": largest, "control": random_cluster(network, len(largest), rng)}
    for side, members in clusters.items():
        measured = sketch(subnetwork(network, members), _seed(names))
        row |= {f"{side}_{name}": measured[column] for name, column in SHAPE.items()}
    return row


def link_measures(network: Network, names: Stream) -> Floats:
    """A row for each layer."""
    rows = (sketch(with_layers_only(network, [kind]), _seed(names)) for kind in network.layer_names)
    return np.array([[row[name] for name in SKETCHED] for row in rows])


def _seed(names: Stream) -> int:
    return int(stream_key(names[0], "sketch", *names[1:]))
