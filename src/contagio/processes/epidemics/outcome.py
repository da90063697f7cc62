"""The tables that an epidemic gives."""

import json
import math
import re
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.errors import InputError
from contagio.base.estimates import Estimate, estimate, ratio_of, with_intervals
from contagio.base.table import Table
from contagio.models.calendar import dates_at
from contagio.processes.epidemics import diagnostics
from contagio.processes.epidemics.curves import Traces
from contagio.processes.epidemics.final_sizes import FinalSizes
from contagio.processes.epidemics.measures import (
    lasting_interventions,
    measure_columns,
    measures_of_runs,
    periods_in_force,
    shares_in_force,
)
from contagio.processes.epidemics.offspring import offspring_shares
from contagio.processes.epidemics.replicates import trace_unit
from contagio.processes.epidemics.rt import RT_COLUMNS, rt_table
from contagio.processes.epidemics.settings import MOST_CURVE_POINTS, Simulation
from contagio.processes.outcome import Source, common_schemas
from contagio.processes.outcome_columns import finite

INCIDENCE = "incidence"
# The upper ends of intervals for times, which cannot lie beyond `until`.
_WITHIN_RUN = re.compile(r"(major_peak_time|major_duration|time_in_force_.+)_high")
_MOST_GENERATIONS = 100
_MOST_FITTED_RUNS = 10_000
# The share of its time after which a change shows that a run was still going on.
_LATE = 0.5


