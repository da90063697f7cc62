"""Tables as CSV files."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contagio.io.tabular.formulas import guarded

_DIGITS = "%.10g"
_ROWS_AT_ONCE = 100_000


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return _DIGITS % value
    text = guarded(value) if isinstance(value, str) else str(value)
    return '"' + text.replace('"', '""') + '"' if re.search('[,"\r\n]', text) else text


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Each distinct value is written out once, which is several times faster than pandas."""
    codes, distinct = pd.factorize(column)
    cells: list[str] = np.array([*map(_cell, distinct.tolist()), ""], object)[codes].tolist()
    return cells


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_cell, frame.columns)) + "\n")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            columns = [_cells(each) for _, each in frame[start : start + _ROWS_AT_ONCE].items()]
            file.writelines((",".join(row) or '""') + "\n" for row in zip(*columns, strict=True))
