"""A spreadsheet would run text that starts like a formula; an apostrophe in front keeps it text."""

import re

# Text that has such an apostrophe already gets another, so that reading can take one off.
_FORMULA = re.compile(r"'*[=+@\t\r-]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
