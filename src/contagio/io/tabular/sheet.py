"""A table found in text: its header and its columns."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from contagio.base.arrays import Floats, Ints, read_only
from contagio.base.errors import InputError
from contagio.io.tabular import long_rows
from contagio.io.tabular.cells import WHITESPACE, Cells
from contagio.io.tabular.delimited import Delimited, read_delimited
from contagio.io.tabular.delimited import SheetOptions as SheetOptions
from contagio.io.tabular.headers import count_footnotes, find_start
from contagio.io.tabular.values import is_date, is_number, to_numbers, to_seconds


@dataclass(frozen=True)
class Sheet:
    cells: Cells
    rows: Ints
    names: list[str] | None
    width: int
    delimiter: str
    day_first: bool | None
    notes: list[str]
    decimal: str | None = None

    @cached_property
    def _grid(self) -> Ints | None:
        """The codes by row and column, where all rows are adjacent and equally long."""
        if not len(self.rows):
            return None
        first, last = self.rows[0], self.rows[-1]
        widths = self.cells.widths[first : last + 1]
        if len(widths) != len(self.rows) or np.ptp(widths) or not np.diff(self.rows).all():
            return None
        codes = self.cells.codes[self.cells.starts[first] : self.cells.starts[last + 1]]
        return read_only(codes.reshape(len(widths), -1))

    def codes(self, column: int) -> Ints:
        """Each row's position in `cells.texts`, which is 0 for an empty cell."""
        if self._grid is not None and column < self._grid.shape[1]:
            return self._grid[:, column]
        at = self.cells.starts[self.rows] + column
        codes = self.cells.codes.take(at, mode="clip")
        codes[at >= self.cells.starts[self.rows + 1]] = 0
        return codes

    def distinct(self, column: int) -> Ints:
        return np.flatnonzero(np.bincount(self.codes(column)))

    def texts(self, column: int, most: int | None = None) -> list[str]:
        own = self if most is None else replace(self, rows=self.rows[:most])
        return [self.cells.texts[code] for code in own.codes(column).tolist()]

    def line(self, row: int) -> int:
        return int(self.cells.lines[self.rows[row]])

    def title(self, column: int) -> str:
        named = self.names and column < len(self.names) and self.names[column]
        return f"'{named}'" if named else f"column {column + 1}"

    def place(self, row: int, column: int) -> str:
        return f"line {self.line(row)}: {self.title(column)}"

    def holds(self, column: int, kind: Callable[[str], bool]) -> bool:
        """Whether most of a column's first values are of a kind."""
        sample = [text for text in self.texts(column, 200) if text]
        return sum(map(kind, sample)) > len(sample) / 2

    def numbers(self, column: int, *, counts: bool = False) -> Floats:
        """With `counts`, whole numbers are expected."""
        marks = self.delimiter, self.decimal
        return self._converted(column, lambda texts: to_numbers(texts, *marks, counts=counts))

    def seconds(self, column: int) -> Floats:
        return self._converted(column, lambda texts: to_seconds(texts, self.day_first))

    def _converted(self, column: int, convert: Callable[[list[str]], list[float]]) -> Floats:
        codes = self.codes(column)
        used = self.distinct(column)
        values = np.full(len(self.cells.texts), np.nan)
        values[used] = convert([self.cells.texts[code] for code in used])
        return values[codes]

    def refuse_split_numbers(self) -> None:
        width = len(self.names or ()) or self.width
        long_rows.refuse_split_numbers(self.cells, self.rows, width)
        if self.delimiter in (",", WHITESPACE):
            long_rows.warn_of_spilt_numbers(self.cells, self.rows, width)

    def refuse(self, faulty: np.ndarray, column: int, wanted: str) -> None:
        """Raise for the first row where `faulty` is true."""
        if faulty.any():
            row = int(faulty.argmax())
            text = self.cells.texts[self.codes(column)[row]]
            found = f"'{text[:40]}'" if text else "empty"
            raise InputError(f"{self.place(row, column)} is {found}; {wanted}")


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).lower()


