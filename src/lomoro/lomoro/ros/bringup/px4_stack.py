"""The `px4` back end: a bridge for each UAV, and a world that follows the real vehicles."""

import sys
from dataclasses import replace

from lomoro.errors import InputError
from lomoro.names import topic_token
from lomoro.ros.bringup.options import LaunchOptions, NodeSpec
from lomoro.vehicles.px4.preflight import check_for_px4
from lomoro.vehicles.px4.sitl import find_binary


def fly_on_px4(options: LaunchOptions, nodes: dict[str, NodeSpec]) -> None:
    if not options.speed:
        raise InputError("speed: PX4 waits for no one, so it has no `max`; give a number such as 2")
    scenario, speed = options.scenario, float(options.speed)
    binary = str(find_binary(options.px4)) if options.px4 else ""
    for warning in (warnings := check_for_px4(scenario)):
        print(f"lomoro: warning: {warning}", file=sys.stderr)
    if warnings:
        print("lomoro: `lomoro init MAP --px4` writes a scenario that suits PX4", file=sys.stderr)
    nodes["simulator"] = replace(nodes["simulator"], executable="px4_world")
    nodes["planner"].parameters["time_limit"] = scenario.planner.latency / speed
    for uav in scenario.fleet:
        namespace = f"/{topic_token(uav.id)}"
        parameters = dict(nodes[namespace].parameters)
        parameters.update(px4=binary, speed=speed, use_sim_time=False)  # it has the vehicle's time
        nodes[f"{namespace}/bridge"] = NodeSpec("px4_bridge", "bridge", parameters, namespace)
