"""Who is present, where they are, and what is told of each when it appears."""

from collections.abc import Sequence

import numpy as np

from lomoro.audit.truth import Pass
from lomoro.errors import InputError
from lomoro.model.geometry import Point, shifted
from lomoro.model.mission import Mission
from lomoro.model.settings import SimulatorSettings
from lomoro.model.target import Briefing
from lomoro.scenario.schema import TargetGroup, TargetSpec
from lomoro.sim.replay import Replay
from lomoro.sim.road_traffic import RoadTraffic


class Traffic:
    def __init__(
        self,
        mission: Mission,
        seed: int,
        settings: SimulatorSettings | None = None,
        groups: Sequence[TargetGroup] = (),
    ) -> None:
        self._settings = settings or SimulatorSettings()
        self._briefing_rng = np.random.default_rng([seed, 4])
        self._seed = seed
        self._on_roads = RoadTraffic(mission)
        recorded = [(group, group.tracks.rows) for group in groups if group.tracks]
        self._replay = Replay({name: rows[name] for _, rows in recorded for name in rows})
        self._replayed = self._replay.present
        self.recorded = {name: group for group, rows in recorded for name in rows}
        self.briefings: dict[str, Briefing] = {}
        self.ever_present = len(self.recorded)

    def add(self, name: str, spec: TargetSpec, time: float) -> None:
        # A stream of its own, so that a target's way does not depend on any other's.
        rng = np.random.default_rng([self._seed, 0, self.ever_present])
        self.ever_present += 1
        position, velocity = self._on_roads.add(name, spec, time, rng)
        self._list({name: self._briefing(name, spec, time, position, velocity)})

    def remove(self, name: str) -> None:
        (self._replay if name in self.recorded else self._on_roads).remove(name)
        self._list({})

    def turn_round(self, name: str, time: float) -> None:
        if name in self.recorded:
            raise InputError(f"`{name}` goes where its track says, and cannot be turned")
        self._on_roads.turn_round(name, time)

    def advance(self, time: float) -> tuple[np.ndarray, tuple[Pass, ...]]:
        """Return the position at `time` of each of `briefings`, and the junctions passed."""
        positions, passes = self._on_roads.advance(time)
        if not self.recorded:
            return positions, passes
        replay, replayed = self._replay, self._replay.advance(time)
        if replay.present is not self._replayed:
            self._list(
                {
                    name: self._briefing(
                        name, self.recorded[name], time, (x, y), replay.velocity(name)
                    )
                    for name, (x, y) in zip(replay.present, replayed.tolist(), strict=True)
                    if name not in self.briefings
                }
            )
        return np.concatenate([positions, replayed]), passes

    def _list(self, new: dict[str, Briefing]) -> None:
        """Replace `briefings`, so that whoever holds the old ones sees that they have changed."""
        known, self._replayed = self.briefings | new, self._replay.present
        self.briefings = {name: known[name] for name in (*self._on_roads.present, *self._replayed)}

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
        )
