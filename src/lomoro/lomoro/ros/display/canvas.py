"""Drawing with markers. Lines and dots that look alike are gathered into one marker."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from lomoro.model.geometry import Point, Vector
from lomoro.ros.convert import encode
from lomoro.ros.display.palette import Colour
from lomoro.ros.topics import FRAME


@cache
def _unit_circle(sides: int) -> list[Point]:
    angles = (math.tau * side / sides for side in range(sides + 1))
    return [(math.sin(angle), math.cos(angle)) for angle in angles]


def circle(centre: Sequence[float], radius: float, z: float, sides: int = 32) -> list[Vector]:
    """Return a closed outline, clockwise from the north."""
    return [(centre[0] + radius * x, centre[1] + radius * y, z) for x, y in _unit_circle(sides)]


def _rgba(colour: Colour, alpha: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=alpha)


class Canvas:
    """A layer is a marker namespace, which RViz can switch off."""

    def __init__(self) -> None:
        self._header = Header(frame_id=FRAME)
        self._markers = [Marker(header=self._header, action=Marker.DELETEALL)]
        self._gathered: dict[tuple[object, ...], Marker] = {}

    def picture(self) -> MarkerArray:
        """Return what was drawn. It replaces the picture before it."""
        return MarkerArray(markers=self._markers)

    def line(self, layer: str, points: Sequence[Vector], width: float, colour: Colour) -> None:
        distinct = [*points[:1], *(end for start, end in pairwise(points) if end != start)]
        if len(distinct) > 1:
            ends = self._gathering(layer, Marker.LINE_LIST, width, colour).points
            for pair in pairwise(map(encode.point, distinct)):
                ends.extend(pair)

    def dots(
        self, layer: str, points: Sequence[Vector], size: float, colour: Colour, alpha: float = 1.0
    ) -> None:
        if points:
            marker = self._gathering(layer, Marker.SPHERE_LIST, size, colour, alpha)
            marker.points.extend(map(encode.point, points))

    def convex(self, layer: str, outline: Sequence[Vector], colour: Colour) -> None:
        marker = self._gathering(layer, Marker.TRIANGLE_LIST, 1.0, colour)
        first, *others = map(encode.point, outline)
        for pair in pairwise(others):
            marker.points.extend((first, *pair))
            marker.colors.append(marker.color)  # with a colour of its own, a face is not shaded

    def strip(
        self, layer: str, start: Point, end: Point, width: float, z: float, colour: Colour
    ) -> None:
        if length := math.dist(start, end):
            dx, dy = ((b - a) * width / 2 / length for a, b in zip(start, end, strict=True))
            corners = ((start, 1), (end, 1), (end, -1), (start, -1))
            self.convex(layer, [(x + dy * s, y - dx * s, z) for (x, y), s in corners], colour)

    def veil(self, layer: str, centre: Vector, radius: float, colour: Colour, alpha: float) -> None:
        """Draw a disc that the ground shows through."""
        size = 2 * radius, 2 * radius, radius / 1000
        self._add(layer, Marker.CYLINDER, size, _rgba(colour, alpha), centre)

    def text(self, layer: str, place: Vector, words: str, height: float, colour: Colour) -> None:
        size = 0.6 * height, height, height  # x sets the width of a space
        self._add(layer, Marker.TEXT_VIEW_FACING, size, _rgba(colour), place).text = words

    def _gathering(
        self, layer: str, kind: int, size: float, colour: Colour, alpha: float = 1.0
    ) -> Marker:
        key = layer, kind, size, colour, alpha
        if key not in self._gathered:
            self._gathered[key] = self._add(layer, kind, (size,) * 3, _rgba(colour, alpha))
        return self._gathered[key]

    def _add(
        self, layer: str, kind: int, size: Vector, colour: ColorRGBA, place: Vector = (0, 0, 0)
    ) -> Marker:
        marker = Marker(
            header=self._header,
            ns=layer,
            id=len(self._markers),
            type=kind,
            scale=encode.vector(size),
            color=colour,
        )
        marker.pose.position = encode.point(place)
        self._markers.append(marker)
        return marker
