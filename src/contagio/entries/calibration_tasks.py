"""A calibration's tasks: batches of trials, and the tables that come of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.estimates import is_uncertainty
from contagio.base.progress import Progress
from contagio.base.streams import stream
from contagio.base.table import SUMMARY, Table
from contagio.entries.subjects.loading import subject_of
from contagio.entries.subjects.subject import Subject
from contagio.entries.work import Artefact, Work
from contagio.inference.calibration.results import Checks, calibrated_values, calibration_tables
from contagio.inference.calibration.rounds import Calibration, Round
from contagio.inference.calibration.sampling import Accepted, Trials, accept, joined, propose
from contagio.inference.calibration.target import Scorer, Scoring

_REPORTED_BOUNDS = ("extinction_probability_low", "extinction_probability_high")


def _trials_of(batches: Sequence[Artefact]) -> Trials:
    return joined([Trials(**batch["trials"]) for batch in batches])


def _accepted_before(batch: Artefact) -> Accepted:
    arrays = dict(batch["accepted_before"])
    parents = arrays.pop("parents")
    return Accepted(Trials(**arrays), parents)


def _accepted_after(calibration: Calibration, batches: Sequence[Artefact]) -> Accepted | None:
    """From all the batches of one round."""
    if not batches:
        return None
    round_ = Round(*batches[0]["round"])
    before = _accepted_before(batches[0]) if round_.first else None
    return accept(calibration, before, round_, _trials_of(batches))


def _asked(work: Work[Artefact]) -> tuple[Calibration, Scoring, Table]:
    """The target is among the parameters, or else a table of another network's measures."""
    given = work.parameters
    calibration, scoring = Calibration.parse(given["calibration"]), Scoring.parse(given["scoring"])
    if data := given["target"]:
        return calibration, scoring, Table(pd.DataFrame(dict(data["columns"])), tuple(data["keys"]))
    table = work.one("target")[str(scoring.table)].where(scoring.rows)
    columns = [*table.keys, *(scoring.column or [])]
    return calibration, scoring, Table(table.frame[columns], table.keys)


def checked_columns(summary: Table) -> list[str]:
    """Those of a subject's summary that the table of checks repeats."""
    names = list(map(str, summary.frame))
    return [name for name in names if not is_uncertainty(name, names) or name in _REPORTED_BOUNDS]


def _try_points(
    calibration: Calibration,
    scoring: Scoring,
    target: Table,
    subject: Subject,
    round_: Round,
    trials: Trials,
    columns: list[str],
) -> tuple[Trials, Floats, pd.DataFrame]:
    """The trials with their errors; for checks, also results and the best point's summaries."""
    scorer = Scorer(scoring, target, calibration.replicates, sparse=subject.is_sparse)
    fresh, predicted, summaries, differences = round_.kind == "checks", [], [], []
    with Progress("Calibrating", len(trials.numbers)) as progress:
        for at, (number, point) in enumerate(
            zip(trials.numbers.tolist(), trials.points, strict=True)
        ):
            of_best = fresh and number - round_.first < calibration.checks
            changes = calibration.changes(point) | (calibration.check_with if of_best else {})
            replicates = range(
                number * calibration.replicates, (number + 1) * calibration.replicates
            )
            parts = [str(scoring.table), *([SUMMARY] if of_best else [])]
            tables = subject.tables(changes, replicates, parts, network=int(fresh))
            score = scorer.score(tables[parts[0]]) if tables else scorer.without_result()
            trials.errors[at] = score.error
            if fresh:
                predicted.append(score.predicted)
            elif calibration.is_adjusted:
                rng = stream(subject.seed, "noise of the data", number)
                trials.errors[at], own = scorer.as_if_observed(score.predicted, rng)
                differences.append(own)
            if of_best:
                chosen = {scoring.best_of: score.best} if scoring.best_of else {}
                row = tables[SUMMARY].frame.iloc[0].to_dict() if tables else {}
                summaries.append(chosen | {name: row.get(name, np.nan) for name in columns})
            progress.advance()
    trials = trials._replace(differences=np.array(differences)) if differences else trials
    return trials, np.array(predicted), pd.DataFrame(summaries)


def run_trials(work: Work[Artefact]) -> None:
    """A batch draws its whole round, and runs its own part of it."""
    given, (calibration, scoring, target) = work.parameters, _asked(work)
    round_, subject = Round(*given["round"]), subject_of(work)
    before = _accepted_after(calibration, work.all("round_before"))
    trials = propose(calibration, round_, before, scoring.distance == "likelihood", subject.seed)
    trials = trials.at(_by_network(calibration, subject, round_, trials)[slice(*given["part"])])
    trials, predicted, summaries = _try_points(
        calibration, scoring, target, subject, round_, trials, given["summary"]
    )
    work.made.update(
        trials=trials._asdict(),
        checked={"predicted": predicted},
        summaries=Table(summaries),
        round=round_,
    )
    if before:
        work.made["accepted_before"] = before.trials._asdict() | {"parents": before.parents}


def run_calibration(work: Work[Artefact]) -> None:
    (calibration, scoring, target), checking = _asked(work), work.all("checks")
    searched, accepted = _trials_of(work.all("search")), _accepted_before(checking[0])
    checks = Checks(
        _trials_of(checking).errors,
        np.concatenate([batch["checked"]["predicted"] for batch in checking]),
        pd.concat([batch["summaries"].frame for batch in checking], ignore_index=True),
    )
    subject = subject_of(work)
    nodes = subject.node_count()
    work.made.update(
        calibration_tables(calibration, scoring, target, searched, accepted, checks, nodes),
        values=subject.passed_on(calibrated_values(calibration, scoring, accepted)),
    )


def _by_network(calibration: Calibration, subject: Subject, round_: Round, trials: Trials) -> Any:
    """An order in which trials that share a network follow each other."""
    shaping = [
        any(map(subject.is_of_network, prior.key or [name]))
        for name, prior in calibration.parameters.items()
    ]
    # Checks of the best point stay first, and in their own order.
    later = trials.numbers - round_.first >= calibration.checks * (round_.kind == "checks")
    return np.lexsort([trials.numbers, *calibration.values(trials.points).T[shaping], later])
