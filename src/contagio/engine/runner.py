"""Running replicates of an epidemic in the loop that suits it, and feeding the recorders."""

import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array
from contagio.engine.first_links import FIRST_LINK, advance_with_first_links
from contagio.engine.layout import CHANGE, Setup, Workspace, new_workspace
from contagio.engine.loop import advance
from contagio.engine.mixing_groups.layout import MixingGroups, build_sites, with_sites
from contagio.engine.mixing_groups.loop import advance_sites
from contagio.engine.queue import Queue, with_capacity
from contagio.engine.recorders import Recorder, record_runs
from contagio.engine.rules.runner import RuledEpidemic, RuleRunner, build_rules
from contagio.engine.setup import build_setup, queue_for
from contagio.engine.shortcuts import obstacles
from contagio.models.epidemic import Epidemic
from contagio.models.placement import Placement, place
from contagio.models.transmission import links_as_asked
from contagio.networks.network import Network

CHUNK = 32_768


class Engine(NamedTuple):
    """What all threads share."""

    network: Network
    placement: Placement
    setup: Setup
    sites: MixingGroups | None
    ruled: RuledEpidemic | None
    traced: bool


def build_engine(
    epidemic: Epidemic,
    network: Network,
    stream: tuple[int, ...],
    *,
    traced: bool,
    rehearsal: bool = False,
) -> Engine:
    """Whatever this network cannot do is refused here. A rehearsal does no more than that."""
    network = links_as_asked(network, directed=epidemic.directed, weighted=epidemic.weighted)
    epidemic.check_layers(network)
    sites = build_sites(epidemic, network, stream) if epidemic.sites or epidemic.vectors else None
    placement = place(epidemic, network, stream[0], rehearsal=rehearsal)
    setup, ruled = build_setup(epidemic, network, placement, stream, traced=traced), None
    setup = with_sites(setup, sites) if sites else setup
    if obstacles("plain_loop", epidemic.features()):
        setup, ruled = build_rules(epidemic, network, setup, sites, stream, rehearsal=rehearsal)
    return Engine(network, placement, setup, sites, ruled, traced)


class EngineRunner:
    """One thread's. If it `keeps_links`, it records where rewired links end."""

    def __init__(
        self, engine: Engine, recorders: list[Recorder], *, keeps_links: bool = False
    ) -> None:
        self.setup, self.recorders = engine.setup, recorders
        self.work, self.queue = new_workspace(engine.setup), queue_for(engine.setup)
        self.changes = np.empty(CHUNK, CHANGE)
        self.advance: Callable[[Setup, Workspace, Queue, Array], int] = advance
        self.burst: Callable[[], int] = lambda: int(self.setup.settings["burst"][0])
        if engine.traced and not engine.setup.settings["ordered"][0]:
            firsts = np.zeros(engine.network.node_count + 1, FIRST_LINK)
            self.advance = partial(advance_with_first_links, firsts)
        if sites := engine.sites:
            self.advance = partial(advance_sites, sites._replace(vectors=sites.vectors.copy()))
        self.rules = RuleRunner(engine.ruled, engine.setup, keeps_links) if engine.ruled else None
        if rules := self.rules:
            self.work = self.work._replace(nodes=rules.ledger.visits)
            self.advance, self.burst = rules.advance, rules.burst
            self.recorders = [*recorders, rules]

    def _make_room(self) -> None:
        while self.queue.cursor["pending"][0] + self.burst() >= len(self.queue.heap):
            self.queue = with_capacity(self.queue, 2 * len(self.queue.heap))

    def _next_changes(self) -> Array:
        self._make_room()
        return self.changes[: self.advance(self.setup, self.work, self.queue, self.changes)]

    def __call__(self, replicates: range, cancelled: threading.Event) -> dict[str, Array]:
        return record_runs(self._next_changes, self.work, self.recorders, replicates, cancelled)
