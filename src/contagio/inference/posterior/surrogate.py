"""Kernels for a quick stand-in for a model's expected counts, and for its gradient.

The stand-in solves a well-mixed epidemic in long Runge–Kutta steps, with rates that are products of
powers of each parameter p and, for a share, of 1 − p. A polynomial makes up for all that this
leaves out: the reporting, fitted delays and times, or the whole of another closure. The gradient
runs the steps backwards, and so costs the same for any number of parameters.

A random walk is steered: where the epidemic has strayed from what a linear model predicts, the next
value is shifted to bring it back. That straightens the posterior, whose ridges would otherwise
curve with the loss of susceptibles. Each shift depends only on earlier values, so volumes are kept.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.kernels import inlined, lowest_bit, outlined
from contagio.engine.layout import record

# `interval` is the position in a point of the walk's value, or -1 for 0, and `opens` marks its
# first step. `position` is the time of the grid that the step ends at, or -1.
STEP = record(f8="length wave", i8="piece interval opens position")
_SHARES, _REACHES = (1 / 6, 1 / 3, 1 / 3, 1 / 6), (0.5, 0.5, 1.0, 0.0)


class Surrogate(NamedTuple):
    reactions: Array
    stages: int
    steps: Array  # Without any, there is only the linear term.
    numbers: Floats  # The rates of each piece of time, and then the state at time 0.
    powers: Floats  # By number and parameter: those of p and of 1 − p.
    shown: Floats
    gauges: Floats  # Two rows, which add up the susceptible and the infected.
    which: Ints
    first: Ints
    band: Floats
    centre: Floats  # The point at which `numbers` hold.
    terms: Ints  # Two coordinates for each term of the polynomial; -1 stands for a factor of 1.
    polynomial: Floats  # By term and count: what it adds to the logarithm of the mean.
    gains: Floats  # By coordinate and gauge: the shift for a unit of the gauge's logarithm.
    course: Floats  # By coordinate: the slopes of that shift at the centre, and last its value.


class Tape(NamedTuple):
    """What a solution leaves for its gradient, and room to work in."""

    steered: Floats  # The point, with the walk's values as they are after steering.
    away: Floats  # The point less the centre, and then 1.
    readings: Floats  # Of the gauges, by coordinate.
    numbers: Floats
    by_number: Floats
    inputs: Floats  # The state at each of the four parts of each step.
    signals: Floats
    by_signal: Floats
    sums: Floats
    rates: Floats
    spare: Floats


def tape_for(surrogate: Surrogate, grid_size: int) -> Tape:
    signals, rows = surrogate.shown.shape
    size = len(surrogate.centre)
    shapes: tuple[Any, ...] = (
        *(size, size + 1, (size, 2)),
        *[len(surrogate.numbers)] * 2,
        (len(surrogate.steps), 4, rows),
        *[(signals, grid_size + surrogate.band.shape[1])] * 2,
        *(len(surrogate.which), len(surrogate.reactions), (4, rows)),
    )
    return Tape(*map(np.zeros, shapes))


@inlined
def _set_rates(surrogate: Surrogate, tape: Tape, at: int) -> None:
    step, count = surrogate.steps[at], len(surrogate.reactions)
    factor = step.wave * (math.exp(tape.steered[step.interval]) if step.interval >= 0 else 1.0)
    for number in range(count):
        own = factor if surrogate.reactions[number].is_seasonal else 1.0
        tape.rates[number] = step.length * own * tape.numbers[step.piece * count + number]


@inlined
def _parties(surrogate: Surrogate, number: int, state: Floats) -> tuple[float, float]:
    """The two factors of a reaction's rate that depend on the state."""
    reaction = surrogate.reactions[number]
    causes = 0.0 if reaction.causes_end else 1.0
    for stage in range(reaction.causes, reaction.causes_end):
        causes += state[stage]
    return min(state[reaction.source], 1.0 if reaction.is_import else math.inf), causes


@inlined
def _record(surrogate: Surrogate, tape: Tape, position: int, state: Floats) -> None:
    for signal in range(len(surrogate.shown) if position >= 0 else 0):
        total = 0.0
        for row in range(len(state)):
            total += surrogate.shown[signal, row] * state[row]
        tape.signals[signal, position] = total


