"""The terrain and the walls as arrays, with the walls sorted into a grid of square cells."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from lomoro.model.ground.terrain import Affine, Terrain

_CELL = 10.0  # metres: about the length of a wall, so that a cell holds only a few
_MOST_CELLS = 16e6  # on a site that would need more, the cells are made larger
_ASKEW = 0.0123  # of a cell, so that no wall at a round coordinate passes through a cell's middle


class Scene(NamedTuple):
    heights: NDArray[np.float64]
    to_cell: Affine
    highest_ground: float
    steepest: float
    ground_cell: float
    walls: NDArray[np.float64]
    """Rows of x, y, x, y and the roof's height, cell after cell. The inside is on the left."""
    cells: NDArray[np.int32]
    """For each cell: its first row in `walls`, and the number of outlines round its middle."""
    west: float
    south: float
    cell: float
    columns: int
    rows: int
    highest_roof: float


def scene_of(terrain: Terrain, outlines: shapely.STRtree, roofs: NDArray[np.float64]) -> Scene:
    shapes = outlines.geometries
    west, south, east, north = shapely.total_bounds(shapes) if len(shapes) else np.zeros(4)
    cell = max(_CELL, float(np.sqrt((east - west) * (north - south) / _MOST_CELLS)))
    west, south = float(west - _ASKEW * cell), float(south - 2 * _ASKEW * cell)
    columns, rows = int((east - west) / cell) + 1, int((north - south) / cell) + 1

    walls = _walls(shapes, roofs, cell)
    wall, home = _cells_of(walls, west, south, cell, columns)
    cells = np.zeros((rows * columns + 1, 2), dtype=np.int32)
    cells[1:, 0] = np.cumsum(np.bincount(home, minlength=rows * columns))
    for row in range(rows):
        middles = shapely.points(
            west + (np.arange(columns) + 0.5) * cell, np.full(columns, south + (row + 0.5) * cell)
        )
        np.add.at(cells[:, 1], row * columns + outlines.query(middles, "within")[0], 1)
    return Scene(
        heights=np.ascontiguousarray(terrain.heights, dtype=np.float64),
        to_cell=terrain.to_cell,
        highest_ground=float(terrain.heights.max()),
        steepest=terrain.steepest,
        ground_cell=terrain.cell_size,
        walls=walls[wall[np.argsort(home, kind="stable")]],
        cells=cells,
        west=west,
        south=south,
        cell=cell,
        columns=columns,
        rows=rows,
        highest_roof=float(roofs.max(initial=-np.inf)),
    )


def _walls(
    outlines: NDArray[np.object_], roofs: NDArray[np.float64], longest: float
) -> NDArray[np.float64]:
    oriented = [shapely.geometry.polygon.orient(each) for each in outlines]
    rings, owners = shapely.get_rings(np.array(oriented, dtype=object), return_index=True)
    corners, ring = shapely.get_coordinates(shapely.segmentize(rings, longest), return_index=True)
    starts = np.flatnonzero(ring[:-1] == ring[1:])
    return np.column_stack([corners[starts], corners[starts + 1], roofs[owners[ring[starts]]]])


def _cells_of(
    walls: NDArray[np.float64], west: float, south: float, cell: float, columns: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return pairs of a wall and a cell that it may touch. No wall is longer than a cell."""
    column = ((walls[:, [0, 2, 0, 2]] - west) / cell).astype(np.int64)
    row = ((walls[:, [1, 1, 3, 3]] - south) / cell).astype(np.int64)
    touched = np.sort(row * columns + column, axis=1)
    wall, corner = np.nonzero(np.diff(touched, axis=1, prepend=-1))
    return wall, touched[wall, corner]
