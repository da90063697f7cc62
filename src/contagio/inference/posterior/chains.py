"""One Markov chain over a fit's parameters, by the sampler that suits the fit."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.streams import stream, stream_key
from contagio.inference import random_walk
from contagio.inference.count_model import CountModel
from contagio.inference.observation.keys import is_of_counting
from contagio.inference.posterior.density import Density
from contagio.inference.posterior.metropolis import Sampler, Visit
from contagio.inference.posterior.reactions import obstacle
from contagio.inference.posterior.well_mixed import WellMixed
from contagio.theory.errors import SolverError

KEPT_DRAWS, _EFFECTIVE_PER_CHAIN = 500, 120
# Rt is worked out at one draw in so many: by compiled equations, and by others.
_RT_OF_COMPILED, _RT_OF_SOLVED = 2, 10


class _Lengths(NamedTuple):
    warm_up: int
    block: int
    """The iterations between two looks at the effective size."""
    most: int


_COMPILED, _FILTERED = _Lengths(1500, 1000, 30_000), _Lengths(600, 400, 8000)
_SOLVED, _HAMILTONIAN = _Lengths(250, 200, 2000), _Lengths(240, 250, 1500)


class Chain(NamedTuple):
    """A row of values has those of the observation model, the scatter, and those of any walk.

    Of the walk's, its sd and persistence come first, and its level last.
    """

    values: Floats  # At every iteration.
    draws: Floats  # Those of `KEPT_DRAWS` evenly spaced iterations.
    means: Floats  # For each draw, of all counts, also those that are forecast.
    walks: Floats  # For each draw, the logarithm of the walk's factor in each interval.
    rt: Floats  # For some of the draws, at each time that has a count.
    states: Floats = np.zeros(0)  # With process noise: what `WellMixed.states_along` gives.


def quickest(model: CountModel) -> CountModel:
    """With compiled equations, if it can have them."""
    theory, keys = model.problem.theory, (k for k in model.search.keys() if not is_of_counting(k))  # noqa: SIM118 (no dict)
    changes_stages = any(key.endswith((".shape", ".sd")) for key in keys)
    if theory.name != "homogeneous" or obstacle(theory.epidemic) or changes_stages:
        return model
    return WellMixed(model.problem, model.search, model.inference, model.observed)


def is_hamiltonian(model: CountModel) -> bool:
    """It needs the gradient of the likelihood, which a particle filter does not give."""
    return model.has_many_parameters and not model.inference.process_noise


def effective_size(values: Floats) -> float:
    """Of chains in rows: the lesser of the bulk's and the tails' (Vehtari et al. 2021)."""
    from arviz_stats.base import array_stats

    if not np.ptp(values, axis=1).all():
        return 1.0
    tails = array_stats.ess(values, method="tail", prob=(0.05, 0.95))
    return float(np.fmin(array_stats.ess(values), tails))


def _until_mixed(more: Callable[[int], Floats], lengths: _Lengths) -> tuple[Floats, Ints]:
    """The values at every iteration, and the iterations to keep."""
    values = more(lengths.block)
    while len(values) < lengths.most and (
        (len(values) < KEPT_DRAWS and lengths is _HAMILTONIAN)
        or any(effective_size(column[None]) < _EFFECTIVE_PER_CHAIN for column in values.T)
    ):
        values = np.vstack([values, more(lengths.block)])
    return values, np.unique(np.linspace(0, len(values) - 1, KEPT_DRAWS).astype(int))


def _rt_at(model: CountModel, draws: Floats, walks: Floats) -> Floats:
    step = _RT_OF_COMPILED if isinstance(model, WellMixed) else _RT_OF_SOLVED
    pairs = zip(draws[::step], walks[::step], strict=True)
    return np.array([model.rt(values, model.walk(logs)) for values, logs in pairs])


def _by_metropolis(
    model: CountModel,
    lengths: _Lengths,
    seed: int,
    rng: np.random.Generator,
    check: Callable[[], None],
) -> Chain:
    density, inference = Density(model, rng), model.inference
    kept: list[Any] = []

    def visit(point: Floats) -> Visit:
        check()
        return density(point)

    def more(count: int) -> Floats:
        kept.extend(each.kept for each in sampler.sample(count))
        return np.array([each[0] for each in kept[-count:]])

    sampler = Sampler(visit, *density.laplace(seed), rng)
    for _ in range(3):
        sampler.warm_up(lengths.warm_up // 3)
        if inference.process_noise and not inference.particles:
            density.choose_particles(sampler.centre)
            sampler.current = density(sampler.current.point)
    if sampler.current.kept is None:
        raise SolverError("the equations could not be solved near the best fit")
    values, chosen = _until_mixed(more, lengths)
    if not inference.process_noise:
        means, walks = np.array([kept[at][1] for at in chosen]), np.zeros((len(chosen), 1))
        return Chain(values, values[chosen], means, walks, _rt_at(model, values[chosen], walks))
    assert isinstance(model, WellMixed)
    found = []
    for at in chosen:
        own, scatter, of_walk = density.parts(values[at])
        path = model.carried_on(kept[at][1], own, scatter, of_walk, rng)
        walk = model.walk_along(path)
        rt, states = model.rt_along(path, own, walk), model.states_along(kept[at][1])
        found.append((model.means_along(path, own), walk.logs, rt, states))
    draws = np.array([np.concatenate(density.parts(row)) for row in values[chosen]])
    return Chain(values, draws, *map(np.array, zip(*found, strict=True)))


def _by_hamiltonian(
    model: CountModel,
    lengths: _Lengths,
    seed: int,
    rng: np.random.Generator,
    check: Callable[[], None],
) -> Chain:
    from contagio.inference.posterior.corrected import CorrectedChain
    from contagio.inference.posterior.linearisation import Posterior

    posterior = Posterior(model.fitted)
    chain = CorrectedChain(posterior, seed, rng, check)
    chain.warm_up(lengths.warm_up)
    values, chosen = _until_mixed(chain.sample, lengths)
    draws, walks = values[chosen], np.zeros((len(chosen), 1))
    if posterior.steps:
        start, found = values.shape[1] - posterior.steps - 1, []
        for row in draws:
            (sd, persistence), known = row[start - 2 : start], np.append(0, row[start:-1])
            found.append(
                random_walk.carried_on(known, model.intervals, sd, persistence, row[-1], rng)
            )
        walks = np.array(found)
    means = np.array(
        [model.means(row, model.walk(logs)) for row, logs in zip(draws, walks, strict=True)]
    )
    return Chain(values, draws, means, walks, _rt_at(model, draws, walks))


def run_chain(
    model: CountModel, seed: int, number: int, cancelled: threading.Event | None = None
) -> Chain:
    def check() -> None:
        if cancelled and cancelled.is_set():
            raise CancelledError

    model, inference = quickest(model), model.inference
    lengths = _FILTERED if inference.process_noise else _COMPILED
    if not isinstance(model, WellMixed):
        lengths = _SOLVED
        # The chains' starts are independent, and so stand in for a search from several.
        model = replace(model, search=model.search.model_copy(update={"starts": 1}))
    lengths = _HAMILTONIAN if is_hamiltonian(model) else lengths
    if inference.iterations:
        lengths = _Lengths(inference.iterations // 2, inference.iterations, inference.iterations)
    sample = _by_hamiltonian if is_hamiltonian(model) else _by_metropolis
    start = int(stream_key(seed, "start", number))
    return sample(model, lengths, start, stream(seed, "chain", number), check)
