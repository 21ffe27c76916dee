"""SUMO's road networks, `.net.xml`, through sumolib."""

import gzip
import math
import re
import xml.sax
from pathlib import Path
from typing import Any

from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.refusal import quoted
from lomoro.scenario.earth import ToDegrees
from lomoro.scenario.maps.crs import CoordinateSystem
from lomoro.scenario.maps.drawing import LOCAL, OSM_CREDIT, Drawing, Feature, MapError, Shape
from lomoro.scenario.maps.formats.markup import refuse_too_many_elements
from lomoro.scenario.parsing.text import number

_AT_JUNCTION = 0.5  # metres, within which a shape ends at its junction
_HEAD = 1 << 16  # bytes; `location` is a network's first element
_OFF_ROAD = ("rail", "tram", "subway", "ship", "cable_car", "aircraft", "drone")  # vehicle classes


def read_sumo(text: str) -> Drawing:
    from sumolib.net import NetReader  # slow to import

    refuse_too_many_elements(text)
    reader = NetReader(withConnections=False, withFoes=False)
    try:
        xml.sax.parseString(text, reader)
        crs, (east, north) = _location(text)
        edges = reader.getNet().getEdges()
        drawing = Drawing(crs=crs, is_network=True)
        for edge in edges:
            allowed = {each for lane in edge.getLanes() for each in lane.getPermissions()}
            one_way = "no" if allowed == {"pedestrian"} else "yes"
            points = [(number(x) - east, number(y) - north) for x, y in _course(edge)]
            tags = {"highway": _kind(edge.getType(), allowed), "oneway": one_way}
            drawing.features.append(Feature(Shape.LINE, points, tags))
    except MapError:
        raise
    except Exception as error:  # sumolib lets through whatever a bad value happens to raise
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise MapError.invalid("SUMO network XML", cause) from None
    drawing.credit = OSM_CREDIT if any("highway." in edge.getType() for edge in edges) else None
    return drawing


def read_location(network: Path) -> ToDegrees | None:
    """Return a function from a network's x and y to longitude and latitude, if it has a place."""
    try:
        with gzip.open(network) if network.suffix == ".gz" else network.open("rb") as file:
            crs, offset = _location(file.read(_HEAD).decode(errors="replace"))
        system = CoordinateSystem(crs, None)
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"{network}: cannot read its `location`: {error}") from None
    return None if system.is_local else lambda points: system.to_degrees(points - offset)


def _location(text: str) -> tuple[str, Point]:
    """Without a place on the Earth, a network's metres stay as they are, as in SUMO's output."""
    element = re.search(r"<location\s[^>]*", text)
    stated = dict(re.findall(r"""(\w+)=["']([^"']*)""", element[0] if element else ""))
    if stated.get("projParameter", "!") in ("!", "-", ""):
        return LOCAL, (0.0, 0.0)
    east, north, *_ = map(number, stated.get("netOffset", "0,0").split(","))
    return stated["projParameter"], (east, north)


def _course(edge: Any) -> list[Point]:
    ends = edge.getFromNode(), edge.getToNode()
    for junction in (each for each in ends if each.getCoord3D() is None):
        fault = f"edge {quoted(edge.getID())}: no junction is called {quoted(junction.getID())}"
        raise MapError(f"{fault}; build the network with netconvert")
    start, end = (each.getCoord() for each in ends)
    first, *inner, last = edge.getRawShape()
    before = [first] * (math.dist(first, start) >= _AT_JUNCTION)
    return [start, *before, *inner, *[last] * (math.dist(last, end) >= _AT_JUNCTION), end]


def _kind(types: str, allowed: set[str]) -> str:
    """Return an edge's OpenStreetMap class, or else one that suits who may use it."""
    for part in types.split("|"):
        if part.startswith("highway."):
            return part.split(".")[1]
    on_road = {each for each in allowed if not each.startswith(_OFF_ROAD)}
    if on_road <= {"pedestrian", "bicycle"}:
        return "cycleway" if "bicycle" in on_road else "footway" if on_road else "rail"
    return "road"
