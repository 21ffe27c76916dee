"""Publish detections from your own perception node, in place of the simulated sensors.

    lomoro sim --set sensing.source=external
    source <(lomoro env); python examples/external_detector.py    # in a second terminal

The simulator's truth stands in for a camera here. Replace `detect` with your own.
"""

import contextlib
import math

import rclpy
from lomoro_interfaces.msg import Detection, Scan, Telemetry, Truth
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node


class Detector(Node):
    def __init__(self):
        super().__init__("detector")
        self.sensor_range = self.declare_parameter("sensor_range", 3.0).value
        self.scans = self.create_publisher(Scan, "/lomoro/detections", 100)
        self.create_subscription(Truth, "/lomoro/truth", self.look, 10)

    def look(self, world):
        for uav in world.uavs:
            if uav.state in (Telemetry.TRANSIT, Telemetry.WATCHING):
                # One scan for each UAV and step, even an empty one: seeing nothing is news too.
                scan = Scan(header=uav.header, uav=uav.uav, centre=uav.position)
                scan.detections = self.detect(uav.position, world)
                self.scans.publish(scan)

    def detect(self, centre, world):
        return [
            Detection(target=each.target, position=each.position)
            for each in world.targets
            if math.dist((each.position.x, each.position.y), (centre.x, centre.y))
            <= self.sensor_range
        ]


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Detector())
