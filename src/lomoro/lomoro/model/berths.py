"""Where UAVs stand on the ground: each on a berth of its own, at a station or round the pad."""

import math
from collections.abc import Sequence
from itertools import islice

import shapely

from lomoro.errors import InputError
from lomoro.model.airspace.zones import Fence
from lomoro.model.geometry import Point, shifted, spiral
from lomoro.model.ground.ground import Ground
from lomoro.model.station import Station

LEAST_GAP = 1.0
"""Metres between the middles of two UAVs that stand side by side."""

_USABLE = 0.9  # of a station's radius, so that a UAV which lands a little off still charges
_OFF_WALLS = 2.0  # metres
_PLACES_TRIED = 1_000  # for each UAV round the pad, before the site is found too small


def radius_for(count: int, spacing: float, margin: float) -> float:
    """Return the radius of a station that has room for `count` berths, `spacing` apart."""
    farthest = max(math.hypot(*spiral(index, spacing)) for index in range(count))
    return (farthest + margin + LEAST_GAP) / _USABLE


def station_berths(
    station: Station, count: int, spacing: float, margin: float, fence: Fence, ground: Ground
) -> tuple[Point, ...]:
    """Return up to `count` berths, as offsets from the station's middle.

    UAVs can take off side by side from berths that are `spacing` apart, so those come first.
    Where the radius has too few, more are put between them, and their UAVs take turns in the air.
    """
    room, middle = _USABLE * station.radius - margin, station.position_at(0.0)

    def grid(gap: float) -> list[Point]:
        rings = min(math.ceil(1.2 * max(room, 0.0) / gap), count)
        offsets = (spiral(index, gap) for index in range(1, 3 * rings * (rings + 1) + 1))
        inside = (offset for offset in offsets if math.hypot(*offset) <= room)
        free = (each for each in inside if _is_free(shifted(middle, each), middle, fence, ground))
        return [(0.0, 0.0), *islice(free, count - 1)]

    if not spacing:
        return ((0.0, 0.0),)
    berths = wide = grid(spacing)
    for parts in range(2, math.floor(spacing / LEAST_GAP) + 1):
        if len(berths) >= count:
            break
        gap = spacing / parts
        between = (new for new in grid(gap) if all(math.dist(new, old) > gap / 2 for old in wide))
        berths = [*wide, *between]
    return tuple(berths[:count])


def pad_berths(
    pad: Point,
    count: int,
    spacing: float,
    fence: Fence,
    ground: Ground,
    clear_of: Sequence[Station],
) -> tuple[Point, ...]:
    """Return `count` places round the pad, `spacing` apart, and off the stations `clear_of`."""
    if not spacing:
        return (pad,) * count
    round_pad = (shifted(pad, spiral(index, spacing)) for index in range(_PLACES_TRIED * count))
    free = (
        place
        for place in round_pad
        if _is_free(place, pad, fence, ground)
        and all(math.dist(place, s.position_at(0.0)) > s.radius + LEAST_GAP for s in clear_of)
    )
    places = tuple(islice(free, count))
    if len(places) < count:
        raise InputError(
            f"only {len(places)} of {count} UAVs fit round the pad, "
            f"{spacing:.3g} m apart; give them more room, or lower `separation`"
        )
    return places


def _is_free(place: Point, middle: Point, fence: Fence, ground: Ground) -> bool:
    """Whether a UAV may land at `place`: in no zone, and on no roof but that under `middle`."""
    if fence.outside(place) != place:
        return False
    if not ground.buildings:
        return True
    own = ground.roofs_over(shapely.Point(middle))
    return all(roof in own for roof in ground.roofs_over(shapely.Point(place).buffer(_OFF_WALLS)))
