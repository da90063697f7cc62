"""An epidemic whose runs can be stopped, copied and carried on."""

from collections.abc import Sequence

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.errors import InputError, unknown
from contagio.engine.runner import Engine
from contagio.engine.setup import snapped
from contagio.engine.signals import Gauges, gauges_for
from contagio.models.epidemic import PAUSES
from contagio.models.signals import Signal
from contagio.networks.network import Network
from contagio.processes.epidemics.process import Compartments
from contagio.processes.epidemics.replicates import groups_of


class Paused(Compartments):
    def find_features(self) -> list[str]:
        return [*super().find_features(), PAUSES]

    def follows_calendar(self) -> bool:
        return True

    def refuse_what_cannot_pause(self) -> None:
        if keys := self.given("rewiring", "vectors"):
            raise InputError("has a state that a particle filter does not copy; remove it", keys[0])
        if self.start_time == "random":
            raise InputError("should be a number, since the counts have one start", "start_time")

    def in_steps(self, times: Floats) -> Floats:
        """As the engine counts time."""
        return snapped(times / self.time_step) if self.time_step else times

    def members(self, network: Network, signals: Sequence[Signal]) -> Array:
        """By signal and node."""
        members = np.ones((len(signals), network.node_count), bool)
        for row, signal in zip(members, signals, strict=True):
            if signal.groups:
                values, groups = groups_of(network, self)
                names = list(map(str, values))
                if strange := [name for name in signal.groups if name not in names]:
                    raise unknown("group", strange[0], names, "group")
                row[:] = np.isin(groups, [names.index(name) for name in signal.groups])
        return members

    def gauges(self, engine: Engine, signals: Sequence[Signal], members: Array) -> Gauges:
        return gauges_for(signals, self.compartment_model(), members, engine.setup.start_state)
