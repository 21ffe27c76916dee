"""How a bridge's telemetry reaches the mission, whatever the link to the autopilot."""

import math
import time
from dataclasses import replace

from lomoro.model.uav import Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import encode
from lomoro.ros.nodes.base import UavNode
from lomoro.ros.nodes.vehicle_topics import VehicleTopics


class TelemetryFeed:
    """In a simulation it goes to the simulator, which keeps time by the vehicles.

    In the field it goes straight to the controller, so that a UAV flies on without the ground.
    """

    def __init__(self, node: UavNode) -> None:
        self._node, uav = node, node.uav
        self._sent = -math.inf
        if node.wall_clock:
            self._topics = VehicleTopics(node, [uav])
        else:
            self._raw = node.writer(topics.VEHICLE.of(uav))

    def update(self, telemetry: Telemetry) -> None:
        """Take the vehicle's latest state, stamped by its own clock."""
        node = self._node
        if not node.wall_clock:
            self._raw.publish(encode.telemetry(telemetry))
            return
        me = replace(telemetry, time=node.wall_time())
        # The first state of each step goes out at once: the controller's loop closes through it.
        if me.time > self._sent or not me.time:
            self._sent = me.time
            node.hear_time(me.time)
            self._topics.send_telemetry(me)
        self._topics.show([replace(me, time=time.time() - node.state.start)])
