"""Standard ROS 2 messages as plain objects, which need no ROS to build or to serialise."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_typestore

from lomoro.model.uav import AIRBORNE, FlightState

TYPES = get_typestore(Stores.ROS2_JAZZY)

Colour = tuple[float, float, float, float]

_BYTES, _FLOATS = np.zeros(0, np.uint8), np.zeros(0, np.float32)
_UNKNOWN_COVARIANCE = np.zeros(36)


@cache
def _type(name: str) -> Any:
    return TYPES.types[name.replace("/", "/msg/")]


def nanoseconds(time: float) -> int:
    return round(time * 1e6) * 1000


def _stamp(time: float) -> Any:
    return _type("builtin_interfaces/Time")(*divmod(nanoseconds(time), 10**9))


def header(time: float) -> Any:
    return _type("std_msgs/Header")(_stamp(time), "map")


def _point(place: Sequence[float]) -> Any:
    return _type("geometry_msgs/Point")(place[0], place[1], place[2] if len(place) > 2 else 0.0)


def _vector(values: Sequence[float]) -> Any:
    return _type("geometry_msgs/Vector3")(*values)


_LEVEL = _type("geometry_msgs/Quaternion")(0.0, 0.0, 0.0, 1.0)


def _pose(place: Sequence[float]) -> Any:
    return _type("geometry_msgs/Pose")(_point(place), _LEVEL)


def odometry(head: Any, frame: str, place: Sequence[float], velocity: Sequence[float]) -> Any:
    twist = _type("geometry_msgs/Twist")(_vector(velocity), _vector((0.0, 0.0, 0.0)))
    return _type("nav_msgs/Odometry")(
        head,
        frame,
        _type("geometry_msgs/PoseWithCovariance")(_pose(place), _UNKNOWN_COVARIANCE),
        _type("geometry_msgs/TwistWithCovariance")(twist, _UNKNOWN_COVARIANCE),
    )


def transforms(head: Any, places: dict[str, Sequence[float]]) -> Any:
    stamped, transform = _type("geometry_msgs/TransformStamped"), _type("geometry_msgs/Transform")
    return _type("tf2_msgs/TFMessage")(
        [stamped(head, frame, transform(_vector(at), _LEVEL)) for frame, at in places.items()]
    )


def battery(head: Any, share: float, state: FlightState) -> Any:
    """A scenario's energy has no fixed unit, so only the share is given."""
    kind = _type("sensor_msgs/BatteryState")
    status = kind.POWER_SUPPLY_STATUS_NOT_CHARGING
    if state is FlightState.CHARGING:
        status = kind.POWER_SUPPLY_STATUS_CHARGING
    elif state in AIRBORNE:
        status = kind.POWER_SUPPLY_STATUS_DISCHARGING
    unknown = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
    return kind(
        header=head,
        **dict.fromkeys(unknown, math.nan),
        percentage=share,
        power_supply_status=status,
        power_supply_health=kind.POWER_SUPPLY_HEALTH_UNKNOWN,
        power_supply_technology=kind.POWER_SUPPLY_TECHNOLOGY_UNKNOWN,
        present=True,
        cell_voltage=_FLOATS,
        cell_temperature=_FLOATS,
        location="",
        serial_number="",
    )


def fix(head: Any, lon: float, lat: float) -> Any:
    status, kind = _type("sensor_msgs/NavSatStatus"), _type("sensor_msgs/NavSatFix")
    known = status(status.STATUS_FIX, 0)
    return kind(head, known, lat, lon, math.nan, np.zeros(9), kind.COVARIANCE_TYPE_UNKNOWN)


def string(text: str) -> Any:
    return _type("std_msgs/String")(text)


def log(time: float, level: str, name: str, text: str) -> Any:
    kind = _type("rcl_interfaces/Log")
    return kind(_stamp(time), getattr(kind, level), name, text, "", "", 0)


def marker(
    head: Any,
    key: tuple[str, int],
    shape: str,
    size: tuple[float, float, float],
    colour: Colour,
    place: Sequence[float] = (0.0, 0.0),
    points: Iterable[Sequence[float]] = (),
) -> Any:
    """`key` is the namespace and the id. `shape` names a constant of `Marker`."""
    kind = _type("visualization_msgs/Marker")
    return kind(
        header=head,
        ns=key[0],
        id=key[1],
        type=getattr(kind, shape),
        action=kind.ADD,
        pose=_pose(place),
        scale=_vector(size),
        color=_type("std_msgs/ColorRGBA")(*colour),
        lifetime=_type("builtin_interfaces/Duration")(0, 0),
        frame_locked=False,
        points=list(map(_point, points)),
        colors=[],
        texture_resource="",
        texture=_type("sensor_msgs/CompressedImage")(head, "", _BYTES),
        uv_coordinates=[],
        text="",
        mesh_resource="",
        mesh_file=_type("visualization_msgs/MeshFile")("", _BYTES),
        mesh_use_embedded_materials=False,
    )


def markers(members: list[Any], replace_all: bool = False) -> Any:
    if replace_all:
        clear = marker(members[0].header, ("", 0), "ARROW", (1, 1, 1), (0, 0, 0, 0))
        clear.action = clear.DELETEALL
        members = [clear, *members]
    return _type("visualization_msgs/MarkerArray")(members)
