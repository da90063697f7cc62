"""A simulation that repeats one draw's past, and goes on from there with chances of its own."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pydantic import PrivateAttr

from contagio.base import streams
from contagio.base.arrays import Array
from contagio.base.batches import Batch
from contagio.base.errors import InputError
from contagio.base.table import Table
from contagio.engine.recorders import Recorder
from contagio.engine.runner import Engine
from contagio.engine.scripts import Leg, OtherPast, Script, ScriptedRunner
from contagio.engine.signals import SignalRecorder
from contagio.inference.bands import BAND_COLUMNS, Predicted, band_table
from contagio.inference.observation.series import OBSERVATION
from contagio.inference.projection.changes import Schedule, continued
from contagio.inference.projection.past import Past
from contagio.models.fitted import FittedValues, changed
from contagio.networks.network import Network
from contagio.processes.epidemics.endemic import EndemicOutcome
from contagio.processes.epidemics.final_sizes import FinalSizes
from contagio.processes.epidemics.outcome import EpidemicOutcome
from contagio.processes.epidemics.paused import Paused
from contagio.processes.epidemics.process import Compartments
from contagio.processes.epidemics.replicates import run_replicates
from contagio.processes.fitted import fitted_process
from contagio.processes.formulas import Vocabulary
from contagio.processes.outcome import Source
from contagio.processes.process import Stream

# In a batch: for each run, the expected counts and a draw of the reported ones.
EXPECTED, _REPORTED = "expected_counts", "reported_counts"
# A well-mixed fit knows nothing of these, so a projection may choose them.
_OF_LINKS = ("links", "weighted", "directed")


class Projection(Paused):
    """Its keys are those that hold from the start, with the fit's interventions among its own."""

    _past: Past = PrivateAttr()
    _draw: int | None = PrivateAttr()
    _own: Compartments = PrivateAttr()
    """As it was written."""
    _running: Paused = PrivateAttr()
    _schedule: Schedule = PrivateAttr()
    _groups: Paused = PrivateAttr()
    """The fitted epidemic, whose `count_by` names the groups of the counts."""

    @classmethod
    def over_draws(
        cls,
        keys: Mapping[str, Any],
        fit: FittedValues,
        names: Mapping[str, str],
        network: Network | None,
        start: Any,
    ) -> Callable[[int | None], "Projection"]:
        """As `fitted_process`, for any draw. While a study is planned, there is no network."""
        best = fitted_process(keys, fit._replace(walk={}), names, None, network)
        past = Past(fit, start, getattr(best, "until", None))
        return lambda draw: cls.of(past, keys, names, draw, network)

    @classmethod
    def of(
        cls,
        past: Past,
        keys: Mapping[str, Any],
        names: Mapping[str, str],
        draw: int | None,
        network: Network | None,
    ) -> "Projection":
        fit = past.fit._replace(walk={})
        own = fitted_process(keys, fit, names, draw, network)
        if not isinstance(own, Compartments):
            raise InputError("only an epidemic can go on from a fit", "fitted", "start")
        if unlike := own.given("algorithm", "only", "quasi_stationary"):
            raise InputError("cannot go with start under fitted; remove it", unlike[0])
        before = changed(fit.fitted_with, fit.at(draw), cls.key_names())
        if past.is_dealt:
            before.pop("layers", None)
            before |= {key: value for key, value in own.dump().items() if key in _OF_LINKS}
        fitted = fitted_process(before, fit, {}, None, network)
        assert isinstance(fitted, Compartments)
        joined, schedule = continued(fitted, own, past.start)
        process = cls.parse(own.dump() | {"interventions": schedule.shown})
        process._running, process._own = Paused.parse(joined), own
        process.refuse_what_cannot_pause()
        if process.time_step and process.in_steps(np.array(past.start)) % 1:
            raise InputError("should be a whole number of steps", "fitted", "start")
        process._past, process._draw, process._schedule = past, draw, schedule
        process._groups = Paused.model_construct(**vars(fitted))
        if network is not None and not draw:
            past.check_network(network)
        return process

    def _in_steps(self, leg: Leg) -> Leg:
        if not self.time_step or leg.until == math.inf:
            return leg
        return leg._replace(until=float(self.in_steps(np.array(leg.until))))

    def run(self, network: Network, stream: Stream, replicates: range, threads: int) -> Batch:
        past, draw, counting = self._past, self._draw, self._past.counting(self)
        assert draw is not None
        name, before, infections = past.legs_before(draw, network, stream[0])
        retired = [(at, self._schedule.successors.get(at)) for at in self._schedule.lifted]
        members = self._groups.members(network, counting.signals)

        def script(replicate: int) -> Script:
            first, *later = past.legs_after(draw, streams.stream(*stream, "projection", replicate))
            first = first._replace(retired=tuple(retired), infections=infections)
            return Script(name, list(map(self._in_steps, [*before, first, *later])))

        def runner(engine: Engine, recorders: list[Recorder]) -> ScriptedRunner:
            gauges = self.gauges(engine, counting.signals, members)
            signals = SignalRecorder(gauges, self.in_steps(counting.grid))
            return ScriptedRunner(engine, [*recorders, signals], script)

        of_fit = past.stored.get("seed", stream[0]), 0
        try:
            batch = run_replicates(
                self._running, network, of_fit, replicates, threads, self.measures(), runner
            )
        except OtherPast:
            raise InputError(
                "cannot repeat the fit's epidemic. The network must have the fit's attributes and "
                "weights, and no scenario may raise an import_rate that the fit has",
                *("fitted", "start"),
            ) from None
        values, scatter = past.row("values", draw), counting.distribution(past.row("scatter", draw))
        means = np.array([counting.means(each, values) for each in batch.pop("signals")])
        # What is still to come must not change the draws of the counts before the start.
        is_past, reported = counting.observed.times <= past.start + 1e-9, np.zeros(means.shape)
        for own, each, replicate in zip(reported, means, replicates, strict=True):
            rng = streams.stream(*stream, "reports", replicate)
            own += np.where(is_past, scatter.draw(rng, each * is_past), scatter.draw(rng, each))
        return batch | {
            EXPECTED: means,
            _REPORTED: reported,
            "periods": self._shown(batch["periods"]),
        }

    def _shown(self, periods: Array) -> Array:
        """A period that a successor carries on is one with it."""
        for at, successor in self._schedule.successors.items():
            periods["rule"][periods["rule"] == successor] = at
        periods = periods[periods["rule"] < len(self.interventions)]
        periods = np.sort(periods, order=["replicate", "rule", "start"])
        earlier, later = periods[:-1], periods[1:]
        goes_on = np.isclose(earlier["end"], later["start"], rtol=1e-12)
        goes_on &= np.isclose(later["start"], self.in_steps(np.array(self._past.start)), rtol=1e-12)
        goes_on &= (earlier["rule"] == later["rule"]) & (earlier["replicate"] == later["replicate"])
        earlier["end"][goes_on] = later["end"][goes_on]
        return np.delete(periods, 1 + np.flatnonzero(goes_on))

    def check(self, network: Network) -> None:
        self._running.check(network)

    def vocabulary(self) -> Vocabulary:
        """An intervention's keys go by its position as it was written."""
        return super().vocabulary()._replace(parameters=self._own.vocabulary().parameters)

    def predictions(self, runs: Batch, nodes: float) -> pd.DataFrame:
        predicted = Predicted(np.median(runs[EXPECTED], axis=0), runs[EXPECTED], runs[_REPORTED])
        table = band_table(self._past.counting(self), predicted, nodes)
        if "date" in table:
            table["date"] = table["date"].astype(str)
        return table.assign(forecast=table["time"] > self._past.start + 1e-9)

    def own_schemas(self, origins: list[str]) -> dict[str, Table]:
        observed = self._past.observed
        dates = ["date"] * (observed.calendar.days is not None)
        keys: Any = {OBSERVATION: [each.label for each in observed.series], "time": [np.nan]}
        predictions = Table.schema(keys, [*dates, *BAND_COLUMNS, "forecast"])
        return super().own_schemas(origins) | {"predictions": predictions}

    def outcome(self, source: Source) -> FinalSizes:
        return (ProjectedEndemic if self.window else ProjectedOutcome)(source)

    def figures(self, name: str, summary: Table) -> dict[str, dict[str, Any]]:
        own = {"projection": {"kind": "projection", "simulation": name}}
        return own | super().figures(name, summary)


class ProjectedOutcome(EpidemicOutcome):
    """The outcome of a simulation that goes on from a fit."""

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """The counts of the fit, and the bands of those that are projected."""
        table: pd.DataFrame = self._source.process.predictions(self._all, self._nodes.max())
        return table[list(self._source.process.own_schemas([])["predictions"].frame)]


class ProjectedEndemic(ProjectedOutcome, EndemicOutcome):
    """The same, with a `window`."""
