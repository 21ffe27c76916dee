"""The simulator of a mission in Gazebo. It starts Gazebo, and takes its time and truth from it."""

import math
import time
from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from rosgraph_msgs.msg import Clock

from lomoro.audit.truth import TruthFrame
from lomoro.gazebo.detector import Picture, detect
from lomoro.gazebo.installation import Installation
from lomoro.gazebo.meshes import Surface
from lomoro.gazebo.movers import Changes, Movers
from lomoro.gazebo.poses import PoseHistory, Poses
from lomoro.gazebo.session import VITAL, Session
from lomoro.gazebo.world import write_world
from lomoro.model.target import Scan
from lomoro.model.uav import AIRBORNE, SEEING, Command, FlightState, Telemetry
from lomoro.ros.convert import encode
from lomoro.ros.nodes.gazebo.clock import GAZEBO_CLOCK
from lomoro.ros.nodes.px4.world import Px4WorldNode

_STANDSTILL = 1.0  # wall-clock seconds without a step of Gazebo's, after which it counts as paused
_NO_OPENGL = "If it cannot draw, install Mesa (apt install libegl1 libgl1-mesa-dri)"


class GazeboWorldNode(Px4WorldNode):
    """The pilots get PX4's estimates. The sensors, the stations and the audit get the truth."""

    def __init__(self) -> None:
        self._poses, self._estimates = PoseHistory(), dict[str, Telemetry]()
        self._detecting: frozenset[str] = frozenset()
        super().__init__()
        px4 = self.setting("px4", "", "The PX4 SITL binary, in whose clone the x500's model is")
        window = self.setting("window", False, "Whether to open Gazebo's window")
        detects = self.setting("detects", False, "Whether detections come from Gazebo's cameras")
        mission, installation = self.mission, Installation.find(Path(px4))
        self._cameras = {name: uav.camera for name, uav in mission.uavs.items() if uav.camera}
        if detects:
            from lomoro.ros.nodes.gazebo.detections import DetectorTopics  # it needs vision_msgs

            self._detecting = frozenset(self._cameras)
            self._topics = DetectorTopics(self, self._cameras)
        self._draws = detects or mission.sensing.source == "external"
        self._start: float | None = None
        """Gazebo's time at which the mission's is 0."""
        self._pictures: deque[Picture] = deque()
        self._moved_at = math.inf
        self._ticks = self.writer(GAZEBO_CLOCK)

        surface, self._folder = Surface(mission), TemporaryDirectory(prefix="lomoro-gazebo-")
        self._movers = Movers(mission.ground, surface, mission.step)
        first, folder = self._move(self.world.frame).new, Path(self._folder.name)
        world = write_world(self.scenario, surface, first, folder, self.clock.speed, self._draws)
        self._gazebo = Session(installation, world, mission, self.site, window)
        self.clock.hold = self._gazebo.pause
        partition = installation.environment(self.site)["GZ_PARTITION"]
        self.get_logger().info(f"Gazebo starts {world}, with GZ_PARTITION={partition}")

    def steady_time(self) -> float:
        return self._poses.time

    def poll(self) -> None:
        if not self.finished:
            self._hear_gazebo()
            self._check_gazebo()
        super().poll()
        step = self.mission.step
        while self._pictures and self._taken_at(self._pictures[0]) < self.world.time + step / 2:
            self._publish_picture(self._pictures.popleft())

    def step_is_due(self) -> bool:
        now, step = self.steady_time(), self.mission.step
        if self._start is None:
            self._poses.at(now)  # those from before the start are of no use
            if not super().step_is_due():
                return False
            self._start = math.floor(now / step) * step  # so that pictures fall on steps
        return now >= self._start + self.world.time + step

    def advance(self, commands: Mapping[str, Command]) -> TruthFrame:
        assert self._start is not None
        poses = self._poses.at(self._start + self.world.time + self.mission.step)
        self._estimates = self.fleet.flown(self.steady_time())
        truth = {
            uav: poses[uav].in_place_of(me, self._cameras.get(uav))
            for uav, me in self._estimates.items()
        }
        frame = self.world.step(commands, truth)
        self._gazebo.show(self._move(frame))
        if self._detecting:
            self._topics.send_poses(frame.time, poses)
            flying = {me.uav for me in frame.uavs if me.state in AIRBORNE}
            self._gazebo.look_with(flying & self._detecting)
        return frame

    def as_the_pilot_knows(self, truth: Telemetry) -> Telemetry:
        me = self._estimates.get(truth.uav)
        if me is None or truth.state is FlightState.FAILED:
            return truth
        # The pointing stays, as PX4 reports Gazebo's gimbal wrongly once the vehicle has turned.
        return replace(truth, position=me.position, attitude=me.attitude)

    def simulated_scans(self) -> list[Scan]:
        return [scan for scan in super().simulated_scans() if scan.uav not in self._detecting]

    def end(self, why: str) -> None:
        if self.clock.paused:  # or no vehicle would come home
            self._gazebo.pause(False)
        super().end(why)

    def close(self) -> None:
        self._gazebo.close()
        self._folder.cleanup()
        super().close()

    def _hear_gazebo(self) -> None:
        before = self._poses.time
        for news in self._gazebo.news():
            if not isinstance(news, Poses):
                self._pictures.append(news)
            elif news.time < self._poses.time:
                self._give_up("Gazebo's world was reset, which no mission can follow")
            else:
                self._poses.hear(news)
        if self._poses.time > before:
            self._moved_at = time.monotonic()
            self._ticks.publish(Clock(clock=encode.stamp(self._poses.time)))
        self.clock.paused = time.monotonic() > self._moved_at + _STANDSTILL

    def _check_gazebo(self) -> None:
        if words := self._gazebo.last_words("window"):
            self.get_logger().warning(f"{words}. The mission goes on without it", once=True)
        for words in filter(None, map(self._gazebo.last_words, VITAL)):
            self._give_up(f"{words}. {_NO_OPENGL}" if self._draws and not self.now else words)

    def _give_up(self, why: str) -> None:
        if not self.finished:
            self.get_logger().error(why)
        self.exit_code, self.finished = 1, True

    def _move(self, frame: TruthFrame) -> Changes:
        return self._movers.update(frame, self.world.bystanders, self.world.bystander_sizes)

    def _taken_at(self, picture: Picture) -> float:
        return picture.time - (self._start or 0.0)

    def _publish_picture(self, picture: Picture) -> None:
        """It waits for its step, so that TF has its pose by then, even if Gazebo is paused."""
        uav, step, frame = picture.uav, self.mission.step, self.world.frame
        me = next(each for each in frame.uavs if each.uav == uav)
        if me.state not in SEEING or not me.pointing:
            return
        when, sensors = round(self._taken_at(picture) / step) * step, self.world.sensors
        zoom, found = me.pointing.field_of_view, []
        for box in detect(picture.boxes, self._cameras[uav], zoom, sensors.sensing.pixels):
            name = sensors.recognise(self._movers.targets.get(box.label, ""), frame)
            found += [] if name is None else [(name, box)]
        self._topics.send_lens(uav, when, zoom)
        self._topics.send_boxes(uav, when, found)
