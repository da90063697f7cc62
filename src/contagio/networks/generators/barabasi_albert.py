from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from contagio.base.arrays import Ints
from contagio.base.kernels import kernel
from contagio.base.options import Count
from contagio.networks.generators.family import (
    Engine,
    Family,
    graph_tool_links,
    require_even,
    require_room,
)
from contagio.networks.graph_tool_bridge import find_graph_tool

# In 2.68, price_network gives a few nodes nearly all links, ignores its seed, and may never end.
_SOUND_VERSIONS = ("2.45", "2.98")


class BarabasiAlbert(Family):
    """From a small complete graph, each newcomer links to mean_degree / 2 nodes, by degree."""

    by_degree: ClassVar[bool] = True

    nodes: Count
    """Number of nodes."""
    mean_degree: Count
    """Twice the links that a newcomer brings."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_even(self.mean_degree, "mean_degree", "each newcomer adds half as many links")
        require_room(self.nodes, self.mean_degree, "mean_degree")
        return self

    def size(self) -> tuple[int, int]:
        each = self.mean_degree // 2
        return self.nodes, each * self.nodes - each * (each + 1) // 2

    def has_graph_tool(self) -> bool:
        found = find_graph_tool()
        return found is None or found.version in _SOUND_VERSIONS

    def links(self, rng: np.random.Generator, engine: Engine) -> Ints:
        each = self.mean_degree // 2
        if engine == "graph-tool":
            return graph_tool_links("barabasi_albert", rng, nodes=self.nodes, links_per_node=each)
        links = np.empty((self.size()[1], 2), np.int32)
        start = np.column_stack(np.triu_indices(each + 1, 1))
        links[: len(start)] = start
        _attach(rng, links.reshape(-1), start.size, self.nodes, each, self.by_degree)
        return links


@kernel
def _attach(
    rng: np.random.Generator, ends: Ints, filled: int, nodes: int, each: int, by_degree: bool
) -> None:
    # A node is in `ends` once for each link, so a uniform draw from it is a draw by degree.
    chosen_by = np.zeros(nodes, np.int32)
    for newcomer in range(each + 1, nodes):
        before = filled
        while filled < before + 2 * each:
            target = ends[int(rng.random() * before)] if by_degree else int(rng.random() * newcomer)
            if chosen_by[target] != newcomer:
                chosen_by[target] = newcomer
                ends[filled], ends[filled + 1] = newcomer, target
                filled += 2
