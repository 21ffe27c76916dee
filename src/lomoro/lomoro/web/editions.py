"""The feed's news as JSON, worked out once for all the pages that keep up with it."""

import asyncio
import math
import time
from typing import Any

from pydantic_core import to_json

from lomoro.web.feed import Feed

_SHELF_LIFE = 0.45  # wall-clock seconds; pages ask twice a second
_FAR_BEHIND = 60.0  # seconds of mission time
_REST = 3  # times as long as it took to catch a page up, before the next one's turn


class Editions:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._catching_up = asyncio.Lock()
        self._rested_at = self._made_at = self._time = -math.inf
        self._known, self._urgent, self._latest = math.inf, feed.urgent(), b""

    async def news(self, known: float) -> bytes:
        """Return at least all that follows the mission time `known`."""
        if known < self._feed.time - _FAR_BEHIND:
            return await self._catch_up(known)
        now, urgent = time.monotonic(), self._feed.urgent()
        is_fresh = now < self._made_at + _SHELF_LIFE and urgent == self._urgent
        if not (is_fresh and self._known <= known <= self._time):
            news = self._feed.news(known)
            self._made_at, self._urgent, self._latest = now, urgent, _encoded(news)
            self._known, self._time = known, news["duration"]
        return self._latest

    async def _catch_up(self, known: float) -> bytes:
        """However many pages are opened, they get only a share of the mission's processor."""
        async with self._catching_up:
            await asyncio.sleep(self._rested_at - time.monotonic())
            began = time.monotonic()
            body = await asyncio.to_thread(lambda: _in_pieces(self._feed.news(known)))
            self._rested_at = time.monotonic() + _REST * (time.monotonic() - began)
        return body


def _encoded(value: object) -> bytes:
    return to_json(value, inf_nan_mode="null")


def _in_pieces(news: dict[str, Any]) -> bytes:
    """Between the pieces of an hour of a large fleet, the mission's thread can run."""
    long = [
        b'"%s":[%s]' % (key.encode(), b",".join(_encoded(each) for each in news.pop(key)))
        for key in ("uavs", "targets")
    ]
    return b"%s,%s}" % (_encoded(news)[:-1], b",".join(long))
