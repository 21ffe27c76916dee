"""The one place where orders are checked and carried out, in a simulation and in the field."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Protocol

import shapely

from lomoro.errors import InputError
from lomoro.mission.conditions import Conditions
from lomoro.mission.order_book import OrderBook
from lomoro.mission.whereabouts import faults_of_whereabouts
from lomoro.model import limits, orders
from lomoro.model.airspace.landing import why_no_landing
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.order_record import Source
from lomoro.model.orders import Done, OrderRefusedError, Reason, Terms
from lomoro.model.target import Briefing
from lomoro.model.uav import Telemetry
from lomoro.refusal import quoted, shortened, suggestion

_FASTEST = 10.0  # times the fleet's top speed, beyond which a target's speed is a mistake
_OFF_SITE = 1000.0  # metres beyond the roads, from which a target's position is a mistake
_AWAITS_A_WORD = "will not arm until you confirm that everyone is clear of it"


class Targets(Protocol):
    """The simulated world's targets, or the field's list. The desk has checked each order."""

    @property
    def present(self) -> Mapping[str, Briefing]: ...

    @property
    def awaited(self) -> Collection[str]:
        """The targets that will be present once they report where they are."""

    def unused_name(self) -> str: ...

    def add(self, order: orders.AddTarget, now: float) -> None: ...

    def update(self, order: orders.UpdateTarget, now: float) -> None: ...

    def remove(self, order: orders.RemoveTarget, now: float) -> None: ...


class Mishaps(Protocol):
    """What only a simulation can be made to do."""

    def fail_uav(self, name: str) -> str: ...

    def turn_target(self, name: str) -> None: ...

    def silence_target(self, name: str, on: bool) -> None: ...


class OrderDesk:
    """It keeps the mission's `state`, which the coordinator, the pilots and the stations follow."""

    def __init__(
        self, mission: Mission, targets: Targets, usual: Terms, mishaps: Mishaps | None = None
    ) -> None:
        """`usual` are the terms of a target whose order leaves them out."""
        self._mission, self.targets, self._usual, self._mishaps = mission, targets, usual, mishaps
        self.state = MissionState()
        self.conditions = Conditions()
        """It has a `dropped` alert for each target that was asked for and not taken on, and a
        `swap` alert for each vehicle that waits for `ConfirmSwap`."""
        self.book = OrderBook()
        self._swaps: dict[str, int] = {}
        self._moves: dict[str, Point] = {}

    def apply(
        self, order: orders.Order, now: float, source: Source = Source.PYTHON, id: str = ""
    ) -> Done:
        """Carry `order` out, or raise `OrderRefusedError` and change nothing. Both are logged."""
        if source is Source.REPORT and self._keeps_its_terms(order):
            return self._carry_out(order, now, source)
        return self.book.enter(order, now, source, id, lambda: self._carry_out(order, now, source))

    def take_moves(self) -> dict[str, Point]:
        """Return where targets have been moved to, of which the planner has yet to be told."""
        moves, self._moves = self._moves, {}
        return {name: place for name, place in moves.items() if name in self.targets.present}

    def _carry_out(self, order: orders.Order, now: float, source: Source) -> Done:
        match order:
            case orders.AddTarget(name):
                # At the page a person reads the refusal, so a slip need not mar the verdict.
                with nullcontext() if source is Source.PAGE else self.raising(name, now):
                    return self._add_target(order, now)
            case orders.UpdateTarget(name, _, position):
                done = self._update_target(order, now)
                if position and source is not Source.REPORT:
                    self._moves[name] = position
                return done
            case orders.RemoveTarget(name):
                _known(name, [*self.targets.present, *self.targets.awaited], "target")
                self.targets.remove(order, now)
                self.conditions.update(now, "dropped", name, "", "is no longer awaited")
                return Done(name, "has left")
            case orders.ConfirmSwap(name):
                return self._confirm_swap(_known(name, self._mission.uavs, "UAV"))
            case orders.FailUav(name):
                return Done(self._simulated().fail_uav(name), "has failed")
            case orders.TurnTarget(name):
                self._simulated().turn_target(_known(name, self.targets.present, "target"))
                return Done(name, "has turned round")
            case orders.SilenceTarget(name, on):
                self._simulated().silence_target(_known(name, self.targets.present, "target"), on)
                return Done(name, "has stopped reporting" if on else "reports again")
        self.state, done = after(order, self.state, self._mission)
        return done

    def advance(self, phase: Phase, start: int = 0) -> None:
        """Go on to `phase`. In the field, `start` is the Unix time of mission time 0."""
        self.state = replace(self.state, phase=phase, start=start or self.state.start)

    def hear_vehicles(self, fleet: Iterable[Telemetry], now: float) -> None:
        """Take note of the real vehicles that wait for a person's word."""
        self._swaps = {me.uav: me.unconfirmed_swap for me in fleet if me.unconfirmed_swap}
        for uav in self._mission.uavs:
            waits = _AWAITS_A_WORD if uav in self._swaps else ""
            self.conditions.update(now, "swap", uav, waits, "no longer waits, and may arm")

    @contextmanager
    def raising(self, target: str, now: float) -> Iterator[None]:
        """If the block refuses its input, and `target` is not present, tell that it was dropped."""
        try:
            yield
        except InputError as error:
            name = target or self.targets.unused_name()
            name = shortened(name) if len(name) > limits.NAME_LENGTH.most else name
            is_news = ("dropped", name) not in self.conditions.current
            if is_news and name not in self.targets.present:
                self.conditions.update(now, "dropped", name, f"is not watched: {error}")
            raise

    def _add_target(self, order: orders.AddTarget, now: float) -> Done:
        name, terms = order.target or self.targets.unused_name(), order.terms.over(self._usual)
        if order.is_place:
            terms = replace(terms, min_speed=0.0, max_speed=0.0)
        if name in self.targets.present:
            message = f"a target called {quoted(name)} is already present; choose another id"
            raise OrderRefusedError(Reason.DUPLICATE, message)
        _within(len(self.targets.present) + 1, limits.TARGETS)
        _within(len(name), limits.NAME_LENGTH)
        if not order.is_checked:
            self._check_target(terms, order.position)
            self._check_whereabouts(order)
        self.targets.add(replace(order, target=name, terms=terms), now)
        self.conditions.update(now, "dropped", name, "", "is taken on after all")
        told = self.targets.present[name]
        gap, speed = told.max_gap, told.speed_range[1]
        if told.is_place:
            return Done(name, f"is a fixed place, with a `max_gap` of {gap:g} s")
        outcome = "is being searched for" if told.is_missing else "has entered"
        return Done(name, f"{outcome}, with a `max_gap` of {gap:g} s and up to {speed:g} m/s")

    def _update_target(self, order: orders.UpdateTarget, now: float) -> Done:
        old = self.targets.present[_known(order.target, self.targets.present, "target")]
        if order.terms == Terms() and not order.position:
            message = "give a `max_gap` above 0, a priority, a speed, a size or a position"
            raise OrderRefusedError(Reason.INVALID, message)
        terms = order.terms.over(Terms.of(old))
        self._check_target(terms, order.position)
        if old.is_place and terms.max_speed:
            message = "speed: a fixed place has none; remove it, and raise a target"
            raise OrderRefusedError(Reason.CONFLICT, message)
        self.targets.update(replace(order, terms=terms), now)
        told = f"a `max_gap` of {terms.max_gap:g} s and priority {terms.priority:g}"
        return Done(order.target, f"is moved, with {told}" if order.position else f"now has {told}")

    def _keeps_its_terms(self, order: orders.Order) -> bool:
        if not (isinstance(order, orders.UpdateTarget) and order.target in self.targets.present):
            return False
        terms = Terms.of(self.targets.present[order.target])
        return order.terms.over(terms) == terms

    def _check_whereabouts(self, order: orders.AddTarget) -> None:
        for key, reason in faults_of_whereabouts(order, self._mission):
            raise OrderRefusedError(Reason.INVALID, f"{key}: {reason}")
        for corner in order.area:
            check_on_site(corner, self._mission)

    def _confirm_swap(self, uav: str) -> Done:
        if uav not in self._swaps:
            message = f"{quoted(uav)} does not wait for a swap to be confirmed"
            raise OrderRefusedError(Reason.CONFLICT, message)
        unheard = self.state.confirmed_swaps.intersection(self._swaps.values())
        self.state = replace(self.state, confirmed_swaps=unheard | {self._swaps[uav]})
        return Done(uav, "may arm from now on; stay clear of it")

    def _check_target(self, terms: Terms, position: Point | None) -> None:
        fastest = max(uav.max_speed for uav in self._mission.uavs.values())
        most = limits.MAGNITUDE.most
        too_fast = f"speed: is far above the fleet's {fastest:g} m/s; give it in m/s"
        for is_sound, advice in (
            (0 <= terms.min_speed <= terms.max_speed, "speed: give one from 0 up to `max_speed`"),
            (terms.max_speed <= _FASTEST * fastest, too_fast),
            (0 < terms.max_gap <= most, "max_gap: give the seconds allowed between two watches"),
            (abs(terms.priority or 0.0) <= most, "priority: give a finite number"),
            (0 < terms.size <= most, "size: give its width in metres"),
        ):
            if not is_sound:
                raise OrderRefusedError(Reason.INVALID, advice)
        if position:
            check_on_site(position, self._mission)

    def _simulated(self) -> Mishaps:
        if self._mishaps is None:
            raise OrderRefusedError(Reason.UNSUPPORTED, "only a simulation can do that")
        return self._mishaps