def read_sheet(data: bytes, options: SheetOptions, is_header: Callable[[list[str]], bool]) -> Sheet:
    """`is_header` knows the usual column names of the kind of table that is expected."""
    sheet = find_sheet(read_delimited(data, options, like_pandas=True), options, is_header)
    names, widths = sheet.names, sheet.cells.widths[sheet.rows]
    # R leaves the column of row names out of the header.
    if names and widths.max() == len(names) + 1 and _numbers_the_rows(sheet):
        sheet = replace(sheet, names=["", *names], width=len(names) + 1)
    sheet.refuse_split_numbers()
    long_rows.warn_of_unused_cells(sheet.cells, sheet.rows, len(sheet.names or ()) or sheet.width)
    return sheet


def _numbers_the_rows(sheet: Sheet) -> bool:
    """Whether the first column counts from 1, in rows that are all longer than the header."""
    is_longer = (sheet.cells.written_widths[sheet.rows] > len(sheet.names or ())).all()
    counts = sheet.texts(0) == [str(row + 1) for row in range(len(sheet.rows))]
    # Times may count from 1 too, so the next column must be one that could hold them instead.
    return bool(
        is_longer
        and counts
        and (not sheet.holds(1, is_number) or len(set(np.diff(sheet.numbers(1)))) == 1)
    )


def find_sheet(
    text: Delimited, options: SheetOptions, is_header: Callable[[list[str]], bool]
) -> Sheet:
    cells, delimiter, notes = text.cells, text.delimiter, list(text.notes)
    widths = cells.data_widths
    usual = int(np.bincount(widths).argmax() if np.ptp(widths) else widths[0])
    rows = np.arange(len(cells.lines), dtype=np.int32)[~cells.commented]
    start, names = find_start(cells, rows, usual, delimiter, options.header, is_header)
    if titles := start - (names is not None):
        notes.append(f"title lines skipped: {titles}")
    if names is None and options.header is None:
        names = _commented_header(cells, int(rows[start]), usual, is_header)
    elif names is not None and delimiter != WHITESPACE and options.comments is None:
        tagged = _hashtag_rows(cells, int(rows[start - 1]), usual)
        rows = np.insert(rows, np.searchsorted(rows, tagged), tagged)
    if names is not None and start:
        again = _repeats(cells, rows[start:], int(rows[start - 1]))
        if again:
            notes.append(f"repeated headers skipped: {len(again)}")
        rows = np.delete(rows, [start + at for at in again])
    rows = rows[start:]
    if names is not None and (footnotes := count_footnotes(cells, rows)):
        notes.append(f"footnotes skipped: {footnotes}")
        rows = rows[:-footnotes]
    if not len(rows):
        raise InputError("the file holds a header and no data")
    width = max(usual, len(names or ()))
    return Sheet(cells, rows, names, width, delimiter, options.day_first, notes, text.decimal)


def _repeats(cells: Cells, rows: Ints, header: int) -> list[int]:
    """Where among the rows the header stands again, as in files that were joined."""
    alike = np.flatnonzero(cells.codes[cells.starts[rows]] == cells.codes[cells.starts[header]])
    return [int(at) for at in alike if cells.row(rows[at]) == cells.row(header)]


def _commented_header(
    cells: Cells, first: int, usual: int, is_header: Callable[[list[str]], bool]
) -> list[str] | None:
    if first and cells.commented[first - 1]:
        row = cells.row(first - 1)
        row[0] = row[0].lstrip("#% ")
        row = row if row[0] else row[1:]
        if len(row) == usual and is_header(row):
            return row
    return None


def _hashtag_rows(cells: Cells, header: int, usual: int) -> Ints:
    """Full rows under a header whose first label merely begins with # or %."""
    full = np.flatnonzero(cells.commented & (cells.widths == usual))
    firsts = {int(row): cells.row(int(row))[0] for row in full[full > header]}
    known = set(cells.texts) if firsts else set()
    # Where the rest is a label too, a number after the mark is more likely a row put aside.
    tagged = [
        row
        for row, first in firsts.items()
        if re.fullmatch(r".\w\S*", first) and not (first[1].isdigit() and first[1:] in known)
        if not is_date(first[1:])
    ]
    return np.array(tagged, np.int64)
