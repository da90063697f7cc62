"""Whole studies at a usual size and at ten times that, in each direction in which they grow."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from memory import cost

STUDY = """
engine: native
networks:
  town: {{generator: erdos_renyi, nodes: {nodes}, mean_degree: 8, replicates: {networks}}}
simulations:
  outbreak:
    model: SIR
    recovery_rate: 1
    replicates: {replicates}
    sweep: {{transmissibility: {{from: 0.2, to: 0.4, count: {points}}}}}
"""
SMALL = {"nodes": 1000, "networks": 1, "replicates": 10, "points": 2}
USUAL = {"nodes": 200_000, "replicates": 10_000, "points": 200, "networks": 100}
RUN = """
import subprocess, sys
subprocess.run([sys.executable, "-m", "contagio", "run", "study.yaml"], cwd={folder!r}, check=True,
               capture_output=True)
"""


def measured(**sizes: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(STUDY.format(**SMALL | sizes))
        memory, seconds = cost(RUN.format(folder=folder))
        # Jobs are forked from a server that the command does not wait for, so they tell their own.
        jobs = [pd.read_csv(path, sep="\t") for path in Path(folder).rglob("benchmarks/*.tsv")]
        return max(memory, pd.concat(jobs)["max_rss"].max() * 2**20 / 1e9), seconds


def whole_studies() -> Iterator[str]:
    measured()
    for key, size in USUAL.items():
        (memory, seconds), (more_memory, longer) = (measured(**{key: n * size}) for n in (1, 10))
        yield (
            f"From {size:,} {key} to {10 * size:,}: {seconds:.0f} s to {longer:.0f} s, "
            f"{memory:.2f} GB to {more_memory:.2f} GB"
        )
