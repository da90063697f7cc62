"""From the number of nodes in each compartment through time, to moves of single nodes."""

from collections.abc import Sequence

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.models.compartments import CompartmentModel
from contagio.models.signals import Signal

# Where the counts leave a flow open, as along two branches, the model's rates decide.
_WEIGHT_OF_RATES = 0.01


def _flows(
    model: CompartmentModel, signals: Sequence[Signal], times: Floats, states: Floats, start: Ints
) -> tuple[list[tuple[int, int]], Ints]:
    """Each move that the model allows, and how many nodes have made it by each time."""
    from scipy.integrate import cumulative_trapezoid
    from scipy.optimize import nnls

    size, rates = len(model.names), {(0, model.index): np.nan}
    rates |= {(at, 0): model.turnover_rate for at in range(1, size) if model.turnover_rate}
    for each in model.transitions:
        for target, share in each.outcomes:
            rate = share * each.rate if each.by is None else np.nan
            rates[each.source, target] = rates.get((each.source, target), 0) + rate
    moves = sorted(rates)
    sources, targets = np.array(moves).T
    rows, totals = (
        [*(np.eye(size)[targets] - np.eye(size)[sources]).T],
        [*(states[:size].T - start).T],
    )
    for signal, counted in zip(signals, states[size:], strict=True):
        if signal.entering:
            inside = signal.members(model)
            rows.append(inside[targets] & ~inside[sources])
            totals.append(counted - start @ signal.counted_at_start(model))
    spent = cumulative_trapezoid(states[:size], times, initial=0)
    by_contact = {
        (e.source, to) for e in model.transitions if e.by is not None for to, _ in e.outcomes
    }
    for row, move in zip(np.eye(len(moves)) * _WEIGHT_OF_RATES, moves, strict=True):
        # Imports are the last way to explain a flow.
        if move not in by_contact:
            rows.append(row)
            totals.append(_WEIGHT_OF_RATES * np.nan_to_num(rates[move]) * spent[move[0]])
    flows = [nnls(np.array(rows, float), total)[0] for total in np.array(totals).T]
    return moves, np.maximum.accumulate(np.round(flows)).astype(int)


def dealt_moves(
    model: CompartmentModel,
    signals: Sequence[Signal],
    times: Floats,
    states: Floats,
    rng: np.random.Generator,
    state: Array,
) -> Floats:
    """Rows of a time, a node and its new compartment, from each node's `state` at time 0.

    `states` has a row for each compartment and then each signal. Each node that enters a
    compartment draws its duration there, and those whose durations end first are the first to go.
    """

    def ends(compartment: int, entered: Floats) -> Floats:
        exits, chances = model.exits(compartment), rng.random(len(entered))
        if not exits or not all(each.rate for each in exits):
            return chances
        waits = [each.wait.quantiles(rng.random(len(entered))) for each in exits]
        return np.asarray(entered + np.min(waits, axis=0))

    size, state = len(model.names), state.copy()
    moves, flows = _flows(model, signals, times, states, np.bincount(state, minlength=size)[:size])
    entered, due, done = np.zeros(len(state)), np.zeros(len(state)), np.zeros(len(moves), int)
    for compartment in range(size):
        due[state == compartment] = ends(compartment, entered[state == compartment])
    rows = [np.zeros((0, 3))]
    for begin, end, totals in zip(times, times[1:], flows[1:], strict=False):
        for at, (source, target) in enumerate(moves):
            if totals[at] <= done[at]:
                continue
            nodes = np.flatnonzero(state == source)
            nodes = nodes[np.argsort(due[nodes])[: totals[at] - done[at]]]
            earliest = np.maximum(entered[nodes], begin)
            entered[nodes] = earliest + (end - earliest) * rng.uniform(0.001, 0.999, len(nodes))
            state[nodes], due[nodes] = target, ends(target, entered[nodes])
            rows.append(np.c_[entered[nodes], nodes, np.full(len(nodes), target)])
            done[at] += len(nodes)
    return np.concatenate(rows)
