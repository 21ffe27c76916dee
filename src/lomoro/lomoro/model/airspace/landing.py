"""Whether a zone leaves room to land. Scenario files and orders are held to the same rule."""

import math

import shapely

from lomoro.model.airspace.outlines import grown
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.mission import Mission
from lomoro.refusal import quoted


def why_no_landing(place: shapely.Geometry, zone: NoFlyZone, mission: Mission) -> str:
    """Return how `zone` keeps UAVs from landing at `place`, in words that follow its name.

    A zone that is flown over is still in the way of a landing. One that is flown under is not.
    """
    outline, margin = shapely.Polygon(zone.polygon), mission.zone_margin
    if not outline.dwithin(place, 2 * margin) or mission.passes_under(zone):
        return ""
    if outline.intersects(place):
        return f"is in the no-fly zone {quoted(zone.id)}"
    if not grown(outline, margin).intersects(place):
        return ""
    return (
        f"is {math.floor(10 * outline.distance(place)) / 10:g} m from the no-fly zone "
        f"{quoted(zone.id)}, and so in the margin that UAVs keep round it "
        f"({math.ceil(10 * margin) / 10:g} m, and up to twice that off a corner)"
    )
