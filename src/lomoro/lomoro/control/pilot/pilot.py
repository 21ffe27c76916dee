"""The pilot of one UAV: take off, transit, watch, land, charge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lomoro.control.airspace.airspace import Airspace
from lomoro.control.airspace.traffic import LOOKAHEAD, ROUND_TRIP
from lomoro.control.guidance import (
    Controller,
    Goal,
    Guidance,
    KinematicController,
    Limit,
    Steering,
    Subject,
    Wall,
)
from lomoro.control.lookahead import Lookahead
from lomoro.control.navigation import Destination, Navigator, Surroundings
from lomoro.control.pilot.energy import EnergyGuard
from lomoro.control.pilot.homing import Homing
from lomoro.control.pilot.landing import Landing
from lomoro.model.berths import LEAST_GAP
from lomoro.model.geometry import STILL, Course, Point, flat, plus
from lomoro.model.mission import Mission
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.sensing.camera import Aim, Pointing
from lomoro.model.station import Station
from lomoro.model.uav import LANDED, SEEING, Command, FlightState, Status, Telemetry, Uav

_REST = 1.0  # seconds between the steps of a parked pilot; the planner gives up after two


@dataclass(frozen=True, slots=True)
class PilotStep:
    command: Command
    status: Status
    slot: str = ""
    """The station at which the UAV wants a slot, if any."""


class Pilot:
    """Flies a route by the clock, so a restarted pilot needs only the route to carry on.

    Every route ends on the ground, and the pilot gives up any that the battery cannot finish. It
    therefore lands safely whatever becomes of the planner.
    """

    def __init__(self, mission: Mission, uav: str, controller: str = "nmpc") -> None:
        self._mission, self._uav = mission, mission.uavs[uav]
        self._envelope = mission.envelopes[uav]
        self.controller = _make_controller(controller, self._uav, mission.step)
        self._lookahead = Lookahead(mission.step)
        self._by_velocity = _make_controller("kinematic", self._uav, mission.step)
        """It steers over a slow link, where only the autopilot's own loop is quick enough."""
        self._energy = EnergyGuard(mission, uav)
        self._homing = Homing(mission, uav, self._energy)
        self._navigator = Navigator(mission, uav)
        self._airspace = Airspace(mission, uav, self._navigator)
        self._landing = Landing(mission, uav, self._airspace)
        self._route = Route(uav)
        self._aim: Aim | None = None
        self._rests_until = -math.inf
        self.overruled = ""
        """Why an order has taken the place of the planned route. Only a new route ends that."""

    def follow(self, route: Route) -> None:
        if route.number > self._route.number:
            self._begin(route)
            self.overruled = ""

    def divert(self, stops: tuple[Stop, ...]) -> None:
        """Fly `stops` in place of the route's own."""
        self._begin(Route(self._uav.id, stops, number=self._route.number))

    def _begin(self, route: Route) -> None:
        self._route, self._homing.abandoned, self._homing.refuge = route, "", None
        self._rests_until = -math.inf

    def aim(self, aim: Aim) -> None:
        """Keep the camera on `aim` until another comes."""
        if self._aim is None or aim.time >= self._aim.time:
            self._aim = aim

    def rests(self, me: Telemetry) -> bool:
        """Whether the UAV is parked with nothing to do, so that this step may be left out."""
        return me.time < self._rests_until and me.state is FlightState.IDLE and not me.fault

    def change_zones(self, mission: Mission) -> None:
        """Keep to the no-fly zones of `mission` from now on. Nothing else in it may differ."""
        self._mission, self._navigator = mission, Navigator(mission, self._uav.id)
        self._airspace.change_zones(mission, self._navigator)
        self._energy.change_zones(mission)
        self._homing.change_zones(mission)

    def step(self, me: Telemetry, around: Surroundings) -> PilotStep:
        step = self._step(self._lookahead.ahead(me), around)
        self._lookahead.note(step.command)
        return step

    @property
    def _steering(self) -> Controller:
        return self._by_velocity if self._lookahead.is_needed else self.controller

    def _step(self, me: Telemetry, around: Surroundings) -> PilotStep:
        self._rests_until = -math.inf
        if (mission := self._mission.at(me.time)) is not self._mission:
            self.change_zones(mission)
        is_vertical = me.state in (FlightState.TAKEOFF, FlightState.LANDING)
        ground = mission.ground.surface(flat(me.position)) if is_vertical else 0.0
        self._steering.observe(me, ground)
        self._energy.measure(me)
        self._homing.abandoned = self._homing.abandoned or me.fault
        stops = (
            () if self._homing.abandoned else self._route.ahead(me.time + self._mission.step / 2)
        )
        if me.state is FlightState.FAILED:
            self._airspace.look(me, (), around)
            return self._result(me, FlightState.IDLE)
        if me.state in LANDED:
            return self._on_ground(me, stops, around)
        return self._in_air(me, self._homing.safe_stops(me, stops, around), around)

    def _on_ground(self, me: Telemetry, stops: Sequence[Stop], around: Surroundings) -> PilotStep:
        self._homing.refuge = None
        place, expected = flat(me.position), stops[0].station if stops else ""
        landed_on = self._landing.stop.station if self._landing.stop else expected
        here = self._mission.station_stood_on(place, me.time, landed_on)
        stays = not stops or self._is_at(stops[0], place, here)
        leaves, behind = (stops[0].leave if stops else math.inf) if stays else me.time, 0.0
        if stays:
            self._airspace.look(me, stops, around, leaves)
            if leaves < me.time + (ROUND_TRIP + 0.5) * self._mission.step:
                self._airspace.ask_to_take_off(me, here)
        else:
            destination = self._navigator.destination(stops[0], me.time, around)
            behind = self._behind(me, destination) + self._uav.takeoff_time
            may_go = self._homing.can_fly_to(stops[0], destination, me, around)
            self._airspace.look(me, stops, around, leaves if may_go else math.inf)
            if may_go and self._airspace.ask_to_take_off(me, here):
                return self._take_off(me, destination, behind)

        intent, slot, name = FlightState.IDLE, "", here.id if here else ""
        if here and name not in around.board.closed and me.battery < self._uav.battery:
            plugged = not here.has_queue or around.board.granted.get(me.uav) == name
            intent, slot = FlightState.CHARGING if plugged else FlightState.QUEUED, name
        elif leaves > me.time + LOOKAHEAD + _REST and not (here and here.path):
            self._rests_until = me.time + _REST - self._mission.step / 2
        return self._result(me, intent, behind=behind, bound_for=name, slot=slot)

    def _is_at(self, stop: Stop, place: Point, here: Station | None) -> bool:
        """Whether a UAV that stands at `place`, on the station `here`, has reached `stop`."""
        if self._navigator.is_on_pad(stop):
            return math.dist(place, stop.position) < max(self._mission.keep_apart / 2, LEAST_GAP)
        return stop.kind is StopKind.GROUND and stop.station in ("", here and here.id)

    def _take_off(self, me: Telemetry, destination: Destination, behind: float) -> PilotStep:
        self._airspace.changed_over = me.time
        if self._uav.takeoff_time:
            self._airspace.claim_column(me, flat(me.position))
            return self._result(me, FlightState.TAKEOFF, None, behind)
        aloft = replace(me, position=(*flat(me.position), self._airspace.altitude))
        steering = self._steer(me, destination, [], behind, limit=self._airspace.leeway(aloft))
        self._airspace.claim_flight(aloft, steering.velocity)
        return self._result(me, FlightState.TAKEOFF, steering, behind)

    def _in_air(self, me: Telemetry, stops: Sequence[Stop], around: Surroundings) -> PilotStep:
        stop = stops[0]
        destination = self._navigator.destination(stop, me.time, around)
        left = self._energy.flight_left(me)
        self._airspace.look(me, stops, around, flight_left=left)
        behind, intent, bound_for = self._behind(me, destination), me.state, stop.station
        if me.state is FlightState.TAKEOFF:
            behind += max(self._airspace.changed_over + self._uav.takeoff_time - me.time, 0.0)
            steering = self._go_straight(me, Course.fixed(flat(me.position)), behind)
        elif me.state is FlightState.LANDING or (
            stop.kind is StopKind.GROUND
            and self._landing.starts(me, stop, destination, around, left)
        ):
            landing = self._landing.stop or stop  # the first is unknown after a restart
            intent, bound_for = FlightState.LANDING, landing.station
            steering = self._go_straight(me, self._landing.way_down(me, landing, around), behind)
        else:
            self._landing.stop, subject = None, self._subject(me, stop, around)
            watching = any(watch.start <= me.time <= watch.end for watch in stop.watches)
            is_chasing = stop.kind is StopKind.FOLLOW and subject is None
            intent = FlightState.WATCHING if watching and not is_chasing else FlightState.TRANSIT
            walls, leeway = self._airspace.walls(me), self._airspace.leeway(me)
            first = self._navigator.holding(me, stop, destination, around)
            steering = self._steer(me, first, walls, behind, subject, leeway)
            self._airspace.claim_flight(me, steering.velocity)
        delay = self._delay_that_matters(me, stop, behind, around)
        return self._result(me, intent, steering, delay, bound_for)

    def _go_straight(self, me: Telemetry, course: Course, behind: float) -> Steering:
        """Keep to `course` while the vehicle climbs or sinks."""
        self._airspace.claim_column(me, course.at(me.time + self._mission.step))
        return self._steer(me, Destination(course, me.time, me.time), [], behind)

    def _subject(self, me: Telemetry, stop: Stop, around: Surroundings) -> Subject | None:
        """Of the targets being watched, return the one that is nearest to slipping out of sight."""
        if stop.kind is StopKind.SWEEP:
            return None
        sight, here = self._envelope.sight, flat(me.position)
        in_sight = [
            (distance, Subject(belief.course, sight, watch.end))
            for watch in stop.watches
            if watch.start <= me.time <= watch.end
            and (belief := around.beliefs.get(watch.visit.target))
            and (distance := math.dist(belief.course.at(me.time), here)) <= sight
        ]
        return max(in_sight, key=lambda each: each[0])[1] if in_sight else None

    def _delay_that_matters(
        self, me: Telemetry, stop: Stop, behind: float, around: Surroundings
    ) -> float:
        """Return as much of `behind` as puts the stop's purpose at risk.

        The planner takes the work of a late UAV away. What is left out here shows at the next stop.
        """
        sight = self._envelope.sight
        watched = [w.visit.target for w in stop.watches if w.start <= me.time <= w.end]
        in_sight = [
            target in around.beliefs
            and math.dist(around.beliefs[target].course.at(me.time), flat(me.position)) <= sight
            for target in watched
        ]
        if stop.is_turn or stop.kind is StopKind.SWEEP or (in_sight and all(in_sight)):
            return 0.0
        return behind - 0.7 * sight / self._envelope.speed * (stop.kind is StopKind.FOLLOW)

    def _steer(
        self,
        me: Telemetry,
        destination: Destination,
        walls: list[Wall],
        behind: float,
        subject: Subject | None = None,
        limit: Limit | None = None,
    ) -> Steering:
        uav, airspace = self._envelope, self._airspace
        # Keeping to the planned speed unless late makes watches in passing fall where planned.
        speed = self._uav.max_speed - self._mission.planner.max_wind if behind > 0.02 else uav.speed
        first = self._navigator.round_zones(me, destination)
        if me.state in SEEING:
            speed = airspace.follow_ground(me, first, speed)
        else:  # the vehicle climbs or sinks by itself
            level = (*flat(me.position), airspace.altitude)
            me = replace(me, position=level, velocity=(*flat(me.velocity), 0.0))
        goal = Goal(
            first.course,
            airspace.altitude,
            speed,
            uav.acceleration,
            first.meet,
            subject if first is destination else None,
        )
        return self._steering.steer(me.time, me.position, me.velocity, goal, walls, limit)

    def _behind(self, me: Telemetry, destination: Destination) -> float:
        seconds = self._energy.level_seconds(me, destination.at(me.time))
        return min(seconds - max(destination.due - me.time, 0.0), 1e6)

    def _pointing(self, me: Telemetry) -> Pointing | None:
        """The gimbal gets there during the next step, so it aims from where the UAV will be."""
        camera = self._uav.camera
        if camera is None:
            return None
        if self._aim is None or me.state not in SEEING:
            return camera.at_rest
        return camera.pointing_for(self._aim, plus(me.position, me.velocity, self._mission.step))

    def _result(
        self,
        me: Telemetry,
        intent: FlightState,
        steering: Steering | None = None,
        behind: float = 0.0,
        bound_for: str = "",
        slot: str = "",
    ) -> PilotStep:
        velocity = steering.velocity if steering else STILL
        acceleration = steering.acceleration if steering else STILL
        workload = 0 if self._homing.abandoned else len(self._route.watches(me.time))
        return PilotStep(
            Command(
                me.uav,
                me.time,
                intent,
                velocity,
                acceleration,
                self._airspace.altitude,
                workload,
                thrust=steering.thrust if steering else STILL,
                station=bound_for,
                pointing=self._pointing(me),
            ),
            Status(
                telemetry=me,
                route=self._route.number,
                abandoned=self.overruled or self._homing.abandoned,
                behind=max(behind, 0.0),
                drain_factor=self._energy.drain_factor,
                bound_for=bound_for,
                intention=self._airspace.intention,
                failed_solves=self.controller.failures,
                prediction=steering.prediction if steering else (),
                claim=self._airspace.claim,
                request=self._airspace.request,
            ),
            slot,
        )


def _make_controller(name: str, uav: Uav, step: float) -> Controller:
    guidance = Guidance(uav.max_speed, uav.max_acceleration, step, uav.max_climb, uav.max_descent)
    if name == "kinematic":
        return KinematicController(guidance)
    from lomoro.control.nmpc.controller import Nmpc  # casadi is slow to import

    return Nmpc(guidance, uav)
