"""The central planner. It thinks on a thread of its own, so news keeps coming meanwhile."""

import math
import time
from concurrent.futures import Future
from pathlib import Path
from threading import Thread

from lomoro_interfaces import msg
from std_srvs.srv import SetBool

from lomoro.errors import InputError
from lomoro.model.target import Belief, Briefing
from lomoro.model.uav import SEEING, Status
from lomoro.planning.executive.coordinator import Coordinator
from lomoro.planning.executive.dispatch import Decision, Job
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.fleet_node import FleetNode
from lomoro.ros.nodes.scan_gate import ScanGate
from lomoro.ros.nodes.state_file import load_checkpoint, save_checkpoint

_HEARTBEAT = 0.1  # wall-clock seconds
_REPEAT = 1.0  # seconds between saves of the memory, and repeats of unchanged beliefs
_BLIND = 5.0  # seconds without a scan from a UAV in flight, after which we warn


class PlannerNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("planner")
        state = self.setting("state", "")
        self._state = Path(state) if state else None
        time_limit = self.setting("time_limit", self.mission.planner.latency)
        began = time.monotonic()
        self._coordinator = Coordinator(self.mission, time_limit)
        self.get_logger().info(f"ready after {time.monotonic() - began:.0f} s")
        self._gate = ScanGate(self.mission)
        self._briefings: dict[str, Briefing] | None = None
        self._job: tuple[Job, Future[Decision]] | None = None
        self._reviewed = self._repeated_at = -math.inf
        self._told: dict[str, tuple[Belief, msg.Belief]] = {}
        self._sent: dict[str, msg.Route] = {}
        self._on_ground_at: dict[str, float] = {}

        self._routes = {uav: self.writer(topics.ROUTE.of(uav)) for uav in self.mission.uavs}
        self._beliefs, self._alerts = self.writer(topics.BELIEFS), self.writer(topics.ALERTS)
        self._replans, self._clearance = self.writer(topics.REPLANS), self.writer(topics.CLEARANCE)
        self._solved = self.create_guard_condition(self._deliver)
        self.listen(topics.BRIEFINGS, self._on_briefings)
        self.listen(topics.REPORTS, self._on_report)
        self.listen(topics.DETECTIONS, self._on_scan)
        self.listen(topics.SLOTS, lambda board: self._coordinator.update_board(decode.board(board)))
        self.follow_the_fleet()
        self.create_service(SetBool, topics.RECALL, self._recall)
        self.every(_HEARTBEAT, self._deliver)

    def is_ready(self) -> bool:
        return self._briefings is not None and super().is_ready()

    def report(self, status: Status) -> None:
        self._coordinator.report(status)
        uav = status.telemetry
        if uav.state not in SEEING or uav.uav not in self._on_ground_at:
            self._on_ground_at[uav.uav] = uav.time
        route = self._sent.get(uav.uav)
        if route and status.route < route.number and uav.time >= decode.time(route.header):
            self._routes[uav.uav].publish(route)  # DDS would take seconds to repeat it

    def step(self) -> None:
        if math.isinf(self._reviewed):
            self._take_over()
        self._reviewed = self.now
        if job := self._coordinator.review(self.now):
            self._job = job, Future()
            Thread(target=self._solve, args=self._job, daemon=True).start()
        repeat = self.now >= self._repeated_at + _REPEAT - 1e-6
        self._publish_beliefs(repeat)
        if repeat:
            self._repeated_at = self.now
            self._save()
        self._deliver()

    def troubles(self) -> dict[str, str]:
        troubles = {
            f"{kind} {subject}".strip(): f"{subject} {message}".strip()
            for (kind, subject), message in self._coordinator.conditions.items()
        }
        if self._coordinator.recalled:
            troubles["recall"] = "the fleet is recalled"
        for uav, since in self._on_ground_at.items():
            since = max(since, self._gate.latest.get(uav, since)) + self.mission.sensing.delay
            if self._coordinator.fleet.statuses[uav].telemetry.time > since + _BLIND:
                troubles[f"scans {uav}"] = f"{uav} flies, but no scan of it comes"
                self.warn_seldom("scans", f"{troubles[f'scans {uav}']} on {topics.DETECTIONS.name}")
        return troubles

    def _take_over(self) -> None:
        """Carry on from the planner before this one, if there was one."""
        assert self._briefings is not None
        try:
            checkpoint = self._state and load_checkpoint(self._state, self.now)
        except InputError as error:
            self.get_logger().warning(str(error))
            checkpoint = None
        if checkpoint:
            self._coordinator.restore(checkpoint)
            self.get_logger().info(f"carries on at {self.now:g} s with its saved tracks and routes")
            for route in checkpoint.routes:
                self._send(encode.route(route, self.now))
        self._coordinator.brief(self._briefings)

    def _on_briefings(self, message: msg.BriefingArray) -> None:
        decode.time(message.header)
        self._briefings = {each.target: decode.briefing(each) for each in message.briefings}
        self._gate.expect(self._briefings)
        if math.isfinite(self._reviewed):
            self._coordinator.brief(self._briefings)

    def _on_report(self, message: msg.TargetReport) -> None:
        if math.isfinite(self._reviewed):
            self._coordinator.hear(decode.report(message))

    def _on_scan(self, message: msg.Scan) -> None:
        if math.isfinite(self._reviewed):
            self._coordinator.observe(self._gate.admit(decode.scan(message), self.now))

    def _recall(self, request: SetBool.Request, _: SetBool.Response) -> SetBool.Response:
        if math.isinf(self._reviewed):
            return SetBool.Response(success=False, message="the mission has not begun; ask again")
        self._coordinator.recall(request.data)
        self._save()
        message = "the fleet is recalled" if request.data else "the mission is taken up again"
        self.get_logger().info(message)
        return SetBool.Response(success=True, message=message)

    def _solve(self, job: Job, outcome: Future[Decision]) -> None:
        try:
            outcome.set_result(job.solve())
        except Exception as error:  # raised again on the node's thread
            outcome.set_exception(error)
        if not self.finished:
            self._solved.trigger()

    def _deliver(self) -> None:
        """Send routes that take effect in the next step, and say how far the clock may run."""
        if math.isinf(self._reviewed):
            return
        until = self._reviewed + self.mission.step
        if self._job and until >= self._job[0].effective - 1e-6:
            if self._job[1].done():
                self._adopt(self._job[1].result(), until)
            else:
                until = self._reviewed
        for alert in self._coordinator.take_alerts():
            self._alerts.publish(encode.alert(alert))
            self.get_logger().warning(
                f"{alert.time:.1f} s, {alert.subject or 'fleet'}: {alert.message}"
            )
        clearance = msg.Clearance(header=encode.header(until), thinking=self._job is not None)
        self._clearance.publish(clearance)

    def _adopt(self, decision: Decision, effective: float) -> None:
        self._job = None
        routes = self._coordinator.adopt(decision, effective)
        self._save()  # first, so that no pilot holds a route that a restart would forget
        for route in routes:
            self._send(encode.route(route, effective))
        self._replans.publish(encode.replan(decision.record))

    def _send(self, route: msg.Route) -> None:
        self._sent[route.uav] = route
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
        try:
            if self._state:
                save_checkpoint(self._state, self.now, self._coordinator.checkpoint())
        except OSError as error:
            self.warn_seldom("state", f"cannot save {self._state} ({error.strerror})")
