"""The time-varying node network (TVNN) of one problem, as the tables that the kernels read."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from lomoro.model.geometry import Course
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.station import NEEDS_NO_TURN, Booking, Station
from lomoro.model.visit import Visit, VisitKey, VisitKind
from lomoro.strategies.visits.kernels import tables
from lomoro.strategies.visits.kernels.calendar import book, book_span
from lomoro.strategies.visits.kernels.sortie import NEAREST
from lomoro.strategies.visits.kernels.tables import BERTH, GROUND, HOVER, SHARED, SLOT, Tables
from lomoro.strategies.visits.kernels.tour import time_tour
from lomoro.strategies.visits.problem import Problem, Start
from lomoro.strategies.visits.weights import priority_ranks, visit_weights

_PERIODS = 400  # of the calendar of slots
PLUG_STEPS = 4
"""Steps from touching down to charging: to settle, to ask for a slot and to hear the answer."""

_Row = dict[str, float]


class _Leg(NamedTuple):
    """The fields of `tables.LEG` that a route needs."""

    kind: int
    node: int
    x: float
    y: float
    arrive: float
    leave: float
    start: float
    end: float


class Network:
    """UAVs, visits and open stations are numbered in the order in which the problem lists them."""

    def __init__(self, problem: Problem) -> None:
        self.problem, mission = problem, problem.mission
        self.stations = [s for s in mission.stations.values() if s.id not in problem.closed]
        self.station_number = {station.id: k for k, station in enumerate(self.stations)}
        self.visit_number = {visit.key: k for k, visit in enumerate(problem.visits)}
        self._knots: list[tuple[float, float, float]] = []
        stations = _table(tables.STATION, [self._station_row(each) for each in self.stations])
        visits = _table(tables.VISIT, self._visit_rows(problem.visits))
        successors = {
            visit.continues: k for k, visit in enumerate(problem.visits) if visit.continues
        }
        uavs = [self._uav_row(start, successors) for start in problem.starts]

        period = max(2 * mission.step, self._calendar_span() / _PERIODS)
        periods = _PERIODS if (stations["slots"] | stations["one_berth"]).any() else 0
        rows = len(uavs) + len(problem.fixed)
        self.tables = Tables(
            uavs=_table(tables.UAV, uavs),
            visits=visits,
            stations=stations,
            knots=np.array(self._knots).reshape(-1, 3),
            walls=mission.fence.wall_tree,
            corners=np.array([(x, y, 0.0) for x, y in mission.fence.corners]).reshape(-1, 3),
            corner_distances=np.ascontiguousarray(mission.fence.corner_distances),
            corner_cost=mission.fence.corner_cost,
            in_use=np.zeros((2, len(stations), periods), np.int16),
            booked=np.full((rows, 2, periods), -1, np.int16),
            origin=math.floor(problem.time / period) * period,
            period=period,
        )
        if periods:
            self._book_present_routes()

    def weights(self) -> np.ndarray:
        return self.tables.visits["weight"]

    def tour_of(self, stops: Sequence[Stop]) -> list[int]:
        """Return the visits and landings of `stops` that are still in the network."""
        tour: list[int] = []
        for stop in stops:
            keys = [watch.visit for watch in stop.watches]
            tour += [self.visit_number[key] for key in keys if key in self.visit_number]
            if stop.kind is StopKind.GROUND:
                tour.append(self.landing_at(stop.station))
        return tour

    def landing_at(self, station: str) -> int:
        """Return the entry of a tour that lands at `station`, or at the nearest if it is closed."""
        return -2 - self.station_number[station] if station in self.station_number else NEAREST

    def schedule(self, uav: int, tour: Sequence[int]) -> np.ndarray | None:
        """Return the legs that fly `tour`, with their slots booked, or None if none do."""
        legs = np.zeros(len(tour) + 1, tables.LEG)
        if math.isinf(time_tour(self.tables, uav, np.array(tour, np.int64), len(tour), legs)):
            return None
        book(self.tables, uav, legs, len(legs))
        return legs

    def route(self, uav: int, legs: np.ndarray) -> Route:
        """Return `legs` as a route, with the bookings that the UAV holds in the tables."""
        start, visits = self.problem.starts[uav], self.problem.visits
        first, *rest = map(_Leg._make, legs[list(_Leg._fields)].tolist())
        stops = [replace(start.stop, leave=first.leave)]
        for leg in rest:
            stop = Stop(StopKind.HOVER, (leg.x, leg.y), leg.arrive, leg.leave)
            if leg.kind == GROUND:
                station = self.stations[leg.node].id
                stops.append(replace(stop, kind=StopKind.GROUND, station=station))
                continue
            watch = Watch(visits[leg.node].key, leg.start, leg.end)
            if leg.kind == SHARED:
                stops[-1] = replace(stops[-1], watches=(*stops[-1].watches, watch))
            elif leg.kind == HOVER or watch.visit.kind is VisitKind.SEARCH:
                stops.append(replace(stop, watches=(watch,)))
            else:
                target = watch.visit.target
                stops.append(replace(stop, kind=StopKind.FOLLOW, target=target, watches=(watch,)))
        return Route(start.uav, tuple(stops), self._bookings(uav))

    def _bookings(self, uav: int) -> tuple[Booking, ...]:
        t, bookings, at = self.tables, [], 0
        for station, periods in groupby(t.booked[uav, SLOT].tolist()):
            start, at = at, at + len(list(periods))
            if station >= 0:
                name = self.stations[station].id
                span = t.origin + start * t.period, t.origin + at * t.period
                bookings.append(Booking(self.problem.starts[uav].uav, name, *span))
        return tuple(bookings)

    def _calendar_span(self) -> float:
        """Long enough to charge from empty and then fly a sortie. The same at every replan."""
        mission = self.problem.mission
        slowest = min(station.charge_rate for station in mission.stations.values())
        fullest = max(uav.battery - uav.reserve for uav in mission.uavs.values())
        return min(fullest / slowest, 4 * mission.horizon) + 6 * mission.horizon

    def _book_present_routes(self) -> None:
        """Book what each UAV holds now, so that one planned earlier cannot take it away."""
        held = [((start.stop, *start.ongoing), start.bookings) for start in self.problem.starts]
        held += [(route.stops, route.bookings) for route in self.problem.fixed]
        names = [start.uav for start in self.problem.starts]
        names += [route.uav for route in self.problem.fixed]
        for row, (stops, bookings) in enumerate(held):
            for each in bookings:
                if each.station in self.station_number:
                    station = self.station_number[each.station]
                    book_span(self.tables, row, SLOT, station, each.start, each.end)
            uav = self.problem.mission.envelopes[names[row]]
            for stop in stops:
                station = self.station_number.get(stop.station, -1)
                if station < 0 or not self.tables.stations["one_berth"][station]:
                    continue
                spans = [(stop.arrive - uav.landing_time, uav.landing_time)]
                if stop is not stops[0] or row >= len(self.problem.starts):
                    spans.append((stop.leave, uav.takeoff_time))
                for begins, seconds in spans:
                    ends = begins + seconds + self.problem.mission.clearing_time(uav)
                    if seconds > NEEDS_NO_TURN and self.problem.time < ends < math.inf:
                        book_span(self.tables, row, BERTH, station, begins, ends)

    def _add_course(self, course: Course) -> _Row:
        first = len(self._knots)
        self._knots += [
            (time, *point) for time, point in zip(course.times, course.points, strict=True)
        ]
        return {"first": first, "last": len(self._knots) - 1}

    def _station_row(self, station: Station) -> _Row:
        mission, now = self.problem.mission, self.problem.time
        lap = station.loop.length / station.speed if station.loop and station.speed else 0.0
        berths = mission.berths[station.id]
        return {
            "rate": station.charge_rate,
            "speed": station.speed or 0.0,
            "lap": lap,
            "spread": max(math.hypot(*berth) for berth in berths),
            "slots": station.slots if station.slots and station.slots < len(mission.uavs) else 0,
            "one_berth": bool(mission.keep_apart) and mission.has_one_berth(station.id),
            **self._add_course(station.course(now, now + lap)),
        }

    def _visit_rows(self, visits: Sequence[Visit]) -> list[_Row]:
        targets: dict[str, int] = {}
        costs = self.problem.tuning.weights
        weights = visit_weights(visits, self.problem.time, self.problem.mission.horizon, costs)
        ranks = priority_ranks(visits)
        return [
            {
                "release": visit.release,
                "deadline": visit.deadline,
                "duration": visit.duration,
                "until": visit.until,
                "worthwhile": visit.worthwhile,
                "speed": visit.speed,
                "position_error": visit.position_error,
                "branch_time": visit.branch_time,
                "weight": weight,
                "haste": costs.racing_haste if visit.is_racing else costs.late_haste,
                "rank": ranks[visit.priority],
                "target": targets.setdefault(visit.key.target, len(targets)),
                "continues": self.visit_number.get(visit.continues, -2) if visit.continues else -2,
                "escort": visit.key.kind is VisitKind.ESCORT,
                **self._add_course(visit.course),
            }
            for visit, weight in zip(visits, weights, strict=True)
        ]

    def _uav_row(self, start: Start, successors: dict[VisitKey, int]) -> _Row:
        uav, stop, mission = start.envelope, start.stop, self.problem.mission
        shifts = [
            successors[watch.visit]
            for watch in stop.watches
            if watch.visit in successors
            and watch.start <= self.problem.visits[successors[watch.visit]].deadline
        ]
        aloft_since = min(max(stop.arrive, self.problem.time), stop.leave)
        return {
            "speed": uav.speed,
            "acceleration": uav.acceleration,
            "sight": uav.sight,
            "capacity": uav.capacity,
            "floor": uav.floor,
            "least_battery": mission.least_battery(start.uav, uav),
            "fly_drain": uav.fly_drain,
            "hover_drain": uav.hover_drain,
            "takeoff_time": uav.takeoff_time,
            "landing_time": uav.landing_time,
            "max_targets": uav.max_targets,
            "plug_time": PLUG_STEPS * mission.step,
            "clearing_time": mission.clearing_time(uav),
            "x": stop.position[0],
            "y": stop.position[1],
            "spread": start.spread,
            "arrived": stop.arrive if start.landed else aloft_since,
            "time": stop.leave,
            "battery": start.battery,
            "landed": start.landed,
            "hovering": stop.kind is StopKind.HOVER and not start.spread,
            "station": self.station_number.get(stop.station, -1),
            "following": shifts[-1] if shifts else -1,
            "has_flown": start.has_flown,
        }


def _table(layout: np.dtype, rows: Sequence[_Row]) -> np.ndarray:
    return np.array(list(map(itemgetter(*layout.names or ()), rows)), layout)
