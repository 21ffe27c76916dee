"""Carries messages between Gazebo and LOMORO, as lines of JSON on its standard streams.

Gazebo's Python bindings belong to Gazebo's own Python, which runs this file as a program. So it
imports nothing of LOMORO. It ends when its input does.
With no argument, it only shows that the bindings are there.
"""

import json
import math
import os
import sys
import threading
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

# Harmonic's bindings, or else the next release's, which speak to Harmonic just as well.
_TRANSPORT, _MESSAGES = (13, 10) if find_spec("gz.transport13") else (14, 11)


def _message(module: str, name: str) -> Any:
    return getattr(import_module(f"gz.msgs{_MESSAGES}.{module}_pb2"), name)


Node = import_module(f"gz.transport{_TRANSPORT}").Node
Boolean, Double = _message("boolean", "Boolean"), _message("double", "Double")
Boxes = _message("annotated_oriented_3d_box_v", "AnnotatedOriented3DBox_V")
Entity, EntityFactory = _message("entity", "Entity"), _message("entity_factory", "EntityFactory")
Poses, WorldControl = _message("pose_v", "Pose_V"), _message("world_control", "WorldControl")

_PATIENCE = 10_000  # milliseconds for Gazebo to answer


class Requester:
    """It needs a process of its own.

    The bindings keep Python's lock while they wait for an answer, and a subscriber's callback
    that wanted the lock would hold up the thread that brings the answer.
    """

    def __init__(self, world: str) -> None:
        self._node, self._world = Node(), f"/world/{world}"

    def create(self, sdf: str) -> None:
        self._ask("create", EntityFactory(sdf=sdf))

    def remove(self, name: str) -> None:
        self._ask("remove", Entity(name=name, type=Entity.MODEL))

    def move(self, placings: dict[str, list[float]]) -> None:
        poses = Poses()
        for name, (x, y, z, yaw) in placings.items():
            turn = {"z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
            poses.pose.add(name=name, position={"x": x, "y": y, "z": z}, orientation=turn)
        self._ask("set_pose_vector", poses)

    def pause(self, paused: bool) -> None:
        self._ask("control", WorldControl(pause=paused))

    def _ask(self, service: str, request: Any) -> None:
        self._node.request(f"{self._world}/{service}", request, type(request), Boolean, _PATIENCE)


class Listener:
    def __init__(self, world: str, camera_link: str, vehicles: dict[str, list[float]]) -> None:
        """`vehicles` has each model's name, with the limits of its gimbal's pitch if it has one."""
        self._node, self._lock = Node(), threading.Lock()
        self._camera_link, self._vehicles = camera_link, vehicles
        self._output = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)  # the bindings print their errors, which must not get among our lines
        self._yaws = dict.fromkeys(vehicles, 0.0)
        self._node.subscribe(Poses, f"/world/{world}/dynamic_pose/info", self._on_poses)
        for name in filter(vehicles.get, vehicles):
            for axis, steer in (("yaw", self._on_yaw), ("pitch", self._on_pitch)):
                motor = self._node.advertise(f"/model/{name}/gimbal/{axis}", Double)
                from_px4 = f"/model/{name}/command/gimbal_{axis}"
                self._node.subscribe(Double, from_px4, partial(steer, name, motor))

    def open_camera(self, name: str) -> None:
        on_boxes = partial(self._on_boxes, name)
        self._node.subscribe(Boxes, f"/model/{name}/boxes", on_boxes)

    def close_camera(self, name: str) -> None:
        self._node.unsubscribe(f"/model/{name}/boxes")

    def _on_poses(self, message: Any) -> None:
        """Links do not say whose they are, but a model's id comes just before those of its own."""
        poses: dict[str, list[list[float]]] = {}
        for pose in sorted(message.pose, key=lambda each: each.id):
            if pose.name in self._vehicles and pose.name not in poses:
                own = poses[pose.name] = [_xyz(pose.position) + _xyzw(pose.orientation)]
            elif pose.name == self._camera_link:
                own.append(_xyz(pose.position) + _xyzw(pose.orientation))
        self._tell(message, poses=poses)

    def _on_boxes(self, name: str, message: Any) -> None:
        boxes = [
            [each.label, _xyz(each.box.center), _xyz(each.box.boxSize), _xyzw(each.box.orientation)]
            for each in message.annotated_box
        ]
        self._tell(message, camera=name, boxes=boxes)

    def _on_yaw(self, name: str, motor: Any, command: Any) -> None:
        """PX4's yaw jumps at half a turn, and the motor would then go the long way round."""
        if math.isfinite(command.data):
            self._yaws[name] += math.remainder(command.data - self._yaws[name], math.tau)
            motor.publish(Double(data=self._yaws[name]))

    def _on_pitch(self, name: str, motor: Any, command: Any) -> None:
        least, most = map(math.radians, self._vehicles[name])
        if math.isfinite(command.data):
            motor.publish(Double(data=-min(max(-command.data, least), most)))

    def _tell(self, message: Any, **news: object) -> None:
        stamp = message.header.stamp
        with self._lock:
            line = json.dumps({"time": stamp.sec + stamp.nsec / 1e9, **news})
            print(line, file=self._output, flush=True)


def _xyz(vector: Any) -> list[float]:
    return [vector.x, vector.y, vector.z]


def _xyzw(turn: Any) -> list[float]:
    return [*_xyz(turn), turn.w]


if __name__ == "__main__" and sys.argv[1:]:
    relay = {"listener": Listener, "requester": Requester}[sys.argv[1]](*json.loads(sys.argv[2]))
    for line in sys.stdin:
        action, argument = json.loads(line)
        getattr(relay, action)(argument)
    os._exit(0)  # Gazebo's threads would keep it alive
