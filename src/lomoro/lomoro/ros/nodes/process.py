"""The life of a node's process: its executor, its signals and its watchdog."""

import faulthandler
import gc
import signal
from importlib import import_module

import rclpy
from rclpy.exceptions import InvalidParameterTypeException
from rclpy.signals import SignalHandlerOptions

from lomoro.errors import InputError
from lomoro.ros.executables import ENDINGS, NODES, REFUSED
from lomoro.ros.nodes.base import MissionNode

try:  # its cost is that of the messages, where the older one's grows with every topic and service
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:  # early releases of Jazzy
    from rclpy.executors import SingleThreadedExecutor as Executor

_HUNG = 120  # wall-clock seconds in one callback: longer than any kernel takes to compile


def run_node(name: str) -> int:
    module, _, kind = NODES[name].partition(":")
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = getattr(import_module(module), kind)()
        try:
            _spin(node)
        finally:
            faulthandler.cancel_dump_traceback_later()
            node.finished = True
            node.close()
            for each in (*node.guests, node):
                each.destroy_node()
    except (InputError, InvalidParameterTypeException) as error:
        rclpy.logging.get_logger(name).error(str(error))
        return REFUSED
    finally:
        rclpy.try_shutdown()
    return int(node.exit_code)


def _spin(node: MissionNode) -> None:
    signals: list[int] = []
    for ending in ENDINGS:
        signal.signal(ending, lambda number, _: signals.append(number))
    # This watchdog needs no Python to run, so it also ends a node that is stuck in compiled code.
    node.every(1.0, lambda: faulthandler.dump_traceback_later(_HUNG, exit=True))
    executor = Executor()
    for each in (node, *node.guests):
        executor.add_node(each)
    gc.freeze()  # the libraries and the map outlast the mission, so collections can skip them
    gc.enable()
    try:
        while not node.finished:
            executor.spin_once(1.0)  # with no timeout, the EventsExecutor of 7.1.6 hangs
            if signals:
                (node.interrupt if signals.pop(0) == signal.SIGINT else node.terminate)()
    finally:
        executor.shutdown()
