"""Contact matrices by age, from users' files."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from contagio.base.errors import InputError
from contagio.io.tabular.sheet import Sheet, SheetOptions, read_sheet
from contagio.io.tabular.values import is_number, to_number

# Such as 0-4, 5 to 9, [5,10), 75+ or <5. R turns the first into X0.4.
_BAND = re.compile(r"\D*?(\d+)(?:\D+\d+|\s*\+|\D* (?:and|or) \w+)\D*|(<|under )\s*\d+\D*", re.I)


def _lower_ends(labels: list[str]) -> list[int] | None:
    """Labels that only number the bands, as 1, 2, 3 or V1, V2, V3 do, tell no ages."""
    if all(map(is_number, labels)):
        ends = [to_number(label) for label in labels]
        is_spaced = ends[0] == 0 and ends[-1] >= len(ends) and not any(end % 1 for end in ends)
        return list(map(int, ends)) if is_spaced else None
    matches = [_BAND.fullmatch(label) for label in labels]
    return [int(match[1] or 0) for match in matches if match] if all(matches) else None


def _counts_up(cells: list[str]) -> bool:
    return all(re.fullmatch(r"\d+", cell) for cell in cells) and all(
        int(one) < int(other) for one, other in pairwise(cells)
    )


def _margins(sheet: Sheet) -> tuple[bool, bool]:
    """Whether the first row holds labels, and whether the first column does."""
    top, side = sheet.cells.row(sheet.rows[0]), sheet.texts(0)
    extra_rows = len(sheet.rows) - sheet.width
    if extra_rows == 0:
        # R leaves the corner out, so that its first row is one cell short.
        numbered = len(top) > 2 and top[1:] == side[1:] and _counts_up(top[1:])
        # A gap in the corner of plain numbers is no label.
        worded = not all(map(is_number, top[1:] + side[1:])) or _counts_up(top[1:])
        labelled = (not is_number(top[0]) and worded) or len(top) < sheet.width or numbered
        return labelled, labelled
    labels = top if extra_rows == 1 else side
    if abs(extra_rows) > 1 or (all(map(is_number, labels)) and not _counts_up(labels)):
        raise InputError(
            f"has {len(sheet.rows)} rows of {sheet.width} cells. A contact matrix is square, "
            "with a row and a column for each age band, and may have their labels"
        )
    return extra_rows == 1, extra_rows == -1


def read_contact_matrix(data: bytes) -> tuple[list[list[float]], list[int] | None]:
    """The rows, and the lower ends of the age bands if the file names them."""
    sheet = read_sheet(data, SheetOptions(header=False), lambda row: False)
    # Nobody has thousands of contacts, so any mark in a number is the decimal one.
    has_commas = any("," in text and is_number(text) for text in sheet.cells.texts)
    sheet = replace(sheet, decimal="," if has_commas else ".")
    has_header, has_labels = _margins(sheet)
    body, size = np.arange(len(sheet.rows)) >= has_header, sheet.width - has_labels
    columns = []
    for column in range(has_labels, sheet.width):
        numbers = sheet.numbers(column)
        sheet.refuse(body & ~(numbers >= 0), column, "write a number of contacts, zero or more")
        columns.append(numbers[body])
    named = [sheet.cells.row(sheet.rows[0])[-size:]] if has_header else []
    named += [sheet.texts(0)[-size:]] if has_labels else []
    bands = [ends for ends in map(_lower_ends, named) if ends]
    if not columns or bands[1:] not in ([], bands[:1]):
        raise InputError("should have the same age bands in its rows and its columns")
    if bands and (bands[0][0] != 0 or any(one >= other for one, other in pairwise(bands[0]))):
        raise InputError("its age bands should start at 0, and rise")
    return np.transpose(columns).tolist(), bands[0] if bands else None
