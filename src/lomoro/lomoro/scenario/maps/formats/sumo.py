"""SUMO's road networks, `.net.xml`."""

import math
from xml.etree.ElementTree import Element

from lomoro.model.geometry import Point
from lomoro.refusal import quoted
from lomoro.scenario.maps.drawing import LOCAL, OSM_CREDIT, Drawing, Feature, MapError, Shape
from lomoro.scenario.maps.formats.markup import parse_xml
from lomoro.scenario.parsing.text import number

_AT_JUNCTION = 0.5  # metres, within which a shape ends at its junction
_OFF_ROAD = ("rail", "tram", "subway", "ship", "cable_car", "aircraft", "drone")  # vehicle classes


def read_sumo(text: str) -> Drawing:
    network = parse_xml(text, "SUMO network XML")
    location = network.find("location")
    stated = {} if location is None else location.attrib
    projection = stated.get("projParameter", "!")
    # Without a place on the Earth its metres stay as they are, as in SUMO's own output.
    on_earth = projection not in ("!", "-", "")
    drawing = Drawing(crs=projection if on_earth else LOCAL, is_network=True)
    junctions = {each.get("id"): each for each in network.iterfind("junction")}
    where = "`location`"
    try:
        east, north = _point(stated.get("netOffset", "0,0")) if on_earth else (0.0, 0.0)
        for edge in network.iterfind("edge"):
            if edge.get("function", "normal") != "normal":  # the ways across a junction
                continue
            where, kind = f"edge {quoted(edge.get('id'))}", _kind(edge)
            points = [(x - east, y - north) for x, y in _course(edge, junctions)]
            tags = {"highway": kind, "oneway": "no" if _classes(edge) == {"pedestrian"} else "yes"}
            drawing.features.append(Feature(Shape.LINE, points, tags))
    except ValueError as error:
        raise MapError(f"{where}: {error}") from None
    from_osm = any("highway." in edge.get("type", "") for edge in network.iterfind("edge"))
    drawing.credit = OSM_CREDIT if from_osm else None
    return drawing


def _course(edge: Element, junctions: dict[str | None, Element]) -> list[Point]:
    ends = []
    for name in (edge.get("from"), edge.get("to")):
        if name not in junctions:
            raise ValueError(f"no junction is called {quoted(name)}; build it with netconvert")
        ends.append((number(junctions[name].get("x")), number(junctions[name].get("y"))))
    shape = [_point(each) for each in edge.get("shape", "").split()]
    if shape and math.dist(shape[0], ends[0]) < _AT_JUNCTION:
        del shape[0]
    if shape and math.dist(shape[-1], ends[1]) < _AT_JUNCTION:
        del shape[-1]
    return [ends[0], *shape, ends[1]]


def _point(text: str) -> Point:
    east, _, rest = text.partition(",")
    return number(east), number(rest.partition(",")[0])


def _classes(edge: Element) -> set[str]:
    return {each for lane in edge.iterfind("lane") for each in lane.get("allow", "all").split()}


def _kind(edge: Element) -> str:
    """Return its OpenStreetMap class, or else one that suits who may use it."""
    for part in edge.get("type", "").split("|"):
        if part.startswith("highway."):
            return part.split(".")[1]
    on_road = {each for each in _classes(edge) or {"all"} if not each.startswith(_OFF_ROAD)}
    if on_road <= {"pedestrian", "bicycle"}:
        return "cycleway" if "bicycle" in on_road else "footway" if on_road else "rail"
    return "road"
