"""How the tables in a study's folder differ from the same study's, recomputed."""

import filecmp
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from contagio.workflow.publishing import listed_files

_MOST_COLUMNS_SHOWN = 8


def _read(path: Path) -> pd.DataFrame:
    with warnings.catch_warnings():
        # Otherwise, the cells of a row that is too long would be dropped.
        warnings.simplefilter("error", pd.errors.ParserWarning)
        return pd.read_csv(
            path, dtype=str, keep_default_na=False, index_col=False, skip_blank_lines=False
        )


def _unequal_rows(then: "pd.Series[str]", now: "pd.Series[str]", tolerance: float) -> list[int]:
    rows = np.flatnonzero(then != now)
    old, new = (pd.to_numeric(cells.iloc[rows], errors="coerce") for cells in (then, now))
    return rows[~np.isclose(old, new, rtol=tolerance, atol=0)].tolist()  # type: ignore[no-any-return]


def compare_tables(published: Path, recomputed: Path, tolerance: float) -> list[str]:
    """A line for each difference. A column that a later release has added is none."""
    if not published.is_file():
        return ["is missing from the folder"]
    if not recomputed.is_file():
        return ["was not made again"]
    if filecmp.cmp(published, recomputed, shallow=False):
        return []
    try:
        then, now = _read(published), _read(recomputed)
    except (ValueError, pd.errors.ParserWarning) as error:
        return [f"cannot be read as CSV: {str(error).strip()}"]
    if len(then) != len(now):
        return [f"has {len(then):,} rows, and recomputed {len(now):,}"]
    lines = []
    for column in then.columns:
        if column not in now:
            lines.append(f"{column}: this column was not made again")
        elif rows := _unequal_rows(then[column], now[column], tolerance):
            old, new = (table[column].iloc[rows[0]] or "empty" for table in (then, now))
            lines.append(
                f"{column}: {len(rows):,} of {len(then):,} rows differ; "
                f"on line {rows[0] + 2} it is {old}, and recomputed {new}"
            )
    more = len(lines) - _MOST_COLUMNS_SHOWN
    return lines[:_MOST_COLUMNS_SHOWN] + ([f"and {more:,} more columns"] if more > 0 else [])


def compare_folders(published: Path, recomputed: Path, tolerance: float) -> dict[str, list[str]]:
    """For each table that the study published, its differences. The user's own files are none."""
    names = listed_files(recomputed)
    if listed := listed_files(published):
        names = listed | {name for name in names if (published / name).exists()}
    return {
        name: compare_tables(published / name, recomputed / name, tolerance)
        for name in sorted(names)
        if name == "claims.csv" or name.startswith("tables/")
    }
