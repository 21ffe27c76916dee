"""The PX4 back ends: a bridge for each UAV, and a world that follows the real vehicles."""

import sys
from dataclasses import replace

from lomoro.errors import InputError
from lomoro.names import topic_token
from lomoro.ros.bringup.gazebo_stack import fly_in_gazebo
from lomoro.ros.bringup.options import LaunchOptions, NodeSpec
from lomoro.vehicles.px4.preflight import check_for_px4
from lomoro.vehicles.px4.sitl import find_binary


def fly_on_px4(options: LaunchOptions, nodes: dict[str, NodeSpec]) -> None:
    if not options.speed:
        raise InputError("speed: PX4 waits for no one, so it has no `max`; give a number such as 2")
    scenario, speed = options.scenario, float(options.speed)
    binary = str(find_binary(options.px4)) if options.px4 else ""
    dds = options.backend == "px4_dds"
    if dds:
        from lomoro.ros.nodes.px4.dds import message_types  # it needs rclpy

        message_types()
    for warning in check_for_px4(scenario, dds, bool(options.gazebo)):
        print(f"lomoro: warning: {warning}", file=sys.stderr)
    if not options.field:
        nodes["simulator"] = replace(nodes["simulator"], executable="px4_world")
    nodes["planner"].parameters["time_limit"] = scenario.planner.latency / speed
    for uav in scenario.fleet:
        namespace = f"/{topic_token(uav.id)}"
        parameters = dict(nodes[namespace].parameters)
        parameters.update(px4=binary, speed=speed, link="dds" if dds else "mavlink")
        parameters["use_sim_time"] = False  # it has the vehicle's time
        nodes[f"{namespace}/bridge"] = NodeSpec("px4_bridge", "bridge", parameters, namespace)
    if options.gazebo:
        fly_in_gazebo(options, nodes, binary)
