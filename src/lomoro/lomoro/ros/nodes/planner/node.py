"""The central planner. It thinks on a thread of its own, so news keeps coming meanwhile."""

import math
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from lomoro_interfaces import msg
from std_srvs.srv import SetBool

from lomoro.errors import InputError
from lomoro.mission.checkpoint import Checkpoint
from lomoro.mission.coordinator import Coordinator
from lomoro.mission.registry import PATROLS
from lomoro.mission.strategy import Decision
from lomoro.model.alert import Alert
from lomoro.model.mission import Mission
from lomoro.model.target import Belief, Briefing
from lomoro.model.uav import Status
from lomoro.perception.scan_gate import ScanGate
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.field.target_list import check_on_site
from lomoro.ros.nodes.fleet_node import FleetNode
from lomoro.ros.nodes.planner.thinker import Thinker
from lomoro.ros.nodes.state_file import StateFile, mission_id

_HEARTBEAT = 0.1  # wall-clock seconds
_REPEAT = 1.0  # seconds between saves of the memory, and repeats of unchanged beliefs
_OVERRUN, _LEAST_PATIENCE = 5, 10.0  # time limits and seconds, after which a replan counts as hung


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
            max(_OVERRUN * (settings.time_limit or time_limit), _LEAST_PATIENCE),
            "Wall-clock seconds after which a replan is cut off",
        )
        marker = Path(f"{path}.replanning") if path else None
        self._fallback = self._fallback_for(marker)
        self._thinker = Thinker(patience, None if self._fallback else marker, self._on_solved)
        began = time.monotonic()
        self._coordinator = Coordinator(self._to_plan(), time_limit)
        self._planned_for = self.mission
        self.get_logger().info(f"ready after {time.monotonic() - began:.0f} s")
        self._gate = ScanGate(self.mission, partial(self.warn_seldom, "names"))
        self._briefings: dict[str, Briefing] | None = None
        self._reviewed = self._repeated_at = -math.inf
        self._told: dict[str, tuple[Belief, msg.Belief]] = {}
        self._sent: dict[str, msg.Route] = {}
        """Routes that their UAVs have yet to take up."""

        self._routes = {uav: self.writer(topics.ROUTE.of(uav)) for uav in self.mission.uavs}
        self._aims = self.writer(topics.AIMS)
        self._every_route = self.writer(topics.ROUTES)
        self._beliefs, self._alerts = self.writer(topics.BELIEFS), self.writer(topics.ALERTS)
        self._replans, self._clearance = self.writer(topics.REPLANS), self.writer(topics.CLEARANCE)
        self.listen(topics.BRIEFINGS, self._on_briefings)
        self.listen(topics.REPORTS, self._on_report)
        self.listen(topics.DETECTIONS, self._on_scan)
        self.listen(topics.SLOTS, lambda board: self._coordinator.update_board(decode.board(board)))
        self.follow_the_fleet()
        self.serve(SetBool, topics.RECALL, self._recall)
        self.every(_HEARTBEAT, self._deliver)
        self.every(1.0, self._thinker.check)

    def is_ready(self) -> bool:
        return self._briefings is not None and super().is_ready()

    def report(self, status: Status) -> None:
        uav = status.telemetry
        if why := self.state.why_grounded(uav.uav):
            status = replace(status, telemetry=replace(uav, fault=why))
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
        if self.mission is not self._planned_for:
            self._planned_for = self.mission
            self._coordinator.change_zones(self._to_plan())
        is_wanted = not (self.state.paused or self.state.has_ended)
        if is_wanted and (job := self._coordinator.review(self.now)):
            self._thinker.begin(job)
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
        troubles = {
            f"{kind} {subject}".strip(): f"{subject} {message}".strip()
            for (kind, subject), message in self._coordinator.conditions.items()
        }
        if self._coordinator.recalled:
            troubles["recall"] = "the fleet is recalled"
        for uav in () if self.state.has_ended else self._gate.blind_uavs():
            troubles[f"scans {uav}"] = f"{uav} flies, but no scan of it comes"
            topic = self.resolve(topics.DETECTIONS.name)
            self.warn_seldom("scans", f"{troubles[f'scans {uav}']} on {topic}")
        return troubles

    def _fallback_for(self, marker: Path | None) -> str:
        """Return the planner to use in place of one that did not come back from its last replan."""
        name = self.mission.planner.name
        trusted = "patrol" if name in PATROLS else "refined"
        return trusted if marker and marker.exists() and name != trusted else ""

    def _to_plan(self) -> Mission:
        if not self._fallback:
            return self.mission
        settings = self.mission.planner.model_copy(update={"name": self._fallback})
        return replace(self.mission, planner=settings)

    def _take_over(self) -> None:
        """Carry on from the planner before this one, if there was one."""
        assert self._briefings is not None
        try:
            saved = self._file and self._file.load(self.now)
            checkpoint = Checkpoint.from_json(saved) if saved else None
            if checkpoint:
                self._coordinator.restore(checkpoint)
        except (InputError, ValueError) as error:
            self.get_logger().warning(f"starts afresh, as its memory is of no use: {error}")
            checkpoint = None
        if self._fallback:
            news = f"`{self.mission.planner.name}` hung or crashed, so `{self._fallback}` plans"
            self._alert(Alert(self.now, "planner", "", news, stands=True))
        if checkpoint:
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
        if math.isfinite(self._reviewed) and not message.gone:
            report = decode.report(message, self.now, self.earth)
            self._gate.check_time(report.time, self.now)
            check_on_site(report.position, self.mission)
            self._coordinator.hear(report)

    def _on_scan(self, message: msg.Scan) -> None:
        if math.isinf(self._reviewed):
            return
        if scan := self._gate.admit(decode.scan(message), self.now):
            self._coordinator.observe(scan)

    def _recall(self, request: SetBool.Request) -> str:
        if math.isinf(self._reviewed):
            raise InputError("the mission has not begun; ask again")
        self._coordinator.recall(request.data)
        self._save()
        message = "the fleet is recalled" if request.data else "the mission is taken up again"
        self.get_logger().info(message)
        return message

    def _on_solved(self) -> None:
        """Called on the replan's thread."""
        if self.executor and not self.finished:
            self.executor.create_task(self._deliver)

    def _deliver(self) -> None:
        """Send routes that take effect in the next step, and say how far the clock may run."""
        if math.isinf(self._reviewed):
            return
        until, thinker = self._reviewed + self.mission.step, self._thinker
        if thinker.job and until >= thinker.job.effective - 1e-6:
            if thinker.is_done:
                self._adopt(thinker.take(), until)
            else:
                until = self._reviewed
        for alert in self._coordinator.take_alerts():
            self._alert(alert)
        clearance = msg.Clearance(
            header=encode.header(until), thinking=thinker.job is not None, rerouted=list(self._sent)
        )
        self._clearance.publish(clearance)

    def _alert(self, alert: Alert) -> None:
        self._alerts.publish(encode.alert(alert))
        subject = alert.subject or "fleet"
        self.get_logger().warning(f"{alert.time:.1f} s, {subject}: {alert.message}")

    def _adopt(self, decision: Decision, effective: float) -> None:
        routes = self._coordinator.adopt(decision, effective)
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
        try:
            if self._file:
                self._file.save(self.now, self._coordinator.checkpoint().to_json())
        except OSError as error:
            self.warn_seldom("state", f"cannot save {error.filename} ({error.strerror})")
