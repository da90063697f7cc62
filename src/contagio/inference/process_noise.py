"""How far chance in the epidemic itself moves counts away from the fitted curve.

This is the linear noise approximation (van Kampen), taken along that curve. Transmission counts as
mass action at the closure's own incidence, and every duration as exponential.
"""

import numpy as np

from contagio.base.arrays import Floats
from contagio.inference.observation.model import ObservationModel
from contagio.models.compartments import CompartmentModel
from contagio.models.signals import Signal
from contagio.theory.integration import Trajectory

_STEPS = 200
_MOST_COUNTS = 600


def _transitions(
    model: CompartmentModel, signals: list[Signal], sizes: Floats, incidence: Floats
) -> list[tuple[Floats, Floats, list[int]]]:
    """For each: the change that it makes, its rate at each step, and whose numbers drive it.

    After the compartments, a change has the entries of each signal, and last the infections.
    """
    moves = [
        (transition.source, target, transition.rate * share, transition.by)
        for transition in model.transitions
        for target, share in transition.outcomes
    ]
    moves += [(at, 0, model.turnover_rate, None) for at in range(1, len(model.names))]
    found, unit = [], np.eye(len(model.names))
    for source, target, rate, by in moves:
        infects = by is not None and target in model.infected and source not in model.infected
        drivers = [source] if by is None else [source, by]
        entries = [target in s.compartments and source not in s.compartments for s in signals]
        change = np.r_[unit[target] - unit[source], entries, infects]
        found.append((change, rate * sizes[drivers].prod(axis=0), drivers))
    mass_action = sum(rates for change, rates, _ in found if change[-1])
    scale = incidence / np.maximum(mass_action, 1e-300)
    return [(c, rates * scale if len(d) > 1 else rates, d) for c, rates, d in found if rates.any()]


def process_covariance(
    counting: ObservationModel, model: CompartmentModel, trajectory: Trajectory, values: Floats
) -> Floats | None:
    """Of the expected counts, by the model at these values. None if it cannot take either."""
    from scipy.linalg import expm

    signals, grid = counting.signals, counting.grid
    is_unlike = model.bites() or set(model.names) - {*trajectory.names}
    if is_unlike or len(counting.observed.times) > _MOST_COUNTS or any(s.groups for s in signals):
        return None
    times = np.unique(np.r_[np.linspace(0, grid[-1], _STEPS), grid])
    steps, middle = np.diff(times), trajectory.at((times[1:] + times[:-1]) / 2)
    sizes = np.maximum([middle[name] for name in model.names], 1e-9)
    incidence = np.maximum(np.diff(trajectory.at(times)["infections"]), 0) / steps
    if not (transitions := _transitions(model, signals, sizes, incidence)):
        return None
    width = len(model.names) + len(signals) + 1
    drift, kicks = np.zeros((len(steps), width, width)), []
    for change, rates, drivers in transitions:
        for driver in drivers:
            drift[:, :, driver] += np.outer(rates / sizes[driver], change)
        kicks.append(np.outer(np.sqrt(rates * steps), change))
    halves = expm(drift * steps[:, None, None] / 2)
    shown = np.zeros((len(signals), width))
    for at, signal in enumerate(signals):
        shown[at, len(model.names) + at if signal.entering else list(signal.compartments)] = 1
    # How each independent kick so far has moved each compartment, and so each signal.
    effects = np.zeros((width, len(steps), len(kicks)))
    seen = np.zeros((len(times), len(signals), len(steps) * len(kicks)))
    for step, (half, kick) in enumerate(zip(halves, np.stack(kicks, axis=2), strict=True)):
        effects[:, :step] = np.tensordot(half @ half, effects[:, :step], 1)
        effects[:, step] = half @ kick
        seen[step + 1] = np.tensordot(shown, effects, 1).reshape(len(signals), -1)
    weights, seen = counting.weights(values), seen[np.searchsorted(times, grid)]
    lags = zip(weights.band.T, weights.positions(len(grid)).T, strict=True)
    rows = sum(own[:, None] * seen[at, counting.observed.which] for own, at in lags)
    rows = rows * counting.factors(values)[:, None]
    covariance = np.asarray(rows @ rows.T)
    return covariance if np.isfinite(covariance).all() else None
