import gc
import weakref

import contagio
from contagio.base.garbage import seldom_collecting


class Cycle:
    def __init__(self):
        self.itself = self


def test_a_loop_of_simulations_does_not_keep_its_callers_garbage():
    ring, left = contagio.generate("ring", nodes=20, mean_degree=2), weakref.WeakSet()
    keys = {"transmission_rate": 1, "recovery_rate": 1}
    contagio.simulate(ring, "SIR", **keys)
    for _ in range(300):
        left.update(Cycle() for _ in range(20))
        contagio.simulate(ring, "SIR", **keys)
    assert len(left) < 2000


def test_small_work_does_not_count_the_frozen_objects(monkeypatch):
    """A job has a million of them, and parses its keys once for each point."""
    counted, before = [], gc.get_threshold()
    monkeypatch.setattr(gc, "get_freeze_count", lambda: counted.append(1) or 1)
    with seldom_collecting():
        pass
    assert not counted
    with seldom_collecting():
        made = [[] for _ in range(100_000)]
    assert (len(made), counted, gc.get_threshold()) == (100_000, [1], before)
