"""Which way of planning a mission's planner needs."""

from lomoro.model.mission import Mission
from lomoro.planning.executive.conditions import Conditions
from lomoro.planning.executive.dispatch import Dispatcher
from lomoro.planning.executive.fleet import FleetState
from lomoro.planning.executive.patrol import PatrolDispatcher
from lomoro.planning.executive.visits.dispatcher import VisitDispatcher
from lomoro.planning.planners.patrol.planner import Patrol
from lomoro.planning.planners.registry import find_planner


def dispatcher_for(
    mission: Mission, fleet: FleetState, conditions: Conditions, time_limit: float
) -> Dispatcher:
    planner = find_planner(mission.planner.name)(mission)
    if isinstance(planner, Patrol):
        return PatrolDispatcher(planner, fleet, conditions, time_limit)
    return VisitDispatcher(planner, fleet, conditions, time_limit)
