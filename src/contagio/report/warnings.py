"""Warnings as a reader meets them: each names its result, and an expected one gives its reason."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from pydantic import model_validator

from contagio.base.errors import InputError
from contagio.base.options import Names, Options
from contagio.report.wording import series

_MOST_POINTS = 3


class Place(NamedTuple):
    """The result that a warning is about."""

    kind: str
    """Such as "simulation"."""
    name: str = ""
    point: str = ""
    """The labels that tell it from the entry's other points."""
    among: int = 1
    """The number of the entry's points."""


Placed = tuple[Place, str]


class ExpectedWarning(Options):
    """A warning that the study's author has foreseen. The report keeps it, with the reason."""

    of: Names
    """The network or entry that it is about, or a list of them."""
    says: str
    """A few words of the warning, which no other warning on that result has."""
    because: str
    """Why the result stands all the same, in a sentence for the reader."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.says.split()) < 2:
            raise InputError("quote two words or more, so that no other warning is meant", "says")
        if not self.because.strip():
            raise InputError("give the reason, which the report shows", "because")
        return self

    def covers(self, place: Place, messages: Iterable[str]) -> str | None:
        """Which of a result's warnings it is. Words that fit several excuse none."""
        fitting = [each for each in messages if _plain(self.says) in _plain(each)]
        return fitting[0] if place.name in self.of and len(fitting) == 1 else None


def _plain(text: str) -> str:
    return " ".join(text.casefold().replace("`", "").split())


def _ended(text: str) -> str:
    text = " ".join(text.split())
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _entry(places: Sequence[Place], is_same_text: bool) -> str:
    """Such as "“flu” (town; city)". The points go unnamed if the warning holds for all."""
    name = f" “{places[0].name}”" if places[0].name else ""
    points = [place.point for place in places]
    if "" in points or (is_same_text and len(points) == places[0].among):
        return name
    more = len(points) - _MOST_POINTS
    return f"{name} ({'; '.join(points[:_MOST_POINTS])}{f'; and {more:,} more' * (more > 0)})"


def _sentence(alike: dict[Place, str]) -> str:
    (first, message), is_same_text = next(iter(alike.items())), len(set(alike.values())) == 1
    entries: dict[str, dict[str, list[Place]]] = defaultdict(lambda: defaultdict(list))
    for place in alike:
        entries[place.kind][place.name].append(place)
    subject = series(
        f"the {kind.replace('analysis', 'analyse') + 's' if len(own) > 1 else kind} "
        + series(_entry(places, is_same_text).strip() for places in own.values())
        for kind, own in entries.items()
    ).strip()
    text = _ended(message)
    if not is_same_text and first.point:
        text += f" These numbers are for {first.point}."
    # "The fit may be too confident" becomes "The fit “flu” may be too confident".
    opening = re.match(rf"(?:The|This) {first.kind} ", text)
    if opening and len({place[:2] for place in alike}) == 1:
        return f"T{subject[1:]} {text[opening.end() :]}"
    return f"In {subject}: {text}"


def worded_warnings(warnings: Iterable[Placed]) -> list[str]:
    """Each message once, with the results that it is about.

    Where an entry's points have messages that differ only in numbers, the first speaks for all.
    """
    alike: dict[object, dict[Place, str]] = defaultdict(dict)
    for place, message in warnings:
        numberless = re.sub(r"\b\d[\d.,]*", "", message)
        kind: object = message if message == numberless else (place[:2], numberless)
        # Two warnings on one result are two, however like they are.
        alike[kind if alike[kind].get(place, message) == message else message][place] = message
    return [_sentence(each) for each in alike.values()]


def sorted_out(
    warnings: Iterable[Placed], expectations: Sequence[ExpectedWarning]
) -> tuple[list[str], list[dict[str, str]]]:
    """The warnings that nobody foresaw, and the others, each with its reason."""
    by_place: dict[Place, dict[str, None]] = defaultdict(dict)
    for place, message in warnings:
        by_place[place][message] = None
    by_reason: dict[str | None, list[Placed]] = defaultdict(list)
    for place, messages in by_place.items():
        reasons = {each.covers(place, messages): _ended(each.because) for each in expectations}
        for message in messages:
            by_reason[reasons.get(message)].append((place, message))
    return worded_warnings(by_reason.pop(None, [])), [
        {"warning": warning, "because": str(reason)}
        for reason, own in by_reason.items()
        for warning in worded_warnings(own)
    ]
