"""The display's colours. Warm ones are kept for what is running out."""

Colour = tuple[float, float, float]


def _hex(code: str) -> Colour:
    red, green, blue = bytes.fromhex(code)
    return red / 255, green / 255, blue / 255


GROUND, KERB, ROAD, JUNCTION = map(_hex, ("141b26", "222d3d", "3b4a61", "6f819c"))
TEXT, FAINT = _hex("e8eef7"), _hex("8393aa")
STATION = _hex("4dd6c1")
GOOD, SOON, BAD = _hex("5ee08a"), _hex("ffc94d"), _hex("ff5d5d")
_UAVS = tuple(map(_hex, ("4db5ff", "c792ff", "ff8fd0", "7fe7ff", "94a3ff", "f2d0ff")))


def mixed(start: Colour, end: Colour, share: float) -> Colour:
    red, green, blue = (a + (b - a) * share for a, b in zip(start, end, strict=True))
    return red, green, blue


def faded(colour: Colour, strength: float) -> Colour:
    return mixed(GROUND, colour, strength)


def by_share_left(share: float) -> Colour:
    share = min(max(share, 0.0), 1.0)
    return (
        mixed(BAD, SOON, share / 0.35)
        if share < 0.35
        else mixed(SOON, GOOD, min((share - 0.35) / 0.35, 1.0))
    )


def of_uav(index: int) -> Colour:
    return _UAVS[index % len(_UAVS)]
