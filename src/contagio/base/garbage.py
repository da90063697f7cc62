"""Keeping Python's garbage collector out of work that makes many objects and little garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 2_000_000
_MANY_NEW_OBJECTS = 10_000


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Imports and compiling otherwise spend a sixth of their time in it."""
    before = gc.get_threshold()
    # Another thread may be in such a block, and will put the usual value back.
    if not 0 < before[0] < _OBJECTS_BETWEEN_COLLECTIONS:
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *before[1:])
    try:
        yield
    finally:
        # This makes the new objects old ones, which only a full collection looks through. Done
        # often, it would keep all garbage. Counting the frozen objects is slow, too.
        if gc.get_count()[0] > _MANY_NEW_OBJECTS and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        gc.set_threshold(*before)
