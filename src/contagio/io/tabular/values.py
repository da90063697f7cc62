"""Numbers and dates as people write them."""

import math
import re
from datetime import UTC, datetime

from contagio.base.cautions import warn
from contagio.base.errors import InputError

TOTAL = re.compile(
    r"(grand |(row|col|column)[ _]?)?(totals?|sums?)\b.*|all( ages)?|todas las edades", re.I
)
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.'’ \u00a0\u202f])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_POINT_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d{2})\b(.*)")
_YEAR_FIRST = re.compile(r"(\d{4})([/.-])(\d{1,2})\2(\d{1,2})(.*)")
_CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([AP]M)?", re.IGNORECASE)
_SET_DECIMAL = "set decimal to '.' or to ',', or save the numbers without thousands marks"
_NAMED_MONTHS = (
    *("%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%B %d %Y"),
    *("%d-%b-%Y", "%d-%b-%y", "%d%b%Y"),
)
_LETTER = re.compile(r"[^\W\d]")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]{0,3}day)?,? ", re.IGNORECASE)


def to_number(text: str) -> float:
    """NaN unless it is a finite number, with a decimal point or comma and any thousands marks."""
    text = text.replace("−", "-")
    if not _NUMBER.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            return math.nan
        text = text.replace(grouped[1], "")
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else math.nan


def is_number(text: str) -> bool:
    return not math.isnan(to_number(text))


def is_missing(text: str) -> bool:
    """Whether a cell among numbers says that there is none, as NA and a dash do."""
    return re.sub(r"[\W_]+", "", text).lower() in ("", "na", "nan", "null", "none", "nd")


def _points_group_thousands(texts: list[str], counts: bool) -> bool:
    """As in 90, 400, 1.600. No program writes decimals with a last zero beside whole numbers."""
    pointed = [text for text in texts if "." in text]
    if not pointed or not all(map(_POINT_OR_THOUSANDS.fullmatch, pointed)):
        return False
    others = [to_number(text) for text in texts if "." not in text and is_number(text)]
    if any("," in text for text in texts) or max(others, default=0) >= 1000:
        return False
    return counts or (bool(others) and any(text.endswith("0") for text in pointed))


def to_numbers(
    texts: list[str], delimiter: str, decimal: str | None = None, *, counts: bool = False
) -> list[float]:
    """A column's numbers. Whether 1,234 is near one or a thousand is told from the others."""
    if decimal:
        thousands = "," if decimal == "." else "."
        grouped = {t for t in texts if (found := _GROUPED.fullmatch(t)) and found[1] == thousands}
        texts = [text.replace(thousands, "") if text in grouped else text for text in texts]
        return [math.nan if thousands in text else to_number(text) for text in texts]
    for mark in ",.":
        # A mark that stands twice in one number groups thousands in all.
        if any(text.count(mark) > 1 and is_number(text) for text in texts):
            grouped = {t for t in texts if (found := _GROUPED.fullmatch(t)) and found[1] == mark}
            texts = [text.replace(mark, "") if text in grouped else text for text in texts]
    pointed = [text for text in texts if "." in text]
    # Semicolons are the mark of a locale in which a point may group thousands.
    if (
        delimiter == ";"
        and pointed
        and all(map(_POINT_OR_THOUSANDS.fullmatch, pointed))
        and not any("," in text for text in texts)
    ):
        raise InputError(
            f"in {min(pointed)} the point may mark thousands or decimals; {_SET_DECIMAL}"
        )
    if _points_group_thousands(texts, counts):
        example = min(pointed)
        warn(
            f"The number {example} is read as {example.replace('.', '')}, though its point may "
            f"mark decimals. To be sure, {_SET_DECIMAL}."
        )
        return to_numbers(texts, delimiter, ",")
    try:
        if not any("_" in text for text in texts):
            return [number if math.isfinite(number) else math.nan for number in map(float, texts)]
    except ValueError:
        pass
    doubtful = {text for text in texts if _THOUSANDS_OR_DECIMALS.fullmatch(text)}
    if doubtful and not any(re.search(r",\d*$", text) for text in set(texts) - doubtful):
        if delimiter != "," and not any("." in text or text.count(",") > 1 for text in texts):
            raise InputError(
                f"in {min(doubtful)} the comma may mark thousands or decimals; {_SET_DECIMAL}"
            )
        texts = [text.replace(",", "") for text in texts]
    elif any(re.search(r",\d*$", text) for text in texts):
        # Beside decimal commas, a point before three digits marks thousands.
        texts = [text.replace(".", "") if _GROUPED.fullmatch(text) else text for text in texts]
    return [to_number(text) for text in texts]


