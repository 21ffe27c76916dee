"""How long before its `times` a zone must bind, so that every UAV is out when it begins."""

from typing import TYPE_CHECKING

import shapely

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.flight.vertical import vertical_rates

if TYPE_CHECKING:
    from lomoro.model.mission import Mission

_GIVING_WAY = 1.5  # times as long as alone, which a UAV may take to leave a zone among others
_OFF_THE_ROADS = 300.0  # metres round the site, within which a UAV may be following a target


def notice_for(zone: NoFlyZone, mission: "Mission") -> float:
    """Return the seconds in which a UAV can end a take-off in the zone, turn round and leave it."""
    site = shapely.union_all([shapely.box(*mission.roads.bounds), *mission.landing_places])
    area = shapely.Polygon(zone.polygon).intersection(site.envelope.buffer(_OFF_THE_ROADS))
    if area.is_empty:
        return 0.0
    depth, corners = mission.landing_fence.depth_in(area), area.envelope.exterior.coords[:4]
    ways_out = [(area.centroid.coords[0], corner) for corner in corners]
    is_left_vertically = mission.passes_under(zone) or mission.passes_over(zone)

    def seconds(name: str) -> float:
        uav = mission.envelopes[name]
        if is_left_vertically:
            climbing = max(mission.layers(name)) / min(vertical_rates(mission.uavs[name]))
        else:
            climbing = max(mission.climbing_time(name, way, uav.speed) for way in ways_out)
        turning = 2 * uav.speed / uav.acceleration
        return uav.takeoff_time + turning + uav.flight_time(depth) + climbing

    return _GIVING_WAY * max(map(seconds, mission.uavs)) + mission.planner.latency
