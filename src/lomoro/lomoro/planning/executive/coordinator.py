"""The central planner: news in, routes out."""

import math
from collections.abc import Mapping
from dataclasses import replace

from lomoro.model.alert import Alert
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.station import SlotBoard
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.model.uav import Status
from lomoro.planning.executive.checkpoint import Checkpoint
from lomoro.planning.executive.conditions import Conditions
from lomoro.planning.executive.dispatch import Decision, Job, Situation
from lomoro.planning.executive.dispatchers import dispatcher_for
from lomoro.planning.executive.fleet import SILENCE, FleetState


class Coordinator:
    """Feed it news, and call `review` every step.

    When `review` returns a job, run its `solve` wherever there is time for it, and give the
    decision to `adopt` by the job's `effective` time. News may keep coming meanwhile.
    """

    def __init__(self, mission: Mission, time_limit: float | None = None) -> None:
        self._mission = mission
        self.fleet, self._conditions = FleetState(mission), Conditions()
        self._time_limit = mission.planner.time_limit or time_limit or math.inf
        self._dispatcher = dispatcher_for(mission, self.fleet, self._conditions, self._time_limit)
        self._next_mission: Mission | None = None
        self.tracker = self._dispatcher.tracker
        self._present: set[str] = set()
        self._closed: frozenset[str] = frozenset()
        self._job: Job | None = None
        self._first_review = -math.inf
        self._news = "the start"
        self.recalled = False

    def brief(self, present: Mapping[str, Briefing]) -> None:
        self.tracker.brief(present)
        if self._present != present.keys():
            self._present, self._news = set(present), self._news or "a target entered or left"

    def hear(self, report: TargetReport) -> None:
        self.tracker.hear(report)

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

    def change_zones(self, mission: Mission) -> None:
        """Plan round the no-fly zones of `mission`, once the replan under way has been adopted."""
        self._next_mission = mission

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
        routes = tuple(self.fleet.routes.values())
        return Checkpoint(self.tracker.save(), self._dispatcher.tasks.save(), routes, self.recalled)

    def restore(self, checkpoint: Checkpoint) -> None:
        self.tracker.restore(checkpoint.tracker)
        self._dispatcher.tasks.restore(checkpoint.tasks)
        self.fleet.routes.update({route.uav: route for route in checkpoint.routes})
        self.recalled, self._news = checkpoint.recalled, "a restart"

    def review(self, now: float) -> Job | None:
        """Return a replan to run, if one is called for and none is under way."""
        if self._job is not None or not self._has_heard_the_fleet(now):
            return None
        if self._next_mission:
            self._take_up(self._next_mission)
        self._note_changes(now)
        effective = now + self._mission.planner.latency
        situation = Situation(now, effective, self._news, self._closed, self.recalled)
        self._job, self._news = self._dispatcher.review(situation), ""
        return self._job

    def adopt(self, decision: Decision, now: float) -> list[Route]:
        """Take the decision of the job under way, and return the routes that have changed."""
        job, self._job = self._job, None
        assert job is not None
        self._dispatcher.adopt(job, decision, now)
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

    def _take_up(self, mission: Mission) -> None:
        """Planners hold tables of the ways round zones, so a new one carries on from the old."""
        checkpoint, self._mission, self._next_mission = self.checkpoint(), mission, None
        self._dispatcher = dispatcher_for(mission, self.fleet, self._conditions, self._time_limit)
        self.tracker = self._dispatcher.tracker
        self.restore(checkpoint)
        self._news = "a change of zones"

    def _has_heard_the_fleet(self, now: float) -> bool:
        if self._first_review == -math.inf:
            self._first_review = now
        return (
            len(self.fleet.statuses) == len(self._mission.uavs)
            or now > self._first_review + SILENCE
        )

    def _note_changes(self, now: float) -> None:
        """React at once to a UAV that goes or returns, and tell of targets lost and found."""
        for name in self._mission.uavs:
            why = self.fleet.why_unavailable(name, now)
            if self._conditions.update(
                now, "uav", name, why and f"is unavailable: {why}", "is back"
            ):
                self._news = self._news or f"{name} {'is unavailable' if why else 'is back'}"
        lost = self.tracker.lost
        for name in sorted(lost | {subject for kind, subject in self.conditions if kind == "lost"}):
            message = "is lost, and is being searched for" if name in lost else ""
            over = "is found again" if name in self._present else "has left"
            self._conditions.update(now, "lost", name, message, over)
