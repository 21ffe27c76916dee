"""Users' names, made fit for places that take only some."""

import hashlib
import re
import unicodedata

_LONGEST = 48
_WORD = re.compile(r"[A-Za-z0-9]+")


def topic_token(name: str) -> str:
    """Return `name` as one part of a ROS name. Different names stay different."""
    words = _WORD.findall(unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode())
    token = "_".join(words)[:_LONGEST].rstrip("_")
    if token == name and token[0].isalpha():
        return token
    token = token if token[:1].isalpha() else f"id_{token}".rstrip("_")
    return f"{token}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
