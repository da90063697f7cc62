"""Array types."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]
Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
_CACHE_LINE = 64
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


def aligned_zeros(shape: tuple[int, ...], kind: DTypeLike) -> Array:
    """It starts on a line of the processor's cache, so that a small record never lies in two."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    spare = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -spare.ctypes.data % _CACHE_LINE
    return spare[start : start + size].view(kind).reshape(shape)
