"""Array types."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
A = TypeVar("A", bound=Array)


def read_only(array: A) -> A:
    """A view that cannot be written. Kernels are compiled for these, mapped from a file or not."""
    view = array.view()
    view.flags.writeable = False
    return view


def enlarged(array: A, length: int) -> A:
    """A longer array that starts with this one."""
    longer: Any = np.zeros((length, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer  # type: ignore[no-any-return]


def aligned_zeros(length: int) -> Floats:
    """They start where a cache line does."""
    spare = np.zeros(length + 8)
    first = -spare.ctypes.data % 64 // 8
    return spare[first : first + length]
