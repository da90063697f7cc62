"""`contagio.read_counts`."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from contagio.base.errors import InputError
from contagio.inference.count_options import CountOptions
from contagio.inference.counts import as_text, read_table
from contagio.io.tabular.text import read_bytes


def read_counts(file: Any, **keys: Any) -> pd.DataFrame:
    """Read case counts as a fit would, to look at them first.

    It reads long tables with many series, tables with dates as their columns, and line lists.

    Args:
        file: A file, a DataFrame, a Series or a list.

    Returns:
        A row for each known count, in the order of time. `time` counts from the start of the
        epidemic, and `date` follows it where the table has dates. `count` is as in the table, so
        with `observed="cumulative"` it holds the totals, though a fit uses their increments.

    Example:
        >>> from pathlib import Path
        >>> rows = ["day,state,cases", "1,Ohio,3", "1,Utah,1", "2,Ohio,8", "2,Utah,2"]
        >>> _ = Path("cases.csv").write_text("\\n".join(rows))
        >>> contagio.read_counts("cases.csv", observed="incidence", select={"state": "Ohio"})
           time  count
        0   1.0    3.0
        1   2.0    8.0
    """
    if "observed" not in keys and not keys.get("line_list"):
        raise InputError("needs the key 'observed': prevalence, incidence or cumulative")
    options = CountOptions.parse({"observed": "incidence"} | keys)
    is_file = isinstance(file, str | os.PathLike)
    data = read_bytes(Path(file)) if is_file else None
    try:
        return read_table(as_text(file) if data is None else data, options, whole=False).frame()
    except InputError as error:
        place = file if is_file else "the table"
        raise InputError(f"{place}: {error.problem}", *error.path) from None
