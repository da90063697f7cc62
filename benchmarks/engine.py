"""The compartment engine, always through `contagio.simulate`."""

import statistics
from collections.abc import Iterator

import peers
from jobs import ONE_STEP, SIR, random_graph
from timing import Contestant, Result, race, timed

import contagio
from contagio.io.datasets import load_dataset
from contagio.networks.graph_tool_bridge import find_graph_tool

OWN_SEIR = {
    "compartments": ["well", "latent", "sick", "over"],
    "transitions": [
        {"from": "well", "to": "latent", "by": "sick", "rate": "transmission_rate"},
        {"from": "latent", "to": "sick", "rate": 1},
        {"from": "sick", "to": "over", "rate": "recovery_rate"},
    ],
}


def ours(
    network: contagio.Network, model: str | dict, replicates: int = 30, **keys: object
) -> Contestant:
    def run(seed: int) -> list[float]:
        given = {"initial_infected": peers.INDEX_CASES, "weighted": False} | keys
        runs = contagio.simulate(network, model, replicates=replicates, seed=seed, **given).runs
        return list(
            runs.final_infected / network.node_count if model == "SIS" else runs.attack_rate
        )

    return timed(run)


def against_peers() -> Iterator[Result]:
    network = random_graph()
    graph, one_step = network.to_networkx(), ours(network, "SIR", **ONE_STEP)
    yield race(
        "exact SIR", "EoN fast_SIR", ours(network, "SIR", **SIR), peers.eon(graph, "SIR", 0.25), 150
    )
    exact = ours(network, "SIR", **SIR), peers.fastgemf(graph, 0.25)
    yield race("exact SIR", "FastGEMF", *exact, rounds=3)
    sis = ours(network, "SIS", 10, until=10, **SIR)
    yield race(
        "SIS to t = 10", "EoN fast_SIS", sis, peers.eon(graph, "SIS", 0.25, 10), 100, rounds=3
    )
    yield race("one-step SIR", "CyNetDiff", one_step, peers.cynetdiff(graph, 0.2), 1.5, rounds=15)
    if graph_tool := peers.graph_tool(graph, 0.2):
        yield race("one-step SIR", "graph-tool", one_step, graph_tool, 4, rounds=3)
    # It draws infection given that at most one neighbour transmits, and so infects a few less.
    epiworld = peers.epiworld(graph, 0.2)
    yield race("one-step SIR", "epiworldpy", one_step, epiworld, rounds=3, same_model=False)
    yield race("one-step SIR", "NDlib", one_step, peers.ndlib(graph, 0.2), 50, rounds=3)


def on_other_networks() -> Iterator[Result]:
    networks = {"scale-free": contagio.generate("barabasi_albert", nodes=100_000, mean_degree=10)}
    if find_graph_tool():
        networks["cond-mat-2005"] = load_dataset("cond-mat-2005")
    for name, network in networks.items():
        graph = network.to_networkx()
        for *_, attributes in graph.edges(data=True):
            attributes.clear()
        exact = ours(network, "SIR", **SIR), peers.eon(graph, "SIR", 0.25)
        yield race(f"exact SIR, {name}", "EoN fast_SIR", *exact, rounds=3)
        stepped = ours(network, "SIR", **ONE_STEP), peers.cynetdiff(graph, 0.2)
        yield race(f"one-step SIR, {name}", "CyNetDiff", *stepped, rounds=3)


def against_itself() -> Iterator[Result]:
    network, million = random_graph(), random_graph(1_000_000)
    sir = ours(network, "SIR", 64, **SIR)
    yield race("SEIR written by the user", "built-in SIR", ours(network, OWN_SEIR, **SIR), sir, 0.5)
    yield race(
        "exact SIR on two threads",
        "one thread",
        ours(network, "SIR", 64, threads=2, **SIR),
        sir,
        1.7,
        11,
    )

    def cases(contestant: Contestant, nodes: int, per_case: bool) -> Contestant:
        def run(seed: int) -> tuple[float, list[float]]:
            seconds, rates = contestant(seed)
            if per_case:
                return seconds / statistics.fmean(rates) / nodes, rates
            return seconds, [rate * nodes for rate in rates]

        return run

    large = cases(ours(million, "SIR", 5, **SIR), 10**6, True), cases(sir, 10**5, True)
    yield race("an infection among a million nodes", "one among 100,000", *large, rounds=3)
    minor = {"transmission_rate": 0.05, "recovery_rate": 1, "initial_infected": 1}
    small = (cases(ours(random_graph(n), "SIR", 10_000, **minor), n, False) for n in (10**6, 10**4))
    yield race("a small outbreak among a million nodes", "one among 10,000", *small)
