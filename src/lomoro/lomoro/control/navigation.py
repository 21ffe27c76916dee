"""From a stop on a route to the goal that a controller flies to."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from lomoro.model.berths import LEAST_GAP
from lomoro.model.geometry import Course, Point, between, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.route import Stop, StopKind
from lomoro.model.station import SlotBoard
from lomoro.model.target import Belief
from lomoro.model.uav import LANDED, SEEING, Status, Telemetry

_HOLDING = 1.5  # berth spacings: out of the way of a column, and within `Mission.clearing_time`


@dataclass(frozen=True, slots=True)
class Surroundings:
    """The latest news that a pilot has. Any of it may be stale or missing."""

    beliefs: Mapping[str, Belief] = field(default_factory=dict)
    board: SlotBoard = field(default_factory=SlotBoard)
    traffic: Iterable[Status] = ()
    """The statuses of the fleet. Only needed with `separation`, and quickest as an `AirTraffic`."""


@dataclass(frozen=True, slots=True)
class Destination:
    course: Course
    meet: float
    """From this time on, the UAV moves with `course`."""
    due: float
    """When the plan has the UAV there."""

    def at(self, now: float) -> Point:
        return self.course.at(max(now, self.meet))


class Navigator:
    def __init__(self, mission: Mission, uav: str) -> None:
        self._mission, self._uav, self._envelope = mission, uav, mission.envelopes[uav]

    def destination(self, stop: Stop, now: float, around: Surroundings) -> Destination:
        if stop.kind is StopKind.GROUND and stop.station:
            due = stop.arrive - self._envelope.landing_time
            course = self._mission.stations[stop.station].course(now, max(now, due) + 15.0)
            berths = self._mission.berths[stop.station]
            # Until the station manager hears of this stop, the number is from the station before.
            berth = berths[around.board.berths.get(self._uav, 0) % len(berths)]
            points = tuple(shifted(point, berth) for point in course.points)
            return Destination(Course(course.times, points), due, due)
        if self.is_on_pad(stop):
            due = stop.arrive - self._envelope.landing_time
            return Destination(Course.fixed(stop.position), now, due)
        if stop.kind is StopKind.FOLLOW and stop.target in around.beliefs:
            meet = min((watch.start for watch in stop.watches), default=stop.arrive)
            return Destination(around.beliefs[stop.target].course, meet, stop.arrive)
        if stop.path:
            return Destination(stop.path, now, stop.arrive)
        return Destination(Course.fixed(stop.position), now, stop.arrive)

    def is_on_pad(self, stop: Stop) -> bool:
        """Whether a stop is on a berth of the pad, where UAVs wait while the docks are taken."""
        if stop.kind is not StopKind.GROUND or stop.station or not math.isfinite(stop.arrive):
            return False
        mission = self._mission
        return stop.position in mission.pad_berths and any(
            map(mission.can_fill_up, mission.stations)
        )

    def lacks_berth(self, stop: Stop, around: Surroundings) -> bool:
        """Whether the UAV is bound for a station that has no room for it yet."""
        can_be_full = stop.station in self._mission.stations and self._mission.can_fill_up(
            stop.station
        )
        return can_be_full and self._uav not in around.board.berths

    def awaits_turn(self, stop: Stop, berth: Destination, time: float) -> bool:
        """Whether it is still too early at `time` to land on a berth that UAVs use in turns."""
        mission = self._mission
        takes_turns = mission.keep_apart and self._envelope.landing_time and stop.station
        return bool(takes_turns) and mission.has_one_berth(stop.station) and time < berth.due

    def holding(
        self, me: Telemetry, stop: Stop, destination: Destination, around: Surroundings
    ) -> Destination:
        """Return `destination`, or a place beside it at which to wait for a berth or a turn.

        Over the berth, the UAV would hold up every take-off and landing before its own.
        """
        aside = _HOLDING * self._mission.berth_spacing
        if self.lacks_berth(stop, around):
            aside += self._mission.stations[stop.station].radius + 2 * LEAST_GAP
        elif not self.awaits_turn(stop, destination, me.time + self._envelope.flight_time(aside)):
            return destination
        here, berth = flat(me.position), destination.course.at(me.time)
        distance = math.dist(here, berth)
        place = between(berth, here, aside / distance) if distance else shifted(berth, (aside, 0))
        return Destination(Course.fixed(place), me.time, destination.due)

    def _lands_on_time(self, stop: Stop) -> bool:
        """Whether an early UAV waits: for its turn at a single berth, or for a station to come."""
        station = self._mission.stations.get(stop.station)
        return bool(station and (station.path or self._mission.has_one_berth(station.id)))

    def round_zones(self, me: Telemetry, destination: Destination) -> Destination:
        """Return `destination`, or the place to fly to first if a no-fly zone is in the way."""
        fence, here = self._mission.fence, flat(me.position)
        if not fence:
            return destination
        out = fence.outside(here)
        if math.dist(out, here) > fence.margin / 2:  # a zone was added over it
            return Destination(Course.fixed(out), me.time, destination.due)
        spot = destination.at(me.time)
        soon = destination.at(me.time + 3 * self._mission.step)
        corners, cost = fence.way(here, spot)
        corners = [corner for corner in corners if math.dist(corner, here) > fence.margin / 3]
        if corners or math.isinf(cost):
            return Destination(
                Course.fixed(corners[0] if corners else here), me.time, destination.due
            )
        if fence.outside(soon) != soon or fence.outside(spot) != spot:
            return Destination(Course.fixed(fence.outside(soon)), me.time, destination.due)
        return destination

    def expected_way(
        self, me: Telemetry, stops: Sequence[Stop], around: Surroundings, until: float
    ) -> tuple[Course, float]:
        """Return the ground track up to `until`, and when the next landing on it starts."""
        uav, time, place = self._envelope, me.time, flat(me.position)
        if stops and stops[0].path and me.state in SEEING:
            return stops[0].path, math.inf
        knots = {time: place}
        if me.state in LANDED:
            time = max(time, stops[0].leave) if stops[0].kind is StopKind.GROUND else time
            stops = stops[1:] if time > me.time else stops
            time += self._mission.uavs[self._uav].takeoff_time
        for stop in stops:
            if time > until:
                break
            knots[time] = place
            destination = self.destination(stop, me.time, around)
            spot = destination.at(time)
            for corner in [*self._mission.fence.way(place, spot)[0], spot]:
                time += math.dist(place, corner) / uav.speed + 1e-3
                knots[time] = place = corner
            if stop.kind is StopKind.GROUND:
                lands = max(time, destination.due) if self._lands_on_time(stop) else time
                lands = math.inf if self.lacks_berth(stop, around) else lands
                return Course(tuple(knots), tuple(knots.values())), lands
            if stop.kind is StopKind.FOLLOW and time < until < stop.leave:
                knots[until] = destination.at(until)
            time = max(time + 1e-3, stop.leave)
            knots[time] = place = destination.at(time)
        return Course(tuple(knots), tuple(knots.values())), math.inf