def after(order: orders.Order, state: MissionState, planned: Mission) -> tuple[MissionState, Done]:
    """Return the state after an order that changes nothing else, and what the order did."""
    match order:
        case orders.Pause(on):
            return replace(state, paused=on), Done("the mission", "is paused" if on else "goes on")
        case orders.Recall(on):
            outcome = "is recalled" if on else "takes the mission up again"
            return replace(state, recalled=on), Done("the fleet", outcome)
        case orders.EndMission():
            phase = state.phase if state.has_ended else Phase.HOMING
            return replace(state, phase=phase), Done("the mission", "ends")
        case orders.GroundUav(uav):
            grounded = state.grounded | {_known(uav, planned.uavs, "UAV")}
            return replace(state, grounded=grounded), Done(uav, "is grounded")
        case orders.ReleaseUav(uav):
            grounded = state.grounded - {_known(uav, sorted(state.grounded), "grounded UAV")}
            return replace(state, grounded=grounded), Done(uav, "is released")
        case orders.CloseStation(station):
            closed = state.closed | {_known(station, planned.stations, "station")}
            return replace(state, closed=closed), Done(station, "is closed")
        case orders.OpenStation(station):
            closed = state.closed - {_known(station, planned.stations, "station")}
            return replace(state, closed=closed), Done(station, "is open")
        case orders.AddZone(zone):
            _check_zone(zone, replace(planned, no_fly=state.zones(planned)))
            added = (*state.added_zones, zone)
            return replace(state, added_zones=added), Done(zone.id, "is a no-fly zone")
        case orders.LiftZone(name):
            _known(name, [zone.id for zone in state.zones(planned)], "zone")
            kept = tuple(zone for zone in state.added_zones if zone.id != name)
            lifted = state.lifted_zones | ({name} if kept == state.added_zones else set())
            return replace(state, added_zones=kept, lifted_zones=lifted), Done(name, "is lifted")
    raise OrderRefusedError(Reason.INVALID, f"{quoted(order)} is no order")


