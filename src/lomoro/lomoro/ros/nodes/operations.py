"""What an operator can do to the world: its services, and RViz's Publish Point."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PointStamped
from lomoro_interfaces.srv import ActOn, AddTarget

from lomoro.errors import InputError
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.base import MissionNode
from lomoro.scenario.coercion import read
from lomoro.scenario.limits import TARGETS
from lomoro.scenario.refusal import FieldError
from lomoro.scenario.schema import TargetSpec
from lomoro.sim.world import World

_FASTEST = 10.0  # times the fleet's top speed, beyond which a target's speed is a mistake


class Operations:
    def __init__(self, node: MissionNode, world: World) -> None:
        self._node, self._world = node, world
        entering = [event.add_target for event in node.scenario.events if event.add_target]
        self._usual = next(iter([*node.scenario.targets, *entering]), None)
        for service, action, outcome in (
            (topics.FAIL_UAV, world.fail_uav, "has failed"),
            (topics.REMOVE_TARGET, world.remove_target, "has left"),
            (topics.CLOSE_STATION, world.close_station, "is closed"),
        ):
            node.create_service(ActOn, service, partial(self._act, action, outcome))
        node.create_service(AddTarget, topics.ADD_TARGET, self._add_target)
        node.listen(topics.CLICKED_POINT, self._on_click)

    def _act(
        self,
        action: Callable[[str], str | None],
        outcome: str,
        request: ActOn.Request,
        _: ActOn.Response,
    ) -> ActOn.Response:
        try:
            name = action(request.id) or request.id
        except InputError as error:
            return ActOn.Response(success=False, message=self._refused(error))
        return ActOn.Response(success=True, message=self._done(f"{name} {outcome}"))

    def _add_target(self, request: AddTarget.Request, _: AddTarget.Response) -> AddTarget.Response:
        try:
            name = self._world.add_target(self._target_from(request))
        except InputError as error:
            return AddTarget.Response(success=False, message=self._refused(error))
        return AddTarget.Response(success=True, message=self._done(f"{name} has entered"), id=name)

    def _on_click(self, click: PointStamped) -> None:
        decode.time(click.header)
        name = self._world.add_target(self._target_from(AddTarget.Request(position=click.point)))
        self._done(f"{name} has entered")

    def _target_from(self, request: AddTarget.Request) -> TargetSpec:
        mission = self._node.mission
        if len(self._world.frame.targets) >= TARGETS.most:
            raise InputError(f"the limit of {TARGETS} is reached; remove one first")
        x, y = decode.point(request.position)
        given: dict[str, Any] = {
            "id": request.id,
            "speed": [request.speed, request.max_speed] if request.max_speed else request.speed,
            "max_gap": request.max_gap,
            "priority": request.priority,
            "position": [x, y],
        }
        east, north = decode.point(request.heading)
        if length := math.hypot(east, north):
            far = math.dist(mission.roads.bounds[:2], mission.roads.bounds[2:]) / length
            given["toward"] = [x + east * far, y + north * far]
        usual = (
            self._usual.model_dump(mode="json", include={"speed", "max_gap"}) if self._usual else {}
        )
        try:
            target = read(TargetSpec, usual | {key: value for key, value in given.items() if value})
        except FieldError as error:
            raise InputError(str(error)) from None
        fastest = max(uav.max_speed for uav in mission.uavs.values())
        if target.speed_range[1] > _FASTEST * fastest:
            raise InputError(f"speed: is far above the fleet's {fastest:g} m/s; give it in m/s")
        return target

    def _refused(self, error: InputError) -> str:
        self._node.warn_seldom("operations", f"refused a request: {error}")
        return str(error)

    def _done(self, news: str) -> str:
        self._node.get_logger().info(f"{self._world.time:.1f} s: {news}")
        return news
