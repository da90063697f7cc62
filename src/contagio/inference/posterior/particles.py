"""Kernels for a well-mixed epidemic: its equations, and a bootstrap particle filter.

A state has the rows that `Kinetics` describes, and a column for each particle. Particles
take Gillespie's exact steps side by side, so that the loops over them are vectorised. Where a leap
would hold many events, they take the second-order leaps of Anderson and Koyama (2012) instead.
"""

import math
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.draws import Key, uniform
from contagio.base.elementary import plain_log
from contagio.base.kernels import inlined, kernel, lowest_bit, outlined
from contagio.inference.observation.scoring import Scoring, resample
from contagio.inference.posterior.reactions import Kinetics

# A leap, or a step of the equations, lasts this share of the shortest mean wait of a node.
_STEP, _STEPS_PER_STRETCH, _STRETCHES_PER_SEASON = 0.15, 12, 100
_FEWEST_EVENTS_PER_LEAP = 60


class Course(NamedTuple):
    """The way that the filter takes along the grid of the observations."""

    grid: Floats
    begin: int
    end: int
    shown: Floats  # For each signal, 1 for each row of a state that it adds up.
    steps: Ints  # 1 at each position after which a random walk takes a step.
    sd: float = 0.0
    persistence: float = 0.0
    level: float = 0.0


@inlined
def _stretch(
    kinetics: Kinetics, start: float, end: float, highest: float, constants: Floats
) -> tuple[float, int]:
    """Leaves the rates that hold from `start` in `constants`. Returns their end, and its steps.

    `highest` is the greatest factor that a particle puts on transmission.
    """
    piece, fastest = 0, 1e-300
    while piece + 1 < len(kinetics.edges) and kinetics.edges[piece + 1] <= start:
        piece += 1
    end = min(end, kinetics.edges[piece + 1]) if piece + 1 < len(kinetics.edges) else end
    amplitude, period, peak = kinetics.season[0], kinetics.season[1], kinetics.season[2]
    for at in range(len(constants)):
        reaction = kinetics.reactions[at]
        meetings = kinetics.nodes * (1 + amplitude) * highest if reaction.causes_end else 1.0
        fastest = max(fastest, kinetics.rates[piece, at] * meetings * (1 - reaction.is_import))
    end = min(end, start + _STEPS_PER_STRETCH * _STEP / fastest)
    end = min(end, start + period / _STRETCHES_PER_SEASON) if amplitude else end
    wave = amplitude * math.cos(math.tau * ((start + end) / 2 - peak) / period)
    for at in range(len(constants)):
        constants[at] = kinetics.rates[piece, at] * (1 + wave * kinetics.reactions[at].is_seasonal)
    return end, max(math.ceil((end - start) * fastest / _STEP - 1e-9), 1)


@outlined
def _find_rates(
    kinetics: Kinetics, constants: Floats, state: Floats, whole: bool, rates: Floats
) -> None:
    """By reaction and particle. Among `whole` nodes, none meets itself."""
    for at in range(len(constants)):
        reaction, own, constant = kinetics.reactions[at], rates[at], constants[at]
        sources, most = state[reaction.source], 1.0 if reaction.is_import else math.inf
        base = -1.0 * (whole and reaction.causes <= reaction.source < reaction.causes_end)
        base = base if reaction.causes_end else 1.0
        for particle in range(len(own)):
            own[particle] = base
        for stage in range(reaction.causes, reaction.causes_end):
            causes = state[stage]
            for particle in range(len(own)):
                own[particle] += causes[particle]
        for particle in range(len(own)):
            own[particle] *= constant * min(sources[particle], most)
        for particle in range(len(own) if kinetics.walks and reaction.is_seasonal else 0):
            own[particle] *= state[len(state) - 1, particle]


@inlined
def _react(kinetics: Kinetics, state: Floats, at: int, particle: int, count: float) -> None:
    reaction = kinetics.reactions[at]
    state[reaction.source, particle] -= count
    state[reaction.target, particle] += count
    counted = reaction.counted
    while counted:
        state[kinetics.stages + lowest_bit(counted), particle] += count
        counted &= counted - 1


@kernel
def solve(kinetics: Kinetics, start: Floats, times: Floats) -> Floats:
    """The state at each time, by the classical Runge–Kutta method."""
    count, state, now = len(kinetics.reactions), start.copy().reshape(-1, 1), 0.0
    constants, rates, states = (
        np.empty(count),
        np.empty((count, 1)),
        np.empty((len(times), len(start))),
    )
    before, trial = state.copy(), state.copy()
    for position in range(len(times)):
        while now < times[position]:
            end, steps = _stretch(kinetics, now, times[position], 1.0, constants)
            step = (end - now) / steps
            for _ in range(steps):
                for row in range(len(start)):
                    before[row, 0] = trial[row, 0] = state[row, 0]
                for weight, reach in ((1 / 6, 0.5), (1 / 3, 0.5), (1 / 3, 1.0), (1 / 6, 0.0)):
                    _find_rates(kinetics, constants, trial, False, rates)
                    for row in range(len(start)):
                        trial[row, 0] = before[row, 0]
                    for at in range(count):
                        _react(kinetics, state, at, 0, weight * step * rates[at, 0])
                        _react(kinetics, trial, at, 0, reach * step * rates[at, 0])
            now = end
        for row in range(len(start)):
            states[position, row] = max(state[row, 0], 0.0)
    return states


