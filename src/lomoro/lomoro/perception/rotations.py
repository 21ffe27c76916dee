"""Quaternions as matrices."""

from collections.abc import Sequence

import numpy as np


def rotation(quaternion: Sequence[float]) -> np.ndarray:
    """Return the matrix of x, y, z and w. It turns the child's axes into the parent's."""
    x, y, z, w = np.divide(quaternion, np.linalg.norm(quaternion))
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross
