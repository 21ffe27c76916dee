"""The site's markers. A town's are megabytes, so they are built and sent seldom."""

import math

from rclpy.publisher import Publisher
from rclpy.serialization import serialize_message
from visualization_msgs.msg import MarkerArray

from lomoro.model.mission import Mission
from lomoro.ros.display.markers import marker_array
from lomoro.runs.rviz.ground import draw_ground
from lomoro.runs.rviz.layout import Layout
from lomoro.runs.rviz.site import draw_roads, draw_zones, zones_at

_AGAIN = 10.0  # wall-clock seconds, or more for a large site; RViz forgets the site on a reset
_BYTES_A_SECOND = 100_000


class SitePicture:
    def __init__(self, writer: Publisher) -> None:
        self._writer = writer
        self._fixed: dict[Layout, MarkerArray] = {}
        self._shows: object = None
        self._message, self._due = b"", -math.inf

    def send(self, mission: Mission, layout: Layout, now: float, wall: float) -> None:
        """Publish the site if somebody looks, and it has changed or is due again."""
        if not self._writer.get_subscription_count():
            return
        if layout not in self._fixed:
            shapes = [*draw_ground(mission, layout), *draw_roads(mission, layout)]
            self._fixed = {layout: marker_array(shapes)}
        if self._shows != (source := (zones_at(mission, now), layout)):
            picture = marker_array(draw_zones(mission, layout, now), self._fixed[layout])
            self._shows, self._message, self._due = source, serialize_message(picture), wall
        if wall >= self._due:
            self._writer.publish(self._message)
            self._due = wall + max(_AGAIN, len(self._message) / _BYTES_A_SECOND)
