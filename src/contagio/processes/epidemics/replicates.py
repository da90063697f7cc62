"""Running a simulation's replicates on one network."""

import json
import math
import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from contagio.base.arrays import Array, Ints
from contagio.base.errors import InputError, under
from contagio.engine.layout import CHANGE, Setup, Workspace, new_workspace
from contagio.engine.loop import advance
from contagio.engine.mixing_groups.layout import MixingGroups, build_sites, with_sites
from contagio.engine.mixing_groups.loop import advance_sites
from contagio.engine.queue import Queue, with_capacity
from contagio.engine.recorders import FinalStates, Infections, Recorder
from contagio.engine.setup import build_setup, queue_for
from contagio.engine.tally import Counting, Tally
from contagio.models.placement import place
from contagio.models.transmission import links_as_asked
from contagio.networks.assembly import label_order
from contagio.networks.network import Network, attribute
from contagio.processes.epidemics.persistence import NewCases
from contagio.processes.epidemics.settings import Simulation
from contagio.processes.threads import Batch, Runner, run_on_threads

_CHUNK = 32_768
_TRACE_CELLS = 1024
_MOST_GROUPS = 100


def prepare(
    simulation: Simulation, network: Network, stream: tuple[int, ...], *, rehearsal: bool = False
) -> Setup:
    """The engine's input. Whatever this network cannot do is refused here."""
    network = links_as_asked(network, directed=simulation.directed, weighted=simulation.weighted)
    if simulation.count_by:
        groups_of(network, simulation.count_by)
    if rehearsal:
        sites_of(simulation, network, stream)
    traced = bool({"tree", "generations"} & set(simulation.record))
    placement = place(simulation, network, stream[0], rehearsal=rehearsal)
    return build_setup(simulation, network, placement, stream, traced=traced)


def sites_of(
    simulation: Simulation, network: Network, stream: tuple[int, ...]
) -> MixingGroups | None:
    used = simulation.sites or simulation.vectors
    return build_sites(simulation, network, stream) if used else None


def groups_of(network: Network, name: str) -> tuple[list[object], Ints]:
    """An attribute's values, and each node's position among them."""
    with under("count_by"):
        values = ["" if v is None or v != v else v for v in attribute(network, name).tolist()]
        distinct = sorted({*values, *network.categories.get(name, ())}, key=label_order)
        if len(distinct) > _MOST_GROUPS:
            raise InputError(f"'{name}' has {len(distinct):,} values; the limit is {_MOST_GROUPS}")
    position = {value: at for at, value in enumerate(distinct)}
    return distinct, np.array([position[value] for value in values], np.int32)


def trace_unit(simulation: Simulation) -> float:
    """Every trace's spacing is this, in the engine's time, times a power of two."""
    if simulation.curve_step:
        return float(simulation.whole_steps(simulation.curve_step))
    return simulation.until / 1000 if simulation.until and not simulation.time_step else 1.0


def _counting(simulation: Simulation, setup: Setup, groups: Ints, group_count: int) -> Counting:
    model, step = simulation.compartment_model(), simulation.time_step or 1.0
    width, unit, until = len(model.names) + 1, trace_unit(simulation), setup.settings["until"][0]
    columns = groups * width + setup.start_state if len(groups) else setup.start_state
    start, end = simulation.window or (math.inf, math.inf)
    counts = np.zeros(group_count * width, np.int64)
    counts[0] = len(columns)
    if columns.any():
        counts = np.bincount(columns, minlength=len(counts))
    return Counting(
        infected=np.isin(np.arange(len(model.names)), model.infected).astype(np.int64),
        groups=groups,
        start_counts=counts,
        until=float(until),
        major_size=int(simulation.major_size(len(setup.start_state))),
        finest_spacing=unit if simulation.curve_step or simulation.time_step else unit * 2.0**-24,
        most_cells=math.ceil(until / unit) + 1 if simulation.curve_step else _TRACE_CELLS,
        window_start=start / step,
        window_end=end / step,
    )


def run_replicates(
    simulation: Simulation,
    network: Network,
    stream: tuple[int, ...],
    replicates: range,
    threads: int,
) -> Batch:
    setup, nodes = prepare(simulation, network, stream), network.node_count
    if sites := sites_of(simulation, network, stream):
        setup = with_sites(setup, sites)
    counting = {"": _counting(simulation, setup, np.zeros(0, np.int32), 1)}
    if simulation.count_by:
        values, groups = groups_of(network, simulation.count_by)
        whole = _counting(simulation, setup, groups, len(values))
        counting["group_"] = whole._replace(window_start=math.inf)

    def new_runner() -> Runner:
        recorders: list[Recorder] = [Tally(each, prefix) for prefix, each in counting.items()]
        if {"tree", "generations"} & set(simulation.record):
            recorders.append(Infections(counting[""].infected, nodes, "tree" in simulation.record))
        if "final_states" in simulation.record:
            recorders.append(FinalStates(setup.start_state))
        if (weekly := simulation.persistence) and simulation.window:
            length, count = (
                simulation.whole_steps(weekly.interval) * 1.0,
                weekly.intervals(simulation.window),
            )
            recorders.append(
                NewCases(counting[""].infected, counting[""].window_start, length, count)
            )
        return EngineRunner(setup, sites, recorders)

    batch = run_on_threads(new_runner, replicates, threads)
    if simulation.count_by:
        sizes = np.bincount(groups, minlength=len(values))
        batch["group_sizes"] = np.tile(sizes, (len(replicates), 1))
        batch["group_values"] = np.array([json.dumps(values, default=str)])
    return batch


class EngineRunner:
    def __init__(self, setup: Setup, sites: MixingGroups | None, recorders: list[Recorder]) -> None:
        self.setup, self.recorders = setup, recorders
        self.work = new_workspace(setup)
        self.queue = queue_for(setup)
        self.changes = np.empty(_CHUNK, CHANGE)
        self.advance: Callable[[Setup, Workspace, Queue, Array], int] = advance
        if sites:
            self.advance = partial(advance_sites, sites._replace(vectors=sites.vectors.copy()))

    def __call__(self, replicates: range, cancelled: threading.Event) -> Batch:
        progress = self.work.progress[0]
        progress["replicate"], progress["stop"] = replicates.start, replicates.stop
        for recorder in self.recorders:
            recorder.begin(replicates)
        while progress["replicate"] < replicates.stop and not cancelled.is_set():
            written = self.advance(self.setup, self.work, self.queue, self.changes)
            for recorder in self.recorders:
                recorder.read(self.changes[:written])
            if written < _CHUNK and progress["replicate"] < replicates.stop:
                self.queue = with_capacity(self.queue, 2 * len(self.queue.heap))
        batch = {"replicate": np.arange(replicates.start, replicates.stop)}
        return batch | {k: array for each in self.recorders for k, array in each.results().items()}
