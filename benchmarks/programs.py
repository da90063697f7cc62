"""Compiled simulators, which read a file and print a mean.

Each is timed twice, with many runs and with one, so that reading the network does not count.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from jobs import Job, contacts
from timing import Contestant

FOLDER = Path(os.environ.get("CONTAGIO_PEERS", "peers"))
_SCRATCH = tempfile.TemporaryDirectory()
_LINKS, _OUTPUT = Path(_SCRATCH.name, "links.txt"), Path(_SCRATCH.name, "_results.dat")


def _without_reading(runs: int, call: Callable[[int, int], float]) -> Contestant:
    def contestant(seed: int) -> tuple[float, list[float]]:
        start = time.perf_counter()
        answer = call(runs, seed)
        middle = time.perf_counter()
        call(1, seed)
        return (2 * middle - start - time.perf_counter()) / (runs - 1), [answer]

    return contestant


def _run(*command: object, given: str = "") -> str:
    words = list(map(str, command))
    return subprocess.run(words, input=given, text=True, check=True, capture_output=True).stdout


def _write_links(job: Job, first: int) -> None:
    links = job.network().to_pandas()[["source", "target"]].to_numpy(int)
    np.savetxt(_LINKS, links + first, "%d")


def holme_sir(job: Job, runs: int) -> Contestant | None:
    """It starts from one case."""

    def call(runs: int, seed: int) -> float:
        said = _run(FOLDER / f"sir-{runs}", _LINKS, job.keys["transmission_rate"], seed)
        return float(said.split()[3]) / job.network().node_count

    _write_links(job, 0)
    return _without_reading(runs, call) if (FOLDER / f"sir-{runs}").exists() else None


def holme_tsir(job: Job, size: tuple[int, ...]) -> Contestant | None:
    """Told that the data last one step, it starts every run at time 0, as we do."""
    times: list[dict[int, list[int]]] = [{} for _ in range(size[0])]
    for one, other, step in contacts(*size).tolist():
        times[one].setdefault(other, []).append(step + 1)
        times[other].setdefault(one, []).append(step + 1)
    numbers = [size[0], 1]
    for links in times:
        numbers.append(len(links))
        for other, steps in sorted(links.items(), key=lambda link: -link[1][-1]):
            numbers += [other, len(steps), *steps]
    given = " ".join(map(str, numbers))
    chances = job.keys["transmission_probability"], job.keys["recovery_probability"]

    def call(runs: int, seed: int) -> float:
        said = _run(FOLDER / f"tsir-{runs}", *chances, seed, given=given)
        return float(said.split()[0]) / size[0]

    is_there = (FOLDER / f"tsir-{job.replicates}").exists()
    return _without_reading(job.replicates, call) if is_there else None


def dynsis(job: Job) -> Contestant | None:
    keys = job.keys["transmission_rate"], job.keys["until"]
    share = (job.keys["initial_infected"] + 0.5) / job.network().node_count

    def call(runs: int, _seed: int) -> float:
        given = "\n".join(map(str, [runs, *keys, share, ""]))
        _run(FOLDER / "dynSIS", _LINKS, _OUTPUT, given=given)
        return float(np.loadtxt(_OUTPUT, ndmin=2)[-1, 1])

    _write_links(job, 1)
    return _without_reading(job.replicates, call) if (FOLDER / "dynSIS").exists() else None


def dynsis_from_pypi(job: Job) -> Contestant:
    """Its program, with the sampler that its Python takes by default."""
    program = Path(find_spec("dynSIS").origin).with_name("bin") / "dynSIS_sampling"
    options = {
        "output": f"{_SCRATCH.name}/",
        "remove-files": True,
        "edges-file": _LINKS,
        "edges-format": "redundant",
        "sampler": "btree",
        "time-scale": "uniform",
        # It reports only the whole times before this.
        "tmax": job.keys["until"] + 0.05,
        "initial-number": job.keys["initial_infected"],
        "lambda": job.keys["transmission_rate"],
        "mu": 1,
    }

    def call(runs: int, seed: int) -> float:
        given = options | {"n-samples": runs, "seed": seed}
        _run(program, *(part for name, value in given.items() for part in (f"--{name}", value)))
        return float(np.loadtxt(_OUTPUT, ndmin=2)[-1, 1])

    _write_links(job, 1)
    return _without_reading(job.replicates, call)
