"""Which targets are present, where they are, and what is told of each when it appears."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lomoro.audit.truth import Pass
from lomoro.errors import InputError
from lomoro.model.geometry import Point, middle_of, shifted
from lomoro.model.mission import Mission
from lomoro.model.settings import SimulatorSettings
from lomoro.model.target import Briefing
from lomoro.scenario.events import order_for_target
from lomoro.scenario.movers import TargetGroup, TargetSpec
from lomoro.scenario.starts import draw_start, target_start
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
        self._specs: dict[str, TargetSpec] = {}
        self._moves = 0
        self._recorded = {name for group, _ in feeds if group.tracks for name in group.tracks.rows}
        self.briefings: dict[str, Briefing] = {}
        """It is replaced when somebody enters, leaves or is updated, and never changed in place."""
        self.ever_present = len(self._recorded)
        self.report_delays: dict[str, float] = {}
        """By target, the most seconds by which its own reports are late."""

    def is_taken(self, name: str | None) -> bool:
        return name in self.briefings or name in self._recorded

    def has_road_in(self, area: Sequence[Point]) -> bool:
        return not self._mission.roads.inside(area).is_empty

    def add(self, name: str, spec: TargetSpec, time: float) -> None:
        start = target_start(self._mission, spec, self._seed, self.ever_present)
        self.ever_present += 1
        velocity = self._on_roads.add(name, spec, start, time - spec.age)
        self._list({name: self._briefing(name, spec, time, start.position, velocity)})

    def remove(self, name: str) -> None:
        self._mover_of(name).remove(name)
        self._list({})

    def move(self, name: str, position: Point, time: float) -> None:
        """From there it goes on as built-in traffic, whatever has moved it so far."""
        self._moves += 1
        spec = self._specs[name].model_copy(
            update={"position": position, "toward": None, "area": None}
        )
        rng = np.random.default_rng([self._seed, 0, self.ever_present, self._moves])
        start = draw_start(self._mission.roads, spec, rng)
        self._mover_of(name).remove(name)
        self._on_roads.add(name, spec, start, time)
        briefing = self.briefings[name]
        self.rebrief(replace(briefing, position=position) if briefing.is_place else briefing)

    def rebrief(self, briefing: Briefing) -> None:
        self._list({briefing.target: briefing})

    def turn_round(self, name: str, time: float) -> None:
        if self.briefings[name].is_place:
            raise InputError(f"`{name}` is a fixed place, and cannot be turned")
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

    def _mover_of(self, name: str) -> Feed | RoadTraffic:
        return next((feed for _, feed in self._feeds if name in feed.present), self._on_roads)

    def _list(self, new: dict[str, Briefing]) -> None:
        names = [*self._on_roads.present, *(n for _, feed in self._feeds for n in feed.present)]
        known = self.briefings | new
        self.briefings = {name: known[name] for name in names}
        self._specs = {name: self._specs[name] for name in names}
        if len(self.briefings) < len(names):
            [(twice, _)] = Counter(names).most_common(1)
            raise InputError(f"two targets are called `{twice}`; rename one, here or in SUMO")

    def _briefing(
        self, name: str, spec: TargetSpec, time: float, position: Point, velocity: Point
    ) -> Briefing:
        factor, noise = self._settings.briefed_speed_factor, self._settings.briefed_position_noise
        east, north = self._briefing_rng.normal(0.0, noise, 2).tolist()
        order, self._specs[name] = order_for_target(spec), spec
        self.report_delays[name] = spec.reports.delay if spec.reports else 0.0
        if not spec.is_place:
            position = middle_of(spec.area) if spec.area else shifted(position, (east, north))
        if spec.area or spec.age:  # nobody has seen which way it went
            velocity = 0.0, 0.0
        return Briefing(
            target=name,
            time=time,
            position=position,
            velocity=(velocity[0] * factor, velocity[1] * factor),
            speed_range=spec.speed_range,
            max_gap=spec.max_gap,
            priority=spec.priority,
            size=spec.size,
            reports=order.reports,
            is_place=order.is_place,
            area=order.area,
            age=order.age,
        )