class EpidemicOutcome(FinalSizes):
    """`runs`, `curves`, `summary`, and what `record` adds."""

    def __init__(self, source: Source) -> None:
        if len({str(batch.get("group_values")) for _, batch in source.batches}) > 1:
            raise InputError("has other values on each replicate of the network", "count_by")
        super().__init__(source)
        self._model = self._simulation.compartment_model()
        self._step = self._simulation.time_step or 1.0

    def _measures(self) -> dict[str, Any]:
        runs, names = self._all["runs"], self._model.names
        last = self._all["final_counts"]
        columns: dict[str, Any] = {
            "ever_infected": runs["ever_infected"].astype(np.int64),
            "attack_rate": runs["ever_infected"] / self._nodes,
            "peak_infected": runs["peak_infected"].astype(np.int64),
            "peak_time": runs["peak_time"] * self._step,
            "final_infected": runs["final_infected"].astype(np.int64),
            "duration": runs["duration"] * self._step,
            "major": self._major(),
            "infections": last[:, -1],
        }
        columns |= {f"final_{name}": last[:, at] for at, name in enumerate(names)}
        if self._simulation.quasi_stationary:
            columns["restarts"] = self._all["restarts"]
        if self._simulation.start_time == "random":
            columns["started_at"] = self._all["started_at"]
        if measure_columns(self._simulation):
            columns |= measures_of_runs(self._simulation, self._all, self._periods)
        return columns

    def _positions(self, name: str, field: str) -> Ints:
        """For each row of one of the batches' arrays, the position of its run among all."""
        firsts = np.cumsum([0, *self._sizes[:-1]])
        return np.concatenate(
            [
                batch[name][field] - batch["replicate"][0] + first
                for (_, batch), first in zip(self._batches, firsts, strict=True)
            ]
        )

    @cached_property
    def _periods(self) -> pd.DataFrame:
        self._require("periods", "interventions")
        runs = self._positions("periods", "replicate")
        ends = np.maximum(self._all["runs"]["duration"], self._all["totals"]["ends"]) * self._step
        return periods_in_force(self._simulation, self._all["periods"], runs, ends)

    @cached_property
    def periods(self) -> pd.DataFrame:
        """A row for each period in which an intervention was in force in a run."""
        spans, names = self._periods, lasting_interventions(self._simulation)
        columns: dict[str, Any] = {k: v[spans["run"]] for k, v in self._identity().items()}
        columns["intervention"] = spans["rule"].map(names).astype(str)
        return pd.DataFrame(columns | {"begins": spans["start"], "ends": spans["end"]})

    @cached_property
    def in_force(self) -> pd.DataFrame:
        """For each intervention that lasts, the share of runs in which it holds at each time."""
        if not lasting_interventions(self._simulation):
            raise InputError("this was not recorded; simulate with an intervention that lasts")
        return self._dated(
            shares_in_force(self._simulation, self._periods, self._times(), sum(self._sizes))
        )

    @cached_property
    def rt(self) -> pd.DataFrame:
        """The mean number infected by those who were infected in the step that ends at `time`."""
        self._require("cohorts", "record=['rt']")
        cohorts = self._all["cohorts"].copy()
        cohorts["run"] = self._positions("cohorts", "run")
        table = rt_table(cohorts, self._grid(), sum(self._sizes), self._clusters())
        table.insert(0, "time", self._times())
        return self._dated(table)

    def _averaged_measures(self) -> dict[str, Any]:
        runs, major = self.runs, self._major()
        finals = [f"final_{name}" for name in self._model.names]
        values: dict[str, Any] = {"outbreak_probability": major, "attack_rate": runs.attack_rate}
        for name in ("attack_rate", "peak_infected", "peak_time", "duration", *finals):
            values[f"major_{name}"] = runs[name].where(major)
        return values | {name: runs[name] for name in _further_columns(self._simulation)}

    @cached_property
    def summary(self) -> dict[str, float]:
        """Means over the runs, each with its standard error."""
        summary = super().summary
        for name in filter(_WITHIN_RUN.fullmatch, list(summary)):
            latest = max(self._simulation.until or math.inf, summary[name.removesuffix("_high")])
            summary[name] = min(summary[name], latest)
        if "generations" in self._all:
            cases = self._cases_by_generation()
            summary |= self._reproduction("r0", cases[:, 2], cases[:, 1])
        if (intervals := self._all.get("generation_intervals")) is not None:
            interval = ratio_of(
                intervals["total"] * self._step, intervals["count"], self._clusters()
            )
            summary |= interval.columns("generation_interval")
        return summary

    def _reproduction(self, name: str, offspring: Ints, parents: Ints) -> dict[str, float]:
        """Pooled over runs, and as the mean of each run's own ratio."""
        ratios, clusters = offspring / np.where(parents, parents, np.nan), self._clusters()
        pooled = ratio_of(offspring, parents, clusters).columns(name)
        return pooled | estimate(f"{name}_mean_ratio", ratios, clusters)

    def _warnings(self) -> list[str]:
        return super()._warnings() + (self._warnings_on_r0() if "generations" in self._all else [])

    def _is_cut_off(self) -> Array:
        """Cases are left in SI too, but there a run that has long been at rest is over."""
        runs, simulation = self._all["runs"], self._simulation
        last_change = runs["last_cell"] * runs["spacing"] * self._step
        ends_with_contacts = simulation.temporal and not simulation.loop
        end = simulation.until or (last_change.max() if ends_with_contacts else math.inf)
        return np.asarray((runs["final_infected"] > 0) & (last_change > _LATE * end))

    def _outcomes_by_group(self) -> list[dict[str, Floats]]:
        return [outcomes for _, outcomes in self._by_group] if self._simulation.count_by else []

    def _warnings_on_r0(self) -> list[str]:
        is_second = self._all["early"]["generation"] == 2
        run, time = (
            self._positions("early", "replicate")[is_second],
            self._all["early"]["time"][is_second],
        )
        if not len(run):
            return []
        traces, found = self._traces(), []
        left = traces.just_before(0, run, time) / np.maximum(
            traces.just_before(0, run, 0 * time), 1
        )
        if diagnostics.is_depleted(Estimate(self.summary["r0"], self.summary["r0_se"]), 1 - left):
            found.append(diagnostics.DEPLETED)
        if np.mean(time > 0.7 * traces.until) > 0.05:
            found.append(diagnostics.CUT_SHORT)
        return found

    def _traces(self, group: int | None = None) -> Traces:
        prefix, until = "" if group is None else "group_", self._simulation.until
        sizes = self._all[prefix + "trace_sizes"]
        ends = np.cumsum(sizes, dtype=np.int64).reshape(sizes.shape)[:, group or 0]
        return Traces(
            self._all["runs"],
            self._all[prefix + "traces"],
            ends - sizes[:, group or 0],
            ends,
            np.isin(np.arange(len(self._model.names)), self._model.infected),
            self._simulation.whole_steps(until) * 1.0 if until else math.inf,
        )

    def _grid(self) -> Floats:
        unit, fixed = trace_unit(self._simulation), self._simulation.curve_step is not None
        if fixed and self._all["runs"]["spacing"].max() > unit:
            problem = f"gives more than {MOST_CURVE_POINTS:,} points; raise it, or set until"
            raise InputError(problem, "curve_step")
        return self._traces().grid(unit, fixed)

    def _times(self) -> Floats:
        return np.array([float(f"{time:.12g}") for time in self._grid() * self._step])

    def _dated(self, frame: pd.DataFrame) -> pd.DataFrame:
        if start := self._simulation.start_date:
            dates = dates_at(start, frame["time"].to_numpy())
            frame.insert(list(frame).index("time") + 1, "date", dates)
        return frame

    def _alignment(self) -> tuple[Ints, Floats]:
        """The major outbreaks, and the shifts that make them all turn major at their mean time."""
        major = np.flatnonzero(self._major())
        takeoff = self._all["runs"]["takeoff_time"][major]
        if not len(major) or not self._simulation.aligned():
            return major, np.zeros(len(major))
        mean = takeoff.mean()
        return major, takeoff - (round(mean) if self._simulation.time_step else mean)

    def _series(self) -> dict[str, list[int]]:
        """The trace columns behind each curve."""
        model = self._model
        series = {name: [at] for at, name in enumerate(model.names)}
        return series | {"infected": list(model.infected), "infections": [len(model.names)]}

    def _curves(self, traces: Traces) -> dict[str, Floats]:
        times, count = self._grid(), len(traces.runs)
        curves = {"time": self._times()}
        for prefix, (chosen, shifts) in (
            ("", (np.arange(count), np.zeros(count))),
            ("major_", self._alignment()),
        ):
            for name, columns in self._series().items():
                curves |= traces.summarise(prefix + name, columns, chosen, shifts, times)
            if INCIDENCE not in self._model.names:
                runs = self._series()["infections"], chosen, shifts, times
                curves |= traces.summarise(prefix + INCIDENCE, *runs, increments=True)
        return curves

    @cached_property
    def curves(self) -> pd.DataFrame:
        """Mean counts over all runs, and (`major_`) over major outbreaks aligned in time."""
        return self._dated(pd.DataFrame(self._curves(self._traces())))

    def _stored(self) -> dict[str, Any]:
        """For fits: each aligned major outbreak's curve as a column, and the runs' clusters."""
        major, shifts = self._alignment()
        stride = len(major) // _MOST_FITTED_RUNS + 1
        major, shifts = major[::stride].copy(), shifts[::stride].copy()
        times, clusters = self._grid(), self._clusters()
        return {
            "times": times * self._step,
            "infected": self._traces().sample(self._series()["infected"], major, shifts, times),
            "peak": self.summary["major_peak_infected"],
            "attack_rate": self.summary["major_attack_rate"],
            "shiftable": self._simulation.aligned(),
        } | ({} if clusters is None else {"clusters": clusters[major]})

    def _cases_by_generation(self) -> Ints:
        cases = np.zeros((sum(self._sizes), _MOST_GENERATIONS + 1), np.int32)
        first_run = 0
        for _, batch in self._batches:
            replicate, generation, count = batch["generations"].T
            kept, run = (
                generation <= _MOST_GENERATIONS,
                replicate - batch["replicate"][0] + first_run,
            )
            np.add.at(cases, (run[kept], generation[kept]), count[kept])
            first_run += len(batch["runs"])
        return cases

    @cached_property
    def generations(self) -> pd.DataFrame:
        """For each generation, its mean size and the cases that each of its cases caused."""
        self._require("generations", "record=['generations']")
        cases = self._cases_by_generation()
        count = int(np.clip(cases.any(axis=0).sum(), 1, _MOST_GENERATIONS))
        return pd.DataFrame(
            {"generation": at}
            | estimate("cases", cases[:, at], self._clusters())
            | self._reproduction("reproduction_number", cases[:, at + 1], cases[:, at])
            for at in range(count)
        )

    @cached_property
    def offspring(self) -> pd.DataFrame:
        """How many cases each case of generations 0 and 1 caused."""
        self._require("early", "record=['generations']")
        return offspring_shares([batch["early"] for _, batch in self._batches])

    @cached_property
    def tree(self) -> pd.DataFrame:
        """A row for each infection. Index and imported cases have no source."""
        self._require("tree", "record=['tree']")
        tree = self._all["tree"]
        trees = [
            (n.labels, b["tree"]) for n, (_, b) in zip(self._network_of, self._batches, strict=True)
        ]
        source, node = (
            np.concatenate([labels[t[end]] for labels, t in trees]) for end in ("source", "node")
        )
        columns: dict[str, Any] = self._origins([len(batch["tree"]) for _, batch in self._batches])
        columns |= {
            "replicate": tree["replicate"],
            "time": tree["time"] * self._step,
            "source": pd.Series(source, dtype=object).mask(tree["source"] < 0, None),
            "node": node,
            "generation": tree["generation"],
        }
        return pd.DataFrame(columns)

    def _group_values(self) -> list[object]:
        self._require("group_runs", "count_by")
        return list(json.loads(self._all["group_values"][0]))

    @cached_property
    def _by_group(self) -> list[tuple[dict[str, Any], dict[str, Floats]]]:
        """For each group, its own measures and outcomes in each run."""
        groups, model, found = range(len(self._group_values())), self._model, []
        counts = self._all["group_final_counts"].reshape(len(self._nodes), len(groups), -1)
        for at in groups:
            sizes, cases = self._all["group_sizes"][:, at], self._all["group_cases"][:, at]
            values = [sizes, self._major(), cases, cases / np.where(sizes, sizes, np.nan)]
            values += [counts[:, at, list(model.infected)].sum(axis=1), *counts[:, at].T]
            columns = dict(zip(_group_columns(self._simulation), values, strict=True))
            outcomes, paths = {}, self._all.get("group_path_measures")
            if self._formulas:
                names = self._formulas.computable_from(columns)
                outcomes = self._computed(columns, None if paths is None else paths[:, at], names)
            found.append((columns, outcomes))
        return found

    @cached_property
    def group_runs(self) -> pd.DataFrame:
        """For each run and each value of the attribute `count_by`, its cases and its outcomes."""
        frames = [
            pd.DataFrame(self._identity() | {"group": value} | columns | finite(outcomes))
            for value, (columns, outcomes) in zip(self._group_values(), self._by_group, strict=True)
        ]
        return pd.concat(frames).sort_index(kind="stable", ignore_index=True)

    @cached_property
    def groups(self) -> pd.DataFrame:
        """For each value of the attribute `count_by`: its nodes, attack rate and mean outcomes."""
        rows = []
        for value, (columns, outcomes) in zip(self._group_values(), self._by_group, strict=True):
            major_rates = np.where(self._major(), columns["attack_rate"], np.nan)
            rates = {"attack_rate": columns["attack_rate"], "major_attack_rate": major_rates}
            rows.append(
                {"group": value, "nodes": columns["nodes"].mean()}
                | self._estimates(rates | self._averaged_outcomes(outcomes))
            )
        return pd.DataFrame(rows)

    @cached_property
    def group_curves(self) -> pd.DataFrame:
        """`curves` for each value of the attribute `count_by`."""
        frames = [
            pd.DataFrame({"group": value} | self._curves(self._traces(at)))
            for at, value in enumerate(self._group_values())
        ]
        return self._dated(pd.concat(frames, ignore_index=True))


