"""How central each node is. Only the degrees, strength and PageRank heed direction."""

from collections.abc import Callable, Iterable

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.kernels import kernel
from contagio.base.streams import stream
from contagio.networks.assembly import adjacency, undirected
from contagio.networks.network import Network, tails, with_repeats_as_weights
from contagio.topology.cores import k_shells
from contagio.topology.distances import distance_sums
from contagio.topology.spectrum import leading_eigenpair

_DAMPING = 0.85
# Some seconds of search for betweenness. Larger networks use a sample of sources.
_ARC_BUDGET = 500_000_000
_LEAST_SOURCES = 100


def pagerank(network: Network, seed: int) -> Floats:
    inward = adjacency(network, np.ones(len(network.neighbours))).T
    rank = np.full(network.node_count, 1 / network.node_count)
    for _ in range(200):
        passed = _DAMPING * (inward @ (rank / np.maximum(network.degrees, 1)))
        previous, rank = rank, passed + (1 - passed.sum()) / network.node_count
        if np.abs(rank - previous).sum() < 1e-12:
            break
    return rank


def _sources(network: Network, seed: int) -> Ints:
    nodes = network.node_count
    count = min(max(_ARC_BUDGET // max(len(network.neighbours), 1), _LEAST_SOURCES), nodes)
    return np.sort(stream(seed, "centrality sources").choice(nodes, count, replace=False))


def closeness(network: Network, seed: int) -> Floats:
    """That of Wasserman and Faust, which discounts small components."""
    network = undirected(network)
    sources = _sources(network, seed)
    _, distances, reached = distance_sums(network, sources)
    others = np.full(network.node_count, float(len(sources)))
    others[sources] -= 1
    return np.asarray(reached**2 / np.maximum(distances * others, 1))


def betweenness(network: Network, seed: int) -> Floats:
    network = undirected(network)
    nodes, sources = network.node_count, _sources(network, seed)
    through = _brandes(network.offsets, network.neighbours, sources)
    return through * nodes / len(sources) / max((nodes - 1) * (nodes - 2), 1)


@kernel
def _brandes(offsets: Ints, neighbours: Ints, sources: Ints) -> Floats:
    """For each node, its share of the paths from the sources."""
    nodes = len(offsets) - 1
    through = np.zeros(nodes)
    unseen = nodes + 1
    distance, queue = np.full(nodes, unseen, np.int32), np.empty(nodes + 1, np.uint32)
    paths, onward = np.zeros(nodes), np.zeros(nodes)
    # The links on shortest paths, by the place in the queue of the node that they leave.
    steps, first_step = np.empty(len(neighbours) + 1, np.uint32), np.zeros(nodes + 1, np.uint64)
    for source in sources:
        queue[0], distance[source], paths[source] = source, 0, 1
        head, end, count = 0, 1, np.uint64(0)
        while head < end:
            node = queue[head]
            further = distance[node] + 1
            for arc in range(np.uint64(offsets[node]), np.uint64(offsets[node + 1])):
                other = np.uint32(neighbours[arc])
                steps[count] = other
                count += np.uint64(distance[other] >= further)
            for other in steps[first_step[head] : count]:
                queue[end] = other
                end += distance[other] == unseen
                distance[other] = further
                paths[other] += paths[node]
            head += 1
            first_step[head] = count
        for at in range(end - 1, 0, -1):
            node, share = queue[at], 0.0
            for other in steps[first_step[at] : first_step[at + 1]]:
                share += onward[other]
            onward[node] = share + 1 / paths[node]
            through[node] += share * paths[node]
        for node in queue[:end]:
            distance[node], paths[node] = unseen, 0
    return through


def strength(network: Network, seed: int) -> Floats:
    """The summed weight of each node's links. Without weights, a link weighs 1 for each row."""
    weights = with_repeats_as_weights(network).weights
    return np.bincount(tails(network), weights, network.node_count).astype(float)


CENTRALITIES: dict[str, Callable[[Network, int], Array]] = {
    "degree": lambda network, seed: network.degrees,
    "k_shell": lambda network, seed: k_shells(undirected(network)),
    "pagerank": pagerank,
    "betweenness": betweenness,
    "closeness": closeness,
    "eigenvector": lambda network, seed: leading_eigenpair(undirected(network))[1],
    "strength": strength,
    "in_degree": lambda network, seed: np.bincount(network.neighbours, None, network.node_count),
}


def centralities(network: Network, names: Iterable[str], seed: int) -> dict[str, Array]:
    return {name: CENTRALITIES[name](network, seed) for name in names}
