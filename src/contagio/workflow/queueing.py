"""The generic profile's submit, status and cancel commands, and the tickets of queued jobs.

Snakemake forgets the jobs that it is asking about or submitting when it is interrupted, and all
of them when it is killed. A ticket on disk, named SCHEDULER:ID, lets them be cancelled anyway.
"""

import getpass
import json
import re
import shlex
import sys
import time
import uuid
from pathlib import Path
from typing import Any

from contagio.base.errors import InputError, look_up
from contagio.workflow.folders import WORK, scheduler_logs, tickets
from contagio.workflow.schedulers import SCHEDULERS, Submission, ask, find_scheduler
from contagio.workflow.store import look_again, write_text

REFUSED = "The scheduler refused a job: "
# Snakemake's plugin for Slurm submits by itself, so one ticket covers all jobs of that name.
_SLURM_NAME = "slurm-name"
_SECONDS_OF_SILENCE = 3600
# For a rule of the user's that asks for nothing.
_UNSTATED: dict[str, Any] = {"mem_mb": 1000, "runtime": 60, "parallel_environment": "smp"}


def write_commands(results: Path, python: str) -> None:
    """Snakemake cannot quote a command's path, and an install may be anywhere. These are near."""
    for name in ("submit", "status", "cancel"):
        path = results / WORK / "bin" / name
        # The results folder, as seen from wherever the command is called.
        arguments = f'contagio.workflow.queueing "${{0%{WORK}/bin/*}}" {name} "$@"'
        write_text(path, f"#!/bin/sh\nexec {shlex.quote(python)} -P -m {arguments}\n")
        if not path.stat().st_mode & 0o100:
            path.chmod(path.stat().st_mode | 0o110)


def _issue(results: Path, ticket: str, /, **facts: Any) -> None:
    write_text(tickets(results) / ticket, json.dumps(facts | {"results": str(results.resolve())}))


def _facts(results: Path, ticket: str) -> dict[str, Any]:
    try:
        return dict(json.loads((tickets(results) / ticket).read_text()))
    except FileNotFoundError:
        return {}


def name_slurm_jobs(results: Path, clusters: str | None) -> str:
    """A prefix for the names of this run's jobs."""
    prefix = f"contagio-{uuid.uuid4().hex[:8]}"
    _issue(results, f"{_SLURM_NAME}:{prefix}", clusters=clusters)
    return prefix


def _leaving_mark(script: str, mark: Path) -> str:
    """Any job, a user's own or a group too, then shows that it succeeded, without accounting."""
    head = re.match(r"(#.*\n)*", script)
    assert head
    return f"{head[0]}(\n{script[head.end() :]}\n) && : >{shlex.quote(str(mark.absolute()))}\n"


def _name_of(job: dict[str, Any]) -> str:
    words = [job.get("rule") or job.get("groupid"), *job.get("wildcards", {}).values()]
    return re.sub(r"[^\w.-]", "_", "-".join(map(str, words)))[:200]


def submit(results: Path, jobscript: Path) -> str:
    script = jobscript.read_text()
    job = json.loads(script.partition("# properties = ")[2].partition("\n")[0])
    resources = _UNSTATED | job["resources"]
    kind = resources.get("scheduler") or find_scheduler()
    if kind is None:
        raise InputError("there is no sbatch, qsub or bsub on this machine")
    scheduler = look_up("scheduler", kind, SCHEDULERS)
    log = scheduler_logs(results) / _name_of(job) / f"{time.time_ns()}.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    # A group's threads are among its resources.
    threads = job.get("threads") or resources.get("_cores", 1)
    size = int(threads), int(resources["mem_mb"]), int(resources["runtime"])
    command = scheduler.submit(Submission(*size, str(log), resources["parallel_environment"]))
    for flag, key in (scheduler.account_flag, "account"), (scheduler.queue_flag, "queue"):
        command += [flag, str(resources[key])] if key in resources else []
    command += shlex.split(resources.get("submit_options", ""))
    mark = log.with_suffix(".done")
    accepted, answer = ask(*command, script=_leaving_mark(script, mark))
    found = re.search(scheduler.job_id, answer, re.MULTILINE)
    if not accepted or not found:
        raise InputError(" ".join(answer.split()) or f"{command[0]} gave no job id")
    ticket = f"{kind}:{found[1]}"
    _issue(results, ticket, mark=str(mark.absolute()), clusters=found.groupdict().get("cluster"))
    return ticket


