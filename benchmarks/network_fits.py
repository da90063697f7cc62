"""How long it takes to fit the simulation itself, and how a filter's time grows with the cases."""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import contagio
from contagio.inference.estimates import Search
from contagio.inference.fitting import files_of
from contagio.inference.network.filter import run_filter
from contagio.inference.network.model import NetworkModel, prepare_target

DAYS, PARTICLES = 42, 48
PARAMETERS = {
    "interventions.0.scale_transmission": [0, 1],
    "reporting_fraction": [0.1, 1],
    "transmission_rate": [0.01, 0.3],
}


def _outbreak(nodes: int, index_cases: int) -> tuple[contagio.Network, dict[str, Any], list[int]]:
    network = contagio.generate("watts_strogatz", nodes=nodes, mean_degree=10, rewiring=0.3, seed=1)
    keys: Any = {"recovery_rate": 0.25, "incubation_rate": 0.5, "initial_infected": index_cases}
    keys["interventions"] = [{"at": 25, "scale_transmission": 0.4}]
    true = contagio.simulate(
        network, "SEIR", transmission_rate=0.08, until=DAYS, curve_step=1, seed=5, **keys
    )
    counts = np.random.default_rng(0).poisson(0.5 * np.diff(true.curves.infections)).tolist()
    return network, keys | {"observed": "incidence", "likelihood": "poisson"}, counts


def filters() -> Iterator[str]:
    for nodes, index_cases in ((5_000, 10), (500_000, 10), (50_000, 100), (500_000, 1000)):
        network, keys, counts = _outbreak(nodes, index_cases)
        search = Search.parse({"parameters": PARAMETERS})
        target = prepare_target(keys | {"model": "SEIR"}, search, files_of(counts))
        model, seconds = NetworkModel(target.keys, target.asked, network, 0), []
        for seed in range(3):
            start, rng = time.process_time(), np.random.default_rng(seed)
            path = run_filter(model, np.array([0.4, 0.5, 0.08]), PARTICLES, rng, -math.inf)[1]
            seconds.append(time.process_time() - start)
        assert path
        each = 1e6 * min(seconds) / PARTICLES / path.ever_infected
        yield f"{nodes:,} nodes, {path.ever_infected:,.0f} cases: {each:.2f} µs a case and particle"


def fit() -> Iterator[str]:
    yield from filters()
    network, keys, counts = _outbreak(5000, 10)
    start = time.perf_counter()
    found = contagio.calibrate(
        network, "SEIR", method="likelihood", data=counts, parameters=PARAMETERS, **keys
    ).summary
    seconds = time.perf_counter() - start
    yield f"a whole fit: {seconds:.0f} s for {found['effective_samples']:.0f} effective samples"
