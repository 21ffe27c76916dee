"""What does not move: the ground, the roads and the zones. Sizes are in the layout's pixels."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.mission import Mission
from lomoro.runs.rviz import labels, palette
from lomoro.runs.rviz.canvas import Canvas, Shape, circle
from lomoro.runs.rviz.layout import Layout

_ROAD_WIDTHS = 2.2, 11.0  # the least and the most; between them, a sixth of a usual road's length
_WIDE_ROAD = 5.0  # a narrower one needs no rounding at its bends, and no mark at its junctions
_HATCH, _MOST_HATCHES = 9.0, 600
_MOST_ZONE_NAMES = 12


def draw_site(mission: Mission, layout: Layout) -> list[Shape]:
    canvas, pixel = Canvas(), layout.pixel
    # The ground is also what RViz's Publish Point needs to hit.
    west, south, east, north = mission.roads.bounds
    room, y = 2 * layout.span, (south + north) / 2
    ends, depth = ((west - room, y), (east + room, y)), north - south + 2 * room
    canvas.strip("ground", *ends, depth, layout.level(-4), palette.GROUND)
    _draw_roads(canvas, mission, layout)
    if mission.no_fly:
        _draw_zones(canvas, mission.no_fly, layout)
    if mission.keep_in:
        outline = [(*corner, 0.0) for corner in mission.keep_in.polygon]
        colour = palette.faded(palette.SOON, 0.6)
        canvas.line("keep-in area", [*outline, outline[0]], 1.5 * pixel, colour)
    for station in mission.stations.values():
        if station.loop:
            loop = [(*corner, 0.0) for corner in station.loop.points]
            canvas.line("stations", loop, 1.2 * pixel, palette.faded(palette.STATION, 0.4))
    return canvas.shapes


def _draw_roads(canvas: Canvas, mission: Mission, layout: Layout) -> None:
    roads, pixel = mission.roads, layout.pixel
    usual = float(np.median([road.length for road in roads.roads]))
    crowded = len(roads.roads) > 200
    width = pixel * (_ROAD_WIDTHS[0] if crowded else np.clip(usual / pixel / 6, *_ROAD_WIDTHS))
    for road in roads.roads:
        for start, end in pairwise(road.points):
            canvas.strip("roads", start, end, width, layout.level(-2), palette.ROAD)
    for name, place in roads.nodes.items() if width >= _WIDE_ROAD * pixel else ():
        canvas.convex("roads", circle(place, width / 2, layout.level(-2), 16)[1:], palette.ROAD)
        if name in roads.junctions:
            mark = circle(place, width / 4, layout.level(-1), 12)[1:]
            canvas.convex("roads", mark, palette.JUNCTION)


def _draw_zones(canvas: Canvas, zones: Sequence[NoFlyZone], layout: Layout) -> None:
    layer, pixel = "no-fly zones", layout.pixel
    areas = [shapely.Polygon(zone.polygon) for zone in zones]
    whole = shapely.union_all(areas)
    west, south, east, north = whole.bounds
    reach = east - west + north - south
    offsets = np.linspace(0, reach, min(int(reach / (_HATCH * pixel)) + 3, _MOST_HATCHES))[1:-1]
    hatches = shapely.MultiLineString([[(west + k, south), (west, south + k)] for k in offsets])
    for lines, width, strength in (hatches & whole, 1.0, 0.35), (whole.boundary, 1.6, 0.85):
        for line in shapely.get_parts(lines):
            points = [(x, y, 0.0) for x, y in line.coords]
            canvas.line(layer, points, width * pixel, palette.faded(palette.BAD, strength))
    for zone, area in zip(zones, areas, strict=True) if len(zones) <= _MOST_ZONE_NAMES else ():
        inside, height = area.representative_point(), labels.HEIGHT * pixel
        canvas.text(layer, (inside.x, inside.y, height), labels.plain(zone.id), height, palette.BAD)
