"""Placing names on the map so that none covers another, or a symbol."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from lomoro.model.geometry import Vector
from lomoro.runs.rviz.layout import PITCH, Layout
from lomoro.runs.rviz.palette import Colour

HEIGHT = 13.0  # in the layout's pixels, as are the next two
_LETTER_WIDTH = 6.4
_CELL = 4.0
REACH = 40.0
"""The pixels round a symbol within which a roof or a slope could hide its label."""
# Best first. A name above or below its symbol stays nearest to it when the camera is turned.
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


def plain(name: str, longest: int = 16) -> str:
    """Return a user's name as RViz can show it: short, on one line, and in ASCII."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    text = "".join(c if " " <= c <= "~" else "?" for c in bare).strip() or "?"
    return text if len(text) <= longest else f"{text[: longest - 5]}~{text[-4:]}"


@dataclass(frozen=True, slots=True)
class Label:
    layer: str
    name: str
    words: str
    """With none, it only keeps other labels off its symbol."""
    place: Vector
    radius: float
    """Of its symbol, in the layout's pixels."""
    colour: Colour
    rank: float
    """Lower ones choose first."""
    floor: float = 0.0
    """The z of the highest ground or roof within `REACH`."""


class LabelPlacer:
    """A label keeps its side for as long as that is free, so that it does not jump about."""

    def __init__(self) -> None:
        self._sides: dict[tuple[str, str], tuple[int, int]] = {}

    def place(self, labels: list[Label], layout: Layout) -> Iterator[tuple[Label, Vector]]:
        """Yield the labels for which there is room, each with the place of its middle."""
        taken: set[tuple[int, int]] = set()
        for label in labels:
            taken |= _cells(*layout.seen_at(*label.place), label.radius, label.radius)
        before, self._sides = self._sides, {}
        for label in sorted((each for each in labels if each.words), key=lambda each: each.rank):
            key, (x, y, z) = (label.layer, label.name), label.place
            u, v = layout.seen_at(x, y, z)
            lines, clear = label.words.split("\n"), label.radius + _CELL
            half_width = _LETTER_WIDTH * max(map(len, lines)) / 2
            half_height = HEIGHT * len(lines) / 2
            for side in [before[key], *_SIDES] if key in before else _SIDES:
                right = side[0] * (half_width + (clear if not side[1] else 0.0))
                up = side[1] * (clear + half_height)
                cells = _cells(u + right, v + up, half_width, half_height)
                if taken.isdisjoint(cells):
                    taken |= cells
                    self._sides[key] = side
                    # It is lifted clear of the ground, from wherever it is seen.
                    lift = max(half_height - (z - label.floor) / layout.pixel, 0.0)
                    north = (up - lift * math.cos(PITCH)) / math.sin(PITCH)
                    pixel = layout.pixel
                    yield label, (x + right * pixel, y + north * pixel, z + lift * pixel)
                    break


def _cells(u: float, v: float, half_width: float, half_height: float) -> set[tuple[int, int]]:
    across, up = (
        range(math.floor((middle - half) / _CELL), math.floor((middle + half) / _CELL - 1e-6) + 1)
        for middle, half in ((u, half_width), (v, half_height))
    )
    return set(product(across, up))