@outlined
def _run_exactly(
    kinetics: Kinetics,
    constants: Floats,
    state: Floats,
    span: float,
    key: Key,
    rates: Floats,
    spare: Floats,
) -> None:
    clocks, picks, particles, drawn, running = spare[0], spare[1], state.shape[1], 0, 1
    for particle in range(particles):
        clocks[particle] = 0
    while running:
        _find_rates(kinetics, constants, state, True, rates)
        for particle in range(particles):
            picks[particle] = 0
        for at in range(len(constants)):
            for particle in range(particles):
                picks[particle] += rates[at, particle]
        running = 0
        for particle in range(particles):
            total = picks[particle]
            clock = clocks[particle] - plain_log(uniform(key, drawn + particle)) / abs(total)
            pick = total * uniform(key, drawn + particles + particle)
            clocks[particle], picks[particle] = clock, pick if clock < span else -1.0
            running += clock < span
        drawn += 2 * particles
        for at in range(len(constants)):
            reaction, own = kinetics.reactions[at], rates[at]
            for particle in range(particles):
                pick, rate = picks[particle], own[particle]
                own[particle], picks[particle] = 1.0 * ((pick >= 0) & (pick < rate)), pick - rate
            for row in range(len(state)):
                sign = (row == reaction.target) * 1 - (row == reaction.source) * 1
                sign += (
                    (reaction.counted >> (row - kinetics.stages)) & 1
                    if row >= kinetics.stages
                    else 0
                )
                counts = state[row]
                for particle in range(particles if sign else 0):
                    counts[particle] += sign * own[particle]


@kernel
def _advance(
    kinetics: Kinetics, state: Floats, now: float, until: float, rng: np.random.Generator
) -> None:
    count, particles = len(kinetics.reactions), state.shape[1]
    constants, spare = np.empty(count), np.empty((2, particles))
    rates, halfway = np.empty((count, particles)), np.empty((count, particles))
    while now < until:
        highest = max(state[-1].max(), 1.0) if kinetics.walks else 1.0
        end, steps = _stretch(kinetics, now, until, highest, constants)
        span, now = end - now, end
        _find_rates(kinetics, constants, state, True, rates)
        if rates.sum() * span < _FEWEST_EVENTS_PER_LEAP * steps * particles:
            key = np.uint64(rng.random() * 2.0**53)
            _run_exactly(kinetics, constants, state, span, key, rates, spare)
            continue
        for half in range(2 * steps):
            _find_rates(kinetics, constants, state, True, halfway if half % 2 else rates)
            for at in range(count):
                for particle in range(particles):
                    rate = (
                        2 * halfway[at, particle] - rates[at, particle]
                        if half % 2
                        else rates[at, particle]
                    )
                    events = rng.poisson(max(rate, 0.0) * span / (2 * steps))
                    left = state[kinetics.reactions[at].source, particle]
                    _react(kinetics, state, at, particle, min(events, left))


@kernel
def run_filter(
    kinetics: Kinetics,
    start: Floats,
    course: Course,
    scoring: Scoring,
    particles: int,
    rng: np.random.Generator,
) -> tuple[float, Floats]:
    """The log of an unbiased estimate of the likelihood. Missing counts weigh nothing.

    It also gives one particle's state at each position of the course, along its line of ancestors.
    """
    rows, total, begin, end = len(start), 0.0, course.begin, course.end
    states, state = np.empty((end, rows, particles)), np.empty((rows, particles))
    signals, weights = np.zeros((end, len(course.shown), particles)), np.zeros(particles)
    parents = np.empty((end, particles), np.int64)
    for row in range(rows):
        for particle in range(particles):
            state[row, particle] = start[row]
    for position in range(begin, end):
        before = max(position - 1, 0)
        for particle in range(particles if position and course.steps[before] else 0):
            offset = course.persistence * (math.log(state[-1, particle]) - course.level)
            state[-1, particle] = math.exp(course.level + offset + course.sd * rng.normal())
        _advance(kinetics, state, course.grid[before], course.grid[position], rng)
        for row in range(rows):
            for particle in range(particles):
                states[position, row, particle] = state[row, particle]
            for signal in range(len(course.shown)):
                for particle in range(particles if course.shown[signal, row] else 0):
                    signals[position, signal, particle] += state[row, particle]
        is_counted = scoring.offsets[position] < scoring.offsets[position + 1]
        offset = rng.random() if is_counted else 0.5
        total += resample(scoring, position, signals, parents, weights, offset)
        for row in range(rows if is_counted else 0):
            for particle in range(particles):
                state[row, particle] = states[position, row, parents[position, particle]]
    chosen, path = int(rng.random() * particles), np.empty((end - begin, rows))
    for position in range(end - 1, begin - 1, -1):
        chosen = parents[position, chosen]
        for row in range(rows):
            path[position - begin, row] = states[position, row, chosen]
    return total, path
