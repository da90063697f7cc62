"""Other simulators. Building their graphs and models is not timed."""

import json
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.sparse import csr_matrix
from timing import Contestant, timed

from contagio.networks.graph_tool_bridge import find_graph_tool

INDEX_CASES = 10


def index_cases(graph: nx.Graph, seed: int) -> list[int]:
    return np.random.default_rng(seed).choice(len(graph), INDEX_CASES, replace=False).tolist()


def eon(graph: nx.Graph, model: str, rate: float, until: float = np.inf) -> Contestant:
    with warnings.catch_warnings(action="ignore"):
        import EoN

    def run(seed: int) -> list[float]:
        simulate = EoN.fast_SIR if model == "SIR" else EoN.fast_SIS
        cases, rng = index_cases(graph, seed), np.random.default_rng(seed)
        last_curve = simulate(graph, rate, 1, initial_infecteds=cases, tmax=until, rng=rng)[-1]
        return [last_curve[-1] / len(graph)]

    return timed(run)


def cynetdiff(graph: nx.Graph, chance: float) -> Contestant:
    from cynetdiff.utils import networkx_to_ic_model

    model, _ = networkx_to_ic_model(graph, activation_prob=chance, rng=1)

    def run(seed: int) -> list[float]:
        sizes = []
        for repeat in range(20):
            model.set_seeds(index_cases(graph, 100 * seed + repeat))
            model.advance_until_completion()
            sizes.append(model.get_num_activated_nodes() / len(graph))
        return sizes

    return timed(run)


def epiworld(graph: nx.Graph, chance: float) -> Contestant:
    from epiworldpy.epimodels import ModelSIR

    model = ModelSIR("flu", INDEX_CASES / len(graph), chance, 1)
    model.agents_from_edgelist(*np.array(graph.edges).T.tolist(), len(graph), False)
    model.verbose_off()

    def run(seed: int) -> list[float]:
        model.run(50, seed)
        return [np.count_nonzero(model.get_agents_states()) / len(graph)]

    return timed(run)


def fastgemf(graph: nx.Graph, rate: float) -> Contestant:
    import fastgemf as gemf

    schema = gemf.ModelSchema("SIR").define_compartment(list("SIR")).add_network_layer("links")
    schema.add_node_transition("recovery", "I", "R", "gamma")
    schema.add_edge_interaction("infection", "S", "I", "I", "links", "tau")
    links = csr_matrix(nx.to_scipy_sparse_array(graph, range(len(graph))))
    model = gemf.ModelConfiguration(schema).add_parameter(tau=rate, gamma=1)
    model.get_networks(links=links)

    def run(seed: int) -> tuple[float, list[float]]:
        states = np.zeros(len(graph), int)
        states[index_cases(graph, seed)] = 1
        simulation = gemf.Simulation(model, "Auto", {"exact": states}, {"time": 1000})
        start = time.perf_counter()
        simulation.run()
        return time.perf_counter() - start, [np.count_nonzero(simulation.setup.X) / len(graph)]

    return run


def ndlib(graph: nx.Graph, chance: float) -> Contestant:
    from ndlib.models.epidemics import SIRModel
    from ndlib.models.ModelConfig import Configuration

    def run(seed: int) -> tuple[float, list[float]]:
        model, settings = SIRModel(graph, seed=seed), Configuration()
        settings.add_model_parameter("beta", chance)
        settings.add_model_parameter("gamma", 1)
        settings.add_model_initial_configuration("Infected", index_cases(graph, seed))
        model.set_initial_status(settings)
        start = time.perf_counter()
        while (counts := model.iteration(node_status=False)["node_count"])[1]:
            pass
        return time.perf_counter() - start, [counts[2] / len(graph)]

    return run


def graph_tool(graph: nx.Graph, chance: float) -> Contestant | None:
    found = find_graph_tool()

    def run(seed: int) -> tuple[float, list[float]]:
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder, "links.npy"), np.array(graph.edges))
            script = Path(__file__).with_name("graph_tool_peer.py")
            arguments = [script, Path(folder, "links.npy"), len(graph), chance, INDEX_CASES, seed]
            return json.loads(
                subprocess.check_output([found.python, "-W", "ignore", *map(str, arguments)])
            )

    return run if found else None
