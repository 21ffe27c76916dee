"""Standard ROS 2 messages as plain objects, which need no ROS to build or to serialise."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

from lomoro.model.uav import AIRBORNE, FlightState
from lomoro.runs.rviz.canvas import Shape

TYPES = get_typestore(Stores.ROS2_JAZZY)

Message: TypeAlias = Any
"""rosbags makes its classes at run time."""

_POINT, _VECTOR, _COLOUR = "geometry_msgs/Point", "geometry_msgs/Vector3", "std_msgs/ColorRGBA"
_BATTERY, _MARKER = "sensor_msgs/BatteryState", "visualization_msgs/Marker"


@cache
def _type(name: str) -> Message:
    return TYPES.types[name.replace("/", "/msg/")]


@cache
def _defaults(name: str) -> dict[str, Message]:
    defaults: dict[str, Message] = {"w": 1.0} if name.endswith("/Quaternion") else {}
    definitions: Message = TYPES.fielddefs[_type(name).__msgtype__][1]
    for field, (node, about) in definitions:
        if node is Nodetype.NAME:
            defaults[field] = make(about.replace("/msg/", "/"))
        elif node is Nodetype.BASE:
            defaults.setdefault(field, "" if about[0] == "string" else 0)
        else:
            (inner, kind), length = about
            defaults[field] = np.zeros(length, kind[0]) if inner is Nodetype.BASE else []
    return defaults


def make(kind: str, /, **fields: object) -> Message:
    """Return a message. Fields that are left out are zero or empty, as in ROS."""
    return _type(kind)(**_defaults(kind) | fields)


def nanoseconds(time: float) -> int:
    return round(time * 1e6) * 1000


def header(time: float) -> Message:
    stamp = _type("builtin_interfaces/Time")(*divmod(nanoseconds(time), 10**9))
    return make("std_msgs/Header", stamp=stamp, frame_id="map")


def _pose(place: Sequence[float]) -> Message:
    return make("geometry_msgs/Pose", position=_type(_POINT)(*place))


def odometry(time: float, frame: str, place: Sequence[float], velocity: Sequence[float]) -> Message:
    moving = make("geometry_msgs/Twist", linear=_type(_VECTOR)(*velocity))
    pose = make("geometry_msgs/PoseWithCovariance", pose=_pose(place))
    twist = make("geometry_msgs/TwistWithCovariance", twist=moving)
    return _type("nav_msgs/Odometry")(header(time), frame, pose, twist)


def transforms(time: float, places: dict[str, Sequence[float]]) -> Message:
    head, stamped = header(time), _type("geometry_msgs/TransformStamped")
    return _type("tf2_msgs/TFMessage")(
        [
            stamped(head, frame, make("geometry_msgs/Transform", translation=_type(_VECTOR)(*at)))
            for frame, at in places.items()
        ]
    )


def battery(time: float, share: float, state: FlightState) -> Message:
    """A scenario's energy has no fixed unit, so only the share is given."""
    status = "DISCHARGING" if state in AIRBORNE else "NOT_CHARGING"
    status = "CHARGING" if state is FlightState.CHARGING else status
    unknown = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
    fields = dict.fromkeys(unknown, math.nan)
    fields["power_supply_status"] = getattr(_type(_BATTERY), f"POWER_SUPPLY_STATUS_{status}")
    return make(_BATTERY, header=header(time), percentage=share, present=True, **fields)


def fix(time: float, lon: float, lat: float) -> Message:
    place = {"latitude": lat, "longitude": lon, "altitude": math.nan}
    return make("sensor_msgs/NavSatFix", header=header(time), **place)


def log(time: float, level: str, name: str, text: str) -> Message:
    kind = "rcl_interfaces/Log"
    number = getattr(_type(kind), level)
    return make(kind, stamp=header(time).stamp, level=number, name=name, msg=text)


def markers(time: float, shapes: Iterable[Shape]) -> Message:
    """Return a picture that replaces the one before it."""
    head = header(time)
    members = [make(_MARKER, header=head, action=_type(_MARKER).DELETEALL)]
    for shape in shapes:
        marker = make(_MARKER, header=head, ns=shape.layer, id=len(members), text=shape.text)
        marker.type, marker.pose = getattr(marker, shape.kind), _pose(shape.place)
        marker.scale = _type(_VECTOR)(*shape.size)
        marker.color = _type(_COLOUR)(*shape.colour, shape.alpha)
        marker.points = [_type(_POINT)(*point) for point in shape.points]
        marker.colors = [_type(_COLOUR)(*colour, 1.0) for colour in shape.faces]
        members.append(marker)
    return _type("visualization_msgs/MarkerArray")(members)
