"""The simulator: the world, its sensors and /clock, and the recording of the run."""

import math
import shlex
import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from lomoro_interfaces import msg
from rosgraph_msgs.msg import Clock

from lomoro.audit.truth import TruthFrame
from lomoro.errors import InputError
from lomoro.model.uav import Command
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.nodes.lockstep import Lockstep
from lomoro.ros.nodes.operations import Operations
from lomoro.ros.nodes.vehicle_topics import VehicleTopics
from lomoro.runs.recording import Recording
from lomoro.sim.world import World

PLANNER, STATIONS = "the planner", "the station manager"
_POLL = 0.02  # wall-clock seconds, as are the next three
_REPEAT = 0.15
_REPEAT_BEFORE_START = 0.5
_PROGRESS = 10.0


def _controller(uav: str) -> str:
    return f"the controller of {uav}"


class SimulatorNode(MissionNode):
    """A back end for other vehicles overrides `step_is_due` and `advance`."""

    vehicle_topics: type[VehicleTopics] = VehicleTopics

    def __init__(self) -> None:
        super().__init__("simulator")
        self.speed = self.setting("speed", 1.0)
        if not 0 <= self.speed < math.inf:
            raise InputError("speed: give a number above 0, or 0 for as fast as possible")
        nodes = [*map(_controller, self.mission.uavs), PLANNER, STATIONS]
        self.lockstep = Lockstep(
            nodes, self.mission.step, self.speed, self.setting("patience", 5.0)
        )
        self.world = World(self.scenario)
        self.commands: dict[str, Command] = {}
        """The latest of each UAV."""
        out = self.setting("out", "")
        self._recording = Recording(self.scenario, Path(out) if out else None)
        self._recording.add(self.world.frame)
        self._dead: set[str] = set()
        self._told: TruthFrame | None = None
        self._sent_at = self._progress_at = time.monotonic()

        self._clock_writer, self._truth = self.writer(topics.CLOCK), self.writer(topics.TRUTH)
        self._briefings = self.writer(topics.BRIEFINGS)
        self._closed = self.writer(topics.CLOSED_STATIONS)
        simulated = self.mission.sensing.source == "simulated"
        self._scans = self.writer(topics.DETECTIONS) if simulated else None
        self._reports = self.writer(topics.REPORTS)
        self._vehicles = self.vehicle_topics(self)
        for uav in self.mission.uavs:
            self.listen(topics.COMMAND.of(uav), partial(self._on_command, uav))
        self.listen(topics.ALERTS, lambda news: self._recording.note_alert(decode.alert(news)))
        self.listen(topics.REPLANS, lambda news: self._recording.note_replan(decode.replan(news)))
        self.listen(topics.CLEARANCE, self._on_clearance)
        self.listen(
            topics.SLOTS, lambda _: self.lockstep.hear(STATIONS, math.inf, time.monotonic())
        )
        Operations(self, self.world)
        self.every(_POLL, self.poll)
        self._publish()

    def step_is_due(self) -> bool:
        """Return whether to step now. `lockstep.unheard` lists the nodes that have yet to join."""
        return self.lockstep.may_step(self.world.time, time.monotonic())

    def advance(self, commands: Mapping[str, Command]) -> TruthFrame:
        return self.world.step(commands)

    def poll(self) -> None:
        """Step if it is time to. Called often, and on all news."""
        if self.finished:
            return
        wall = time.monotonic()
        if self.step_is_due():
            self.lockstep.stepped(wall)
            for miss in self._recording.add(self.advance(self.commands)):
                self.get_logger().error(f"MISS at {miss}")
            self.finished = self.world.finished
            self._publish()
        elif wall > self._sent_at + (_REPEAT if self.world.time else _REPEAT_BEFORE_START):
            self._repeat()
        self._narrate(wall)

    def troubles(self) -> dict[str, str]:
        troubles = {node: f"{node} is silent" for node in sorted(self.lockstep.dead)}
        if self.lockstep.unheard:
            troubles["start"] = f"waiting for {', '.join(self.lockstep.unheard)}"
        if misses := self._recording.audit.misses:
            troubles["misses"] = f"{len(misses)} so far, the last at {misses[-1]}"
        if self.count_publishers(topics.CLOCK.name) > 1:
            troubles["clocks"] = "another node publishes /clock; use a ROS_DOMAIN_ID of your own"
            self.warn_seldom("clocks", troubles["clocks"])
        return troubles

    def close(self) -> None:
        run = self._recording.finish()
        if run.folder:
            from lomoro.runs.plot import save_plot  # matplotlib is slow to import

            save_plot(run, run.folder / "plot.png")
        print(run.verdict(), flush=True)
        if run.folder:
            replay = f"lomoro report {shlex.quote(str(run.folder))}"
            print(f"The run is in {run.folder}, with a plot. For a replay: {replay}", flush=True)

    def _on_command(self, uav: str, message: msg.Command) -> None:
        command = decode.command(message)
        decode.known(command.uav, [uav], "UAV in this namespace")
        if not 0 <= command.time <= self.world.time + 1e-6:
            raise InputError(f"it is stamped {command.time:g} s; give it its telemetry's stamp")
        self.commands[uav] = command
        self.lockstep.hear(_controller(uav), command.time + self.mission.step, time.monotonic())
        self.poll()

    def _on_clearance(self, message: msg.Clearance) -> None:
        self.lockstep.hear(PLANNER, decode.time(message.header), time.monotonic())
        self.poll()

    def _publish(self) -> None:
        frame, told = self.world.frame, self._told
        header = encode.header(frame.time)
        if told is None or frame.targets is not told.targets:
            briefings = [encode.briefing(each) for each in frame.targets.values()]
            self._briefings.publish(msg.BriefingArray(header=header, briefings=briefings))
        if told is None or frame.closed != told.closed:
            self._closed.publish(msg.ClosedStations(header=header, stations=sorted(frame.closed)))
        self._told = frame
        self._tell_time()
        for report in self.world.reports:
            self._reports.publish(encode.report(report))
        if self._scans:
            for scan in self.world.scans:
                self._scans.publish(encode.scan(scan))
        self._tell_truth()
        self._vehicles.publish(frame.uavs)

    def _repeat(self) -> None:
        """Say the step again, for nodes that lost it or have only just started."""
        self._tell_time()
        awaited = self.lockstep.awaited(self.world.time)
        for uav in self.world.frame.uavs:
            if not self.world.time or _controller(uav.uav) in awaited:
                self._vehicles.send_telemetry(uav)
        if not self.world.time:
            self._tell_truth()

    def _tell_time(self) -> None:
        self._sent_at = time.monotonic()
        self.hear_time(self.world.time)
        self._clock_writer.publish(Clock(clock=encode.stamp(self.world.time)))

    def _tell_truth(self) -> None:
        if not self._truth.get_subscription_count():
            return
        frame, audit, counter = self.world.frame, self._recording.audit, self._recording.counter
        targets = [
            msg.TargetTruth(
                target=name,
                position=encode.point(place),
                unwatched_for=float(audit.watches.unwatched_for(name)),
                max_gap=float(briefing.max_gap),
            )
            for (name, briefing), place in zip(frame.targets.items(), frame.positions, strict=True)
        ]
        truth = msg.Truth(
            header=encode.header(frame.time),
            uavs=[encode.telemetry(uav) for uav in frame.uavs],
            targets=targets,
            active_uavs=counter.active_now,
            mean_active_uavs=float(counter.count().active_uavs),
            misses=len(audit.misses),
        )
        self._truth.publish(truth)

    def _narrate(self, wall: float) -> None:
        log, now, dead = self.get_logger(), self.world.time, self.lockstep.dead
        for node in sorted(dead - self._dead):
            log.warning(f"{now:.1f} s: {node} is silent; the clock runs on without it")
        for node in sorted(self._dead - dead):
            log.info(f"{now:.1f} s: {node} is back")
        self._dead = set(dead)
        if wall < self._progress_at + _PROGRESS:
            return
        self._progress_at = wall
        unheard = self.lockstep.unheard
        if silent := [node for node in unheard if node not in (PLANNER, STATIONS)]:
            log.info(f"waiting for {silent[0]}, and {len(unheard) - 1} other nodes")
        elif PLANNER in unheard:
            log.info("waiting for the planner; its first run compiles for a minute or two")
        elif unheard:
            log.info(f"waiting for {unheard[0]}")
        else:
            active, misses = self._recording.counter.active_now, len(self._recording.audit.misses)
            log.info(f"{now:.0f} of {self.scenario.duration:g} s; active {active}, misses {misses}")
