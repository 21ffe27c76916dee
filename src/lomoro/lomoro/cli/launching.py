"""What both launch files do. Only they import this, as it needs `launch` and `launch_ros`."""

import atexit
import shutil
import signal
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.events.process import ProcessExited, SignalProcess
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from lomoro.cli.options import new_run_folder
from lomoro.cli.web import WEB_OPTIONS, web_settings
from lomoro.libraries import check_ros_release
from lomoro.ros.bringup.options import (
    LaunchOptions,
    NodeSpec,
    parse_gazebo,
    parse_params,
    parse_processes,
    parse_site,
    parse_speed,
)
from lomoro.ros.bringup.preparation import prepare
from lomoro.ros.bringup.restarts import Next, Restarts
from lomoro.scenario.scenario import Scenario

Arguments = Mapping[str, tuple[str | None, str]]
"""Each one's default and description."""

_SHARED: Arguments = {
    "namespace": ("", "for the whole mission, so that several can share a domain"),
    "params_file": ("", "a ROS parameter file for the nodes"),
    "processes": ("", "over how many to spread the controllers"),
    "record": ("false", "whether to write a bag into the run folder"),
    "rviz_config": ("", "an RViz config of your own"),
    "web": ("false", "whether to serve the console"),
    **{name: ("", words) for name, (_, words) in WEB_OPTIONS.items()},
}
_TIME_TO_END, _TIME_TO_LAND = "30", "3600"  # seconds from Ctrl-C to launch's SIGTERM
_END_WITH_LAUNCH = "setpriv --pdeathsig=TERM"  # or a killed launch would leave its simulators


class MissionFailedError(Exception):
    """An exception is the only way to have `ros2 launch` exit with a code other than 0."""


def launch_description(
    own: Arguments, read: Callable[[Mapping[str, str]], Scenario], field: bool = False
) -> LaunchDescription:
    check_ros_release()
    arguments = {**own, **_SHARED}

    def start(context: LaunchContext) -> list[Any]:
        given = {name: LaunchConfiguration(name).perform(context) for name in arguments}
        return _Mission(_options(given, read(given), field, context)).start()

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _options(
    given: Mapping[str, str], scenario: Scenario, field: bool, context: LaunchContext
) -> LaunchOptions:
    rviz, overwrite, record, web = (
        IfCondition(given[key]).evaluate(context) for key in ("rviz", "overwrite", "record", "web")
    )
    gazebo, headless = (
        IfCondition(given.get(key, "false")).evaluate(context) for key in ("gazebo", "headless")
    )
    folder = Path(tempfile.mkdtemp(prefix="lomoro-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    pushed = context.launch_configurations.get("ros_namespace", "")
    return LaunchOptions(
        scenario,
        folder,
        out=Path(given["out"]) if given["out"] else new_run_folder(scenario),
        speed=parse_speed(given.get("speed", "1")),
        backend=given["backend"],
        px4=given["px4"],
        gazebo=parse_gazebo(gazebo, headless, given.get("detections", "")),
        nodes=given["nodes"],
        field=field,
        site=parse_site(pushed, given["namespace"]),
        processes=parse_processes(given["processes"]),
        params=parse_params(given["params_file"]),
        web=web_settings(web, given),
        phones=given.get("phones", ""),
        overwrite=overwrite,
        rviz=rviz,
        rviz_config=given["rviz_config"],
        record=record,
    )


class _Mission:
    """Launch's own `respawn` neither counts nor gives up, so restarts are ours."""

    def __init__(self, options: LaunchOptions) -> None:
        self._options, self._processes = options, prepare(options)
        self._restarts = Restarts(self._processes.nodes)
        self._running: dict[str, tuple[NodeSpec, Node]] = {}
        self._viewing = self._homing = self._stopping = False
        self._bags: list[ExecuteProcess] = []

    def start(self) -> list[Any]:
        processes = self._processes
        actions = [SetEnvironmentVariable(*each) for each in processes.environment.items()]
        actions += map(self._action_for, processes.nodes)
        if processes.bag:
            self._bags.append(ExecuteProcess(cmd=processes.bag, output="screen"))
        if processes.viewer and shutil.which("rviz2"):
            self._viewing = True
            actions.append(ExecuteProcess(cmd=processes.viewer, on_exit=self._on_viewer_exit))
        elif processes.viewer:
            actions.append(LogInfo(msg="There is no rviz2 here, so the mission flies unseen."))
        return actions + self._bags

    def _action_for(self, node: NodeSpec) -> Node:
        options = self._options
        action = Node(
            package="lomoro",
            executable=node.executable,
            name=node.name,
            namespace=node.namespace,
            parameters=[node.parameters, *([str(options.params)] if options.params else [])],
            remappings=[("/clock", f"{options.site}/clock")],
            additional_env=self._processes.environment,  # a restart is outside any group's scope
            prefix=_END_WITH_LAUNCH if options.px4 and shutil.which("setpriv") else None,
            output="screen",
            sigterm_timeout=_TIME_TO_LAND if "on_interrupt" in node.parameters else _TIME_TO_END,
            on_exit=partial(self._on_exit, node, time.monotonic()),
        )
        self._running[node.full_name] = node, action
        return action

    def _on_exit(
        self, node: NodeSpec, began: float, event: ProcessExited, context: LaunchContext
    ) -> list[Any]:
        del self._running[node.full_name]
        self._restarts.interrupted |= context.is_shutdown
        actions = []
        if not self._stopping:
            then = self._restarts.after(node, event.returncode, time.monotonic() - began)
            if then is Next.RESTART and not context.is_shutdown:
                return [self._action_for(node)]
            if then is Next.GO_HOME and not (self._homing or context.is_shutdown):
                self._homing = True
                homing = [action for each, action in self._running.values() if each.sees_home]
                return _signals(signal.SIGINT, homing)
            if then is Next.STOP or (then is Next.RESTART and node.sees_home):
                self._stopping = True
                others = [action for _, action in self._running.values()]
                actions = _signals(signal.SIGTERM, others + self._bags)
        if self._running:
            return actions
        if self._viewing and not context.is_shutdown:
            return [*actions, LogInfo(msg="RViz stays open until you close it or press Ctrl-C.")]
        return actions + ([] if self._viewing else self._finish())

    def _on_viewer_exit(self, *_: object) -> list[Any]:
        self._viewing = False
        return [] if self._running else self._finish()

    def _finish(self) -> list[Any]:
        assert self._options.out is not None
        if fault := self._restarts.outcome(self._options.out)[1]:
            raise MissionFailedError(fault)
        # Under a namespace it may be one of several, and launch ends by itself after the last.
        return [] if self._options.site else [Shutdown(reason="the mission is over")]


def _signals(number: signal.Signals, actions: Iterable[ExecuteProcess]) -> list[EmitEvent]:
    chosen = list(actions)
    return [
        EmitEvent(event=SignalProcess(signal_number=number, process_matcher=chosen.__contains__))
    ]
