"""From a request for a target to one that the simulator can put on the roads."""

import math
from typing import Any

from lomoro_interfaces.srv import AddTarget

from lomoro.errors import InputError
from lomoro.refusal import FieldError
from lomoro.ros.convert import decode
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.nodes.field.target_list import check_speed
from lomoro.scenario.movers import TargetSpec
from lomoro.scenario.parsing.coercion import read


def target_from(request: AddTarget.Request, node: MissionNode) -> TargetSpec:
    scenario, bounds = node.scenario, node.mission.roads.bounds
    x, y = decode.place(request, node.earth)
    given: dict[str, Any] = {
        "id": request.id,
        "speed": [request.speed, request.max_speed] if request.max_speed else request.speed,
        "max_gap": request.max_gap,
        "priority": request.priority,
        "position": [x, y],
    }
    east, north = decode.point(request.heading)
    if length := math.hypot(east, north):
        far = math.dist(bounds[:2], bounds[2:]) / length
        given["toward"] = [x + east * far, y + north * far]
    entering = [event.add_target for event in scenario.events if event.add_target]
    first = next(iter([*scenario.targets, *entering]), None)
    usual = first.model_dump(mode="json", include={"speed", "max_gap"}) if first else {}
    try:
        target = read(TargetSpec, usual | {key: value for key, value in given.items() if value})
    except FieldError as error:
        raise InputError(str(error)) from None
    check_speed(target.speed_range[1], node.mission)
    return target
