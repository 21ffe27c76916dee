"""What never moves: the ground, the roads, the pad and the no-fly zones."""

from itertools import pairwise

import shapely
from visualization_msgs.msg import MarkerArray

from lomoro.model.mission import Mission
from lomoro.model.zones import NoFlyZone
from lomoro.ros.display import palette
from lomoro.ros.display.canvas import Canvas, circle, label
from lomoro.ros.display.layout import Layout


def draw_site(mission: Mission, credit: str | None) -> MarkerArray:
    canvas, layout = Canvas(), Layout.of(mission)
    unit, (_, y) = layout.unit, layout.middle
    # The ground is also what RViz's Publish Point needs to hit.
    west, east, depth = layout.west - 3 * unit, layout.east + 3 * unit, layout.north - layout.south
    for rim, z, colour in ((0.15, -0.25, palette.KERB), (0.0, -0.2, palette.GROUND)):
        ends = (west - rim * unit, y), (east + rim * unit, y)
        canvas.strip("ground", *ends, depth + (6 + 2 * rim) * unit, z * unit, colour)
    _draw_roads(canvas, mission, unit)
    for zone in mission.no_fly:
        _draw_zone(canvas, zone, unit)
    for station in mission.stations.values():
        if station.loop:
            loop = [(*corner, 0.0) for corner in station.loop.points]
            canvas.line("stations", loop, 0.08 * unit, palette.faded(palette.STATION, 0.4))
    canvas.line("pad", circle(mission.pad, 1.3 * unit, 0.0), 0.1 * unit, palette.FAINT)
    if credit:
        place = layout.middle[0], layout.south - 4.2 * unit, 0.0
        canvas.text("credit", place, label(credit.replace("©", "(c)"), 100), unit, palette.FAINT)
    return canvas.picture()


def _draw_roads(canvas: Canvas, mission: Mission, unit: float) -> None:
    roads = mission.roads
    lengths = sorted(road.length for road in roads.roads)
    width = max(min(0.7 * unit, lengths[len(lengths) // 2] / 6), 0.12 * unit)
    for road in roads.roads:
        for start, end in pairwise(road.points):
            canvas.strip("roads", start, end, width, -0.1 * unit, palette.ROAD)
    sides = 16 if len(roads.junctions) < 300 else 5
    for place in roads.junctions.values():
        canvas.convex("roads", circle(place, 0.65 * width, -0.05 * unit, sides), palette.JUNCTION)


def _draw_zone(canvas: Canvas, zone: NoFlyZone, unit: float) -> None:
    area = shapely.Polygon(zone.polygon)
    west, south, east, north = area.bounds
    reach = east - west + north - south
    count = min(int(reach / unit) + 2, 200)
    for offset in (reach * index / count for index in range(1, count)):
        stroke = shapely.LineString([(west + offset, south), (west, south + offset)]) & area
        for part in shapely.get_parts(stroke):
            points = [(x, y, 0.0) for x, y in part.coords]
            canvas.line("no-fly zones", points, 0.06 * unit, palette.faded(palette.BAD, 0.45))
    outline = [(x, y, 0.0) for x, y in area.exterior.coords]
    canvas.line("no-fly zones", outline, 0.14 * unit, palette.BAD)
    inside = area.representative_point()
    canvas.text("no-fly zones", (inside.x, inside.y, unit), label(zone.id), unit, palette.BAD)
