"""Play the targets and the cameras of a field mission, and judge its gaps from outside.

    lomoro fly examples/field_site.yaml --px4 PATH/TO/px4
    source <(lomoro env); python examples/field_camera.py examples/field_site.yaml

It imports nothing of LOMORO but its messages, and uses only the topics in docs/field.md. It exits
with 0 if every target was watched in time. Your own camera node needs only what `look` publishes.
"""

import argparse
import math
import random
import sys
import time
from pathlib import Path

import rclpy
import yaml
from geometry_msgs.msg import Point
from lomoro_interfaces.msg import Detection, MissionState, Scan, TargetReport, Telemetry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from std_msgs.msg import Header


class Walker:
    """Strolls along the roads, and now and then stops or turns back."""

    def __init__(self, site, dice, now):
        self.places, self.roads, self.dice = site["map"]["nodes"], site["map"]["roads"], dice
        self.top_speed = site["targets"][0]["speed"][1]
        self.came_from, self.goal = min(
            self.roads, key=lambda road: dice.random() + far(site, road)
        )
        self.place, self.speed, self.change_at = self.places[self.came_from], 0.0, now
        self.watched_until, self.longest_gap, self.seen_since = now, 0.0, {}

    def walk(self, now, seconds):
        if now >= self.change_at:
            stops = self.speed and self.dice.random() < 0.3
            self.speed = 0.0 if stops else self.top_speed * self.dice.uniform(0.5, 1.0)
            self.change_at = now + self.dice.uniform(10, 40)
            if self.dice.random() < 0.1:
                self.came_from, self.goal = self.goal, self.came_from
        goal = self.places[self.goal]
        left, stride = math.dist(self.place, goal), self.speed * seconds
        if left > stride:
            self.place = [
                a + (b - a) * stride / left for a, b in zip(self.place, goal, strict=True)
            ]
        else:
            ways = [end for road in self.roads if self.goal in road for end in road]
            onward = [end for end in ways if end not in (self.goal, self.came_from)]
            self.came_from, self.goal = self.goal, self.dice.choice(onward or [self.came_from])

    def judge(self, now, seers, watch_time):
        """A watch is an unbroken `watch_time` in the sight of one UAV."""
        self.seen_since = {uav: self.seen_since.get(uav, now) for uav in seers}
        since = min(self.seen_since.values(), default=now)
        self.longest_gap = max(self.longest_gap, since - self.watched_until)
        if now - since >= watch_time:
            self.watched_until = now


def far(site, road):
    """Targets turn up on the roads round the pad."""
    return math.dist(site["map"]["nodes"][road[0]], site["pad"]) // 100


class Field(Node):
    def __init__(self, site, options):
        super().__init__("field_camera")
        self.site, self.options, self.dice = site, options, random.Random(options.seed)
        self.phase, self.uavs, self.walkers = MissionState.STARTING, {}, {}
        self.began = self.looked_at = self.reported_at = 0.0
        self.scans = self.create_publisher(Scan, "lomoro/detections", 100)
        self.reports = self.create_publisher(TargetReport, "lomoro/reports", 100)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(MissionState, "lomoro/state", self.on_state, latched)
        for number in range(1, site["uavs"][0]["count"] + 1):
            topic = f"uav_{number}/telemetry"
            self.create_subscription(Telemetry, topic, self.on_telemetry, qos_profile_sensor_data)
        self.create_timer(1 / options.rate, self.tick)

    def on_state(self, state):
        self.phase = state.phase

    def on_telemetry(self, uav):
        self.uavs[uav.uav] = uav

    def tick(self):
        now, sensing = time.monotonic(), self.site["sensing"]
        if self.phase != MissionState.FLYING or not self.reports.get_subscription_count():
            return
        if not self.walkers:
            self.began = self.looked_at = now
            names = (f"walker_{number + 1}" for number in range(self.options.targets))
            self.walkers = {name: Walker(self.site, self.dice, now) for name in names}
        for walker in self.walkers.values():
            walker.walk(now, now - self.looked_at)
        header = Header(stamp=self.get_clock().now().to_msg(), frame_id="map")
        # Whoever raises a target goes on telling where it is for a while.
        if self.reported_at + 1 <= now <= self.began + sensing["handover"]:
            self.reported_at = now
            for name, walker in self.walkers.items():
                report = TargetReport(header=header, target=name, position=self.measure(walker))
                self.reports.publish(report)
        seen = {name: self.look(header, uav) for name, uav in self.uavs.items()}
        for name, walker in self.walkers.items():
            seers = [uav for uav, names in seen.items() if name in names]
            walker.judge(now, seers, self.site["rules"]["watch_time"])
        self.looked_at = now

    def look(self, header, uav):
        """Publish a scan, even an empty one: seeing nothing is news too. Return who is in view."""
        if uav.state not in (Telemetry.TRANSIT, Telemetry.WATCHING):
            return []
        below, reach = (uav.position.x, uav.position.y), self.site["uavs"][0]["sensor_range"]
        in_view = [n for n, each in self.walkers.items() if math.dist(each.place, below) <= reach]
        detections = [
            Detection(target=name, position=self.measure(self.walkers[name]))
            for name in in_view
            if self.dice.random() >= self.site["sensing"]["miss_rate"]
        ]
        scan = Scan(header=header, uav=uav.uav, centre=uav.position, detections=detections)
        self.scans.publish(scan)
        return in_view

    def measure(self, walker):
        x, y = (self.dice.gauss(each, self.site["sensing"]["noise"]) for each in walker.place)
        return Point(x=x, y=y)

    def verdict(self):
        allowed = self.site["targets"][0]["max_gap"]
        for name, walker in self.walkers.items():
            print(f"{name}: longest gap {walker.longest_gap:.1f} s of {allowed} s allowed")
        kept = self.walkers and all(each.longest_gap <= allowed for each in self.walkers.values())
        print(f"{'no miss' if kept else 'MISSED'} in {self.looked_at - self.began:.0f} s")
        return 0 if kept else 1


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("site", type=Path, help="laid out like examples/field_site.yaml")
    parser.add_argument("--targets", type=int, default=2)
    parser.add_argument("--rate", type=float, default=10.0, help="frames a second")
    parser.add_argument("--seed", type=int, default=1)
    options, _ = parser.parse_known_args()  # the rest are ROS's, such as a namespace
    rclpy.init()
    field = Field(yaml.safe_load(options.site.read_text()), options)
    try:
        while field.phase in (MissionState.STARTING, MissionState.FLYING):
            rclpy.spin_once(field)
    except (KeyboardInterrupt, rclpy.executors.ExternalShutdownException):
        pass
    return field.verdict()


if __name__ == "__main__":
    sys.exit(main())
