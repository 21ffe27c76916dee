"""The terrain and the buildings, and how other things are laid on them."""

from collections.abc import Sequence

import numpy as np
import shapely

from lomoro.model.geometry import Point, Vector
from lomoro.model.ground.ground import Ground
from lomoro.model.ground.terrain import LEVEL
from lomoro.model.mission import Mission
from lomoro.runs.plots.camera_view import heights_under
from lomoro.runs.plots.relief import SUN, Floats, Relief, relief_of
from lomoro.runs.rviz import palette
from lomoro.runs.rviz.canvas import Canvas, Shape
from lomoro.runs.rviz.layout import Layout

_CELLS = 80  # of the terrain's mesh, along its longer side
MOST_WALLS = 25_000
"""RViz gets the buildings that are nearest to the pad, up to so many walls in all."""
_STEP = 14.0  # of the layout's pixels, between the points of a line that follows the terrain


class Drape:
    """Gives heights to what lies on the ground. `level` orders things that overlap."""

    def __init__(self, ground: Ground, layout: Layout) -> None:
        self._ground, self._layout = ground, layout

    def points(self, places: Sequence[Sequence[float]], level: int) -> list[Vector]:
        if not len(places):
            return []
        heights = heights_under(self._ground.terrain, places) + self._layout.level(level)
        return [(at[0], at[1], z) for at, z in zip(places, heights.tolist(), strict=True)]

    def line(self, places: Sequence[Sequence[float]], level: int) -> list[Vector]:
        if self._ground.terrain is not LEVEL and len(places) > 1:
            way = shapely.linestrings(np.asarray(places)[:, :2])
            if shapely.length(way):
                places = shapely.get_coordinates(
                    shapely.segmentize(way, self._layout.metres(_STEP))
                ).tolist()
        return self.points(places, level)

    def top(self, place: Point, radius: float) -> float:
        """Return the z above which nothing hides a symbol of `radius` of the layout's pixels."""
        if self._ground.is_flat:
            return 0.0
        (x, y), reach = place, radius * self._layout.pixel
        around = [place, (x - reach, y), (x + reach, y), (x, y - reach), (x, y + reach)]
        roofs = self._ground.roofs_over(shapely.box(x - reach, y - reach, x + reach, y + reach))
        return max([*heights_under(self._ground.terrain, around).tolist(), *roofs])


def draw_ground(mission: Mission, layout: Layout) -> list[Shape]:
    """The ground is also what RViz's Publish Point needs to hit."""
    canvas = Canvas()
    if relief := relief_of(mission, 2 * _CELLS):
        _draw_terrain(canvas, relief, layout)
    else:
        west, south, east, north = mission.roads.bounds
        room, y, z = 2 * layout.span, (south + north) / 2, layout.level(-4)
        ends = (west - room, y, z), (east + room, y, z)
        canvas.strip("ground", *ends, north - south + 2 * room, palette.GROUND)
    if mission.ground.buildings:
        _draw_buildings(canvas, mission, layout)
    return canvas.shapes


def _draw_terrain(canvas: Canvas, relief: Relief, layout: Layout) -> None:
    """Each corner of the mesh takes the lowest height near it, so that it covers no road."""
    from scipy.ndimage import minimum_filter  # slow to import, and level sites never need it

    lowest = minimum_filter(relief.heights, 3) + layout.level(-4)
    grid = np.stack([*np.meshgrid(relief.xs, relief.ys), lowest], axis=-1)[::2, ::2]
    faces = _split(grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1])
    _add_lit(canvas, "ground", faces, palette.HILL, 1.1)
    for height, line in relief.contours():
        corners = shapely.get_coordinates(
            shapely.simplify(shapely.linestrings(line), layout.metres(1))
        )
        points = [(x, y, height + layout.level(-3)) for x, y in corners.tolist()]
        canvas.line("contours", points, layout.metres(0.7), palette.CONTOUR)


def _draw_buildings(canvas: Canvas, mission: Mission, layout: Layout) -> None:
    buildings = mission.ground.buildings
    outlines = shapely.simplify(np.array([each.outline for each in buildings]), layout.metres(0.5))
    outlines = shapely.orient_polygons(outlines)
    order = np.argsort(shapely.distance(outlines, shapely.Point(mission.pad)))
    kept = order[np.cumsum(shapely.get_num_coordinates(outlines[order]) - 1) <= MOST_WALLS]
    outlines, roofs = outlines[kept], np.array([each.roof for each in buildings])[kept]

    tiles, owners = shapely.get_parts(
        shapely.constrained_delaunay_triangles(outlines), return_index=True
    )
    corners = shapely.get_coordinates(shapely.orient_polygons(tiles)).reshape(-1, 4, 2)[:, :3]
    tops = np.dstack([corners, np.repeat(roofs[owners, None], 3, axis=1)])
    _add_lit(canvas, "buildings", tops, palette.faded(palette.ROOF, 0.62), 0.0)

    rings, owners = shapely.get_rings(outlines, return_index=True)
    places, ring = shapely.get_coordinates(rings, return_index=True)
    under = heights_under(mission.ground.terrain, places) - layout.metres(4)
    top = np.column_stack([places, roofs[owners[ring]]])
    foot = np.column_stack([places, np.minimum(under, top[:, 2])])
    starts = np.flatnonzero(ring[:-1] == ring[1:])
    walls = _split(foot[starts], foot[starts + 1], top[starts + 1], top[starts])
    _add_lit(canvas, "buildings", walls, palette.faded(palette.ROOF, 0.5), 0.35)


def _split(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """Return two triangles for each quadrilateral, whose corners are given anticlockwise."""
    return np.stack([a, b, c, a, c, d], axis=-2).reshape(-1, 3, 3)


def _add_lit(
    canvas: Canvas, layer: str, faces: Floats, colour: palette.Colour, contrast: float
) -> None:
    """A level face gets `colour`. The others get a few shades of it, by the light on them."""
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    light = normals @ SUN / np.maximum(np.linalg.norm(normals, axis=1), 1e-9) - SUN[2]
    shades = np.clip(1 + contrast * light, 0.3, 1.6).round(2)[:, None] * colour
    corners = [(x, y, z) for x, y, z in faces.reshape(-1, 3).tolist()]
    canvas.triangles(layer, corners, [(r, g, b) for r, g, b in shades.tolist()])
