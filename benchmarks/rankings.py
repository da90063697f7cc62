"""Spreading power by percolation, against simulating from each node."""

import time
from collections.abc import Iterator

import numpy as np
from memory import peak
from timing import Result

import contagio
from contagio.io.catalogue import data_folder

ONE_STEP = {"transmission_probability": 0.02, "recovery_probability": 1, "time_step": 1}
SAMPLED_NODES = 60
ACTORS = """
import contagio
network = contagio.read_network({path!r}, format="groups")
contagio.rank_spreaders(network, transmissibility=0.01).imprecision
"""


def against_simulation() -> Iterator[Result | str]:
    network = contagio.generate("casts", nodes=48_000, groups=69_500, seed=1)
    origins = np.random.default_rng(1).choice(network.node_count, SAMPLED_NODES, replace=False)

    def simulated(origin: int) -> float:
        start = {"nodes": [origin]}
        out = contagio.simulate(
            network, "SIR", initial_infected=start, replicates=100, seed=int(origin), **ONE_STEP
        )
        return (out.runs.ever_infected.mean() - 1) / network.node_count

    simulated(0)
    contagio.rank_spreaders(network, replicates=1, **ONE_STEP)
    start = time.perf_counter()
    theirs = np.array([simulated(origin) for origin in origins])
    for_all = (time.perf_counter() - start) * network.node_count / SAMPLED_NODES
    for work, keys in (("", {"centralities": []}), (", with six centralities", {})):
        start = time.perf_counter()
        nodes = contagio.rank_spreaders(network, **ONE_STEP, **keys).nodes
        seconds = time.perf_counter() - start
        ours = nodes.set_index("node").mean_outbreak[origins].to_numpy()
        if abs((ours - theirs).mean()) > 4 * (ours - theirs).std() / SAMPLED_NODES**0.5:
            raise AssertionError(f"rankings: {ours.mean()} here, and {theirs.mean()} simulated")
        answers = f"{ours.mean():.4g}, {theirs.mean():.4g}"
        against = "simulating from each"
        yield Result(
            f"100 outbreaks from every node{work}", against, seconds, for_all, 1000, answers
        )
    yield f"That network has {network.node_count:,} nodes and {network.edge_count:,} links."
    if (path := data_folder() / "social/actor.dat.gz").is_file():
        yield peak("The actors read and ranked", ACTORS.format(path=str(path)), 3)
    else:
        yield "The actors are left out: `contagio fetch spreaders --scale full` gets them."
