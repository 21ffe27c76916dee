"""The cameras node on trial: it takes each UAV to be hovering, and publishes no scan."""

import json
import time
from dataclasses import replace
from pathlib import Path

from geometry_msgs.msg import TransformStamped

from lomoro.model.check import Check
from lomoro.model.geometry import STILL
from lomoro.model.target import Scan
from lomoro.model.uav import FlightState, Telemetry
from lomoro.perception.camera_trial import CameraTrial
from lomoro.perception.detectors import Frame
from lomoro.ros import topics
from lomoro.ros.nodes.cameras import CamerasNode
from lomoro.ros.nodes.vehicle_topics import transforms_of


class CameraCheckNode(CamerasNode):
    def __init__(self) -> None:
        super().__init__()
        self._out = Path(self.setting("out", "cameras.json", "The file for what it finds"))
        self._trials = {uav: CameraTrial(self.mission) for uav in self.mission.uavs}
        for link in (link for uav in self._trials for link in self._hovering(uav)):
            self.tf.set_transform_static(link, "trial")
        self.every(self.setting("seconds", 8.0, "For how long to listen"), self._conclude)

    def take_frame(self, uav: str, frame: Frame) -> None:
        """A depth that is measured on the ground would not fit the height that is assumed."""
        topic = self.topic_of(uav, frame.topic)
        self._trials[uav].note_frame(topic, frame.stamp / 1e9, time.time())
        boxes = tuple(replace(box, point=None) for box in frame.boxes if box.pixel)
        super().take_frame(uav, replace(frame, boxes=boxes))

    def take_scan(self, scan: Scan) -> None:
        self._trials[scan.uav].scans.append(scan.time)

    def complain(self, uav: str, topic: str, why: str) -> None:
        self._trials[uav].note_fault(f"cannot use {self.topic_of(uav, topic)}: {why}")

    def warn_of_footprint(self, uav: str, warning: str) -> None:
        self._trials[uav].note_fault(warning)

    def _hovering(self, name: str) -> list[TransformStamped]:
        uav, place = self.mission.uavs[name], self.mission.start_positions[name]
        position = *place, self.mission.ground.height(place) + uav.flight_altitude
        me = Telemetry(name, 0.0, position, STILL, uav.battery, FlightState.WATCHING)
        return list(transforms_of(replace(me, pointing=uav.camera.at_rest if uav.camera else None)))

    def _conclude(self) -> None:
        self._out.write_text(json.dumps({uav: self._verdict(uav) for uav in self._trials}))
        self.finished = True

    def _verdict(self, uav: str) -> Check:
        trial, scans = self._trials[uav], self.resolve(topics.DETECTIONS.name)
        if self.count_publishers(scans) > 1 and not (trial.frames or trial.fault):
            return Check("detector", "", f"not checked, as a node of your own publishes {scans}")
        return trial.verdict(self.topic_of(uav, "").rstrip("/"))