@inlined
def _steer(surrogate: Surrogate, tape: Tape, at: int, state: Floats) -> None:
    for gauge in range(2):
        total = 1e-100
        for row in range(surrogate.stages):
            total += surrogate.gauges[gauge, row] * max(state[row], 0.0)
        tape.readings[at, gauge] = total
        tape.steered[at] -= surrogate.gains[at, gauge] * math.log(total)
    for other in range(len(tape.away)):
        tape.steered[at] += surrogate.course[at, other] * tape.away[other]


@outlined
def _solve(surrogate: Surrogate, tape: Tape) -> None:
    state, trial = tape.spare[0], tape.spare[1]
    for at in range(len(tape.numbers)):
        exponent = 0.0
        for own in range(surrogate.powers.shape[1]):
            exponent += surrogate.powers[at, own, 0] * tape.away[own]
            if surrogate.powers[at, own, 1]:
                rest = math.expm1(surrogate.centre[own] + tape.away[own])
                exponent += surrogate.powers[at, own, 1] * math.log(
                    rest / math.expm1(surrogate.centre[own])
                )
        tape.numbers[at] = surrogate.numbers[at] * math.exp(exponent)
    for row in range(len(state)):
        state[row] = tape.numbers[len(tape.numbers) - len(state) + row]
    _record(surrogate, tape, 0, state)
    for at in range(len(surrogate.steps)):
        if surrogate.steps[at].opens:
            _steer(surrogate, tape, surrogate.steps[at].interval, state)
        _set_rates(surrogate, tape, at)
        inputs = tape.inputs[at]
        for row in range(len(state)):
            trial[row] = state[row]
        for part in range(4):
            for row in range(surrogate.stages):
                inputs[part, row] = trial[row]
                trial[row] = inputs[0, row]
            for number in range(len(surrogate.reactions)):
                reaction = surrogate.reactions[number]
                sources, causes = _parties(surrogate, number, inputs[part])
                moved, counted = tape.rates[number] * sources * causes, reaction.counted
                state[reaction.source] -= _SHARES[part] * moved
                state[reaction.target] += _SHARES[part] * moved
                trial[reaction.source] -= _REACHES[part] * moved
                trial[reaction.target] += _REACHES[part] * moved
                while counted:
                    state[surrogate.stages + lowest_bit(counted)] += _SHARES[part] * moved
                    counted &= counted - 1
        _record(surrogate, tape, surrogate.steps[at].position, state)


@outlined
def expect(surrogate: Surrogate, tape: Tape, point: Floats, means: Floats) -> None:
    for at in range(len(point)):
        tape.steered[at], tape.away[at] = point[at], point[at] - surrogate.centre[at]
    tape.away[-1] = 1
    if len(surrogate.steps):
        _solve(surrogate, tape)
    for row in range(len(means)):
        means[row] = 0
    for term in range(len(surrogate.terms)):
        factors = surrogate.polynomial[term]
        size = tape.away[surrogate.terms[term, 0]] * tape.away[surrogate.terms[term, 1]]
        for row in range(len(means)):
            means[row] += factors[row] * size
    for row in range(len(means)):
        total = 0.0 if len(surrogate.steps) else 1.0
        signal, first = tape.signals[surrogate.which[row]], surrogate.first[row]
        for lag in range(surrogate.band.shape[1] if len(surrogate.steps) else 0):
            total += surrogate.band[row, lag] * signal[first + lag]
        tape.sums[row] = max(total, 0.0) + 1e-9
        means[row] = tape.sums[row] * math.exp(means[row])


