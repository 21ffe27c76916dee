"""Gazebo's own clock, which the bridges use in place of the wall's.

It runs from Gazebo's start, so it also times what comes before the mission's /clock starts.
"""

from rosgraph_msgs.msg import Clock

from lomoro.ros.convert import decode
from lomoro.ros.nodes.site_node import SiteNode
from lomoro.ros.topics import Topic

GAZEBO_CLOCK = Topic("gazebo/clock", Clock)


class GazeboTime:
    """Call it as you would `time.monotonic`."""

    def __init__(self, node: SiteNode) -> None:
        self._time = 0.0
        node.listen(GAZEBO_CLOCK, self._hear)

    def __call__(self) -> float:
        return self._time

    def _hear(self, tick: Clock) -> None:
        self._time = max(self._time, decode.seconds(tick.clock))
