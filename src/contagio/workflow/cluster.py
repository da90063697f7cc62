"""What a user says about a cluster, and what each job asks of it."""

import math
import shlex
from dataclasses import dataclass
from typing import NamedTuple

from contagio.base.errors import InputError

_MOST_THREADS = 8
_MOST_MEGABYTES_FOR_THREADS = 16_000
# On a node, two Snakemakes stand around the job, and Numba may have to compile.
_OVERHEAD_MEGABYTES, _OVERHEAD_MINUTES = 1000, 10
# A scheduler kills what exceeds its request, and the estimates are rough.
_MEMORY_MARGIN, _TIME_MARGIN = 1.5, 3
_SLURM_RESOURCES = {
    **dict.fromkeys(["--constraint", "-C"], "constraint"),
    **dict.fromkeys(["--qos", "-q"], "qos"),
    **dict.fromkeys(["--clusters", "-M"], "clusters"),
    **dict.fromkeys(["--gpus", "-G"], "gpu"),
    "--gres": "gres",
}


class Request(NamedTuple):
    threads: int
    megabytes: int


@dataclass(frozen=True)
class Cluster:
    executor: str | None = None
    jobs: int = 100
    """The most that are queued or running at once."""
    job_minutes: float = 10
    account: str | None = None
    queue: str | None = None
    submit_options: str | None = None

    @property
    def job_seconds(self) -> float:
        return 60 * self.job_minutes

    @property
    def least_seconds(self) -> float:
        """Less work than this is not worth a wait in the queue."""
        return self.job_seconds / 5

    def job_count(self, seconds: float) -> int:
        """For work that can all run at once: enough to fill the places, in full waves."""
        if seconds > self.jobs * self.job_seconds:
            return self.jobs * math.ceil(seconds / self.job_seconds / self.jobs)
        return max(min(self.jobs, int(seconds / self.least_seconds)), 1)

    def request(self, seconds: float, megabytes: float, useful_threads: int) -> Request:
        """Single cores start soonest, so threads are only for what could not be split."""
        affordable = _MOST_MEGABYTES_FOR_THREADS / (_MEMORY_MARGIN * megabytes)
        limits = seconds / self.job_seconds, useful_threads, affordable, _MOST_THREADS
        threads = max(int(min(limits)), 1)
        # Each thread has working arrays of its own.
        needed = _OVERHEAD_MEGABYTES + _MEMORY_MARGIN * megabytes * threads
        return Request(threads, 100 * math.ceil(needed / 100))

    def placement(self) -> dict[str, str]:
        """As resources, under the names that the executor reads."""
        if self.executor == "slurm":
            resources = {"slurm_account": self.account, "slurm_partition": self.queue}
            resources |= slurm_resources(self.submit_options or "")
        elif self.executor == "cluster-generic":
            resources = {"account": self.account, "queue": self.queue}
            resources["submit_options"] = self.submit_options
        else:
            resources = {}
        return {name: value for name, value in resources.items() if value}


def slurm_resources(options: str) -> dict[str, str]:
    """Snakemake's plugin refuses some of sbatch's options, and takes them as resources instead."""
    resources, others, words = {}, [], iter(shlex.split(options))
    for word in words:
        flag, value = (word[:2], word[2:]) if word[1:2] != "-" else word.partition("=")[::2]
        if flag in _SLURM_RESOURCES:
            resources[_SLURM_RESOURCES[flag]] = value or next(words, "")
            if not resources[_SLURM_RESOURCES[flag]]:
                raise InputError(f"--submit-options: {flag} needs a value")
        else:
            others.append(word)
    return resources | {"slurm_extra": shlex.join(others)}


def minutes_to_ask(seconds: float, threads: int) -> int:
    return math.ceil(_OVERHEAD_MINUTES + _TIME_MARGIN * seconds / 60 / threads)
