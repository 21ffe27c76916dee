"""Our executables: the node that each runs, its exit codes, and the signals that end it."""

import signal

NODES = {
    "simulator": "lomoro.ros.nodes.simulator.node:SimulatorNode",
    "controller": "lomoro.ros.nodes.controller.node:ControllerNode",
    "controllers": "lomoro.ros.nodes.controller.node:ControllersNode",
    "planner": "lomoro.ros.nodes.planner:PlannerNode",
    "stations": "lomoro.ros.nodes.stations:StationsNode",
    "display": "lomoro.ros.display.node:DisplayNode",
    "mission": "lomoro.ros.nodes.field.mission:FieldMissionNode",
    "recorder": "lomoro.ros.nodes.field.recorder:RecorderNode",
    "cameras": "lomoro.ros.nodes.cameras:CamerasNode",
    "camera_check": "lomoro.ros.nodes.camera_check:CameraCheckNode",
    "px4_bridge": "lomoro.ros.nodes.px4.bridge:BridgeNode",
    "px4_world": "lomoro.ros.nodes.px4.world:Px4WorldNode",
    "gazebo_world": "lomoro.ros.nodes.gazebo.world:GazeboWorldNode",
}
REFUSED, START_AFRESH, LEFT_FLYING = 2, 3, 4
"""A node's exit codes, beside 0 and a crash's 1."""
ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
