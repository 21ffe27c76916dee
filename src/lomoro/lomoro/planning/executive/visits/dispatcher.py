"""Keeps the promise with visits, for targets that hold one speed along each road."""

import math

from lomoro.model.mission import Mission
from lomoro.model.visit import VisitKey
from lomoro.planning.executive.conditions import Conditions
from lomoro.planning.executive.dispatch import Situation
from lomoro.planning.executive.fleet import AvailableUav, FleetState
from lomoro.planning.executive.visits import triggers
from lomoro.planning.executive.visits.replanning import ReplanJob, VisitDecision
from lomoro.planning.executive.visits.spares import spare_members
from lomoro.planning.executive.visits.warm_up import warm_up
from lomoro.planning.problem import Planner
from lomoro.planning.validation import RouteValidator, Validation
from lomoro.tasks.junctions.agenda import Agenda
from lomoro.tracking.lanes.tracker import LaneTracker

_NO_SPARE = "no charged UAV is spare, so a failure or a short road may cause a miss"
_RETRIES_PER_HORIZON = 7  # a visit that has just found no UAV is not worth trying again at once


class VisitDispatcher:
    def __init__(
        self, planner: Planner, fleet: FleetState, conditions: Conditions, time_limit: float
    ) -> None:
        self._planner, self._fleet, self._conditions = planner, fleet, conditions
        self._mission: Mission = planner.mission
        self._time_limit = time_limit
        self.tracker = LaneTracker(self._mission)
        self.tasks = Agenda(self._mission, self.tracker)
        self._next_review = self._replanned_at = -math.inf
        self._unserved: frozenset[VisitKey] = frozenset()
        self._turns: object = None
        warm_up(planner)

    def review(self, situation: Situation) -> ReplanJob | None:
        now, planner = situation.time, self._planner
        self.tracker.advance(now)
        turns, self._turns = self._turns, self.tracker.turns
        if now < self._next_review - 1e-6 and not situation.news and turns == self._turns:
            return None
        self._next_review = now + triggers.REVIEW_INTERVAL
        members = self._fleet.members(now)
        visits = {} if situation.recalled else {v.key: v for v in self.tasks.tasks(now)}
        validator = RouteValidator(self._mission, visits, situation.closed)
        validations = {name: _validate(validator, member) for name, member in members.items()}
        assigned = {key: w for each in validations.values() for key, w in each.served.items()}
        spares = spare_members(members.values(), now)
        self._conditions.update(now, "no_spare", "", "" if spares else _NO_SPARE)
        wanted = self.tasks.wanted(visits, assigned, planner.lookahead, bool(spares), now)

        retry_at = self._replanned_at + self._mission.horizon / _RETRIES_PER_HORIZON
        tried = self._unserved if now < retry_at else ()
        unassigned = [v for v in wanted if v.key not in assigned and v.key not in tried]
        reason = situation.news or triggers.broken_route(members, validations)
        if planner.triggered:
            reason = reason or triggers.visit_at_risk(unassigned, spares, self._mission, now)
            reason = reason or triggers.idle_in_the_air(members, visits, situation.effective)
        if planner.period and now >= self._replanned_at + planner.period - 1e-6:
            reason = reason or "the period"
        if not reason:
            return None
        self._replanned_at = now
        return ReplanJob(
            planner,
            validator,
            members,
            validations,
            wanted,
            reason,
            now,
            situation.effective,
            self._time_limit,
        )

    def adopt(self, job: ReplanJob, decision: VisitDecision, now: float) -> None:
        self._unserved = decision.unserved
        for key, shortfall in decision.given_up.items():
            visit = job.validator.visits[key]
            if self.tasks.give_up(visit):
                self._unserved, self._next_review = self._unserved - {key}, now
                if not visit.precaution:
                    what = f"the {key.kind.value} visit due at {visit.deadline:.1f} s"
                    message = f"{what} has no UAV: {shortfall}"
                    self._conditions.announce(now, "unserved", key.target, message)


def _validate(validator: RouteValidator, member: AvailableUav) -> Validation:
    me = member.status.telemetry
    if member.derailed:
        return Validation()
    return validator.validate(member.route, member.envelope, me.time, me.battery)
