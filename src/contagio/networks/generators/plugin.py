"""A generator from a user's function."""

import sys
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from contagio.base.arrays import Ints
from contagio.base.errors import InputError
from contagio.base.options import Count
from contagio.base.registry import Plugin
from contagio.base.user_functions import call_plugin, options_for
from contagio.networks.assembly import assemble
from contagio.networks.generators.family import Engine, Family
from contagio.networks.network import Network

# Only a guess at the cost rests on it.
_USUAL_DEGREE = 10


class PluginFamily(Family):
    """function(random, nodes, ...) gives pairs of node numbers, a NetworkX graph or a Network."""

    plugin: ClassVar[Plugin]
    keywords: ClassVar[list[str]]

    nodes: Count
    """Number of nodes."""

    def size(self) -> tuple[int, float]:
        return self.nodes, self.nodes * _USUAL_DEGREE / 2

    def has_graph_tool(self) -> bool:
        return False

    def links(self, rng: np.random.Generator, engine: Engine) -> Ints:
        raise NotImplementedError("a plug-in gives a whole network")

    def network(self, rng: np.random.Generator, engine: Engine) -> Network:
        made: Any = call_plugin(self, rng, self.nodes)
        if "networkx" in sys.modules and isinstance(made, sys.modules["networkx"].Graph):
            made = Network.from_networkx(made)
        network = made if isinstance(made, Network) else self._from_pairs(made)
        if network.node_count != self.nodes:
            problem = f"gave {network.node_count:,} nodes for {self.nodes:,}"
            raise InputError(f"the generator {self.plugin.name} {problem}")
        return network

    def _from_pairs(self, made: Any) -> Network:
        try:
            pairs = np.array(list(made) or np.zeros((0, 2), int))
        except (TypeError, ValueError):
            pairs = np.zeros(0)
        is_numbered = pairs.dtype.kind in "iu" and ((pairs >= 0) & (pairs < self.nodes)).all()
        if not is_numbered or pairs.shape[1:] != (2,):
            raise InputError(
                f"the generator {self.plugin.name} should return pairs of numbers from 0 to "
                f"{self.nodes - 1}, a NetworkX graph or a Network"
            )
        return replace(assemble(self.nodes, pairs[:, 0], pairs[:, 1]), notes=())


def as_family(plugin: Plugin) -> type[Family]:
    return options_for(plugin, PluginFamily, "random", "nodes")
