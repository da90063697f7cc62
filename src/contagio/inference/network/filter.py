"""A bootstrap particle filter whose particles are exact simulations on the network."""

import math
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.engine.particles import EVER_INFECTED, INFECTIONS, Particles
from contagio.inference.network.model import NetworkModel
from contagio.inference.observation.delays import nearest
from contagio.inference.observation.scoring import resample, scoring_of
from contagio.inference.projection.past import MOST_KEYS
from contagio.processes.epidemics.replicates import prepare


class Path(NamedTuple):
    """One particle's history. Each array has a value for the run up to each pause."""

    keys: Ints
    """With these, a `ScriptedRunner` repeats it."""
    logs: Floats
    """Of the walk's factor."""
    infections: Floats
    ever_infected: float


def run_filter(
    model: NetworkModel, values: Floats, count: int, rng: np.random.Generator, floor: float
) -> tuple[float, Path | None]:
    """The log of an unbiased estimate of the likelihood, and a path drawn by its weight.

    Each count can only lower it. So below `floor` it gives up, with a guess and without a path.
    """
    own, scatter, walk = model.unknowns.parts(values)
    if (changes := model.changes(own)) is None:
        return -math.inf, None
    epidemic, counting, pauses = model.epidemic(changes), model.counting, model.pauses.tolist()
    engine, grid = (
        prepare(epidemic, model.network, (model.seed, 0)),
        counting.grid[: pauses[-1] + 1],
    )
    gauges = epidemic.gauges(engine, counting.signals, model.members)
    particles = Particles(engine, gauges, epidemic.in_steps(grid), count)
    scoring, steps = scoring_of(counting, own, scatter), nearest(counting.grid, model.edges[1:])
    parents = np.tile(np.arange(count), (len(grid), 1))
    keys, logs = rng.integers(MOST_KEYS, size=(len(pauses), count)), np.zeros((len(pauses), count))
    total, weights, before = 0.0, np.empty(count), -1
    for leg, position in enumerate(pauses):
        chosen = parents[max(before, 0)]
        logs[leg] = logs[leg - 1, chosen]
        if before in steps:
            sd, persistence, level = walk
            logs[leg] = level + persistence * (logs[leg] - level) + rng.normal(0, sd, count)
        particles.go_on(before + 1, position, chosen, keys[leg], np.exp(logs[leg]))
        total += resample(scoring, position, particles.signals, parents, weights, rng.random())
        before = position
        if total < floor and position < pauses[-1]:
            return total * len(pauses) / (leg + 1), None
    lineage, at = np.zeros(len(pauses), int), rng.integers(count)
    for leg, position in reversed(list(enumerate(pauses))):
        lineage[leg] = at = parents[position, at]
    legs, seen = np.arange(len(pauses)), particles.signals[pauses, :, lineage]
    return total, Path(
        keys[legs, lineage], logs[legs, lineage], seen[:, INFECTIONS], seen[-1, EVER_INFECTED]
    )
