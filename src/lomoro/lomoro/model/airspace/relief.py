"""The ground and the roofs as a pilot must allow for them, on a grid."""

import math
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from lomoro.model.airspace.outlines import coarsened
from lomoro.model.geometry import Point
from lomoro.model.ground.ground import Building, Ground
from lomoro.model.ground.terrain import LEVEL, Terrain

Floats = NDArray[np.float64]

_MOST_CELLS = 4e6  # on a site that would need more, the cells are made larger
_SMOOTHING = 11  # cells, over which the bumps that a UAV does not follow are evened out
_BORDER = 3  # cells round the outermost buildings, so that the edge of the grid is open ground


class Relief:
    """Each cell holds the extremes of itself and of its eight neighbours.

    A line that is looked up every `spacing` metres therefore misses no roof and no dip.
    """

    def __init__(self, ground: Ground, cell: float) -> None:
        from scipy import ndimage  # slow to import, and flat sites never need it

        terrain = ground.terrain
        if terrain is LEVEL:
            terrain = Terrain(LEVEL.heights, (1 / cell, 0.0, 0.0, 0.0, 1 / cell, 0.0))
        to_raster = np.reshape(terrain.to_cell, (2, 3))[::-1]  # to its row and column
        first, strides, shape = _grid_over(terrain, to_raster, ground.buildings, cell)
        self._matrix = to_raster[:, :2] / strides[:, None]
        self._offset = (to_raster[:, 2] - first) / strides
        self._last = np.array(shape) - 1
        self.spacing = float(1 / np.linalg.norm(self._matrix, 2))

        def resampled(heights: Floats) -> Floats:
            grid = ndimage.affine_transform(heights, strides, first, shape, order=1, mode="nearest")
            return np.asarray(grid, dtype=np.float64)

        window = (2 * (strides // 2) + 1).astype(int)
        tops = resampled(ndimage.maximum_filter(terrain.heights, window))
        bottoms = resampled(ndimage.minimum_filter(terrain.heights, window))
        (d, e, f), (a, b, c) = np.column_stack([self._matrix, self._offset]).tolist()
        mean = ndimage.uniform_filter((tops + bottoms) / 2, _SMOOTHING, mode="nearest")
        self.mean = Terrain(mean, (a, b, c, d, e, f))
        """The ground without its bumps, such as the trees of a surface model."""
        self._add_roofs(tops, ground.buildings)
        self._tops: Floats = ndimage.maximum_filter(tops, 3)
        self._bottoms: Floats = ndimage.minimum_filter(bottoms, 3)
        # To pass from a cell to the next, a UAV needs a height that suits both.
        self._steps: Floats = self._tops - ndimage.minimum_filter(self._bottoms, 3)

    def extremes(self, places: Floats) -> tuple[Floats, Floats]:
        """Return the z of the lowest ground and of the highest surface near each row of x, y."""
        rows, columns = (self._to_grid(places) + 0.5).astype(np.intp).T
        return self._bottoms[rows, columns], self._tops[rows, columns]

    def extremes_at(self, place: Point) -> tuple[float, float]:
        """The same for one place, in a tenth of the time."""
        (a, b, c, d, e, f), (x, y), (rows, columns) = self.mean.to_cell, place, self._tops.shape
        row = min(max(int(d * x + e * y + f + 0.5), 0), rows - 1)
        column = min(max(int(a * x + b * y + c + 0.5), 0), columns - 1)
        return self._bottoms.item(row, column), self._tops.item(row, column)

    def rougher_than(self, metres: float) -> shapely.Geometry:
        """Return the area in which a roof or a cliff stands `metres` above the ground beside it."""
        edges = np.diff(self._steps > metres, axis=1, prepend=False, append=False)
        rows, columns = np.argwhere(edges).T - 0.5
        strips = shapely.box(rows[::2], columns[::2], rows[::2] + 1, columns[1::2])
        area = shapely.transform(shapely.unary_union(strips).simplify(0.0), self._to_map)
        return coarsened(area, 0.75 * self.spacing)

    def _to_grid(self, places: Floats) -> Floats:
        cells = places @ self._matrix.T + self._offset
        return np.asarray(np.minimum(np.maximum(cells, 0.0), self._last))

    def _to_map(self, cells: Floats) -> Floats:
        return np.asarray((cells - self._offset) @ np.linalg.inv(self._matrix).T)

    def _add_roofs(self, tops: Floats, buildings: tuple[Building, ...]) -> None:
        """Raise every cell that an outline may touch to the height of its roof."""
        outlines = np.array([each.outline for each in buildings], dtype=object)
        grown = shapely.buffer(shapely.transform(outlines, self._to_grid), 0.75, quad_segs=3)
        for building, outline in zip(buildings, grown, strict=True):
            top, left, bottom, right = map(math.ceil, outline.bounds)
            rows, columns = np.ogrid[top:bottom, left:right]
            cells = tops[top:bottom, left:right]
            under = shapely.contains_xy(outline, rows, columns)
            np.maximum(cells, building.roof, out=cells, where=under)


@lru_cache(maxsize=2)
def relief_of(ground: Ground, cell: float) -> Relief:
    """A mission is copied whenever its zones change, and its ground stays the same."""
    return Relief(ground, cell)


def _grid_over(
    terrain: Terrain, to_raster: Floats, buildings: tuple[Building, ...], cell: float
) -> tuple[Floats, Floats, tuple[int, ...]]:
    """Return the grid's first cell and its strides, in the raster's rows and columns, and shape.

    It splits or joins whole cells of the raster, so that it misses no ridge between its own.
    """
    corners = shapely.get_coordinates([each.outline for each in buildings])
    covered = [
        [0, 0],
        np.subtract(terrain.heights.shape, 1),
        corners @ to_raster[:, :2].T + to_raster[:, 2],
    ]
    first = np.floor(np.vstack(covered).min(axis=0))
    span = np.vstack(covered).max(axis=0) - first
    metres = 1 / np.hypot(*to_raster[:, :2].T)
    cell = max(cell, math.sqrt(np.prod(span * metres) / _MOST_CELLS))
    strides = np.maximum(cell // metres, 1.0) / np.ceil(metres / cell - 1e-9)
    shape = np.ceil(span / strides).astype(int) + 1 + 2 * _BORDER
    return first - _BORDER * strides, strides, tuple(shape.tolist())
