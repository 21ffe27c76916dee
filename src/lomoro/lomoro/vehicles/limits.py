"""How high and how far a vehicle may go from its place of take-off."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from lomoro.model.ground.ground import Ground
from lomoro.model.mission import Mission

_OFF_THE_ROADS = 300.0  # metres for which a UAV may follow a target beyond the site
_TURNING_ROOM = 50.0  # metres, beside those for braking, in which a pilot must have turned back
_MOST_SAMPLES = 400  # of the terrain, along each side of the site


@dataclass(frozen=True)
class Limits:
    """All are in metres from the place of take-off, so they hold even if the origin is wrong."""

    return_height: float
    """A straight flight home at this height clears every hill and roof of the site."""
    altitude: float
    """The highest that a pilot may choose."""
    height: float
    """Above this the vehicle is landed."""
    site: float
    """The longest way across the site."""
    turn_back: float
    distance: float
    """Beyond this it is landed."""
    overshoot: float
    """How far above `height` the autopilot's own fence may lie, short of the ceiling."""
    base: float = 0.0
    """The z of the place of take-off."""

    @classmethod
    def of(cls, uav: str, mission: Mission, tolerance: float) -> "Limits":
        """Return those for a take-off at z = 0."""
        kind, rules, ground = mission.uavs[uav], mission.rules, mission.ground
        parts = [shapely.MultiPoint(mission.roads.points), landing_places(mission)]
        parts += [shapely.Polygon(mission.keep_in.polygon)] if mission.keep_in else []
        area = shapely.GeometryCollection(parts).convex_hull
        west, south, east, north = area.bounds
        site = math.hypot(east - west, north - south)
        turn_back = site + _OFF_THE_ROADS
        distance = turn_back + kind.max_speed**2 / kind.max_acceleration + _TURNING_ROOM

        layers, ceiling = mission.layers(uav), rules.ceiling or math.inf
        hill, roof = _highest(ground, area.buffer(kind.max_speed))
        return_height = max(layers[0], max(hill, roof) + max(rules.clearance or 0.0, tolerance))
        if ground.is_flat:
            may_climb = rules.ceiling and any(zone.heights for zone in mission.no_fly)
            altitude = ceiling - mission.headroom if may_climb else max(layers)
            height = min(altitude + tolerance, ceiling)
            return cls(layers[0], altitude, height, site, turn_back, distance, ceiling - height)
        # Before a slope or a roof, a pilot may climb as far as the ceiling.
        hill, _ = _highest(ground, area.buffer(_OFF_THE_ROADS))
        altitude = max(hill + (rules.ceiling or max(layers)), return_height)
        height = altitude + tolerance
        return cls(return_height, altitude, height, site, turn_back, distance, math.inf)

    def from_height(self, base: float) -> "Limits":
        """Return them for a take-off at another z."""
        drop = self.base - base
        return replace(
            self,
            return_height=self.return_height + drop,
            altitude=self.altitude + drop,
            height=self.height + drop,
            base=base,
        )


def landing_places(mission: Mission) -> shapely.GeometryCollection:
    places = [shapely.MultiPoint(list(mission.start_positions.values()))]
    for each in mission.stations.values():
        middle = shapely.LineString(each.loop.points) if each.loop else shapely.Point(each.position)
        places.append(middle.buffer(each.radius))
    return shapely.GeometryCollection(places)


def _highest(ground: Ground, area: shapely.Polygon) -> tuple[float, float]:
    """Return the z of the highest ground in `area`, and of its highest roof."""
    if ground.is_flat:
        return 0.0, 0.0
    west, south, east, north = area.bounds
    grid = np.meshgrid(
        np.linspace(west, east, _MOST_SAMPLES), np.linspace(south, north, _MOST_SAMPLES)
    )
    places = np.stack(grid, axis=-1)[shapely.contains_xy(area, *grid)]
    hill = float(ground.terrain.heights_at(np.vstack([places, area.exterior.coords])).max())
    return hill, max(ground.roofs_over(area), default=hill)
