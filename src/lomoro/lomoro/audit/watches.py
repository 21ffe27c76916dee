"""The gap and junction rules."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely

from lomoro.audit.miss import Miss
from lomoro.audit.truth import Pass, TruthFrame
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.roads import Lane
from lomoro.model.target import Briefing
from lomoro.model.uav import SEEING, Telemetry

_ROUNDING = 1e-6
_MOST_WAYS = 10_000  # loops of short roads multiply the ways, and a lost target must stay cheap


@dataclass(slots=True, eq=False)
class _Sighting:
    """An unbroken stretch in which one UAV sees a target. Long enough, it is a watch."""

    start: float
    sensor_range: float
    is_watch: bool = False


@dataclass(slots=True)
class _Record:
    briefing: Briefing
    watched_until: float
    overdue: bool = False
    sightings: dict[str, _Sighting] = field(default_factory=dict)
    undecided: list[Pass] = field(default_factory=list)
    unseen: Pass | None = None


class WatchAudit:
    def __init__(self, mission: Mission) -> None:
        self._roads, self._rules = mission.roads, mission.rules
        self._ranges = {name: uav.footprint for name, uav in mission.uavs.items()}
        self._records: dict[str, _Record] = {}
        self._time, self._duration = 0.0, mission.duration
        self.longest_gaps: dict[str, float] = {}
        self.max_gaps: dict[str, float] = {}

    def unwatched_for(self, target: str) -> float:
        """Return the seconds since the end of the target's last watch."""
        return self._time - self._records[target].watched_until

    def inspect(self, frame: TruthFrame) -> Iterator[Miss]:
        if frame.targets.keys() != self._records.keys():
            yield from self._admit_and_dismiss(frame)
        self._time = frame.time
        for event in frame.passes if self._rules.junctions != "free" else ():
            self._records[event.target].undecided.append(event)
        seers = self._who_sees(frame)
        for name, record in self._records.items():
            if name in seers or record.sightings:
                yield from self._note_sightings(record, seers.get(name, []))
            if record.undecided:
                yield from self._decide_passes(record)
            if frame.time > record.watched_until + record.briefing.max_gap:
                looks = (sighting.start for sighting in record.sightings.values())
                yield from self._note_overdue(record, min(looks, default=frame.time))

    def close(self) -> list[Miss]:
        """A look that the mission's end cuts short is no watch. One that is interrupted may be."""
        misses: list[Miss] = []
        for name, record in list(self._records.items()):
            if self._time >= self._duration - _ROUNDING:
                record.sightings = {uav: s for uav, s in record.sightings.items() if s.is_watch}
                misses += [*self._decide_passes(record), *self._note_overdue(record, self._time)]
            misses += self._dismiss(name)
        return misses

    def _admit_and_dismiss(self, frame: TruthFrame) -> Iterator[Miss]:
        for name in [name for name in self._records if name not in frame.targets]:
            yield from self._dismiss(name)
        for name, briefing in frame.targets.items():
            self._records.setdefault(name, _Record(briefing, briefing.time))
            self.max_gaps[name] = briefing.max_gap

    def _dismiss(self, name: str) -> Iterator[Miss]:
        record = self._records.pop(name)
        end = min((sighting.start for sighting in record.sightings.values()), default=self._time)
        self._note_gap(record, end)
        if record.unseen and self._spread(record, record.unseen, end) > max(self._ranges.values()):
            yield self._junction_miss(record.unseen, "unseen, and was not found again in time")

    def _who_sees(self, frame: TruthFrame) -> dict[str, list[Telemetry]]:
        looking = [uav for uav in frame.uavs if uav.state in SEEING]
        if not looking or not frame.targets:
            return {}
        over = np.array([uav.position for uav in looking])
        ranges = np.array([self._ranges[uav.uav] for uav in looking])
        distances = np.hypot(
            over[:, :1] - frame.positions[:, 0], over[:, 1:2] - frame.positions[:, 1]
        )
        names = list(frame.targets)
        seers: dict[str, list[Telemetry]] = {}
        for row, column in np.argwhere(distances <= ranges[:, None]).tolist():
            seers.setdefault(names[column], []).append(looking[row])
        return seers

    def _note_sightings(self, record: _Record, seers: list[Telemetry]) -> Iterator[Miss]:
        record.sightings = {
            uav.uav: record.sightings.get(uav.uav) or _Sighting(self._time, self._ranges[uav.uav])
            for uav in seers
        }
        for sighting in sorted(record.sightings.values(), key=lambda each: each.start):
            if self._time - sighting.start < self._rules.watch_time - _ROUNDING:
                break
            if not sighting.is_watch:
                sighting.is_watch = True
                self._note_gap(record, sighting.start)
                yield from self._note_overdue(record, sighting.start)
                yield from self._judge_reacquisition(record, sighting)
            record.watched_until, record.overdue = self._time, False

    def _note_gap(self, record: _Record, end: float) -> None:
        name = record.briefing.target
        self.longest_gaps[name] = max(self.longest_gaps.get(name, 0.0), end - record.watched_until)

    def _note_overdue(self, record: _Record, next_watch: float) -> Iterator[Miss]:
        """Report a gap once, if no watch can start before `next_watch` and that is too late."""
        due = record.watched_until + record.briefing.max_gap
        if next_watch > due + _ROUNDING and not record.overdue:
            record.overdue = True
            cause = (
                f"not watched for more than its max_gap of {record.briefing.max_gap:g} s, "
                f"since {record.watched_until:.1f} s"
            )
            yield Miss("gap", round(due, 3), cause, target=record.briefing.target)

    def _decide_passes(self, record: _Record) -> Iterator[Miss]:
        """A pass stays undecided while a sighting that spans it may yet grow into a watch."""
        for event in list(record.undecided):
            around = [s for s in record.sightings.values() if s.start <= event.time + _ROUNDING]
            if around and not any(sighting.is_watch for sighting in around):
                continue
            record.undecided.remove(event)
            if around:
                continue
            if self._rules.junctions == "present":
                yield self._junction_miss(event, "outside any watch")
            elif record.unseen is None:
                record.unseen = event
                for sighting in record.sightings.values():
                    if sighting.is_watch:
                        yield from self._judge_reacquisition(record, sighting)

    def _judge_reacquisition(self, record: _Record, watch: _Sighting) -> Iterator[Miss]:
        if record.unseen is None:
            return
        event, record.unseen = record.unseen, None
        if self._spread(record, event, watch.start) > watch.sensor_range + _ROUNDING:
            yield self._junction_miss(
                event,
                f"unseen, and by its next watch, at {watch.start:.1f} s, no footprint covered "
                "every place where it could be",
            )

    def _spread(self, record: _Record, event: Pass, time: float) -> float:
        """Return the radius of the least circle round every place where the target can be."""
        places = list(self._possible_places(record, event, time))
        return (
            float(shapely.minimum_bounding_radius(shapely.MultiPoint(places)))
            if places
            else math.inf
        )

    def _possible_places(self, record: _Record, event: Pass, time: float) -> Iterator[Point]:
        """Yield the ends and bends of every stretch of road that the target can be on."""
        least, most = (speed * max(time - event.time, 0.0) for speed in record.briefing.speed_range)
        entries: list[tuple[Lane, float]] = [
            (lane, 0.0) for lane in self._roads.onward(self._roads.lanes[event.lane])
        ]
        for _ in range(_MOST_WAYS):
            if not entries:
                return
            lane, travelled = entries.pop()
            low, high = least - travelled, most - travelled
            if low <= lane.line.length:
                bends = [mark for mark in lane.line.marks if low < mark < high]
                yield from map(lane.line.point_at, [low, *bends, high])
            if high > lane.line.length:
                entries += [(on, travelled + lane.line.length) for on in self._roads.onward(lane)]

    def _junction_miss(self, event: Pass, how: str) -> Miss:
        cause = f"passed the junction {self._roads.lanes[event.lane].junction} {how}"
        return Miss("junction", round(event.time, 3), cause, target=event.target)
