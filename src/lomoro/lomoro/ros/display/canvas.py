"""Drawing with markers. Lines and flat shapes are gathered into one marker for each layer."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise

from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from lomoro.model.geometry import Point, Vector
from lomoro.ros.convert import encode
from lomoro.ros.display.palette import Colour
from lomoro.ros.topics import FRAME


def circle(centre: Sequence[float], radius: float, z: float, sides: int = 32) -> list[Vector]:
    """Return a closed outline."""
    angles = (math.tau * side / sides for side in range(sides + 1))
    return [(centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a), z) for a in angles]


def label(name: str, longest: int = 14) -> str:
    """Return a user's name as RViz can show it: short, on one line, and in ASCII."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    text = "".join(c if " " <= c <= "~" else "?" for c in bare).strip() or "?"
    return text if len(text) <= longest else f"{text[: longest - 5]}~{text[-4:]}"


def _rgba(colour: Colour, alpha: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=alpha)


class Canvas:
    """A layer is a marker namespace, which RViz can switch off."""

    def __init__(self) -> None:
        self._header = Header(frame_id=FRAME)
        self._markers = [Marker(header=self._header, action=Marker.DELETEALL)]
        self._gathered: dict[tuple[str, int, float], Marker] = {}

    def picture(self) -> MarkerArray:
        """Return what was drawn. It replaces the picture before it."""
        return MarkerArray(markers=self._markers)

    def line(self, layer: str, points: Sequence[Vector], width: float, colour: Colour) -> None:
        ends = [end for pair in pairwise(points) if pair[0] != pair[1] for end in pair]
        self._gather(layer, Marker.LINE_LIST, width, ends, colour)

    def dots(self, layer: str, points: Sequence[Vector], size: float, colour: Colour) -> None:
        self._gather(layer, Marker.SPHERE_LIST, size, points, colour)

    def triangles(self, layer: str, corners: Sequence[Vector], colour: Colour) -> None:
        """Each three corners, anticlockwise from above, are one flat triangle."""
        self._gather(layer, Marker.TRIANGLE_LIST, 1.0, corners, colour)

    def convex(self, layer: str, outline: Sequence[Vector], colour: Colour) -> None:
        fan = (corner for pair in pairwise(outline[1:]) for corner in (outline[0], *pair))
        self.triangles(layer, list(fan), colour)

    def strip(
        self, layer: str, start: Point, end: Point, width: float, z: float, colour: Colour
    ) -> None:
        if length := math.dist(start, end):
            dx, dy = ((b - a) * width / 2 / length for a, b in zip(start, end, strict=True))
            corners = ((start, 1), (end, 1), (end, -1), (start, -1))
            self.convex(layer, [(x + dy * s, y - dx * s, z) for (x, y), s in corners], colour)

    def veil(self, layer: str, centre: Vector, radius: float, colour: Colour, alpha: float) -> None:
        """Draw a disc that the ground shows through."""
        size = 2 * radius, 2 * radius, radius / 500
        self._add(layer, Marker.CYLINDER, size, _rgba(colour, alpha), centre)

    def text(self, layer: str, place: Vector, words: str, height: float, colour: Colour) -> None:
        size = 0.7 * height, height, height  # x sets the width of a space
        self._add(layer, Marker.TEXT_VIEW_FACING, size, _rgba(colour), place).text = words

    def _gather(
        self, layer: str, kind: int, size: float, points: Iterable[Vector], colour: Colour
    ) -> None:
        if added := [encode.point(point) for point in points]:
            key = layer, kind, size
            if key not in self._gathered:
                self._gathered[key] = self._add(layer, kind, (size,) * 3, _rgba((1.0, 1.0, 1.0)))
            self._gathered[key].points.extend(added)
            self._gathered[key].colors.extend([_rgba(colour)] * len(added))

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
