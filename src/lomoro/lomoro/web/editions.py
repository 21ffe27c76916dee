"""The feed's news as JSON, worked out once for all the pages that keep up with it."""

import asyncio
import math
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from pydantic_core import to_json

from lomoro.web.feed import Feed

_SHELF_LIFE = 0.45  # wall-clock seconds; pages ask twice a second
_OVERLAP = 1.0  # seconds of mission time, so that it also does for a page that missed the last
_FAR_BEHIND = 60.0  # likewise
_REST = 3  # times as long as an answer took, before the next is begun


class _Lane:
    """However much is asked of it, it takes only a share of the mission's process."""

    def __init__(self) -> None:
        self._lock, self._rested_at = asyncio.Lock(), -math.inf

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        async with self._lock:
            await asyncio.sleep(max(self._rested_at - time.monotonic(), 0.0))
            began = time.monotonic()
            yield
            self._rested_at = time.monotonic() + _REST * (time.monotonic() - began)


class Editions:
    """A page that is being opened has a lane of its own, so it holds up none that is open."""

    def __init__(self, feed: Feed) -> None:
        self._feed, self._keeping_up, self._catching_up = feed, _Lane(), _Lane()
        self._latest, self._urgent, self._made_at = b"", feed.urgent(), -math.inf
        self._serves = 0.0, 0.0
        """The least and the most that a page may know, for the latest edition to do for it."""

    async def setup(self, own: dict[str, object]) -> bytes:
        async with self._catching_up.turn():
            return await asyncio.to_thread(lambda: _encoded(self._feed.setup | own))

    async def news(self, known: float) -> bytes:
        """Return at least all that follows the mission time `known`."""
        if known < self._feed.time - _FAR_BEHIND:
            async with self._catching_up.turn():
                return await asyncio.to_thread(lambda: _in_pieces(self._feed.news(known)))
        async with self._keeping_up.turn():
            now, urgent = time.monotonic(), self._feed.urgent()
            is_fresh = now < self._made_at + _SHELF_LIFE and urgent == self._urgent
            if not (is_fresh and self._serves[0] <= known <= self._serves[1]):
                news = self._feed.news(known - _OVERLAP)
                self._latest, self._urgent, self._made_at = _encoded(news), urgent, now
                self._serves = known - _OVERLAP, news["duration"]
            return self._latest


def _encoded(value: object) -> bytes:
    return to_json(value, inf_nan_mode="null")


def _in_pieces(news: dict[str, Any]) -> bytes:
    """Between the pieces of an hour of a large fleet, the mission's thread can run."""
    long = [
        b'"%s":[%s]' % (key.encode(), b",".join(_encoded(each) for each in news.pop(key)))
        for key in ("uavs", "targets")
    ]
    return b"%s,%s}" % (_encoded(news)[:-1], b",".join(long))
