"""Describing a network by a chosen set of measures."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, overload

import pandas as pd
from pydantic import field_validator

from contagio.base.arrays import Array
from contagio.base.cautions import warn
from contagio.base.errors import InputError, look_up
from contagio.base.estimates import with_intervals
from contagio.base.options import Names, Options, Whole
from contagio.base.registry import Plugin, Registry
from contagio.base.table import SUMMARY, Table
from contagio.base.user_functions import call_users, columns_of, returned_numbers
from contagio.networks.assembly import undirected
from contagio.networks.network import Network, require_network
from contagio.topology import (
    closing,
    clustering,
    communities,
    cores,
    degrees,
    paths,
    percolation,
    spectrum,
)
from contagio.topology.centrality import CENTRALITIES
from contagio.topology.measure import Measured, degree_table
from contagio.topology.non_backtracking import non_backtracking


@dataclass(frozen=True)
class Measure:
    """A function and the names of what it gives, so that a study can be checked in advance."""

    compute: Callable[[Network, int], Measured]
    columns: list[str]
    by_degree: tuple[str, ...] = ()
    tables: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each, its key and then its measures."""
    seconds_per_link: float = 1e-7
    check: Callable[[Network], None] | None = None
    """Refuses a network that lacks what it needs."""
    follows_direction: bool = False
    is_epidemic: bool = False
    """Whether it is read as a statement on outbreaks."""
    averaged: dict[str, tuple[tuple[str, ...], list[str]]] = field(default_factory=dict)
    """Tables that are averaged over a network's replicates, each with its keys and measures."""


_MOMENTS = ["mean_degree", "degree_variance", "degree_third_moment", "max_degree"]
# Those that are asked for to learn a threshold, and that ignore direction.
_OF_MUTUAL_LINKS = ("spectrum", "percolation")
_THRESHOLDS = ["mean_excess_degree", "sir_threshold", "sis_threshold"]
LINEAR_MEASURES = {
    "degrees": Measure(degrees.moments, [*_MOMENTS, *_THRESHOLDS]),
    "clustering": Measure(clustering.clustering, ["clustering", "transitivity"], ("clustering",)),
    "assortativity": Measure(degrees.correlations, ["assortativity"], ("neighbour_degree",)),
    "components": Measure(paths.connectivity, ["components", "largest_component"]),
    "cores": Measure(cores.cores, ["max_k_shell"], ("k_shell",), {"shells": ("k_shell", "nodes")}),
    "tail": Measure(degrees.tail, ["tail_exponent", "tail_exponent_se", "tail_start"]),
}
_BUILT_IN = LINEAR_MEASURES | {
    "path_length": Measure(
        paths.path_length, ["mean_path_length", "mean_path_length_se"], seconds_per_link=1e-5
    ),
    "communities": Measure(
        communities.communities,
        ["modularity", "communities"],
        tables={"communities": ("node", "community")},
        seconds_per_link=1e-5,
    ),
    "spectrum": Measure(
        spectrum.spectrum, ["spectral_radius", "quenched_threshold"], seconds_per_link=1e-6
    ),
    "non_backtracking": Measure(
        non_backtracking,
        ["non_backtracking_radius", "non_backtracking_threshold"],
        seconds_per_link=2e-6,
        follows_direction=True,
        is_epidemic=True,
    ),
    "percolation": Measure(
        percolation.percolation,
        [],
        seconds_per_link=1e-5,
        is_epidemic=True,
        averaged={"percolation": (percolation.KEYS, with_intervals(percolation.LARGEST))},
    ),
    "closing": Measure(
        closing.closing,
        closing.COLUMNS,
        tables={"closing": ("distance", *closing.BY_DISTANCE)},
        seconds_per_link=1e-4,
        check=closing.require_times,
    ),
}


def _from_plugin(plugin: Plugin) -> Measure:
    """function(network) gives a number, or one for each registered column."""

    def compute(network: Network, seed: int) -> Measured:
        return Measured(returned_numbers(plugin, call_users(plugin.definition, network)))

    taken = {"nodes", "edges", "network", *(c for each in _BUILT_IN.values() for c in each.columns)}
    if clashes := sorted(taken.intersection(columns_of(plugin))):
        raise InputError(
            f"the measure {plugin.name} cannot have a column {clashes[0]}; that is taken"
        )
    return Measure(compute, columns_of(plugin), seconds_per_link=1e-5)


MEASURES = Registry("measure", _BUILT_IN, _from_plugin)


class Only(Options):
    only: Names
    """These measures in place of the default ones. The degree moments are always there."""


class MeasureChoice(Options):
    measures: Names | Only = []  # noqa: RUF012
    """Costly measures to add: path_length, communities, spectrum, non_backtracking, percolation,
    closing. {only: [...]} also drops the default ones: degrees, clustering, assortativity,
    components, cores, tail."""

    @field_validator("measures")
    @classmethod
    def _known_measures(cls, measures: list[str] | Only) -> list[str] | Only:
        for name in measures.only if isinstance(measures, Only) else measures:
            if name != "degree" and name in CENTRALITIES and name not in MEASURES:
                problem = f"'{name}' is a centrality, with a value for each node"
                raise InputError(f"{problem}. Rankings and `rank_spreaders` give it")
            look_up("measure", name, MEASURES)
        return measures

    def measure_names(self) -> list[str]:
        if isinstance(self.measures, Only):
            wanted = {"degrees", *self.measures.only}
        else:
            wanted = {*LINEAR_MEASURES, *self.measures}
        return [name for name in MEASURES if name in wanted]


