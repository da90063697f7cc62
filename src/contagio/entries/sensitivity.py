"""A sensitivity analysis: its keys, its design as batches of trials, and its indices."""

import numpy as np

from contagio.base.progress import Progress
from contagio.base.table import SUMMARY
from contagio.entries.subjects.choice import Tried
from contagio.entries.subjects.loading import subject_of
from contagio.entries.subjects.subject import Subject
from contagio.entries.trial_costs import mean_cost, refuse_needless_replicates
from contagio.entries.work import Artefact, Planner, Work
from contagio.inference.sensitivity import Sensitivity, sensitivity_table


class SensitivityEntry(Tried):
    """How much a model's results depend on each of its parameters."""


def plan_sensitivity(planner: Planner, asked: Sensitivity, subject: Subject) -> str | None:
    """The address of its indices, unless data are absent."""
    asked.require_columns(subject.schemas()[SUMMARY])
    refuse_needless_replicates(subject, asked.replicates)
    subject = subject.giving(dict.fromkeys(asked.of, ()), asked.keys())
    cost = mean_cost(asked, asked.replicates or 2, subject)
    if not all(subject.addresses()):
        return None
    each = cost.seconds + 2 * cost.network_seconds
    shared = {"sensitivity": asked.dump(), "seed": subject.seed}
    batches = [
        planner.add(
            run_sensitivity_trials,
            shared | {"subject": subject.dump(), "part": part},
            subject.inputs(),
            seconds=0.1 + each * (part[1] - part[0]),
            megabytes=cost.megabytes,
            processes=subject.process_kinds(),
        )
        for part in planner.batches(asked.point_count(), each)
    ]
    return planner.add(run_sensitivity, shared, {"batches": batches}, seconds=1)


def run_sensitivity_trials(work: Work[Artefact]) -> None:
    """Results by point, half and column. Each half has generated networks of its own.

    A subject without chance has one result for each point, in place of two halves.
    """
    asked, subject = Sensitivity.parse(work.parameters["sensitivity"]), subject_of(work)
    part = slice(*work.parameters["part"])
    points, numbers = (each[part] for each in asked.design(subject.seed))
    runs, halves = asked.replicates or 2, 2 if subject.is_random else 1
    results = np.full((len(points), halves, len(asked.of)), np.nan)
    with Progress("Simulating", len(points)) as progress:
        for at, (point, number) in enumerate(zip(points, numbers.tolist(), strict=True)):
            changes, replicates = asked.changes(point), range(number * runs, (number + 1) * runs)
            for half, own in enumerate((replicates[: runs // 2], replicates[runs // 2 :])[:halves]):
                if tables := subject.tables(changes, own, [SUMMARY], network=2 * number + half):
                    results[at, half] = tables[SUMMARY].frame[asked.of].iloc[0]
            progress.advance()
    work.made["tried"] = {"results": results}


def run_sensitivity(work: Work[Artefact]) -> None:
    results = np.concatenate([batch["tried"]["results"] for batch in work.all("batches")])
    asked = Sensitivity.parse(work.parameters["sensitivity"])
    work.made[SUMMARY] = sensitivity_table(asked, results, work.parameters["seed"])
