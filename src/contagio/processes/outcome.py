"""The tables that every kind of simulation gives."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.batches import Batch, join
from contagio.base.errors import InputError
from contagio.base.estimates import estimate, spread_of, with_intervals
from contagio.base.quantities import SHARE
from contagio.base.results import Result
from contagio.base.table import SAMPLE, SUMMARY, Sizes, Table
from contagio.models.fitted import DRAW
from contagio.networks.network import Network
from contagio.processes.formulas import Formulas
from contagio.processes.outcome_columns import (
    averaged_outcomes,
    averages_of,
    finite,
    share_of_present,
    warnings_on_cut_runs,
    warnings_on_outcomes,
)

# Which network replicate or earlier run a batch started from, by the name of its column.
Origin = dict[str, int]


class Source(NamedTuple):
    """What an outcome is made from."""

    process: Any
    networks: list[Network]
    batches: list[tuple[Origin, Batch]]


class Outcome(Result, ABC):
    """What `contagio.simulate` gives. Each model has a subclass, with tables of its own.

    A table is computed when it is first asked for. A column that ends in `_se` is a standard error,
    and those that end in `_low` and `_high` are a 95% interval.
    """

    def __init__(self, source: Source) -> None:
        self._source, self._batches = source, source.batches
        batches = [batch for _, batch in self._batches]
        self._all = join(batches, leave_out=["final_states"])
        if "final_states" in batches[0]:
            # Draws of a network may differ in size, so that their rows do not stack.
            self._all["final_states"] = np.concatenate([b["final_states"].ravel() for b in batches])
        self._sizes = [len(batch["replicate"]) for _, batch in self._batches]
        self._network_of = [
            source.networks[origin.get("network_replicate", 0)] for origin, _ in self._batches
        ]
        self._nodes = np.repeat([network.node_count for network in self._network_of], self._sizes)

    def __repr__(self) -> str:
        return f"<Outcome of {sum(self._sizes):,} runs on {self._source.networks[0]!r}>"

    @abstractmethod
    def _measures(self) -> dict[str, Any]:
        """The columns of `runs`, beside those that say which run is which."""

    def _averaged_measures(self) -> Mapping[str, Any]:
        """As `_averaged`, without the outcomes."""
        return self._measures()

    def _averaged(self) -> Mapping[str, Any]:
        """For each column of `summary`, its value in each run; NaN leaves a run out."""
        return {**self._averaged_measures(), **self._averaged_outcomes(self._outcomes)}

    def _if_settled(self, values: Array) -> Array:
        """Missing for the runs that no mean takes in."""
        return values

    @cached_property
    def _formulas(self) -> Formulas | None:
        formulas: Formulas | None = self._source.process.formulas()
        return formulas

    @cached_property
    def _outcomes(self) -> dict[str, Floats]:
        if not self._formulas:
            return {}
        columns = self._measures() | {"nodes": self._nodes}
        return self._computed(columns, self._all.get("path_measures"), self._formulas.names)

    def _computed(
        self, columns: Mapping[str, Any], measures: Floats | None, names: list[str]
    ) -> dict[str, Floats]:
        assert self._formulas
        none = np.zeros((len(self._nodes), 0))
        terms = none if measures is None else measures, self._all.get("parameters", none)
        return self._formulas.computed(columns, *terms, names)

    def _averaged_outcomes(self, outcomes: Mapping[str, Floats]) -> dict[str, Array]:
        if not self._formulas:
            return {}
        columns = averaged_outcomes(self._formulas, outcomes, self.runs.get("major"))
        return {name: self._if_settled(values) for name, values in columns.items()}

    def _estimates(self, columns: Mapping[str, Any]) -> dict[str, float]:
        estimates: dict[str, float] = {}
        clusters, is_drawn = self._clusters(), DRAW in self._batches[0][0]
        outcomes = averages_of(self._formulas) if self._formulas else {}
        for name, column in columns.items():
            if outcomes.get(name) == SHARE:
                estimates |= share_of_present(column, clusters).columns(name)
            elif is_drawn and np.asarray(column).dtype != bool:
                estimates |= spread_of(column).columns(name)
            else:
                # An outcome such as final_cost is no number of nodes, whatever its name suggests.
                nodes = math.inf if name in outcomes else self._nodes.max()
                estimates |= estimate(name, column, clusters, nodes=nodes)
        return estimates

    def _sampled(self) -> Mapping[str, Any]:
        """As `_averaged`, with any further columns of `summary` that are means over the runs."""
        return self._averaged()

    def _warnings(self) -> list[str]:
        """What the user should be told of these runs, such as that some hit their cap."""
        return []

    def _is_cut_off(self) -> Array:
        """For each run, whether it was still going on when its time was up."""
        return np.zeros(len(self._nodes), bool)

    def _outcomes_by_group(self) -> list[dict[str, Floats]]:
        return []

    def _stored(self) -> dict[str, Any]:
        """Arrays that later steps need, beside the tables."""
        return {}

    def _origins(self, lengths: list[int]) -> dict[str, Ints]:
        origins = [origin for origin, _ in self._batches]
        return {key: np.repeat([each[key] for each in origins], lengths) for key in origins[0]}

    def _identity(self) -> dict[str, Ints]:
        return self._origins(self._sizes) | {"replicate": self._all["replicate"]}

    def _clusters(self) -> Ints | None:
        """Runs from one network, or from one earlier run, are not independent."""
        return next((v for v in self._origins(self._sizes).values() if np.ptp(v)), None)

    def _require(self, array: str, option: str) -> None:
        if array not in self._all:
            raise InputError(f"this was not recorded; simulate with {option}")

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each replicate."""
        return pd.DataFrame(self._identity() | self._measures() | finite(self._outcomes))

    @cached_property
    def summary(self) -> dict[str, float]:
        """Means over the runs, each with its standard error and 95% interval.

        Over a fit's draws, the interval is that of one epidemic, and holds 95% of the runs.
        """
        return {"replicates": sum(self._sizes)} | self._estimates(self._averaged())

    @cached_property
    def final_states(self) -> pd.DataFrame:
        """A row for each replicate and node."""
        self._require("final_states", "record=['final_states']")
        columns: dict[str, Any] = {
            k: np.repeat(v, self._nodes) for k, v in self._identity().items()
        }
        runs = zip(self._network_of, self._sizes, strict=True)
        columns["node"] = np.concatenate([np.tile(network.labels, size) for network, size in runs])
        states: Array = self._all["final_states"]
        columns["state"] = pd.Categorical.from_codes(
            states, pd.Index(self._source.process.states())
        )
        return pd.DataFrame(columns)


