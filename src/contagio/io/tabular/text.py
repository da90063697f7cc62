"""From a file's bytes to UTF-8 text with plain line ends."""

import codecs
import re
import unicodedata
from pathlib import Path

from contagio.base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _guess_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    if start[::2].count(0) > len(start) / 4:
        return "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def _refuse_mixed_encodings(data: bytes) -> None:
    """Read as Windows-1252, such a file would give one name two spellings."""
    text = data.decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", text)) >= text.count("\ufffd"):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"line {line} is not UTF-8, though other text is; retype its accents, or set encoding"
        )


def _as_it_looks(text: str) -> str:
    """One spelling for texts that look the same. A space that marks thousands is kept."""
    text = re.sub("[\ufeff\u200b]", "", unicodedata.normalize("NFC", text))
    return re.sub(r"\u00a0(?!(?<=\d.)\d{3}\b)", " ", text)


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, list[str]]:
    """The text, and a note if its encoding was a guess."""
    notes = []
    if encoding or not data.isascii() or b"\0" in data:
        chosen = encoding or _guess_encoding(data)
        if chosen == "cp1252" and not encoding:
            _refuse_mixed_encodings(data)
            notes.append("not UTF-8, so read as Windows-1252; if accents look wrong, set encoding")
        try:
            data = _as_it_looks(data.decode(chosen)).encode()
        except LookupError:
            raise InputError(f"unknown encoding '{chosen}'", "encoding") from None
        except UnicodeError:
            raise InputError(f"this is not {chosen} text; save it as UTF-8") from None
    if b"\0" in data:
        raise InputError("this is not a text file")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if data.startswith(b"```"):
        data = re.sub(rb"(?m)^```\w*$", b"", data)
    return data.rstrip(b"\x1a"), notes
