"""Shapes as markers."""

from collections.abc import Iterable
from functools import lru_cache

from builtin_interfaces.msg import Duration
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from lomoro.ros.convert import encode
from lomoro.ros.topics import FRAME
from lomoro.runs.rviz.canvas import Shape
from lomoro.runs.rviz.palette import Colour


def marker_array(
    shapes: Iterable[Shape], kept: MarkerArray | None = None, seconds: int = 0
) -> MarkerArray:
    """Return a picture that replaces the one before it. It begins with the picture `kept`.

    RViz takes the shapes down after so many `seconds`, or with 0 never.
    """
    header, lifetime = Header(frame_id=FRAME), Duration(sec=seconds)
    markers = list(kept.markers) if kept else [Marker(header=header, action=Marker.DELETEALL)]
    for shape in shapes:
        marker = Marker(header=header, ns=shape.layer, id=len(markers), text=shape.text)
        marker.type, marker.color = getattr(Marker, shape.kind), _rgba(shape.colour, shape.alpha)
        marker.scale, marker.pose.position = encode.vector(shape.size), encode.point(shape.place)
        marker.lifetime = lifetime
        points = {point: encode.point(point) for point in set(shape.points)}
        marker.points.extend(map(points.__getitem__, shape.points))
        marker.colors.extend(map(_rgba, shape.faces))
        markers.append(marker)
    return MarkerArray(markers=markers)


@lru_cache(maxsize=1024)
def _rgba(colour: Colour, alpha: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=alpha)
