"""Which columns of a table by age hold the ages, the calendar years, the sexes and the values."""

import re

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError, listing, look_up, under
from contagio.io.age_labels import age_band
from contagio.io.tabular.sheet import Sheet, plain_name
from contagio.io.tabular.values import is_number, to_number

_AGE_NAMES = ("age", "edad", "alter", "âge", "idade")
_YEAR_NAMES = ("year", "año", "ano", "jahr", "année", "period", "periodo")
_SEXES = {
    sex: re.compile(rf"(?:pop|population|n)?(?:{names})(?:pop|population|count)?")
    for sex, names in {
        # M is for men beside F, and for mujeres beside H.
        "one": "m|mujeres",
        "male": "males?|men|h|hombres|varones|hommes|männer|männlich",
        "female": "f|w|females?|women|femmes|frauen|weiblich",
    }.items()
}
BOTH_SEXES = re.compile(r"t|total|all|both|bothsexes|persons|ambossexos")


def is_age(name: str) -> bool:
    return plain_name(name).startswith(_AGE_NAMES)


def is_year(text: str) -> bool:
    return to_number(text) % 1 == 0 and 1500 <= to_number(text) <= 2500


def sex_of(text: str) -> str | None:
    return next((sex for sex, usual in _SEXES.items() if usual.fullmatch(plain_name(text))), None)


def year_column(sheet: Sheet) -> int | None:
    names = enumerate(sheet.names or [])
    return next((at for at, name in names if plain_name(name) in _YEAR_NAMES), None)


def sex_column(sheet: Sheet) -> int | None:
    """One that says of every row whether it counts men, women or both."""
    for at in range(sheet.width):
        texts = {text for text in sheet.texts(at) if not BOTH_SEXES.fullmatch(plain_name(text))}
        if len(sexes := set(map(sex_of, texts))) == 2 and None not in sexes:
            return at
    return None


def has_row_names(sheet: Sheet) -> bool:
    """pandas and R write the rows' numbers under an empty name."""
    return bool(sheet.names) and (sheet.names or [])[0] in ("", "Unnamed: 0")


def age_column(sheet: Sheet) -> int:
    """Labels of bands tell it more surely than its name, and that more surely than its place."""

    def is_banded(at: int) -> bool:
        bands = map(age_band, sheet.texts(at, 200))
        return sum(bool(band and not band.is_bare) for band in bands) > 1

    named = [at for at, name in enumerate(sheet.names or []) if is_age(name)]
    others = [at for at in range(sheet.width) if at != year_column(sheet)]
    # Row numbers look like years of age, so they count only if the next column cannot be ages.
    if len(others) > 2 and has_row_names(sheet) and to_number(sheet.texts(others[1])[0]) == 0:
        others = others[1:]
    return next(filter(is_banded, [*named, *others]), (named or others or [0])[0])


def named_by_ages(sheet: Sheet) -> dict[int, str]:
    """The columns with names such as age0 or 5-9, where the table has one for each age."""
    names = dict(enumerate(sheet.names or []))
    bands = {
        at: band
        for at, name in names.items()
        if (band := age_band(name)) and (not band.is_bare or is_age(name) or is_number(name))
    }
    # Other tables have their ages in a column, which has that name or comes first.
    has_rows_of_ages = any(is_age(name) for at, name in names.items() if at not in bands) or (
        all(band.is_bare and is_number(names[at]) for at, band in bands.items())
        and sheet.holds(0, lambda text: bool(age_band(text)))
    )
    if len(bands) < 2 or has_rows_of_ages or min(band.first for band in bands.values()):
        return {}
    return {at: names[at] for at in bands}


def value_columns(
    sheet: Sheet, others: list[int], column: str | None
) -> dict[int | None, list[int]]:
    """The columns that may hold the values: one for each calendar year, or some under None."""
    names = dict(enumerate(sheet.names or []))
    if column is not None:
        named = {names.get(at) or str(at + 1): at for at in others}
        with under("column"):
            return {None: [look_up("column", column, named)]}
    by_year = [at for at in others if is_year(names.get(at, ""))]
    years: dict[int | None, list[int]] = {int(to_number(names[at])): [at] for at in by_year}
    if len(years) < len(by_year):
        raise InputError("has two columns for one year")
    if len(years) > 1:
        return years
    if not (numeric := [at for at in others if sheet.holds(at, is_number)]):
        raise InputError("needs a column of ages, and one of numbers")
    return {None: numeric}


def several_columns(sheet: Sheet, columns: list[int]) -> InputError:
    titles = listing(map(sheet.title, columns))
    return InputError(f"has several columns of numbers: {titles}; choose one with column")


def everybody(sheet: Sheet, columns: dict[int, Floats]) -> Floats:
    """The people of each age, where columns give them by sex, in total, or as shares too."""
    sexes = [at for at in columns if sex_of(sheet.title(at)) and "%" not in sheet.title(at)]
    is_by_sex = len(sexes) == len({sex_of(sheet.title(at)) for at in sexes}) == 2
    counted = [at for at in columns if not is_age(sheet.title(at))] or list(columns)
    if is_by_sex:
        people: Floats = columns[sexes[0]] + columns[sexes[1]]
        totals = (at for at in columns if BOTH_SEXES.fullmatch(plain_name(sheet.title(at))))
        # A total may count people whose sex is not recorded.
        return next((columns[at] for at in totals if (columns[at] >= people).all()), people)
    people = max((columns[at] for at in counted), key=np.sum)
    others = [columns[at] for at in counted if columns[at] is not people]
    parts = [other for other in others if not _is_share_of(other, people)]
    if parts and not (len(parts) > 1 and np.allclose(np.sum(parts, axis=0), people, rtol=0.002)):
        raise several_columns(sheet, counted)
    return people


def _is_share_of(shares: Floats, counts: Floats) -> bool:
    """Whether they are the counts in another unit, up to rounding, as shares and per cent are."""
    step = next(
        (10.0**-at for at in range(6) if np.allclose(shares, shares.round(at), 0, 1e-9)), 1e-6
    )
    if not counts.any() or not shares.any():
        return False
    wholes = (1, 100, *([shares.sum()] if step < shares.max() / 50 else []))
    return any(
        np.abs(shares - whole * counts / counts.sum()).max() <= step
        and abs(shares.sum() / whole - 1) < 0.1
        for whole in wholes
    )
