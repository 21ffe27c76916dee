"""The simulator: a world of targets, sensors and vehicles, in place of the real one."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from lomoro_interfaces import msg

from lomoro.audit.truth import TruthFrame
from lomoro.errors import InputError
from lomoro.model.mission_state import Phase
from lomoro.model.target import Scan
from lomoro.model.uav import Command, FlightState, Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.lead import LeadNode
from lomoro.ros.nodes.run_log import RunLog
from lomoro.ros.nodes.simulator.clock import SimulatedClock, controller_of
from lomoro.ros.nodes.vehicle_topics import VehicleTopics
from lomoro.runs.recording import Recording
from lomoro.sim.world import World

_POLL = 0.02  # wall-clock seconds, as are the next three
_REPEAT = 0.15
_REPEAT_BEFORE_START = 0.5
_PROGRESS = 10.0


class SimulatorNode(LeadNode):
    """A back end for other vehicles overrides `step_is_due` and `advance`."""

    simulates_vehicles = True

    def __init__(self) -> None:
        super().__init__("simulator")
        self.clock = SimulatedClock(self, adjustable=self.simulates_vehicles)
        self.world = World(self.scenario)
        self.commands: dict[str, Command] = {}
        """The latest of each UAV."""
        self._parked: set[str] = set()
        self._frame = self.world.frame
        self._progress_at = time.monotonic()
        out = self.setting("out", "", "The run folder; empty for none")
        overwrite = self.setting("overwrite", False, "Whether to replace a run that is in `out`")
        recording = Recording(self.scenario, Path(out) if out else None, overwrite)
        self._log = RunLog(self, recording)

        simulated = self.mission.sensing.source == "simulated"
        self._scans = self.writer(topics.DETECTIONS) if simulated else None
        self._reports = self.writer(topics.REPORTS)
        self._vehicles = VehicleTopics(self, self.mission.uavs)
        for uav in self.mission.uavs:
            self.listen(topics.COMMAND.of(uav), partial(self._on_command, uav))
        self.listen(topics.CLEARANCE, self._on_clearance)
        self.listen(topics.BELIEFS, self._log.note_beliefs)
        self.every(_POLL, self.poll)
        self.lead(self.world.desk)
        self._publish()

    def step_is_due(self) -> bool:
        return self.clock.may_step(self.world.time)

    def opening_frame(self) -> TruthFrame:
        """Return the world as it is when the clock starts."""
        return self.world.frame

    def advance(self, commands: Mapping[str, Command]) -> TruthFrame:
        return self.world.step(commands)

    def as_the_pilot_knows(self, truth: Telemetry) -> Telemetry:
        return truth

    def simulated_scans(self) -> list[Scan]:
        return self.world.scans

    def poll(self) -> None:
        """Step if it is time to. Called often, and on all news."""
        if self.finished:
            return
        wall, now = time.monotonic(), self.world.time
        if self.step_is_due() and (now or not self.state.has_ended):
            self.clock.lockstep.stepped(wall)
            self._step()
        elif wall > self.clock.told_at + (_REPEAT if now else _REPEAT_BEFORE_START):
            self._repeat()
        if wall > self._progress_at + _PROGRESS and not self.state.has_ended:
            self._progress_at = wall
            progress = f"{now:.0f} of {self.scenario.duration:g} s; {self._log.progress()}"
            self.get_logger().info(self.clock.waiting_for() or progress)

    def notes(self) -> dict[str, str]:
        return self.clock.notes() | self._log.notes()

    def close(self) -> None:
        super().close()
        self._log.close()

    def _step(self) -> None:
        if self.state.phase is Phase.STARTING:
            self.desk.advance(Phase.FLYING)
        if not self.world.time:
            self._log.add(self.opening_frame())
        self._frame = self.advance(self.commands)
        if self.state.has_ended:  # the way home is audited too, but no watch is owed on it
            self._frame = replace(self._frame, targets={}, positions=np.zeros((0, 2)), passes=())
        self.publish_changes()
        self._log.add(self._frame)
        self._publish()
        if self.world.finished and not self.state.has_ended:
            self.end("the mission's time is up")

    def _on_command(self, uav: str, message: msg.Command) -> None:
        command = decode.command(message)
        decode.known(command.uav, [uav], "UAV in this namespace")
        if not 0 <= command.time <= self.world.time + 1e-6:
            raise InputError(f"it is stamped {command.time:g} s; give it its telemetry's stamp")
        self.commands[uav] = command
        (self._parked.add if message.parked else self._parked.discard)(uav)
        self.clock.hear(controller_of(uav), command.time + self.mission.step)
        self.poll()

    def _on_clearance(self, message: msg.Clearance) -> None:
        self.clock.hear_planner(message)
        self.poll()

    def _publish(self) -> None:
        frame = self._frame
        self.clock.tell(frame.time)
        for report in self.world.reports:
            self._reports.publish(encode.report(report))
        if self._scans:
            for scan in self.simulated_scans():
                self._scans.publish(encode.scan(scan))
        resting = {uav.uav for uav in frame.uavs if self._may_rest(uav)}
        for uav in resting:
            self.clock.lockstep.excuse(controller_of(uav), frame.time + self.mission.step)
        awake = (uav for uav in frame.uavs if uav.uav not in resting)
        self._vehicles.publish(list(map(self.as_the_pilot_knows, awake)))
        self._log.publish(frame)

    def _may_rest(self, uav: Telemetry) -> bool:
        """Whether this step can pass without its controller."""
        return (
            self.simulates_vehicles
            and uav.uav in self._parked
            and uav.uav not in self.clock.rerouted
            and uav.state is FlightState.IDLE
            and uav.time < self.commands[uav.uav].time + topics.PARKED_INTERVAL - 1e-6
        )

    def _repeat(self) -> None:
        """Say the step again, for nodes that lost it or have only just started."""
        now = self.world.time
        self.clock.tell(now)
        awaited = self.clock.lockstep.awaited(now)
        for uav in self._frame.uavs:
            if not now or self.clock.paused or controller_of(uav.uav) in awaited:
                self._vehicles.send_telemetry(self.as_the_pilot_knows(uav))
        if not now or self.clock.paused:
            self._log.publish(self._frame)
