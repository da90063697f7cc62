"""About how long one run takes, from the cases that its model should give on such a network.

The constants are seconds of CPU time. `benchmarks/estimates.py` holds them against studies.
"""

import math

import numpy as np

from contagio.base.arrays import Floats
from contagio.engine.methods.phases import PHASES
from contagio.engine.shortcuts import obstacles
from contagio.models.compartments import CompartmentModel
from contagio.models.placement import starting_selectors
from contagio.models.selectors import Selector
from contagio.processes.epidemics.settings import Simulation

_PER_RUN, _PER_EVENT = 2e-5, 7e-8
# Of a case: a link that is only looked at, and one that needs a draw or a search of its own.
_PER_LINK, _PER_UNLIKE_LINK = 2e-9, 2e-8
# Runs by `bit_parallel` share one pass over the network.
_PER_SHARED_LINK = 7e-10
_SHARE_IN_PHASES = 0.4
# A network of this many nodes fills the processor's cache, and its events take twice as long.
_CACHED_NODES = 1e6
# Only the mean degree is known. With hubs, the nodes at the ends of links have more:
# each factor on it comes with its weight.
_EXCESS_DEGREES = {1: 0.65, 2: 0.32, 10: 0.03}


def seconds_per_run(simulation: Simulation, nodes: int, links: float, other_events: float) -> float:
    """`other_events` are those of interventions and of infectiousness profiles."""
    algorithm, features = simulation.chosen_algorithm(), simulation.features()
    if algorithm == "bit_parallel":
        return _PER_RUN / 10 + _PER_SHARED_LINK * (nodes + links)
    model, until = simulation.compartment_model(), simulation.until or math.inf
    degree = 2 * links / max(nodes, 1)
    offspring, stages = _course_of_a_case(model, until)
    cases = _mean_cases(simulation, model, nodes, degree, offspring)
    attempts = degree * min(offspring[model.infected.index(model.index)].sum(), 1)
    per_link = _PER_UNLIKE_LINK if obstacles("alike_in_layers", features) else _PER_LINK
    per_case = _PER_EVENT * (1 + stages + attempts / 4) + per_link * degree
    if algorithm == "uniformisation":
        per_case = 2 * _PER_EVENT
    elif not (simulation.record or simulation.count_by or PHASES.obstacle(simulation)):
        per_case *= _SHARE_IN_PHASES
    # A link moves only while one of its ends is infected.
    moves = simulation.rewiring.rate * degree * cases / 2 if simulation.rewiring else 0
    deaths = nodes * model.turnover_rate * (simulation.until or 0)
    seconds = cases * per_case + _PER_EVENT * (moves + 2 * deaths + other_events)
    seconds *= 2 if obstacles("plain_loop", features) else 1
    return float(_PER_RUN + seconds * min(1 + nodes / _CACHED_NODES, 2))


def _all_powers(matrix: Floats) -> Floats:
    """Their sum. A sweep asks for each of its points, and most have one infected compartment."""
    return np.linalg.inv(np.eye(len(matrix)) - matrix) if len(matrix) > 1 else 1 / (1 - matrix)


def _course_of_a_case(model: CompartmentModel, until: float) -> tuple[Floats, float]:
    """The cases that it causes along one link, by its first compartment and theirs; and the
    compartments that an index case goes through."""
    place = {compartment: at for at, compartment in enumerate(model.infected)}
    moves, infections = np.zeros((2, len(place), len(place)))
    for compartment, at in place.items():
        exits = model.exits(compartment)
        leaving = sum(each.rate for each in exits) + model.turnover_rate + 1 / min(until, 1e300)
        is_exponential = all(each.wait.kind == "exponential" for each in exits)
        for each in (*exits, *(each for each in model.transitions if each.by == compartment)):
            chance = each.rate / leaving
            if each.by is not None:
                chance = 1 / (1 + leaving / (each.rate or 1e-300))
                chance = chance if is_exponential else -math.expm1(-each.rate / leaving)
            for target, share in each.outcomes:
                if target in place:
                    (moves if each.by is None else infections)[at, place[target]] += chance * share
    # A case that goes round for ever is cut short.
    visits = _all_powers(0.999 * moves)
    return visits @ infections, float(visits[place[model.index]].sum())


def _size(selector: Selector | None, nodes: int) -> float:
    """Of a pool, such as a class, nothing is known; it is taken for a tenth."""
    if selector is None:
        return 0
    pool = nodes / 10 if selector.where else nodes
    if selector.share is not None:
        return selector.share * pool
    sizes = selector.count, selector.top, selector.nodes and len(selector.nodes)
    return min(next((size for size in sizes if isinstance(size, int | float)), pool), nodes)


def _mean_cases(
    simulation: Simulation, model: CompartmentModel, nodes: int, degree: float, by_link: Floats
) -> float:
    until = simulation.until or math.inf
    starts = starting_selectors(simulation, model)
    first = sum(_size(each, nodes) for at, (_, each) in starts.items() if at in model.infected)
    if rate := simulation.highest_import_rate():
        first += rate * min(until, simulation.imports_until or math.inf)
    # With `after`, an earlier run may leave some.
    first = max(first, 1)
    exposed = max(nodes - _size(simulation.immune, nodes), 1)
    returning = [t.rate for t in model.transitions if t.by is None and 0 in dict(t.outcomes)]
    renewal = min(max([model.turnover_rate, *returning]), 1 / (simulation.time_step or 1e-300))
    later = nodes * renewal * until if renewal and simulation.until else 0
    by_link = by_link * (1 if model.turnover_rate else exposed / max(nodes, 1))
    radius = float(np.abs(np.linalg.eigvals(by_link) if len(by_link) > 1 else by_link).max())
    # Links say nothing of these routes.
    has_routes = simulation.sites or simulation.vectors
    least_r0 = 2 if has_routes or any(t.within_groups for t in model.transitions) else 0
    transmission = sum(t.rate for t in model.transitions if t.by is not None)

    def cases(excess: float) -> float:
        if (r0 := max(excess * radius, least_r0)) < 1:
            generations = _all_powers(0.99 * excess * by_link)
            chains = first * generations[model.infected.index(model.index)].sum()
            return float(min(chains, first + exposed + later))
        taking_off = 1 if simulation.quasi_stationary else 1 - r0**-first
        whole = taking_off * (exposed * (1 - r0**-2) + later * (1 - 1 / r0))
        # An early end leaves no time for that many.
        most = whole if least_r0 else first * math.exp(min(excess * transmission * until, 50))
        return float(first + min(whole, most))

    return sum(share * cases(min(by * degree, nodes)) for by, share in _EXCESS_DEGREES.items())