class _Call(MeasureChoice):
    seed: Whole
    table: str | None


@overload
def describe(
    network: Network,
    *,
    measures: Iterable[str] | dict[str, Any] = (),
    seed: int = 0,
    table: None = None,
) -> dict[str, float]: ...
@overload
def describe(
    network: Network, *, measures: Iterable[str] | dict[str, Any] = (), seed: int = 0, table: str
) -> pd.DataFrame: ...
def describe(
    network: Network,
    *,
    measures: Iterable[str] | dict[str, Any] = (),
    seed: int = 0,
    table: str | None = None,
) -> dict[str, float] | pd.DataFrame:
    """Measure a network's degrees, clustering, assortativity, components and cores.

    All measures ignore the weights of links, and all but `edges` and `non_backtracking` their
    direction.

    Args:
        network: The network.
        measures: Costly measures to add: `path_length`, `communities`, `spectrum`,
            `non_backtracking` or `closing`. `{"only": [...]}` also drops the default ones.
        seed: For the measures that sample.
        table: Give this table instead: `degrees`, `shells`, `communities`, `percolation` or
            `closing`. The measure that makes it need not be named.

    Returns:
        The measures by name, as in a study's table `networks`; or the `table` as a DataFrame.

    Example:
        >>> ring = contagio.generate("ring", nodes=100, mean_degree=4)
        >>> contagio.describe(ring)["clustering"]
        0.5
        >>> contagio.describe(ring, table="percolation").columns[:3].tolist()
        ['kept', 'kept_share', 'largest_cluster_share']
    """
    require_network(network)
    call = _Call.parse({"measures": measures, "seed": seed, "table": table})
    if call.table is None:
        return measure_network(network, call.measure_names(), call.seed)[0]
    needed = {"degrees": call.measure_names()} | {
        part: [name] for name, each in _BUILT_IN.items() for part in (*each.tables, *each.averaged)
    }
    names = look_up("table", call.table, needed, "table")
    return measure_network(network, names, call.seed)[1][call.table].frame


def measure_network(
    network: Network, measures: list[str], seed: int
) -> tuple[dict[str, float], dict[str, Table]]:
    columns: dict[str, float] = {"nodes": network.node_count, "edges": network.edge_count}
    by_degree: dict[str, Array] = {}
    tables: dict[str, Table] = {}
    given, network = network, undirected(network)
    epidemic = [name for name in measures if MEASURES[name].is_epidemic]
    if epidemic and given.parallel and given.parallel.edge_count > 1.02 * given.edge_count:
        warn(
            f"A pair that is linked in several layers counts once in {' and '.join(epidemic)}, but "
            "transmits in each in a simulation. So outbreaks are larger than this measure says. "
            "The closure `message_passing` allows for that."
        )
    if given.directed and (mutual := [name for name in _OF_MUTUAL_LINKS if name in measures]):
        warn(
            f"The network is directed, but each link counts both ways in {' and '.join(mutual)}. "
            "So outbreaks that follow direction are smaller than that says. The measure "
            "`non_backtracking` follows direction."
        )
    for measure in (MEASURES[name] for name in measures):
        measured = measure.compute(given if measure.follows_direction else network, seed)
        columns |= measured.columns
        by_degree |= measured.by_degree
        tables |= measured.tables
    return columns, tables | {"degrees": degree_table(network.degrees, by_degree)}


SKETCHED = ["mean_degree", "degree_variance", "mean_path_length", "clustering", "modularity"]


def sketch(network: Network, seed: int) -> dict[str, float]:
    """A few measures in little time, for one of many undirected networks that are averaged."""
    columns = (
        degrees.moments(network, seed).columns
        | clustering.clustering(network, seed).columns
        | paths.path_length(network, seed, arc_budget=1_000_000).columns
        | communities.communities(network, seed, most_runs=2).columns
    )
    return {name: columns[name] for name in SKETCHED}


def topology_schemas(names: list[str], *, pooled: bool) -> dict[str, Table]:
    measures = [MEASURES[name] for name in names]
    columns = ["nodes", "edges", *(column for each in measures for column in each.columns)]
    if pooled:
        columns = with_intervals(*(column for column in columns if not column.endswith("_se")))
    by_degree = [column for each in measures for column in each.by_degree]
    parts = {
        SUMMARY: Table.schema([], columns),
        "degrees": Table.schema(["degree"], ["nodes", "share", "share_at_least", *by_degree]),
    }
    for each in measures:
        parts |= {
            part: Table.schema([*(["network_replicate"] if pooled else []), key], values)
            for part, (key, *values) in each.tables.items()
        }
        parts |= {part: Table.schema(*names) for part, names in each.averaged.items()}
    return parts
