"""The targets of a first scenario: built-in walkers, or those of a track file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lomoro.advice.check.first_watch import arrival, chase
from lomoro.advice.check.targets import KnownTarget, recorded_targets
from lomoro.advice.init.siting import starting_lanes
from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.roads import Lane
from lomoro.scenario.earth import Array, MapFrame
from lomoro.scenario.movers import TargetGroup, TargetSpec
from lomoro.scenario.schema import RoadMap
from lomoro.scenario.starts import target_start
from lomoro.scenario.tracks.joining import joined, on_one_clock
from lomoro.scenario.tracks.keys import SET_COLUMNS, TrackFile
from lomoro.scenario.tracks.reading import read_tracks
from lomoro.scenario.tracks.recorded import DAY
from lomoro.scenario.tracks.sources import map_location
from lomoro.scenario.tracks.speeds import top_speed

_WALKING = (0.0, 1.8)
_STEADY_WALKING = (1.0, 1.6)
_SLACK = 15.0  # seconds between the first UAV and a target at its first junction
_FAR = 0.25  # of a UAV's flight: a target that starts farther from the pad is left little of it
_LONGEST_WAIT = 60.0  # seconds before the first track, above which the mission starts with it
_LONGEST_REPLAY = 3600  # seconds


@dataclass(frozen=True)
class Walkers:
    count: int
    speed: tuple[float, float]
    lanes: Sequence[Lane] = ()
    """One for each, if they must start far from a junction."""
    position: Point | None = None
    """Where all start, if the site is too large for them to start anywhere."""

    @classmethod
    def for_site(cls, mission: Mission, count: int) -> "Walkers":
        if mission.rules.junctions == "free":
            endurance = min(uav.endurance for uav in mission.envelopes.values())
            is_large = mission.response_time > _FAR * endurance
            return cls(count, _WALKING, position=mission.pad if is_large else None)
        low, high = _STEADY_WALKING
        lanes = starting_lanes(mission, high, count, _SLACK)
        # On a site with no road long enough, they slow down until a UAV is in time.
        paces = [
            0.8 * lane.line.length / (arrival(mission, lane.end, at_start=True) + _SLACK / 3)
            for lane in lanes
            if lane.junction
        ]
        top = float(f"{min([high, *paces]):.2g}")
        return cls(count, (float(f"{top * low / high:.2g}"), top), lanes)

    def longest_chase(self, mission: Mission) -> float:
        """Return the seconds that a UAV may need to get to one of them."""
        if self.position:
            return 1.1 * mission.response_times([self.position])[0]
        return 1.1 * mission.response_time

    def known(self, mission: Mission, max_gap: float) -> list[KnownTarget]:
        spec = TargetSpec(speed=self.speed, max_gap=max_gap, position=self.position)
        return [
            KnownTarget("", spec, 0.0, math.inf, target_start(mission, spec, 1, number))
            for number in range(self.count)
        ]


@dataclass(frozen=True)
class Recorded:
    source: TrackFile
    """Its `start` is the second of the files at which the mission starts."""
    span: int
    """Seconds from then to its last row."""
    top_speed: float
    targets: list[KnownTarget]

    @classmethod
    def read(cls, source: TrackFile, map_path: Path, road_map: RoadMap) -> "Recorded":
        frame, location = (
            MapFrame(road_map.origin) if road_map.origin else None,
            map_location(map_path),
        )
        files = [read_tracks(Path(name), frame, location, source) for name in source.files]
        tracks = joined(on_one_clock(files))
        moving = [rows for rows in tracks.rows.values() if len(rows) > 1]
        if not moving:
            reason = f"no track has two rows; {SET_COLUMNS} to an `id` that names tracks, not rows"
            raise InputError(f"{tracks.file}: {reason}")
        start = _start(moving)
        that_day = [rows for rows in moving if start <= rows[0, 0] <= start + DAY]
        span, top = math.ceil(max(rows[-1, 0] for rows in that_day) - start), top_speed(that_day)
        group = TargetGroup(tracks=tracks.from_time(start), speed=(0, top), max_gap=1.0)
        end = min(span, _LONGEST_REPLAY)
        flown = [t for t in recorded_targets(group) if t.enters < min(t.leaves, end)]
        targets = [replace(each, leaves=min(each.leaves, end)) for each in flown]
        return cls(source.model_copy(update={"start": start}), span, top, targets)

    @property
    def duration(self) -> int:
        return min(self.span, _LONGEST_REPLAY)

    def longest_chase(self, mission: Mission) -> float:
        return max(filter(math.isfinite, (chase(mission, t) for t in self.targets)), default=0.0)

    def known(self, mission: Mission, max_gap: float) -> list[KnownTarget]:
        spec = TargetSpec(speed=(0, self.top_speed), max_gap=max_gap)
        return [replace(target, spec=spec) for target in self.targets]


def _start(tracks: Sequence[Array]) -> int:
    """Return the second at which most tracks begin. A logger's clock may be days or years out."""
    firsts = np.sort([rows[0, 0] for rows in tracks])
    first = max(np.split(firsts, np.flatnonzero(np.diff(firsts) > DAY) + 1), key=len)[0]
    return 0 if 0 <= first <= _LONGEST_WAIT else math.floor(first)
