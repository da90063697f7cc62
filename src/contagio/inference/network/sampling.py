"""One chain's share of one round: a particle filter at each of its points."""

import math
from collections.abc import Sequence

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.streams import stream
from contagio.inference.network.filter import Path, run_filter
from contagio.inference.network.importance import Round, stages_of
from contagio.inference.network.model import NetworkModel

# The arrays of a `Round` and of its `Path`s, with a row for each point, and `is_whole`.
Tried = dict[str, Array]
# So far below the best log likelihood, a point has no weight.
_HOPELESS = 60
# So many more filters at the proposal's centre measure the noise, as `noise_of` expects.
_AT_CENTRE = 3


def round_of(tried: Tried) -> Round:
    return Round(*(tried[name] for name in Round._fields))


def values_at(model: NetworkModel, point: Floats) -> Floats:
    from scipy.special import ndtr

    return model.unknowns.quantiles(ndtr(point.clip(-7, 7)))


def try_points(model: NetworkModel, earlier: Sequence[Tried], chain: int) -> Tried | None:
    """`earlier` has each round so far. It gives None if those are enough."""
    size, rng = len(model.unknowns.priors), stream(model.seed, "round", len(earlier), chain)
    stage = stages_of(list(map(round_of, earlier)), size, model.asked.inference)[-1]
    if not stage.points_each:
        return None
    whole = [value for each in earlier for value in each["log_likelihoods"][each["is_whole"]]]
    floor = -math.inf if stage.is_kept else -100.0 - 20 * model.asked.observed.count
    if whole:
        floor = max(whole) - _HOPELESS - (0 if stage.is_kept else abs(max(whole)))
    points = stage.proposal.draw(rng, stage.points_each)

    def filtered(point: Floats) -> tuple[float, Path | None]:
        return run_filter(model, values_at(model, point), stage.particles, rng, floor)

    logs, found = zip(*map(filtered, points), strict=True)
    again = [filtered(stage.proposal.centre)[0] for _ in range(_AT_CENTRE)]
    noise = np.var(again, ddof=1, keepdims=True) if again[-1] > -math.inf else np.zeros(1)
    nothing = np.zeros(len(model.pauses))
    paths = [path or Path(nothing.astype(np.int64), nothing, nothing, 0) for path in found]
    return (
        Round(points, np.array(logs), np.full(len(points), chain), noise)._asdict()
        | dict(zip(Path._fields, map(np.array, zip(*paths, strict=True)), strict=True))
        | {"is_whole": np.array([path is not None for path in found])}
    )
