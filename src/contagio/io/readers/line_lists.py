"""Line lists from contact tracing: a row for each case, with whoever infected it, if known."""

import re
from dataclasses import dataclass, replace

import numpy as np

from contagio.base.arrays import Ints
from contagio.base.errors import InputError
from contagio.io.tabular.sheet import Sheet, plain_name
from contagio.io.tabular.values import is_number

_ID = r"(?:case|patient|person)?(?:id|ids|no|nr|number|code|name)?"
_INFECTOR = re.compile(
    rf"{_ID}(?:of)?(?:(?:likely|probable|suspected|presumed)?infectors?|infectedby|infectedfrom"
    rf"|transmitter|(?:source|parent|primary|index)(?:case|patient)s?|contactof|infectadopor){_ID}"
)
# Such a column may also hold places, or anything else, so its values must bear the name out.
_PERHAPS_INFECTOR = re.compile(
    rf"(?:infection)?(?:source|parent|contact|exposure)(?:ofinfection)?{_ID}"
)
_INFECTEE = re.compile(rf"{_ID}(?:infectee|secondarycase){_ID}")
_CASE = re.compile(rf"(?=.){_ID}|caso|paciente")
_NOBODY = re.compile(
    r"|na|nan|null|none|nil|nd|nobody|unknown|unk|notknown|missing|undetermined|unlinked"
    r"|index|indexcase|primary|imported|import|community|desconocido"
)


def _first(pattern: re.Pattern[str], names: list[str], but: int | None = None) -> int | None:
    found = (at for at, name in enumerate(names) if pattern.fullmatch(plain_name(name)))
    return next((at for at in found if at != but), None)


def named_infector_and_case(header: list[str]) -> tuple[int, int] | None:
    if (infector := _first(_INFECTOR, header)) is None:
        return None
    case = _first(_INFECTEE, header)
    case = _first(_CASE, header, but=infector) if case is None else case
    return None if case is None else (infector, case)


def may_name_cases_and_sources(header: list[str]) -> bool:
    return None not in (_first(_CASE, header), _first(_PERHAPS_INFECTOR, header))


def infector_and_case_by_content(sheet: Sheet) -> tuple[int, int] | None:
    """A column such as `source`, beside the cases' ids, that mostly holds those ids."""
    if (case := _first(_CASE, sheet.names or [])) is None:
        return None
    cases = set(sheet.texts(case))
    for at, name in enumerate(sheet.names or []):
        if not _PERHAPS_INFECTOR.fullmatch(plain_name(name)):
            continue
        named = [text for text in set(sheet.texts(at)) if not says_nobody(text)]
        known = sum(not cases.isdisjoint(_people_in(text, cases)) for text in named)
        if 0 < known >= len(named) / 2:
            # In a list of cases and their contacts, it is the case that comes first.
            return (case, at) if plain_name(name).startswith("contact") else (at, case)
    return None


def is_line_list(sheet: Sheet, source: int, target: int) -> bool:
    names = [*(sheet.names or []), *[""] * sheet.width]
    one, other = plain_name(names[source]), plain_name(names[target])
    if _INFECTOR.fullmatch(one) or _INFECTEE.fullmatch(other):
        return True
    pairs = (one, other), (other, one)
    return any(_CASE.fullmatch(a) and _PERHAPS_INFECTOR.fullmatch(b) for a, b in pairs)


def says_nobody(text: str) -> bool:
    is_name = text in ("Na", "Nan", "Nil")
    return bool(_NOBODY.fullmatch(plain_name(text))) and not is_name


def _as_case(text: str, cases: set[str]) -> str:
    """A column with gaps is often saved as decimals, so that case 7 becomes 7.0."""
    if text not in cases and re.fullmatch(r"\d+\.0", text):
        return text[:-2]
    return text


def _people_in(cell: str, others: set[str]) -> list[str]:
    """A comma or a space may be part of a name, so it must give known people to part a cell."""
    if cell in others or (is_number(cell) and "," not in cell and " " not in cell):
        return [_as_case(cell, others)]
    pieces = [piece.strip("'\" ") for piece in re.split(r"[;|]", cell.strip("[]{}"))]
    for separators in (r"[,/&+]|\band\b|\bor\b", r"[,/&+\s]"):
        finer = [each.strip("'\" ") for piece in pieces for each in re.split(separators, piece)]
        if any(each and each in others for each in finer) or all(
            each.isdecimal() for each in finer
        ):
            pieces = finer
            if all(each in others or " " not in each for each in finer):
                break
    return [_as_case(piece, others) for piece in pieces if piece]


@dataclass(frozen=True)
class Pairs:
    """Links as positions in `texts`. The sheet has a row for each of them."""

    sheet: Sheet
    texts: list[str]
    sources: Ints
    targets: Ints
    unlinked: Ints
    """Those whom a row names without a partner."""
    notes: list[str]


def pairs_with_gaps(sheet: Sheet, ends: tuple[int, int], missing: list[str] | None) -> Pairs:
    """Either end of a row may name nobody or, in a line list, several people."""
    columns = [sheet.texts(column) for column in ends]
    position = {text: code for code, text in enumerate(sheet.cells.texts)}
    known, sides, gaps = [set(cells) for cells in columns], [], set()

    def is_gap(text: str, others: set[str]) -> bool:
        if missing is not None:
            return not text or text in missing
        # Someone who is both a case and an infector may really be called NA.
        return not text or (says_nobody(text) and text not in others)

    for column, cells, own, others in zip(ends, columns, known, known[::-1], strict=True):
        people = {}
        # The cases' own column names one person in each cell.
        several = is_line_list(sheet, *ends) and not _CASE.fullmatch(
            plain_name(sheet.title(column))
        )
        for cell in sorted(own):
            names = _people_in(cell, others) if several and not is_gap(cell, others) else [cell]
            names = [name for name in names if not is_gap(name, others)]
            people[cell] = [position.setdefault(name, len(position)) for name in names]
            gaps |= set() if names else {cell or "empty"}
        sides.append([people[cell] for cell in cells])
    rows = list(zip(*sides, strict=True))
    links = [(row, a, b) for row, (one, other) in enumerate(rows) for a in one for b in other]
    if not links:
        raise InputError(f"no row names someone in both {' and '.join(map(sheet.title, ends))}")
    alone = [one + other for one, other in rows if not (one and other)]
    at, sources, targets = np.array(links, np.int32).T
    notes = [f"rows without a link ({', '.join(sorted(gaps))}): {len(alone):,}"] if alone else []
    if crowded := sum(len(one) * len(other) > 1 for one, other in rows):
        notes.append(f"rows that name several people, each of whom is linked: {crowded:,}")
    unlinked = np.array([code for codes in alone for code in codes], np.int32)
    return Pairs(
        replace(sheet, rows=sheet.rows[at]), list(position), sources, targets, unlinked, notes
    )
