"""The counts that a well-mixed epidemic gives, by compiled code: expected, or with chance."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.inference.count_model import CountModel
from contagio.inference.counts import Counts
from contagio.inference.posterior.particles import Schedule, run_filter, solve
from contagio.inference.posterior.reactions import (
    Kinetics,
    kinetics_of,
    stage_counts,
    starting_counts,
)
from contagio.inference.shortcuts import as_power_law
from contagio.theory.problem import INDEX_CASES
from contagio.theory.stages import expand


class WellMixed(CountModel):
    """Its means are those of the closure `homogeneous`, a hundred times sooner."""

    @cached_property
    def kinetics(self) -> Callable[[Floats], Kinetics]:
        def built(values: Floats) -> Kinetics:
            return kinetics_of(self.at(values), self.counts.times[-1])

        def numbers(values: Floats) -> Floats:
            return built(values).numbers()

        low, high = self.search.bounds()
        moves_edges = any(
            name.startswith(("interv", "imports_until")) for name in self.search.fitted
        )
        if moves_edges or (quick := as_power_law(numbers, low, high)) is numbers:
            return built
        usual = built((low + high) / 2)
        return lambda values: usual.with_numbers(quick(np.maximum(values, 1e-300)))

    @cached_property
    def _compartments(self) -> Ints:
        return expand(self.problem.model).compartment

    @cached_property
    def _usual_start(self) -> Floats:
        return stage_counts(starting_counts(self.problem), self._compartments)

    def _start(self, values: Floats, *, whole: bool) -> Floats:
        start = self._usual_start
        if INDEX_CASES in self.search.priors:
            cases = values[self.search.fitted.index(INDEX_CASES)]
            cases = max(round(cases), 1) if whole else cases
            start = stage_counts(starting_counts(self.problem, cases), self._compartments)
        return np.round(start) if whole else start

    def _schedule(self, counts: Counts, first: int) -> Schedule:
        """For the counts from `first` on."""
        model, times = self.problem.model, counts.times[first:]
        since = times[:0] if counts.since is None else counts.since[first:]
        # Where one interval follows on another, rounding must not make them overlap.
        before = np.r_[-1, counts.times][first : first + len(since)]
        since = np.where(np.isclose(since, before), before, since)
        grid, shown = np.union1d(times, since[np.isfinite(since)]), np.zeros(len(self._usual_start))
        positions = np.full(len(grid), -1)
        positions[np.searchsorted(grid, times)] = np.arange(len(times))
        if counts.since is not None:
            shown[-1] = 1
        elif self.observation.compartment == "infected":
            shown[:-1] = np.isin(self._compartments, model.infected)
        else:
            shown[:-1] = self._compartments == model.names.index(self.observation.compartment)
        return Schedule(grid, positions, np.isin(grid, since).astype(np.int64), shown)

    @cached_property
    def _whole_schedule(self) -> Schedule:
        return self._schedule(self.counts, 0)

    def means(self, values: Floats) -> Floats:
        schedule, since = self._whole_schedule, self.counts.since
        states = solve(self.kinetics(values), self._start(values, whole=False), schedule.times)
        shown = states @ schedule.shown
        cases = shown[schedule.counts >= 0]
        if since is not None:
            before = np.interp(since, schedule.times, shown) * np.isfinite(since)
            cases = np.maximum(cases - before, 0)
        return np.asarray(cases * self.reported(values))

    def filter(self, fitted: int) -> Callable[..., tuple[float, Floats, Floats]]:
        """From the parameters, dispersion, particles and generator: what `run_filter` gives."""
        counts = self.counts.first(fitted)
        schedule, observed = self._schedule(counts, 0), np.array(counts.values, float)

        def run(
            values: Floats, size: float, particles: int, rng: np.random.Generator
        ) -> tuple[float, Floats, Floats]:
            start, noise = self._start(values, whole=True), (self.reported(values), size)
            return run_filter(
                self.kinetics(values), start, 0.0, schedule, observed, *noise, particles, rng
            )

        return run

    def forecast(
        self, fitted: int, draws: Floats, states: Floats, rng: np.random.Generator
    ) -> Floats:
        """For each draw, the expected counts of one run from its state at the last fitted count."""
        schedule, now = self._schedule(self.counts, fitted), float(self.counts.times[fitted - 1])
        unseen = np.full(len(self.counts.times) - fitted, np.nan)
        return np.array(
            [
                run_filter(
                    self.kinetics(values),
                    state,
                    now,
                    schedule,
                    unseen,
                    self.reported(values),
                    1.0,
                    1,
                    rng,
                )[1]
                for values, state in zip(draws, states, strict=True)
            ]
        )
