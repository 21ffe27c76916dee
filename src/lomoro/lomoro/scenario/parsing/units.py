"""Figures as people write them, such as `54 km/h` or `1 h 30 min`, to plain numbers."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, cast

from lomoro.refusal import quoted
from lomoro.scenario.parsing.text import LONGEST_FIGURE, MINUSES, is_number, number

if TYPE_CHECKING:
    from pint import UnitRegistry

_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_UNIT = r"(?:[a-zA-Zµμ]+|[°º%])(?:/[a-zA-Z]+){0,2}(?:²|\^?2(?!\w))?"
_TERM = re.compile(rf"({_NUMBER})\s*({_UNIT})(?:\.(?!\d))?\s*")

# People write units in any case, and in this field `g` is no gram and `NM` no nanometre.
_FOR_PINT = {"nm": "nmi", "g": "standard_gravity", "kmh": "km/h", "º": "deg"}
_FOR_PINT |= {unit.casefold(): unit for unit in ("Wh", "kWh", "J", "kJ", "W", "kW")}


@dataclass(frozen=True, slots=True)
class Dimension:
    name: str
    plain_unit: str
    """The unit of a number that has none."""
    usual_units: str
    """All that are taken, in any spelling. Pint alone would read `2 hs` as 200 s."""

    def size_of(self, unit: str) -> float | None:
        """Return how many plain units `unit` is, or None if it is none of the usual ones."""
        if unit == self.plain_unit:
            return 1.0
        size, root = _measure(unit)
        for usual_size, usual_root in map(_measure, self.usual_units.split(", ")):
            if root == usual_root and math.isclose(size, usual_size):
                return size / _in_root_units(self.plain_unit)[0]
        return None


LENGTH = Dimension("a length", "m", "m, km, cm, mm, ft, yd, mi, NM")
TIME = Dimension("a time", "s", "s, ms, min, h, d, µs")
SPEED = Dimension("a speed", "m/s", "m/s, km/h, mph, kn, ft/s, cm/s")
ACCELERATION = Dimension("an acceleration", "m/s²", "m/s², ft/s², g")
ANGLE = Dimension("an angle", "°", "°, deg, rad")
TURN_RATE = Dimension("a rate of turn", "°/s", "°/s, deg/s, rad/s")
SHARE = Dimension("a share", "dimensionless", "%")
ENERGY = Dimension("an energy", "Wh", "Wh, kWh, J, kJ")
POWER = Dimension("a power", "Wh/s", "W, kW")
DIMENSIONS = {
    each.name.partition(" ")[2]: each
    for each in (LENGTH, TIME, SPEED, ACCELERATION, ANGLE, TURN_RATE, SHARE)
}
"""By the kinds that `model.parameters` declares."""


@cache
def _registry() -> "UnitRegistry[float]":
    from pint import UnitRegistry  # it takes half a second, and plain numbers do not need it

    return UnitRegistry()


@lru_cache(maxsize=256)
def _measure(unit: str) -> tuple[float, str | None]:
    """Return the size of `unit` and its root units, which also tell an angle from a share."""
    spelt = re.sub(r"\^?2$", "²", unit.strip().casefold().rstrip("."))
    # Pint evaluates any expression, so it is given nothing but the name of a unit.
    if re.fullmatch(_UNIT, spelt):
        with suppress(AttributeError, TypeError, ValueError):  # the bases of Pint's errors
            return _in_root_units(_FOR_PINT.get(spelt, spelt))
    return 0.0, None


def _in_root_units(unit: str) -> tuple[float, str]:
    size, root = _registry().get_root_units(unit)
    return cast(float, size), str(root)


def split_units(value: object) -> list[tuple[float, str]]:
    """Return the numbers and units of `1 h 30 min`, or nothing if `value` is not of that form."""
    if not isinstance(value, str) or len(value) > LONGEST_FIGURE or is_number(value):
        return []
    text = re.sub(r"\s*/\s*", "/", value.strip().translate(MINUSES))
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text.removeprefix("+"))
    if _TERM.sub("", text):
        return []
    return [(sign * number(figure), unit) for figure, unit in _TERM.findall(text)]


def quantity(value: object, dimension: Dimension) -> float:
    """Return a number in the dimension's plain unit, or raise a `ValueError` with the remedy."""
    terms = split_units(value)
    sizes = [size for _, unit in terms if (size := dimension.size_of(unit))]
    if len(sizes) < len(terms):
        raise ValueError(
            f"needs {dimension.name}, not {quoted(value)}; use one of {dimension.usual_units}"
        )
    if any(first <= second for first, second in pairwise(sizes)):
        raise ValueError(f"needs one figure, not {quoted(value)}; write a range as [low, high]")
    total = sum(figure * size for (figure, _), size in zip(terms, sizes, strict=True))
    # Twelve digits make 54 km/h exactly 15 m/s.
    return number(f"{total:.12g}" if terms else value)
