"""Two-mode matrices, such as people by events. Rows and columns are both nodes."""

from dataclasses import replace

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.io.readers.ambiguities import TOTALS
from contagio.io.readers.columns import named_ends
from contagio.io.readers.lists import refuse_direction
from contagio.io.readers.matrix import entries
from contagio.io.readers.options import ReadOptions
from contagio.io.readers.rows import Rows
from contagio.io.tabular.delimited import Delimited
from contagio.networks.assembly import assemble_labelled
from contagio.networks.network import Network


def _matrix(text: Delimited) -> tuple[list[str], list[str], Floats]:
    """The labels at the left and above, and the entries."""
    rows = Rows.without_comments(text.cells)
    top, body = rows.row(0), rows.after(1)
    if not len(body):
        raise InputError("the file holds a header and no data")
    # R leaves the corner out.
    above = top if body.widths.max() > len(top) else top[1:]
    if body.widths.max() > len(above) + 1:
        raise InputError(f"line {body.lines[body.widths.argmax()]} has more cells than the header")
    return [rows.texts[code] for code in body.heads], above, entries(body, len(above), 1, text)


def fits(text: Delimited) -> bool:
    """With nothing in the corner, other labels above than at the left, and many zeros."""
    cells = text.cells
    top = cells.row(int(cells.commented.argmin()))
    widest = int(cells.data_widths.max())
    cornerless = (not top[0] and widest == len(top)) or bool(
        (cells.data_widths[1:] == len(top) + 1).all()
    )
    if not cornerless or widest < 3 or len(cells.data_widths) < 3 or named_ends(top):
        return False
    if len(cells.data_widths) * widest > 100 * len(cells.codes):
        return False
    left, above, values = _matrix(text)
    if len({*left, *above}) < len(left) + len(above) or not (values >= 0).all():
        return False
    return bool(np.isin(values, (0, 1)).all() or np.mean(values == 0) > 0.3)


def read(text: Delimited, options: ReadOptions) -> Network:
    refuse_direction(options)
    left, above, values = _matrix(text)
    labels = [*left, *above]
    if len(set(labels)) < len(labels) or "" in labels:
        label = next(label for label in labels if not label or labels.count(label) > 1)
        raise InputError(f"each row and column needs a label of its own, and '{label}' is not")
    if totals := [label for label in labels if label.lower() in TOTALS]:
        raise InputError(f"'{totals[0]}' looks like a sum, and not a node; remove it")
    if not (values >= 0).all():
        row, column = np.argwhere(~(values >= 0))[0]
        problem = f"the entry for '{left[row]}' and '{above[column]}' should be a number"
        raise InputError(f"{problem}, zero or more")
    rows, columns = np.nonzero(values)
    network = assemble_labelled(
        labels,
        rows,
        columns + len(left),
        attributes={"mode": [1] * len(left) + [2] * len(above)},
        directed=False,
        weights=None if np.isin(values, (0, 1)).all() else values[rows, columns],
    )
    said = (
        f"two-mode matrix, {text.notes[0]}: {len(left):,} rows (mode 1) are linked to "
        f"{len(above):,} columns (mode 2)"
    )
    return replace(network, notes=(said, *text.notes[1:], *network.notes))
