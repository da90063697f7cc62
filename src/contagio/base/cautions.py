"""The one way to tell a user that a result may mislead.

In Python it is a warning. In a study, the step that meets it stores its text beside the result,
from where it reaches the command and the report, also when that result comes from the cache.
"""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class ContagioWarning(UserWarning):
    """A result may mislead. The message names the cause and the remedy."""


def warn(*messages: str) -> None:
    if (collected := _collected.get()) is not None:
        collected += [message for message in dict.fromkeys(messages) if message not in collected]
        return
    # The warning points at the user's own line.
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("contagio.", "contextlib")):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, ContagioWarning, stacklevel=level)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Those of this block are put in the list, each once, and are not shown."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def warning_at_end() -> Iterator[None]:
    """Those of this block are shown once each, and only if it succeeds."""
    with collecting_warnings() as messages:
        yield
    warn(*messages)
