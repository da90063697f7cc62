"""How much hazard a node puts on each of its links, over the whole of its infection."""

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.models.compartments import CompartmentModel, Transition


def _targets(transition: Transition, rng: np.random.Generator, count: int) -> Ints | int:
    targets, shares = zip(*transition.outcomes, strict=True)
    return targets[0] if len(targets) == 1 else rng.choice(targets, count, p=shares)


def draw_cumulative_hazards(
    model: CompartmentModel, step: float | None, rng: np.random.Generator, nodes: int
) -> Floats:
    """Each node runs the course of one infection. Nobody may return to a compartment."""
    hazards, compartment = np.zeros(nodes), np.zeros(nodes, np.uint8)
    if infection := next(
        (transition for transition in model.transitions if transition.by is not None), None
    ):
        compartment[:] = _targets(infection, rng, nodes)
    for at in sorted(range(len(model.names)), key=lambda at: len(model.ancestors(at))):
        if not (exits := model.exits(at)):
            continue
        here = np.flatnonzero(compartment == at)
        durations = np.full(len(here), np.inf)
        for transition in exits:
            waits = transition.wait.sample(rng, len(here))
            first = np.flatnonzero(waits < durations)
            durations[first], compartment[here[first]] = (
                waits[first],
                _targets(transition, rng, len(first)),
            )
        if step:
            durations = step * np.maximum(np.ceil(durations / step - 1e-9), 1)
        hazards[here] += durations * sum(transition.rate for transition in model.caused_by(at))
    return hazards
