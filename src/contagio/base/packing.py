"""Named arrays in one compressed file, without loss.

A line of JSON lists each array's name, type, shape and packed size. Zstandard frames follow.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import zstandard
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from contagio.base.arrays import Array

# Arrays are packed in blocks, so that a large one needs little memory beside itself.
_BLOCK_ITEMS = 1 << 20


def _bytes_by_item(array: Array) -> Array:
    return array.reshape(-1).view(np.uint8).reshape(array.size, array.itemsize)


def _pack(array: Array) -> list[bytes]:
    # Neighbouring numbers share their high bytes, so bytes of equal rank are put together.
    items, compressor = _bytes_by_item(array), zstandard.ZstdCompressor(level=3)
    blocks = (items[at : at + _BLOCK_ITEMS] for at in range(0, array.size, _BLOCK_ITEMS))
    return [compressor.compress(np.ascontiguousarray(block.T).data) for block in blocks]


def save_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    contents, frames = [], []
    for name, values in arrays.items():
        array = np.asarray(values, order="C")
        packed = _pack(array)
        contents.append([name, dtype_to_descr(array.dtype), array.shape, list(map(len, packed))])
        frames += packed
    with path.open("wb") as file:
        file.write(json.dumps(contents).encode() + b"\n")
        file.writelines(frames)


def load_arrays(path: Path) -> dict[str, Array]:
    arrays, decompressor = {}, zstandard.ZstdDecompressor()
    with path.open("rb") as file:
        for name, kind, shape, sizes in json.loads(file.readline()):
            arrays[name] = np.empty(shape, descr_to_dtype(kind))
            items = _bytes_by_item(arrays[name])
            for at, size in enumerate(sizes):
                block = np.frombuffer(decompressor.decompress(file.read(size)), np.uint8)
                rows = slice(at * _BLOCK_ITEMS, (at + 1) * _BLOCK_ITEMS)
                items[rows] = block.reshape(items.shape[1], -1).T
    return arrays
