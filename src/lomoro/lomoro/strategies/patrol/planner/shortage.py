"""Which targets a patrol cannot serve, and what it is short of."""

from collections.abc import Container, Sequence

from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.staffing import Crew
from lomoro.strategies.patrol.planner.travel import Travel
from lomoro.strategies.patrol.tasks.task import Revisit

_AT_RISK = 0.5  # of the time from its best time to its deadline
_NEARER = "add a station nearer to it, or more battery"


def shortages(
    problem: PatrolProblem,
    crews: Sequence[Crew],
    sought: Container[str],
    idle: Sequence[PatrolUav],
    travel: Travel,
) -> dict[str, str]:
    """Return a message for each target that has no escort, or is late and in no sweep."""
    return {
        revisit.target: _what_is_short(problem, revisit, idle, travel)
        for crew in crews
        for revisit in crew.task.revisits
        if (crew.short and not crew.uavs)
        or (not crew.task.escort and revisit.target not in sought and _is_late(revisit, problem))
    }


def _is_late(revisit: Revisit, problem: PatrolProblem) -> bool:
    return problem.time > revisit.best_time + _AT_RISK * (revisit.due - revisit.best_time)


def _what_is_short(
    problem: PatrolProblem, revisit: Revisit, idle: Sequence[PatrolUav], travel: Travel
) -> str:
    way = travel.way_home(revisit.position)
    if problem.uavs and all(
        2 * uav.envelope.flight_time(way) > uav.envelope.endurance for uav in problem.uavs
    ):
        return f"is out of range of every open station: {_NEARER}"
    if any(uav.parked and uav.battery >= uav.envelope.capacity for uav in idle):
        return f"has no UAV, as none that is ready can find it and return: {_NEARER}"
    drained = [u.station for u in problem.uavs if u.parked and u.battery < u.envelope.capacity]
    full = [each.id for each in problem.stations if drained.count(each.id) > (each.slots or 1e9)]
    if full:
        return f"has no UAV, as drained ones queue at {', '.join(full)}: add slots there"
    return f"has no UAV, as all {len(problem.uavs)} available are busy or charging: add UAVs"