@outlined
def pull_back(
    surrogate: Surrogate, tape: Tape, by_log_mean: Floats, by_steered: Floats, by_away: Floats
) -> None:
    """After `expect`: adds to two gradients, whose sum is then that by the point.

    `by_log_mean` is a gradient by the means' logarithms, and `by_steered` comes with one.
    """
    for term in range(len(surrogate.terms)):
        one, other, total = surrogate.terms[term, 0], surrogate.terms[term, 1], 0.0
        for row in range(len(by_log_mean)):
            total += surrogate.polynomial[term, row] * by_log_mean[row]
        by_away[one] += total * tape.away[other]
        by_away[other] += total * tape.away[one]
    if not len(surrogate.steps):
        return
    for signal in range(len(tape.by_signal)):
        for position in range(tape.by_signal.shape[1]):
            tape.by_signal[signal, position] = 0
    for row in range(len(by_log_mean)):
        by_signal, first = tape.by_signal[surrogate.which[row]], surrogate.first[row]
        by_sum = by_log_mean[row] / tape.sums[row] if tape.sums[row] > 1e-9 else 0.0
        for lag in range(surrogate.band.shape[1]):
            by_signal[first + lag] += by_sum * surrogate.band[row, lag]
    _solve_backwards(surrogate, tape, by_steered, by_away)
    for at in range(len(tape.numbers)):
        for own in range(surrogate.powers.shape[1]):
            slope = surrogate.powers[at, own, 0]
            if surrogate.powers[at, own, 1]:
                slope -= surrogate.powers[at, own, 1] / math.expm1(
                    -surrogate.centre[own] - tape.away[own]
                )
            by_away[own] += slope * tape.by_number[at]


@inlined
def _add_signals(surrogate: Surrogate, tape: Tape, position: int, by_state: Floats) -> None:
    for signal in range(len(surrogate.shown) if position >= 0 else 0):
        for row in range(len(by_state)):
            by_state[row] += surrogate.shown[signal, row] * tape.by_signal[signal, position]


@outlined
def _solve_backwards(surrogate: Surrogate, tape: Tape, by_steered: Floats, by_away: Floats) -> None:
    """Leaves the gradient by each number's logarithm on the tape, and adds to the other two."""
    by_state, by_input, by_move, gained = tape.spare[0], tape.spare[1], tape.spare[2], tape.spare[3]
    count, rows = len(surrogate.reactions), len(by_state)
    for at in range(len(tape.by_number)):
        tape.by_number[at] = 0
    for row in range(rows):
        by_state[row] = 0
    for at in range(len(surrogate.steps) - 1, -1, -1):
        step, by_walk = surrogate.steps[at], 0.0
        _add_signals(surrogate, tape, step.position, by_state)
        _set_rates(surrogate, tape, at)
        for row in range(rows):
            by_input[row] = gained[row] = 0
        for part in range(3, -1, -1):
            for row in range(rows):
                by_move[row] = _SHARES[part] * by_state[row] + _REACHES[part] * by_input[row]
                by_input[row] = 0
            for number in range(count):
                reaction = surrogate.reactions[number]
                gain, counted = (
                    by_move[reaction.target] - by_move[reaction.source],
                    reaction.counted,
                )
                while counted:
                    gain += by_move[surrogate.stages + lowest_bit(counted)]
                    counted &= counted - 1
                gain *= tape.rates[number]
                sources, causes = _parties(surrogate, number, tape.inputs[at, part])
                tape.by_number[step.piece * count + number] += gain * sources * causes
                by_walk += gain * sources * causes * reaction.is_seasonal
                by_input[reaction.source] += gain * causes * (1 - reaction.is_import)
                for stage in range(reaction.causes, reaction.causes_end):
                    by_input[stage] += gain * sources
            for row in range(rows):
                gained[row] += by_input[row]
        for row in range(rows):
            by_state[row] += gained[row]
        if step.interval >= 0:
            by_steered[step.interval] += by_walk
        if step.opens:
            own, by_value = step.interval, by_steered[step.interval]
            for other in range(len(by_away)):
                by_away[other] += by_value * surrogate.course[own, other]
            for gauge in range(2):
                by_gauge = by_value * surrogate.gains[own, gauge] / tape.readings[own, gauge]
                for row in range(surrogate.stages):
                    by_state[row] -= by_gauge * surrogate.gauges[gauge, row]
    _add_signals(surrogate, tape, 0, by_state)
    for row in range(rows):
        start = len(tape.numbers) - rows + row
        tape.by_number[start] = by_state[row] * tape.numbers[start]
