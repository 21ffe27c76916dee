"""Keeps the promise with visits, for targets that hold one speed along each road."""

import math
from collections.abc import Iterable, Mapping

from lomoro.mission.conditions import Conditions
from lomoro.mission.fleet import AvailableUav, FleetState
from lomoro.mission.strategy import Situation
from lomoro.mission.validation import RouteValidator, Validation
from lomoro.model.mission import Mission
from lomoro.model.sensing.camera import Aim
from lomoro.model.visit import Visit, VisitKey, VisitKind
from lomoro.strategies.visits.dispatch import triggers
from lomoro.strategies.visits.dispatch.limits import require_open_view
from lomoro.strategies.visits.dispatch.replanning import ReplanJob, VisitDecision
from lomoro.strategies.visits.dispatch.shortfall import Diagnosis
from lomoro.strategies.visits.dispatch.spares import response_time, spare_members
from lomoro.strategies.visits.dispatch.warm_up import warm_up
from lomoro.strategies.visits.problem import Planner
from lomoro.strategies.visits.tasks.agenda import Agenda
from lomoro.strategies.visits.tracker.tracker import LaneTracker

_NO_SPARE = "no charged UAV is spare, so a failure or a short road may cause a miss"
_UNCOVERED = "no spare could take over every watch in time, so a failure may cause a miss"
_COVER_SETTLES = 0.3  # horizons for which the cover must be whole before its alert is cleared


