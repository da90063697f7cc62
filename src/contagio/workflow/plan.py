"""The plan of a run: its studies, all their jobs, and which of those are left to do."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from contagio.base.errors import InputError
from contagio.base.garbage import seldom_collecting
from contagio.workflow.batching import Job, batch
from contagio.workflow.bundled import Config, find_studies
from contagio.workflow.cluster import Cluster
from contagio.workflow.planning.report import PlannedStudy
from contagio.workflow.planning.study import plan_study
from contagio.workflow.publishing import is_complete, outdated_files, refuse_overwriting
from contagio.workflow.store import Store
from contagio.workflow.tasks import Task


@dataclass(frozen=True)
class Plan:
    config: Config
    results: Path
    cluster: Cluster | None
    studies: list[PlannedStudy]
    all_jobs: dict[str, list[Job]]
    """For each study, whether stored or not."""
    jobs: list[Job]
    """Those that are left to do, each with just the tasks that are."""
    forced: set[str]
    """The jobs that are to compute again what is stored."""

    def pending(self) -> list[Task]:
        return list({task.address: task for job in self.jobs for task in job.tasks}.values())

    def megabytes(self) -> int:
        return max((job.megabytes for job in self.jobs), default=0)

    def unpublished(self) -> list[PlannedStudy]:
        return [
            study
            for study in self.studies
            if not is_complete(self.results / study.name, study.report, study.files)
            or outdated_files(self.results / study.name, study.files)
        ]

    def refuse_beyond(self, megabytes: float) -> None:
        if self.megabytes() > megabytes:
            task = max(self.pending(), key=lambda task: task.megabytes)
            raise InputError(
                f"{task.context.get('origin', task.step)}: needs about "
                f"{self.megabytes() / 1000:,.1f} GB of memory, and a run here may use "
                f"{megabytes / 1000:,.1f}. Make it smaller, or use a cluster."
            )


def plan_studies(config: Config) -> list[PlannedStudy]:
    store = Store(Path(config.results).absolute())
    with seldom_collecting():
        return [plan_study(path, config, store) for path in find_studies(config.studies)]


def _refuse_losing_files(study: PlannedStudy, folder: Path) -> None:
    if (
        study.path.resolve() == (folder / "study.yaml").resolve()
        and study.path.read_text("utf-8", "replace")
        != study.tasks[study.report].parameters["study"]
    ):
        raise InputError(f"{study.path} would be overwritten by its own results; copy it elsewhere")
    refuse_overwriting(folder, study.files)


def make_plan(
    config: Config,
    cluster: Cluster | None = None,
    studies: list[PlannedStudy] | None = None,
    is_forced: Callable[[PlannedStudy, Job], bool] = lambda study, job: False,
) -> Plan:
    """Reads the studies, unless they are given, and the store. It writes nothing.

    Whatever follows from a forced job is forced too.
    """
    results = Path(config.results).absolute()
    store, studies = Store(results), studies or plan_studies(config)
    all_jobs, jobs, forced = {}, [], set[str]()
    for study in studies:
        _refuse_losing_files(study, results / study.name)
        all_jobs[study.name] = batch(study.name, study.tasks.values(), cluster)
        for job in all_jobs[study.name]:
            if is_forced(study, job) or not forced.isdisjoint(job.needs):
                forced.add(job.name)
                jobs.append(job)
            elif pending := [task for task in job.tasks if not store.has(task.address)]:
                jobs.append(replace(job, tasks=pending))
    return Plan(config, results, cluster, studies, all_jobs, jobs, forced)
