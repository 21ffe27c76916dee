"""The gap and junction rules."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from lomoro.audit.junctions import spread
from lomoro.audit.ledger import Gap, Ledger, Watch, allowed_after_a_change
from lomoro.audit.miss import Miss
from lomoro.audit.sight import Sight
from lomoro.audit.truth import Pass, TruthFrame
from lomoro.model.mission import Mission
from lomoro.model.target import Briefing

_ROUNDING = 1e-6


@dataclass(slots=True, eq=False)
class _Sighting:
    """An unbroken stretch in which one UAV sees a target. Long enough, it is a watch."""

    start: float
    uav: str
    watch: Watch | None = None


@dataclass(slots=True)
class _Record:
    briefing: Briefing
    watched_until: float
    allowed: float
    """How long the gap under way may be."""
    under_cover: float = 0.0
    """Seconds since `watched_until`."""
    overdue: bool = False
    sightings: dict[str, _Sighting] = field(default_factory=dict)
    undecided: list[Pass] = field(default_factory=list)
    unseen: Pass | None = None

    @property
    def due(self) -> float:
        return self.watched_until + self.under_cover + self.allowed

    def next_watch(self, now: float) -> float:
        """Return the earliest start of the next watch: that of a sighting under way, or now."""
        return min((sighting.start for sighting in self.sightings.values()), default=now)

    def gap(self, end: float, is_open: bool) -> Gap:
        late = end > self.due + _ROUNDING
        cover = round(self.under_cover, 6)
        return Gap(
            self.watched_until, end, self.briefing.target, cover, late, is_open, self.allowed
        )


class WatchAudit:
    def __init__(self, mission: Mission, pixels: float | None = None) -> None:
        """`pixels` is how many the detector really needs, if that is not as rated."""
        self._roads, self._rules = mission.roads, mission.rules
        self._sight = Sight(mission, pixels or mission.sensing.pixels)
        self._footprints = {name: uav.footprint for name, uav in mission.uavs.items()}
        self._records: dict[str, _Record] = {}
        self._briefings: Mapping[str, Briefing] = {}
        self._time, self._duration = 0.0, mission.duration
        self.ledger = Ledger()

    def unwatched_for(self, target: str) -> float:
        """Return the seconds since the end of the target's last watch, less those under cover."""
        record = self._records[target]
        return max(self._time - record.watched_until - record.under_cover, 0.0)

    def inspect(self, frame: TruthFrame) -> Iterator[Miss]:
        if frame.targets is not self._briefings:
            self._briefings = frame.targets
            yield from self._admit_and_dismiss(frame)
        before, self._time = self._time, frame.time
        for event in frame.passes if self._rules.junctions != "free" else ():
            self._records[event.target].undecided.append(event)
        seers, under_cover = self._sight.judge(frame)
        for name, record in self._records.items():
            if name in under_cover:  # for the whole of the step that ends now
                record.under_cover += frame.time - max(before, record.briefing.time)
            if name in seers or record.sightings:
                yield from self._note_sightings(record, seers.get(name, []))
            if record.undecided:
                yield from self._decide_passes(record)
            if frame.time > record.due:
                yield from self._note_overdue(record, record.next_watch(frame.time))

    def open_gaps(self) -> list[Gap]:
        """Return the gaps that no watch has ended yet."""
        return [each.gap(each.next_watch(self._time), True) for each in self._records.values()]

    def close(self) -> list[Miss]:
        """A look that the mission's end cuts short is no watch. One that is interrupted may be."""
        misses: list[Miss] = []
        for name, record in list(self._records.items()):
            if self._time >= self._duration - _ROUNDING:
                record.sightings = {uav: s for uav, s in record.sightings.items() if s.watch}
                misses += [*self._decide_passes(record), *self._note_overdue(record, self._time)]
            misses += self._dismiss(name)
        return misses

    def _admit_and_dismiss(self, frame: TruthFrame) -> Iterator[Miss]:
        for name in [name for name in self._records if name not in frame.targets]:
            yield from self._dismiss(name)
        for name, briefing in frame.targets.items():
            record = self._records.setdefault(
                name, _Record(briefing, briefing.time, briefing.max_gap)
            )
            if briefing.max_gap != record.briefing.max_gap:
                lasted = record.next_watch(self._time) - record.watched_until - record.under_cover
                record.allowed = allowed_after_a_change(
                    record.allowed, max(lasted, 0.0), briefing.max_gap
                )
            record.briefing = briefing
            self.ledger.admit(name, briefing.max_gap)

    def _dismiss(self, name: str) -> Iterator[Miss]:
        record = self._records.pop(name)
        end = record.next_watch(self._time)
        self.ledger.add_gap(record.gap(end, is_open=True))
        yield from self._note_sightings(record, [])
        if event := record.unseen:
            radius = spread(self._roads, event, record.briefing.speed_range, end)
            if radius > max(self._footprints.values()):
                yield self._junction_miss(event, "unseen, and was not found again in time")

    def _note_sightings(self, record: _Record, seers: list[str]) -> Iterator[Miss]:
        before, now = record.sightings, self._time
        record.sightings = {uav: before.pop(uav, _Sighting(now, uav)) for uav in seers}
        for ended in before.values():
            if ended.watch:
                self.ledger.end_watch(ended.watch)
        for sighting in sorted(record.sightings.values(), key=lambda each: each.start):
            if now - sighting.start < self._rules.watch_time - _ROUNDING:
                break
            if not sighting.watch:
                sighting.watch = Watch(sighting.start, now, record.briefing.target, sighting.uav)
                self.ledger.under_way.append(sighting.watch)
                self.ledger.add_gap(record.gap(sighting.start, is_open=False))
                yield from self._note_overdue(record, sighting.start)
                yield from self._judge_reacquisition(record, sighting)
            sighting.watch.end = now
            record.watched_until, record.under_cover, record.overdue = now, 0.0, False
            record.allowed = record.briefing.max_gap

    def _note_overdue(self, record: _Record, next_watch: float) -> Iterator[Miss]:
        """Report a gap once, if no watch can start before `next_watch` and that is too late."""
        if next_watch > record.due + _ROUNDING and not record.overdue:
            record.overdue = True
            cause = (
                f"not watched for more than its max_gap of {record.allowed:g} s, "
                f"since {record.watched_until:.1f} s"
            )
            if record.under_cover:
                cause += f", besides {record.under_cover:.1f} s under cover"
            yield Miss("gap", round(record.due, 3), cause, target=record.briefing.target)

    def _decide_passes(self, record: _Record) -> Iterator[Miss]:
        """A pass stays undecided while a sighting that spans it may yet grow into a watch."""
        for event in list(record.undecided):
            around = [s for s in record.sightings.values() if s.start <= event.time + _ROUNDING]
            if around and not any(sighting.watch for sighting in around):
                continue
            record.undecided.remove(event)
            if around:
                continue
            if self._rules.junctions == "present":
                yield self._junction_miss(event, "outside any watch")
            elif record.unseen is None:
                record.unseen = event
                for sighting in record.sightings.values():
                    if sighting.watch:
                        yield from self._judge_reacquisition(record, sighting)

    def _judge_reacquisition(self, record: _Record, watch: _Sighting) -> Iterator[Miss]:
        if record.unseen is None:
            return
        event, record.unseen = record.unseen, None
        radius = spread(self._roads, event, record.briefing.speed_range, watch.start)
        if radius > self._footprints[watch.uav] + _ROUNDING:
            yield self._junction_miss(
                event,
                f"unseen, and by its next watch, at {watch.start:.1f} s, no footprint covered "
                "every place where it could be",
            )

    def _junction_miss(self, event: Pass, how: str) -> Miss:
        cause = f"passed the junction {self._roads.lanes[event.lane].junction} {how}"
        return Miss("junction", round(event.time, 3), cause, target=event.target)
