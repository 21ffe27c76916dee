"""Keeping spare UAVs within reach of every road, on purpose."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.uav import LANDED
from lomoro.model.visit import Visit
from lomoro.planning.executive.fleet import AvailableUav
from lomoro.planning.problem import Start

_CHARGED = 0.9  # of a battery: what a spare has at least, and so what it can be counted on for
_PLENTY = 3  # idle UAVs at a station, which can then give one up and still have two


def is_spare(member: AvailableUav, now: float) -> bool:
    """Whether it stands charged, with nothing to do."""
    me = member.status.telemetry
    is_charged = me.battery >= _CHARGED * member.envelope.capacity
    return me.state in LANDED and is_charged and len(member.route.ahead(now)) < 2


def spare_members(members: Iterable[AvailableUav], now: float) -> list[AvailableUav]:
    """Return one spare for each place and kind."""
    spares = {(m.status.bound_for, m.envelope): m for m in members if is_spare(m, now)}
    return list(spares.values())


def response_time(
    spares: Sequence[AvailableUav], visit: Visit, mission: Mission, now: float
) -> float:
    """Return the seconds in which a spare can start `visit` and still get home, or infinity."""
    place, blur = visit.course.at(visit.deadline), visit.blur(visit.deadline)
    watch = visit.end(visit.deadline) - visit.deadline
    home = min(math.dist(place, station.position_at(now)) for station in mission.stations.values())
    soonest = math.inf
    for spare in spares:
        uav = spare.envelope
        out = uav.flight_time(math.dist(flat(spare.status.telemetry.position), place) + blur)
        if out + uav.flight_time(home + blur) + watch < _CHARGED * uav.endurance:
            soonest = min(soonest, uav.takeoff_time + out)
    return soonest


def ferry_flights(
    starts: Sequence[Start], routes: Mapping[str, Route], open_stations: Mapping[str, Point]
) -> dict[int, str]:
    """Return which idle UAVs should move, by their number in `starts`, and to which station.

    One that cannot charge where it stands goes to the nearest station. Once the pad is empty, a
    station that will be left without a UAV gets one from a station that has plenty.
    """
    staying: dict[str, list[int]] = defaultdict(list)
    ending_at: dict[str, int] = defaultdict(int)
    for route in routes.values():
        ending_at[route.stops[-1].station] += 1
    flights = {}
    for number, start in enumerate(starts):
        if start.landed and len(routes[start.uav].stops) == 1:
            charges_here = start.stop.station in open_stations
            if charges_here or start.battery >= start.envelope.capacity:
                staying[start.stop.station if charges_here else ""].append(number)
            else:
                flights[number] = min(
                    open_stations,
                    key=lambda name: math.dist(open_stations[name], start.stop.position),
                )
    if not staying[""]:
        for name in open_stations:
            source = max(staying, key=lambda each: len(staying[each]))
            if not ending_at[name] and len(staying[source]) >= _PLENTY:
                fullest = max(staying[source], key=lambda number: starts[number].battery)
                staying[source].remove(fullest)
                flights[fullest] = name
    return flights
