"""A raster of heights, as it lies on the map."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lomoro.model.ground.terrain import Affine, Terrain


@dataclass(frozen=True, eq=False)
class HeightGrid:
    heights: NDArray[np.float64]
    """By row and column, in metres above the raster's own datum, which is usually the sea."""
    to_map: Affine
    """From a column and a row to x and y. Whole numbers fall on the corners of cells."""
    is_unknown: NDArray[np.bool_]
    """The cells that are so deep in a void that their filled height cannot be trusted."""
    notes: tuple[str, ...] = ()

    def above(self, datum: float) -> Terrain:
        """Return the terrain with its heights counted from `datum`."""
        a, b, c, d, e, f = self._to_cell.ravel().tolist()
        return Terrain(self.heights - datum, (a, b, c - 0.5, d, e, f - 0.5))

    def covers(self, places: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return, for each row of x, y, whether it is within a cell of the raster."""
        cells, size = self._cells(places), np.array(self.heights.shape[::-1])
        return np.asarray(((cells >= -1) & (cells <= size + 1)).all(axis=1))

    def knows(self, places: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return, for each row of x, y, whether a height was measured there or close by."""
        last = np.array(self.heights.shape[::-1]) - 1
        columns, rows = np.clip(self._cells(places).astype(int), 0, last).T
        return np.asarray(~self.is_unknown[rows, columns])

    def range_in(self, box: tuple[float, float, float, float]) -> tuple[float, float]:
        """Return the lowest and the highest ground in a box, given as west, south, east, north."""
        cells = self._cells(np.array([(x, y) for x in box[::2] for y in box[1::2]])) - 0.5
        last = np.array(self.heights.shape[::-1]) - 1
        left, top = np.clip(np.floor(cells.min(axis=0)), 0, last).astype(int)
        right, bottom = np.clip(np.ceil(cells.max(axis=0)), 0, last).astype(int)
        heights = self.heights[top : bottom + 1, left : right + 1]
        return float(heights.min()), float(heights.max())

    def _cells(self, places: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(places @ self._to_cell[:, :2].T + self._to_cell[:, 2])

    @property
    def _to_cell(self) -> NDArray[np.float64]:
        return np.asarray(np.linalg.inv(np.reshape([*self.to_map, 0.0, 0.0, 1.0], (3, 3)))[:2])
