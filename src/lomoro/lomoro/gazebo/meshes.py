"""The ground, the roads and the buildings as triangles.

A mesh is an array by triangle, corner and axis. Seen from outside, corners go anticlockwise.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from lomoro.model.geometry import Point
from lomoro.model.ground.terrain import LEVEL
from lomoro.model.mission import Mission

Floats = NDArray[np.float64]

_SURROUNDINGS = 200.0  # metres of ground beyond the roads, the buildings and the berths
_MOST_CELLS = 200  # along a side, as every triangle slows every picture
_ROUND_A_BERTH = 2  # cells of the terrain, on each side, that are never made coarser
_ROAD_WIDTH = 5.0
_FOOTING = 5.0  # metres by which walls go on below the ground, which is coarser than the terrain


class Surface:
    """The terrain on a grid that is coarse on a large site, except where vehicles stand."""

    def __init__(self, mission: Mission) -> None:
        terrain, berths = mission.ground.terrain, np.array(berths_of(mission))
        houses = shapely.get_coordinates([each.outline for each in mission.ground.buildings])
        places = np.vstack([np.reshape(mission.roads.bounds, (2, 2)), berths, houses])
        low, high = places.min(axis=0) - _SURROUNDINGS, places.max(axis=0) + _SURROUNDINGS
        span = float((high - low).max())
        self.cell = span if terrain is LEVEL else max(terrain.cell_size, span / _MOST_CELLS)
        lines = []
        for axis in range(2):
            count = int(np.ceil((high[axis] - low[axis]) / self.cell)) + 1
            cells = np.round(berths[:, axis, None] / terrain.cell_size)
            fine = (cells + np.arange(-_ROUND_A_BERTH, _ROUND_A_BERTH + 1)) * terrain.cell_size
            coarse = np.linspace(low[axis], high[axis], count)
            is_too_coarse = terrain is not LEVEL and self.cell > terrain.cell_size
            lines.append(np.union1d(coarse, fine) if is_too_coarse else coarse)
        self._xs, self._ys = lines
        grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
        self._heights = terrain.heights_at(grid.reshape(-1, 2)).reshape(grid.shape[:2])
        self._corners = np.dstack([grid, self._heights])

    def mesh(self) -> Floats:
        at = self._corners
        return _quads(at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:])

    def heights(self, places: ArrayLike) -> Floats:
        """Return the height of the mesh itself at each row of x, y."""
        x, y = np.reshape(places, (-1, 2)).T
        (i, east), (j, north) = _cell_and_share(self._xs, x), _cell_and_share(self._ys, y)
        first, last = self._heights[i, j], self._heights[i + 1, j + 1]
        between = np.where(east > north, self._heights[i + 1, j], self._heights[i, j + 1])
        more, less = np.maximum(east, north), np.minimum(east, north)
        return np.asarray(first + (between - first) * more + (last - between) * less)

    def draped(self, flat: Floats, lift: float) -> Floats:
        """Return triangles of x and y, laid `lift` metres above the ground."""
        return np.dstack([flat, self.heights(flat).reshape(-1, 3) + lift])


def berths_of(mission: Mission) -> list[Point]:
    """Return every place where a vehicle may stand."""
    places = list(mission.pad_berths)
    for name, station in mission.stations.items():
        x, y = station.position_at(0.0)
        places += [(x + east, y + north) for east, north in mission.berths[name]]
    return places


def roads(mission: Mission, cell: float) -> Floats:
    """Return flat triangles that are short enough to follow ground with cells of this size."""
    lines = shapely.segmentize([shapely.LineString(r.points) for r in mission.roads.roads], cell)
    start, end, _ = _pieces(lines)
    along = (end - start) * _ROAD_WIDTH / 2 / np.hypot(*(end - start).T)[:, None]
    left = np.column_stack([-along[:, 1], along[:, 0]])
    start, end = start - along / 2, end + along / 2  # so that no gap opens at a bend
    return _quads(start - left, end - left, end + left, start + left)


def discs(middles: Sequence[Point], radii: ArrayLike) -> Floats:
    """Return flat triangles that fan out from each middle."""
    rims = shapely.get_exterior_ring(shapely.buffer(shapely.points(middles), radii))
    start, end, owner = _pieces(rims)
    return np.stack([np.array(middles)[owner], end, start], axis=1)  # a rim goes clockwise


def buildings(mission: Mission, surface: Surface) -> tuple[Floats, Floats]:
    """Return the walls and the roofs."""
    outlines = shapely.orient_polygons([each.outline for each in mission.ground.buildings])
    tops = np.array([each.roof for each in mission.ground.buildings])
    rings, building = shapely.get_rings(outlines, return_index=True)
    start, end, ring = _pieces(rings)
    top = tops[building[ring]]
    foot = np.minimum(np.minimum(surface.heights(start), surface.heights(end)), top) - _FOOTING
    corners = (start, foot), (end, foot), (end, top), (start, top)
    tiles, owner = shapely.get_parts(
        shapely.constrained_delaunay_triangles(outlines), return_index=True
    )
    flat = shapely.get_coordinates(shapely.orient_polygons(tiles)).reshape(-1, 4, 2)[:, :3]
    roofs = np.dstack([flat, np.repeat(tops[owner, None], 3, axis=1)])
    return _quads(*map(np.column_stack, corners)), roofs


def write_obj(path: Path, mesh: Floats) -> None:
    """Gazebo's physics refuses a mesh that has no normals, so each triangle gets its own."""
    normals = np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    mesh, normals = mesh[areas > 0], normals[areas > 0] / areas[areas > 0, None]
    faces = np.arange(len(mesh))[:, None] * [3, 1, 3, 1, 3, 1] + [1, 1, 2, 1, 3, 1]
    with path.open("w") as file:
        np.savetxt(file, mesh.reshape(-1, 3), "v %.3f %.3f %.3f")
        np.savetxt(file, normals, "vn %.4f %.4f %.4f")
        np.savetxt(file, faces, "f %d//%d %d//%d %d//%d")


def _pieces(lines: ArrayLike) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """Return the start and end of each straight piece, and the line that it belongs to."""
    corners, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero((line[:-1] == line[1:]) & np.diff(corners, axis=0).any(axis=1))
    return corners[first], corners[first + 1], line[first]


def _quads(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return np.stack([a, b, c, a, c, d], axis=-2).reshape(-1, 3, a.shape[-1])


def _cell_and_share(lines: Floats, values: Floats) -> tuple[NDArray[np.intp], Floats]:
    place = np.interp(values, lines, np.arange(len(lines)))
    cell = np.minimum(place.astype(np.intp), len(lines) - 2)
    return cell, place - cell
