"""GPX, through gpxpy."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lomoro.scenario.maps.drawing import DEGREES, Drawing, Feature, MapError, Request, Shape
from lomoro.scenario.parsing.text import number

if TYPE_CHECKING:
    from gpxpy.geo import Location
    from gpxpy.gpx import GPX

# Many loggers forget to declare the prefixes of their extensions, which nothing here needs.
_PREFIX = re.compile(r"(</?[\w.-]+):")


def parse_gpx(text: str) -> "GPX":
    import gpxpy  # only GPX files need it

    try:
        return gpxpy.parse(_PREFIX.sub(r"\1_", text))
    except (gpxpy.gpx.GPXException, ValueError) as error:
        raise MapError.invalid("GPX", error) from None


def read_gpx(text: str, request: Request) -> Drawing:
    gpx = parse_gpx(text)
    layers: dict[str, list[tuple[str | None, Sequence[Location]]]] = {
        "tracks": [(track.name, part.points) for track in gpx.tracks for part in track.segments],
        "routes": [(route.name, route.points) for route in gpx.routes],
    }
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
