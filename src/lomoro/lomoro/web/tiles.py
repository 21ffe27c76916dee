"""The underlay, cut into the tiles that the console's map asks for."""

import asyncio
import math
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from lomoro.runs.plots.framing import Bounds

if TYPE_CHECKING:
    from lomoro.runs.underlay import Underlay

PATIENCE = 0.4  # wall-clock seconds; a browser has few connections, and needs one for the news
_PIXELS = 256
_ZOOMS = range(-16, 13)
_FARTHEST = 2**32  # tiles from the origin
_KEPT = 256  # tiles, of some 150 kB each


class Tiles:
    """At zoom z a metre is 2**z pixels. From the map's origin, x counts east and y south."""

    def __init__(self, underlay: "Underlay") -> None:
        self._underlay = underlay
        self._painter = ThreadPoolExecutor(1)  # a raster can be read by only one thread at a time
        self._tiles: dict[Bounds, Future[bytes]] = {}

    def about(self, url: str) -> dict[str, object]:
        sharpest = min(math.ceil(-math.log2(self._underlay.grain)), _ZOOMS[-1])
        return {"url": url, "bounds": list(self._underlay.bounds), "max_zoom": sharpest}

    async def tile(self, zoom: int, x: int, y: int) -> bytes | None:
        """Return a PNG, or None while it is being drawn. A `ValueError` says that there is none."""
        if zoom not in _ZOOMS or max(abs(x), abs(y)) > _FARTHEST:
            raise ValueError
        side = _PIXELS * 2.0**-zoom
        bounds = Bounds(x * side, -(y + 1) * side, (x + 1) * side, -y * side)
        tile = self._tiles.pop(bounds, None)
        tile = tile or self._painter.submit(self._underlay.picture, bounds, _PIXELS, _PIXELS)
        self._tiles[bounds] = tile
        if len(self._tiles) > _KEPT:
            self._tiles.pop(next(iter(self._tiles))).cancel()
        await asyncio.to_thread(wait, [tile], PATIENCE)
        if not tile.done() or tile.cancelled():
            return None
        if tile.exception():  # its server may be back by the next time
            self._tiles.pop(bounds, None)
        return tile.result()

    def close(self) -> None:
        self._painter.shutdown(wait=False, cancel_futures=True)
