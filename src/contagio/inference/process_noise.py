"""How far chance in the epidemic itself moves counts away from the fitted curve.

This is the linear noise approximation (van Kampen), taken along that curve. Transmission counts as
mass action at the closure's own incidence, and every duration as exponential.
"""

import numpy as np

from contagio.base.arrays import Floats
from contagio.inference.counts import Counts
from contagio.models.compartments import CompartmentModel
from contagio.theory.integration import Trajectory

_STEPS = 200
_MOST_COUNTS = 600


def _transitions(
    model: CompartmentModel, sizes: Floats, incidence: Floats
) -> list[tuple[Floats, Floats, list[int]]]:
    """For each: the change that it makes, its rate at each step, and whose numbers drive it.

    The last entry of a change counts infections.
    """
    moves = [
        (transition.source, target, transition.rate * share, transition.by)
        for transition in model.transitions
        for target, share in transition.outcomes
    ]
    moves += [(at, 0, model.turnover_rate, None) for at in range(1, len(model.names))]
    found, unit = [], np.eye(len(model.names) + 1)
    for source, target, rate, by in moves:
        infects = by is not None and target in model.infected and source not in model.infected
        drivers = [source] if by is None else [source, by]
        change = unit[target] - unit[source] + infects * unit[-1]
        found.append((change, rate * sizes[drivers].prod(axis=0), drivers))
    mass_action = sum(rates for change, rates, _ in found if change[-1])
    scale = incidence / np.maximum(mass_action, 1e-300)
    return [(c, rates * scale if len(d) > 1 else rates, d) for c, rates, d in found if rates.any()]


def process_covariance(
    model: CompartmentModel, trajectory: Trajectory, counts: Counts, compartment: str
) -> Floats | None:
    """Of the true numbers behind the counts; None for a model or a length that it cannot take."""
    from scipy.linalg import expm

    if model.bites() or len(counts.times) > _MOST_COUNTS or set(model.names) - {*trajectory.names}:
        return None
    since = counts.times[:0] if counts.since is None else np.maximum(counts.since, 0)
    times = np.unique(np.r_[np.linspace(0, counts.times[-1], _STEPS), counts.times, since])
    steps, middle = np.diff(times), trajectory.at((times[1:] + times[:-1]) / 2)
    sizes = np.maximum([middle[name] for name in model.names], 1e-9)
    incidence = np.maximum(np.diff(trajectory.at(times)["infections"]), 0) / steps
    if not (transitions := _transitions(model, sizes, incidence)):
        return None
    width = len(model.names) + 1
    drift, kicks = np.zeros((len(steps), width, width)), []
    for change, rates, drivers in transitions:
        for driver in drivers:
            drift[:, :, driver] += np.outer(rates / sizes[driver], change)
        kicks.append(np.outer(np.sqrt(rates * steps), change))
    halves = expm(drift * steps[:, None, None] / 2)
    shown = np.zeros(width)
    if counts.since is not None:
        shown[-1] = 1
    else:
        whole = compartment == "infected"
        shown[list(model.infected) if whole else model.names.index(compartment)] = 1
    # How each independent kick so far has moved each compartment, and so the number shown.
    effects = np.zeros((width, len(steps), len(kicks)))
    seen = np.zeros((len(times), len(steps) * len(kicks)))
    for step, (half, kick) in enumerate(zip(halves, np.stack(kicks, axis=2), strict=True)):
        effects[:, :step] = np.tensordot(half @ half, effects[:, :step], 1)
        effects[:, step] = half @ kick
        seen[step + 1] = np.tensordot(shown, effects, 1).ravel()
    rows = seen[np.searchsorted(times, counts.times)]
    rows -= seen[np.searchsorted(times, since)] if len(since) else 0
    covariance = np.asarray(rows @ rows.T)
    return covariance if np.isfinite(covariance).all() else None
