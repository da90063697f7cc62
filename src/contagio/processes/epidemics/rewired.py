"""The network that rewiring leaves, for a simulation that follows."""

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.networks.assembly import Links, relinked
from contagio.networks.layers import by_layer
from contagio.networks.network import Network, link_arcs


def final_links(network: Network, final_heads: Ints) -> dict[str, Array]:
    """From where each arc led at the end of each run: each link once, run after run."""
    start = by_layer(network)
    heads = final_heads.reshape(-1, len(start.neighbours) or 1)
    arcs, reverse = np.flatnonzero(link_arcs(start)), np.argsort(start.neighbours, kind="stable")
    links = {
        "link_sources": heads[:, reverse[arcs]].ravel(),
        "link_targets": heads[:, arcs].ravel(),
    }
    kept = {"link_weights": start.weights, "link_layers": start.link_layers}
    return links | {k: np.tile(v[arcs], len(heads)) for k, v in kept.items() if v is not None}


def rewired_network(network: Network, batch: dict[str, Array], run: int) -> Network:
    def of_run(name: str) -> Array | None:
        return batch[name].reshape(len(batch["replicate"]), -1)[run] if name in batch else None

    sources, targets = of_run("link_sources"), of_run("link_targets")
    assert sources is not None and targets is not None  # noqa: PT018
    links = Links(sources, targets, of_run("link_weights"), None, None, of_run("link_layers"))
    return relinked(network, links, np.ones(network.node_count, bool), directed=False)
