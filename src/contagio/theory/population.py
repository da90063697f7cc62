"""What a closure knows of a network: its nodes by degree, and which start infected or immune."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError, under
from contagio.base.options import Count, NonNegative, Options, Whole
from contagio.models.definition import IMMUNE
from contagio.models.epidemic import Epidemic
from contagio.models.placement import place, starting_selectors
from contagio.models.selectors import Selector
from contagio.models.transmission import links_as_asked
from contagio.networks.layers import by_layer
from contagio.networks.network import Network, require_network


class Statistics(Options):
    """In place of a network."""

    population: Count | None = None
    """This many well-mixed nodes, for whom transmission_rate is β."""
    degrees: dict[Whole, NonNegative] | None = None
    """The number of nodes of each degree, such as {7: 9800, 57: 200}."""


Contacts = Sequence[Network] | Statistics


def as_contacts(given: object) -> Contacts:
    """From a Python caller's network, number of nodes, or nodes by degree."""
    if isinstance(given, Integral):
        return Statistics.parse({"population": given})
    if isinstance(given, Mapping):
        return Statistics.parse({"degrees": given})
    require_network(given)
    assert isinstance(given, Network)
    return [given]


@dataclass(frozen=True)
class Population:
    """Each array has an entry for each degree. Replicates of a network are averaged."""

    degrees: Floats
    counts: Floats
    infected: Floats
    immune: Floats
    networks: Sequence[Network] = ()
    node_chances: tuple[Floats, Floats] | None = None
    """For a single network: each node's chance to start infected, and immune."""
    start: Floats = field(default_factory=lambda: np.zeros(0))
    """The nodes that start in each compartment."""
    layers: Sequence[str | None] = (None,)
    layer_shares: Floats = field(default_factory=lambda: np.ones(1))
    """Of all links."""
    seed: int = 0
    is_well_mixed: bool = False
    """A plain number of people. Each is given one link, so that the rate per link is β."""
    kept: dict[str, Any] = field(default_factory=dict)
    """What a closure has worked out from the networks, and may need again."""

    @cached_property
    def nodes(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def stubs(self) -> float:
        return float(self.degrees @ self.counts)

    @property
    def mean_degree(self) -> float:
        return self.stubs / self.nodes

    @property
    def excess_degree(self) -> float:
        """The mean number of other links at the end of a link."""
        return float(self.degrees * (self.degrees - 1) @ self.counts) / self.stubs

    @property
    def susceptible(self) -> Floats:
        return self.counts - self.infected - self.immune

    @cached_property
    def transitivity(self) -> float:
        if not self.networks:
            return 0.0
        from contagio.topology.clustering import clustering

        values = [clustering(network, 0).columns["transitivity"] for network in self.networks]
        return float(np.mean(values))

    @cached_property
    def spectral_radius(self) -> float:
        from contagio.topology.spectrum import leading_eigenpair

        return leading_eigenpair(by_layer(self.networks[0]))[0]

    def with_index_cases(self, count: float) -> "Population":
        """That many, which need not be whole, spread as the present ones are."""

        def scaled(infected: Floats, eligible: Floats) -> Floats:
            weights = infected if infected.any() else eligible
            return np.asarray(np.minimum(weights * count / weights.sum(), eligible))

        chances = self.node_chances
        chances = chances and (scaled(chances[0], 1 - chances[1]), chances[1])
        return replace(
            self, infected=scaled(self.infected, self.counts - self.immune), node_chances=chances
        )


def populate(
    contacts: Contacts, epidemic: Epidemic, seed: int, *, follows_direction: bool = False
) -> Population:
    if isinstance(contacts, Statistics):
        population = _from_statistics(contacts, epidemic)
    else:
        is_directed = epidemic.directed is not False and any(each.directed for each in contacts)
        if is_directed and not follows_direction:
            raise InputError(
                "no closure heeds the direction of links, except message_passing; set directed to "
                "false"
            )
        directed = epidemic.directed if follows_direction else False
        contacts = [
            links_as_asked(
                epidemic.chosen_links(each), directed=directed, weighted=epidemic.weighted
            )
            for each in contacts
        ]
        population = _from_networks(contacts, epidemic, seed)
    if not population.stubs:
        raise InputError("the network has no links")
    return population


def starting_chances(epidemic: Epidemic, network: Network, seed: int) -> Floats:
    """For each compartment, each node's chance to start in it."""
    placement, names = place(epidemic, network, seed), epidemic.compartment_model().names
    chances = np.zeros((len(names), network.node_count))
    chances[placement.start_state, np.arange(network.node_count)] = 1
    immune = [(len(names) - 1, placement.immune)] if placement.immune else []
    for compartment, selection in [*immune, *placement.starts]:
        chosen = selection.chances(chances[0])
        chances[compartment] += chosen
        chances[0] -= chosen
    return chances


def _from_networks(networks: Sequence[Network], epidemic: Epidemic, seed: int) -> Population:
    epidemic.check_layers(networks[0])
    model, layers = epidemic.compartment_model(), epidemic.layers_on(networks[0])
    # Hazards add, so a neighbour counts once in each layer.
    apart = [by_layer(network) for network in networks]
    totals = np.zeros((3, max(network.degrees.max() for network in apart) + 1))
    start, links = np.zeros(len(model.names)), np.zeros(len(layers))
    for network, own in zip(networks, apart, strict=True):
        chances = starting_chances(epidemic, network, seed)
        infected = chances[list(model.infected)].sum(axis=0)
        immune = chances[-1] * (model.names[-1] == IMMUNE)
        for row, weights in enumerate((None, infected, immune)):
            totals[row] += np.bincount(own.degrees, weights, totals.shape[1]) / len(networks)
        start += chances.sum(axis=1) / len(networks)
        links += 1 if own.link_layers is None else np.bincount(own.link_layers, None, len(layers))
    degrees = np.flatnonzero(totals[0])
    counts, by_degree_infected, by_degree_immune = totals[:, degrees]
    return Population(
        degrees * 1.0,
        counts,
        by_degree_infected,
        by_degree_immune,
        networks,
        (infected, immune) if len(networks) == 1 else None,
        start,
        layers,
        links / (links.sum() or 1),
        seed,
    )


def _from_statistics(statistics: Statistics, epidemic: Epidemic) -> Population:
    statistics.one_of("population", "degrees")
    table = statistics.degrees or {1: statistics.population or 0}
    degrees, counts = (
        np.array(sorted(item for item in table.items() if item[1]), float).reshape(-1, 2).T
    )

    def spread(key: str, selector: Selector | None, eligible: Floats) -> Floats:
        if selector is None:
            return np.zeros(len(counts))
        where = selector.where or {}
        if selector.given("nodes", "by", "optimised") or set(where) - {"degree"}:
            raise InputError("without a network, choose by count, fraction or degree", key)
        pool = np.isin(degrees, where["degree"]) if where else np.ones(len(counts), bool)
        with under(key):
            count = selector.size_among(round(counts[pool].sum()))
            if count > eligible[pool].sum() + 1e-9 or not pool.any():
                raise InputError("asks for more nodes than there are")
        return np.asarray(pool * eligible * count / (eligible[pool].sum() or 1))

    if epidemic.links or any(epidemic.all_layers_named()):
        raise InputError("layers need a network, and a number of nodes or their degrees have none")
    model, immune = epidemic.compartment_model(), spread("immune", epidemic.immune, counts)
    start = np.zeros((len(model.names), len(counts)))
    start[0], start[-1] = counts - immune, immune
    for compartment, (path, selector) in starting_selectors(epidemic, model).items():
        chosen = spread(path[0], selector, start[0])
        start[compartment] += chosen
        start[0] -= chosen
    infected = start[list(model.infected)].sum(axis=0)
    return Population(
        degrees,
        counts,
        infected,
        immune,
        start=start.sum(axis=1),
        is_well_mixed=not statistics.degrees,
    )
