"""Judges a camera before a flight, from a few seconds of its frames on the ground."""

from dataclasses import dataclass, field

from lomoro.errors import InputError
from lomoro.model.check import Check
from lomoro.model.mission import Mission
from lomoro.perception.scan_gate import SLOWEST, ScanGate


@dataclass
class CameraTrial:
    mission: Mission
    fault: str = ""
    """The first one, as later ones often follow from it."""
    frames: int = 0
    scans: list[float] = field(default_factory=list)
    """The time of each."""

    def note_fault(self, fault: str) -> None:
        self.fault = self.fault or fault

    def note_frame(self, topic: str, stamp: float, now: float) -> None:
        self.frames += 1
        try:
            ScanGate(self.mission, print).check_time(stamp, now)
        except InputError as error:
            self.note_fault(f"cannot use {topic}: {error}")

    def verdict(self, namespace: str) -> Check:
        if self.fault:
            return Check("detector", self.fault)
        if not self.frames:
            return Check(
                "detector",
                f"nothing came on {namespace}/detections_2d, detections_3d or yolo/detections; "
                "start the detector on this ROS_DOMAIN_ID, with empty frames too, and for one on "
                "another machine set ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET",
            )
        span = max(self.scans, default=0.0) - min(self.scans, default=0.0)
        if not span or (rate := (len(self.scans) - 1) / span) < 1 / SLOWEST:
            remedy = f"publish a frame, with its own stamp, at least every {SLOWEST:g} s"
            return Check("detector", f"too few of its frames became scans; {remedy}")
        return Check("detector", "", f"its frames become scans, {rate:.2g} a second")
