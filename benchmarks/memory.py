"""Peak memory of whole jobs, each in a new process."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator

MILLION_NODES = """
import contagio
network = contagio.generate("erdos_renyi", nodes=1_000_000, mean_degree=10)
contagio.describe(network)
contagio.simulate(network, "SIR", transmission_rate=0.25, recovery_rate=1, initial_infected=10,
                  replicates=4, threads=2).curves
"""
MILLION_RUNS = """
import contagio
network = contagio.generate("erdos_renyi", nodes=300, mean_degree=10)
contagio.simulate(network, "SIR", transmission_rate=0.25, recovery_rate=1, replicates=1_000_000,
                  threads=2).curves
"""


def cost(code: str) -> tuple[float, float]:
    """The gigabytes of the largest process, and the seconds."""
    start = time.perf_counter()
    # Started from a small process, since a child's peak includes its parent's size at the fork.
    relay = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); "
    relay += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    used = int(subprocess.check_output([sys.executable, "-c", relay, sys.executable, "-c", code]))
    gigabytes = used / (1e9 if os.uname().sysname == "Darwin" else 1e9 / 1024)
    return gigabytes, time.perf_counter() - start


def peak(work: str, code: str, limit: float) -> str:
    gigabytes, seconds = cost(code)
    return f"{work}: {gigabytes:.2f} GB (limit {limit}), {seconds:.1f} s"


def peaks() -> Iterator[str]:
    yield peak("A million nodes generated, described and simulated", MILLION_NODES, 1.5)
    yield peak("A million runs on 300 nodes, with their curves", MILLION_RUNS, 1)
