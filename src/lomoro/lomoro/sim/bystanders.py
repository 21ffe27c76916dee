"""Those whom the sensors detect, and of whom the planner is told nothing."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lomoro.model.mission import Mission
from lomoro.scenario.movers import BystanderGroup
from lomoro.scenario.starts import draw_start
from lomoro.sim.feeds import Feed
from lomoro.sim.road_traffic import RoadTraffic


class Bystanders:
    def __init__(
        self, mission: Mission, seed: int, groups: Sequence[tuple[BystanderGroup, Feed | None]]
    ) -> None:
        self._feeds = [(group, feed) for group, feed in groups if feed]
        self._on_roads = RoadTraffic(mission.roads)
        built_in = [group for group, feed in groups if not feed for _ in range(group.count)]
        self._sizes = [group.size for group in built_in]
        for number, group in enumerate(built_in):
            start = draw_start(mission.roads, group, np.random.default_rng([seed, 5, number]))
            self._on_roads.add(str(number), group, start, 0.0)

    def advance(self, time: float) -> NDArray[np.float64]:
        """Return a row of x and y for each that is present at `time`."""
        on_roads, _ = self._on_roads.advance(time)
        return np.concatenate([on_roads, *(feed.advance(time) for _, feed in self._feeds)])

    def sizes(self) -> list[float]:
        """Return the size of each that was present at the last `advance`."""
        return self._sizes + [group.size for group, feed in self._feeds for _ in feed.present]
