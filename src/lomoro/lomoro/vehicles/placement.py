"""Where a vehicle is on the map, and whether that can be believed."""

import math

import shapely

from lomoro.model.geometry import STILL, Point, Vector, flat, minus
from lomoro.model.mission import Mission
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.frames import map_frame, place
from lomoro.vehicles.limits import Limits, landing_places
from lomoro.vehicles.vehicle import LocalOrigin, VehicleState

_HOME_ARRIVES = 3.0  # seconds within which a vehicle in the air tells where it took off
_SAME_LEVEL = 1.0  # metres between two places of take-off that share their limits


class Placement:
    """Without `px4.ground_altitude`, a vehicle that stands is taken to be on the map's ground.

    That takes the drift out of its height at every landing. A step of over `px4.height_tolerance`
    in a flight is no drift; any that comes while it stands, as with a reboot, is.

    Resets of the estimate in flight are left out of its position, so that they do not move it.
    """

    def __init__(self, uav: str, scenario: Scenario) -> None:
        self._uav, self._settings, self._mission = uav, scenario.px4, scenario.mission
        self._frame, self._places = map_frame(scenario), landing_places(scenario.mission)
        self.limits = Limits.of(uav, scenario.mission, scenario.px4.height_tolerance)
        self._zero = scenario.px4.ground_altitude
        """The altitude above sea level, by the vehicle's own estimate, at which z is 0."""
        self._level = 0.0
        """The same, as the last place where it stood implies."""
        self._has_flown = False
        self._stood: Point | None = None
        """Where it has stood since its last flight."""
        self._origin = LocalOrigin(0.0, 0.0, 0.0)
        self.position: Vector | None = None
        self._is_down = False
        self.forget_frame()
        self.misplaced = ""
        """Why it must not fly from where it stands, or from where it was met in the air."""

    @property
    def room_below(self) -> float:
        """Metres down to the ground or roof: the lesser of two estimates, for a gentle landing."""
        x, y, z = self.position or STILL
        return min(z, self.limits.base + self._offset[2]) - self._floor((x, y))

    @property
    def has_strayed(self) -> bool:
        return math.hypot(*flat(self._offset)) > self.limits.turn_back

    @property
    def doubt(self) -> str:
        """Why its place is too uncertain to fly on: either estimate may be the right one."""
        most = min(self._mission.rules.separation / 2, self._settings.height_tolerance)
        if (size := math.hypot(*self._jumped)) > most:
            return f"its estimate of position was reset by {size:.0f} m"
        return "its estimate of position was reset while it was not heard" * self._is_unsure

    def breach(self) -> str:
        """Return the limit that the vehicle has passed, if any."""
        if self._offset[2] > self.limits.height:
            return f"it rose over {self.limits.height:.0f} m above its place of take-off"
        ceiling, (x, y, z) = self._mission.rules.ceiling or math.inf, self.position or STILL
        if z - self._mission.ground.height((x, y)) > ceiling + self._settings.height_tolerance:
            return f"it rose through the ceiling, {ceiling:g} m above the ground"
        if math.hypot(*flat(self._offset)) > self.limits.distance:
            return f"it went over {self.limits.distance:.0f} m from its place of take-off"
        return ""

    def allow_for(self, mission: Mission) -> None:
        """Raise the limits if a new zone may be flown over. They never fall during a mission."""
        limits = Limits.of(self._uav, mission, self._settings.height_tolerance)
        both = self.limits, limits.from_height(self.limits.base)
        self.limits = max(both, key=lambda each: each.altitude)

    def forget_frame(self) -> None:
        """Call this when the vehicle has rebooted, which may be the moment after it landed."""
        if self.position and self._is_down and self._stood is None:
            self._stood = flat(self.position)
            self._level = (self._zero or 0.0) + self.position[2] - self._floor(self._stood)
        self._takeoff: Vector | None = None
        self._offset, self._met_at = STILL, math.inf
        self._resets_before, self._jumped, self._is_unsure = (STILL, 0), STILL, False

    def update(self, vehicle: VehicleState) -> None:
        origin, local = vehicle.origin, vehicle.position
        if origin is None or local is None or vehicle.on_ground is None:
            return
        resets, (shift, unmeasured) = vehicle.resets, self._resets_before
        self._jumped, self._is_unsure = minus(resets.shift, shift), resets.unmeasured > unmeasured
        checks = self._takeoff is None or (vehicle.on_ground and not vehicle.armed)
        if checks:
            self._takeoff = local if vehicle.on_ground else self._home(vehicle)
        if self._takeoff is None:
            return
        if checks:
            self._note_takeoff(place(self._frame, origin, self._takeoff, 0.0))
            # An origin that is moved in flight is a reset too, so the one of the take-off holds.
            self._origin, self._resets_before = origin, (resets.shift, resets.unmeasured)
            self._jumped, self._is_unsure = STILL, False
        local = minus(local, self._jumped)
        self.position = x, y, _ = place(self._frame, self._origin, local, self._zero or 0.0)
        self._offset = minus(local, self._takeoff)
        if checks:
            self.misplaced = self._astray(x, y, vehicle.on_ground) or self._off_level()
        self._is_down = vehicle.on_ground
        if vehicle.armed:
            self._has_flown, self._stood = True, None

    def _note_takeoff(self, takeoff: Vector) -> None:
        """Take the place of take-off on the map, with its altitude above sea level."""
        here, settings = flat(takeoff), self._settings
        floor, zero, given = self._floor(here), self._zero or 0.0, settings.ground_altitude
        step, self._level = self._level - zero, takeoff[2] - floor
        if self._stood is None or math.dist(self._stood, here) > settings.pad_tolerance:
            self._stood = here
            step = min(self._level - zero, self._level - zero - self._jumped[2], key=abs)
        is_near_given = given is not None and abs(self._level - given) <= settings.height_tolerance
        if is_near_given or not self._has_flown:
            self._zero = self._level if given is None else given
        else:
            self._zero = self._level - step * (abs(step) > settings.height_tolerance)
        if abs(floor - self.limits.base) > _SAME_LEVEL:
            self.limits = self.limits.from_height(floor)

    def _floor(self, here: Point) -> float:
        """Return the z on which a vehicle stands here.

        GNSS may put one that stands by a wall on the roof, or one on a roof beside it. So near a
        station or the pad, the vehicle is on a roof only if that place is.
        """
        ground, stations = self._mission.ground, self._mission.stations.values()
        if ground.is_flat:
            return 0.0
        reaches = {each.position: each.radius for each in stations if each.position}
        nearest = min([self._mission.pad, *reaches], key=lambda each: math.dist(each, here))
        if math.dist(nearest, here) > reaches.get(nearest, 0.0) + self._settings.pad_tolerance:
            return ground.surface(here)
        roof = ground.surface(nearest)
        return roof if roof > ground.height(nearest) else ground.height(here)

    def _home(self, vehicle: VehicleState) -> Vector | None:
        """Return where a vehicle that is met in the air took off, or failing that, booted."""
        self._met_at = min(self._met_at, vehicle.time)
        return vehicle.home or (STILL if vehicle.time > self._met_at + _HOME_ARRIVES else None)

    def _astray(self, x: float, y: float, on_ground: bool) -> str:
        from_pad = math.dist((x, y), self._mission.pad)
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

    def _off_level(self) -> str:
        step = self._level - (self._zero or 0.0)
        if abs(step) <= self._settings.height_tolerance:
            return ""
        side = "above" if step > 0 else "below"
        if self._settings.ground_altitude is None:
            return (
                f"it landed {abs(step):.0f} m {side} the map's ground; give the scenario a right "
                "`terrain`, or raise `px4.height_tolerance`"
            )
        return (
            f"its ground is {abs(step):.0f} m {side} `px4.ground_altitude`; "
            f"set that to {round(self._level)}, or leave it out"
        )
