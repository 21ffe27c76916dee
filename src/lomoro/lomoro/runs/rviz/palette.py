"""The display's colours. Cool ones are UAVs, and warm ones are kept for what is running out."""

from collections.abc import Mapping, Sequence

Colour = tuple[float, float, float]

_SOON, _URGENT = 0.35, 0.12  # shares of a gap or a battery that are left
_POSSIBLE, _LIKELY = 0.1, 0.5  # chances of a late watch


def _hex(code: str) -> Colour:
    red, green, blue = bytes.fromhex(code)
    return red / 255, green / 255, blue / 255


GROUND, PANEL, RULE = map(_hex, ("10161f", "161d29", "2a3547"))
ROAD, JUNCTION = _hex("3a485e"), _hex("5f718b")
TOWN_ROAD = _hex("7c8ea8")  # it must show between buildings and on lit slopes
HILL, CONTOUR, ROOF = _hex("243243"), _hex("33455b"), _hex("6b778a")
TEXT, SOFT, FAINT = _hex("f0f4fa"), _hex("c6d0df"), _hex("8e9db3")
STATION = _hex("4dd6c1")
GOOD, SOON, BAD = _hex("62d993"), _hex("ffc94d"), _hex("ff6464")
UAVS = tuple(map(_hex, ("4db5ff", "ff8fd0", "b48cff", "9af0ff", "ffcdb8", "7f8dff")))


def faded(colour: Colour, strength: float, into: Colour = GROUND) -> Colour:
    red, green, blue = (a + (b - a) * strength for a, b in zip(into, colour, strict=True))
    return red, green, blue


def by_share_left(share: float) -> Colour:
    return BAD if share < _URGENT else SOON if share < _SOON else GOOD


def by_late_chance(chance: float) -> Colour:
    return BAD if chance >= _LIKELY else SOON if chance >= _POSSIBLE else GOOD


def share_out(flying: Sequence[str], before: Mapping[str, Colour]) -> dict[str, Colour]:
    """A UAV keeps its colour until it lands, and takes off with the one that is least in use."""
    colours = {uav: before[uav] for uav in flying if uav in before}
    for uav in flying:
        if uav not in colours:
            colours[uav] = min(UAVS, key=list(colours.values()).count)
    return colours
