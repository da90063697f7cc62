"""A simulation that repeats one draw's past, and goes on from there with chances of its own."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pydantic import PrivateAttr

from contagio.base import streams
from contagio.base.batches import Batch
from contagio.base.errors import InputError
from contagio.base.table import Table
from contagio.engine.recorders import Recorder
from contagio.engine.runner import Engine
from contagio.engine.scripts import Leg, OtherPast, Script, ScriptedRunner
from contagio.engine.signals import SignalRecorder
from contagio.inference.bands import BAND_COLUMNS, Predicted, band_table
from contagio.inference.observation.series import OBSERVATION
from contagio.inference.projection.changes import continued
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
from contagio.processes.outcome import Source
from contagio.processes.process import Stream

# In a batch: for each run, the expected counts and a draw of the reported ones.
EXPECTED, _REPORTED = "expected_counts", "reported_counts"
# A well-mixed fit knows nothing of these, so a projection may choose them.
_OF_LINKS = ("links", "weighted", "directed")


class Projection(Paused):
    _past: Past = PrivateAttr()
    _draw: int | None = PrivateAttr()
    _lifted: tuple[int, ...] = PrivateAttr()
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
        joined, lifted = continued(fitted, own, past.start)
        process = cls.parse(joined)
        process.refuse_what_cannot_pause()
        if process.time_step and process.in_steps(np.array(past.start)) % 1:
            raise InputError("should be a whole number of steps", "fitted", "start")
        process._past, process._draw, process._lifted = past, draw, tuple(lifted)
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
        members = self._groups.members(network, counting.signals)

        def script(replicate: int) -> Script:
            first, *later = past.legs_after(draw, streams.stream(*stream, "projection", replicate))
            first = first._replace(retired=self._lifted, infections=infections)
            return Script(name, list(map(self._in_steps, [*before, first, *later])))

        def runner(engine: Engine, recorders: list[Recorder]) -> ScriptedRunner:
            gauges = self.gauges(engine, counting.signals, members)
            signals = SignalRecorder(gauges, self.in_steps(counting.grid))
            return ScriptedRunner(engine, [*recorders, signals], script)

        of_fit = past.stored.get("seed", stream[0]), 0
        try:
            batch = run_replicates(
                self, network, of_fit, replicates, threads, self.measures(), runner
            )
        except OtherPast:
            raise InputError(
                "cannot repeat the fit's epidemic. The network must have the fit's attributes and "
                "weights, and no scenario may raise an import_rate that the fit has",
                *("fitted", "start"),
            ) from None
        values, scatter = past.row("values", draw), counting.distribution(past.row("scatter", draw))
        means = np.array([counting.means(each, values) for each in batch.pop("signals")])
        rngs = (streams.stream(*stream, "reports", replicate) for replicate in replicates)
        reported = [scatter.draw(rng, each) for rng, each in zip(rngs, means, strict=True)]
        return batch | {EXPECTED: means, _REPORTED: np.array(reported)}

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
