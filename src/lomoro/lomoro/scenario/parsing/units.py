"""Figures as people write them, such as `54 km/h` or `48°12'01"N`, to plain numbers."""

import math
import re
from dataclasses import dataclass

from lomoro.refusal import quoted
from lomoro.scenario.parsing.text import number


@dataclass(frozen=True, slots=True)
class Dimension:
    name: str
    units: dict[str, float]
    """The size of each unit. Its spellings are joined by spaces, with the usual one first."""

    def size_of(self, unit: str) -> float | None:
        spelt = re.sub(r"[\s^]", "", unit.casefold()).replace("²", "2").rstrip(".")
        sizes = (size for names, size in self.units.items() if spelt in names.casefold().split())
        return next(sizes, None)

    @property
    def usual_units(self) -> str:
        return ", ".join(names.split()[0] for names in self.units)


LENGTH = Dimension(
    "a length",
    {"m metre metres meter meters": 1, "km": 1000, "cm": 0.01, "mm": 0.001}
    | {"ft foot feet": 0.3048, "yd yard yards": 0.9144, "mi mile miles": 1609.344, "NM nmi": 1852},
)
TIME = Dimension(
    "a time",
    {"s sec secs second seconds": 1, "ms": 0.001, "min mins minute minutes": 60}
    | {"h hr hrs hour hours": 3600, "d day days": 86400},
)
SPEED = Dimension(
    "a speed",
    {"m/s mps": 1, "km/h kmh kph km/hr": 1 / 3.6, "mph": 0.44704, "ft/s": 0.3048, "cm/s": 0.01}
    | {"kn kt kts knot knots": 1852 / 3600},
)
ACCELERATION = Dimension("an acceleration", {"m/s2 m/s/s": 1, "ft/s2": 0.3048, "g": 9.80665})
ANGLE = Dimension("an angle", {"° º deg degree degrees": 1, "rad": 180 / math.pi})
SHARE = Dimension("a share", {"% percent": 0.01})
ENERGY = Dimension("an energy", {"Wh": 1, "kWh": 1000, "J": 1 / 3600, "kJ": 1 / 3.6})
POWER = Dimension("a power", {"W watt watts": 1 / 3600, "kW": 1 / 3.6})  # in Wh per second

_KEYS = {
    r"separation|ceiling|radius|sensor_range|.*altitude|.*noise|distance_margin|snap": LENGTH,
    r".*_(time|lag|every|for)|.*timeout|duration|max_gap|at|horizon|latency|delay": TIME,
    r"time_limit|time_margin|handover|step|start": TIME,
    r".*speed|.*wind|gust": SPEED,
    r".*acceleration": ACCELERATION,
    r"max_tilt|camera_angle": ANGLE,
    r"miss_rate|.*name_rate": SHARE,
}
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_TERM = re.compile(rf"({_NUMBER})\s*([^\d\s.,:+-][^\d\s,:+-]*(?:2(?!\w))?)\s*")
_DEGREES = re.compile(
    r"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?(?P<degrees>\d+(?:\.\d+)?)
    (?:(?:\s*(?:[°º˚:d]|deg)\s*|\s+)(?:(?P<minutes>\d+(?:\.\d+)?)
    (?:(?:\s*['′’:m]\s*|\s+)(?:(?P<seconds>\d+(?:\.\d+)?)\s*(?:''|["″”]|(?<=\d)s(?=\s*[NSEW]))?)?)?)?)?
    \s*(?P<after>[NSEWnsew])?""",
    re.VERBOSE,
)
_LONGEST_FIGURE = 60  # characters; it bounds the work of the patterns


def dimension_of(key: str) -> Dimension | None:
    return next((each for keys, each in _KEYS.items() if re.fullmatch(keys, key)), None)


def split_units(value: object) -> list[tuple[float, str]]:
    """Return the numbers and units of `1 h 30 min`, or nothing if `value` is not of that form."""
    if not isinstance(value, str) or len(value) > _LONGEST_FIGURE or _is_plain(value):
        return []
    text = value.strip().replace("\N{MINUS SIGN}", "-")
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text.removeprefix("+"))
    if _TERM.sub("", text):
        return []
    return [(sign * number(figure), unit) for figure, unit in _TERM.findall(text)]


def quantity(value: object, dimension: Dimension | None) -> float:
    """Return a number in the dimension's base unit, or raise a `ValueError` with the mend."""
    total, terms = 0.0, split_units(value)
    for figure, unit in terms:
        if dimension is None:
            raise ValueError(f"needs a plain number, not {quoted(value)}; leave the unit out")
        if (size := dimension.size_of(unit)) is None:
            raise ValueError(
                f"needs {dimension.name}, not {quoted(value)}; use one of {dimension.usual_units}"
            )
        total += figure * size
    # Twelve digits make 54 km/h exactly 15 m/s.
    return number(f"{total:.12g}" if terms else value)


def degrees(value: object, key: str) -> float:
    """Return the `lat` or `lon` in decimal degrees, north and east positive."""
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    if not isinstance(value, str) or len(text) > _LONGEST_FIGURE or _is_plain(text) or "," in text:
        return number(value)
    parts = _DEGREES.fullmatch(text)
    if parts is None:
        raise ValueError(f"needs degrees, not {quoted(value)}; write 48.2003 or 48°12'01\"N")
    letter = ((parts["before"] or "") + (parts["after"] or "")).upper()
    figures = [float(parts[name] or 0) for name in ("degrees", "minutes", "seconds")]
    if len(letter) + bool(parts["sign"]) > 1:
        raise ValueError(f"{quoted(value)} gives its side twice; keep the sign or one letter")
    if letter not in {"lat": "NS", "lon": "EW"}[key]:
        raise ValueError(f"{quoted(value)} belongs to the other one; swap `lat` and `lon`")
    if max(figures[1:]) >= 60:
        raise ValueError(f"{quoted(value)} has 60 or more minutes or seconds; check the figure")
    size = figures[0] + figures[1] / 60 + figures[2] / 3600
    return -size if parts["sign"] == "-" or letter in ("S", "W") else size


def split_place(text: str) -> dict[str, str] | None:
    """Return the `lat` and `lon` of one text that has both, each with its letter."""
    text = text.strip()[: 2 * _LONGEST_FIGURE]
    halves = re.fullmatch(r"([NS][^EW]+?)[\s,;]*([EW].+)|(.+?[NS])[\s,;]*(.+[EW])", text)
    found = list(filter(None, halves.groups())) if halves else []
    return dict(zip(("lat", "lon"), found, strict=True)) if found else None


def _is_plain(text: str) -> bool:
    try:
        float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return False
    return True
