"""Which targets are present, where they are, and what is told of each when it appears."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lomoro.audit.truth import Pass
from lomoro.errors import InputError
from lomoro.model.geometry import Point, shifted
from lomoro.model.mission import Mission
from lomoro.model.settings import SimulatorSettings
from lomoro.model.target import Briefing
from lomoro.scenario.movers import TargetGroup, TargetSpec
from lomoro.scenario.starts import target_start
from lomoro.sim.feeds import Feed
from lomoro.sim.road_traffic import RoadTraffic


class Traffic:
    def __init__(
        self,
        mission: Mission,
        seed: int,
        settings: SimulatorSettings | None = None,
        feeds: Sequence[tuple[TargetGroup, Feed]] = (),
    ) -> None:
        self._mission, self._seed, self._feeds = mission, seed, feeds
        self._settings = settings or SimulatorSettings()
        self._briefing_rng = np.random.default_rng([seed, 4])
        self._on_roads = RoadTraffic(mission.roads)
        self._recorded = {name for group, _ in feeds if group.tracks for name in group.tracks.rows}
        self.briefings: dict[str, Briefing] = {}
        """It is replaced when somebody enters or leaves, and never changed in place."""
        self.ever_present = len(self._recorded)

    def is_taken(self, name: str | None) -> bool:
        return name in self.briefings or name in self._recorded

    def add(self, name: str, spec: TargetSpec, time: float) -> None:
        start = target_start(self._mission, spec, self._seed, self.ever_present)
        self.ever_present += 1
        velocity = self._on_roads.add(name, spec, start, time)
        self._list({name: self._briefing(name, spec, time, start.position, velocity)})

    def remove(self, name: str) -> None:
        feed = next((feed for _, feed in self._feeds if name in feed.present), None)
        (feed or self._on_roads).remove(name)
        self._list({})

    def turn_round(self, name: str, time: float) -> None:
        if name not in self._on_roads.present:
            raise InputError(f"`{name}` is moved by its track or by SUMO, and cannot be turned")
        self._on_roads.turn_round(name, time)

    def advance(self, time: float) -> tuple[NDArray[np.float64], tuple[Pass, ...]]:
        """Return the position at `time` of each of `briefings`, and the junctions passed."""
        on_roads, passes = self._on_roads.advance(time)
        positions, new, changed = [on_roads], {}, False
        for group, feed in self._feeds:
            before = feed.present
            positions.append(feed.advance(time))
            if feed.present is not before:
                changed = True
                for name, (x, y) in zip(feed.present, positions[-1].tolist(), strict=True):
                    if name not in self.briefings:
                        new[name] = self._briefing(name, group, time, (x, y), feed.velocity(name))
        if changed:
            self._list(new)
        return np.concatenate(positions), passes

    def _list(self, new: dict[str, Briefing]) -> None:
        names = [*self._on_roads.present, *(n for _, feed in self._feeds for n in feed.present)]
        known = self.briefings | new
        self.briefings = {name: known[name] for name in names}
        if len(self.briefings) < len(names):
            [(twice, _)] = Counter(names).most_common(1)
            raise InputError(f"two targets are called `{twice}`; rename one, here or in SUMO")

    def _briefing(
        self, name: str, spec: TargetSpec, time: float, position: Point, velocity: Point
    ) -> Briefing:
        factor, noise = self._settings.briefed_speed_factor, self._settings.briefed_position_noise
        east, north = self._briefing_rng.normal(0.0, noise, 2).tolist()
        return Briefing(
            target=name,
            time=time,
            position=shifted(position, (east, north)),
            velocity=(velocity[0] * factor, velocity[1] * factor),
            speed_range=spec.speed_range,
            max_gap=spec.max_gap,
            priority=spec.priority,
            size=spec.size,
        )
