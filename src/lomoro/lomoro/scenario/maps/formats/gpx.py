"""GPX, through gpxpy."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lomoro.scenario.maps.drawing import DEGREES, Drawing, Feature, MapError, Request, Shape
from lomoro.scenario.parsing.text import number

if TYPE_CHECKING:
    from gpxpy.geo import Location
    from gpxpy.gpx import GPX

# Loggers fill in what is not needed here carelessly, and forget to declare their prefixes. gpxpy
# would refuse the file for that, so those elements are given names that it passes over.
_UNUSED = re.compile(
    r"(</?)(?:[\w.-]+:|(?=(?:ele|fix|sat|[hvp]dop|speed|course|magvar|geoidheight|\w*dgps\w*"
    r"|number|bounds|metadata|extensions)[\s/>]))"
)


def parse_gpx(text: str) -> "GPX":
    import gpxpy  # only GPX files need it

    try:
        return gpxpy.parse(_UNUSED.sub(r"\1unused_", text))
    except (gpxpy.gpx.GPXException, ValueError) as error:
        raise MapError.invalid("GPX", error) from None


def read_gpx(text: str, request: Request) -> Drawing:
    gpx = parse_gpx(text)
    layers: dict[str, list[tuple[str | None, Sequence[Location]]]] = {
        "tracks": [(track.name, part.points) for track in gpx.tracks for part in track.segments],
        "routes": [(route.name, route.points) for route in gpx.routes],
    }
    if request.of_zones:
        layers["waypoints"] = [(point.name, [point]) for point in gpx.waypoints]
    drawing = Drawing(crs=DEGREES)
    for layer in [request.named_layer(list(layers))] if request.layer else layers:
        for name, points in layers[layer]:
            try:
                places = [(number(each.longitude), number(each.latitude)) for each in points]
            except ValueError as error:
                raise MapError(f"a position {error}") from None
            drawing.features.append(Feature(Shape.LINE, places, {"name": name}))
    if not request.bbox:
        request.refuse_too_many(sum(len(each.points) for each in drawing.features))
    return drawing
