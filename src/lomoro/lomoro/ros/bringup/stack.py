"""Which nodes fly a mission. The launch file and `lomoro sim` both start what is described here."""

from collections.abc import Callable

from lomoro.errors import InputError
from lomoro.names import topic_token
from lomoro.ros.bringup.options import LaunchOptions, NodeSpec
from lomoro.scenario.files import save_scenario
from lomoro.scenario.refusal import quoted, suggestion

GROUND_NODES = ("simulator", "planner", "stations", "display")
_PATIENT_CLOCK = 10  # times `planner.latency` that a replan may take when the clock waits for it


def _simulated(options: LaunchOptions, nodes: dict[str, NodeSpec]) -> None:
    limit = _PATIENT_CLOCK * options.scenario.planner.latency
    nodes["planner"].parameters["time_limit"] = limit


def _px4(options: LaunchOptions, nodes: dict[str, NodeSpec]) -> None:
    from lomoro.ros.bringup.px4_stack import fly_on_px4  # pymavlink is optional

    fly_on_px4(options, nodes)


BACKENDS: dict[str, Callable[[LaunchOptions, dict[str, NodeSpec]], None]] = {
    "sim": _simulated,
    "px4": _px4,
}
"""Each changes, replaces or adds to the nodes, or refuses the flight with an `InputError`."""


def describe(options: LaunchOptions) -> list[NodeSpec]:
    """Write the nodes' files into the flight's folder, and return the nodes to start here."""
    if options.backend not in BACKENDS:
        mend = suggestion(options.backend, BACKENDS)
        raise InputError(f"backend: none is called {quoted(options.backend)}; {mend}")
    scenario, folder = options.scenario, options.folder
    # Only the simulator is given the targets, the events and the seed.
    save_scenario(scenario, folder / "scenario.yaml")
    blind = scenario.model_copy(update={"targets": (), "events": (), "seed": 0})
    save_scenario(blind, folder / "mission.yaml")
    common: dict[str, str | float | bool] = {
        "scenario": str(folder / "mission.yaml"),
        "use_sim_time": True,
    }
    nodes = {name: NodeSpec(name, name, dict(common)) for name in GROUND_NODES}
    nodes["simulator"].parameters.update(
        scenario=str(folder / "scenario.yaml"),
        use_sim_time=False,
        speed=float(options.speed),
        out=str(options.out or ""),
    )
    nodes["planner"].parameters["state"] = str(folder / "planner.state")
    for uav in scenario.fleet:
        namespace = f"/{topic_token(uav.id)}"
        nodes[namespace] = NodeSpec("controller", "controller", dict(common), namespace)
    BACKENDS[options.backend](options, nodes)
    return _chosen(list(nodes.values()), options)


def _chosen(nodes: list[NodeSpec], options: LaunchOptions) -> list[NodeSpec]:
    """A choice is `all`, `ground`, `controllers`, a ground node's name or a UAV's id."""
    ground = [node for node in nodes if node.name in GROUND_NODES]
    choices = {
        uav.id: [n for n in nodes if n.namespace == f"/{topic_token(uav.id)}" and n not in ground]
        for uav in options.scenario.fleet
    }
    choices |= {node.name: [node] for node in ground}
    choices |= {
        "all": nodes,
        "ground": ground,
        "controllers": [n for n in nodes if n not in ground],
    }
    wanted = [options.nodes] if options.nodes in choices else options.nodes.split(",")
    for name in wanted:
        if name not in choices:
            raise InputError(f"nodes: none is called {quoted(name)}; {suggestion(name, choices)}")
    return [node for node in nodes if any(node in choices[name] for name in wanted)]
