"""Records a field mission from what its nodes say, and publishes the best picture of it."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from lomoro_interfaces import msg

from lomoro.audit.confirmed import ConfirmedWatches
from lomoro.audit.truth import TruthFrame
from lomoro.errors import InputError
from lomoro.mission.conditions import Conditions
from lomoro.mission.faults import FaultMonitor, Health
from lomoro.model.geometry import STILL, Point, flat
from lomoro.model.target import Belief, Briefing
from lomoro.model.uav import FlightState, Status, Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.console import console_of
from lomoro.ros.nodes.fleet_node import FleetNode
from lomoro.ros.nodes.run_log import RunLog
from lomoro.ros.nodes.state_file import StateFile, mission_id
from lomoro.runs.conclusion import NEVER_BEGAN
from lomoro.runs.recording import Recording

_PROGRESS = 30.0  # seconds


class RecorderNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("recorder")
        out = self.setting("out", "", "The run folder; empty for none")
        self._out = Path(out) if out else None
        self._overwrite = self.setting("overwrite", False, "Whether to replace a run in `out`")
        self._rehearsal = self.setting("rehearsal", False, "Whether the vehicles are simulated")
        self._judge = ConfirmedWatches(self.scenario.mission)
        self._log: RunLog | None = None
        self._console = console_of(self, Recording(self.scenario, judge=self._judge))
        self._briefings: dict[str, Briefing] | None = None
        self._beliefs: dict[str, Belief] = {}
        self._holding: set[str] = set()
        self._fleet = {
            name: Telemetry(name, 0.0, (*place, 0.0), STILL, uav.battery, FlightState.IDLE)
            for (name, uav), place in zip(
                self.mission.uavs.items(), self.mission.start_positions.values(), strict=True
            )
        }
        self._progress_at = 0.0
        self.listen(topics.BRIEFINGS, self._on_briefings)
        self.listen(topics.BELIEFS, self._on_beliefs)
        self._lead_faults = Conditions()
        self._lead_monitor = FaultMonitor(self._lead_faults)
        self.listen(topics.DIAGNOSTICS, self._on_health)
        self.every(1.0, self._check_the_lead)
        self.follow_the_fleet()

    def is_ready(self) -> bool:
        """A restarted recorder first hears where the fleet is."""
        return self._briefings is not None and super().is_ready() and bool(self._heard)

    def report(self, status: Status) -> None:
        me = status.telemetry
        self._fleet[me.uav] = me
        has_work = me.state in (FlightState.TAKEOFF, FlightState.TRANSIT, FlightState.WATCHING)
        (self._holding.add if has_work and not status.bound_for else self._holding.discard)(me.uav)

    def step(self) -> None:
        log = self._log = self._log or self._begin()
        frame = self._frame()
        if log.add(frame):
            log.recording.save()  # so that no miss is lost with this process
        log.publish(frame)
        if self.now >= self._progress_at + _PROGRESS and not self.state.has_ended:
            self._progress_at = self.now
            news = f"{self.now:.0f} s; targets {len(frame.targets)}, {log.progress()}"
            self.get_logger().info(news)

    def notes(self) -> dict[str, str]:
        return self._log.notes() if self._log else {}

    def close(self) -> None:
        if self._log:
            self._log.close(complete=self.state.has_ended)
            return
        if not self.state.start:
            print(NEVER_BEGAN, flush=True)
        if self._console:
            self._console.server.close()

    def _begin(self) -> RunLog:
        """A folder is added to only if it is of this very flight."""
        out, resumes = self._out, False
        flight = f"{mission_id(self.scenario)}, begun at Unix time {self.state.start}"
        if out:
            with suppress(InputError):  # the folder is of another flight
                resumes = StateFile(out / "recorder.json", flight).load(math.inf) is not None
            resumes &= (out / "summary.json").is_file()
        resume_at = self.now if resumes else None
        began = datetime.fromtimestamp(self.state.start, timezone.utc)
        recording = Recording(
            self.scenario, out, self._overwrite, self._judge, resume_at, began, self._rehearsal
        )
        if out and resumes:
            self.get_logger().info(f"carries on at {self.now:g} s with the run in {out}")
        elif out:
            StateFile(out / "recorder.json", flight).save(self.now, b"")
        return RunLog(self, recording, self._console)

    def _frame(self) -> TruthFrame:
        targets = self._briefings or {}
        places = np.array([self._place_of(each) for each in targets.values()]).reshape(-1, 2)
        stations = (
            self.mission.station_under(flat(me.position), self.now)
            for me in self._fleet.values()
            if me.state is FlightState.CHARGING
        )
        return TruthFrame(
            self.now,
            tuple(replace(me, time=self.now) for me in self._fleet.values()),
            targets,
            places,
            holding_plan=len(self._holding),
            charging=Counter(station.id for station in stations if station),
            closed=self.state.closed,
        )

    def _place_of(self, briefing: Briefing) -> Point:
        belief = self._beliefs.get(briefing.target)
        return belief.course.at(self.now) if belief else briefing.position

    def _on_briefings(self, message: msg.BriefingArray) -> None:
        self._briefings = {each.target: decode.briefing(each) for each in message.briefings}

    def _on_beliefs(self, message: msg.BeliefArray) -> None:
        self._beliefs = {each.target: decode.belief(each) for each in message.beliefs}
        self._judge.hear(self._beliefs.values())
        if self._log:
            self._log.recording.note_beliefs(decode.time(message.header), self._beliefs)

    def _on_health(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name == self.resolve("lomoro/mission") and (health := decode.health(status)):
                self._lead_monitor.hear(Health(health.node, health.process), max(self.now, 0.0))

    def _check_the_lead(self) -> None:
        """The lead node tells of every other's faults, but cannot tell of its own silence."""
        if self._log and not self.state.has_ended:
            self._lead_monitor.beat(self.now)
            self.send_alerts(self._lead_faults.take_alerts())
