"""Adding up the rows of each time, without counting a case twice or passing over a missing part."""

import re
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.inference import count_names
from contagio.inference.count_series import label_columns
from contagio.inference.count_times import Times
from contagio.inference.count_window import as_shown
from contagio.io.age_labels import age_band
from contagio.io.tabular.selection import (
    Selection,
    as_yaml,
    column_named,
    column_names,
    groups_of,
    labels_in,
)
from contagio.io.tabular.sheet import Sheet
from contagio.io.tabular.values import TOTAL

SUPPRESSED = re.compile(r"[<≤]=? ?\d+|\d+ ?(-|–|to) ?\d+|\[?[xcs]\]?|suppressed|masked", re.I)
_ALL = re.compile(
    r"all[ _](?!other).*|.*[ _(]total\)?|both([ _]sexes)?|overall|national|nationwide|statewide"
    r"|world|global|totale|todos|tous|alle|(ins)?gesamt|persons|00?\+",
    re.I,
)
# These are totals beside their regions, but parts beside other countries.
_NATION = re.compile(r"usa?|united states|uk|united kingdom|eu(/eea)?", re.I)
_AGES = re.compile(r"age|edad|alter|âge|idade|band|group")
_MOST_CELLS = 20_000_000
# Counts up to the first of these may well be 0 at the next time, and those over the second hardly.
_SMALL, _LARGE = 4, 20


@dataclass(frozen=True)
class Parts:
    """The rows of a table, laid out by part and by time."""

    sheet: Sheet
    columns: list[int]
    """Those that are summed over."""
    times: Times
    """The distinct ones, in rising order."""
    rows: Ints
    """For each part and time, the row, or -1 where there is none."""
    values: Floats
    """Likewise; NaN where there is no row or no number."""

    @classmethod
    def of(cls, sheet: Sheet, columns: list[int], times: Times, values: Floats) -> "Parts":
        _, firsts, when = np.unique(times.values, return_index=True, return_inverse=True)
        part = groups_of(np.zeros(len(when)), *map(sheet.codes, columns))
        if (part.max() + 1) * len(firsts) > _MOST_CELLS:
            raise InputError(
                f"has {part.max() + 1:,} parts at {len(firsts):,} times, and the limit is "
                f"{_MOST_CELLS:,} in all; use select to keep fewer",
                "sum_over",
            )
        rows = np.full((part.max() + 1, len(firsts)), -1, np.int32)
        rows[part, when] = np.arange(len(when))
        return cls(sheet, columns, times.rows(firsts), rows, np.r_[values, np.nan][rows])

    def name(self, part: int) -> str:
        row, texts = self.rows[part].max(), self.sheet.cells.texts
        return ", ".join(f"'{texts[self.sheet.codes(at)[row]]}'" for at in self.columns)

    def when(self, at: int) -> str:
        dates = self.times.dates
        return as_shown((self.times.values if dates is None else dates)[at], dates is not None)

    def beside(self) -> Floats:
        """For each cell, the mean of its part's nearest known counts before and after it."""
        sides = []
        for way in (1, -1):
            own = self.values[:, ::way]
            nearest = np.maximum.accumulate(~np.isnan(own) * np.arange(own.shape[1]), axis=1)
            sides.append(np.take_along_axis(own, nearest, axis=1)[:, ::way])
        return np.asarray((np.fmin(*sides) + np.fmax(*sides)) / 2)


def _zeros(parts: Parts, observed: str) -> Array:
    """The cells without a row that stand for no cases."""
    absent = parts.rows < 0
    if not absent.any():
        return absent
    beside = parts.beside()
    # A table that was made by counting cases has no rows for zeros.
    is_sparse = not (parts.values == 0).any() or absent.mean() > 0.25
    if observed == "incidence" and is_sparse and (beside[absent] <= _SMALL).mean() > 0.5:
        return absent
    # A place enters many tables with its first few cases.
    return np.asarray((np.cumsum(~absent, axis=1) == 0) & (beside <= _LARGE))


def totals(parts: Parts, observed: str) -> Floats:
    """For each time; NaN where a part is unknown."""
    return np.asarray(np.where(_zeros(parts, observed), 0, parts.values).sum(axis=0))


def warn_of_missing_parts(parts: Parts, sums: Floats, used: Array) -> None:
    unknown = np.isnan(parts.values)
    lost = used & np.isnan(sums) & ~unknown.all(axis=0)
    if lost.any():
        gaps = unknown & (parts.rows >= 0) & lost
        gaps = gaps if gaps.any() else unknown & lost
        part = int(gaps.sum(axis=1).argmax())
        at = int(gaps[part].argmax())
        row = int(parts.rows[part, at])
        lacks = "no row" if row < 0 else f"no number on line {parts.sheet.line(row)}"
        cause = (
            f"{parts.name(part)} has {lacks} for the time {parts.when(at)}. Fill in such counts, "
            "with 0 if there were no cases, or leave that part out with `select`"
        )
        if np.isnan(sums[used]).all():
            raise InputError(f"no time has a count for every part: {cause}", "sum_over")
        warn(
            f"The sums at {lost.sum():,} of {used.sum():,} times are left out, since a part of "
            f"them is missing. For example, {cause}."
        )
    filled = unknown & used & ~np.isnan(sums)
    if filled.any() and (doubtful := filled & (parts.beside() > _LARGE)).any():
        part, at = np.argwhere(doubtful)[0]
        warn(
            f"Some sums may be too low. Rows that the table lacks are taken for zeros, yet "
            f"{parts.name(part)} has none for the time {parts.when(at)}, between large counts. "
            "Add such rows, with 0 or with NA."
        )


