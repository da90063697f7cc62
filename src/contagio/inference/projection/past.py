"""What a fit knows of its epidemic up to the time at which a projection starts."""

import hashlib
import math
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError, under
from contagio.base.streams import stream
from contagio.engine.scripts import Leg
from contagio.inference.count_model import CountModel
from contagio.inference.observation.model import ObservationModel
from contagio.inference.observation.series import Observed
from contagio.inference.posterior.reactions import obstacle
from contagio.inference.preparation import Asked
from contagio.inference.projection.dealing import dealt_moves
from contagio.models.calendar import is_date
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import FittedValues
from contagio.models.signals import Signal
from contagio.networks.network import Network
from contagio.theory.integration import integrate
from contagio.theory.population import as_contacts
from contagio.theory.problem import Problem, Theory

LAST_COUNT = "last_count"
# A whole number up to this is exact as a float, and so in any file.
MOST_KEYS = 2**52
_MOST_COUNTS_AHEAD, _STEPS_OF_A_DEAL = 700, 32


def fingerprint(network: Network) -> str:
    digest = hashlib.blake2b(digest_size=8)
    for array in (network.offsets, network.neighbours):
        digest.update(np.asarray(array, np.int64).tobytes())
    return digest.hexdigest()


class Past:
    """`start` is `last_count`, a time or a date. Counts are predicted up to `until`."""

    def __init__(self, fit: FittedValues, start: Any, until: float | None = None) -> None:
        self.fit, self.until, self.stored = fit, until, fit.past
        with under("fitted", "start"):
            self._check_fit()
            self.asked = Asked.load(self.stored["asked"])
            self.start = self._time_of(start)

    @property
    def is_dealt(self) -> bool:
        """Whether the fit knows only how many nodes were in each compartment, and not which."""
        return self.stored["closure"] is not None

    def _check_fit(self) -> None:
        if not self.stored:
            raise InputError(
                "needs a fit to counts that has a result, by a closure or by likelihood"
            )
        remedy = "Fit the simulation itself, with method: likelihood"
        if self.stored["closure"] not in (None, "homogeneous"):
            problem = f"the closure {self.stored['closure']} does not say which nodes are infected"
            raise InputError(f"{problem}. {remedy}")
        if self.is_dealt and (feature := obstacle(self._theory.epidemic)):
            raise InputError(f"a well-mixed fit with {feature} cannot be carried on. {remedy}")

    def _time_of(self, start: Any) -> float:
        observed = self.asked.observed
        if start == LAST_COUNT:
            return observed.now
        if isinstance(start, str) and not is_date(start):
            raise InputError(f"should be {LAST_COUNT}, a time or a date, but is {start!r}")
        time = observed.time_of(start if isinstance(start, int | float) else str(start))
        if not 0 <= time <= observed.now + 1e-9:
            raise InputError(
                f"should lie between 0 and the last fitted count, at {observed.now:g}. To act "
                f"later, keep {LAST_COUNT} and give the intervention that time under at"
            )
        return min(time, observed.now)

    @cached_property
    def observed(self) -> Observed:
        """With the counts that are to be predicted."""
        observed = self.asked.observed
        if self.until == observed.end:
            return observed
        spacing = observed.now / max(observed.known)
        end = self.until or max(2 * observed.now, observed.end)
        end = min(end, observed.now + _MOST_COUNTS_AHEAD * spacing)
        # The first call may give one count beyond the end.
        series = [
            replace(s, counts=s.counts.running_to(end).running_to(end)) for s in observed.series
        ]
        if not all(len(each.counts.times) for each in series):
            raise InputError("should not come before the first count", "until")
        known = (min(n, len(s.counts.times)) for n, s in zip(observed.known, series, strict=True))
        return Observed(tuple(series), tuple(known))

    def counting(self, epidemic: Epidemic) -> ObservationModel:
        every = self.asked.inference.random_walk
        edges = np.arange(0, self.observed.end, every) if every else np.zeros(0)
        return ObservationModel(
            self.observed, self.asked.search, epidemic.compartment_model(), edges
        )

    def row(self, name: str, draw: int) -> Floats:
        return np.array(self.stored[name][draw % len(self.stored[name])])

    def check_network(self, network: Network) -> None:
        if self.is_dealt and network.node_count != self.stored["nodes"]:
            problem = f"the fit is for {self.stored['nodes']:,.0f} people, and the network has"
            raise InputError(f"{problem} {network.node_count:,}; make them the same", "fitted")
        if not self.is_dealt and fingerprint(network) != self.stored["network"]:
            problem = "goes on from the state of each node, so it needs the network of the fit"
            raise InputError(f"{problem}, with one replicate", "fitted", "start")

    def _logs(self, draw: int) -> list[float]:
        walk = self.fit.walk
        return walk["draws"][draw % len(walk["draws"])] if walk else [0.0]

    def _factor(self, draw: int, time: float) -> float:
        logs, at = self._logs(draw), time / self.fit.walk.get("every", math.inf)
        return float(np.exp(logs[min(math.floor(at + 1e-9), len(logs) - 1)]))

    def legs_before(
        self, draw: int, network: Network, seed: int
    ) -> tuple[int, list[Leg], int | None]:
        """The run's name, its legs up to the start, and its infections by then, if known."""
        if self.is_dealt:
            deal = partial(
                dealt_moves, *self._states(draw, network), stream(seed, "dealing out", draw)
            )
            return draw, [Leg(self.start, moves=deal)] if self.start else [], None
        pauses, (name, *keys) = self.stored["pauses"], self.row("keys", draw).tolist()
        infections = self.row("infections", draw).tolist()
        legs = [
            Leg(min(end, self.start), key, self._factor(draw, begin), infections=count)
            for begin, end, key, count in zip(pauses, pauses[1:], keys, infections, strict=False)
            if begin < self.start - 1e-9
        ]
        return name, legs, infections[len(legs)] if pauses[len(legs)] == self.start else None

    def legs_after(self, draw: int, rng: np.random.Generator) -> list[Leg]:
        """A walk keeps the draw's own steps."""
        edges = self.fit.walk.get("every", 0) * np.arange(len(self._logs(draw)))
        edges = edges[(edges > self.start + 1e-9) & (edges < (self.until or math.inf))].tolist()
        return [
            Leg(end, int(rng.integers(MOST_KEYS)), self._factor(draw, begin))
            for begin, end in zip([self.start, *edges], [*edges, math.inf], strict=True)
        ]

    @cached_property
    def _theory(self) -> Theory:
        return Theory.parse("homogeneous", dict(self.fit.fitted_with))

    def _states(
        self, draw: int, network: Network
    ) -> tuple[CompartmentModel, list[Signal], Floats, Floats]:
        """The first arguments of `dealt_moves`."""
        contacts = as_contacts(network.node_count if self.fit.well_mixed else network)
        fitted = CountModel(Problem.of(self._theory, contacts, 0), *self.asked)
        problem, signals, grid = (
            fitted.at(self.row("values", draw)),
            fitted.counting.signals,
            fitted.counting.grid,
        )
        times = np.union1d(
            grid[grid < self.start], np.linspace(0, self.start, _STEPS_OF_A_DEAL + 1)
        )
        if "states" in self.stored:
            path = self.row("states", draw)
            states = np.array([np.interp(times, grid[: len(path)], each) for each in path.T])
        else:
            walk = fitted.walk(np.array(self._logs(draw)))
            solved = integrate(problem, self.start or 1, rough=True, signals=signals, walk=walk)
            counts = solved.at(times)
            states = np.array([counts[name] for name in problem.model.names])
            states = np.r_[states, solved.of_signals(problem.model, signals, times)]
        return problem.model, signals, times, states
