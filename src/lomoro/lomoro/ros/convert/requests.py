"""From the operator's service requests to the values of orders."""

from lomoro_interfaces.srv import AddTarget, AddZone

from lomoro.model import orders
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.ros.convert import decode
from lomoro.scenario.earth import MapFrame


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
    if not request.radius:
        return decode.zone(request, polygon=list(map(list, corners)))
    if len(corners) != 1:
        raise decode.MalformedError("a circle takes one point, which is its centre")
    return decode.zone(request, position=list(corners[0]), radius=request.radius)
