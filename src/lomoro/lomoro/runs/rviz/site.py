"""What seldom changes on the ground: the roads and the zones. Sizes are in the layout's pixels."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.ground.terrain import LEVEL
from lomoro.model.mission import Mission
from lomoro.runs.plots.zone_words import zone_limits
from lomoro.runs.rviz import labels, palette
from lomoro.runs.rviz.canvas import Canvas, Shape, circle
from lomoro.runs.rviz.ground import Drape
from lomoro.runs.rviz.layout import Layout

_ROAD_WIDTHS = 2.2, 11.0  # the least and the most; between them, a sixth of a usual road's length
_WIDE_ROAD = 5.0  # a narrower one needs no rounding at its bends, and no mark at its junctions
_HATCH, _MOST_HATCHES = 9.0, 600
_MOST_ZONE_NAMES = 12


def draw_roads(mission: Mission, layout: Layout) -> list[Shape]:
    """Draw the roads, the keep-in area, and the ways of stations that drive."""
    canvas, drape = Canvas(), Drape(mission.ground, layout)
    roads, pixel = mission.roads, layout.pixel
    usual = float(np.median([road.length for road in roads.roads] or 0.0))
    is_thin = len(roads.roads) > 200 or mission.ground.terrain is not LEVEL
    width = pixel * (_ROAD_WIDTHS[0] if is_thin else np.clip(usual / pixel / 6, *_ROAD_WIDTHS))
    colour = palette.ROAD if mission.ground.is_flat else palette.TOWN_ROAD
    for road in roads.roads:
        for start, end in pairwise(drape.line(road.points, -2)):
            canvas.strip("roads", start, end, width, colour)
    for name, place in roads.nodes.items() if width >= _WIDE_ROAD * pixel else ():
        canvas.convex("roads", circle(place, width / 2, layout.level(-2), 16)[1:], colour)
        if name in roads.junctions:
            mark = circle(place, width / 4, layout.level(-1), 12)[1:]
            canvas.convex("roads", mark, palette.JUNCTION)
    if mission.keep_in:
        outline = drape.line([*mission.keep_in.polygon, mission.keep_in.polygon[0]], 0)
        canvas.line("keep-in area", outline, 1.5 * pixel, palette.faded(palette.SOON, 0.6))
    for loop in (each.loop for each in mission.stations.values() if each.loop):
        way = drape.line(loop.points, 0)
        canvas.line("stations", way, 1.2 * pixel, palette.faded(palette.STATION, 0.4))
    return canvas.shapes


def zones_at(mission: Mission, time: float) -> tuple[list[NoFlyZone], list[NoFlyZone]]:
    """Return the zones that hold at `time`, and those that have yet to begin."""
    coming = [zone for zone in mission.no_fly if zone.times and time < zone.times[0]]
    return [zone for zone in mission.no_fly if zone.holds_during(time, time)], coming


def draw_zones(mission: Mission, layout: Layout, time: float) -> list[Shape]:
    """A zone that holds is red and hatched. One that has yet to begin is an amber outline."""
    canvas, drape, pixel = Canvas(), Drape(mission.ground, layout), layout.pixel
    layer, (holding, coming) = "no-fly zones", zones_at(mission, time)
    for line in _hatching(
        [zone for zone in holding if not (zone.heights and zone.heights[0] > 0)], pixel
    ):
        canvas.line(layer, drape.line(line, 0), pixel, palette.faded(palette.BAD, 0.35))
    top = mission.rules.ceiling or 2 * max(uav.flight_altitude for uav in mission.uavs.values())
    for zone in [*holding, *coming]:
        colour = palette.BAD if zone.holds_during(time, time) else palette.SOON
        outline = drape.line([*zone.polygon, zone.polygon[0]], 0)
        canvas.line(layer, outline, 1.6 * pixel, palette.faded(colour, 0.85))
        if zone.heights or not mission.ground.is_flat:
            low, high = (min(max(each, 0.0), top) for each in zone.heights or (0.0, top))
            for lift in {low, high} - {0.0}:
                rim = [(x, y, z + lift) for x, y, z in outline]
                canvas.line(layer, rim, pixel, palette.faded(colour, 0.85))
            for (x, y, z), (u, v, w) in pairwise(outline):
                wall = (x, y, z + low), (u, v, w + low), (u, v, w + high), (x, y, z + high)
                canvas.convex(layer, wall, colour, 0.15)
        if len(holding) + len(coming) <= _MOST_ZONE_NAMES:
            inside, height = (
                shapely.Polygon(zone.polygon).representative_point(),
                labels.HEIGHT * pixel,
            )
            place = inside.x, inside.y, drape.top((inside.x, inside.y), labels.REACH) + height
            words = f"{labels.plain(zone.id)}\n{zone_limits(zone.heights, zone.times)}".strip()
            canvas.text(layer, place, words, height, colour)
    return canvas.shapes


def _hatching(zones: Sequence[NoFlyZone], pixel: float) -> list[list[list[float]]]:
    if not zones:
        return []
    whole = shapely.union_all([shapely.Polygon(zone.polygon) for zone in zones])
    west, south, east, north = whole.bounds
    reach = east - west + north - south
    offsets = np.linspace(0, reach, min(int(reach / (_HATCH * pixel)) + 3, _MOST_HATCHES))[1:-1]
    hatches = shapely.MultiLineString([[(west + k, south), (west, south + k)] for k in offsets])
    return [shapely.get_coordinates(line).tolist() for line in shapely.get_parts(hatches & whole)]
