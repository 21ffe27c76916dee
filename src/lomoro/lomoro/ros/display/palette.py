"""The display's colours. Cool ones are UAVs, and warm ones are kept for what is running out."""

Colour = tuple[float, float, float]

_SOON, _URGENT = 0.35, 0.12  # shares of a gap or a battery that are left


def _hex(code: str) -> Colour:
    red, green, blue = bytes.fromhex(code)
    return red / 255, green / 255, blue / 255


GROUND, PANEL, RULE = map(_hex, ("10161f", "161d29", "2a3547"))
ROAD, JUNCTION = _hex("323f53"), _hex("56677f")
TEXT, SOFT, FAINT = _hex("f0f4fa"), _hex("b4c0d2"), _hex("8393aa")
STATION = _hex("4dd6c1")
GOOD, SOON, BAD = _hex("62d993"), _hex("ffc94d"), _hex("ff6464")
_UAVS = tuple(map(_hex, ("4db5ff", "c792ff", "ff8fd0", "7fe7ff", "8f9dff", "f0c8ff")))


def faded(colour: Colour, strength: float, into: Colour = GROUND) -> Colour:
    red, green, blue = (a + (b - a) * strength for a, b in zip(into, colour, strict=True))
    return red, green, blue


def by_share_left(share: float) -> Colour:
    return BAD if share < _URGENT else SOON if share < _SOON else GOOD


def of_uav(index: int) -> Colour:
    return _UAVS[index % len(_UAVS)]
