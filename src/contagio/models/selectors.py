"""Choosing nodes: index cases, the immune, and whom to vaccinate."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import field_validator, model_validator

from contagio.base.arrays import Array, Ints
from contagio.base.errors import InputError, listing, under, unknown
from contagio.base.options import Options, Positive, Scalar, Share, Whole
from contagio.networks.names import nodes_labelled
from contagio.networks.network import Network, attribute
from contagio.topology.targeting import priorities, ranking, require_strategy


@dataclass(frozen=True)
class Selection:
    """`count` nodes from a pool, which is all nodes if absent, drawn anew in each replicate."""

    count: int
    pool: Ints | None = None

    @property
    def fixed(self) -> Ints | None:
        """The nodes, if there is nothing to draw."""
        return self.pool if self.pool is not None and len(self.pool) == self.count else None


class Selector(Options):
    """Some nodes. A bare whole number is a count."""

    count: Whole | None = None
    """This many, at random."""
    fraction: Share | None = None
    """This share, at random, rounded to the nearest node."""
    nodes: list[str] | None = None
    """These labels."""
    top: Whole | Positive | None = None
    """This many, or under 1 this share, with the highest value of `by`. A draw breaks ties."""
    by: str | None = None
    """A numeric attribute, a centrality (degree, k_shell, pagerank, betweenness, closeness,
    eigenvector), adaptive_degree (counted anew after each choice), acquaintance (a random
    neighbour of a random node) or random. The last two are drawn once for all replicates."""
    where: dict[str, Scalar | list[Scalar]] | None = None
    """Nodes with these attribute values: all of them, or the pool for count, fraction or top."""

    @model_validator(mode="before")
    @classmethod
    def _expand_bare(cls, given: Any) -> Any:
        if isinstance(given, list | str):
            labels = given if isinstance(given, list) else [given]
            raise InputError(f"to choose by label, write {{nodes: [{listing(labels, 3)}]}}")
        size = given.get("top") if isinstance(given, dict) else given
        if isinstance(size, float) and size == 1:
            raise InputError(
                "1.0 may mean one node or all; write a count as 1, and all as {fraction: 1}",
                *["top"] * isinstance(given, dict),
            )
        if isinstance(given, float) and not given.is_integer():
            raise InputError(f"for a share of the nodes, write {{fraction: {given}}}")
        return {"count": given} if isinstance(given, int | float) else given

    @field_validator("nodes", mode="before")
    @classmethod
    def _labels_as_text(cls, labels: Any) -> Any:
        if not isinstance(labels, list):
            return labels
        return [str(tuple(label) if isinstance(label, list) else label) for label in labels]

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("count", "fraction", "nodes", "top", required=self.where is None)
        self.one_of("nodes", "where", required=False)
        if (self.top is None) != (self.by is None):
            raise InputError("top and by go together, as in {top: 10, by: degree}")
        if self.top and self.top > 1 and self.top != int(self.top):
            raise InputError("should be a whole number, or a share under 1", "top")
        return self

    def size_among(self, available: int) -> int:
        """How many nodes are chosen from a pool of this size."""
        share = self.top if self.top and self.top < 1 else self.fraction
        if share is not None:
            if share and not round(share * available):
                raise InputError(f"{share:g} of {available:,} nodes is nobody; give a count")
            return round(share * available)
        wanted = len(set(self.nodes)) if self.nodes is not None else self.count
        wanted = int(self.top) if self.top is not None else wanted
        if wanted is not None and wanted > available:
            raise InputError(f"asks for {wanted:,} nodes, but there are only {available:,}")
        return available if wanted is None else wanted

    def check(self, network: Network) -> Selection:
        """Refuse what this network cannot give, without the cost of ranking its nodes."""
        if self.nodes is not None:
            with under("nodes"):
                pool: Ints | None = np.unique(nodes_labelled(network, self.nodes))
        else:
            with under("where"):
                pool = np.flatnonzero(self._matches(network)) if self.where else None
        if self.by is not None:
            with under("by"):
                require_strategy(self.by, network)
        return Selection(self.size_among(network.node_count if pool is None else len(pool)), pool)

    def select(self, network: Network, seed: int) -> Selection:
        selection = self.check(network)
        if self.by is None:
            return selection
        order = ranking(priorities(network, self.by, seed), seed)
        if selection.pool is not None:
            order = order[np.isin(order, selection.pool)]
        return Selection(selection.count, np.sort(order[: selection.count]))

    def _matches(self, network: Network) -> Array:
        chosen = np.ones(network.node_count, bool)
        for name, wanted in (self.where or {}).items():
            values = attribute(network, name)
            texts = values.astype(str)
            hits = np.zeros(len(values), bool)
            for value in wanted if isinstance(wanted, list) else [wanted]:
                hit = (texts == str(value)) | (values.astype(object) == value)
                if not hit.any() and str(value) not in network.categories.get(name, ()):
                    raise unknown(f"value of {name}", value, np.unique(texts)[:5000], name)
                hits |= hit
            chosen &= hits
        return chosen
