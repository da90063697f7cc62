"""A well-mixed epidemic as a list of reactions, each of which moves one node."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.engine.layout import record
from contagio.models.epidemic import Epidemic
from contagio.models.parameters import GENERAL_DURATIONS, NOT_TRANSMISSION
from contagio.models.resolution import Circumstances
from contagio.models.signals import Signal
from contagio.models.timetable import timetable
from contagio.models.walk import NO_WALK, Walk
from contagio.theory.problem import Problem
from contagio.theory.stages import Stages, expand

# Its rate is a constant, times the nodes in `source`, times those in the stages causes:causes_end
# if there are any. An import has one source node at most. `counted` has a bit for each signal that
# it adds an entry to.
REACTION = record(i8="source target causes causes_end infects is_seasonal is_import counted")
_FEATURES = {
    *("immune", "initial", "turnover", "import_rate", "imports_until", "directed", "seasonality"),
    *("scale_transmission", "set", "every", "duration", "delay", "several actions at once"),
    *(GENERAL_DURATIONS, NOT_TRANSMISSION),
}


class Kinetics(NamedTuple):
    reactions: Array
    edges: Floats  # The times from which a row of rates holds.
    rates: Floats
    season: Floats  # Amplitude, period and peak.
    nodes: float
    stages: int
    """A state has a row for each, and then one for each signal, which counts any entries."""
    walks: bool = False
    """Whether a last row holds a factor on transmission."""

    def under(self, walk: Walk) -> "Kinetics":
        if walk is NO_WALK:
            return self
        edges = np.union1d(self.edges, walk.edges)
        factors = np.where(self.reactions["is_seasonal"], walk.factors(edges)[:, None], 1)
        return self._replace(edges=edges, rates=self.rates[self.pieces(edges)] * factors)

    def pieces(self, times: Floats) -> Ints:
        return np.searchsorted(self.edges, times, "right") - 1

    def waves(self, times: Floats) -> Floats:
        """The season's factor on transmission."""
        amplitude, period, peak = self.season
        return np.asarray(1 + amplitude * np.cos(math.tau * (times - peak) / period))

    def numbers(self) -> Floats:
        """Those that depend on the parameters."""
        return np.append(self.season, self.rates)

    def with_numbers(self, numbers: Floats) -> "Kinetics":
        return self._replace(season=numbers[:3], rates=numbers[3:].reshape(self.rates.shape))


def obstacle(epidemic: Epidemic, *allowed: str) -> str | None:
    return next((each for each in epidemic.features() if each not in {*_FEATURES, *allowed}), None)


def _moves(stages: Stages, change: Floats) -> list[tuple[int, int, int, float]]:
    """Each with its source, its target, whether it infects, and its rate."""
    return [
        (source, target, stages.infected[target] > stages.infected[source], change[target, source])
        for target, source in np.argwhere(change - np.diag(change.diagonal())).tolist()
    ]


def kinetics_of(problem: Problem, until: float, signals: Sequence[Signal]) -> Kinetics:
    epidemic, population = problem.theory.epidemic, problem.population
    changes, factors, regimes = timetable(epidemic.interventions, until)
    edges = sorted({*changes, epidemic.imports_until or 0})
    rates: dict[tuple[int, ...], Floats] = {}

    def add(piece: int, rate: float, *reaction: int) -> None:
        rates.setdefault(reaction, np.zeros(len(edges)))[piece] += rate

    for piece, edge in enumerate(edges):
        now = int(np.searchsorted(changes, edge, "right")) - 1
        model = problem.model
        if regimes[now].changes:
            model = epidemic.compartment_model(Circumstances({}, None, regimes[now].changes))
        stages = expand(model)
        for *ends, infects, rate in _moves(stages, stages.with_turnover(model.turnover_rate)):
            add(piece, rate, *ends, 0, 0, infects, False, False)
        caused = [each for each in model.transitions if each.by is not None]
        for each, (_, change) in zip(caused, stages.contacts, strict=True):
            causes = stages.first(each.by or 0), stages.first((each.by or 0) + 1)
            scale = each.rate * population.mean_degree / population.nodes
            scale *= factors[now] if each.is_transmission else 1
            for *ends, infects, share in _moves(stages, change):
                add(piece, scale * share, *ends, *causes, infects, each.is_transmission, False)
        changed = {change.parameter: change.value for change in regimes[now].changes}
        imports = changed.get("import_rate", epidemic.import_rate)
        if imports and edge < (epidemic.imports_until or math.inf):
            add(piece, imports, 0, stages.first(model.index), 0, 0, True, False, True)
    season, compartment = epidemic.seasonality, stages.compartment.tolist()

    def counted(source: int, target: int, *_: int) -> int:
        return sum(
            1 << at
            for at, (entering, inside, _) in enumerate(signals)
            if entering and compartment[target] in inside and compartment[source] not in inside
        )

    return Kinetics(
        np.array([(*reaction, counted(*reaction)) for reaction in rates], REACTION),
        np.array(edges, float),
        np.array(list(rates.values())).reshape(len(rates), len(edges)).T.copy(),
        np.array([season.amplitude, season.period, season.peak] if season else [0.0, 1.0, 0.0]),
        population.nodes,
        len(compartment),
    )


def starting_counts(problem: Problem, index_cases: float | None = None) -> Floats:
    """By compartment. By default, with the population's index cases."""
    population, model = problem.population, problem.model
    infected, counts = list(model.infected), population.start.copy()
    total = population.infected.sum() if index_cases is None else index_cases
    total = min(total, counts[0] + counts[infected].sum())
    counts[0] += counts[infected].sum() - total
    if not counts[infected].any():
        counts[model.index] = 1
    counts[infected] *= total / counts[infected].sum()
    return counts


def stage_counts(counts: Floats, compartments: Ints) -> Floats:
    """Each compartment's nodes are put in its first stage. Compartments are the last axis."""
    return np.asarray(counts[..., compartments] * (np.diff(compartments, prepend=-1) > 0))
