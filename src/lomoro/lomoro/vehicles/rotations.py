"""From an autopilot's axes, north-east-down and forward-right-down, to those of ROS."""

import math
from collections.abc import Sequence

from scipy.spatial.transform import Rotation

from lomoro.model.uav import Quaternion


def attitude_in_map(wxyz: Sequence[float]) -> Quaternion | None:
    """Return an autopilot's attitude as ROS has it, or `None` if it is no rotation.

    That is the attitude between two half turns: about north-east, and about the nose. It comes 50
    times a second, so their product is written out.
    """
    w, x, y, z = wxyz
    if not 0 < (size := math.sqrt(2) * math.hypot(w, x, y, z)) < math.inf:
        return None
    return (x + y) / size, (x - y) / size, (w - z) / size, (w + z) / size


def heading_of(attitude: Quaternion) -> float:
    """Return where the nose points, in degrees anticlockwise from east."""
    east, north, _ = Rotation.from_quat(attitude).apply([1, 0, 0])
    return math.degrees(math.atan2(north, east))


def gimbal_attitude(left: float, down: float) -> list[float]:
    """Return w, x, y and z of a level picture that is turned so many degrees left, then down."""
    x, y, z, w = Rotation.from_euler("ZY", [-left, -down], degrees=True).as_quat().tolist()
    return [w, x, y, z]


def gimbal_angles(wxyz: Sequence[float]) -> tuple[float, float] | None:
    """Return the degrees left and down of a gimbal's attitude, or `None` if it is no rotation.

    The yaw comes from the picture's horizontal edge, as an axis that points straight down has none.
    """
    if (turn := _rotation(wxyz)) is None:
        return None
    axis, edge = turn.apply([[1, 0, 0], [0, 1, 0]])
    left = math.atan2(edge[0], edge[1])
    ahead = axis[0] * math.cos(left) - axis[1] * math.sin(left)
    return math.degrees(left), math.degrees(math.atan2(axis[2], ahead))


def _rotation(wxyz: Sequence[float]) -> Rotation | None:
    w, x, y, z = wxyz
    return Rotation.from_quat([x, y, z, w]) if 0 < math.hypot(w, x, y, z) < math.inf else None
