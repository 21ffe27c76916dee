"""The console's server, from when it takes its port until the mission is over."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from lomoro.runs.recording import Recording
from lomoro.web.address import Address
from lomoro.web.app import Console
from lomoro.web.feed import Feed
from lomoro.web.hosting import Host
from lomoro.web.inbox import Inbox
from lomoro.web.settings import WebSettings

if TYPE_CHECKING:
    from lomoro.runs.underlay import Underlay

_LAST_CALL = 1.5  # wall-clock seconds after the mission, for open pages to fetch its end


class LiveServer:
    """Takes its port at once, so that a run can be refused before it has written anything."""

    def __init__(self, settings: WebSettings, underlay: "Underlay | None" = None) -> None:
        self._tls, self._underlay = settings.tls(), underlay
        wanted = Address.parse(settings.address)
        self._listener = wanted.listen()
        taken = Address(wanted.host, self._listener.getsockname()[1])
        self.settings = replace(settings, address=str(taken))
        self.url = self.settings.url
        self.inbox = Inbox()
        self._serving: tuple[Host, Console, Feed] | None = None

    def show(self, recording: Recording) -> Feed:
        """Serve what `recording` is given from now on."""
        recording.follower = feed = Feed(recording.so_far())
        self.serve(feed)
        return feed

    def serve(self, feed: Feed) -> None:
        console = Console(self.settings, feed, self.inbox, self._underlay)
        self._serving = Host(console.app, self._listener, self._tls), console, feed

    def close(self) -> None:
        """An open page keeps what it has."""
        if self._serving:
            (host, console, feed), self._serving = self._serving, None
            if feed.over and time.monotonic() < console.asked_at + _LAST_CALL:
                time.sleep(_LAST_CALL)
            host.close()
            console.close()
        self._listener.close()
