"""Drawing with shapes, of which each becomes a marker. Those that look alike are gathered."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

from lomoro.model.geometry import STILL, Point, Vector
from lomoro.runs.rviz.palette import Colour

_WHITE = 1.0, 1.0, 1.0


@dataclass
class Shape:
    layer: str
    """The marker's namespace, which RViz can switch off."""
    kind: str
    """The name of one of `Marker`'s types."""
    size: Vector
    colour: Colour
    alpha: float = 1.0
    place: Vector = STILL
    text: str = ""
    points: list[Vector] = field(default_factory=list)
    faces: list[Colour] = field(default_factory=list)
    """The colour of each triangle. RViz does not shade one that has its own."""


@cache
def _unit_circle(sides: int) -> list[Point]:
    angles = (math.tau * side / sides for side in range(sides + 1))
    return [(math.sin(angle), math.cos(angle)) for angle in angles]


def circle(centre: Sequence[float], radius: float, z: float, sides: int = 32) -> list[Vector]:
    """Return a closed outline, clockwise from the north."""
    return [(centre[0] + radius * x, centre[1] + radius * y, z) for x, y in _unit_circle(sides)]


class Canvas:
    def __init__(self) -> None:
        self.shapes: list[Shape] = []
        self._gathered: dict[tuple[object, ...], Shape] = {}

    def line(self, layer: str, points: Sequence[Vector], width: float, colour: Colour) -> None:
        distinct = [*points[:1], *(end for start, end in pairwise(points) if end != start)]
        if len(distinct) > 1:
            ends = self._gathering(layer, "LINE_LIST", width, colour).points
            for pair in pairwise(distinct):
                ends.extend(pair)

    def dots(
        self, layer: str, points: Sequence[Vector], size: float, colour: Colour, alpha: float = 1.0
    ) -> None:
        if points:
            self._gathering(layer, "SPHERE_LIST", size, colour, alpha).points.extend(points)

    def convex(
        self, layer: str, outline: Sequence[Vector], colour: Colour, alpha: float = 1.0
    ) -> None:
        """Fill an outline with a fan of triangles from its first point."""
        corners = [each for pair in pairwise(outline[1:]) for each in (outline[0], *pair)]
        self.triangles(layer, corners, [colour] * (len(corners) // 3), alpha)

    def triangles(
        self, layer: str, corners: Sequence[Vector], colours: Sequence[Colour], alpha: float = 1.0
    ) -> None:
        if colours:
            shape = self._gathering(layer, "TRIANGLE_LIST", 1.0, _WHITE, alpha)
            shape.points += corners
            shape.faces += colours

    def strip(self, layer: str, start: Vector, end: Vector, width: float, colour: Colour) -> None:
        if length := math.dist(start[:2], end[:2]):
            dx, dy = ((end[axis] - start[axis]) * width / 2 / length for axis in (0, 1))
            corners = ((start, 1), (end, 1), (end, -1), (start, -1))
            self.convex(layer, [(x + dy * s, y - dx * s, z) for (x, y, z), s in corners], colour)

    def text(self, layer: str, place: Vector, words: str, height: float, colour: Colour) -> None:
        size = 0.6 * height, height, height  # x sets the width of a space
        self.shapes.append(Shape(layer, "TEXT_VIEW_FACING", size, colour, 1.0, place, words))

    def _gathering(
        self, layer: str, kind: str, size: float, colour: Colour, alpha: float = 1.0
    ) -> Shape:
        key = layer, kind, size, colour, alpha
        if key not in self._gathered:
            self._gathered[key] = Shape(layer, kind, (size, size, size), colour, alpha)
            self.shapes.append(self._gathered[key])
        return self._gathered[key]
