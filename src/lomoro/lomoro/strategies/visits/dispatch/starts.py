"""Where each UAV will be free when a new plan takes effect."""

import math
from dataclasses import dataclass, replace

from lomoro.mission.fleet import AvailableUav
from lomoro.mission.validation import RouteValidator, Validation
from lomoro.model.flight.reach import distance_to_station
from lomoro.model.geometry import flat, shifted
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.uav import LANDED, FlightState
from lomoro.strategies.visits.network import PLUG_STEPS
from lomoro.strategies.visits.problem import Start

_IMMINENT = 1.0  # seconds: what begins so soon, or began so lately, is taken to be under way
_SWING = 1.5  # the same factor as in the kernels' `swing`: the cost of shedding a target's speed


@dataclass(frozen=True, slots=True)
class Splice:
    """The part of its old route that a UAV flies first, and the start that this leaves."""

    lead_in: tuple[Stop, ...]
    start: Start
    position: tuple[float, float] | None = None
    """Where the UAV meets a target that it follows; `start` has where it leaves it."""

    def joined(self, route: Route) -> Route:
        first, *rest = route.stops
        first = replace(first, position=self.position) if self.position else first
        return replace(route, stops=(*self.lead_in, first, *rest))

    def continuing(self, route: Route | None) -> "Splice":
        return replace(self, start=self.start.continuing(route))


