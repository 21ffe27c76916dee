"""The part of a page's data that does not change during a mission."""

import base64
import io

import numpy as np
import shapely
from PIL import Image

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.mission import Mission
from lomoro.runs.plots.camera_view import heights_under
from lomoro.runs.plots.framing import Bounds
from lomoro.runs.plots.relief import relief_of
from lomoro.runs.plots.zone_words import zone_limits
from lomoro.runs.tables.site_changes import SiteChange
from lomoro.scenario.scenario import Scenario

_UNDERLAY_PIXELS = 2500  # along each side
_UNDERLAY_MARGIN = 1.6  # times the longer side of what happened
_SHADING_PIXELS = 400  # along the longer side
_OUTLINE_ERROR = 0.3  # metres
_DEEPEST_SHADE = 110  # of 255


def site_data(mission: Mission, focus: Bounds) -> dict[str, object]:
    return {
        "focus": focus,
        "terrain": _terrain(mission),
        "buildings": _buildings(mission),
        "roads": [np.round(road.points, 3).tolist() for road in mission.roads.roads],
        "pad": mission.pad,
        "zones": [{"name": zone.id} | _zone(zone) for zone in mission.no_fly],
        "keepIn": mission.keep_in.polygon if mission.keep_in else None,
        "stations": [
            {
                "name": station.id,
                "radius": station.radius,
                "corners": station.loop.points if station.loop else [station.position],
                "times": [mark / station.speed for mark in station.loop.marks]
                if station.loop and station.speed
                else [0],
            }
            for station in mission.stations.values()
        ],
    }


def underlay_data(source: str, scenario: Scenario, focus: Bounds) -> dict[str, object]:
    """A report holds one picture: a square round all that happened."""
    from lomoro.runs.underlay import Underlay  # GDAL is slow to import

    (x, y), half = focus.middle, _UNDERLAY_MARGIN * focus.span / 2
    bounds = Bounds(x - half, y - half, x + half, y + half)
    picture = Underlay(source, scenario).picture(bounds, _UNDERLAY_PIXELS, _UNDERLAY_PIXELS)
    return {"bounds": bounds, "picture": _inline(Image.open(io.BytesIO(picture)), "webp")}


def change_row(change: SiteChange) -> list[object]:
    return [change.time, change.kind.value, change.name, _zone(change)]


def _zone(zone: NoFlyZone | SiteChange) -> dict[str, object]:
    limits = zone_limits(zone.heights, zone.times)
    return {"corners": zone.polygon, "times": zone.times, "limits": limits}


def _terrain(mission: Mission) -> dict[str, object] | None:
    """The shading is translucent black and white, so that it suits a light page and a dark one."""
    if (relief := relief_of(mission, _SHADING_PIXELS)) is None:
        return None
    shading = relief.shading[::-1]  # a picture's first row is its northernmost
    pixels = np.dstack([255 * (shading > 0), _DEEPEST_SHADE * np.abs(shading)]).astype(np.uint8)
    error = (relief.xs[1] - relief.xs[0]) / 5
    return {
        "bounds": [relief.xs[0], relief.ys[0], relief.xs[-1], relief.ys[-1]],
        "shading": _inline(Image.fromarray(pixels), "png"),
        "contours": [_corners(shapely.linestrings(line), error) for _, line in relief.contours()],
        "interval": relief.contour_interval,
    }


def _inline(picture: Image.Image, kind: str) -> str:
    picture.save(file := io.BytesIO(), kind)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"


def _buildings(mission: Mission) -> list[list[object]]:
    """Each is its height above the ground, and its rings."""
    ground, rows = mission.ground, []
    for each in ground.buildings:
        height = each.roof - heights_under(ground.terrain, each.outline.centroid.coords[0])
        rings = shapely.get_rings(shapely.orient_polygons(each.outline))
        rows.append([round(float(height)), [_corners(ring, _OUTLINE_ERROR) for ring in rings]])
    return rows


def _corners(line: shapely.Geometry, error: float) -> object:
    return shapely.get_coordinates(shapely.simplify(line, error)).round(1).tolist()