def _keep(sheet: Sheet, column: int, labels: list[str], select: Selection | None) -> str:
    value = labels[0] if len(labels) == 1 else labels[:12]
    text = as_yaml({**(select or {}), column_names(sheet)[column]: value})
    return f"`select: {text if len(labels) <= 12 else text.replace(']}', ', ...]}')}`"


def _twice(sheet: Sheet, column: int, total: str, select: Selection | None) -> str:
    rest = [label for label in labels_in(sheet, column).values() if label != total]
    return (
        f"Use it alone, with {_keep(sheet, column, [total], select)}, or list the parts, as in "
        f"{_keep(sheet, column, sorted(rest), select)}"
    )


def _refuse_overlapping_bands(sheet: Sheet, column: int) -> None:
    labels = labels_in(sheet, column).values()
    bands = sorted(
        ((band, label) for label in labels if (band := age_band(label))),
        key=lambda each: (each[0].first, each[0].is_bare),
    )
    is_named = _AGES.search(count_names.plain_names(sheet)[column])
    if not is_named and not any(band.is_open for band, _ in bands):
        return
    # Some write bands as 0-5, 5-10, and others as 0-4, 5-9.
    shares_ends = not any(one.last == other.first - 1 for (one, _), (other, _) in pairwise(bands))
    for (one, label), (other, following) in pairwise(bands):
        reaches = one.last is not None and other.first <= one.last - shares_ends
        if one.is_open or reaches or (one.first == other.first and not one.is_bare):
            raise InputError(
                f"would count cases twice, since the bands '{label}' and '{following}' in "
                f"{sheet.title(column)} overlap. List bands that do not under `select`",
                "sum_over",
            )


def _seeming_total(parts: Parts, column: int, used: Array) -> tuple[str, bool] | None:
    """A label whose counts are those of a finer division over again, and whether that is sure."""
    codes, level = np.unique(parts.sheet.codes(column)[parts.rows.max(axis=1)], return_inverse=True)
    sums, values = np.zeros((len(codes), used.sum())), np.nan_to_num(parts.values[:, used])
    np.add.at(sums, level, values)
    sizes, largest = np.bincount(level), np.argsort(-sums.sum(axis=1), kind="stable")[:6]
    pairs = [(at, level != at) for at in largest[:2]]
    for pair in combinations(largest, 2):
        coarse, fine = sorted(pair, key=sizes.__getitem__)
        pairs += [(coarse, level == fine)] * bool(sizes[fine] >= 2 * sizes[coarse])
    for at, others in pairs:
        own, rest, label = sums[at], values[others].sum(axis=0), parts.sheet.cells.texts[codes[at]]
        both = (own > 0) & (rest > 0)
        if others.sum() <= sizes[at] or not both.any():
            continue
        excess = (own - rest)[both]
        # A total may also hold cases whose part is suppressed or not recorded.
        is_near = np.abs(excess).sum() <= 0.1 * own.sum()
        is_telling = both.sum() >= 2 and own[both].sum() >= 20
        if (is_telling and (excess == 0).mean() >= 0.9) or (is_near and _NATION.fullmatch(label)):
            return label, True
        # Women may be about as many as men and those of unknown sex together.
        is_divided = values[others].sum(axis=1).max() < 0.8 * rest.sum()
        is_steady = (excess >= 0).all() or np.abs(excess).sum() <= 0.01 * own.sum()
        if is_near and is_telling and is_divided and is_steady and both.sum() >= 4:
            return label, False
    return None


def refuse_double_counting(
    parts: Parts, counts: int, used: Array, select: Selection | None
) -> None:
    sheet = parts.sheet
    for column in parts.columns:
        labels = list(labels_in(sheet, column).values())
        named = [label for label in labels if TOTAL.fullmatch(label) or _ALL.fullmatch(label)]
        if 0 < len(named) < len(labels):
            raise InputError(
                f"would count cases twice, since '{named[0]}' in {sheet.title(column)} is a total. "
                + _twice(sheet, column, named[0], select),
                "sum_over",
            )
        _refuse_overlapping_bands(sheet, column)
    # Another column may say which rows are of nations, and which of their regions.
    others = label_columns(sheet, [*parts.columns, *parts.times.columns, counts])
    for column in (*parts.columns, *others):
        if found := _seeming_total(parts, column, used):
            label, is_sure = found
            cause = f"'{label}' in {sheet.title(column)} seems to be the total of other rows"
            advice = _twice(sheet, column, label, select)
            if is_sure and column not in (column_named(sheet, name) for name in select or ()):
                raise InputError(f"would count cases twice, since {cause}. {advice}", "sum_over")
            warn(f"The sums may count cases twice, since {cause}. {advice}.")
            return