class Splicer:
    def __init__(self, validator: RouteValidator, effective: float) -> None:
        self._validator, self._mission, self._time = validator, validator.mission, effective

    def of(self, member: AvailableUav, validation: Validation, divert: bool = False) -> Splice:
        """Let a UAV finish the leg that it is on, unless that is of no use or it must `divert`."""
        me, route = member.status.telemetry, member.route
        ahead = () if member.derailed else route.ahead(self._time)
        if not ahead:
            return self._at_rest(member, ()) if me.state in LANDED else self._diverted(member, ())
        stop, index = ahead[0], len(route.stops) - len(ahead)
        lead_in = route.stops[max(len(route.stops) - len(route.ahead(me.time)) - 1, 0) : index]
        if stop.kind is StopKind.GROUND and (not stop.station or stop.arrive == -math.inf):
            # It was to stay where it stood, but may have taken off before it heard so.
            if me.state in LANDED:
                return self._at_rest(member, ahead[1:])
            return self._diverted(replace(member, derailed="it is in the air"), ahead[1:])
        if stop.kind is StopKind.GROUND:
            if me.state in LANDED and (
                index == 0 or route.stops[index - 1].leave < me.time - _IMMINENT
            ):
                return self._at_rest(member, ahead[1:])
            may_turn = (
                me.state is not FlightState.LANDING
                and stop.arrive - member.envelope.landing_time > self._time + _IMMINENT
            )
            if may_turn and (divert or stop.station in self._validator.closed):
                return self._diverted(member, ahead)
            return self._on_landing(member, lead_in, stop, ahead[1:])

        return self._bound_for_watches(member, validation, lead_in, ahead, divert)

    def _bound_for_watches(
        self,
        member: AvailableUav,
        validation: Validation,
        lead_in: tuple[Stop, ...],
        ahead: tuple[Stop, ...],
        divert: bool,
    ) -> Splice:
        stop, visits = ahead[0], self._validator.visits
        # A watch that has begun is seen through, even if its visit has shifted since.
        begun = [w for w in stop.watches if w.visit in visits and w.start <= self._time + _IMMINENT]
        served = validation.served.keys() | validation.before_fault
        needed = [w for w in stop.watches if w in begun or w.visit in served]
        if needed and not divert:
            splice = self._after_watches(member, lead_in, replace(stop, watches=(*needed,)), ahead)
            # A fault further on, such as a closed station, is no reason to give this stop up.
            if not validation.fault or self._gets_home(splice.start):
                return splice
        parked = stop.is_turn or (stop.kind is StopKind.HOVER and stop.arrive <= self._time)
        if not begun and not parked:
            return self._diverted(member, ahead)
        return self._after_watches(member, lead_in, replace(stop, watches=(*begun,)), ahead)

    def _gets_home(self, start: Start) -> bool:
        mission, uav, closed = self._mission, start.envelope, self._validator.closed
        stations = [station for name, station in mission.stations.items() if name not in closed]
        ways = (distance_to_station(each, start.stop.position, mission.fence) for each in stations)
        seconds = uav.flight_time(min(ways, default=math.inf) + start.spread) + uav.landing_time
        least = mission.least_battery(start.uav, uav)
        return start.battery - uav.fly_drain * seconds >= least

    def _at_rest(self, member: AvailableUav, ongoing: tuple[Stop, ...]) -> Splice:
        me = member.status.telemetry
        here = flat(me.position)
        station = self._mission.station_stood_on(here, me.time, member.status.bound_for)
        stop = Stop(StopKind.GROUND, here, -math.inf, self._time, station.id if station else "")
        battery = me.battery
        if me.state is FlightState.CHARGING:
            battery = self._validator.battery_on_leaving(
                member.route, stop, member.envelope, me.time, battery
            )
        spread = station.radius if station and station.path else 0.0
        return Splice((), self._start(member, stop, battery, spread, ongoing))

    def _on_landing(
        self, member: AvailableUav, lead_in: tuple[Stop, ...], stop: Stop, ongoing: tuple[Stop, ...]
    ) -> Splice:
        arrive = max(stop.arrive, self._time) + member.status.behind * (
            member.status.telemetry.state is not FlightState.LANDING
        )
        battery = self._battery_at(member, lead_in, replace(stop, arrive=arrive, leave=arrive))
        stop = replace(stop, leave=arrive + PLUG_STEPS * self._mission.step)
        spread = max(math.hypot(*berth) for berth in self._mission.berths[stop.station])
        return Splice(lead_in, self._start(member, stop, battery, spread, ongoing))

    def _after_watches(
        self,
        member: AvailableUav,
        lead_in: tuple[Stop, ...],
        stop: Stop,
        ahead: tuple[Stop, ...],
    ) -> Splice:
        visits, uav = self._validator.visits, member.envelope
        watches = tuple(replace(w, end=visits[w.visit].end(w.start)) for w in stop.watches)
        leave = max(self._time, stop.arrive, *(watch.end for watch in watches))
        stop, spread = replace(stop, watches=watches, leave=leave), 0.0
        if stop.kind is StopKind.FOLLOW:
            visit = visits[watches[-1].visit]
            spread = visit.blur(leave) + _SWING * visit.speed * uav.speed / uav.acceleration
        dropped = tuple(
            watch for watch in ahead[0].watches if watch.visit not in {w.visit for w in watches}
        )
        ongoing = (replace(ahead[0], watches=dropped), *ahead[1:])
        battery = self._battery_at(member, lead_in, stop)
        leaving = replace(stop, position=self._validator.place_on_leaving(stop))
        return Splice(
            lead_in, self._start(member, leaving, battery, spread, ongoing), stop.position
        )

    def _diverted(self, member: AvailableUav, ongoing: tuple[Stop, ...]) -> Splice:
        """The UAV flies on until the plan takes effect, and is then taken to brake to a stop."""
        me, uav, route = member.status.telemetry, member.envelope, member.route
        speed, elapsed = math.hypot(*flat(me.velocity)), self._time - me.time
        free = self._time + speed / uav.acceleration
        if me.state is FlightState.LANDING:
            rest = self._at_rest(member, ongoing).start
            down = self._time + uav.landing_time
            battery = me.battery - uav.fly_drain * (down - me.time)
            return Splice((), replace(rest, stop=replace(rest.stop, leave=down), battery=battery))
        if me.state is FlightState.TAKEOFF or me.state in LANDED:
            grounds = [
                s.leave for s in route.stops if s.kind is StopKind.GROUND and s.leave <= self._time
            ]
            took_off = self._time if member.derailed or not grounds else grounds[-1]
            free = max(free, took_off + uav.takeoff_time)
        place = shifted(
            flat(me.position), flat(me.velocity), elapsed + speed / uav.acceleration / 2
        )
        spread = min(uav.acceleration * elapsed**2 / 2, uav.speed * elapsed)
        stop = Stop(StopKind.HOVER, self._mission.fence.outside(place), free, free)
        old = [s for s in route.ahead(me.time)[:2] if not member.derailed]
        lead_in = [s for s in old if s.leave <= self._time]
        lead_in += [replace(s, leave=self._time, watches=()) for s in old[len(lead_in) :][:1]]
        battery = me.battery - uav.fly_drain * (free - me.time)
        return Splice(tuple(lead_in), self._start(member, stop, battery, spread, ongoing))

    def _battery_at(self, member: AvailableUav, lead_in: tuple[Stop, ...], last: Stop) -> float:
        me, uav = member.status.telemetry, member.envelope
        time, battery = me.time, me.battery
        for stop in [*(each for each in lead_in if each.leave > me.time), last]:
            battery -= uav.fly_drain * max(stop.approach_ends - time, 0.0)
            battery = self._validator.battery_on_leaving(
                member.route, stop, uav, max(time, stop.arrive), battery
            )
            time = stop.leave
        return battery

    def _start(
        self,
        member: AvailableUav,
        stop: Stop,
        battery: float,
        spread: float,
        ongoing: tuple[Stop, ...],
    ) -> Start:
        route = member.route
        return Start(
            route.uav,
            member.envelope,
            stop,
            battery,
            spread,
            ongoing,
            route.bookings,
            member.has_flown,
        )
