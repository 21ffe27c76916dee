"""From the operator's service requests to the values of orders."""

import math

from lomoro_interfaces.srv import AddTarget, AddZone

from lomoro.model import orders
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.ros.convert import decode
from lomoro.scenario.earth import MapFrame

_SIDES = 48  # of the polygon that is drawn round a circle


def terms(request: AddTarget.Request) -> orders.Terms:
    speeds = request.speed, request.max_speed
    return orders.Terms(*speeds, request.max_gap, request.priority, request.size)


def new_target(request: AddTarget.Request, earth: MapFrame | None) -> orders.AddTarget:
    place, heading = decode.place(request, earth), decode.point(request.heading)
    return orders.AddTarget(request.id, place, heading, terms(request))


def zone(request: AddZone.Request, earth: MapFrame | None) -> NoFlyZone:
    north, east = request.latitudes, request.longitudes
    if len(north) != len(east) or (north and request.polygon):
        raise decode.MalformedError("give either `polygon`, or as many `latitudes` as `longitudes`")
    corners = [decode.degrees(*corner, earth) for corner in zip(north, east, strict=True)]
    corners += map(decode.point, request.polygon)
    if request.radius:
        if len(corners) != 1 or not request.radius > 0:
            raise decode.MalformedError("a circle takes one point, and a `radius` above 0")
        (x, y), reach = corners[0], request.radius / math.cos(math.pi / _SIDES)
        angles = (math.tau * side / _SIDES for side in range(_SIDES))
        corners = [(x + reach * math.cos(angle), y + reach * math.sin(angle)) for angle in angles]
    return decode.zone(request, corners)
