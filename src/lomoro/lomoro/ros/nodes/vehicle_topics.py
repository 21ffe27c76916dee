"""A vehicle's telemetry, also as the standard messages for whoever listens to those."""

import math
from collections.abc import Iterable, Iterator, Sequence

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import BatteryState

from lomoro.model.uav import FlightState, Telemetry
from lomoro.perception.frames import optical_frame
from lomoro.ros import topics
from lomoro.ros.convert import encode
from lomoro.ros.nodes.base import MissionNode

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # the ROS wheels have none
    TFMessage = None


class VehicleTopics:
    def __init__(self, node: MissionNode, uavs: Iterable[str]) -> None:
        self._uavs = node.mission.uavs
        self._frames = {uav: topics.body_frame(uav) for uav in uavs}
        self._telemetry = {uav: node.writer(topics.TELEMETRY.of(uav)) for uav in self._frames}
        self._odometry = {uav: node.writer(topics.ODOMETRY.of(uav)) for uav in self._frames}
        self._battery = {uav: node.writer(topics.BATTERY.of(uav)) for uav in self._frames}
        self._tf = TFMessage and node.writer(topics.Topic("tf", TFMessage, depth=100))

    def publish(self, fleet: Sequence[Telemetry]) -> None:
        for uav in fleet:
            self.send_telemetry(uav)
        self.show(fleet)

    def send_telemetry(self, uav: Telemetry) -> None:
        self._telemetry[uav.uav].publish(encode.telemetry(uav))

    def show(self, fleet: Sequence[Telemetry]) -> None:
        for uav in fleet:
            if self._odometry[uav.uav].get_subscription_count():
                self._odometry[uav.uav].publish(self._odometry_of(uav))
            if self._battery[uav.uav].get_subscription_count():
                self._battery[uav.uav].publish(self._battery_of(uav))
        if fleet and self._tf and self._tf.get_subscription_count():
            links = [link for uav in fleet for link in transforms_of(uav)]
            self._tf.publish(TFMessage(transforms=links))

    def _odometry_of(self, uav: Telemetry) -> Odometry:
        odometry = Odometry(header=encode.header(uav.time), child_frame_id=self._frames[uav.uav])
        odometry.pose.pose.position = encode.point(uav.position)
        odometry.pose.pose.orientation = encode.quaternion(uav.attitude)
        # An odometry's twist is in the body's axes.
        body = Rotation.from_quat(uav.attitude or (0, 0, 0, 1))
        odometry.twist.twist.linear = encode.vector(body.inv().apply(uav.velocity))
        return odometry

    def _battery_of(self, uav: Telemetry) -> BatteryState:
        unmeasured = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
        return BatteryState(
            header=encode.header(uav.time),
            percentage=float(uav.battery / self._uavs[uav.uav].battery),
            power_supply_status=BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if uav.state is FlightState.CHARGING
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING,
            present=True,
            **dict.fromkeys(unmeasured, math.nan),
        )


def transforms_of(uav: Telemetry) -> Iterator[TransformStamped]:
    turns = {topics.body_frame(uav.uav): uav.attitude}
    if uav.pointing:
        turns[topics.optical_frame(uav.uav)] = tuple(optical_frame(uav.pointing).as_quat())
    for frame, turn in turns.items():
        link = TransformStamped(header=encode.header(uav.time), child_frame_id=frame)
        link.transform.translation = encode.vector(uav.position)
        link.transform.rotation = encode.quaternion(turn)
        yield link