def _further_columns(simulation: Simulation) -> list[str]:
    return ["restarts"] if simulation.quasi_stationary else measure_columns(simulation)


def _group_columns(simulation: Simulation) -> list[str]:
    """`major` is that of the whole run."""
    finals = [f"final_{name}" for name in ("infected", *simulation.compartment_model().names)]
    return ["nodes", "major", "ever_infected", "attack_rate", *finals, "infections"]


def epidemic_schemas(simulation: Simulation, origins: list[str]) -> dict[str, Table]:
    names, run = simulation.compartment_model().names, [*origins, "replicate"]
    finals = [f"final_{name}" for name in names]
    peaks = ["attack_rate", "peak_infected", "peak_time"]
    runs = ["ever_infected", *peaks, "final_infected", "duration", "major", "infections", *finals]
    averaged = ["outbreak_probability", "attack_rate"]
    averaged += [f"major_{name}" for name in (*peaks, "duration", *finals)]
    runs += ["started_at"] if simulation.start_time == "random" else []
    runs += _further_columns(simulation)
    averaged += _further_columns(simulation)
    series = dict.fromkeys([*names, "infected", "infections", INCIDENCE])
    curves = [
        a + name + z for a in ("", "major_") for name in series for z in ("", "_low", "_high")
    ]
    date = ["date"] if simulation.start_date else []
    curves = [*date, *curves]
    tables = {"curves": Table.schema(["time"], curves)}
    if {"tree", "generations"} & set(simulation.record):
        averaged += ["r0", "r0_mean_ratio"]
        ratios = with_intervals("cases", "reproduction_number", "reproduction_number_mean_ratio")
        tables["generations"] = Table.schema(["generation"], ratios)
        tables["offspring"] = Table.schema(["generation", "offspring"], with_intervals("share"))
    if "rt" in simulation.record:
        averaged.append("generation_interval")
        tables["rt"] = Table.schema(["time"], [*date, *RT_COLUMNS])
    if lasting := list(lasting_interventions(simulation).values()):
        tables["in_force"] = Table.schema(
            {"intervention": lasting, "time": [np.nan]}, [*date, "share"]
        )
        tables["periods"] = Table.schema([*run, "intervention"], ["begins", "ends"])
    if "tree" in simulation.record:
        tables["tree"] = Table.schema(run, ["time", "source", "node", "generation"])
    if simulation.count_by:
        rates = with_intervals("attack_rate", "major_attack_rate")
        tables["groups"] = Table.schema(["group"], ["nodes", *rates])
        tables["group_curves"] = Table.schema(["group", "time"], curves)
    if simulation.count_by and simulation.outcomes:
        tables["group_runs"] = Table.schema([*run, "group"], _group_columns(simulation))
    recorded = "final_states" in simulation.record
    return common_schemas(origins, runs, averaged, final_states=recorded) | tables
