"""Models in which a node is infected once, and then passes through its compartments in a row.

SI, SIR and SEIR are such chains. A run is then told wholly by each case's time of infection.
"""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.draws import bits, pair
from contagio.base.kernels import inlined, int64, prefetch
from contagio.engine.external_events import choose_nodes, draw_keys
from contagio.engine.layout import Setup, Workspace
from contagio.engine.scheduling import draw_from
from contagio.engine.setup import in_engine_order
from contagio.engine.shortcuts import Shortcut, obstacles
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic

# As a node's time of infection: it is not susceptible.
CLOSED = -1.0
NOT_A_CHAIN = "a model that is not a chain of compartments, as SI, SIR and SEIR are"


class Chain(NamedTuple):
    stages: Ints  # The compartments that follow the susceptible one.
    exits: Ints  # The transition out of each but the last.
    infection: int  # The transition along links.
    infectious: int  # The stage that causes it: 0, or 1 after a latent one.
    cleared: int  # The first stage that is not infected, or the number of stages.


class Cases(NamedTuple):
    """One thread's."""

    infected_at: Floats  # By node: the earliest time found so far.
    nodes: Array  # The cases. Index cases come first.
    times: Floats  # By stage and case: the time spent in the stage before, and later its end.
    counts: Ints  # By compartment, and then infections.


def _stages(model: CompartmentModel) -> list[int] | None:
    caused = [each for each in model.transitions if each.by is not None]
    if len(caused) != 1 or caused[0].source != 0 or model.exits(0):
        return None
    stages, onward = list[int](), caused
    while onward:
        (target, _), *other_outcomes = onward[0].outcomes
        if len(onward) > 1 or other_outcomes or target in (0, *stages):
            return None
        stages.append(target)
        onward = model.exits(target)
    infected = [stage in model.infected for stage in stages]
    is_usual = caused[0].by == model.index and model.index in stages[:2]
    return stages if is_usual and infected[0] and infected == sorted(infected)[::-1] else None


def chain_obstacle(shortcut: Shortcut, epidemic: Epidemic) -> str | None:
    if found := obstacles(shortcut, epidemic.features()):
        return found[0]
    return None if _stages(epidemic.compartment_model()) else NOT_A_CHAIN


def chain_of(model: CompartmentModel) -> Chain:
    stages, transitions = _stages(model) or [], in_engine_order(model)
    return Chain(
        stages=np.array(stages, np.int64),
        exits=np.array([transitions.index(model.exits(at)[0]) for at in stages[:-1]], np.int64),
        infection=transitions.index(model.caused_by(model.index)[0]),
        infectious=stages.index(model.index),
        cleared=sum(stage in model.infected for stage in stages),
    )


def new_cases(setup: Setup, chain: Chain) -> Cases:
    nodes = len(setup.start_state)
    return Cases(
        infected_at=np.where(setup.start_state, CLOSED, np.inf),
        nodes=np.zeros(nodes + 32, np.uint32),
        times=np.empty((len(chain.stages), nodes)),
        counts=np.zeros(len(setup.compartments) + 1, np.int64),
    )


@inlined
def place_nodes(setup: Setup, work: Workspace, replicate: int) -> int:
    """Make the immune and the index cases, as the event loop would. It lists them in `touched`."""
    progress = work.progress[0]
    progress.replicate, progress.touched = replicate, 0
    draw_keys(setup, work)
    for which in range(len(setup.selections)):
        for node in work.chosen[: choose_nodes(setup, work, which)]:
            target = setup.selections[which].target
            work.touched[np.uint64(progress.touched)] = node
            progress.touched += work.state[node] == setup.start_state[node] != target
            work.state[node] = target
    return int64(progress.touched)


@inlined
def begin_cases(
    setup: Setup, work: Workspace, cases: Cases, start_counts: Ints, replicate: int
) -> int:
    """Returns the number of index cases. Until they are tallied, they count as susceptible."""
    count = 0
    for column in range(len(start_counts)):
        cases.counts[column] = start_counts[column]
    for node in work.touched[: place_nodes(setup, work, replicate)]:
        is_case = work.state[node] == setup.settings[0].index
        cases.counts[setup.start_state[node]] -= 1
        cases.counts[0 if is_case else work.state[node]] += 1
        cases.infected_at[node] = 0.0 if is_case else CLOSED
        cases.nodes[count] = node
        count += is_case
    return count


@inlined
def end_cases(setup: Setup, work: Workspace, cases: Cases, count: int) -> None:
    for node in cases.nodes[:count]:
        cases.infected_at[node] = np.inf
    for node in work.touched[: work.progress[0].touched]:
        work.state[node] = setup.start_state[node]
        cases.infected_at[node] = CLOSED if work.state[node] else np.inf


@inlined
def draw_duration(setup: Setup, key: np.uint64, kind: int, node: int) -> float:
    """In steps, it is a whole number of them."""
    transition = setup.transitions[np.uint64(kind)]
    key = bits(key, pair(node, 0))
    duration = draw_from(transition.family, transition.scale, transition.shape, key)
    return max(np.ceil(duration), 1.0) if setup.settings[0].stepped else duration


@inlined
def draw_durations(
    setup: Setup, work: Workspace, chain: Chain, cases: Cases, first: int, stop: int, seeded: int
) -> None:
    """For the cases first:stop. The `seeded` index cases are infectious from the start."""
    for stage in range(len(chain.exits)):
        kind, durations = chain.exits[stage], cases.times[stage + 1]
        key = work.keys[kind]
        for case in range(first, stop):
            node = cases.nodes[np.uint64(case)]
            prefetch(setup.offsets, node)
            is_skipped = stage < chain.infectious and case < seeded
            durations[np.uint64(case)] = 0 if is_skipped else draw_duration(setup, key, kind, node)


@inlined
def latent_period(chain: Chain, cases: Cases, case: int) -> float:
    return float(cases.times[1, np.uint64(case)]) if chain.infectious else 0.0


@inlined
def infectious_period(chain: Chain, cases: Cases, case: int) -> float:
    if chain.infectious == len(chain.exits):
        return np.inf
    return float(cases.times[np.uint64(chain.infectious + 1), np.uint64(case)])
