"""The central planner. It replans on a worker thread, so news keeps coming meanwhile."""

import math
import time
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path

from lomoro_interfaces import msg

from lomoro.mission.checkpoint import Checkpoint
from lomoro.mission.coordinator import Coordinator
from lomoro.mission.fixes import check_age
from lomoro.mission.guard import PlannerError, in_background, patience_for
from lomoro.mission.orders import check_on_site
from lomoro.mission.registry import is_users_own
from lomoro.mission.strategy import Decision, Job
from lomoro.model.target import Belief, Briefing
from lomoro.model.uav import Status
from lomoro.perception.scan_gate import ScanGate
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.fleet_node import FleetNode
from lomoro.ros.nodes.site_node import StartAfreshError
from lomoro.ros.nodes.state_file import StateFile, mission_id

_HEARTBEAT = 0.1  # wall-clock seconds
_REPEAT = 1.0  # seconds between saves of the memory, and repeats of unchanged beliefs


class PlannerNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("planner")
        settings = self.mission.planner
        path = self.setting("state", "", "A file in which to keep its memory across restarts")
        self._file = StateFile(Path(path), mission_id(self.scenario)) if path else None
        time_limit = self.setting(
            "time_limit", settings.latency, "Wall-clock seconds in which a replan should end"
        )
        patience = self.setting(
            "patience",
            patience_for(settings.time_limit or time_limit),
            "Wall-clock seconds after which a replan is given up",
        )
        began = time.monotonic()
        self._coordinator = Coordinator(self.scenario.mission, time_limit, patience)
        self.get_logger().info(f"ready after {time.monotonic() - began:.0f} s")
        self._replan: tuple[float, Future[Decision]] | None = None
        """When the replan under way is to take effect, and its outcome."""
        self._gate = ScanGate(self.mission, partial(self.warn_seldom, "names"))
        self._briefings: dict[str, Briefing] | None = None
        self._reviewed = self._repeated_at = -math.inf
        self._told: dict[str, tuple[Belief, msg.Belief]] = {}
        self._sent: dict[str, msg.Route] = {}
        """Routes that their UAVs have yet to take up."""

        self._routes = {uav: self.writer(topics.ROUTE.of(uav)) for uav in self.mission.uavs}
        self._aims = self.writer(topics.AIMS)
        self._every_route = self.writer(topics.ROUTES)
        self._beliefs = self.writer(topics.BELIEFS)
        self._replans, self._clearance = self.writer(topics.REPLANS), self.writer(topics.CLEARANCE)
        self.listen(topics.BRIEFINGS, self._on_briefings)
        self.listen(topics.REPORTS, self._on_report)
        self.listen(topics.DETECTIONS, self._on_scan)
        self.listen(topics.SLOTS, lambda board: self._coordinator.update_board(decode.board(board)))
        self.follow_the_fleet()
        self.every(_HEARTBEAT, self._deliver)

    def is_ready(self) -> bool:
        return self._briefings is not None and super().is_ready()

    def report(self, status: Status) -> None:
        uav = status.telemetry
        self._coordinator.report(status)
        self._gate.follow(uav)
        route = self._sent.get(uav.uav)
        if route and status.route >= route.number:
            del self._sent[uav.uav]
        elif route and uav.time >= decode.time(route.header):
            self._routes[uav.uav].publish(route)  # DDS would take seconds to repeat it

    def step(self) -> None:
        if math.isinf(self._reviewed):
            self._take_over()
        self._reviewed = self.now
        self._coordinator.follow(self.state)
        if job := self._coordinator.review(self.now):
            self._begin(job)
        repeat = self.now >= self._repeated_at + _REPEAT - 1e-6
        self._publish_beliefs(repeat)
        next_step = round(self.now + self.mission.step, 9)
        if aims := [encode.aim(aim) for aim in self._coordinator.aims(next_step)]:
            self._aims.publish(msg.AimArray(header=encode.header(next_step), aims=aims))
        if repeat:
            self._repeated_at = self.now
            self._save()
        self._deliver()

    def troubles(self) -> dict[str, str]:
        blind = () if self.state.has_ended else self._gate.blind_uavs()
        topic = self.resolve(topics.DETECTIONS.name)
        return {f"scans {uav}": f"{uav} flies, but no scan of it comes on {topic}" for uav in blind}

    def notes(self) -> dict[str, str]:
        return {
            f"{kind} {subject}".strip(): f"{subject} {message}".strip()
            for (kind, subject), message in self._coordinator.conditions.items()
        }

    def _take_over(self) -> None:
        """Carry on from the planner before this one, if there was one."""
        try:
            if saved := self._file and self._file.load(self.now):
                self._coordinator.restore(checkpoint := Checkpoint.from_json(saved), self.now)
                news = f"carries on at {self.now:g} s with its saved tracks and routes"
                self.get_logger().info(news)
                for route in checkpoint.routes:
                    self._send(encode.route(route, self.now))
        except ValueError as error:
            self.get_logger().warning(f"starts afresh, as its memory is of no use: {error}")
        self._coordinator.brief(self._briefings or {})

    def _on_briefings(self, message: msg.BriefingArray) -> None:
        decode.time(message.header)
        self._briefings = {each.target: decode.briefing(each) for each in message.briefings}
        self._gate.expect(self._briefings)
        if math.isfinite(self._reviewed):
            self._coordinator.brief(self._briefings)

    def _on_report(self, message: msg.TargetReport) -> None:
        if math.isfinite(self._reviewed) and not message.gone:
            report = decode.report(message, self.now, self.earth)
            check_age(self.now - report.time)
            check_on_site(report.position, self.mission)
            self._coordinator.hear(replace(report, time=min(report.time, self.now)))

    def _on_scan(self, message: msg.Scan) -> None:
        if math.isinf(self._reviewed):
            return
        if scan := self._gate.admit(decode.scan(message), self.now):
            self._coordinator.observe(scan)

    def _begin(self, job: Job) -> None:
        """A replan that is still under way is dropped."""
        if is_users_own(self.mission.planner.name):
            self._save()  # so that the next process knows, should the planner take this one down
        self._replan = job.effective, in_background(job.solve)
        self._replan[1].add_done_callback(self._on_solved)

    def _on_solved(self, _: Future[Decision]) -> None:
        """Called on the worker thread."""
        if self.executor and not self.finished:
            self.executor.create_task(self._deliver)

    def _deliver(self) -> None:
        """Send routes that take effect in the next step, and say how far the clock may run."""
        if math.isinf(self._reviewed):
            return
        until = self._reviewed + self.mission.step
        if self._replan and until >= self._replan[0] - 1e-6:
            if self._replan[1].done():
                self._adopt(self._replan[1].result(), until)
            else:
                until = self._reviewed
        self.send_alerts(self._coordinator.take_alerts())
        clearance = msg.Clearance(
            header=encode.header(until), thinking=bool(self._replan), rerouted=list(self._sent)
        )
        self._clearance.publish(clearance)

    def _adopt(self, decision: Decision, effective: float) -> None:
        self._replan = None
        try:
            routes = self._coordinator.adopt(decision, effective)
        except PlannerError as error:
            self.stop_for(StartAfreshError(f"the planner {error}, so this node starts afresh"))
            return
        self._save()  # first, so that no pilot holds a route that a restart would forget
        for route in routes:
            self._send(encode.route(route, effective))
        self._replans.publish(encode.replan(decision.record))

    def _send(self, route: msg.Route) -> None:
        self._sent[route.uav] = route
        self._every_route.publish(route)
        self._routes[route.uav].publish(route)

    def _publish_beliefs(self, repeat: bool) -> None:
        beliefs, before = self._coordinator.beliefs(self.now), self._told
        changed = {
            name
            for name, belief in beliefs.items()
            if name not in before or before[name][0] != belief
        }
        if repeat or changed or beliefs.keys() != before.keys():
            self._told = {
                name: (belief, encode.belief(belief)) if name in changed else before[name]
                for name, belief in beliefs.items()
            }
            messages = [message for _, message in self._told.values()]
            self._beliefs.publish(msg.BeliefArray(header=encode.header(self.now), beliefs=messages))

    def _save(self) -> None:
        self.save_to(self._file, self.now, lambda: self._coordinator.checkpoint().to_json())
