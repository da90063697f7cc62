"""All jobs beside the last release, and eight beside the fastest program known for each."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import jobs
import peers
import programs
from jobs import JOBS
from timing import Contestant, Result, race
from workflow import last_release

# The least gain that is aimed at, for the jobs that have one.
MINIMA = dict(zip(jobs.EVERYDAY, (2, 1.25, 6, 12, 2, 3.3, 3, 12, 1.4), strict=True))
MINIMA["exact SIR on 300 nodes"] = 1.4
# These lie so near their minimum that three rounds cannot tell.
_CLOSE = ("exact SIR on 300 nodes", "SEIR with isolation and tracing")


def ours(name: str, **keys: object) -> Contestant:
    return partial(JOBS[name].run, **JOBS[name].fastest_keys, **keys)


def against_last_release() -> Iterator[Result]:
    with (
        last_release() as folder,
        subprocess.Popen(
            [sys.executable, jobs.__file__],
            env=os.environ | {"PYTHONPATH": str(folder / "src")},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as server,
    ):

        def theirs(name: str, seed: int) -> tuple[float, list[float]]:
            print(json.dumps([name, seed]), file=server.stdin, flush=True)
            return json.loads(server.stdout.readline())

        for name, contestant in jobs.CONTESTANTS.items():
            theirs(name, 0)
            least, rounds = MINIMA.get(name), 21 if name in _CLOSE else 3
            yield race(name, "the last release", contestant, partial(theirs, name), least, rounds)


def _races() -> Iterator[tuple[str, str, dict[str, int], Contestant | None]]:
    """The job, the peer, the keys that make ours alike, and the peer's run."""
    one_case = {"initial_infected": 1, "replicates": 200}
    for name in ("exact SIR", "final sizes of exact SIR"):
        yield name, "Holme's sir", one_case, programs.holme_sir(JOBS[name], 200)
    name = "exact SIR on 300 nodes"
    yield name, "Holme's sir", {}, programs.holme_sir(JOBS[name], 100_000)
    sizes = {"125,000 timed contacts": jobs.SCHOOL, "a million timed contacts": jobs.TOWN}
    for name, size in sizes.items():
        yield name, "Holme's tsir", {}, programs.holme_tsir(JOBS[name], size)
    for name in ("SIS to t = 10", "SIS near its threshold"):
        yield name, "dynSIS 1.0", {}, programs.dynsis(JOBS[name])
        yield name, "dynSIS 2.0", {}, programs.dynsis_from_pypi(JOBS[name])
    cascade = peers.cynetdiff(jobs.random_graph().to_networkx(), 0.2)
    yield "final sizes in steps", "CyNetDiff", {}, cascade


def against_fastest_peers() -> Iterator[Result | str]:
    for name, peer, keys, theirs in _races():
        if theirs:
            yield race(name, peer, ours(name, **keys), theirs, rounds=7)
        else:
            yield f"{name}: {peer} is not in the folder that CONTAGIO_PEERS names."
