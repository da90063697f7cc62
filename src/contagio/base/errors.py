"""The error for bad input, and the means to say where it is and how to fix it."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

KeyPath = tuple[str | int, ...]
T = TypeVar("T")
_GREEK = {"beta": "transmission_rate", "tau": "transmission_rate", "gamma": "recovery_rate"}


class InputError(ValueError):
    """A study, an argument or a file that cannot be used. The message says how to fix it."""

    def __init__(self, problem: str, *path: str | int) -> None:
        super().__init__(problem)
        self.problem = problem
        self.path: KeyPath = path

    def __str__(self) -> str:
        where = ".".join(map(str, self.path))
        return f"{where}: {self.problem}" if where else self.problem


@contextmanager
def under(*path: str | int) -> Iterator[None]:
    """Place errors raised in this block under these keys."""
    try:
        yield
    except InputError as error:
        error.path = (*path, *error.path)
        raise


def unknown(kind: str, name: object, known: Iterable[object], *path: str | int) -> InputError:
    """An error for a name that is not among the known ones, offering the nearest."""
    choices = {str(choice).lower(): str(choice) for choice in known}
    if (usual := _GREEK.get(str(name).lower())) in choices:
        return InputError(f"unknown {kind} '{name}'. Did you mean '{usual}'?", *path)
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1)
    if nearest:
        fix = f"Did you mean '{choices[nearest[0]]}'?"
    elif choices:
        fix = f"Choose from: {listing(choices.values(), most=30)}."
    else:
        fix = "There is none to choose from."
    return InputError(f"unknown {kind} '{name}'. {fix}", *path)


def look_up(kind: str, name: object, table: Mapping[str, T], *path: str | int) -> T:
    if isinstance(name, str) and name in table:
        return table[name]
    raise unknown(kind, name, table, *path)


def listing(items: Iterable[object], most: int = 8) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
