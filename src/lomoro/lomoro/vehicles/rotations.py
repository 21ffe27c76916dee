"""From an autopilot's axes, north-east-down and forward-right-down, to those of ROS."""

import math
from collections.abc import Sequence

from scipy.spatial.transform import Rotation

from lomoro.model.uav import Quaternion

_ENU_FROM_NED = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
_FRD_FROM_FLU = Rotation.from_matrix([[1, 0, 0], [0, -1, 0], [0, 0, -1]])


def attitude_in_map(wxyz: Sequence[float]) -> Quaternion | None:
    """Return an autopilot's attitude as ROS has it, or `None` if it is no rotation."""
    w, x, y, z = wxyz
    if not 0 < math.hypot(w, x, y, z) < math.inf:
        return None
    x, y, z, w = (_ENU_FROM_NED * Rotation.from_quat([x, y, z, w]) * _FRD_FROM_FLU).as_quat()
    return float(x), float(y), float(z), float(w)