class VisitDispatcher:
    def __init__(
        self, planner: Planner, fleet: FleetState, conditions: Conditions, time_limit: float
    ) -> None:
        require_open_view(planner.mission)
        self._planner, self._fleet, self._conditions = planner, fleet, conditions
        self._mission: Mission = planner.mission
        self._time_limit = time_limit
        self.tracker = LaneTracker(self._mission)
        self.tasks = Agenda(self._mission, self.tracker, planner.tuning)
        self._diagnosis = Diagnosis(self._mission)
        self._next_review = self._replanned_at = self._uncovered_at = -math.inf
        self._handed_out_at = -math.inf
        self._unserved: frozenset[VisitKey] = frozenset()
        self._turns: object = None
        warm_up(planner)

    def aims(self, now: float) -> list[Aim]:
        """These planners fly a disc, which needs no aiming."""
        return []

    def warnings(self, now: float) -> dict[str, str]:
        """This strategy makes no forecast: it announces each visit that it gives up."""
        return {}

    def change_site(self, mission: Mission) -> None:
        schedules = self.tasks.save()
        self._mission, self._planner = mission, type(self._planner)(mission)
        self.tasks = Agenda(mission, self.tracker, self._planner.tuning)
        self._diagnosis = Diagnosis(mission)
        self.tasks.restore(schedules)

    def review(self, situation: Situation) -> ReplanJob | None:
        now, planner, tuning = situation.time, self._planner, self._planner.tuning.replans
        self.tracker.advance(now)
        turns, self._turns = self._turns, self.tracker.turns
        if now < self._next_review - 1e-6 and not situation.news and turns == self._turns:
            return None
        self._next_review = now + tuning.review_interval
        members = self._fleet.members(now)
        self.tasks.note_closed(situation.closed)
        self.tasks.note_drain(self._fleet.usual_drain())
        visits = {} if situation.recalled else {v.key: v for v in self.tasks.tasks(now)}
        if planner.waits_for_trigger:
            for key in self._done_in_passing(members.values(), visits, situation.effective):
                del visits[key]
        validator = RouteValidator(self._mission, visits, situation.closed)
        validations = {name: _validate(validator, member) for name, member in members.items()}
        assigned = {key: w for each in validations.values() for key, w in each.served.items()}
        spares = spare_members(members.values(), now)
        self._conditions.update(now, "no_spare", "", "" if spares else _NO_SPARE)
        self._diagnosis.observe(members, now)
        if self._mission.planner.redundancy:
            self._note_cover(visits.values(), spares, now)
        wanted = self.tasks.wanted(visits, assigned, planner.lookahead, bool(spares), now)

        retry_at = self._replanned_at + self._mission.horizon * tuning.retry_interval
        tried = self._unserved if now < retry_at else ()
        unassigned = [v for v in wanted if v.key not in assigned and v.key not in tried]
        reason = situation.news or triggers.broken_route(members, validations)
        if planner.triggered:
            site = self.tasks.open_site
            reason = reason or triggers.visit_at_risk(unassigned, spares, site, tuning, now)
        if planner.period and now >= self._handed_out_at + planner.period - 1e-6:
            reason = reason or "the period"
        freed = self._freed_uav(members, visits, situation.effective, now < retry_at)
        if not reason and not freed:
            return None
        if reason or not planner.waits_for_trigger or (planner.triggered and self._unserved):
            self._handed_out_at = now
        else:  # the routes only lose what is no longer needed
            held = {w.visit for member in members.values() for w in member.route.watches(now)}
            wanted = tuple(visit for visit in wanted if visit.key in held)
        self._replanned_at = now
        return ReplanJob(
            planner,
            validator,
            members,
            validations,
            wanted,
            reason or freed,
            now,
            situation.effective,
            self.tasks.open_site.horizon,
            self._time_limit,
        )

    def adopt(self, job: ReplanJob, decision: VisitDecision, now: float) -> None:
        self._unserved = decision.unserved
        short = len({visit.key.target for visit in decision.given_up})
        for visit in decision.given_up:
            if not self.tasks.give_up(visit):
                continue
            self._unserved, self._next_review = self._unserved - {visit.key}, now
            track = self.tracker.tracks.get(visit.key.target)
            if track and self._breaks_a_rule(visit) and not self._is_flown_anyway(visit, decision):
                closed, max_gap = job.validator.closed, track.briefing.max_gap
                why = self._diagnosis.explain(
                    visit, job.members, closed, max_gap=max_gap, unserved=short
                )
                what = f"the {visit.key.kind.value} visit due at {visit.deadline:.1f} s"
                self._conditions.announce(
                    now, "unserved", visit.key.target, f"{what} has no UAV: {why}"
                )

    def _freed_uav(
        self,
        members: Mapping[str, AvailableUav],
        visits: Mapping[VisitKey, Visit],
        effective: float,
        has_just_replanned: bool,
    ) -> str:
        """Name a UAV whose route has more in it than its targets need."""
        planner, tuning = self._planner, self._planner.tuning.replans
        if not planner.triggered and not planner.waits_for_trigger:
            return ""
        idle = triggers.idle_in_the_air(members, visits, tuning, effective)
        if idle or has_just_replanned or not planner.waits_for_trigger:
            return idle
        return triggers.needless_watch(members, visits, effective + tuning.review_interval)

    def _done_in_passing(
        self, members: Iterable[AvailableUav], visits: Mapping[VisitKey, Visit], effective: float
    ) -> set[VisitKey]:
        """Return the revisits that routes hold for targets that have been watched meanwhile.

        In the paper's words those have completed monitoring. Their next revisit is a new node,
        which waits for a trigger unless it is due already.
        """
        after = effective + self._planner.tuning.replans.review_interval
        due_by = after + self.tasks.open_site.horizon
        return {
            key
            for member in members
            for watch in member.route.watches(after)
            if watch.start > after and (key := watch.visit).kind is VisitKind.REVISIT
            if key in visits and due_by < visits[key].deadline < math.inf
            if self.tracker.tracks[key.target].watched_until > self._handed_out_at
        }

    def _breaks_a_rule(self, late: Visit) -> bool:
        if self._mission.rules.junctions == "free" and late.key.kind is not VisitKind.REVISIT:
            return False
        return not late.precaution and not late.slack

    def _is_flown_anyway(self, visit: Visit, decision: VisitDecision) -> bool:
        """Whether a UAV keeps a watch that lacks only the visit's margins, or is escorting then."""
        latest = visit.deadline + visit.tolerance.late + self._mission.step
        whole = visit.shortest_end(visit.deadline)
        return any(
            watch.end >= (visit.deadline if visit.stand_in or watch.visit == visit.key else whole)
            for route in decision.routes.values()
            for stop in route.stops
            for watch in stop.watches
            if watch.visit.target == visit.key.target and watch.start <= latest
        )

    def _note_cover(self, visits: Iterable[Visit], spares: list[AvailableUav], now: float) -> None:
        """Keep an alert active while one failure could cause a miss."""
        mission = self.tasks.open_site

        def is_covered(visit: Visit) -> bool:
            if math.isinf(visit.deadline):  # it is late or lost, so its slack is spent
                return False
            is_far = visit.deadline > now + mission.horizon or not visit.slack
            return is_far or response_time(spares, visit, mission, now) <= visit.slack

        is_whole = bool(spares) and all(map(is_covered, visits))
        self._uncovered_at = self._uncovered_at if is_whole else now
        is_uncovered = now < self._uncovered_at + _COVER_SETTLES * mission.horizon
        self._conditions.update(now, "redundancy", "", _UNCOVERED * is_uncovered)


def _validate(validator: RouteValidator, member: AvailableUav) -> Validation:
    me = member.status.telemetry
    if member.derailed:
        return Validation()
    return validator.validate(member.route, member.envelope, me.time, me.battery)
