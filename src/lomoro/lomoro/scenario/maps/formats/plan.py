"""The geofence in a QGroundControl `.plan`."""

from typing import Any

from lomoro.refusal import Field, FieldError, quoted
from lomoro.scenario.maps.drawing import (
    DEGREES,
    INCLUSION,
    Drawing,
    Feature,
    MapError,
    Request,
    Shape,
)
from lomoro.scenario.maps.formats.geojson import position, positions
from lomoro.scenario.maps.formats.markup import json_list, json_object


def read_plan(document: dict[str, Any], request: Request) -> Drawing:
    if Shape.AREA not in request.shapes:
        raise MapError("is a flight plan, with no roads; name it under `no_fly` or `keep_in`")
    fence, drawing = json_object(document.get("geoFence", {}), ("geoFence",)), Drawing(crs=DEGREES)
    if fence.get("polygon"):  # version 1 has a single fence, to stay in
        drawing.features.append(_polygon(fence, {INCLUSION: True}, ("geoFence",)))
    for key in ("polygons", "circles"):
        for index, item in enumerate(json_list(fence.get(key, []), ("geoFence", key))):
            field = ("geoFence", key, index)
            inclusion = json_object(item, field).get("inclusion")
            if not isinstance(inclusion, bool):
                reason = f"needs true or false, not {quoted(inclusion)}"
                raise FieldError((*field, "inclusion"), reason)
            read = _polygon if key == "polygons" else _circle
            drawing.features.append(read(item, {INCLUSION: inclusion}, field))
    if not drawing.features:
        raise MapError("has no geofence; draw one under Fence in QGroundControl's Plan view")
    return drawing


def _polygon(item: dict[str, Any], tags: dict[str, Any], field: Field) -> Feature:
    corners = positions(item.get("polygon"), (*field, "polygon"))
    return Feature(Shape.AREA, [(lon, lat) for lat, lon in corners], tags)


def _circle(item: dict[str, Any], tags: dict[str, Any], field: Field) -> Feature:
    if item.get("homeCentered"):
        raise FieldError(field, "moves with each vehicle's home; draw a fixed circle instead")
    circle = json_object(item.get("circle"), (*field, "circle"))
    lat, lon = position(circle.get("center"), (*field, "circle", "center"))
    return Feature(Shape.POINT, [(lon, lat)], tags | {"radius": circle.get("radius")})
