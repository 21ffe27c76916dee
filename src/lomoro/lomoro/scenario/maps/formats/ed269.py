"""UAS geographical zones in EUROCAE's ED-269. Those of its successor, ED-318, are GeoJSON."""

from typing import Any

from lomoro.scenario.maps.drawing import DEGREES, Drawing, MapError, Request, Shape
from lomoro.scenario.maps.formats.geojson import parts_of
from lomoro.scenario.maps.formats.markup import json_object

_LISTS = ("features", "UASZoneList", "UASZones", "zones")


def read_ed269(document: object, request: Request) -> Drawing | None:
    """Return a feature for each volume of each zone, or None if `document` is something else."""
    if isinstance(document, dict):
        document = next((document[key] for key in _LISTS if key in document), [document])
    zones = document if isinstance(document, list) else []
    volumes = (volume for zone in zones for volume in _volumes(zone))
    if not any(isinstance(each, dict) and "horizontalProjection" in each for each in volumes):
        return None
    if Shape.AREA not in request.shapes or request.of_buildings:
        raise MapError("is a list of UAS zones; name it under `no_fly`")
    drawing = Drawing(crs=DEGREES)
    for index, zone in enumerate(zones):
        field = (f"zone {index + 1}",)
        about = json_object(zone, field)
        for volume in _volumes(zone):
            stated = about | json_object(volume, (*field, "geometry"))
            tags = {key.casefold(): value for key, value in stated.items()}
            outline = stated.get("horizontalProjection")
            if isinstance(outline, dict) and outline.get("type") == "Circle":
                unit = "ft" if str(stated.get("uomDimensions")).casefold() == "ft" else "m"
                tags[f"radius_{unit}"] = outline.get("radius")
                outline = {"type": "Point", "coordinates": outline.get("center")}
            drawing.features += parts_of(outline, tags, (*field, "horizontalProjection"))
    return drawing


def _volumes(zone: Any) -> list[Any]:
    geometry = zone.get("geometry") if isinstance(zone, dict) else None
    return geometry if geometry and isinstance(geometry, list) else [geometry]
