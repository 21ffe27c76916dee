"""Keeps a belief of every real target, from briefings, reports and scans alone."""

import math
from collections.abc import Mapping

import numpy as np

from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.model.saving import Codec
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.tracking.kalman import Fix
from lomoro.tracking.particles.cloud import Cloud
from lomoro.tracking.particles.graph import PieceGraph
from lomoro.tracking.particles.looks import LookLog
from lomoro.tracking.particles.sensor import SensorEstimate
from lomoro.tracking.particles.track import IN_CONTACT, RoadTrack
from lomoro.tracking.particles.watches import WatchCounter

_PLACES_SHOWN = 64
_COURSE_SECONDS = 10.0  # for which a target in sight is expected to hold its velocity
_SAVED: Codec[list[RoadTrack]] = Codec(list[RoadTrack])


class ParticleTracker:
    """A target in sight is followed by what is seen of it, on a road or not. Out of sight it is
    a cloud of particles, which every empty look thins."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._footprint = min(kind.sight for kind in mission.envelopes.values())
        self._graph, self._looks = PieceGraph(mission.roads), LookLog(mission)
        self._watches, self.sensor = WatchCounter(mission), SensorEstimate(mission)
        self._rng = np.random.default_rng(0)
        self.tracks: dict[str, RoadTrack] = {}
        self._clouds: dict[str, tuple[Fix, Cloud]] = {}
        self._detections: dict[tuple[str, str], list[Point]] = {}
        self._beliefs: dict[str, tuple[tuple[object, ...], Belief]] = {}
        self._now = -math.inf

    def warm_up(self) -> None:
        """Compile, or load, the kernels before the mission's clock starts."""
        briefing = Briefing("", 0.0, self._mission.pad, (0.0, 0.0), (0.0, 1.0), 1.0)
        track, looks = RoadTrack.briefed(briefing, 1.0), LookLog(self._mission)
        habits, rng = track.habits(self._footprint), np.random.default_rng(0)
        cloud = Cloud(self._graph, looks, track.fix, habits, rng)
        looks.close_tick(1.0)
        cloud.catch_up()
        cloud.foresee(np.ones(1))

    def brief(self, present: Mapping[str, Briefing]) -> None:
        self.tracks = {
            name: self.tracks[name]
            if name in self.tracks and self.tracks[name].briefing.time == briefing.time
            else RoadTrack.briefed(briefing, self.sensor.noise)
            for name, briefing in present.items()
        }
        for name, briefing in present.items():  # its limits may have been changed
            self.tracks[name].briefing = briefing
        self._clouds = {name: each for name, each in self._clouds.items() if name in present}
        self._detections, self._beliefs = {}, {}

    def observe(self, scan: Scan) -> None:
        places = {each.target: each.position for each in scan.detections}
        seen = {}
        for name in self._watches.in_view_of(scan.uav):
            track = self.tracks.get(name)
            if track and self._watches.surely_sees(scan.uav, scan.time, scan.centre, track):
                seen[name] = track
                self.sensor.note_look(name in places)
            if name not in places:
                self._detections.pop((scan.uav, name), None)
        for name, place in places.items():
            if track := self._detect(name, scan.time, place):
                seen[name] = track
                self._measure_noise(scan.uav, name, place)
        self._watches.count(scan, seen)
        self._looks.note(scan.uav, scan.centre, self.sensor.miss_rate)

    def hear(self, report: TargetReport) -> None:
        self._detect(report.target, report.time, report.position)

    def advance(self, now: float) -> None:
        """Move every cloud on to the time up to which scans have come in."""
        self._now = now
        if self._looks.close_tick(now - self._mission.sensing.delay):
            for name in self.tracks:
                if not self.is_in_contact(name):
                    self.cloud(name).catch_up()

    def is_in_contact(self, name: str) -> bool:
        return self._now - self._mission.sensing.delay <= self.tracks[name].fix.time + IN_CONTACT

    def is_in_view(self, name: str) -> bool:
        """Whether a UAV has it, and not only someone who reports it."""
        return self.is_in_contact(name) and self._watches.is_in_view(name)

    def cloud(self, name: str) -> Cloud:
        """Return where the target may have gone since its last fix."""
        track = self.tracks[name]
        if name not in self._clouds or self._clouds[name][0] is not track.fix:
            habits = track.habits(self._footprint)
            self._clouds[name] = (
                track.fix,
                Cloud(self._graph, self._looks, track.fix, habits, self._rng),
            )
        return self._clouds[name][1]

    @property
    def lost(self) -> set[str]:
        return {name for name in self.tracks if self._is_lost(name)}

    def beliefs(self, now: float) -> dict[str, Belief]:
        self.advance(now)
        for name, track in self.tracks.items():
            in_contact = self.is_in_contact(name)
            version = track.fix.time, track.watched_until, in_contact or self._looks.time
            if name not in self._beliefs or self._beliefs[name][0] != version:
                self._beliefs[name] = version, self._belief(name, track, in_contact)
        return {name: belief for name, (_, belief) in self._beliefs.items()}

    def save(self) -> str:
        return _SAVED.dump(list(self.tracks.values()))

    def restore(self, saved: str) -> None:
        self.tracks = {track.briefing.target: track for track in _SAVED.load(saved)}

    def _detect(self, name: str, time: float, place: Point) -> RoadTrack | None:
        track = self.tracks.get(name)
        if track is None or time < track.briefing.time:
            return None
        track.detect(time, place, self.sensor.noise, self._footprint)
        return track

    def _measure_noise(self, uav: str, name: str, place: Point) -> None:
        run = self._detections.setdefault((uav, name), [])
        run.append(place)
        if len(run) == 3:
            self.sensor.note_detections(*self._detections.pop((uav, name)))

    def _is_lost(self, name: str) -> bool:
        """It is not where its habits could have led it, or its watch is overdue."""
        if self.is_in_contact(name):
            return False
        return self._now > self.tracks[name].due or self.cloud(name).swept_empty

    def _belief(self, name: str, track: RoadTrack, in_contact: bool) -> Belief:
        fix, max_gap = track.fix, track.briefing.max_gap
        if in_contact:
            end = fix.time + _COURSE_SECONDS
            course = Course((fix.time, end), (fix.position, fix.place_at(end)))
            return Belief(name, course, track.due, max_gap)
        places = self.cloud(name).places[:_PLACES_SHOWN]
        shown = tuple(map(tuple, places.tolist()))
        # The mean of a cloud may lie between its roads, so name the particle nearest to that.
        middle = shown[int(np.square(places - places.mean(0)).sum(1).argmin())]
        return Belief(name, Course.fixed(middle), track.due, max_gap, self._is_lost(name), shown)
