"""A mission's airspace with few enough corners for an autopilot's own geofence."""

from typing import NamedTuple

import shapely

from lomoro.model.airspace.outlines import coarsened, polygons, without_holes
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission

# Shares of the margin. An outline strays by up to three times its tolerance at a sharp corner,
# so the last still leaves the autopilot's fence behind the one that plans keep to.
_TOLERANCES = (0.0, 0.01, 0.04, 0.15)


class Geofence(NamedTuple):
    """Polygons without holes, in metres in the `map` frame."""

    inclusion: tuple[Point, ...] | None
    exclusions: tuple[tuple[Point, ...], ...]

    @property
    def corner_count(self) -> int:
        return len(self.inclusion or ()) + sum(map(len, self.exclusions))


def geofence(mission: Mission, most_corners: int) -> Geofence:
    """Return `keep_in` and the zones, simplified towards the safe side as little as will do.

    An autopilot's fence holds at every height and time, so it leaves out the zones that have
    `times`, and those that UAVs fly over or under.

    Raises a `ValueError` if they cannot be brought down to `most_corners`.
    """
    for share in _TOLERANCES:
        fence = _simplified(mission, share * mission.zone_margin)
        if fence.corner_count <= most_corners:
            return fence
    raise ValueError(
        f"`no_fly` and `keep_in` have {fence.corner_count:,} corners when simplified, and the "
        f"autopilot's geofence holds {most_corners:,}; draw them with fewer, or draw `keep_in` "
        "closer round the site, which leaves out the zones beyond it"
    )


def _simplified(mission: Mission, tolerance: float) -> Geofence:
    zones = [shapely.Polygon(zone.polygon) for zone in mission.binding_zones if not zone.times]
    inclusion = None
    if mission.keep_in:
        allowed = shapely.Polygon(mission.keep_in.polygon)
        zones = [zone for zone in zones if zone.intersects(allowed)]
        # Narrowing may cut the area in two, of which only the pad's part can be flown in.
        parts = polygons(coarsened(allowed, -tolerance) if tolerance else allowed) or [allowed]
        inclusion = _corners(min(parts, key=shapely.Point(mission.pad).distance))
    if tolerance:
        zones = without_holes(coarsened(shapely.unary_union(zones), tolerance))
    return Geofence(inclusion, tuple(map(_corners, zones)))


def _corners(polygon: shapely.Polygon) -> tuple[Point, ...]:
    return tuple(polygon.exterior.coords[:-1])
