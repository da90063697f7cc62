"""Positions for drawing a network."""

from contextlib import suppress

import numpy as np
from scipy.sparse.csgraph import connected_components

from contagio.base.arrays import Array, Floats
from contagio.base.errors import InputError
from contagio.base.streams import stream
from contagio.base.table import Table
from contagio.networks.graph_tool_bridge import call_graph_tool
from contagio.networks.network import Network, link_arcs, numeric_attribute, tails

MOST_DRAWN_NODES = 2_500
_SHARE_OF_A_GIANT, _FEWEST_TO_GATHER = 0.5, 30


def _own_places(network: Network) -> Floats | None:
    """From the nodes' attributes, if every node has both numbers."""
    for across, up, sign in (("x", "y", 1), ("column", "row", -1)):
        with suppress(InputError):
            x, y = numeric_attribute(network, across), numeric_attribute(network, up)
            return np.column_stack([x, sign * y])
    return None


def _spring_layout(nodes: int, links: Array, seed: int) -> Floats:
    """Fruchterman and Reingold's forces. NetworkX's take ten times as long on 2,000 nodes."""
    xy = stream(seed, "layout").uniform(-0.5, 0.5, (nodes, 2)).astype(np.float32)
    ones, others = links.T
    for reach in np.geomspace(0.3, 0.002, 300 if nodes < 1000 else 100):
        lengths = (xy**2).sum(axis=1)
        push = xy @ (-2 * xy.T)
        push += lengths
        push += lengths[:, None]
        np.divide(1 / nodes, np.maximum(push, 1e-5, out=push), out=push)
        np.fill_diagonal(push, 0)
        forces = xy * push.sum(axis=1)[:, None] - push @ xy
        along = xy[others] - xy[ones]
        pull = along * np.hypot(*along.T)[:, None] * np.float32(np.sqrt(nodes))
        np.add.at(forces, ones, pull)
        np.subtract.at(forces, others, pull)
        # A weak pull to the middle keeps separate components near each other.
        forces -= 0.2 * xy
        xy += forces * (reach / np.maximum(np.hypot(*forces.T), reach))[:, None]
    return xy.astype(float)


def _gathered(xy: Floats, network: Network) -> Floats:
    """Forces fling small components far out, which would leave the largest a dot in its panel."""
    _, component = connected_components(network.to_scipy(), directed=False)
    main = component == np.bincount(component).argmax()
    if main.mean() < _SHARE_OF_A_GIANT or main.sum() < _FEWEST_TO_GATHER:
        return xy
    offsets = xy - np.median(xy[main], axis=0)
    radii = np.hypot(*offsets.T)
    rim = np.quantile(radii[main], 0.98)
    beyond, shifts = radii > rim, np.zeros(xy.shape)
    shrunk = rim * (1.25 - 0.25 * rim / radii[beyond]) / radii[beyond]
    shifts[beyond] = offsets[beyond] * (shrunk[:, None] - 1)
    # A small component keeps its shape, and moves as its innermost node does.
    order = np.argsort(radii)
    innermost = order[np.unique(component[order], return_index=True)[1]]
    return np.asarray(offsets + np.where(main[:, None], shifts, shifts[innermost[component]]))


def lay_out(network: Network, engine: str, seed: int) -> dict[str, Table]:
    """The tables `nodes` and `links`, with coordinates."""
    arcs = link_arcs(network)
    links = np.column_stack([tails(network)[arcs], network.neighbours[arcs]])
    if (own := _own_places(network)) is not None:
        xy = own
    elif engine == "graph-tool" and len(links):
        drawn = call_graph_tool("layout", seed, nodes=network.node_count, links=links)
        xy = _gathered(drawn["positions"], network)
    else:
        xy = _gathered(_spring_layout(network.node_count, links, seed), network)
    (x, y), start, end = xy.T, links[:, 0], links[:, 1]
    return {
        "nodes": Table.of({"node": network.labels, "x": x, "y": y, "degree": network.degrees}),
        "links": Table.of({"x": x[start], "y": y[start], "x_end": x[end], "y_end": y[end]}),
    }
