"""Finding the table in a file of counts, with a row for each count."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from contagio.base.cautions import collecting_warnings, warn
from contagio.base.errors import InputError
from contagio.inference import count_names
from contagio.inference.count_times import as_dates, is_date_or_period
from contagio.io.tabular.selection import Selection, selected
from contagio.io.tabular.sheet import Sheet, SheetOptions, plain_name, read_sheet
from contagio.io.tabular.stacking import Stacked, stacked
from contagio.io.tabular.values import TOTAL, is_date

# R turns the name 1/22/20 into X1.22.20.
_DATE_FROM_R = re.compile(r"X(\d+)\.(\d+)\.(\d+)")


def _as_date(name: str) -> str:
    return "/".join(found.groups()) if (found := _DATE_FROM_R.fullmatch(name)) else name


def _dated(row: Sequence[str]) -> list[int]:
    return [at for at, text in enumerate(row) if is_date_or_period(_as_date(text))]


def _numbered_days(row: Sequence[str]) -> list[int]:
    """Names such as 20240131, or a spreadsheet's serial numbers, at even steps after a label."""
    numbered = [at for at, text in enumerate(row) if text.isdecimal()]
    if len(numbered) < 4 or not numbered[0] or _dated(row) or any(map(count_names.names_time, row)):
        return []
    days = as_dates(np.array([float(row[at]) for at in numbered]))
    is_even = days is not None and not np.ptp(np.diff(days)) and abs(days[1] - days[0]) in (1, 7)
    return numbered if is_even else []


def _with_dates_as_names(sheet: Sheet) -> Sheet | None:
    """A header of dates looks like a row of data, and may have been taken for one."""
    first, last = (sheet.cells.row(sheet.rows[at]) for at in (0, -1))
    if sheet.names and len(_dated(sheet.names)) > 2:
        return None if len(_dated(last)) > 2 else sheet
    if sheet.names and _numbered_days(sheet.names):
        return sheet
    dates = len(_dated(first) or _numbered_days(first))
    if dates > max(2, len(sheet.names or ())) and len(_dated(last)) < min(dates - 2, 3):
        return replace(sheet, names=first, rows=sheet.rows[1:], width=max(sheet.width, len(first)))
    return None


# A study reads one file for each point of a sweep.
@lru_cache(maxsize=2)
def _parsed(
    data: bytes, options: SheetOptions, named: tuple[str, ...]
) -> tuple[Sheet, list[int], list[str]]:
    """The table, its columns that are named by dates, and the warnings of reading it."""

    def is_header(row: list[str]) -> bool:
        is_named = any(map(count_names.names_time, row)) or not set(named).isdisjoint(row)
        # pandas calls a column without a name 0.
        return row == ["", "0"] or (len(row) > 1 and is_named and not any(map(is_date, row)))

    with collecting_warnings() as warnings:
        sheet = read_sheet(data, options, is_header)
    wide = _with_dates_as_names(sheet)
    names = (wide and wide.names) or []
    return wide or sheet, _dated(names) or _numbered_days(names), warnings


def _stacked(sheet: Sheet, dated: list[int]) -> Stacked:
    names = sheet.names or []
    # The cell before the dates may say whose weeks they are.
    is_cdc = dated[0] and re.search("mmwr|epiweek", plain_name(names[dated[0] - 1]))
    columns = {at: _as_date(names[at]) for at in dated}
    return stacked(sheet, columns, "MMWR week" if is_cdc else "date", "count")


def find_table(
    data: bytes, options: SheetOptions, named: Sequence[str], select: Selection | None = None
) -> Sheet:
    """`named` are columns that the user has named, by which the header is known."""
    reading = SheetOptions(**{key: getattr(options, key) for key in SheetOptions.model_fields})
    sheet, dated, warnings = _parsed(data, reading, tuple(named))
    warn(*warnings)
    if not len(sheet.rows):
        raise InputError("the file holds a header and no data")
    sheet = selected(sheet, select)
    totals = [code for code in sheet.distinct(0) if TOTAL.fullmatch(sheet.cells.texts[code])]
    rows = np.flatnonzero(np.isin(sheet.codes(0), totals)).tolist()
    if len(sheet.rows) > 2 and rows in ([0], [len(sheet.rows) - 1]):
        notes = [*sheet.notes, f"the total on line {sheet.line(rows[0])} is left out"]
        sheet = replace(sheet, rows=np.delete(sheet.rows, rows), notes=notes)
    return _stacked(sheet, dated) if dated else sheet
