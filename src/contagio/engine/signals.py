"""Following signals through the engine's changes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.kernels import inlined, tight_kernel
from contagio.engine.layout import NOBODY
from contagio.models.compartments import CompartmentModel
from contagio.models.signals import Signal


class Gauges(NamedTuple):
    """Each array has a row for each signal."""

    effects: Floats  # Then by whether time has begun, by old and by new compartment.
    members: Array  # Then by node.
    start: Floats


def gauges_for(
    signals: Sequence[Signal], model: CompartmentModel, members: Array, start_state: Array
) -> Gauges:
    effects, start = [], []
    for signal, own in zip(signals, members, strict=True):
        inside, at_start = signal.members(model) * 1.0, signal.counted_at_start(model) * 1.0
        later = np.outer(1 - inside, inside) if signal.entering else inside - inside[:, None]
        effects.append([at_start - at_start[:, None], later])
        start.append(at_start[start_state[own]].sum())
    return Gauges(np.array(effects), members, np.array(start))


@inlined
def add_change(gauges: Gauges, change: Array, values: Floats) -> None:
    begun = np.uint64(change["time"] > 0)
    for signal in range(len(values)):
        if gauges.members[signal, np.uint64(change["node"])]:
            values[signal] += gauges.effects[signal, begun, change["old"], change["new"]]


@tight_kernel
def _add_changes(gauges: Gauges, changes: Array, grid: Floats, position: int, steps: Floats) -> int:
    for change in changes:
        if change.node != NOBODY:
            while position < len(grid) and grid[position] < change.time:
                position += 1
            add_change(gauges, change, steps[position])
    return position


class SignalRecorder:
    """Of one replicate at a time: each signal at each time of a grid, in the engine's time."""

    def __init__(self, gauges: Gauges, grid: Floats) -> None:
        self.gauges, self.grid = gauges, grid

    def begin(self, replicates: range) -> None:
        self.steps, self.position = np.zeros((len(self.grid) + 1, len(self.gauges.start))), 0

    def read(self, changes: Array) -> None:
        self.position = _add_changes(self.gauges, changes, self.grid, self.position, self.steps)

    def results(self) -> dict[str, Array]:
        return {"signals": (self.gauges.start + self.steps[:-1].cumsum(axis=0)).T[None]}