def check_on_site(place: Point, mission: Mission) -> None:
    (x, y), (west, south, east, north) = place, mission.roads.bounds
    if not math.isfinite(x + y) or max(west - x, x - east, south - y, y - north) > _OFF_SITE:
        raise OrderRefusedError(
            Reason.INVALID,
            f"[{x:.0f}, {y:.0f}] is over {_OFF_SITE:g} m off the map; give metres in `map`, "
            "or `latitude` and `longitude`",
        )


def _check_zone(zone: NoFlyZone, site: Mission) -> None:
    if zone.id in (each.id for each in site.no_fly):
        message = f"a zone is already called {quoted(zone.id)}; lift it, or choose another id"
        raise OrderRefusedError(Reason.DUPLICATE, message)
    _within(sum(len(each.polygon) for each in (*site.no_fly, zone)), limits.ZONE_CORNERS)
    places: dict[str, shapely.Geometry] = {"the pad": shapely.Point(site.pad)}
    for name, station in site.stations.items():
        way = shapely.LineString(station.loop.points) if station.loop else None
        places[f"the station {quoted(name)}"] = way or shapely.Point(station.position)
    for name, place in places.items():
        if reason := why_no_landing(place, zone, site):
            message = f"{name} {reason}; UAVs must be able to land there, so draw the zone smaller"
            raise OrderRefusedError(Reason.CONFLICT, message)


def _known(name: str, names: Collection[str], kind: str) -> str:
    if name not in names:
        message = f"no {kind} is called {quoted(name)}; {suggestion(name, names)}"
        raise OrderRefusedError(Reason.UNKNOWN, message)
    return name


def _within(number: int, limit: limits.Limit) -> None:
    if number > limit.most:
        raise OrderRefusedError(Reason.LIMIT, f"{number:,} is over the limit of {limit}")
