"""Runs one node: `ros2 run lomoro NAME`, or `python -m lomoro.ros NAME`.

Nothing heavy is imported before Ctrl-C is taken care of, so it never leaves a traceback.
"""

import os
import signal
import sys
from importlib import import_module
from pathlib import Path

NODES = {
    "simulator": "lomoro.ros.nodes.simulator:SimulatorNode",
    "controller": "lomoro.ros.nodes.controller:ControllerNode",
    "planner": "lomoro.ros.nodes.planner:PlannerNode",
    "stations": "lomoro.ros.nodes.stations:StationsNode",
    "display": "lomoro.ros.display.node:DisplayNode",
    "px4_bridge": "lomoro.ros.nodes.px4_bridge:BridgeNode",
    "px4_world": "lomoro.ros.nodes.px4_world:Px4WorldNode",
}
REFUSED, START_AFRESH = 2, 3
_ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def main() -> int:
    for ending in _ENDINGS:
        signal.signal(ending, lambda *_: os._exit(0))
    # A node's arrays are small, and a pool of threads in each would only crowd the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    name = next((Path(word).name for word in sys.argv[:2] if Path(word).name in NODES), None)
    if name is None:
        print(f"lomoro: name a node: {', '.join(NODES)}", file=sys.stderr)
        return REFUSED
    return _run(name)


def _run(name: str) -> int:
    import rclpy
    from rclpy.exceptions import InvalidParameterTypeException
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    from lomoro.errors import InputError
    from lomoro.heap import frozen_heap
    from lomoro.ros.nodes.base import ClockRewoundError

    module, _, kind = NODES[name].partition(":")
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = getattr(import_module(module), kind)()
        for ending in _ENDINGS:
            signal.signal(ending, lambda *_: setattr(node, "finished", True))
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        try:
            with frozen_heap():
                while not node.finished:  # its timers end every wait
                    executor.spin_once()
        finally:
            node.finished = True
            node.close()
            node.destroy_node()
    except (InputError, InvalidParameterTypeException, ClockRewoundError) as error:
        rclpy.logging.get_logger(name).error(str(error))
        return START_AFRESH if isinstance(error, ClockRewoundError) else REFUSED
    finally:
        rclpy.try_shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())
