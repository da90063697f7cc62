"""What the table of formats says of each."""

from collections.abc import Callable
from dataclasses import dataclass

from contagio.io.readers.options import ReadOptions
from contagio.io.tabular.delimited import Delimited
from contagio.networks.network import Network


@dataclass(frozen=True)
class Format:
    """One with a mark of its own. Both functions take the file's unpacked bytes."""

    read: Callable[[bytes, ReadOptions], Network]
    recognises: Callable[[bytes], bool]
    # The options that it uses, of those that not every format does. The others are refused.
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class RowFormat:
    """Rows of cells, in text or a workbook. `format_detection.py` tells these apart."""

    read: Callable[[Delimited, ReadOptions], Network]
    options: tuple[str, ...]
