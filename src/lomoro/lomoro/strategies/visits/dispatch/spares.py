"""Keeping spare UAVs within reach of every road, and out of long queues."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import product

from lomoro.mission.fleet import AvailableUav
from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.route import Route, StopKind
from lomoro.model.station import Station
from lomoro.model.uav import LANDED
from lomoro.model.visit import Visit
from lomoro.strategies.visits.problem import Start

_CHARGED = 0.9  # of a battery: what a spare has at least, and so what it can be counted on for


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
    starts: Sequence[Start],
    routes: Mapping[str, Route],
    open_stations: Mapping[str, Point],
    plenty: int,
) -> dict[int, str]:
    """Return which idle UAVs should move, by their number in `starts`, and to which station.

    One that cannot charge where it stands goes to the nearest station. Once the pad is empty, a
    station that will be left without a UAV gets one from a station that has `plenty`.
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
            if not ending_at[name] and len(staying[source]) >= plenty:
                fullest = max(staying[source], key=lambda number: starts[number].battery)
                staying[source].remove(fullest)
                flights[fullest] = name
    return flights


def queue_relief(
    starts: Sequence[Start],
    routes: Mapping[str, Route],
    stations: Sequence[Station],
    now: float,
    gain: float,
) -> dict[int, str]:
    """Return one queued UAV that would be charged `gain` times sooner at another station."""
    backlog = dict.fromkeys((station.id for station in stations), 0.0)
    queues: dict[str, list[int]] = defaultdict(list)
    for number, start in enumerate(starts):
        stops = routes[start.uav].stops
        name = next((stop.station for stop in stops if stop.kind is StopKind.GROUND), "")
        if name in backlog and start.battery < _CHARGED * start.envelope.capacity:
            backlog[name] += start.envelope.capacity - start.battery
            queues[name] += [number] * (start.landed and len(stops) == 1)

    def wait(station: Station) -> float:
        return backlog[station.id] / station.charge_rate / (station.slots or math.inf)

    source = max(stations, key=wait)
    if len(queues[source.id]) <= (source.slots or math.inf):
        return {}
    options = []
    for number, station in product(queues[source.id], stations):
        start, uav = starts[number], starts[number].envelope
        way = math.dist(start.stop.position, station.position_at(now))
        flight = uav.takeoff_time + uav.flight_time(way) + uav.landing_time
        left = start.battery - flight * uav.fly_drain
        seconds = flight + wait(station) + (uav.capacity - left) / station.charge_rate
        if left > uav.floor and gain * seconds < wait(source):
            options.append((seconds, number, station.id))
    return {number: name for _, number, name in sorted(options)[:1]}
