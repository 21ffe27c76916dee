"""Which nodes fly a mission. The launch file and `lomoro sim` both start what is described here."""

from collections.abc import Callable

from lomoro.errors import InputError
from lomoro.names import topic_token
from lomoro.ros.bringup.options import Flight, NodeSpec
from lomoro.scenario.files import save_scenario
from lomoro.scenario.refusal import quoted, suggestion

GROUND_NODES = ("simulator", "planner", "stations", "display")
_PATIENT_CLOCK = 10  # times `planner.latency` that a replan may take when the clock waits for it


def _simulated(flight: Flight, nodes: dict[str, NodeSpec]) -> None:
    limit = _PATIENT_CLOCK * flight.scenario.planner.latency
    nodes["planner"].parameters["time_limit"] = limit


def _px4(flight: Flight, nodes: dict[str, NodeSpec]) -> None:
    from lomoro.ros.bringup.px4_stack import fly_on_px4  # pymavlink is optional

    fly_on_px4(flight, nodes)


BACKENDS: dict[str, Callable[[Flight, dict[str, NodeSpec]], None]] = {
    "sim": _simulated,
    "px4": _px4,
}
"""Each changes, replaces or adds to the nodes, or refuses the flight with an `InputError`."""


def describe(flight: Flight) -> list[NodeSpec]:
    """Write the nodes' files into the flight's folder, and return the nodes to start here."""
    if flight.backend not in BACKENDS:
        mend = suggestion(flight.backend, BACKENDS)
        raise InputError(f"backend: none is called {quoted(flight.backend)}; {mend}")
    scenario, folder = flight.scenario, flight.folder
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
        speed=float(flight.speed),
        out=str(flight.out or ""),
    )
    nodes["planner"].parameters["state"] = str(folder / "planner.state")
    for uav in scenario.fleet:
        namespace = f"/{topic_token(uav.id)}"
        nodes[namespace] = NodeSpec("controller", "controller", dict(common), namespace)
    BACKENDS[flight.backend](flight, nodes)
    return _chosen(list(nodes.values()), flight)


def _chosen(nodes: list[NodeSpec], flight: Flight) -> list[NodeSpec]:
    """A choice is `all`, `ground`, `controllers`, a ground node's name or a UAV's id."""
    ground = [node for node in nodes if node.name in GROUND_NODES]
    choices = {
        uav.id: [n for n in nodes if n.namespace == f"/{topic_token(uav.id)}" and n not in ground]
        for uav in flight.scenario.fleet
    }
    choices |= {node.name: [node] for node in ground}
    choices |= {
        "all": nodes,
        "ground": ground,
        "controllers": [n for n in nodes if n not in ground],
    }
    wanted = [flight.nodes] if flight.nodes in choices else flight.nodes.split(",")
    for name in wanted:
        if name not in choices:
            raise InputError(f"nodes: none is called {quoted(name)}; {suggestion(name, choices)}")
    return [node for node in nodes if any(node in choices[name] for name in wanted)]
