"""The check that every route passes before it is sent, and again while it is flown.

It works from the stops alone and shares no code with the kernels, so it also catches their
mistakes, and those of a user's own planner.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.motion import distance_covered
from lomoro.model.geometry import Point, between
from lomoro.model.mission import Mission
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.station import Station
from lomoro.model.visit import Visit, VisitKey, VisitKind

SHORT_OF_BATTERY = "its battery will not last"

_ROUNDING = 1e-6  # seconds
_BEYOND_SIGHT = 1.03  # of the sight that plans count on, which is 4% short of the sensor's range
_OVER_THE_TOP = 1.01  # of the top speed, for the rounding in a path's knots


@dataclass(slots=True)
class Validation:
    served: dict[VisitKey, Watch] = field(default_factory=dict)
    fault: str = ""
    """Why the route cannot be flown; empty if it can."""
    before_fault: frozenset[VisitKey] = frozenset()
    """What it would serve before it comes to the fault."""

    def failed(self, fault: str) -> "Validation":
        return Validation(fault=fault, before_fault=frozenset(self.served))


@dataclass(frozen=True)
class RouteValidator:
    mission: Mission
    visits: Mapping[VisitKey, Visit]
    closed: frozenset[str]

    def validate(self, route: Route, uav: Envelope, time: float, battery: float) -> Validation:
        """Judge what is left of `route` for a UAV that has `battery` at `time`."""
        if not all(map(_is_well_formed, route.stops)):
            return Validation(fault="a place or a time in it is not a number")
        ahead = route.ahead(time)
        if not ahead or ahead[-1].kind is not StopKind.GROUND:
            return Validation(fault="it does not end on the ground" if route.stops else "")
        result, now = Validation(), time
        floor = self.mission.least_battery(route.uav, uav)
        first = len(route.stops) - len(ahead)
        before = route.stops[first - 1] if first else None
        for count, stop in enumerate(ahead, first + 1):
            origin = before if before and before.leave >= time else None  # else it is under way
            if fault := self._why_unflyable(origin, stop, uav, route.uav):
                return result.failed(fault)
            battery -= uav.fly_drain * max(stop.approach_ends - time, 0.0)
            if stop.kind is StopKind.GROUND and stop.arrive > time:
                if not self._can_land(stop):
                    return result.failed(f"it cannot land at `{stop.station}`")
                if battery < floor and (stop is not ahead[0] or len(ahead) > 1):
                    return result.failed(SHORT_OF_BATTERY)
            battery = self.battery_on_leaving(route, stop, uav, max(time, stop.arrive), battery)
            for watch in stop.watches:
                visit = self.visits.get(watch.visit)
                if not visit or watch.start < self._watching_from(route.stops[:count], uav, now):
                    continue
                if self._serves(before, stop, watch, visit, uav, now):
                    result.served[watch.visit] = watch
            time, before = stop.leave, stop
        return result

    def _can_land(self, stop: Stop) -> bool:
        """A UAV lands at an open station, or waits on a berth of the pad."""
        if not stop.station:
            return stop.position in self.mission.pad_berths
        return stop.station in self.mission.stations and stop.station not in self.closed

    def battery_on_leaving(
        self, route: Route, stop: Stop, uav: Envelope, since: float, battery: float
    ) -> float:
        """Return what becomes of `battery` at `stop`, from `since` until the UAV leaves."""
        if stop.leave <= since:
            return battery
        if stop.kind is not StopKind.GROUND:
            speeds = [self.visits[w.visit].speed for w in stop.watches if w.visit in self.visits]
            sets_off = since if stop.path else stop.leave
            if stop.kind is StopKind.FOLLOW and any(speeds or [True]):
                sets_off = min((watch.start for watch in stop.watches), default=since)
            sets_off = min(max(sets_off, since), stop.leave)
            return (
                battery
                - uav.hover_drain * (sets_off - since)
                - uav.fly_drain * (stop.leave - sets_off)
            )
        station = self.mission.stations.get(stop.station)
        if station is None or station.id in self.closed:
            return battery
        seconds = stop.leave - since
        if station.batteries or (station.slots or math.inf) < len(self.mission.uavs):
            seconds = sum(
                max(min(booking.end, stop.leave) - max(booking.start, since), 0.0)
                for booking in route.bookings
                if booking.station == station.id
            )
        if station.batteries:  # its `charge_rate` is that of the spares
            return uav.capacity if seconds >= station.service_time(0.0) else battery
        return min(battery + station.charge_rate * seconds, uav.capacity)

    def place_on_leaving(self, stop: Stop) -> Point:
        station = self._station_of(stop)
        if station and (station.path or not station.covers(stop.position, 0.0)):
            return station.position_at(stop.leave)
        if stop.path:
            return stop.path.at(stop.leave)
        if stop.kind is StopKind.FOLLOW and (visit := self._followed(stop)):
            return self.mission.fence.outside(visit.course.at(stop.leave))
        return stop.position

    def _station_of(self, stop: Stop) -> Station | None:
        return self.mission.stations.get(stop.station) if stop.kind is StopKind.GROUND else None

    def _why_unflyable(self, before: Stop | None, stop: Stop, uav: Envelope, name: str) -> str:
        """Judge the flight from `before` to `stop`, and what is flown at `stop`."""
        if before is not None and self._is_rushed(before, stop, uav, name):
            return f"it cannot be at its stop by {stop.arrive:.1f} s"
        fence = self.mission.fence
        if stop.kind is StopKind.HOVER and stop.watches and fence.forbids([stop.position]):
            return "it stops where no UAV may be"
        if stop.path is None:
            return "it sweeps along no path" if stop.kind is StopKind.SWEEP else ""
        knots, fastest = zip(stop.path.times, stop.path.points, strict=True), _OVER_THE_TOP
        fastest *= self.mission.uavs[name].max_speed
        for (start, here), (end, there) in pairwise(knots):
            if not math.dist(here, there) <= fastest * (end - start):
                return f"its path is too fast to fly at {start:.1f} s"
        # One that a new zone has covered must still be let out.
        if fence.forbids(stop.path.points) and not fence.forbids(stop.path.points[:1]):
            return "its path leads where no UAV may be"
        return ""

    def _is_rushed(self, before: Stop, stop: Stop, uav: Envelope, name: str) -> bool:
        if before.leave < before.arrive:  # it was given up on the way, so its place is not known
            return stop.arrive < before.leave - _ROUNDING
        goal, room = stop.path.at(stop.arrive) if stop.path else stop.position, 0.0
        if station := self._station_of(stop):  # a UAV rides along with one as it lands
            goal = station.position_at(stop.arrive - uav.landing_time)
            room = 0.0 if station.path else station.radius
        seconds = max(
            self._least_flight(before, goal, room, uav), self._least_climb(before, goal, uav, name)
        )
        seconds += uav.landing_time * (stop.kind is StopKind.GROUND)
        return before.leave + seconds > stop.arrive + self.mission.step

    def _least_flight(self, before: Stop, goal: Point, room: float, uav: Envelope) -> float:
        """Return the fewest seconds from leaving `before` to being within `room` of `goal`."""
        if before.kind is StopKind.FOLLOW:
            visit = self._followed(before)
            stayed = before.leave - before.arrive
            room += visit.blur(before.leave) + uav.sight if visit else uav.speed * stayed
        distance = self.mission.fence.way(self.place_on_leaving(before), goal)[1] - room
        if before.kind in (StopKind.FOLLOW, StopKind.SWEEP):  # it may be at speed already
            return max(distance, 0.0) / uav.speed
        takeoff = uav.takeoff_time * (before.kind is StopKind.GROUND)
        return takeoff + uav.flight_time(max(distance, 0.0))

    def _least_climb(self, before: Stop, goal: Point, uav: Envelope, name: str) -> float:
        """Return the fewest seconds from leaving `before` to a height that is allowed at `goal`."""
        corridor, kind = self.mission.corridor, self.mission.uavs[name]
        if corridor.is_level or before.kind is StopKind.FOLLOW:  # which may end anywhere
            return 0.0
        floor, top = corridor.limits_at(self.place_on_leaving(before))
        next_floor, next_top = corridor.limits_at(goal)
        seconds = max((next_floor - top) / kind.max_climb, (floor - next_top) / kind.max_descent)
        return seconds + uav.takeoff_time * (before.kind is StopKind.GROUND)

    def _followed(self, stop: Stop) -> Visit | None:
        return next((self.visits[w.visit] for w in stop.watches if w.visit in self.visits), None)

    def _watching_from(self, stops: Sequence[Stop], uav: Envelope, now: float) -> float:
        """Return the earliest start that the route bears out for a watch at the last of `stops`."""
        target, step = stops[-1].target, self.mission.step
        if following := [*takewhile(lambda stop: target and stop.target == target, stops[::-1])]:
            times = [following[-1].arrive]
            if len(following) == len(stops):  # it may have come at a stop that has been cut off
                times += [watch.start for watch in stops[0].watches]
            if min(times) > now:
                return min(times) - step / 2
        if len(stops) == 1 or len(following) > 1:
            return -math.inf
        before = stops[-2]
        if before.kind is StopKind.GROUND:
            return before.leave + uav.takeoff_time - step
        return min(before.arrive, before.leave) - step

    def _serves(
        self, before: Stop | None, stop: Stop, watch: Watch, visit: Visit, uav: Envelope, now: float
    ) -> bool:
        slip, tolerance = self.mission.step / 2, visit.tolerance
        if watch.start > visit.deadline + tolerance.late + slip or watch.end > stop.leave + slip:
            return False
        if watch.end < visit.shortest_end(watch.start) - slip:
            return False
        if stop.kind is StopKind.GROUND:
            return False
        if stop.kind is StopKind.FOLLOW:
            return stop.target == visit.key.target and self._meets(before, stop, watch, visit, uav)
        if visit.key.kind is VisitKind.SEARCH:
            return True
        reach = _BEYOND_SIGHT * uav.sight + tolerance.aside
        moments = [watch.start, watch.end, min(max(stop.arrive, watch.start), watch.end)]
        return all(
            math.dist(self._place(before, stop, uav, moment), visit.course.at(moment))
            + visit.blur(moment)
            <= reach
            for moment in moments
            if moment >= now
        )

    def _meets(
        self, before: Stop | None, stop: Stop, watch: Watch, visit: Visit, uav: Envelope
    ) -> bool:
        """Whether a UAV that follows a target can have it in sight when the watch starts."""
        if before and before.target == stop.target:
            return True
        latest = watch.start + self.mission.step / 2
        if before and before.arrive <= before.leave:
            room, place = uav.sight + visit.blur(watch.start), visit.course.at(watch.start)
            if before.leave + self._least_flight(before, place, room, uav) > latest:
                return False
        return stop.arrive <= latest

    def _place(self, before: Stop | None, stop: Stop, uav: Envelope, time: float) -> Point:
        """Return where the UAV is at `time`, counting back from its arrival at `stop`."""
        if time >= stop.arrive or before is None:
            return stop.path.at(time) if stop.path else stop.position
        origin = self.place_on_leaving(before)
        goal = stop.path.at(stop.arrive) if stop.path else stop.position
        origin = [origin, *self.mission.fence.way(origin, goal)[0]][-1]
        length = math.dist(origin, goal)
        to_go = distance_covered(stop.arrive - time, length, uav.speed, uav.acceleration)
        return between(goal, origin, to_go / length) if length else origin


def _is_well_formed(stop: Stop) -> bool:
    """Every comparison with a NaN is false, so one would pass each check."""
    times = [stop.arrive, stop.leave, *(time for w in stop.watches for time in (w.start, w.end))]
    return math.isfinite(sum(stop.position)) and not any(map(math.isnan, times))
