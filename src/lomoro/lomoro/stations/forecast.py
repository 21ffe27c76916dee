"""A planner's forecast of the ground: where a UAV can land, and when it will be full again."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.reach import distance_to_station
from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.station import Booking, SlotBoard, Station
from lomoro.model.uav import AIRBORNE, FlightState, Status
from lomoro.stations.queue import NEVER, Service, Stay, serve


@dataclass(frozen=True, slots=True)
class Landing:
    """A landing that a UAV could make. It binds nothing until it is committed."""

    uav: str
    stop: Stop
    """The last stop of its route. It names no station if the UAV is to wait at the pad."""
    battery: float
    """What it has left on touching down."""
    full_at: float
    """When it will be full again: infinite at the pad, or where no spare will ever be ready."""
    bookings: tuple[Booking, ...] = ()

    @property
    def route(self) -> Route:
        """The route that goes straight there."""
        return Route(self.uav, (self.stop,), self.bookings)


class GroundForecast:
    """Build one for each replan.

    It starts with the UAVs that stand on the ground or are on their way there. One that is still
    at work counts only once a landing is committed for it. A question about a UAV leaves out
    whatever that UAV held before, so a plan may think again.
    """

    def __init__(
        self,
        mission: Mission,
        now: float,
        statuses: Mapping[str, Status],
        routes: Mapping[str, Route],
        board: SlotBoard,
        envelopes: Mapping[str, Envelope] | None = None,
    ) -> None:
        """`envelopes` replace the mission's, for UAVs that drain faster than their rating."""
        self.mission, self.now, self._board = mission, now, board
        self.envelopes = {**mission.envelopes, **(envelopes or {})}
        self.stations = list(mission.without(board.closed).stations.values())
        """Those that are open, or all if none is: a closed one is still a place to land."""
        self.stays: dict[str, Stay] = {}
        for name in dict.fromkeys([*board.granted, *board.waiting, *statuses]):
            if name in statuses and (stay := self._stay_of(statuses[name], routes.get(name))):
                self.stays[name] = stay

    def has_berth(self, uav: str, station: str, arrive: float) -> bool:
        """Whether `uav` can stand at `station` from `arrive` on."""
        return self._free_berths(uav, station, arrive) > 0

    def landing(self, uav: str, station: str, arrive: float, battery: float) -> Landing | None:
        """Return what follows if `uav` touches down there with `battery`, or None if it cannot."""
        if not self.has_berth(uav, station, arrive):
            return None
        place = self.mission.stations[station].position_at(arrive)
        lacks = self.envelopes[uav].capacity - battery
        start, end = self._service(Stay(uav, station, place, arrive, lacks))
        # The booking has no end, so that the next in the queue never cuts a charge short.
        is_booked = self.mission.stations[station].has_queue and math.isfinite(start)
        bookings = (Booking(uav, station, start, math.inf),) * is_booked
        stop = Stop(StopKind.GROUND, place, arrive, station=station)
        return Landing(uav, stop, battery, end, bookings)

    def best_landing(self, uav: str, place: Point, leave: float, battery: float) -> Landing:
        """Return the landing that has `uav` full soonest, if it leaves `place` with `battery`.

        If no station in its range has a berth, it lands at the pad and waits for one.
        """
        kind, options = self.envelopes[uav], []
        for station in self.stations:
            seconds = self.flight_time(uav, place, station) + kind.landing_time
            left = battery - seconds * kind.fly_drain
            options.append(self.landing(uav, station.id, leave + seconds, left))
        free = [each for each in options if each]
        if in_range := [each for each in free if each.battery >= kind.floor]:
            return min(in_range, key=lambda each: (each.full_at, each.stop.arrive))
        least = self.mission.least_battery(uav, kind)
        if len(free) < len(options) and all(each.battery < least for each in free):
            free.append(self.landing_at_pad(uav, place, leave, battery))
        return min(free, key=lambda each: each.stop.arrive)

    def landing_at_pad(self, uav: str, place: Point, leave: float, battery: float) -> Landing:
        """Return a landing on the first of the pad's berths that no other UAV has."""
        kind, berths = self.envelopes[uav], self.mission.pad_berths
        taken = [stay.position for stay in self.stays.values() if stay.uav != uav]
        apart = self.mission.berth_spacing / 2
        free = (each for each in berths if all(math.dist(each, it) >= apart for it in taken))
        berth = next(free, berths[-1])
        seconds = self.flight_time(uav, place, berth) + kind.landing_time
        stop = Stop(StopKind.GROUND, berth, leave + seconds)
        return Landing(uav, stop, battery - seconds * kind.fly_drain, math.inf)

    def commit(self, landing: Landing) -> None:
        """Count on `landing` from now on, in place of whatever its UAV held."""
        stop, lacks = landing.stop, self.envelopes[landing.uav].capacity - landing.battery
        self.stays.pop(landing.uav, None)
        self.stays[landing.uav] = Stay(landing.uav, stop.station, stop.position, stop.arrive, lacks)

    def take_off(self, uav: str, time: float) -> None:
        """Count on `uav` to leave its berth, and its place in the queue, at `time`."""
        if uav in self.stays:
            self.stays[uav] = replace(self.stays[uav], leave=time)

    def full_at(self, uav: str) -> float:
        """Return when a UAV that is on the ground, or bound for it, will be full."""
        return self._service(self.stays[uav]).end if uav in self.stays else math.inf

    def time_home(self, uav: str, place: Point, leave: float) -> float:
        """Return the seconds of flight that `uav` must have left, before landing, at `place`.

        Other UAVs may take the nearest berths first. If it may then have to wait at the pad, the
        seconds include the flight from there to a station, so that it is never stranded.
        """
        kind, mission = self.envelopes[uav], self.mission
        flights = {each.id: self.flight_time(uav, place, each) for each in self.stations}
        if not any(map(mission.can_fill_up, flights)):
            return min(flights.values())
        parked = (stay for stay in self.stays.values() if math.isinf(stay.leave))
        settled = {stay.uav for stay in parked if stay.station or stay.lacks <= 0}
        rivals = len(mission.uavs.keys() - settled - {uav})
        berths = sorted(
            seconds
            for name, seconds in flights.items()
            for _ in range(self._free_berths(uav, name, leave + seconds))
        )
        onward = min(self.flight_time(uav, mission.pad, each) for each in self.stations)
        hop = kind.landing_time + kind.takeoff_time + onward + mission.clearing_time(kind)
        return min([*berths[rivals:], self.flight_time(uav, place, mission.pad) + hop])

    def flight_time(self, uav: str, place: Point, goal: Station | Point) -> float:
        """Return the seconds from `place` until `uav` is over `goal`."""
        kind, fence = self.envelopes[uav], self.mission.fence
        place = fence.outside(place)
        if isinstance(goal, Station):
            distance, goal = distance_to_station(goal, place, fence), goal.position_at(self.now)
        else:
            distance = fence.way(place, goal)[1]
        if math.isinf(distance):  # it is walled in, and its pilot will land it where it is
            distance = math.dist(place, goal)
        climbing = self.mission.climbing_time(uav, [place, goal], kind.speed)
        return kind.flight_time(distance) + climbing

    def _free_berths(self, uav: str, station: str, arrive: float) -> int:
        sinks = arrive - self.envelopes[uav].landing_time
        standing = sum(
            stay.leave + self.envelopes[stay.uav].takeoff_time > sinks
            for stay in self._others(uav, station)
        )
        return self.mission.room_at(station) - standing

    def _others(self, uav: str, station: str) -> list[Stay]:
        return [each for each in self.stays.values() if each.station == station and each.uav != uav]

    def _service(self, stay: Stay) -> Service:
        if stay.lacks <= 0:
            return Service(stay.arrive, stay.arrive)
        if not stay.station or stay.station in self._board.closed:
            return NEVER
        if self.stays.get(stay.uav) is stay:
            queue = [each for each in self.stays.values() if each.station == stay.station]
        else:
            queue = [*self._others(stay.uav, stay.station), stay]
        spares = self._board.racks.get(stay.station, ())
        return serve(self.mission.stations[stay.station], queue, spares, self.now)[stay.uav]

    def _stay_of(self, status: Status, route: Route | None) -> Stay | None:
        me, name = status.telemetry, status.telemetry.uav
        kind, place = self.envelopes[name], flat(me.position)
        if me.state is FlightState.FAILED:  # it takes up a berth, and no slot
            under = self.mission.station_under(place, me.time)
            return Stay(name, under.id if under else "", place, self.now, 0.0)
        is_given_up = route is None or (status.abandoned and status.route == route.number)
        ahead = route.ahead(self.now) if route and not is_given_up else ()
        if any(stop.kind is not StopKind.GROUND for stop in ahead):
            return None
        station, arrive = status.bound_for, self.now
        if ahead and (me.state in AIRBORNE or ahead[-1].arrive > self.now):
            station, place = ahead[-1].station, ahead[-1].position
            is_there = me.state not in AIRBORNE and station and station == status.bound_for
            arrive = self.now if is_there else max(ahead[-1].arrive, self.now + self.mission.step)
        elif me.state in AIRBORNE and station:
            arrive += self.flight_time(name, place, self.mission.stations[station])
            arrive += kind.landing_time
        lacks = kind.capacity - me.battery + (arrive - self.now) * kind.fly_drain
        return Stay(name, station, place, arrive, lacks)
