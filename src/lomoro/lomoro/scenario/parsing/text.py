"""Bytes to text, and text to numbers, however an editor saved them."""

import json
import math
import re
import unicodedata
from pathlib import Path
from typing import BinaryIO

from lomoro.errors import InputError
from lomoro.refusal import Field, FieldError, quoted
from lomoro.scenario.limits import MAGNITUDE, Limit

UNREADABLE = "\N{REPLACEMENT CHARACTER}"
LONGEST_FIGURE = 60
"""In characters. It bounds the work of the patterns that read units and degrees."""
MINUSES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--")  # a word processor types the second

_WITH_COMMA = re.compile(r"[-+]?[\d.]*\d, ?\d[\d,.]*")
_WITH_SPACES = re.compile(r"[-+]?\d{1,3}([\s'’]\d{3})+(\.\d+)?")
_LIKE_A_CLOCK = re.compile(r"\d+(:\d\d){1,2}")
_WITH_UNIT = re.compile(r"[-+]?\d+(\.\d+)? ?[^\W\d_][\w/²]*")


def find_file(name: object, folder: Path, field: Field) -> Path:
    """Return the file that `field` names, though it may have been written on another system."""
    names = [str(name), str(name).replace("\\", "/")] if isinstance(name, str | Path) else []
    names += [unicodedata.normalize(form, each) for form in ("NFC", "NFD") for each in names]
    try:
        return next(path for each in names if (path := folder / Path(each).expanduser()).is_file())
    except (StopIteration, OSError, RuntimeError, ValueError):
        reason = f"there is no file {quoted(name)}; give its path from {folder.resolve()}"
        raise FieldError(field, reason) from None


def read_bytes(path: Path, limit: Limit) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            content = None if path.stat().st_size > limit.most else read_within(file, limit)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if content is None:
        raise InputError(f"{path}: is over the limit of {limit}; cut it down")
    return content


def read_within(file: BinaryIO, limit: Limit) -> bytes | None:
    """Return all that is in `file`, or None as soon as that is over the limit."""
    content = bytearray()
    while block := file.read(1 << 20):
        content += block
        if len(content) > limit.most:
            return None
    return bytes(content)


def decode(content: bytes) -> str:
    """Return UTF-8, -16 or -32 as text with `\\n` line ends. Other bytes become `UNREADABLE`.

    So a legacy code page does no harm in a comment or a street's name, and is never guessed.
    """
    text = content.decode(json.detect_encoding(content), errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")


def number(value: object) -> float:
    """Return a finite number, quoted or not, or raise a `ValueError` that says what to write."""
    if isinstance(value, str):
        value = value.strip().translate(MINUSES)
    try:
        if isinstance(value, bool):
            raise TypeError
        result = float(value)  # type: ignore[arg-type]
    except OverflowError:
        result = math.inf
    except (TypeError, ValueError):
        raise ValueError(f"needs a number, not {quoted(value)}{_number_remedy(value)}") from None
    if not math.isfinite(result):
        raise ValueError(f"needs a finite number, not {quoted(value)}")
    if abs(result) > MAGNITUDE.most:
        raise ValueError(f"{quoted(value)} is over the limit of {MAGNITUDE}")
    return result


def is_number(text: str) -> bool:
    try:
        float(text.translate(MINUSES))
    except ValueError:
        return False
    return True


def _number_remedy(value: object) -> str:
    if isinstance(value, str) and _WITH_COMMA.fullmatch(value):
        return "; write a decimal point and no comma, as in 1500.5"
    if isinstance(value, str) and _WITH_UNIT.fullmatch(value):
        return "; leave the unit out"
    if isinstance(value, str) and _WITH_SPACES.fullmatch(value):
        return "; write its digits together, as in 1500.5"
    if isinstance(value, str) and _LIKE_A_CLOCK.fullmatch(value):
        return "; write a length of time with its unit, as in 90 s or 25 min"
    return ""
