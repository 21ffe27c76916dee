"""When a node that follows the fleet takes its step."""

import time

import pytest
import rclpy
from rosgraph_msgs.msg import Clock
from tests.ros.live.rig import PATIENCE

from lomoro.model.uav import Status
from lomoro.ros import topics
from lomoro.ros.convert import encode
from lomoro.ros.nodes.fleet_node import FleetNode
from lomoro.sim.world import World


class Listener(FleetNode):
    """Notes how many UAVs it has heard in each step."""

    def __init__(self):
        super().__init__("listener")
        self.stamps, self.heard_by = [], {}
        self.follow_the_fleet()

    def report(self, status):
        self.stamps.append(status.telemetry.time)

    def step(self):
        self.heard_by[self.now] = self.stamps.count(self.now)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            rclpy.spin_once(self, timeout_sec=0.1)


@pytest.fixture
def node():
    rclpy.init()
    node = Listener()
    yield node
    node.destroy_node()
    rclpy.shutdown()


def test_a_starved_node_reads_its_backlog_and_gives_up_only_on_silence(node):
    clock, statuses = node.writer(topics.CLOCK), node.writer(topics.STATUS)
    node.until(lambda: clock.get_subscription_count() and statuses.get_subscription_count())
    world, heard = World(node.scenario), []
    for starved_for, speaking in [(0.0, 12), (0.5, 12), (0.0, 11)]:
        clock.publish(Clock(clock=encode.stamp(world.time)))
        node.until(lambda: node.now == world.time)
        for uav in world.frame.uavs[:speaking]:
            statuses.publish(encode.status(Status(uav)))
        time.sleep(starved_for)
        node.until(lambda: node.now in node.heard_by)
        heard.append(node.heard_by[node.now])
        world.step({})
    assert heard == [12, 12, 11]
