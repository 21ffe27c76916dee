"""What a patrol planner is given."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from lomoro.mission.fleet import AvailableUav
from lomoro.model.flight.envelope import Envelope
from lomoro.model.geometry import Point, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.route import Route, StopKind
from lomoro.model.uav import LANDED, FlightState, Telemetry
from lomoro.stations.forecast import GroundForecast
from lomoro.strategies.patrol.tasks.outlook import Outlook

_ON_COURSE = 0.4  # seconds of flight: a UAV that is so near its path is planned on from the path


@dataclass(frozen=True, slots=True, eq=False)
class PatrolUav:
    """A UAV as a plan takes effect."""

    name: str
    envelope: Envelope
    position: Point
    velocity: Point
    battery: float
    delay: float
    """Seconds until it can be at its height."""
    parked: bool
    """Whether it is on the ground with no order to leave."""
    station: str
    """Where it stands, or is bound to land."""
    route: Route
    """What is left of its route."""
    unfinished: Collection[str] = ()
    """The targets that it has in view, and has not yet watched for long enough."""

    @property
    def is_at_work(self) -> bool:
        return bool(self.route.stops) and self.route.stops[0].kind is not StopKind.GROUND

    @property
    def flight(self) -> float:
        """Seconds within which it must be over a station."""
        return self.flight_on(self.battery)

    def flight_on(self, battery: float) -> float:
        kind = self.envelope
        if not kind.fly_drain:
            return math.inf
        return (battery - kind.floor) / kind.fly_drain - kind.landing_time


@dataclass(frozen=True)
class PatrolProblem:
    outlook: Outlook
    uavs: tuple[PatrolUav, ...]
    ground: GroundForecast
    has_no_station: bool
    """Whether every station is closed."""
    stop_by: float = math.inf
    """The value of `time.monotonic()` at which the planner must return what it has."""

    @property
    def time(self) -> float:
        """When the plan takes effect."""
        return self.outlook.time


def patrol_uav(
    member: AvailableUav, mission: Mission, effective: float, unfinished: Collection[str]
) -> PatrolUav:
    """Return where a UAV will be at `effective`, and what it will have left."""
    me, kind, route = member.status.telemetry, member.envelope, member.route
    unheard = member.status.route != route.number and member.derailed
    stops = () if member.status.abandoned or unheard else route.ahead(effective)
    route = route if stops == route.stops else replace(route, stops=stops)
    position, velocity, battery, delay = flat(me.position), (0.0, 0.0), me.battery, 0.0
    station, parked = member.status.bound_for, False
    if me.state in LANDED:
        parked = not stops or (stops[0].kind is StopKind.GROUND and stops[0].station == station)
        delay = kind.takeoff_time
    else:
        battery -= kind.fly_drain * (effective - me.time)
        if me.state is FlightState.TAKEOFF:
            height = me.position[2] - mission.ground.height(position)
            risen = height / mission.uavs[me.uav].flight_altitude
            delay = max(kind.takeoff_time * (1 - risen) - (effective - me.time), mission.step)
        else:
            position, velocity = _in_flight(me, member.route, effective, kind.speed)
    position = mission.fence.outside(position)
    return PatrolUav(
        me.uav, kind, position, velocity, battery, delay, parked, station, route, unfinished
    )


def _in_flight(me: Telemetry, route: Route, effective: float, speed: float) -> tuple[Point, Point]:
    """Return a UAV's position and velocity at `effective`."""
    path = route.stops[0].path if route.stops else None
    if path is None or math.dist(path.at(me.time), flat(me.position)) > _ON_COURSE * speed:
        return shifted(flat(me.position), flat(me.velocity), effective - me.time), flat(me.velocity)
    half = (path.times[1] - path.times[0]) if len(path.times) > 1 else 1.0
    (x, y), (to_x, to_y) = path.at(effective - half), path.at(effective + half)
    return path.at(effective), ((to_x - x) / (2 * half), (to_y - y) / (2 * half))
