"""Movers that something other than the simulator moves: a track file, or SUMO."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lomoro.model.geometry import Point
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.movers import MoverGroup
from lomoro.scenario.schema import Origin
from lomoro.sim.replay import Replay
from lomoro.sim.sumo import SumoFeed, SumoProcess


class Feed(Protocol):
    present: tuple[str, ...]
    """It is replaced only when somebody enters or leaves."""

    def advance(self, time: float) -> NDArray[np.float64]:
        """Return the positions at `time` of those that are then `present`."""

    def velocity(self, name: str) -> Point: ...

    def remove(self, name: str) -> None: ...


def open_feeds(groups: Sequence[MoverGroup], seed: int, origin: Origin | None) -> list[Feed | None]:
    """Return each group's feed, or None for built-in traffic. Groups share one SUMO simulation."""
    processes: dict[str, SumoProcess] = {}
    feeds: list[Feed | None] = []
    for group in groups:
        if group.sumo is None:
            feeds.append(Replay(group.tracks.rows) if group.tracks else None)
            continue
        if (config := group.sumo.config) not in processes:
            processes[config] = SumoProcess(config, seed, MapFrame(origin) if origin else None)
        feeds.append(SumoFeed(processes[config], group.sumo.ids))
    return feeds
