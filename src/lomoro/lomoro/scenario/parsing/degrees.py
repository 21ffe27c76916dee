"""Latitudes and longitudes as people write them, such as `48°12'01"N`, to decimal degrees."""

import re

from lomoro.refusal import quoted
from lomoro.scenario.parsing.text import LONGEST_FIGURE, MINUSES, is_number, number

# An `s` straight after the seconds is their unit if the minutes have an `m`, and otherwise south.
_DEGREES = re.compile(
    r"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?(?P<degrees>\d+(?:\.\d+)?)
    (?:(?:\s*(?:[°º˚:d]|deg)\s*|\s+)(?:(?P<minutes>\d+(?:\.\d+)?)
    (?:(?:\s*(?:['′’:]|(?P<m>m))\s*|\s+)(?:(?P<seconds>\d+(?:\.\d+)?)
    \s*(?P<unit>''|["″”]|(?(m)s|s(?=\s*[NSEW])))?)?)?)?)?
    \s*(?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)


def degrees(value: object, key: str) -> float:
    """Return the `lat` or `lon` in decimal degrees, north and east positive."""
    text = str(value).strip().translate(MINUSES)
    if not isinstance(value, str) or len(text) > LONGEST_FIGURE or is_number(text) or "," in text:
        return number(value)
    parts = _DEGREES.fullmatch(text)
    figures = (
        [each for each in parts.group("degrees", "minutes", "seconds") if each] if parts else []
    )
    if parts is None or any("." in each for each in figures[:-1]):
        raise ValueError(f"needs degrees, not {quoted(value)}; write 48.2003 or 48°12'01\"N")
    letter = ((parts["before"] or "") + (parts["after"] or "")).upper()
    bare_s = not parts["unit"] and parts["seconds"] and parts["after"] == "s"
    if bare_s or (parts["unit"] == "S" and not letter):
        raise ValueError(
            f"the last letter of {quoted(value)} may be seconds or south; "
            'end it with "N or "S, or write decimal degrees'
        )
    if len(letter) + bool(parts["sign"]) > 1:
        raise ValueError(f"{quoted(value)} gives its side twice; keep the sign or one letter")
    if letter not in {"lat": "NS", "lon": "EW"}[key]:
        raise ValueError(f"{quoted(value)} belongs to the other one; swap `lat` and `lon`")
    if any(float(each) >= 60 for each in figures[1:]):
        raise ValueError(f"{quoted(value)} has 60 or more minutes or seconds; check the figure")
    size = sum(float(each) / per for each, per in zip(figures, (1, 60, 3600), strict=False))
    return -size if parts["sign"] == "-" or letter in ("S", "W") else size


def split_place(text: str) -> dict[str, str] | None:
    """Return the `lat` and `lon` of one text that has both, each with its letter."""
    text = text.strip()[: 2 * LONGEST_FIGURE]
    halves = re.fullmatch(r"([NS][^EW]+?)[\s,;]*([EW].+)|(.+?[NS])[\s,;]*(.+[EW])", text)
    found = list(filter(None, halves.groups())) if halves else []
    return dict(zip(("lat", "lon"), found, strict=True)) if found else None
