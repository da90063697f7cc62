"""A sheet of an Excel or OpenDocument workbook, as text separated by tabs."""

import io
import re
import zipfile
from collections.abc import Collection
from datetime import timedelta
from typing import Any

from contagio.base.errors import InputError, listing, unknown
from contagio.io.tabular import archives

_MOST_CELLS = 100_000_000
_NOTES = re.compile(r"read[ _]?me|notes?|about|info|legend|codebook|metadata", re.IGNORECASE)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"\xd0\xcf\x11\xe0") or archives.is_zipped_workbook(data)


def read_workbook(data: bytes, wanted: str | None, usual: Collection[str]) -> tuple[bytes, str]:
    """The text, with a line for each row, and the sheet's name.

    Without a wanted name, it is the only sheet with data, or the one with a usual name.
    """
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    if archives.is_zipped_workbook(data):
        _refuse_unbounded(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in book.sheet_names:
            raise unknown("sheet", wanted, book.sheet_names, "sheet")
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        sheets = [book.get_sheet_by_name(name) for name in (shown if wanted is None else [wanted])]
        sheets = [sheet for sheet in sheets if sheet.start]
        sheets = [sheet for sheet in sheets if not _NOTES.fullmatch(sheet.name)] or sheets
        sheets = [sheet for sheet in sheets if sheet.name.lower() in usual] or sheets
        if not sheets:
            raise InputError("the file holds no data")
        if len(sheets) > 1:
            names = listing(sheet.name for sheet in sheets)
            raise InputError(f"the workbook has the sheets {names}. Set sheet to one.")
        rows, above = sheets[0].to_python(), (sheets[0].start or (0, 0))[0]
    except CalamineError as error:
        raise InputError(f"cannot read this as a workbook ({error}); save it as CSV") from None
    lines = ("\t".join(map(_as_text, row)) for row in rows)
    return ("\n" * above + "\n".join(lines)).encode(), sheets[0].name


def _refuse_unbounded(data: bytes) -> None:
    """The library unpacks without a limit, and allots every cell up to the farthest."""
    left = archives.MOST_BYTES
    with archives.reporting_damage(), zipfile.ZipFile(io.BytesIO(data)) as zipped:
        for part in zipped.infolist():
            xml = archives.read_bounded(zipped.open(part), left)
            left -= len(xml)
            letters, last = set(), b"0"
            for cell in _FILLED_CELL.finditer(xml):
                letters.add(cell[1])
                last = cell[2]
            widths = (sum((c - 64) * 26**at for at, c in enumerate(n[::-1])) for n in letters)
            if max(widths, default=0) * int(last) > _MOST_CELLS:
                raise InputError(
                    f"a sheet spans more than {_MOST_CELLS:,} cells, the limit; "
                    "delete stray cells far from the table"
                )


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, timedelta):
        return _as_text(value.total_seconds())
    text = re.sub(r"[\t\r\n]+", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
