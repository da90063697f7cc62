"""The table `adoptions`: which node took which state in which round. `kind: network` draws it."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Ints
from contagio.base.table import Table
from contagio.processes.outcome import Outcome

ADOPTION = np.dtype([("replicate", "i8"), ("time", "i4"), ("node", "i4"), ("state", "u1")])


def adoption_rows(replicate: int, times: Ints | int, nodes: Ints, states: Ints | int) -> Array:
    """One run's part of a batch's `adoptions`. States are positions in the process's `states`."""
    rows = np.empty(len(nodes), ADOPTION)
    rows["replicate"], rows["time"], rows["node"], rows["state"] = replicate, times, nodes, states
    return rows[np.lexsort((rows["node"], rows["time"]))]


def adoptions_schema(origins: list[str]) -> Table:
    return Table.schema([*origins, "replicate"], ["time", "node", "state"])


class AdoptionsOutcome(Outcome):
    def _runs_and_nodes(self, array: str) -> dict[str, Any]:
        """For rows with a replicate and a node: the columns that name their run, and the labels."""
        parts = [batch[array] for _, batch in self._batches]
        nodes = [n.labels[part["node"]] for n, part in zip(self._network_of, parts, strict=True)]
        origins = self._origins([len(part) for part in parts])
        return origins | {"replicate": self._all[array]["replicate"], "node": np.concatenate(nodes)}

    @cached_property
    def adoptions(self) -> pd.DataFrame:
        """A row for each change of state, with its round as `time`. Index adopters have 0."""
        self._require("adoptions", "record=['adoptions']")
        rows, columns = self._all["adoptions"], self._runs_and_nodes("adoptions")
        nodes, states = columns.pop("node"), pd.Index(self._source.process.states())
        columns |= {
            "time": rows["time"].astype(np.int64),
            "node": nodes,
            "state": pd.Categorical.from_codes(rows["state"], states),
        }
        return pd.DataFrame(columns)
