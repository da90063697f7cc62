"""Components and shortest paths."""

import math

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.estimates import mean_of
from contagio.base.kernels import kernel
from contagio.base.streams import stream
from contagio.networks.assembly import components
from contagio.networks.network import Network
from contagio.topology.measure import Measured

# About a second of breadth-first search.
_ARC_BUDGET = 200_000_000
_LEAST_SOURCES = 64


def connectivity(network: Network, seed: int) -> Measured:
    sizes = np.bincount(components(network))
    return Measured({"components": len(sizes), "largest_component": int(sizes.max())})


def path_length(network: Network, seed: int, arc_budget: int = _ARC_BUDGET) -> Measured:
    """The mean distance within the largest component, from a sample of sources if it is large."""
    component = components(network)
    members = np.flatnonzero(component == np.bincount(component).argmax())
    if len(members) < 2:
        return Measured({"mean_path_length": math.nan, "mean_path_length_se": math.nan})
    count = min(max(arc_budget // len(network.neighbours), _LEAST_SOURCES), len(members))
    sources = stream(seed, "path sources").choice(members, count, replace=False)
    totals, _ = distance_sums(network.offsets, network.neighbours, np.sort(sources))
    mean, error, *_ = mean_of(totals / (len(members) - 1))
    error *= math.sqrt(1 - count / len(members))
    return Measured({"mean_path_length": mean, "mean_path_length_se": error})


@kernel
def distance_sums(offsets: Ints, neighbours: Ints, sources: Ints) -> tuple[Floats, Floats]:
    """From each source: the sum of distances, and the number of other nodes reached."""
    distance = np.full(len(offsets) - 1, -1, np.int32)
    queue = np.empty(len(distance), np.int32)
    totals, reached = np.zeros(len(sources)), np.zeros(len(sources))
    for at, source in enumerate(sources):
        queue[0], distance[source] = source, 0
        head, end = 0, 1
        while head < end:
            node = queue[head]
            head += 1
            for arc in range(offsets[node], offsets[node + 1]):
                if distance[neighbours[arc]] < 0:
                    distance[neighbours[arc]] = distance[node] + 1
                    queue[end] = neighbours[arc]
                    end += 1
        reached[at] = end - 1
        for node in queue[:end]:
            totals[at] += distance[node]
            distance[node] = -1
    return totals, reached
