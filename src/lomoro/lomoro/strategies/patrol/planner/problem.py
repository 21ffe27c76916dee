"""What a patrol planner is given."""

import math
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from lomoro.mission.fleet import AvailableUav
from lomoro.model.flight.envelope import Envelope
from lomoro.model.geometry import Point, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.route import Route, StopKind
from lomoro.model.target import Belief, Briefing
from lomoro.model.uav import LANDED, FlightState, Telemetry
from lomoro.stations.forecast import GroundForecast
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.tasks.outlook import Outlook

_ON_COURSE = 0.4  # seconds of flight: a UAV that is so near its path is planned on from the path


@dataclass(frozen=True, slots=True, eq=False)
class PatrolUav:
    """A UAV as a plan takes effect."""

    name: str
    envelope: Envelope
    """What a plan may ask of it, such as its `speed`, and its `sight` in metres."""
    position: Point
    """In metres east and north."""
    velocity: Point
    """In m/s."""
    battery: float
    """In the scenario's unit."""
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
        """Whether it has an order, other than to land or to stay on the ground."""
        return bool(self.route.stops) and self.route.stops[0].kind is not StopKind.GROUND

    @property
    def seeks(self) -> str:
        """The name of the target that it is following or searching for; empty if there is none."""
        watches = self.route.stops[0].watches if self.route.stops else ()
        return watches[0].visit.target if watches else ""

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
    """What a planner for real targets is given at one replan. It holds no truth."""

    mission: Mission
    """The site with the zones that bind now, the fleet and the rules."""
    beliefs: Mapping[str, Belief]
    """Where each target may be, and when its next watch is due, by name."""
    briefings: Mapping[str, Briefing]
    """What was told of each target, such as its `speed_range` and its `priority`."""
    uavs: tuple[PatrolUav, ...]
    """All that can be given a route, whatever their charge."""
    outlook: Outlook
    kinds: Kinds
    ground: GroundForecast
    has_no_station: bool = False
    """Whether every station is closed."""
    stop_by: float = math.inf
    """The value of `time.monotonic()` at which the planner must return what it has."""

    @property
    def time(self) -> float:
        """When the plan takes effect, in mission seconds."""
        return self.outlook.time

    @property
    def in_sight(self) -> frozenset[str]:
        """The targets whose place is known just now, from a sensor or from a report."""
        return self.outlook.in_contact

    @property
    def out_of_time(self) -> bool:
        """Whether the replan's time limit has passed."""
        return time.monotonic() > self.stop_by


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
