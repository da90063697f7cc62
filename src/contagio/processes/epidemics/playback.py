"""One outbreak change by change, on a part of the network that is small enough to watch."""

import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.engine.layout import CHANGE, NOBODY
from contagio.networks.network import Network
from contagio.processes.epidemics.replicates import counting_for, prepare, runners
from contagio.processes.epidemics.settings import Simulation

_MOST_NODES, _MOST_TRIES = 300, 10
_MOST_READ, _MOST_KEPT = 1_000_000, 5_000


class Playback(NamedTuple):
    replicate: int
    nodes: Ints
    """In rising order."""
    start_states: Array
    changes: Array
    """Of those nodes only."""


class _Changes:
    def __init__(self) -> None:
        self.enough, self.parts = threading.Event(), [np.zeros(0, CHANGE)]

    def begin(self, replicates: range) -> None: ...

    def read(self, changes: Array) -> None:
        self.parts.append(changes[changes["node"] != NOBODY])
        if sum(map(len, self.parts)) > _MOST_READ:
            self.enough.set()

    def results(self) -> dict[str, Array]:
        return {"changes": np.concatenate(self.parts)}


def _nearest(network: Network, centre: int) -> Ints:
    if network.node_count <= _MOST_NODES:
        return np.arange(network.node_count)
    found, seen = [centre], {centre}
    for node in found:
        row = network.neighbours[network.offsets[node] : network.offsets[node + 1]].tolist()
        found += [other for other in row if other not in seen][: _MOST_NODES - len(found)]
        seen.update(row)
    return np.sort(found)


def play(simulation: Simulation, network: Network, stream: tuple[int, ...]) -> Playback:
    """The first major outbreak among the first replicates, or else their largest."""
    engine, most = prepare(simulation, network, stream), -1
    counting = counting_for(simulation, engine.setup)
    for number in simulation.replicate_numbers()[:_MOST_TRIES]:
        recorder = _Changes()
        new_runner, _ = runners(
            simulation, engine, counting, partial(list, [recorder]), needs_changes=True
        )
        run = new_runner()(range(number, number + 1), recorder.enough)
        if (size := int(run["changes"]["first_infection"].sum())) > most:
            most, replicate, changes = size, number, run["changes"]
        if size >= simulation.major_size(network.node_count) or recorder.enough.is_set():
            break
    # The first node to pass it on, since an index case may have no neighbour.
    spreaders = changes["source"][changes["source"] >= 0]
    cases = changes["node"][changes["first_infection"] > 0]
    nodes = _nearest(network, int(np.r_[spreaders[:1], cases[:1], 0][0]))
    kept = changes[np.isin(changes["node"], nodes)][:_MOST_KEPT]
    return Playback(replicate, nodes, engine.setup.start_state[nodes], kept)
