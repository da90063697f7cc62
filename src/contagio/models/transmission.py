"""How a model meets a network: which links carry it, and how nodes differ."""

import numpy as np
from pydantic import model_validator

from contagio.base.arrays import Floats, Ints
from contagio.base.distributions import Distribution
from contagio.base.errors import InputError, under, unknown
from contagio.base.options import NonNegative, Options, Share
from contagio.models.parameters import Parameters
from contagio.models.selectors import Selector
from contagio.networks.assembly import undirected
from contagio.networks.network import (
    DROPPED_DIRECTION,
    Network,
    attribute,
    numeric_attribute,
    with_repeats_as_weights,
)

UNUSED_WEIGHTS = (
    "the network's link weights are unused; set weighted to true to use them, "
    "or to false to say that this is meant"
)


class FromAttribute(Options):
    """A number that each node carries."""

    attribute: str
    """The node attribute."""
    values: dict[str, NonNegative] | None = None
    """The number for each of the attribute's values, where these are not numbers themselves."""

    def numbers(self, network: Network) -> Floats:
        if self.values is None:
            numbers = numeric_attribute(network, self.attribute)
            if numbers.min() < 0:
                raise InputError(f"the node attribute '{self.attribute}' has negative values")
            return numbers
        texts, at = np.unique(attribute(network, self.attribute).astype(str), return_inverse=True)
        possible = {*texts, *network.categories.get(self.attribute, ())}
        for text in sorted(set(self.values) - possible):
            raise unknown(f"value of {self.attribute}", text, texts, "values")
        for text in sorted(set(texts) - set(self.values)):
            raise InputError(f"needs a number for '{text}' too", "values")
        return np.array([self.values[text] for text in texts], float)[at]


def links_as_asked(network: Network, *, directed: bool | None, weighted: bool | None) -> Network:
    """The network to spread on, if it has the directions and weights that are asked for."""
    if directed and not network.directed:
        fix = "set directed: true where the network is read or built"
        raise InputError(f"this network has no directions; {fix}", "directed")
    network = with_repeats_as_weights(network) if weighted else network
    if weighted and network.weights is None:
        raise InputError("this network has no weights", "weighted")
    return undirected(network) if directed is False else network


class Transmission(Parameters):
    immune: Selector | None = None
    """Nodes that are never infected. They are counted in a compartment named `immune`."""
    weighted: bool | None = None
    """Multiply a link's rate by its weight; per step, that gives 1 − (1 − p)^weight."""
    directed: bool | None = None
    """false lets a directed network transmit both ways; true insists on a directed network."""
    susceptibility: Distribution | FromAttribute | None = None
    """Multiplies the rates into each node. A distribution is drawn anew in each replicate."""
    infectiousness: Distribution | FromAttribute | None = None
    """Multiplies the rates out of each node."""
    major_threshold: Share = 0.05
    """The share of nodes from which an outbreak counts as major."""

    @model_validator(mode="before")
    @classmethod
    def _choose_trait_form(cls, given: object) -> object:
        """Parse each trait as the form that it resembles, for the sake of a fitting message."""
        for key in ("susceptibility", "infectiousness"):
            if isinstance(given, dict) and isinstance(trait := given.get(key), dict):
                with under(key):
                    (FromAttribute if "attribute" in trait else Distribution).parse(trait)
        return given

    def major_size(self, nodes: int | Ints) -> Ints:
        return np.asarray(np.ceil(self.major_threshold * nodes - 1e-9), np.int64)

    def warnings_on_links(self, network: Network) -> list[str]:
        warnings = [UNUSED_WEIGHTS] if self.leaves_weights_unused(network) else []
        if DROPPED_DIRECTION in network.notes and self.directed is None:
            warnings.append(
                "the network's file gives its links a direction, but they transmit both ways. "
                "Where it is read, set directed to true, or to false to say that this is meant"
            )
        return warnings

    def leaves_weights_unused(self, network: Network) -> bool:
        """Whether to tell the user so, who may not have meant it."""
        return network.weights is not None and self.weighted is None
