"""When to replan: the paper's analytic triggers, and the events that cannot wait for them."""

from collections.abc import Mapping, Sequence

from lomoro.mission.fleet import AvailableUav
from lomoro.mission.validation import Validation
from lomoro.model.mission import Mission
from lomoro.model.route import StopKind
from lomoro.model.visit import Visit, VisitKey
from lomoro.strategies.visits.dispatch.spares import response_time
from lomoro.strategies.visits.tuning import ReplanTuning


def broken_route(members: Mapping[str, AvailableUav], validations: Mapping[str, Validation]) -> str:
    for name, member in members.items():
        if reason := member.derailed or validations[name].fault:
            return f"{name}: {reason}"
    return ""


def visit_at_risk(
    unassigned: Sequence[Visit],
    spares: Sequence[AvailableUav],
    mission: Mission,
    tuning: ReplanTuning,
    now: float,
) -> str:
    """Name a visit without a UAV that is within the trigger horizon, or that no spare could
    reach within it."""
    for visit in unassigned:
        left = visit.deadline - now - tuning.review_interval - mission.planner.latency
        wanted_at_once = visit.deadline == float("inf")
        if wanted_at_once or left <= mission.horizon:
            return f"{visit.key.kind.value} of {visit.key.target} is due"
        if left <= tuning.spare_margin * response_time(spares, visit, mission, now):
            return f"no spare is near the {visit.key.kind.value} of {visit.key.target}"
    return ""


def needless_watch(
    members: Mapping[str, AvailableUav], visits: Mapping[VisitKey, Visit], after: float
) -> str:
    """Name a UAV whose route has a watch, later than `after`, that no target needs any more."""
    for name, member in members.items():
        if any(w.start > after and w.visit not in visits for w in member.route.watches(after)):
            return f"{name} has a visit fewer"
    return ""


def idle_in_the_air(
    members: Mapping[str, AvailableUav],
    visits: Mapping[VisitKey, Visit],
    tuning: ReplanTuning,
    effective: float,
) -> str:
    """Name a UAV that is set to spend seconds on a target that no longer needs it."""
    for name, member in members.items():
        for stop in member.route.ahead(effective)[:2]:
            if stop.kind is StopKind.GROUND:
                break
            ends = [visits[w.visit].end(w.start) for w in stop.watches if w.visit in visits]
            if stop.watches and stop.leave > max([effective, *ends]) + tuning.least_gain:
                return f"{name} is free early"
    return ""
