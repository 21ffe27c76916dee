"""The central planner: news in, routes out."""

import math
from collections.abc import Mapping
from dataclasses import replace

from lomoro.model.alert import Alert
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.station import SlotBoard
from lomoro.model.target import Belief, Briefing, Scan
from lomoro.model.uav import Status
from lomoro.model.visit import VisitKey
from lomoro.planning.executive import triggers
from lomoro.planning.executive.checkpoint import Checkpoint, restore_checkpoint, take_checkpoint
from lomoro.planning.executive.conditions import Conditions
from lomoro.planning.executive.fleet import SILENCE, AvailableUav, FleetState
from lomoro.planning.executive.replanning import Decision, ReplanJob
from lomoro.planning.executive.spares import spare_members
from lomoro.planning.executive.warm_up import warm_up
from lomoro.planning.planners.registry import find_planner
from lomoro.planning.validation import RouteValidator, Validation
from lomoro.tasks.agenda import Agenda
from lomoro.tracking.lanes.tracker import LaneTracker

_NO_SPARE = "no charged UAV is spare, so a failure or a short road may cause a miss"


class Coordinator:
    """Feed it news, and call `review` every step.

    When `review` returns a job, run its `solve` wherever there is time for it, and give the
    decision to `adopt` by the job's `effective` time. News may keep coming meanwhile.
    """

    def __init__(self, mission: Mission, time_limit: float | None = None) -> None:
        self._mission = mission
        self._planner = find_planner(mission.planner.name)(mission)
        self._time_limit = mission.planner.time_limit or time_limit or math.inf
        self.tracker, self.fleet = LaneTracker(mission), FleetState(mission)
        self._agenda = Agenda(mission, self.tracker)
        self._closed: frozenset[str] = frozenset()
        self._job: ReplanJob | None = None
        self._next_review = self._replanned_at = self._first_review = -math.inf
        self._unserved: frozenset[VisitKey] = frozenset()
        self._news = "the start"
        self._signs: object = None
        self._conditions = Conditions()
        self.recalled = False
        warm_up(self._planner)

    def brief(self, present: Mapping[str, Briefing]) -> None:
        known = set(self.tracker.tracks)
        self.tracker.brief(present)
        if known != present.keys():
            self._news = self._news or "a target entered or left"

    def observe(self, scan: Scan) -> None:
        self.tracker.observe(scan)

    def report(self, status: Status) -> None:
        self.fleet.report(status)

    def update_board(self, board: SlotBoard) -> None:
        if board.closed != self._closed:
            self._closed, self._news = board.closed, "a station closed"

    def recall(self, recalled: bool = True) -> None:
        """Send every UAV to a station and keep it there, or take the mission up again."""
        self.recalled, self._news = recalled, "recall" if recalled else "the end of a recall"

    def beliefs(self, now: float) -> dict[str, Belief]:
        return self.tracker.beliefs(now)

    @property
    def conditions(self) -> Mapping[tuple[str, str], str]:
        """What is amiss just now, by the kind and subject of its alert."""
        return self._conditions.current

    def take_alerts(self) -> list[Alert]:
        return self._conditions.take_alerts()

    def checkpoint(self) -> Checkpoint:
        """Return what a restarted coordinator needs in order to carry on."""
        return take_checkpoint(self.tracker, self.fleet, self._agenda, self.recalled)

    def restore(self, checkpoint: Checkpoint) -> None:
        restore_checkpoint(checkpoint, self._mission, self.tracker, self.fleet, self._agenda)
        self.recalled, self._news = checkpoint.recalled, "a restart"

    def review(self, now: float) -> ReplanJob | None:
        """Return a replan to run, if one is called for and none is under way."""
        if self._job is not None or not self._has_heard_the_fleet(now):
            return None
        self._note_changes(now)
        if now < self._next_review - 1e-6 and not self._news:
            return None
        self._next_review = now + triggers.REVIEW_INTERVAL
        effective = now + self._mission.planner.latency
        members = self.fleet.members(now)
        visits = {} if self.recalled else self._agenda.visits(now)
        validator = RouteValidator(self._mission, visits, self._closed)
        validations = {name: _validate(validator, member) for name, member in members.items()}
        assigned = {key: w for each in validations.values() for key, w in each.served.items()}
        spares = spare_members(members.values(), now)
        self._conditions.update(now, "no_spare", "", "" if spares else _NO_SPARE)
        wanted = self._agenda.wanted(visits, assigned, self._planner.lookahead, bool(spares), now)

        # A visit that has just found no UAV is not worth trying again at once.
        tried = self._unserved if now < self._replanned_at + self._mission.horizon / 7 else ()
        unassigned = [v for v in wanted if v.key not in assigned and v.key not in tried]
        reason = self._news or triggers.broken_route(members, validations)
        if self._planner.triggered:
            reason = reason or triggers.visit_at_risk(unassigned, spares, self._mission, now)
            reason = reason or triggers.idle_in_the_air(members, visits, effective)
        if self._planner.period and now >= self._replanned_at + self._planner.period - 1e-6:
            reason = reason or "the period"
        if reason:
            self._news, self._replanned_at = "", now
            self._job = ReplanJob(
                self._planner,
                validator,
                members,
                validations,
                wanted,
                reason,
                now,
                effective,
                self._time_limit,
            )
        return self._job

    def adopt(self, decision: Decision, now: float) -> list[Route]:
        """Take the decision of the job under way, and return the routes that have changed."""
        job, self._job = self._job, None
        assert job is not None
        self._unserved = decision.unserved
        for key, shortfall in decision.given_up.items():
            if self._agenda.give_up(job.validator.visits[key]):
                due = job.validator.visits[key].deadline
                message = f"the {key.kind.value} visit due at {due:.1f} s has no UAV: {shortfall}"
                self._conditions.announce(now, "unserved", key.target, message)
                self._unserved, self._next_review = self._unserved - {key}, now
        for name, fault in decision.rejected.items():
            self._conditions.announce(now, "plan", name, f"its new route was not sent: {fault}")
        if decision.record.timed_out:
            self._conditions.announce(
                now, "time_limit", "", "the planner stopped at its time limit"
            )

        changed = []
        for name, route in decision.routes.items():
            old = self.fleet.routes[name]
            stays = (
                len(route.stops) == 1
                and len(old.ahead(job.time)) <= 1
                and route.stops[0].arrive < job.time
            )
            if route is not old and (job.members[name].derailed or not stays):
                # Numbers follow the clock, so they keep rising across a restart.
                self.fleet.routes[name] = replace(
                    route, number=max(old.number + 1, int(now * 1000))
                )
                self.fleet.sent_at[name] = now
                changed.append(self.fleet.routes[name])
        return changed

    def _has_heard_the_fleet(self, now: float) -> bool:
        if self._first_review == -math.inf:
            self._first_review = now
        return (
            len(self.fleet.statuses) == len(self._mission.uavs)
            or now > self._first_review + SILENCE
        )

    def _note_changes(self, now: float) -> None:
        """React at once to a UAV that goes or returns, and to a target on a new road or lost."""
        for name in self._mission.uavs:
            why = self.fleet.why_unavailable(name, now)
            if self._conditions.update(
                now, "uav", name, why and f"is unavailable: {why}", "is back"
            ):
                self._news = self._news or f"{name} {'is unavailable' if why else 'is back'}"
        tracks = self.tracker.tracks
        for name in {
            subject for kind, subject in self.conditions if kind == "lost"
        } - tracks.keys():
            del self._conditions.current["lost", name]
        signs = [
            (track.lanes_taken, track.search and track.search.attempt) for track in tracks.values()
        ]
        if signs != self._signs:
            self._signs, self._next_review = signs, now
            for name, track in tracks.items():
                lost = "is lost, and is being searched for" if track.search else ""
                self._conditions.update(now, "lost", name, lost, "is found again")


def _validate(validator: RouteValidator, member: AvailableUav) -> Validation:
    me = member.status.telemetry
    if member.derailed:
        return Validation()
    return validator.validate(member.route, member.envelope, me.time, me.battery)
