"""Choosing nodes: index cases, the immune, and whom to vaccinate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.cautions import warn
from contagio.base.draws import Key, next_in_shuffle
from contagio.base.errors import InputError, listing, under, unknown
from contagio.base.kernels import kernel
from contagio.base.options import Options, Positive, Scalar, Share, Whole
from contagio.networks.age_bands import band_limits, is_band
from contagio.networks.names import nodes_labelled
from contagio.networks.network import Network, attribute, holds_numbers
from contagio.networks.spelling import spelt_alike
from contagio.topology.targeting import ranked_nodes, require_strategy

_MOST_EMPTY_ROUNDS = 1000
COMPARTMENT = "compartment"


def plan_attribute(name: str, budget: float | None) -> str:
    """The node attribute in which a study numbers those whom an optimisation chose, from 1."""
    return f"optimised {name} {budget and float(budget)}"


@dataclass(frozen=True)
class Selection:
    """`count` nodes from a pool, which is all nodes if absent, drawn anew in each replicate."""

    count: int
    pool: Ints | None = None
    excess: float = 0
    """In rounds, what rounding has taken from `count`. Later rounds make up for it."""

    @property
    def fixed(self) -> Ints | None:
        """The nodes, if there is nothing to draw."""
        return self.pool if self.pool is not None and len(self.pool) == self.count else None

    def candidates(self, nodes: int) -> Ints:
        return np.arange(nodes) if self.pool is None else self.pool

    def chances(self, eligible: Floats) -> Floats:
        """Each node's chance to be chosen, from its chance to be eligible."""
        weights, pool = np.zeros(len(eligible)), self.candidates(len(eligible))
        weights[pool] = eligible[pool]
        return weights * self.count / (weights.sum() or 1)

    def drawn(self, nodes: int, random: Key | np.random.Generator) -> Ints:
        """The start of a shuffle, so that a larger count begins with the same nodes."""
        if isinstance(random, np.random.Generator):
            return random.permutation(self.candidates(nodes))[: self.count]
        sample = _start_of_shuffle(
            random, nodes if self.pool is None else len(self.pool), self.count
        )
        return sample if self.pool is None else self.pool[sample]

    def drawn_unordered(self, nodes: int, random: np.random.Generator) -> Ints:
        """Without shuffling millions of nodes for a few. Counts then share no nodes."""
        return random.choice(nodes if self.pool is None else self.pool, self.count, replace=False)


@kernel
def _start_of_shuffle(key: Key, size: int, count: int) -> Ints:
    moved, swaps = np.zeros(size, np.int32), np.empty(count, np.int32)
    return np.array([next_in_shuffle(key, at, size, True, moved, swaps) for at in range(count)])


