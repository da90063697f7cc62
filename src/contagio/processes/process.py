"""What every kind of simulation provides. In return it gets sweeps, caching and `after`."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field

from contagio.base.arrays import Ints
from contagio.base.batches import Batch
from contagio.base.options import NUMERIC
from contagio.base.table import SUMMARY, Table
from contagio.models.fitted import leaves
from contagio.models.placement import STATE
from contagio.models.transmission import LayerChoice
from contagio.networks.network import Network
from contagio.processes.formulas import Formulas, Outcomes, Vocabulary
from contagio.processes.outcome import Outcome, Source
from contagio.processes.outcome_columns import completed_schemas
from contagio.processes.paths import Measure, Path, of_steps
from contagio.processes.starts import Start

# The seed, the network's replicate, and the numbers of the earlier runs that this one follows.
Stream = tuple[int, ...]


class Cost(NamedTuple):
    """Rough figures that steer batching and a cluster's requests."""

    seconds: float
    """For one run."""
    megabytes: float
    """To run, beside the network."""
    kept_megabytes: float
    """What one run leaves in its batch."""


class Runs(LayerChoice):
    replicates: Annotated[int, Field(ge=1, le=100_000_000), NUMERIC] = 1
    """Independent runs; with several networks or with `after`, this many on each."""
    first_replicate: Annotated[int, Field(ge=0, le=2_000_000_000), NUMERIC] = 0
    """The number of the first. A replicate is the same whichever others run with it."""
    start: Start | None = None
    """With `after`: which of the earlier runs to start from, and how."""
    outcomes: Outcomes = {}  # noqa: RUF012
    """Further columns of `runs` and of the summary, each from an expression, as in
    {peak_beds: peak(H), overflow: peak(H) > 50, cost: 800 * integral(H) + 25 * doses}."""

    def replicate_numbers(self) -> range:
        return range(self.first_replicate, self.first_replicate + self.replicates)


class Process(Runs):
    """A model's keys, and the means to run it. Its key `record` takes `final_states`."""

    @classmethod
    def with_files_read(
        cls, keys: Mapping[str, Any], read: Callable[[str], bytes]
    ) -> Mapping[str, Any]:
        """Keys that name a file get its values in its place, so that jobs need no file."""
        return keys

    @abstractmethod
    def states(self) -> tuple[str, ...]:
        """What a node can be. A batch's `final_states` holds positions in this, run by node."""

    @abstractmethod
    def check(self, network: Network) -> None:
        """Refuse, cheaply, what the network cannot give.

        One that is yet to be generated comes with its attributes and kinds, but without links.
        """

    @abstractmethod
    def cost(self, nodes: int, links: float) -> Cost:
        """Refuses a run that would never end."""

    @abstractmethod
    def run(self, network: Network, stream: Stream, replicates: range, threads: int) -> Batch:
        """Arrays, one of them `replicate`, that can be joined end to end with other ranges'."""

    @abstractmethod
    def own_schemas(self, origins: list[str]) -> dict[str, Table]:
        """As `schemas`, without the columns of `outcomes`."""

    @abstractmethod
    def outcome(self, source: Source) -> Outcome: ...

    def schemas(self, origins: list[str]) -> dict[str, Table]:
        """Each table that the outcome has as an attribute, before it is computed."""
        return completed_schemas(self.own_schemas(origins), self.formulas(), self.counts())

    def counts(self) -> tuple[str, ...]:
        """Columns that count what not every scenario has, such as doses. It may lack some."""
        return ()

    def path(self) -> Path | None:
        """What the path functions of `outcomes` can read, if a run has a path."""
        return None

    def vocabulary(self) -> Vocabulary:
        tables = self.own_schemas([])
        runs, keys = tables["runs"].frame, self.model_dump(exclude=set(Runs.model_fields))
        keys |= {alias: keys.get(key) for alias, key in self.all_aliases().items()}
        numbers = {name: float(v) for name, v in leaves(keys) if type(v) in (int, float)}
        return Vocabulary(
            columns=[str(name) for name in runs if name != "replicate"],
            zeros=[name for name in self.counts() if name not in runs],
            parameters=numbers | {k.removeprefix("parameters."): v for k, v in numbers.items()},
            path=self.path(),
            taken=[str(name) for name in tables[SUMMARY].frame],
        )

    def formulas(self) -> Formulas | None:
        """Refuses a wrong name. That must wait until the entry's other points are known."""
        return Formulas(self.outcomes, self.vocabulary()) if self.outcomes else None

    def for_runs(self) -> Self:
        """Without the outcomes that only combine columns, so that a new price needs no new run."""
        if not (formulas := self.formulas()):
            return self
        needed = formulas.needed_by_runs()
        kept = {name: text for name, text in self.outcomes.items() if name in needed}
        return self.model_copy(update={"outcomes": kept})

    def measures(self) -> list[Measure]:
        """A run leaves these in its batch as `path_measures`, by run and measure."""
        return list(formulas.measures.values()) if (formulas := self.formulas()) else []

    def with_path_of_steps(self, batch: Batch, last_steps: Ints, **series: Any) -> Batch:
        """For a model whose batch holds each run's counts after each step, end to end."""
        if (measures := self.measures()) and (path := self.path()):
            return batch | {"path_measures": of_steps(measures, path, last_steps, series)}
        return batch

    def anchored_states(self) -> tuple[str, ...]:
        """Those whose nodes stay put in a control."""
        return ()

    def final_network(self, network: Network, batch: Batch, run: int) -> Network:
        """The end of the run at this position in the batch, for a simulation `after` it."""
        return self.in_states(network, batch["final_states"][run])

    def in_states(self, network: Network, states: Any) -> Network:
        names = self.states()
        return replace(
            network,
            attributes={**network.attributes, STATE: np.array(names)[states]},
            categories={**network.categories, STATE: names},
        )

    def warnings(self, network: Network) -> list[str]:
        """What the user should be told before a run on this network."""
        return []

    def warnings_after(self, earlier: "Process", batch: Batch) -> list[str]:
        """What the user should be told before runs that start from these earlier ones."""
        return []

    def reinfects(self) -> bool:
        """Whether a node can be a case twice, so that the attack rate tells little."""
        return False

    def figures(self, name: str, summary: Table) -> dict[str, dict[str, Any]]:
        """An entry's default figures as a study would give them, by the ends of their names."""
        return {}


def main_sweep(summary: Table) -> tuple[str | None, list[str]]:
    """The swept key that best goes along a figure's bottom, and the others."""
    swept = [key for key in summary.varying_keys() if key != "network"]

    def fitness(key: str) -> tuple[bool, int]:
        return summary.frame[key].dtype.kind in "iuf", summary.frame[key].nunique()

    along = max(swept, key=fitness, default=None)
    return along, [key for key in swept if key != along]