def _by_scheduler(results: Path, chosen: list[str]) -> dict[tuple[str, str | None], list[str]]:
    """The jobs' ids, by the kind of scheduler and any other cluster that has them."""
    ids: dict[tuple[str, str | None], list[str]] = {}
    for ticket in chosen:
        kind, _, job_id = ticket.partition(":")
        ids.setdefault((kind, _facts(results, ticket).get("clusters")), []).append(job_id)
    return ids


def _is_queued(results: Path, ticket: str) -> bool | None:
    """Snakemake asks for one job at a time. The scheduler is asked for all, once in each round.

    Each of its answers is used once, so a job's second question starts the next round.
    """
    path = results / WORK / "queue.json"
    answers: dict[str, bool | None] = json.loads(path.read_text()) if path.exists() else {}
    if ticket not in answers:
        answers = {
            f"{kind}:{job_id}": queued
            for (kind, clusters), ids in _by_scheduler(results, outstanding(results)).items()
            if kind in SCHEDULERS
            for job_id, queued in SCHEDULERS[kind].queued(ids, clusters).items()
        }
    queued = answers.pop(ticket, None)
    write_text(path, json.dumps(answers))
    return queued


def status(results: Path, ticket: str) -> str:
    """A job has failed if it left the queue without its mark."""
    if not (facts := _facts(results, ticket)):
        return "failed"
    missed = facts.pop("missed", None)
    if queued := _is_queued(results, ticket):
        _issue(results, ticket, **facts)
        return "running"
    mark = Path(facts["mark"])
    look_again(mark.parent)
    if mark.exists():
        mark.unlink()
        (tickets(results) / ticket).unlink()
        return "success"
    # The mark may be slow to show, and the scheduler slow to list a new job, so look twice.
    if missed is None or (queued is None and time.time() - missed < _SECONDS_OF_SILENCE):
        _issue(results, ticket, **facts, missed=missed or time.time())
        return "running"
    cancel(results, [ticket])
    return "failed"


def _cancel_by_name(prefix: str, clusters: str | None) -> bool:
    for cluster in (clusters or "").split(","):
        squeue = "squeue", "--noheader", "--all", "--user", getpass.getuser(), "--format=%i %j"
        listed, jobs = ask(*squeue, clusters=cluster)
        ids = re.findall(rf"^(\d\S*) {prefix}_", jobs, re.MULTILINE)
        if not listed or (ids and not ask("scancel", "--quiet", *ids, clusters=cluster)[0]):
            return False
    return True


def cancel(results: Path, chosen: list[str]) -> list[str]:
    """Returns the tickets for which the scheduler could not be reached."""
    left = []
    for (kind, clusters), ids in _by_scheduler(results, chosen).items():
        if kind == _SLURM_NAME:
            reached = all(_cancel_by_name(prefix, clusters) for prefix in ids)
        else:
            # These commands also fail for a job that has ended.
            reached = ask(SCHEDULERS[kind].cancel, *ids, clusters=clusters)[0]
            reached = reached or None not in SCHEDULERS[kind].queued(ids, clusters).values()
        left += [] if reached else [f"{kind}:{job_id}" for job_id in ids]
    for ticket in set(chosen) - set(left):
        (tickets(results) / ticket).unlink(missing_ok=True)
    return left


def outstanding(results: Path) -> list[str]:
    """The tickets of this folder. Those that were copied with it belong to the original."""
    names = sorted(path.name for path in tickets(results).glob("*:*"))
    return [
        name for name in names if _facts(results, name).get("results") == str(results.resolve())
    ]


def main(folder: str, command: str, *arguments: str) -> int:
    results = Path(folder)
    if command == "cancel":
        return bool(cancel(results, list(arguments)))
    try:
        given = arguments[0]
        print(submit(results, Path(given)) if command == "submit" else status(results, given))
    except InputError as error:
        print(f"{REFUSED}{error}")
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
