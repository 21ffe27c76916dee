"""Runs one node: `ros2 run lomoro NAME`, or `python -m lomoro.ros NAME`.

Nothing heavy is imported before Ctrl-C is taken care of, so it never leaves a traceback.
"""

import gc
import os
import signal
import sys
from pathlib import Path

NODES = {
    "simulator": "lomoro.ros.nodes.simulator.node:SimulatorNode",
    "controller": "lomoro.ros.nodes.controller.node:ControllerNode",
    "controllers": "lomoro.ros.nodes.controller.node:ControllersNode",
    "planner": "lomoro.ros.nodes.planner.node:PlannerNode",
    "stations": "lomoro.ros.nodes.stations:StationsNode",
    "display": "lomoro.ros.display.node:DisplayNode",
    "mission": "lomoro.ros.nodes.field.mission:FieldMissionNode",
    "recorder": "lomoro.ros.nodes.field.recorder:RecorderNode",
    "cameras": "lomoro.ros.nodes.cameras:CamerasNode",
    "px4_bridge": "lomoro.ros.nodes.px4_bridge:BridgeNode",
    "px4_world": "lomoro.ros.nodes.px4_world:Px4WorldNode",
}
REFUSED, START_AFRESH, LEFT_FLYING = 2, 3, 4
"""A node's exit codes, beside 0 and a crash's 1."""
ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def main() -> int:
    for ending in ENDINGS:
        signal.signal(ending, lambda *_: os._exit(0))
    # A node's arrays are small, and a pool of threads in each would only crowd the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    name = next((Path(word).name for word in sys.argv[:2] if Path(word).name in NODES), None)
    if name is None:
        print(f"lomoro: name a node: {', '.join(NODES)}", file=sys.stderr)
        return REFUSED
    gc.disable()  # until the node spins: nearly all that is made before then is kept
    from lomoro.ros.nodes.process import run_node

    return run_node(name)


if __name__ == "__main__":
    sys.exit(main())
