"""How soon a fresh UAV can be somewhere, charging on the way if it must."""

import math
from collections.abc import Sequence

import networkx as nx

from lomoro.model.airspace.zones import Fence
from lomoro.model.flight.envelope import Envelope
from lomoro.model.geometry import Point
from lomoro.model.station import Station


def distance_to_station(station: Station, place: Point, fence: Fence) -> float:
    """Metres to `station`, taking one that drives to be at the far end of its loop."""
    corners = station.path or [station.position_at(0.0)]
    return max(fence.way(place, corner)[1] for corner in corners)


def response_times(
    uav: Envelope,
    pad: Point,
    stations: Sequence[Station],
    places: Sequence[Point],
    fence: Fence,
    watch_time: float,
) -> list[float]:
    """Return the seconds to each place: infinity where a watch leaves no way home.

    A spare may be on the pad, or, once that is empty, at the nearest station; the slower counts.
    """
    ready = _ready_at_stations(uav, pad, stations, fence)
    times = []
    for place in places:
        legs = [uav.flight_time(distance_to_station(each, place, fence)) for each in stations]
        longest_out = uav.endurance - watch_time - min(legs)
        options = [(0.0, uav.flight_time(fence.way(pad, place)[1])), *zip(ready, legs, strict=True)]
        arrivals = [start + uav.takeoff_time + out for start, out in options if out <= longest_out]
        times.append(max(min(arrivals, default=math.inf), uav.takeoff_time + min(legs)))
    return times


def _ready_at_stations(
    uav: Envelope, pad: Point, stations: Sequence[Station], fence: Fence
) -> list[float]:
    """Return the seconds after which a UAV from the pad can stand full at each station."""
    graph = nx.DiGraph()
    graph.add_node("pad")
    origins: list[tuple[str | int, Sequence[Point]]] = [("pad", [pad])]
    origins += [(k, each.path or [each.position_at(0.0)]) for k, each in enumerate(stations)]
    for origin, corners in origins:
        for index, station in enumerate(stations):
            flight = uav.flight_time(max(distance_to_station(station, c, fence) for c in corners))
            if flight <= uav.endurance:
                airborne = flight + uav.takeoff_time + uav.landing_time
                charging = airborne * uav.fly_drain / station.charge_rate
                graph.add_edge(origin, index, weight=airborne + charging)
    ready = nx.single_source_dijkstra_path_length(graph, "pad")
    return [ready.get(index, math.inf) for index in range(len(stations))]
