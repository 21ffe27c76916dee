"""The corners of the no-fly zones, as the kernels that find ways round them take them."""

import numpy as np

from lomoro.kernels.records import Floats
from lomoro.model.airspace.zones import Fence


def corner_tables(fence: Fence) -> tuple[Floats, Floats]:
    """Return rows of x, y and a column to work in, and the cost from each corner to each other."""
    corners = np.pad(np.reshape(fence.corners, (-1, 2)), ((0, 0), (0, 1)))
    return corners, np.ascontiguousarray(fence.corner_distances, np.float64)
