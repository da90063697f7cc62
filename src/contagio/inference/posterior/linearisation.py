"""A posterior as Hamiltonian Monte Carlo needs it: its mode, and a surrogate around a point."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.inference import random_walk
from contagio.inference.count_model import CountModel
from contagio.inference.optimiser import NoOptimum, starting_points
from contagio.inference.posterior.beliefs import beliefs_of, moments, values_at
from contagio.inference.posterior.hamiltonian import Gaussian, Target, approximate, look_up
from contagio.inference.posterior.reactions import REACTION, Kinetics
from contagio.inference.posterior.surrogate import STEP, Surrogate, Tape, tape_for
from contagio.inference.posterior.well_mixed import WellMixed
from contagio.models.likelihoods import LEAST_MEAN
from contagio.theory.errors import SolverError

# A step of the surrogate lasts this share of the shortest mean wait of a node.
_STEP, _MOST_STEPS = 0.8, 5000
# Steps for slopes: of compiled equations, and of a solver whose errors are less smooth.
_NUDGE, _COARSE_NUDGE = 1e-5, 1e-3
# A walk may multiply transmission by up to e to this power. Equations take ever longer beyond it.
_HIGHEST_WALK = 4
_GAIN = 1.0
# The scatter of the logarithms of counts, and of a walk's steps, while the mode is sought.
_FIRST_SCATTER, _FIRST_SD = 0.2, 0.15
# In those units, an error counts for less and less beyond this.
_FAR = 3


class Linearised(NamedTuple):
    surrogate: Surrogate
    tape: Tape
    gaussian: Gaussian


def _slopes(function: Callable[[Floats], Floats], point: Floats, nudge: float = _NUDGE) -> Floats:
    """By coordinate and result."""
    here = function(point)
    return np.array(
        [(function(point + move) - here) / nudge for move in nudge * np.eye(len(point))]
    )


class Posterior:
    """`model` is for the fitted counts alone."""

    def __init__(self, model: CountModel) -> None:
        self.model, counting, every = model, model.counting, model.inference.random_walk
        self.count = len(counting.priors)
        self.nudge = _NUDGE if isinstance(model, WellMixed) else _COARSE_NUDGE
        self.steps = random_walk.intervals_until(every, model.observed.now) - 1 if every else 0
        self.size = self.count + self.steps + bool(every)
        kinds = np.array([series.keys.likelihood for series in model.observed.series])
        self.target = Target(
            *(model.observed.values, model.observed.which, kinds == "least_squares"),
            np.where(kinds == "poisson", -1, np.cumsum(kinds != "poisson") - 1),
            counting.outliers,
            beliefs_of(counting.priors),
            beliefs_of([*counting.scatter_priors, *(random_walk.priors() if every else [])]),
        )
        beliefs, free = self.target.beliefs, np.full(self.size - self.count, np.inf)
        margins = np.minimum(0.01, 0.01 * (beliefs["high"] - beliefs["low"]))
        # Slopes are taken no nearer to a bound than this.
        self.inner = np.r_[beliefs["low"] + margins, -free], np.r_[beliefs["high"] - margins, free]
        self.prior_means, self.prior_variances = moments(self.target.beliefs)

    def values(self, point: Floats) -> Floats:
        return values_at(self.target.beliefs, point)

    def walk_logs(self, point: Floats) -> Floats:
        return np.append(0, point[self.count : self.count + self.steps])

    def means(self, point: Floats) -> Floats:
        """Exact ones."""
        if not self.walk_logs(point).max() < _HIGHEST_WALK:
            raise SolverError("the random walk raises transmission too far")
        return self.model.means(self.values(point), self.model.walk(self.walk_logs(point)))

    def _log_means(self, point: Floats) -> Floats:
        return np.asarray(np.log(self.means(point) + LEAST_MEAN))

    def _residuals(self, point: Floats) -> Floats:
        """Of logarithms, in which growth is linear, so that a search finds its way from afar."""
        counts = np.maximum(self.target.counts, 0) + 0.5
        try:
            means = self.means(point)
        except SolverError:
            means = np.full(len(counts), np.nan)
        # A mean far under one still has a slope to follow.
        means = np.nan_to_num(means, nan=1e-12).clip(1e-12, 1e15) + 0.5 * (counts < 3)
        errors = np.log(counts / means) / np.sqrt(_FIRST_SCATTER**2 + 1 / counts)
        # No one count may pull with all its might.
        errors = errors / (1 + (errors / _FAR) ** 2) ** 0.25
        beliefs = (point[: self.count] - self.prior_means) / np.sqrt(self.prior_variances)
        steps = np.diff(self.walk_logs(point)) / _FIRST_SD
        return np.concatenate((errors, beliefs, steps, point[self.count + self.steps :]))

    def mode(self, seed: int) -> Floats:
        """Roughly."""
        from scipy import optimize

        least_squares: Any = optimize.least_squares
        model, own = self.model, len(self.model.search.priors)
        reach = 1.7 * np.sqrt(self.prior_variances[:own])
        shares = starting_points(-np.ones(own), np.ones(own), 5 * own * model.search.starts, seed)
        rest = np.r_[model.counting.usual_weekdays, np.zeros(self.size - self.count)]
        points = [
            np.r_[self.prior_means[:own] + reach * each, rest].clip(*self.inner) for each in shares
        ]
        errors = np.array([self._residuals(point) for point in points])
        order = np.square(errors).sum(axis=1).argsort()
        # From a start with too many cases, a search may end with an epidemic that has burnt out.
        calm = errors[:, : len(self.target.counts)].min(axis=1).argmax()
        found = [
            least_squares(
                *(
                    self._residuals,
                    points[at],
                    lambda near: _slopes(self._residuals, near, self.nudge).T,
                ),
                bounds=self.inner,
                ftol=1e-3,
                max_nfev=30,
            )
            for at in dict.fromkeys([*order[: model.search.starts], calm])
        ]
        best = min(found, key=lambda each: each.cost).x
        try:
            self.means(best)
        except SolverError as failure:
            raise NoOptimum(str(failure)) from None
        return np.asarray(best)

    def _steps(self, kinetics: Kinetics, point: Floats) -> Array:
        grid, walk = self.model.counting.grid, self.model.walk(self.walk_logs(point))
        times = np.union1d(grid, kinetics.edges[kinetics.edges < grid[-1]])
        lengths, middles, reactions = (
            np.diff(times),
            (times[1:] + times[:-1]) / 2,
            kinetics.reactions,
        )
        meetings = kinetics.nodes * (1 + kinetics.season[0]) * walk.factors(middles)[:, None]
        rates = kinetics.rates[kinetics.pieces(middles)] * (1 - reactions["is_import"])
        fastest = (rates * np.where(reactions["causes_end"], meetings, 1)).max(axis=1)
        fastest = np.maximum(fastest, 20 * bool(kinetics.season[0]) / kinetics.season[1])
        counts = np.ceil(lengths * np.clip(fastest / _STEP, 1e-9, _MOST_STEPS / grid[-1])).astype(
            int
        )
        steps, ends = np.zeros(counts.sum(), STEP), counts.cumsum() - 1
        steps["length"] = np.repeat(lengths / counts, counts)
        middles = steps["length"].cumsum() - steps["length"] / 2
        steps["wave"], steps["piece"] = kinetics.waves(middles), kinetics.pieces(middles)
        intervals = walk.intervals(middles)
        steps["interval"], steps["position"] = (
            np.where(intervals, self.count + intervals - 1, -1),
            -1,
        )
        steps["opens"] = np.diff(intervals, prepend=0) > 0
        steps["position"][ends[np.isin(times[1:], grid)]] = np.arange(1, len(grid))
        return steps

    def _powers(self, model: WellMixed, point: Floats) -> tuple[Floats, Floats]:
        """A surrogate's numbers, and their powers from a step up and down in each parameter."""

        def numbers_at(at: Floats) -> Floats:
            return np.append(model.kinetics(self.values(at)).rates, model.start(self.values(at)))

        numbers = numbers_at(point)
        powers = np.zeros((len(numbers), len(model.search.priors), 2))
        for own, belief in enumerate(self.target.beliefs[: powers.shape[1]]):
            step = min(0.01, (belief["high"] - point[own]) / 2, (point[own] - belief["low"]) / 2)
            ends = point + np.outer([step, -step], np.eye(self.size)[own])
            found, scaled = list(map(numbers_at, ends)), ends[:, own]
            # A time that is fitted may pass another, which changes the pieces or makes a rate leap.
            if any(len(each) != len(numbers) for each in found):
                continue
            changes = np.log(np.maximum(found, 1e-300) / np.maximum(numbers, 1e-300))
            terms = [scaled - point[own]]
            if belief["is_log"] and belief["high"] <= 0:
                terms.append(np.log(np.expm1(scaled) / np.expm1(point[own])))
            fitted = np.linalg.lstsq(np.transpose(terms), changes)[0].T
            is_sound = np.abs(fitted).max(axis=1, keepdims=True) < 100
            powers[:, own, : len(terms)] = np.where(is_sound & (np.abs(fitted) > 1e-6), fitted, 0)
        return numbers, powers

    def _epidemic(self, point: Floats) -> tuple[Array, int, Array, Floats, Floats, Floats, Floats]:
        """The first fields of a surrogate."""
        model, own = self.model, len(self.model.search.priors)
        if not isinstance(model, WellMixed):
            empty = np.zeros((len(model.observed.series), 0))
            return (
                np.zeros(0, REACTION),
                0,
                np.zeros(0, STEP),
                np.zeros(0),
                np.zeros((0, own, 2)),
                empty,
                empty,
            )
        kinetics, (numbers, powers) = model.kinetics(self.values(point)), self._powers(model, point)
        infecting = kinetics.reactions[kinetics.reactions["infects"] > 0]
        gauges = np.array(
            [np.isin(range(kinetics.stages), infecting["source"]), model.infected], float
        )
        steps = self._steps(kinetics, point)
        return kinetics.reactions, kinetics.stages, steps, numbers, powers, model.shown, gauges

    def _steered(self, surrogate: Surrogate, tape: Tape, point: Floats) -> Surrogate:
        """A gauge's gain is the change in a value of the walk that makes up for a change in it."""
        own = np.arange(self.count, self.count + self.steps * bool(len(surrogate.steps)))

        def readings(at: Floats) -> Floats:
            look_up(self.target, surrogate, tape, at)
            return np.log(tape.readings[own])

        gains, course = surrogate.gains.copy(), surrogate.course.copy()
        if len(own):
            slopes = _slopes(readings, point)
            effects = slopes[own[:-1], np.arange(1, len(own)), 1]
            gains[own, 0], gains[own, 1] = 1, _GAIN / np.maximum(np.r_[effects, effects[-1]], 0.7)
            course[own, :-1] = np.einsum("cwg,wg->wc", slopes, gains[own])
            course[own, -1] = (readings(point) * gains[own]).sum(axis=1)
        return surrogate._replace(gains=gains, course=course)

    def around(self, point: Floats, scales: Floats, rng: np.random.Generator) -> Linearised:
        """The surrogate has the exact means and slopes at this point, and a fitted curvature."""
        point = point.clip(*self.inner)
        counting, count, size = self.model.counting, len(self.target.counts), self.size
        own = range(len(self.model.search.priors))
        terms = [*((at, -1) for at in range(-1, size)), *combinations_with_replacement(own, 2)]
        surrogate = Surrogate(
            *self._epidemic(point),
            self.target.which,
            *counting.weights(self.values(point)),
            point,
            np.array(terms),
            np.zeros((len(terms), count)),
            *(np.zeros((size, 2)), np.zeros((size, size + 1))),
        )
        tape = tape_for(surrogate, len(counting.grid))

        def quick(at: Floats) -> Floats:
            return np.log(look_up(self.target, surrogate, tape, at).means)

        logs = self._log_means(point)
        # Where a mean is next to nothing, its logarithm shows only the solvers' errors.
        matters = logs > math.log(1e3 * LEAST_MEAN)
        slopes = _slopes(self._log_means, point, self.nudge) * matters
        rest = (slopes - _slopes(quick, point)) * matters
        surrogate.polynomial[: size + 1] = np.vstack([logs - quick(point), rest])
        gaussian = Gaussian(
            point, slopes.T.copy(), np.exp(logs), self.prior_means, self.prior_variances
        )
        parts = Linearised(self._steered(surrogate, tape, point), tape, gaussian)
        self._fit_curvature(parts, scales, matters, rng)
        return parts

    def _fit_curvature(
        self, parts: Linearised, scales: Floats, matters: Array, rng: np.random.Generator
    ) -> None:
        """To the errors that are left, at points as far out as the posterior reaches."""
        surrogate, tape, gaussian = parts
        root, terms = (
            approximate(self.target, gaussian, scales)[1],
            surrogate.terms[self.size + 1 :],
        )
        sizes, errors = [], []
        for _ in range(2 * len(terms) + 4):
            move = np.linalg.solve(root.T, 0.7 * rng.standard_normal(self.size))
            room = np.where(move > 0, *self.inner[::-1]) - gaussian.centre
            point = gaussian.centre + move * min((room / move).min(), 1)
            found = look_up(self.target, surrogate, tape, point)
            with suppress(SolverError), np.errstate(all="ignore"):
                if np.isfinite(error := self._log_means(found.steered) - np.log(found.means)).all():
                    sizes.append(tape.away[terms].prod(axis=1))
                    errors.append(error * matters)
        if len(sizes) > len(terms):
            # A ridge penalty keeps those terms small that the points leave open.
            units = np.sqrt(np.mean(np.square(sizes), axis=0)) + 1e-300
            design = np.vstack([sizes / units, 0.05 * np.eye(len(terms))])
            fitted = np.linalg.lstsq(design, np.pad(errors, ((0, len(terms)), (0, 0))))[0]
            surrogate.polynomial[self.size + 1 :] = fitted / units[:, None]