def common_schemas(
    origins: list[str], measures: list[str], averaged: list[str], *, final_states: bool
) -> dict[str, Table]:
    run = [*origins, "replicate"]
    tables = {
        "summary": Table.schema([], ["replicates", *with_intervals(*averaged)]),
        "runs": Table.schema(run, measures),
    }
    if final_states:
        tables["final_states"] = Table.schema([*run, "node"], ["state"])
    return tables


def outcome_tables(outcome: Outcome, only: list[str] | None = None) -> dict[str, Table]:
    schemas = outcome._source.process.schemas(list(outcome._batches[0][0]))
    sizes: Sizes = (({}, int(outcome._nodes.max())),)
    return {
        name: replace(
            schema,
            frame=pd.DataFrame([outcome.summary]) if name == SUMMARY else getattr(outcome, name),
            sizes=sizes,
        )
        for name, schema in schemas.items()
        if only is None or name in only
    }


def sample_of(outcome: Outcome) -> dict[str, Table]:
    """The part that analyses resample."""
    identity = outcome._identity()
    columns = {name: np.asarray(values) for name, values in outcome._sampled().items()}
    counts = outcome._source.process.counts()
    return {SAMPLE: replace(Table.of(identity | columns, *identity), counts=counts)}


def values_by_run(outcome: Outcome) -> dict[str, Array]:
    """The columns of `runs`, and those whose means the summary has. A condition is boolean."""
    measures = {k: np.asarray(v) for k, v in outcome._measures().items()}
    columns = {k: outcome._if_settled(v) for k, v in measures.items() if v.dtype.kind in "biuf"}
    columns |= {name: np.asarray(values) for name, values in outcome._sampled().items()}
    for name, kind in averages_of(outcome._formulas).items() if outcome._formulas else ():
        if kind == SHARE and name in columns and not np.isnan(columns[name]).any():
            columns[name] = columns[name] > 0
    return {"nodes": outcome._nodes} | columns


def source_of(outcome: Outcome) -> Source:
    return outcome._source


def warnings_of(outcome: Outcome) -> list[str]:
    found = outcome._warnings()
    if formulas := outcome._formulas:
        found = [*found, *warnings_on_outcomes(formulas, outcome._outcomes)]
    if formulas and formulas.may_never_come:
        outcomes = [outcome._outcomes, *outcome._outcomes_by_group()]
        found += warnings_on_cut_runs(formulas, outcomes, outcome._is_cut_off())
    return found


def stored_arrays(outcome: Outcome) -> dict[str, Any]:
    return outcome._stored()
