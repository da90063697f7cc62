"""Running an epidemic through a given past, and on from there."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.batches import Batch, join
from contagio.engine.queue import with_capacity
from contagio.engine.recorders import Recorder
from contagio.engine.rules.layout import PAUSED
from contagio.engine.rules.pausing import bring_back, follow, go_on, put_away, retire, room_needed
from contagio.engine.rules.records import NONE
from contagio.engine.runner import CHUNK, Engine, EngineRunner


class Leg(NamedTuple):
    """A run from one pause to the next."""

    until: float
    """In the engine's time. The last leg has no end."""
    key: int = 0
    factor: float = 1.0
    moves: Callable[[Array], Floats] | None = None
    """In place of a key: from the nodes' states, rows of a time, a node and its new compartment."""
    retired: tuple[tuple[int, int | None], ...] = ()
    """The interventions that end for good as it begins, each with any that takes over from it."""
    infections: int | None = None
    """How many there must have been when it begins."""


class OtherPast(Exception):
    """A run has left its script."""


class Script(NamedTuple):
    name: int
    """Stands for the replicate's number, and so names its start and the nodes' traits."""
    legs: Sequence[Leg]


class ScriptedRunner(EngineRunner):
    """For an epidemic that has the feature `PAUSES`. `scripts` gives that of each replicate."""

    def __init__(
        self, engine: Engine, recorders: list[Recorder], scripts: Callable[[int], Script]
    ) -> None:
        super().__init__(engine, recorders)
        self.scripts = scripts

    def _changes(self, script: Script) -> Iterator[Array]:
        assert self.rules
        progress, legs = self.work.progress[0], iter(script.legs)
        progress["replicate"], progress["stop"] = script.name, script.name + 1
        while progress["replicate"] == script.name:
            yield self._next_changes()
            if self.rules.status["interrupt"] == PAUSED:
                self._resume(next(legs))

    def _resume(self, leg: Leg) -> None:
        """As a particle filter does, so that the same keys give the same run."""
        assert self.rules
        ledger, setup, work = self.rules.ledger, self.setup, self.work
        if leg.infections not in (None, ledger.counts[-1]):
            raise OtherPast
        moves = leg.moves(work.state) if leg.moves else None
        kept = np.empty(room_needed(ledger, work, self.queue))
        put_away(ledger, setup, work, self.queue, kept)
        room = len(leg.retired) + (0 if moves is None else len(moves))
        if room:
            self.queue = with_capacity(self.queue, len(self.queue.heap) + room)
        bring_back(ledger, work, self.queue, kept)
        for row, successor in leg.retired:
            if successor is not None:
                self._hand_over(row, successor)
            retire(ledger, self.queue, row)
        if moves is None:
            go_on(ledger, setup, work, self.queue, leg.key, leg.factor, leg.until)
        else:
            follow(ledger, self.queue, moves, leg.until)

    def _hand_over(self, row: int, successor: int) -> None:
        """A roll-out's successor offers no dose to those whom it has reached."""
        assert self.rules
        ledger, (old, new) = self.rules.ledger, self.rules.shared.rules.table[[row, successor]]
        if min(old["line"], new["line"]) != NONE:
            ledger.lines[new["line"]] = ledger.lines[old["line"]]
            ledger.rules["reached"][successor] = ledger.rules["reached"][row]
        if min(old["offers"], new["offers"]) != NONE:
            offered, runs = ledger.notes.offered, ledger.rules["run"]
            offered[new["offers"], offered[old["offers"]] == runs[row]] = runs[successor]

    def __call__(self, replicates: range, cancelled: threading.Event) -> Batch:
        batches = []
        for replicate in replicates:
            script = self.scripts(replicate)
            assert script.legs[-1].until == math.inf
            for recorder in self.recorders:
                recorder.begin(range(replicate, replicate + 1))
            # A recorder takes as long to call for a few changes as for thousands.
            for changes in _in_chunks(self._changes(script), cancelled):
                for recorder in self.recorders:
                    recorder.read(changes)
            batch = {name: v for each in self.recorders for name, v in each.results().items()}
            batch["periods"]["replicate"] = replicate
            batches.append(batch | {"replicate": np.array([replicate])})
        return join(batches)


def _in_chunks(parts: Iterator[Array], cancelled: threading.Event) -> Iterator[Array]:
    waiting: list[Array] = []
    for part in parts:
        if waiting and sum(map(len, waiting)) + len(part) > CHUNK:
            yield np.concatenate(waiting, dtype=part.dtype)
            waiting = []
        if cancelled.is_set():
            return
        waiting.append(part.copy())
    yield np.concatenate(waiting, dtype=waiting[0].dtype)
