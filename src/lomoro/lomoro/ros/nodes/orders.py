"""An operator's orders, checked: each takes the mission's state, and returns the new one."""

from dataclasses import replace

from lomoro.errors import InputError
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.mission_state import MissionState
from lomoro.refusal import quoted, suggestion
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario


def ground(scenario: Scenario, state: MissionState, uav: str) -> MissionState:
    if uav not in (uavs := scenario.mission.uavs):
        raise InputError(f"no UAV is called {quoted(uav)}; {suggestion(uav, uavs)}")
    return replace(state, grounded=state.grounded | {uav})


def release(state: MissionState, uav: str) -> MissionState:
    if uav not in state.grounded:
        others = ", ".join(sorted(state.grounded)) or "none"
        raise InputError(f"{quoted(uav)} is not grounded; grounded are: {others}")
    return replace(state, grounded=state.grounded - {uav})


def add_zone(scenario: Scenario, state: MissionState, zone: NoFlyZone) -> MissionState:
    """A zone is refused if a scenario with it would be: one over a station, say."""
    state = replace(state, added_zones=(*state.added_zones, zone))
    zones = [each.model_dump(mode="json") for each in state.zones(scenario.mission)]
    vary(scenario.without_truth(), {"no_fly": zones})
    return state


def lift_zone(scenario: Scenario, state: MissionState, name: str) -> MissionState:
    if name not in (names := [zone.id for zone in state.zones(scenario.mission)]):
        raise InputError(f"no zone is called {quoted(name)}; {suggestion(name, names)}")
    kept = tuple(zone for zone in state.added_zones if zone.id != name)
    if kept != state.added_zones:
        return replace(state, added_zones=kept)
    return replace(state, lifted_zones=state.lifted_zones | {name})
