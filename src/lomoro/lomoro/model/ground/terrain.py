"""The height of the bare ground, from a raster."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Affine = tuple[float, float, float, float, float, float]
"""a, b, c, d, e, f: the column at x, y is a·x + b·y + c, and the row is d·x + e·y + f."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """Heights are bilinear between the middles of the cells, and level beyond the outermost."""

    heights: NDArray[np.float64]
    """By row and column, at least two of each, in metres above the ground at the pad."""
    to_cell: Affine
    """Whole numbers fall on the middles of cells."""

    def height(self, x: float, y: float) -> float:
        return float(height_at(self.heights, self.to_cell, x, y))

    def heights_at(self, places: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the height at each row of x, y."""
        from scipy.ndimage import map_coordinates  # slow to import, and flat sites never need it

        columns, rows = self._matrix @ places.T + np.array(self.to_cell)[[2, 5], None]
        return np.asarray(map_coordinates(self.heights, [rows, columns], order=1, mode="nearest"))

    @cached_property
    def cell_size(self) -> float:
        """The shorter side of a cell, in metres."""
        return float(1 / np.linalg.norm(self._matrix, 2))

    @cached_property
    def steepest(self) -> float:
        """No slope, as rise over run, is greater than this."""
        rises = [np.abs(np.diff(self.heights, axis=axis)).max() for axis in (0, 1)]
        return float(np.hypot(*rises) / self.cell_size)

    @property
    def _matrix(self) -> NDArray[np.float64]:
        return np.reshape(self.to_cell, (2, 3))[:, :2]


LEVEL = Terrain(np.zeros((2, 2)), (1.0, 0.0, 0.0, 0.0, 1.0, 0.0))


def height_at(heights: NDArray[np.float64], to_cell: Affine, x: float, y: float) -> float:
    """It takes plain values, so that kernels can call it too."""
    rows, columns = heights.shape
    column = min(max(to_cell[0] * x + to_cell[1] * y + to_cell[2], 0.0), columns - 1.0)
    row = min(max(to_cell[3] * x + to_cell[4] * y + to_cell[5], 0.0), rows - 1.0)
    i, j = min(int(row), rows - 2), min(int(column), columns - 2)
    near: float = heights[i, j] + (heights[i, j + 1] - heights[i, j]) * (column - j)
    far: float = heights[i + 1, j] + (heights[i + 1, j + 1] - heights[i + 1, j]) * (column - j)
    return near + (far - near) * (row - i)
