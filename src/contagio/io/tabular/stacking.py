"""Turning a wide table, whose columns are named by dates or by ages, into a long one."""

from collections.abc import Mapping

import numpy as np

from contagio.io.tabular.cells import Cells
from contagio.io.tabular.sheet import Sheet


class Stacked(Sheet):
    """Its last two columns hold the name of a column of the wide table, and that column's cell."""

    def title(self, column: int) -> str:
        own = {self.width - 2: "the header", self.width - 1: "the body of the table"}
        return own.get(column) or super().title(column)

    def place(self, row: int, column: int) -> str:
        if column == self.width - 1:
            return f"line {self.line(row)}: '{self.cells.texts[self.codes(column - 1)[row]]}'"
        return (
            f"line {self.line(row)}: a column"
            if column == self.width - 2
            else super().place(row, column)
        )


def stacked(sheet: Sheet, columns: Mapping[int, str], key: str, value: str) -> Stacked:
    """A row for each cell of these columns. `key` names their labels, and `value` their cells."""
    names, texts = sheet.names or [], sheet.cells.texts
    others = [at for at in range(len(names)) if at not in columns]
    codes = [np.repeat(sheet.codes(at), len(columns)) for at in others]
    codes.append(np.tile(len(texts) + np.arange(len(columns), dtype=np.int32), len(sheet.rows)))
    codes.append(np.column_stack([sheet.codes(at) for at in columns]).ravel())
    count, width = len(codes[-1]), len(codes)
    cells = Cells(
        np.column_stack(codes).ravel(),
        np.arange(count + 1) * width,
        np.repeat(sheet.cells.lines[sheet.rows], len(columns)),
        np.zeros(count, bool),
        [*texts, *columns.values()],
    )
    own = [*(names[at] for at in others), key, value]
    notes = [*sheet.notes, f"a column for each {key}"]
    return Stacked(
        cells, np.arange(count), own, width, sheet.delimiter, sheet.day_first, notes, sheet.decimal
    )
