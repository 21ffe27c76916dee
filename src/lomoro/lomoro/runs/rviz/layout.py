"""How large things are drawn, so that a yard and a city look alike."""

import math
from dataclasses import dataclass

PITCH = 1.25  # radians above the horizon, of the camera that RViz opens with
_PIXELS = 680  # across the span; through that camera, each is a little more than one on screen
_LAYER = 0.2  # pixels between flat things that overlap; any closer, and they flicker


@dataclass(frozen=True)
class Layout:
    span: float
    """Metres across the part of the map that RViz opens on."""
    symbol_size: float = 1.0

    @property
    def pixel(self) -> float:
        """The unit of symbols, in metres. At `symbol_size` 1 it opens as about a pixel."""
        return self.metres(self.symbol_size)

    def metres(self, pixels: float) -> float:
        """Return a length on the opening view, whatever the `symbol_size`."""
        return pixels * self.span / _PIXELS

    def level(self, number: int) -> float:
        """Return the height of a flat layer. Higher numbers cover lower ones."""
        return self.metres(number * _LAYER)

    def seen_at(self, x: float, y: float, z: float) -> tuple[float, float]:
        """Return where a place appears through the opening camera, in `pixel`s."""
        return x / self.pixel, (y * math.sin(PITCH) + z * math.cos(PITCH)) / self.pixel
