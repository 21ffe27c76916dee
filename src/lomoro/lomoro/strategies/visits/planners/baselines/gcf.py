"""GCF: greedy closest-first assignment."""

import math

from lomoro.model.visit import Visit
from lomoro.strategies.visits.draft import Draft
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.problem import Plan, Planner, Problem, Start


class Gcf(Planner):
    """UAV by UAV, each adds the nearest visit that fits to the end of its route, until none does.

    It keeps ongoing visits and may land to charge between two, as MAM does.
    """

    def plan(self, problem: Problem) -> Plan:
        draft = _OverTheSpot(problem)
        left = draft.unassigned
        for start in sorted(problem.starts, key=lambda s: (not draft.order(s.uav), -s.battery)):
            while left and not problem.out_of_time and _add_nearest(draft, start, left):
                pass
        return draft.plan(timed_out=bool(left) and problem.out_of_time)


class _OverTheSpot(Draft):
    """Flies to the target itself, as MAM does, so that the two differ only in their choices."""

    def _network_of(self, problem: Problem) -> Network:
        network = Network(problem)
        if not problem.mission.fence:  # beside a zone, a target is watched from a distance
            network.tables.uavs["sight"] = 0.0
        return network


def _add_nearest(draft: Draft, start: Start, left: list[Visit]) -> bool:
    """Move a visit from `left` to the UAV's order, and return whether one fitted."""
    order = draft.order(start.uav)
    held = [step for step in order if isinstance(step, Visit)]
    targets = {visit.key.target for visit in held}
    is_full = len(targets) >= start.envelope.max_targets
    now = start.stop.leave
    here = _place(held[-1], now) if held else start.stop.position
    for visit in sorted(left, key=lambda visit: math.dist(here, _place(visit, now))):
        if is_full and visit.key.target not in targets:
            continue
        if any(draft.assign(start.uav, [*order, *way, visit]) for way in ([], [Draft.LAND])):
            left.remove(visit)
            return True
    return False


def _place(visit: Visit, now: float) -> tuple[float, float]:
    return visit.course.at(max(visit.release, now))
