"""Which nodes fly a mission. The launch files and the commands all start what is described here."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import replace

from lomoro.errors import InputError
from lomoro.libraries import lack_of_cameras
from lomoro.names import topic_token
from lomoro.refusal import quoted, suggestion
from lomoro.ros.bringup.options import LaunchOptions, NodeSpec, Parameters
from lomoro.runs.plots.framing import action_bounds
from lomoro.scenario.files import load_scenario, save_scenario, vary
from lomoro.scenario.scenario import Scenario

_GROUND_NODES = ("simulator", "mission", "recorder", "planner", "stations", "display", "cameras")
_PATIENT_CLOCK = 10  # times `planner.latency` that a replan may take when the clock waits for it


def _simulated(options: LaunchOptions, nodes: dict[str, NodeSpec]) -> None:
    if options.field:
        raise InputError("backend: in the field nothing is simulated; choose an autopilot")
    if options.gazebo:
        raise InputError("gazebo: its vehicles are flown by PX4; choose the backend `px4`")
    limit = _PATIENT_CLOCK * options.scenario.planner.latency
    nodes["planner"].parameters["time_limit"] = limit


def _px4(options: LaunchOptions, nodes: dict[str, NodeSpec]) -> None:
    from lomoro.ros.bringup.px4_stack import fly_on_px4  # pymavlink is optional

    fly_on_px4(options, nodes)


BACKENDS: dict[str, Callable[[LaunchOptions, dict[str, NodeSpec]], None]] = {
    "sim": _simulated,
    "px4": _px4,
    "px4_dds": _px4,
}
"""Each changes, replaces or adds to the nodes, or refuses the flight with an `InputError`.

Ground nodes are filed by name, and controllers by namespace. The site's is added afterwards.
"""


def describe(options: LaunchOptions) -> list[NodeSpec]:
    """Write the nodes' files into the flight's folder, and return the processes to start here."""
    if options.backend not in BACKENDS:
        mend = suggestion(options.backend, BACKENDS)
        raise InputError(f"backend: none is called {quoted(options.backend)}; {mend}")
    if options.field:
        options = replace(options, scenario=_for_the_field(options.scenario))
    nodes = _every_node(options)
    BACKENDS[options.backend](options, nodes)
    chosen = _chosen(list(nodes.values()), options)
    chosen = _hosted(chosen, options)
    if options.backend != "sim":
        _see_vehicles_home(chosen)
    return [replace(node, namespace=options.site + node.namespace) for node in chosen]


def load_site(source: str, changes: Mapping[str, object]) -> Scenario:
    """Load a scenario for the field, where targets are real unless `rules.junctions` says not.

    One `speed` for the first group would mean the paper's model, so it is taken as a top speed.
    """
    site = load_scenario(source, changes)
    if site.keeps_to_the_paper and site.targets and (top := site.targets[0].speed_range[1]):
        real = load_scenario(source, {**changes, "targets.0.speed": [0.0, top]})
        return real if real.rules.junctions == "free" else site
    return site


def _for_the_field(scenario: Scenario) -> Scenario:
    unused = (
        not (group.reports or group.area or group.age or group.places or group.is_place)
        for group in scenario.targets[1:]
    )
    if scenario.events or scenario.bystanders or any(unused):
        print(
            "lomoro: warning: in the field `events` and `bystanders` are not used, nor `targets` "
            "that only move; the first group's terms are the defaults of those that you raise",
            file=sys.stderr,
        )
    if lack := lack_of_cameras():
        print(f"lomoro: note: {lack}", file=sys.stderr)
    return vary(scenario, {"sensing.source": "external", "px4.energy": "vehicle"})


def _every_node(options: LaunchOptions) -> dict[str, NodeSpec]:
    scenario, folder = options.scenario, options.folder
    # Only the node that leads is given the targets, the events, the seed and the true weather.
    save_scenario(scenario, folder / "scenario.yaml")
    save_scenario(scenario.without_truth(), folder / "mission.yaml")
    common: Parameters = {"scenario": str(folder / "mission.yaml")}
    common |= {"wall_clock": True} if options.field else {"use_sim_time": True}
    whole: Parameters = {"scenario": str(folder / "scenario.yaml"), "use_sim_time": False}
    record: Parameters = {"out": str(options.out or ""), "overwrite": options.overwrite}
    if options.field:
        record["rehearsal"] = bool(options.px4)
        ground = {"mission": whole | {"state": str(folder / "mission.state")}, "recorder": record}
        ground["mission"] |= {"phones": options.phones} if options.phones else {}
    else:
        scenario.require_duration()
        ground = {"simulator": whole | record | {"speed": float(options.speed)}}
    ground |= {"planner": {"state": str(folder / "planner.state")}, "stations": {}}
    ground["display"] = {"span": float(action_bounds(scenario).span)}
    if scenario.sensing.source == "external" and not lack_of_cameras():
        ground["cameras"] = {}
    nodes = {name: NodeSpec(name, name, common | own) for name, own in ground.items()}
    for uav in scenario.fleet:
        namespace = f"/{topic_token(uav.id)}"
        nodes[namespace] = NodeSpec("controller", "controller", dict(common), namespace)
    return nodes


def _chosen(nodes: list[NodeSpec], options: LaunchOptions) -> list[NodeSpec]:
    """A choice is `all`, `ground`, `controllers`, a ground node's name or a UAV's id."""
    aboard = [node for node in nodes if node.name not in _GROUND_NODES]
    ground = [node for node in nodes if node.name in _GROUND_NODES]
    choices: dict[str, list[NodeSpec]] = {uav.id: [] for uav in options.scenario.fleet}
    owners = {f"/{topic_token(uav)}": uav for uav in choices}
    for node in aboard:
        choices[owners[node.namespace]].append(node)
    choices |= {node.name: [node] for node in ground}
    choices |= {"all": nodes, "ground": ground, "controllers": aboard}
    wanted = [options.nodes] if options.nodes in choices else options.nodes.split(",")
    for name in wanted:
        if name not in choices:
            raise InputError(f"nodes: none is called {quoted(name)}; {suggestion(name, choices)}")
    names = {node.full_name for name in wanted for node in choices[name]}
    return [node for node in nodes if node.full_name in names]


def _hosted(nodes: list[NodeSpec], options: LaunchOptions) -> list[NodeSpec]:
    """Put controllers together. By default real vehicles share no process, and so no crash."""
    controllers = [node for node in nodes if node.executable == "controller"]
    count = options.processes or (1 if options.backend == "sim" else len(controllers))
    if count >= len(controllers):
        return nodes
    hosts = [
        NodeSpec(
            "controllers",
            "controllers" if count == 1 else f"controllers_{index + 1}",
            controllers[0].parameters
            | {"uavs": ",".join(node.namespace[1:] for node in controllers[index::count])},
        )
        for index in range(count)
    ]
    return [node for node in nodes if node.executable != "controller"] + hosts


def _see_vehicles_home(nodes: list[NodeSpec]) -> None:
    """On Ctrl-C the lead node does, or else this machine's controllers. The rest wait for them."""
    homing = [node for node in nodes if node.leads]
    homing = homing or [node for node in nodes if node.executable.startswith("controller")]
    for node in nodes if homing else ():
        node.parameters["on_interrupt"] = "home" if node in homing else "wait"
