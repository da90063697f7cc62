"""What the usual names of columns say in a table of counts."""

import re

from contagio.io.tabular.sheet import Sheet, plain_name

_CALENDAR = r"(?:epi|epidemiologic|epidemiological|iso|mmwr|cdc|calendar|report|reporting|melde)?"
_NUMBER = r"(?:no|nr|num|number|ofyear|epidemiol[oó]gic[oa]|epi|iso|mmwr)?"
# From the longest period to the shortest.
PARTS = {
    "season": re.compile(r"(?:flu|influenza|epi)?(?:season|saison|temporada|stagione)"),
    "year": re.compile(rf"{_CALENDAR}(?:year|yr|año|ano|anno|anio|jahr|ann[ée]e){_NUMBER}"),
    "quarter": re.compile(r"quarter|qtr|trimestre"),
    "month": re.compile(r"month|mon|mes|monat|mois"),
    "week": re.compile(
        rf"{_CALENDAR}(?:week|wk|semana|woche|kalenderwoche|semaine|settimana|kw){_NUMBER}"
    ),
    "day": re.compile(r"days?|d[ií]a|tag|jour"),
}
_TIME = re.compile(
    r"time|t|date|fecha|datum|period|(?:year|yr)(?:week|wk|month)"
    r"|(?:day|date|time|week)(?:of)?onset|onset(?:day|date|time|week)"
)
_FIRST_DAY = re.compile(
    r"start|begin|commenc|inicio|inizio|d[eé]but|anfang|firstday|^from|from$|weekof$|^(?:w[bc]|von)$"
)
_LAST_DAY = re.compile(r"end(?:ing|ed|e)?(?:date|day)?$|^end|lastday|until|^to|to$|fine?$|^bis$")
_CASES = r"(?:confirmed|reported)?(?:cases?|casos|counts?|infections|infected)?"
_KINDS = {
    "cumulative": re.compile(rf"{_CASES}(?:cumulative|cumul|cum|total|acumulados?){_CASES}"),
    "incidence": re.compile(rf"{_CASES}(?:new|incidence|incident|daily|weekly|nuevos){_CASES}"),
    "prevalence": re.compile(rf"{_CASES}(?:prevalence|active|current|currently|activos){_CASES}"),
}
ANY_KIND = ("count", "counts", "cases", "casos", "infected")
_PERSON = r"(?:case|patient|person|subject|participant|record)"
_CASE_LABEL = re.compile(rf"{_PERSON}?(?:id|identifier)|id{_PERSON}|patient|person|subject")
_NO_COUNT = re.compile(
    r"age(?:years?|inyears)?|edad|sex|gender|row|index|unnamed0|lat|latitude|long?|longitude"
    r"|population|pop|fips|zip|\w*code"
)
_CODE = re.compile(r"^id|id$|code|fips|iso\d?$|zip|key$")
_COUNTED = re.compile(
    r"cases|casecount|casos|casi|count(?!r|y|ies)|death|infect|incidence|prevalence|admission|hospital|positiv"
    r"|confirmed|recovered|anzahl|f[aä]ll|value|^n$|^ill$"
)


def plain_names(sheet: Sheet) -> list[str]:
    return [*map(plain_name, sheet.names or []), *[""] * sheet.width][: sheet.width]


def date_parts(sheet: Sheet) -> dict[str, int]:
    """The first column for each part of a date."""
    names = list(enumerate(plain_names(sheet)))[::-1]
    parts = {part: at for part, usual in PARTS.items() for at, n in names if usual.fullmatch(n)}
    if "year" in parts and sheet.holds(parts["year"], lambda t: bool(re.match(r"\d+ ?[/–-]", t))):
        parts["season"] = parts.pop("year")
    return parts


def names_whole_time(name: str) -> bool:
    return bool(_TIME.fullmatch(plain_name(name)))


def names_time(name: str) -> bool:
    return names_whole_time(name) or any(p.fullmatch(plain_name(name)) for p in PARTS.values())


def names_months(name: str) -> bool:
    return "month" in name or any(PARTS[part].fullmatch(name) for part in ("month", "quarter"))


def names_first_day(name: str) -> bool:
    return bool(_FIRST_DAY.search(name))


def names_last_day(name: str) -> bool:
    return bool(_LAST_DAY.search(name)) and not names_first_day(name)


def kind_of_counts(name: str) -> str | None:
    return next((kind for kind, usual in _KINDS.items() if usual.fullmatch(name)), None)


def names_counts(name: str) -> bool:
    return name in ANY_KIND or bool(kind_of_counts(name))


def hints_at_counts(name: str) -> bool:
    return names_counts(name) or bool(_COUNTED.search(name))


def names_code(name: str) -> bool:
    return bool(_CODE.search(name))


def names_cases(name: str) -> bool:
    """Whether the column tells one person from another, as in a line list."""
    return bool(_CASE_LABEL.fullmatch(name))


def names_no_counts(name: str) -> bool:
    return names_time(name) or names_cases(name) or bool(_NO_COUNT.fullmatch(name))
