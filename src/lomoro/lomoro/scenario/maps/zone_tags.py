"""What a zone's attributes say of it: its name, its size, its heights, and which side is barred."""

import math
import re
import unicodedata
from typing import Literal

from lomoro.refusal import shortened
from lomoro.scenario.limits import SITE_RADIUS
from lomoro.scenario.maps.drawing import INCLUSION, Tags
from lomoro.scenario.maps.tags import is_absent
from lomoro.scenario.parsing.units import LENGTH, quantity

_FOOT = 0.3048
_UNITS = {"m": 1.0, "meters": 1.0, "metres": 1.0, "km": 1000.0, "ft": _FOOT, "feet": _FOOT}
_UNITS |= {"nm": 1852.0}
_KINDS = ("type", "kind", "zonetype", "fencetype", "fence", "category", "action", "mode")
_TO_STAY_IN = {"inclusion", "inclusive", "include", "keepin", "stayin"}
_TO_STAY_OUT = {"exclusion", "exclusive", "exclude", "keepout", "stayout", "nofly", "noflyzone"}
_TO_STAY_OUT |= {"nfz", "prohibited", "restricted"}
_HEIGHT = re.compile(r"(fl)? ?(-?\d+(?:\.\d+)?) ?(m|ft|meters|metres|feet|fl)?\b ?(\w*)")
_ABOVE_GROUND = {"", "agl", "gnd", "sfc", "asfc", "ground"}
_ABOVE_SEA = {"amsl": 0.0, "msl": 0.0, "wgs84": 110.0, "std": 500.0}
"""For each datum, the most metres by which it differs from sea level. Flight levels are `std`."""

Side = Literal["lower", "upper"]


def name_of(tags: Tags) -> str:
    for key in ("name", "id", "identifier"):
        name = tags.get(key)
        if name and isinstance(name, list) and isinstance(name[0], dict):
            name = name[0].get("text")  # ED-318 has it in several languages
        if isinstance(name, str | int | float) and not is_absent(name):
            text = name.strip() if isinstance(name, str) else f"{name:.15g}"
            return shortened(unicodedata.normalize("NFC", text))
    return ""


def radius_of(tags: Tags) -> float:
    """Return the metres round a point or a line, or 0. Raise a `ValueError` for a bad figure."""
    return max(_length(tags, "radius"), buffer_of(tags))


def buffer_of(tags: Tags) -> float:
    return _length(tags, "buffer")


def _length(tags: Tags, name: str) -> float:
    plain = _plain(tags)
    for unit, size in {"": 1.0, **_UNITS}.items():
        if name + unit in plain:
            try:
                metres = size * quantity(plain[name + unit], LENGTH)
            except ValueError as error:
                raise ValueError(f"its `{name}` {error}") from None
            if not 0 <= metres <= SITE_RADIUS.most:
                raise ValueError(f"its `{name}` must be from 0 to {SITE_RADIUS.most:,} metres")
            return metres
    return 0.0


def is_to_stay_in(tags: Tags) -> bool | None:
    """Return whether the feature is marked as one to stay in or to stay out of, if it is either."""
    if INCLUSION in tags:
        return bool(tags[INCLUSION])
    plain = {key: _letters(value) for key, value in _plain(tags).items()}
    marks = {plain.get(key) for key in _KINDS}
    marks |= {key for key, value in plain.items() if value in ("true", "yes")}
    if marks & _TO_STAY_OUT or plain.get("inclusion") in ("false", "no"):
        return False
    return True if marks & _TO_STAY_IN else None


def is_unrestricted(tags: Tags) -> bool:
    """ED-269 and ED-318 also publish zones that only inform."""
    return "norestriction" in (_letters(tags.get(key)) for key in ("restriction", "type"))


def height_limit(
    tags: Tags, side: Side, ground: tuple[float, float] | None
) -> tuple[float, float] | None:
    """Return the least and the most that a limit may be above the ground, or None if it has none.

    `ground` is the lowest and highest ground in the zone, above sea level, if that is known.
    """
    plain = _plain(tags)

    def first(*keys: str) -> str:
        return next((str(plain[key]).strip().casefold() for key in keys if key in plain), "")

    in_metres = first(f"{side}meters", f"{side}metres")
    written = first(f"{side}limit", side, f"{side}val", f"{side}alt", f"{side}altitude")
    if not (in_metres or written):
        return None
    if written in _ABOVE_GROUND - {""}:
        return 0.0, 0.0
    if written.startswith("unl"):
        return math.inf, math.inf
    parts = _HEIGHT.fullmatch(written) or _HEIGHT.fullmatch(in_metres)
    if parts is None:
        return -math.inf, math.inf
    unit = parts[1] or parts[3] or first(f"{side}uom", f"{side}unit", "uomdimensions", "uom")
    unit = "m" if parts.string == in_metres or (in_metres and not unit) else unit
    datum = parts[4] or first(f"{side}verticalreference", f"{side}reference", f"{side}code")
    datum = "std" if unit == "fl" else datum
    # A figure with no unit may be in feet or in metres.
    sizes = [100 * _FOOT] if unit == "fl" else [_UNITS[unit]] if unit in _UNITS else [_FOOT, 1.0]
    figure = float(in_metres if unit == "m" and _is_figure(in_metres) else parts[2])
    least, most = sorted(figure * size for size in (sizes[0], sizes[-1]))
    if datum in _ABOVE_GROUND:
        return least, most
    if datum not in _ABOVE_SEA or ground is None:
        return -math.inf, math.inf
    return least - ground[1] - _ABOVE_SEA[datum], most - ground[0] + _ABOVE_SEA[datum]


def _is_figure(text: str) -> bool:
    return bool(re.fullmatch(r"\d+(\.\d+)?", text))


def _plain(tags: Tags) -> dict[str, object]:
    return {_letters(key): value for key, value in tags.items() if not is_absent(value)}


def _letters(value: object) -> str:
    return re.sub(r"[\W_]", "", str(value)[:100].casefold())
