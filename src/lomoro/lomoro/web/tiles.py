"""The underlay, cut into the tiles that the console's map asks for."""

import asyncio
import math
from functools import lru_cache
from typing import TYPE_CHECKING

from lomoro.runs.plots.framing import Bounds

if TYPE_CHECKING:
    from lomoro.runs.underlay import Underlay

_PIXELS = 256
_ZOOMS = range(-16, 13)
_FARTHEST = 2**32  # tiles from the origin
_KEPT = 256  # tiles, of some 150 kB each


class Tiles:
    """At zoom z a metre is 2**z pixels. From the map's origin, x counts east and y south."""

    def __init__(self, underlay: "Underlay") -> None:
        self._underlay, self._turn = underlay, asyncio.Lock()
        self._draw = lru_cache(_KEPT)(underlay.picture)

    def about(self, url: str) -> dict[str, object]:
        sharpest = min(math.ceil(-math.log2(self._underlay.grain)), _ZOOMS[-1])
        return {"url": url, "bounds": list(self._underlay.bounds), "max_zoom": sharpest}

    async def tile(self, zoom: int, x: int, y: int) -> bytes:
        """Return a PNG, or raise a `ValueError` if no map has such a tile."""
        if zoom not in _ZOOMS or max(abs(x), abs(y)) > _FARTHEST:
            raise ValueError
        side = _PIXELS * 2.0**-zoom
        bounds = Bounds(x * side, -(y + 1) * side, (x + 1) * side, -y * side)
        async with self._turn:  # a raster can be read by only one thread at a time
            return await asyncio.to_thread(self._draw, bounds, _PIXELS, _PIXELS)
