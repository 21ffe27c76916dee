"""The commanded pointing as standard messages, for a gimbal that the autopilot does not drive."""

import math

from geometry_msgs.msg import QuaternionStamped
from std_msgs.msg import Float64

from lomoro.model.sensing.camera import Pointing
from lomoro.perception.frames import gimbal_frame
from lomoro.ros import topics
from lomoro.ros.convert import encode
from lomoro.ros.nodes.base import UavNode


class GimbalTopics:
    def __init__(self, node: UavNode) -> None:
        self._attitude = node.writer(topics.GIMBAL_ATTITUDE.of(node.uav))
        self._field_of_view = node.writer(topics.GIMBAL_FIELD_OF_VIEW.of(node.uav))

    def publish(self, pointing: Pointing, now: float) -> None:
        if self._attitude.get_subscription_count():
            turn = encode.quaternion(tuple(gimbal_frame(pointing).as_quat()))
            self._attitude.publish(QuaternionStamped(header=encode.header(now), quaternion=turn))
        if self._field_of_view.get_subscription_count():
            self._field_of_view.publish(Float64(data=math.radians(pointing.field_of_view)))
