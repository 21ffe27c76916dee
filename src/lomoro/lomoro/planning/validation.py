"""The check that every route passes before it is sent, and again while it is flown.

It works from the stops alone and shares no code with the kernels, so it also catches their
mistakes, and those of a user's own planner.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from lomoro.model.envelope import Envelope
from lomoro.model.geometry import Point, between
from lomoro.model.mission import Mission
from lomoro.model.motion import distance_covered
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.visit import Visit, VisitKey, VisitKind


@dataclass(slots=True)
class Validation:
    served: dict[VisitKey, Watch] = field(default_factory=dict)
    fault: str = ""
    """Why the route cannot be flown; empty if it can."""


@dataclass(frozen=True)
class RouteValidator:
    mission: Mission
    visits: Mapping[VisitKey, Visit]
    closed: frozenset[str]

    def validate(self, route: Route, uav: Envelope, time: float, battery: float) -> Validation:
        """Judge what is left of `route` for a UAV that has `battery` at `time`."""
        ahead = route.ahead(time)
        if not ahead or ahead[-1].kind is not StopKind.GROUND:
            return Validation(fault="it does not end on the ground" if route.stops else "")
        result = Validation()
        # Half of the plan's spare energy may go before the route counts as broken.
        floor = (uav.floor + self.mission.uavs[route.uav].reserve) / 2
        first = len(route.stops) - len(ahead)
        before = route.stops[first - 1] if first else None
        for stop in ahead:
            if before is not None and before.leave >= time and self._is_rushed(before, stop, uav):
                return Validation(fault=f"it cannot be at its stop by {stop.arrive:.1f} s")
            battery -= uav.fly_drain * max(stop.approach_ends - time, 0.0)
            if stop.kind is StopKind.GROUND and stop.arrive > time:
                if stop.station not in self.mission.stations or stop.station in self.closed:
                    return Validation(fault=f"it cannot land at `{stop.station}`")
                if battery < floor and (stop is not ahead[0] or len(ahead) > 1):
                    return Validation(fault="its battery will not last")
            battery = self.battery_on_leaving(route, stop, uav, max(time, stop.arrive), battery)
            for watch in stop.watches:
                visit = self.visits.get(watch.visit)
                if visit is not None and self._serves(before, stop, watch, visit, uav, time):
                    result.served[watch.visit] = watch
            time, before = stop.leave, stop
        return result

    def battery_on_leaving(
        self, route: Route, stop: Stop, uav: Envelope, since: float, battery: float
    ) -> float:
        """Return what becomes of `battery` at `stop`, from `since` until the UAV leaves."""
        if stop.leave <= since:
            return battery
        if stop.kind is not StopKind.GROUND:
            speeds = [self.visits[w.visit].speed for w in stop.watches if w.visit in self.visits]
            moves = stop.kind is StopKind.FOLLOW and any(speeds or [True])
            sets_off = (
                min((watch.start for watch in stop.watches), default=since) if moves else stop.leave
            )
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
        if station.slots is not None and station.slots < len(self.mission.uavs):
            seconds = sum(
                max(min(booking.end, stop.leave) - max(booking.start, since), 0.0)
                for booking in route.bookings
                if booking.station == station.id
            )
        return min(battery + station.charge_rate * seconds, uav.capacity)

    def place_on_leaving(self, stop: Stop) -> Point:
        station = self.mission.stations.get(stop.station)
        if station is not None and station.path:
            return station.position_at(stop.leave)
        if stop.kind is StopKind.FOLLOW:
            for watch in stop.watches:
                if watch.visit in self.visits:
                    return self.mission.fence.outside(
                        self.visits[watch.visit].course.at(stop.leave)
                    )
        return stop.position

    def _is_rushed(self, before: Stop, stop: Stop, uav: Envelope) -> bool:
        if before.kind is StopKind.FOLLOW or before.leave < before.arrive:
            return stop.arrive < before.leave - 1e-6  # where it leaves from is not known exactly
        station, goal = self.mission.stations.get(stop.station), stop.position
        if station is not None and station.path:  # the UAV rides along with it as it lands
            goal = station.position_at(stop.arrive - uav.landing_time)
        seconds = uav.flight_time(self.mission.fence.way(self.place_on_leaving(before), goal)[1])
        seconds += uav.takeoff_time * (before.kind is StopKind.GROUND)
        seconds += uav.landing_time * (stop.kind is StopKind.GROUND)
        return before.leave + seconds > stop.arrive + self.mission.step

    def _serves(
        self, before: Stop | None, stop: Stop, watch: Watch, visit: Visit, uav: Envelope, now: float
    ) -> bool:
        slip, tolerance = self.mission.step / 2, visit.tolerance
        if watch.start > visit.deadline + tolerance.late + slip or watch.end > stop.leave + slip:
            return False
        if watch.end < max(watch.start + visit.duration, visit.until - tolerance.short) - slip:
            return False
        if stop.kind is StopKind.FOLLOW:
            relieves_itself = before is not None and before.target == stop.target
            in_place = relieves_itself or stop.arrive <= watch.start + slip
            return stop.target == visit.key.target and in_place
        if visit.key.kind is VisitKind.SEARCH:
            return True
        reach = 1.03 * uav.sight + tolerance.aside
        moments = [watch.start, watch.end, min(max(stop.arrive, watch.start), watch.end)]
        return all(
            math.dist(self._place(before, stop, uav, moment), visit.course.at(moment))
            + visit.blur(moment)
            <= reach
            for moment in moments
            if moment >= now
        )

    def _place(self, before: Stop | None, stop: Stop, uav: Envelope, time: float) -> Point:
        """Return where the UAV is at `time`, counting back from its arrival at `stop`."""
        if time >= stop.arrive or before is None:
            return stop.position
        origin = self.place_on_leaving(before)
        origin = [origin, *self.mission.fence.way(origin, stop.position)[0]][-1]
        length = math.dist(origin, stop.position)
        to_go = distance_covered(stop.arrive - time, length, uav.speed, uav.acceleration)
        return between(stop.position, origin, to_go / length) if length else origin