class Selector(Options):
    """Some nodes. A bare whole number is a count."""

    count: Whole | None = None
    """This many, at random."""
    fraction: Share | None = None
    """This share, at random, rounded to the nearest node. Over rounds, the total is rounded."""
    nodes: list[str] | None = None
    """These labels."""
    top: Whole | Positive | None = None
    """This many, or under 1 this share, with the highest value of `by`. A draw breaks ties."""
    by: str | None = None
    """A numeric attribute, a centrality (degree, in_degree, strength, k_shell, pagerank,
    betweenness, closeness, eigenvector), adaptive_degree, collective_influence or netshield (each
    scored anew after each choice), across_shells (one from each k-shell in turn), acquaintance (a
    random neighbour of a random node) or random. The last two are drawn once for all
    replicates."""
    where: dict[str, Scalar | list[Scalar]] | None = None
    """Nodes with these attribute values: all of them, or the pool for count, fraction or top.
    A numeric attribute takes bands too, as in {age: 65+}."""
    optimised: str | SkipJsonSchema[list[str]] | None = None
    """An entry of optimisations, or in Python the result of `optimise`. The nodes that it chose:
    all of them, or with count or fraction its first ones. With top, they are the pool."""
    budget: Whole | Positive | None = None
    """With optimised: which of its budgets, if it has several."""

    @model_validator(mode="before")
    @classmethod
    def _expand_bare(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and hasattr(given.get("optimised"), "chosen"):
            chosen = given["optimised"].chosen(given.get("budget"))
            given = {**given, "optimised": chosen, "budget": None}
        if isinstance(given, list | str):
            labels = given if isinstance(given, list) else [given]
            raise InputError(f"to choose by label, write {{nodes: [{listing(labels, 3)}]}}")
        size = given.get("top") if isinstance(given, dict) else given
        if isinstance(size, float) and size == 1:
            raise InputError(
                "1.0 may mean one node or all; write a count as 1, and all as {fraction: 1}",
                *(["top"] if isinstance(given, dict) else []),
            )
        if isinstance(given, float) and not given.is_integer():
            raise InputError(f"for a share of the nodes, write {{fraction: {given}}}")
        return {"count": given} if isinstance(given, int | float) else given

    @field_validator("nodes", "optimised", mode="before")
    @classmethod
    def _labels_as_text(cls, labels: Any) -> Any:
        if not isinstance(labels, list):
            return labels
        return [str(tuple(label) if isinstance(label, list) else label) for label in labels]

    @model_validator(mode="after")
    def _check(self) -> Self:
        has_pool = self.where is not None or self.optimised is not None
        self.one_of("count", "fraction", "nodes", "top", required=not has_pool)
        for pool in ("where", "optimised"):
            self.one_of("nodes", pool, required=False)
        if self.budget is not None and self.optimised is None:
            raise InputError("needs optimised; for a number of nodes, use count", "budget")
        if (self.top is None) != (self.by is None):
            raise InputError("top and by go together, as in {top: 10, by: degree}")
        if isinstance(self.top, float) and self.top > 1 and self.top != int(self.top):
            raise InputError("should be a whole number, or a share under 1", "top")
        return self

    @property
    def is_ranked(self) -> bool:
        """Whether it takes its nodes in an order, and not at random."""
        return self.by is not None or self.optimised is not None

    @property
    def share(self) -> float | None:
        return self.top if self.top and self.top < 1 else self.fraction

    def size_among(self, available: int, *, in_rounds: bool = False) -> float:
        """How many nodes are chosen from a pool of this size; in rounds, how many on average."""
        if (share := self.share) is not None:
            if share and not round(share * available * (_MOST_EMPTY_ROUNDS if in_rounds else 1)):
                raise InputError(f"{share:g} of {available:,} nodes is nobody; give a count")
            return share * available if in_rounds else round(share * available)
        wanted = len(set(self.nodes)) if self.nodes is not None else self.count
        wanted = int(self.top) if self.top is not None else wanted
        if wanted is not None and wanted > available:
            raise InputError(f"asks for {wanted:,} nodes, but there are only {available:,}")
        return available if wanted is None else wanted

    def check(self, network: Network, *, in_rounds: bool = False) -> Selection:
        """Refuse what this network cannot give, without the cost of ranking its nodes."""
        if self.nodes is not None:
            with under("nodes"):
                pool: Ints | None = np.unique(nodes_labelled(network, self.nodes))
        else:
            with under("where"):
                pool = np.flatnonzero(self._matches(network)) if self.where else None
        if self.optimised is not None:
            with under("optimised"):
                chosen = self._optimised_nodes(network, self.optimised)
            pool = chosen if pool is None else chosen[np.isin(chosen, pool)]
        if self.by is not None:
            with under("by"):
                require_strategy(self.by, network)
        available = network.node_count if pool is None else len(pool)
        size = self.size_among(available, in_rounds=in_rounds)
        return Selection(round(size), pool, size - round(size))

    def in_line(self, network: Network, seed: int, *, in_rounds: bool = False) -> Selection:
        """With the whole pool, and with `top` from the highest down, for rounds that go on."""
        selection = self.check(network, in_rounds=in_rounds)
        if self.by is None:
            return selection
        order = ranked_nodes(network, self.by, seed)
        if selection.pool is not None:
            order = order[np.isin(order, selection.pool)]
        return replace(selection, pool=order)

    def select(self, network: Network, seed: int) -> Selection:
        line = self.in_line(network, seed)
        if not self.is_ranked:
            return line
        return Selection(line.count, np.sort(line.candidates(network.node_count)[: line.count]))

    def _optimised_nodes(self, network: Network, plan: str | list[str]) -> Ints:
        if isinstance(plan, list):
            return np.array([*dict.fromkeys(nodes_labelled(network, plan).tolist())], np.int64)
        if (marks := network.attributes.get(plan_attribute(plan, self.budget))) is None:
            raise InputError(
                "can name an entry only in a study's simulations and rankings. In Python, give the "
                "result of contagio.optimise in place of a name"
            )
        return np.argsort(marks, kind="stable")[np.count_nonzero(marks == 0) :]

    def _matches(self, network: Network) -> Array:
        chosen = np.ones(network.node_count, bool)
        for name, wanted in (self.where or {}).items():
            if name == COMPARTMENT and name not in network.attributes:
                fix = "only an intervention can choose by one of the model's compartments"
                raise InputError(f"is no node attribute, and {fix}", name)
            values = attribute(network, name)
            hits = np.zeros(len(values), bool)
            for value in wanted if isinstance(wanted, list) else [wanted]:
                if is_band(value) and holds_numbers(values):
                    first, end = band_limits(str(value))
                    numbers = values.astype(float)
                    if not (hit := (first <= numbers) & (numbers < end)).any():
                        raise InputError(f"no node has a value of {value}", name)
                    hits |= hit
                    continue
                texts = values.astype(str)
                hit = (texts == str(value)) | (values.astype(object) == value)
                if not hit.any() and str(value) not in network.categories.get(name, ()):
                    raise unknown(f"value of {name}", value, np.unique(texts)[:5000], name)
                hits |= hit
            _warn_of_values_spelt_alike(name, values, hits)
            chosen &= hits
        return chosen


class ActionSelector(Selector):
    """In an intervention, a selector may change from round to round, and follow the epidemic."""

    count: Whole | Annotated[list[Whole], Field(min_length=1)] | None = None  # type: ignore[assignment]
    """With every, a list has a value for each round. Rounds after its end choose nobody."""
    fraction: Share | Annotated[list[Share], Field(min_length=1)] | None = None  # type: ignore[assignment]
    """The same."""
    top: Whole | Positive | Annotated[list[Whole | Positive], Field(min_length=1)] | None = None  # type: ignore[assignment]
    """The same."""
    where: dict[str, Scalar | list[Scalar]] | None = None
    """It may also name the `compartment` that nodes are in at that moment, or `infected`, unless
    the network has an attribute of that name."""

    @model_validator(mode="after")
    def _check_rounds(self) -> Self:
        self.rounds()
        return self

    @property
    def is_listed(self) -> bool:
        return any(isinstance(size, list) for size in (self.count, self.fraction, self.top))

    def rounds(self) -> list[Selector]:
        """A selector for each round of its list, or else one for them all."""
        if not self.is_listed:
            return [self]
        (key,) = self.given("count", "fraction", "top")
        others = {name: getattr(self, name) for name in ("by", "where", "optimised", "budget")}
        return [Selector.parse(others | {key: size}) for size in getattr(self, key)]

    def compartments(self, network: Network | None = None) -> list[str] | None:
        """Those that `where` names."""
        named = (self.where or {}).get(COMPARTMENT)
        if named is None or (network is not None and COMPARTMENT in network.attributes):
            return None
        return [str(name) for name in (named if isinstance(named, list) else [named])]

    def pool(self, network: Network) -> Selector:
        """All that it may ever choose, whatever their compartment, and in its order."""
        if self.nodes is not None:
            return Selector(nodes=self.nodes)
        where = dict(self.where or {})
        if self.compartments(network) is not None:
            del where[COMPARTMENT]
        plan: Any = {"optimised": self.optimised, "budget": self.budget}
        return Selector(where=where, top=0 if self.by else None, by=self.by, **plan)


def _warn_of_values_spelt_alike(name: str, values: Array, hits: Array) -> None:
    if values.dtype.kind not in "OU":
        return
    taken, left = ({v for v in values[part] if isinstance(v, str)} for part in (hits, ~hits))
    for alike in spelt_alike(taken | left):
        if (chosen := taken.intersection(alike)) and (others := left.intersection(alike)):
            warn(
                f"The nodes whose {name} is '{min(chosen)}' are chosen, but not those with "
                f"'{min(others)}'. If these mean the same, spell them alike or list both."
            )
