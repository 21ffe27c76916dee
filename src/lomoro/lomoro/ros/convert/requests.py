"""From the operator's service requests to the values of orders."""

from collections.abc import Sequence

from geometry_msgs.msg import Point as PointMessage
from lomoro_interfaces.srv import AddTarget, AddZone

from lomoro.model import orders
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point
from lomoro.model.target import Reporting
from lomoro.ros.convert import decode
from lomoro.scenario.earth import MapFrame


def terms(request: AddTarget.Request) -> orders.Terms:
    speeds = request.speed, request.max_speed
    return orders.Terms(*speeds, request.max_gap, request.priority or None, request.size)


def new_target(request: AddTarget.Request, earth: MapFrame | None) -> orders.AddTarget:
    area = _corners(request.area, request.area_latitudes, request.area_longitudes, earth, "area")
    place, heading = decode.place(request, earth), decode.point(request.heading)
    return orders.AddTarget(
        request.id,
        None if area and not any(place) else place,
        heading,
        terms(request),
        tuple(area),
        request.age,
        request.is_place,
        Reporting(request.reports_every, request.report_noise) if request.reports_every else None,
    )


def zone(request: AddZone.Request, earth: MapFrame | None) -> NoFlyZone:
    corners = _corners(request.polygon, request.latitudes, request.longitudes, earth, "polygon")
    if not request.radius:
        return decode.zone(request, polygon=list(map(list, corners)))
    if len(corners) != 1:
        raise decode.MalformedError("a circle takes one point, which is its centre")
    return decode.zone(request, position=list(corners[0]), radius=request.radius)


def _corners(
    metres: Sequence[PointMessage],
    north: Sequence[float],
    east: Sequence[float],
    earth: MapFrame | None,
    key: str,
) -> list[Point]:
    if len(north) != len(east) or (north and metres):
        raise decode.MalformedError(f"give either `{key}`, or as many latitudes as longitudes")
    corners = [decode.degrees(*corner, earth) for corner in zip(north, east, strict=True)]
    return corners + list(map(decode.point, metres))
