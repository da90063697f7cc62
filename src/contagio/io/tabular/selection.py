"""Choosing a table's rows by their values, and telling a user what to choose."""

import difflib
import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from contagio.base.arrays import Array, Ints
from contagio.base.cautions import warn
from contagio.base.errors import InputError, listing, unknown
from contagio.base.options import Scalar
from contagio.io.tabular.sheet import Sheet, plain_name
from contagio.io.tabular.values import (
    is_date,
    is_missing,
    is_number,
    shown_day_first,
    to_number,
    to_seconds,
)

# YAML reads these words as true and false, Norway's code NO among them.
_TRUTHS = {True: ("true", "yes", "on", "y", "t"), False: ("false", "no", "off", "n", "f")}
_SIGNS = re.compile(r"[^\w .-]")


def dates_as_text(given: Any) -> Any:
    if isinstance(given, Mapping):
        return {key: dates_as_text(value) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return list(map(dates_as_text, given))
    return given.isoformat() if isinstance(given, date) else given


Selection = Annotated[dict[str, Scalar | list[Scalar] | None], BeforeValidator(dates_as_text)]


def column_names(sheet: Sheet) -> list[str]:
    return sheet.names or [str(at + 1) for at in range(sheet.width)]


def column_named(sheet: Sheet, name: str, *key: str) -> int:
    """Capitals, spaces and punctuation do not count, unless they tell two columns apart."""
    names, name = column_names(sheet), unicodedata.normalize("NFC", name)
    alike = [own for own in names if plain_name(own) == plain_name(name) != ""]
    # A sign such as % or + gives a name another meaning.
    if len(alike) == 1 and _SIGNS.findall(alike[0]) == _SIGNS.findall(name):
        name = alike[0]
    if name not in names:
        raise unknown("column", name, names, *key)
    if names.count(name) > 1:
        raise InputError(f"several columns are named '{name}'; rename the others", *key)
    return names.index(name)


def labels_in(sheet: Sheet, column: int) -> dict[int, str]:
    """The distinct values of a column, by their codes."""
    return {int(code): sheet.cells.texts[code] for code in sheet.distinct(column)}


def _matching(labels: dict[int, str], wanted: Scalar | None, day_first: bool | None) -> list[int]:
    """The codes of the same text or, failing that, of the same number, truth or date."""
    text = "" if wanted is None else unicodedata.normalize("NFC", str(wanted)).strip()
    if isinstance(wanted, bool):
        spellings = (*_TRUTHS[wanted], str(int(wanted)))
        found = ([c for c, label in labels.items() if label.lower() == s] for s in spellings)
        return next(filter(None, found), [])
    same = [code for code, label in labels.items() if label == text]
    if same and not isinstance(wanted, int | float):
        return same
    if not text:
        return [code for code, label in labels.items() if is_missing(label)]
    if is_number(text):
        return [code for code, label in labels.items() if to_number(label) == to_number(text)]
    if is_date(text):
        *moments, moment = to_seconds([*labels.values(), text], day_first)
        return [code for code, own in zip(labels, moments, strict=True) if own == moment]
    return []


def _no_match(sheet: Sheet, column: int, wanted: Scalar | None) -> str:
    labels = {label.lower(): label for label in labels_in(sheet, column).values()}
    text = "" if wanted is None else str(wanted)
    problem = f"no row has '{text}' in {sheet.title(column)}."
    holding = [label for label in labels if len(text) > 2 and text.lower() in label]
    near = dict.fromkeys([*difflib.get_close_matches(text.lower(), labels), *holding[:3]])
    offered = [f"'{labels[label]}'" for label in near or sorted(labels)]
    for other in range(sheet.width):
        if text and not is_number(text) and text in labels_in(sheet, other).values():
            return f"{problem} That value is in {sheet.title(other)}."
    if near:
        return f"{problem} Did you mean {' or '.join(offered)}?"
    return f"{problem} Choose from: {listing(offered, most=30)}."


def _warn_of_other_spellings(sheet: Sheet, column: int, codes: list[int], kept: Array) -> None:
    def folded(label: str) -> str:
        return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", label)).rstrip(". ").casefold()

    chosen = {folded(sheet.cells.texts[code]): sheet.cells.texts[code] for code in codes}
    for code in np.setdiff1d(sheet.codes(column)[kept], codes):
        if own := chosen.get(folded(label := sheet.cells.texts[code])):
            warn(
                f"The rows with '{label}' in {sheet.title(column)} are left out, since `select` "
                f"asks for '{own}'. If these mean the same, list both: {as_yaml([own, label])}."
            )


def selected(sheet: Sheet, select: Selection | None) -> Sheet:
    """The rows that have, in each named column, its value or one of its values."""
    if not select:
        return sheet
    kept = np.ones(len(sheet.rows), bool)
    for name, wanted in select.items():
        column, codes = column_named(sheet, name, "select"), []
        labels = labels_in(sheet, column)
        for value in wanted if isinstance(wanted, list) else [wanted]:
            if not (found := _matching(labels, value, sheet.day_first)):
                raise InputError(_no_match(sheet, column, value), "select", name)
            codes += found
        if not codes:
            raise InputError("should list at least one value", "select", name)
        if not (has_value := np.isin(sheet.codes(column), codes))[kept].any():
            left = (f"'{labels[code]}'" for code in np.unique(sheet.codes(column)[kept]))
            problem = "no row has all of these values together. Beside those before it"
            raise InputError(f"{problem}, '{name}' is one of: {listing(left)}", "select", name)
        _warn_of_other_spellings(sheet, column, codes, kept)
        kept &= has_value
    # The rows that are left out may be the only ones that tell days from months.
    day_first = shown_day_first(sheet.cells.texts) if sheet.day_first is None else sheet.day_first
    return replace(sheet, rows=sheet.rows[kept], day_first=day_first)


def groups_of(*keys: Array) -> Ints:
    """A number from 0 for each row, which it shares with the rows that agree in every key."""
    groups = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        distinct, own = np.unique(key, return_inverse=True)
        groups = np.unique(groups * len(distinct) + own, return_inverse=True)[1]
    return groups


def telling_apart(sheet: Sheet, groups: Ints, candidates: Sequence[int]) -> list[int]:
    """Few of the candidates that tell the rows of each group apart, as far as they can.

    Of columns that do equally well, the earlier candidate is taken.
    """
    chosen: list[int] = []
    while candidates and groups.max() + 1 < len(groups):
        finer = {at: groups_of(groups, sheet.codes(at)) for at in candidates}
        candidates = [at for at in candidates if finer[at].max() > groups.max()]
        if candidates:
            chosen.append(max(candidates, key=lambda at: finer[at].max()))
            groups = finer[chosen[-1]]
    return chosen


def as_yaml(value: Any) -> str:
    """As it can be pasted into a study."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{as_yaml(k)}: {as_yaml(v)}' for k, v in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    is_plain = isinstance(value, str) and re.fullmatch(r"[^\W\d][\w ./-]*|[1-9]\d{0,14}", value)
    is_keyword = str(value).lower() in ("true", "false", "yes", "no", "on", "off", "null")
    return str(value) if is_plain and not is_keyword else json.dumps(value, ensure_ascii=False)


def select_for(sheet: Sheet, columns: Sequence[int], given: Selection | None) -> str:
    """The key to write, for rows like the first one that has values in these columns."""
    row = int(np.sum([sheet.codes(at) > 0 for at in columns], axis=0).argmax())
    names = column_names(sheet)
    own = {names[at]: sheet.cells.texts[sheet.codes(at)[row]] for at in columns}
    return f"`select: {as_yaml({**(given or {}), **own})}`"
