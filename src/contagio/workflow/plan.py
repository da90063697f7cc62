"""The plan of a run: the jobs that are left to do, written down once for Snakemake to load."""

import json
import shutil
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from contagio.base.errors import InputError
from contagio.workflow.bundled import Config, find_studies
from contagio.workflow.cluster import Cluster
from contagio.workflow.folders import WORK, job_file, receipt_file
from contagio.workflow.jobs import Job, batch
from contagio.workflow.planning.report import PlannedStudy
from contagio.workflow.planning.study import plan_study
from contagio.workflow.publishing import is_published, refuse_overwriting
from contagio.workflow.queueing import write_commands
from contagio.workflow.store import Store, write_text
from contagio.workflow.tasks import Task, code_digest, digest

_SECONDS_OF_FILE_LATENCY = 90


@dataclass(frozen=True)
class Plan:
    results: Path
    studies: list[PlannedStudy]
    jobs: list[Job]
    cluster: Cluster | None = None

    def pending(self) -> list[Task]:
        return [task for job in self.jobs for task in job.tasks]

    def megabytes(self) -> int:
        return max((job.megabytes for job in self.jobs), default=0)

    def unpublished(self) -> list[PlannedStudy]:
        return [s for s in self.studies if not is_published(self.results / s.name, s.report)]

    def refuse_beyond(self, megabytes: float) -> None:
        if self.megabytes() > megabytes:
            task = max(self.pending(), key=lambda task: task.megabytes)
            raise InputError(
                f"{task.context.get('origin', task.step)}: needs about "
                f"{self.megabytes() / 1000:,.1f} GB of memory, and this machine has "
                f"{megabytes / 1000:,.1f}. Make it smaller, or use a cluster."
            )


def make_plan(config: Config, cluster: Cluster | None = None) -> Plan:
    """Reads the studies and the store, and writes nothing."""
    results = Path(config.results).absolute()
    store = Store(results)
    paths = find_studies(config.studies)
    studies = [plan_study(path, config, store) for path in paths]
    for path, study in zip(paths, studies, strict=True):
        if (
            path.resolve() == (results / study.name / "study.yaml").resolve()
            and path.read_text("utf-8", "replace") != study.tasks[study.report].parameters["study"]
        ):
            raise InputError(f"{path} would be overwritten by its own results; copy it elsewhere")
        refuse_overwriting(results / study.name, study.files)
    tasks = {address: task for study in studies for address, task in study.tasks.items()}
    pending = (task for task in tasks.values() if not store.has(task.address))
    return Plan(results, studies, batch(pending, cluster), cluster)


def _orders(job: Job, on_cluster: bool) -> dict[str, Any]:
    """What the job reads. The batches of a round all have one long list of inputs, kept once."""
    lists: dict[tuple[str, ...], int] = {}
    tasks = [
        vars(task) | {"inputs": lists.setdefault(tuple(task.inputs), len(lists))}
        for task in job.tasks
    ]
    orders: dict[str, Any] = {"tasks": tasks, "inputs": list(lists)}
    if on_cluster:
        orders["patience"] = _SECONDS_OF_FILE_LATENCY
        orders["code"] = {name: code_digest(name) for task in job.tasks for name in task.modules}
    return orders


def _graph_of_jobs(plan: Plan) -> dict[str, dict[str, Any]]:
    """What Snakemake needs to know of each job."""
    jobs: dict[str, dict[str, Any]] = {}
    siblings = Counter(job.rule for job in plan.jobs)
    waiting = Counter(tuple(job.needs) for job in plan.jobs)
    for job in plan.jobs:
        needs, threads, megabytes = job.needs, job.useful_threads, job.megabytes
        if len(needs) > 1 and waiting[tuple(needs)] > 1:
            # Else two rounds of a thousand jobs would have a million links.
            gate = f"await_jobs-{digest(needs)[:12]}"
            jobs[gate], needs = {"needs": needs}, [gate]
        if plan.cluster:
            threads, megabytes = plan.cluster.request(job.seconds, megabytes, threads)
        jobs[job.name] = {
            "needs": needs,
            "threads": threads,
            "siblings": siblings[job.rule],
            "megabytes": megabytes,
            "seconds": job.seconds,
        }
    return jobs


def write_plan(plan: Plan) -> Path:
    """Every parse of the Snakefile, on any machine, loads this file and so gets the same jobs."""
    results, jobs, studies = plan.results, _graph_of_jobs(plan), dict[str, Any]()
    for folder in ("jobs", "logs", "plans"):
        shutil.rmtree(results / WORK / folder, ignore_errors=True)
    for job in plan.jobs:
        write_text(job_file(results, job.name), json.dumps(_orders(job, bool(plan.cluster))))
    for name in jobs:
        receipt_file(results, name).unlink(missing_ok=True)
    job_of = {task.address: job.name for job in plan.jobs for task in job.tasks}
    for study in plan.studies:
        name = f"publish_study-{digest([study.name, study.report])[:12]}"
        publication = {"name": study.name, "report": study.report, "files": study.files}
        write_text(job_file(results, name), json.dumps({"publish": publication}))
        if not is_published(results / study.name, study.report):
            receipt_file(results, name).unlink(missing_ok=True)
        needs = sorted({job_of[address] for address in study.tasks if address in job_of})
        jobs[name] = {"needs": needs}
        studies[study.name] = {
            "job": name,
            "figures": [f for f in study.files if f.endswith(".png") and f.startswith("figures/")],
        }
    # What each study needs is noted now, so that cleaning spares the work of a killed run.
    for study in plan.studies:
        (results / study.name).mkdir(exist_ok=True)
        write_text(results / WORK / "wanted" / f"{study.name}.json", json.dumps(list(study.tasks)))
    write_commands(results)
    content = {
        "results": str(results),
        "python": sys.executable,
        "placement": plan.cluster.placement() if plan.cluster else None,
        "jobs": jobs,
        "studies": studies,
    }
    path = results / WORK / "plans" / f"{digest(content)}.json"
    write_text(path, json.dumps(content))
    return path
