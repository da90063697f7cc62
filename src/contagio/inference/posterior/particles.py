"""Kernels for a well-mixed epidemic: its equations, and a bootstrap particle filter.

A state has a row for each stage and one for infections, and a column for each particle. Particles
take Gillespie's exact steps side by side, so that the loops over them are vectorised. Where a leap
would hold many events, they take the second-order leaps of Anderson and Koyama (2012) instead.
"""

import math
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.draws import Key, uniform
from contagio.base.elementary import plain_log
from contagio.base.kernels import inlined, kernel, outlined
from contagio.inference.likelihoods import LEAST_MEAN
from contagio.inference.posterior.reactions import Kinetics

# A leap, or a step of the equations, lasts this share of the shortest mean wait of a node.
_STEP, _STEPS_PER_STRETCH, _STRETCHES_PER_SEASON = 0.15, 12, 100
_FEWEST_EVENTS_PER_LEAP = 60


class Schedule(NamedTuple):
    """The times at which anything is counted, or begins to be."""

    times: Floats
    counts: Ints  # The position of the count that is made then, or -1.
    restarts: Ints  # 1 where the count of new cases begins anew.
    shown: Floats  # 1 for each row of a state that is counted.


@inlined
def _stretch(kinetics: Kinetics, start: float, end: float, constants: Floats) -> tuple[float, int]:
    """Leaves the rates that hold from `start` in `constants`. Returns their end, and its steps."""
    piece, fastest = 0, 1e-300
    while piece + 1 < len(kinetics.edges) and kinetics.edges[piece + 1] <= start:
        piece += 1
    end = min(end, kinetics.edges[piece + 1]) if piece + 1 < len(kinetics.edges) else end
    amplitude, period, peak = kinetics.season[0], kinetics.season[1], kinetics.season[2]
    for at in range(len(constants)):
        reaction = kinetics.reactions[at]
        meetings = kinetics.nodes * (1 + amplitude) if reaction.causes_end else 1.0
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


@inlined
def _react(kinetics: Kinetics, state: Floats, at: int, particle: int, count: float) -> None:
    reaction = kinetics.reactions[at]
    state[reaction.source, particle] -= count
    state[reaction.target, particle] += count
    state[len(state) - 1, particle] += count * reaction.infects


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
            end, steps = _stretch(kinetics, now, times[position], constants)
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
            for row, sign in (
                (reaction.source, -1),
                (reaction.target, 1),
                (len(state) - 1, reaction.infects),
            ):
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
        end, steps = _stretch(kinetics, now, until, constants)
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


@inlined
def _log_chance(count: float, mean: float, size: float) -> float:
    """Of a negative binomial count, but for the terms that are the same for any mean."""
    mean += LEAST_MEAN
    return count * math.log(mean) - (count + size) * math.log1p(mean / size)


@inlined
def _log_constant(count: float, size: float) -> float:
    rising = math.lgamma(count + size) - math.lgamma(size) - count * math.log(size)
    return rising - math.lgamma(count + 1)


@kernel
def log_likelihood(counts: Floats, means: Floats, size: float) -> float:
    total = 0.0
    for at in range(len(counts)):
        total += _log_chance(counts[at], means[at], size) + _log_constant(counts[at], size)
    return total


@kernel
def run_filter(
    kinetics: Kinetics,
    start: Floats,
    now: float,
    schedule: Schedule,
    counts: Floats,
    reported: float,
    size: float,
    particles: int,
    rng: np.random.Generator,
) -> tuple[float, Floats, Floats]:
    """The log of an unbiased estimate of the likelihood. Missing counts weigh nothing.

    It also gives one particle's expected counts, along its line of ancestors, and its last state.
    """
    rows, total = len(start), 0.0
    state, resampled = np.empty((rows, particles)), np.empty((rows, particles))
    means, weights = np.zeros((len(counts), particles)), np.zeros(particles)
    parents = np.empty((len(counts), particles), np.int64)
    for row in range(rows):
        for particle in range(particles):
            state[row, particle] = start[row]
    for position in range(len(schedule.times)):
        _advance(kinetics, state, now, schedule.times[position], rng)
        now, at = schedule.times[position], schedule.counts[position]
        if at >= 0:
            highest, weight = -math.inf, 0.0
            for particle in range(particles):
                for row in range(rows):
                    means[at, particle] += reported * schedule.shown[row] * state[row, particle]
                is_seen = not math.isnan(counts[at])
                weights[particle] = (
                    _log_chance(counts[at], means[at, particle], size) if is_seen else 0
                )
                highest = max(highest, weights[particle])
            for particle in range(particles):
                weight += math.exp(weights[particle] - highest)
                weights[particle] = weight
            if not math.isnan(counts[at]):
                total += highest + math.log(weight / particles) + _log_constant(counts[at], size)
            # Systematic resampling.
            parent, offset = 0, rng.random()
            for particle in range(particles):
                while (
                    parent < particles - 1
                    and weights[parent] < (particle + offset) * weight / particles
                ):
                    parent += 1
                parents[at, particle] = parent
                for row in range(rows):
                    resampled[row, particle] = state[row, parent]
            state, resampled = resampled, state
        for particle in range(particles if schedule.restarts[position] else 0):
            state[rows - 1, particle] = 0
    chosen, path = int(rng.random() * particles), np.empty(len(counts))
    last = state[:, chosen].copy()
    for at in range(len(counts) - 1, -1, -1):
        chosen = parents[at, chosen]
        path[at] = means[at, chosen]
    return total, path, last
