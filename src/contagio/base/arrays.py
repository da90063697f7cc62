"""Array types."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
A = TypeVar("A", bound=Array)
_CACHE_LINE, _HUGE_PAGE = 64, 2**21


def read_only(array: A) -> A:
    """A view that cannot be written. Kernels are compiled for these, mapped from a file or not."""
    view = array.view()
    view.flags.writeable = False
    return view


def aligned_zeros(shape: tuple[int, ...]) -> Floats:
    """They start where a cache line does. Large ones fill huge pages, which are quicker to get."""
    size = math.prod(shape) * np.dtype(float).itemsize
    unit = _HUGE_PAGE if size > _HUGE_PAGE else _CACHE_LINE
    spare = np.zeros(size + 2 * unit, np.uint8)
    first = -spare.ctypes.data % unit
    return spare[first : first + size].view(float).reshape(shape)


def enlarged(array: A, length: int) -> A:
    """A longer array that starts with this one."""
    longer: Any = np.zeros((length, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer  # type: ignore[no-any-return]
