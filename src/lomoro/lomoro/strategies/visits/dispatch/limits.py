"""The missions that this strategy cannot plan."""

from lomoro.errors import InputError
from lomoro.model.mission import Mission


def require_open_view(mission: Mission) -> None:
    """Visits assume that a UAV sees all of a disc beneath it, and that it never has to climb."""
    if any(uav.camera for uav in mission.uavs.values()):
        cause, remedy = "cannot aim a `camera`", "give the UAVs a `sensor_range` in its place"
    elif not mission.ground.is_flat:
        cause, remedy = "plans for flat, open ground", "remove `terrain` and `buildings`"
    elif mission.ground.covered:
        cause, remedy = "cannot plan for a target in a tunnel", "set `map.tunnels: false`"
    elif any(each.batteries or mission.can_fill_up(each.id) for each in mission.stations.values()):
        cause, remedy = "books no berth or spare battery", "remove `holds` and `batteries`"
    else:
        return
    raise InputError(
        f"planner.name: `{mission.planner.name}` {cause}; "
        f"set `planner.name: patrol` and `rules.junctions: free`, or {remedy}"
    )
