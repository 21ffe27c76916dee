"""The key with which a bridge signs its MAVLink. It is no part of a scenario, which is copied."""

import os
import re
import time
from pathlib import Path

from lomoro.errors import InputError

VARIABLE = "LOMORO_SIGNING_KEY"

_KEY, _STAMP = 32, 8  # bytes; PX4's own file has both
_EPOCH, _TICKS = 1_420_070_400, 100_000  # a signature counts in 10 µs from the start of 2015
_LONGEST_FILE = 1000


def signing_key() -> bytes | None:
    """Return the key in the file that the environment names, if it names one."""
    if not (name := os.environ.get(VARIABLE)):
        return None
    try:
        with Path(name).expanduser().open("rb") as file:
            content = file.read(_LONGEST_FILE)
    except OSError as error:
        # The name is not repeated, in case it is the key itself.
        raise InputError(f"{VARIABLE}: {error.strerror}; name a file that has the key") from None
    # Windows may save text with a mark in front, or as UTF-16.
    if digits := re.fullmatch(rb"[^!-~]*([0-9a-fA-F]{64})\s*", content.replace(b"\0", b"")):
        return bytes.fromhex(digits[1].decode())
    if len(content) in (_KEY, _KEY + _STAMP) and not content.isascii():
        return content[:_KEY]
    raise InputError(
        f"{VARIABLE}: {name} has no key; give PX4's mavlink-signing-key.bin, "
        "or a file of 64 hexadecimal digits"
    )


def signature_time() -> int:
    return round((time.time() - _EPOCH) * _TICKS)
