"""Where a vehicle is on the map, and whether that can be believed."""

import math
from typing import NamedTuple

import shapely

from lomoro.model.geometry import STILL, Vector, flat, minus
from lomoro.model.mission import Mission
from lomoro.model.px4 import Px4Settings
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.frames import map_frame, place
from lomoro.vehicles.vehicle import VehicleState

_OFF_THE_ROADS = 300.0  # metres for which a UAV may follow a target beyond the site
_HOME_SHOWS = 3.0  # seconds
_TURNING_ROOM = 50.0  # metres, beside those for braking, in which a pilot must have turned back


class Limits(NamedTuple):
    """Metres from the place of take-off. They need no origin, so they hold if that is wrong."""

    altitude: float
    """The highest that a pilot may choose."""
    height: float
    """Above this the vehicle is landed."""
    site: float
    """The longest way across the site."""
    turn_back: float
    distance: float
    """Beyond this it is landed."""

    @classmethod
    def of(cls, uav: str, mission: Mission, settings: Px4Settings) -> "Limits":
        altitude, kind = max(mission.layers(uav)), mission.uavs[uav]
        height = min(altitude + settings.height_tolerance, mission.rules.ceiling or math.inf)
        parts = [shapely.box(*mission.roads.bounds), _landing_places(mission)]
        parts += [shapely.Polygon(mission.keep_in.polygon)] if mission.keep_in else []
        west, south, east, north = shapely.total_bounds(parts)
        site = math.hypot(east - west, north - south)
        braking = kind.max_speed**2 / kind.max_acceleration + _TURNING_ROOM
        return cls(altitude, height, site, site + _OFF_THE_ROADS, site + _OFF_THE_ROADS + braking)


class Placement:
    """The ground is taken to be flat.

    Without `px4.ground_altitude`, z is therefore 0 wherever the vehicle stands, which takes the
    drift out of its height at every landing. A step of over `px4.height_tolerance` is no drift.
    """

    def __init__(self, uav: str, scenario: Scenario) -> None:
        self._settings, self._pad = scenario.px4, scenario.mission.pad
        self._frame, self._places = map_frame(scenario), _landing_places(scenario.mission)
        self.limits = Limits.of(uav, scenario.mission, scenario.px4)
        self._ground = scenario.px4.ground_altitude
        self._has_flown = False
        self.forget_frame()
        self.position: Vector | None = None
        self.misplaced = ""
        """Why it must not fly from where it stands, or from where it was met in the air."""

    @property
    def rise(self) -> float:
        """Metres above the place of take-off."""
        return self._offset[2]

    @property
    def has_strayed(self) -> bool:
        return math.hypot(*flat(self._offset)) > self.limits.turn_back

    def breach(self) -> str:
        """Return the limit that the vehicle has passed, if any."""
        if self.rise > self.limits.height:
            return f"it rose over {self.limits.height:.0f} m above its place of take-off"
        if math.hypot(*flat(self._offset)) > self.limits.distance:
            return f"it went over {self.limits.distance:.0f} m from its place of take-off"
        return ""

    def forget_frame(self) -> None:
        """Call this when the vehicle has rebooted."""
        self._takeoff: Vector | None = None
        self._offset, self._met_at = STILL, math.inf

    def update(self, vehicle: VehicleState) -> None:
        origin, local = vehicle.origin, vehicle.position
        if origin is None or local is None or vehicle.on_ground is None:
            return
        checks = self._takeoff is None or (vehicle.on_ground and not vehicle.armed)
        if checks:
            self._takeoff = local if vehicle.on_ground else self._home(vehicle)
        if self._takeoff is None:
            return
        level, tolerance = origin.altitude + self._takeoff[2], self._settings.height_tolerance
        if self._ground is None or (
            checks
            and self._settings.ground_altitude is None
            and (not self._has_flown or abs(level - self._ground) <= tolerance)
        ):
            self._ground = level
        self.position = x, y, _ = place(self._frame, origin, local, self._ground)
        self._offset = minus(local, self._takeoff)
        if checks:
            self.misplaced = self._astray(x, y, vehicle.on_ground) or self._off_level(level)
        self._has_flown |= vehicle.armed

    def _home(self, vehicle: VehicleState) -> Vector | None:
        """Return where a vehicle that is met in the air took off, or failing that, booted."""
        self._met_at = min(self._met_at, vehicle.time)
        return vehicle.home or (STILL if vehicle.time > self._met_at + _HOME_SHOWS else None)

    def _astray(self, x: float, y: float, on_ground: bool) -> str:
        from_pad = math.dist((x, y), self._pad)
        if from_pad > self.limits.distance:
            lon, lat = self._frame.to_degrees((x, y))[0]
            return (
                f"it is off the map, {from_pad:,.0f} m from the pad, at latitude {lat:.6f} and "
                f"longitude {lon:.6f}; set `map.origin` to where the site is"
            )
        away = self._places.distance(shapely.Point(x, y))
        if on_ground and not self._has_flown and away > self._settings.pad_tolerance:
            return (
                f"it stands at [{x:.0f}, {y:.0f}], {from_pad:.0f} m from the pad and on no "
                "station; move it or `pad`, or correct `map.origin`"
            )
        return ""

    def _off_level(self, level: float) -> str:
        step = level - (self._ground or 0.0)
        if abs(step) <= self._settings.height_tolerance:
            return ""
        side = "above" if step > 0 else "below"
        if self._settings.ground_altitude is None:
            return (
                f"it landed {abs(step):.0f} m {side} its place of take-off, and the ground counts "
                "as flat; if it is not, raise `px4.height_tolerance`"
            )
        return (
            f"its ground is {abs(step):.0f} m {side} `px4.ground_altitude`; "
            f"set that to {round(level)}, or leave it out"
        )


def _landing_places(mission: Mission) -> shapely.Geometry:
    places = [shapely.MultiPoint(list(mission.start_positions.values()))]
    for each in mission.stations.values():
        middle = shapely.LineString(each.loop.points) if each.loop else shapely.Point(each.position)
        places.append(middle.buffer(each.radius))
    return shapely.GeometryCollection(places)
