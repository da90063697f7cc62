"""A simulation's keys, and its cases: each point, from each network or earlier point."""

from collections.abc import Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from pydantic import Field

from contagio.base.errors import InputError
from contagio.base.options import Conditions, Options
from contagio.base.table import Table
from contagio.entries.keys import OnNetworks, refuse_unknown
from contagio.entries.tables import labels_table
from contagio.entries.variation import Point, join_labels
from contagio.inference.observation.keys import Moment
from contagio.models.fitted import DrawCount
from contagio.processes.epidemics.process import Compartments
from contagio.processes.formulas import COUNTED_ELSEWHERE
from contagio.processes.process import Process
from contagio.processes.registry import process_kind


class FromFit(Options):
    """The fit that a simulation takes its values from."""

    fit: str = Field(alias="from")
    """Any entry of fits."""
    draws: DrawCount | None = None
    """So many sets of values, with `replicates` runs for each. Default: the best values alone."""
    where: Conditions = {}  # noqa: RUF012
    """Which of the fit's points, if it has several."""
    start: Moment | None = None
    """last_count, or an earlier time or date: each draw goes on from its own state then, and the
    keys that are left out are the fit's. Then draws is 200 by default."""


class SimulationEntry(OnNetworks):
    """A stochastic process on networks."""

    after: str | None = None
    """Another simulation, from each of whose final states this one starts. Selectors can use the
    node attribute `state`."""
    fitted: str | FromFit | None = None
    """A fit, whose best values replace this entry's, unless they are swept. With {from, draws}, it
    runs over draws from the fit, so that its intervals carry the parameters' uncertainty."""
    baseline: str | Conditions | None = None
    """A scenario's name, or swept values such as {efficacy: 0}. Every other point is paired with
    it, replicate by replicate, in columns that end in _difference."""

    def baseline_labels(self) -> dict[str, Any] | None:
        return {"scenario": self.baseline} if isinstance(self.baseline, str) else self.baseline


class Case(NamedTuple):
    start: int
    point: int
    """These two are positions among those that were given."""
    labels: dict[str, Any]
    processes: list[Process]
    is_baseline: bool | None
    """None where the entry has no baseline."""


def points_of(entry: SimulationEntry, keys: dict[str, Any]) -> tuple[list[Point], list[str]]:
    """With the keys that its models take."""
    known = _key_names(entry, keys)
    refuse_unknown(keys, known, entry)
    return entry.points(keys, known), known


def cases_of(
    entry: SimulationEntry,
    points: Sequence[Point],
    processes: Sequence[list[Process]],
    starts: Sequence[dict[str, Any]],
) -> list[Case]:
    """Each point has a process for each set of fitted values. `starts` are labels."""
    settled = iter(_on_one_clock(_with_counts_of_others(list(chain(*processes)))))
    earlier, following = labels_table(starts), []
    for point, own in zip(points, processes, strict=True):
        with point.placing_errors():
            following.append([_following(each, earlier) for each in islice(settled, len(own))])
            following[-1][0][0].formulas()
    cases = [
        Case(start, at, join_labels(labels, points[at].labels), [each for each, _ in own], None)
        for start, labels in enumerate(starts)
        for at, own in enumerate(following)
        if own[0][1][start]
    ]
    if not cases:
        raise InputError("no point of the earlier simulation meets all these", "start", "where")
    if not (baseline := entry.baseline_labels()):
        return cases
    labelled = labels_table([case.labels for case in cases])
    labelled.where(baseline, "baseline")
    marks = labelled.matches(baseline, "baseline").tolist()
    return [case._replace(is_baseline=mark) for case, mark in zip(cases, marks, strict=True)]


def with_final_states(keys: dict[str, Any]) -> dict[str, Any]:
    """A parsed simulation's keys, as one that comes after it needs them."""
    return keys | {"record": sorted({*keys.get("record", ()), "final_states"})}


def _with_counts_of_others(processes: list[Process]) -> list[Process]:
    """A cost may name the days of a closure, of which a scenario without that closure has none."""
    if not any(each.outcomes for each in processes):
        return processes
    counts = {name for each in processes for name in each.counts()}

    def completed(process: Process) -> Process:
        own = process.counts()
        others = counts - {*own} if own and process.outcomes else set()
        zeros = dict.fromkeys(sorted(others), COUNTED_ELSEWHERE)
        return process.model_copy(update={"outcomes": zeros | process.outcomes})

    return list(map(completed, processes))


def _on_one_clock(processes: list[Process]) -> list[Process]:
    """Curves that are drawn together are all aligned, or none. Each gets its algorithm's name."""
    shifted = all(isinstance(each, Compartments) and each.aligned() for each in processes)
    settled = [each.settled() if isinstance(each, Compartments) else each for each in processes]
    return [
        each.model_copy(update={"align": False})
        if isinstance(each, Compartments) and each.aligned() and not shifted
        else each
        for each in settled
    ]


def _key_names(entry: SimulationEntry, keys: dict[str, Any]) -> list[str]:
    """Those of its model, or of all its models if they vary."""
    swept = entry.sweep.get("model")
    varied = [(changes or {}).get("model") for changes in entry.scenarios.values()]
    models = [keys.get("model"), *varied, *(swept if isinstance(swept, list) else ())]
    kinds = dict.fromkeys(process_kind(model) for model in models if model) or [Compartments]
    return list(dict.fromkeys(name for kind in kinds for name in kind.key_names()))


def _following(simulation: Process, earlier: Table) -> tuple[Process, list[bool]]:
    """Conditions on the earlier points' labels choose among those; the rest, among their runs."""
    if not (simulation.start and simulation.start.where):
        return simulation, [True] * len(earlier.frame)
    where = simulation.start.where
    on_labels = {name: wanted for name, wanted in where.items() if name in earlier.keys}
    on_runs = {name: wanted for name, wanted in where.items() if name not in on_labels}
    start = simulation.start.model_copy(update={"where": on_runs})
    chosen = earlier.matches(on_labels, "start", "where").tolist()
    return simulation.model_copy(update={"start": start}), chosen
