"""A fault in a scenario's content, on its way to becoming a message with a file and a line."""

from collections.abc import Iterable
from difflib import get_close_matches

Field = tuple[str | int, ...]
"""The keys and list indices that lead to a value."""

_LONGEST_QUOTE = 60


class FieldError(ValueError):
    """What is wrong with one field, and the remedy."""

    def __init__(self, field: Field, reason: str) -> None:
        super().__init__(f"{dotted(field)}: {reason}" if field else reason)
        self.field, self.reason = field, reason


def dotted(field: Field) -> str:
    return ".".join(shortened(part) for part in field)


def quoted(value: object) -> str:
    """Return a user's value as it may stand in a one-line message."""
    if isinstance(value, dict):
        return "a group of keys"
    if isinstance(value, list | tuple):
        return "a list"
    return "nothing" if value is None else f"`{shortened(value)}`"


def suggestion(word: object, choices: Iterable[str]) -> str:
    """Return the end of a message: the choice that was probably meant, or else the first few."""
    by_spelling = {choice.casefold(): choice for choice in choices}
    spelling = str(word).casefold()[:_LONGEST_QUOTE]
    close = get_close_matches(spelling, by_spelling, n=1, cutoff=0.7)
    close = close or [each for each in by_spelling if len(spelling) > 2 and spelling in each]
    if len(close) == 1:
        return f"did you mean {quoted(by_spelling[close[0]])}?"
    names = [shortened(choice) for choice in by_spelling.values()]
    if not names:
        return "there are none"
    return f"choose from {', '.join(names[:20])}{', …' if len(names) > 20 else ''}"


def shortened(value: object, longest: int = _LONGEST_QUOTE) -> str:
    text = str(value)
    text = text if len(text) <= longest else text[:longest] + "…"
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