def _moment(year: int, month: int, day: int, clock: str) -> datetime:
    clock = clock.strip().removeprefix("T").upper()
    date = f"{year:04}-{month:02}-{day:02}"
    if clock.endswith(("AM", "PM")):
        pattern = "%I:%M:%S%p" if clock.count(":") == 2 else "%I:%M%p"
        return datetime.strptime(f"{date} {clock.replace(' ', '')}", f"%Y-%m-%d {pattern}")
    return datetime.fromisoformat(f"{date} {re.sub(r'^(?=.:)', '0', clock)}".strip())


def _to_date(text: str, day_first: bool) -> datetime | None:
    try:
        if match := _YEAR_FIRST.fullmatch(text):
            return _moment(int(match[1]), int(match[3]), int(match[4]), match[5])
        if match := _DAY_AND_MONTH.fullmatch(text):
            day, month = (match[1], match[3]) if day_first else (match[3], match[1])
            year = int(match[4]) if len(match[4]) == 4 else datetime.strptime(match[4], "%y").year
            return _moment(year, int(month), int(day), match[5])
    except ValueError:
        return None
    clock = _CLOCK.search(text)
    date, rest = (text[: clock.start()], text[clock.start() :]) if clock else (text, "")
    for pattern in _NAMED_MONTHS if re.search(r"\d\d", date) and _LETTER.search(date) else ():
        try:
            named = datetime.strptime(_WEEKDAY.sub("", date).rstrip(", "), pattern)
            return _moment(named.year, named.month, named.day, rest)
        except ValueError:
            continue
    return None


def is_date(text: str) -> bool:
    return bool(_to_date(text, True) or _to_date(text, False))


def shown_day_first(texts: list[str]) -> bool | None:
    """Whether dates such as 25/01/2024 have the day first, if they tell and agree."""
    found = filter(None, map(_DAY_AND_MONTH.fullmatch, texts))
    orders = {int(each[1]) > 12 for each in found if (int(each[1]) > 12) != (int(each[3]) > 12)}
    return orders.pop() if len(orders) == 1 else None


def is_clock(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text))


def to_seconds(texts: list[str], day_first: bool | None) -> list[float]:
    """A column's dates as seconds since 1970, or its times of day since midnight; else NaN."""
    if sum(map(is_clock, texts)) > len(texts) / 2:
        texts = [f"1970-01-01 {text}" for text in texts]

    def read(day_first: bool) -> list[float]:
        dates = (_to_date(text, day_first) for text in texts)
        return [d.replace(tzinfo=d.tzinfo or UTC).timestamp() if d else math.nan for d in dates]

    if day_first is not None or not any(map(_DAY_AND_MONTH.fullmatch, texts)):
        return read(bool(day_first))
    european, american = read(True), read(False)
    failures = [sum(map(math.isnan, reading)) for reading in (european, american)]
    if failures[0] != failures[1]:
        return european if failures[0] < failures[1] else american
    for text, one, other in zip(texts, european, american, strict=True):
        if abs(one - other) > 0 and "." not in text[:6]:
            raise InputError(f"in {text} the day may be first or second; set day_first")
    return european
