"""Keeps a belief of every real target, from briefings, reports and scans alone."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.model.saving import Codec
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.perception.association.associator import Associator, Sighting
from lomoro.perception.association.contact import IN_CONTACT
from lomoro.perception.kalman import Fix
from lomoro.strategies.patrol.tracker.cloud import Cloud
from lomoro.strategies.patrol.tracker.graph import PieceGraph
from lomoro.strategies.patrol.tracker.looks import LookLog
from lomoro.strategies.patrol.tracker.track import RoadTrack
from lomoro.strategies.patrol.tracker.watches import WatchCounter
from lomoro.strategies.patrol.tracker.whereabouts import LEAST_ODDS, Whereabouts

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
        self._watches = WatchCounter(mission)
        self.associator = Associator(mission, lambda name, _: self.whereabouts(name).places)
        self.sensor = self.associator.sensor
        self._rng = np.random.default_rng(0)
        self.tracks: dict[str, RoadTrack] = {}
        self._whereabouts: dict[str, tuple[Fix, Whereabouts]] = {}
        self._doubted: set[str] = set()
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
        tracks = []
        for name, briefing in present.items():
            track = self.tracks.get(name)
            if track is None or track.briefing.time != briefing.time:
                track = RoadTrack.briefed(briefing, self.sensor.noise)
            track.briefing = briefing  # its limits may have been changed
            tracks.append(track)
        self._keep(tracks)

    def observe(self, scan: Scan) -> None:
        sightings = self.associator.identify(scan)
        seen = self._still_in_view(scan, sightings)
        for name, sighting in sightings.items():
            track = self.tracks[name]
            track.take_fix(sighting.fix, self.sensor.noise, self._footprint)
            self._measure_noise(scan.uav, name, sighting.detection.position)
            (self._doubted.discard if sighting.confirmed else self._doubted.add)(name)
            # At the footprint's edge, an unnamed detection may be of a neighbour.
            is_named = sighting.detection.target == name
            if is_named or self._watches.surely_sees(scan.uav, scan.time, scan.centre, track):
                seen[name] = track
        self._watches.count(scan, seen, self._doubted)
        # A target may be among those who were detected and not told apart.
        has_strangers = len(scan.detections) > len(sightings)
        miss = 1 - self.sensor.naming if has_strangers else self.sensor.miss_rate.value
        self._looks.note(scan.uav, scan.centre, miss)

    def hear(self, report: TargetReport) -> None:
        if fix := self.associator.hear(report):
            self.tracks[report.target].take_fix(fix, self.sensor.noise, self._footprint)

    def advance(self, now: float) -> None:
        """Move every cloud on to the time up to which scans have come in."""
        self._now = now
        if self._looks.close_tick(now - self._mission.sensing.delay):
            for name in self.tracks:
                if not self.is_in_contact(name):
                    self.whereabouts(name).catch_up()
            self._take_leads()

    def is_in_contact(self, name: str) -> bool:
        return self._now - self._mission.sensing.delay <= self.tracks[name].fix.time + IN_CONTACT

    def is_in_view(self, name: str) -> bool:
        """Whether a UAV has it, and not only someone who reports it."""
        return self.is_in_contact(name) and self._watches.is_in_view(name)

    def whereabouts(self, name: str) -> Whereabouts:
        """Return where the target may have gone since its last fix."""
        track = self.tracks[name]
        if name not in self._whereabouts or self._whereabouts[name][0] is not track.fix:
            self._whereabouts[name] = track.fix, Whereabouts(self._cloud_of(track))
        return self._whereabouts[name][1]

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
        self._keep(_SAVED.load(saved))

    def _keep(self, tracks: list[RoadTrack]) -> None:
        before, self.tracks = self.tracks, {track.briefing.target: track for track in tracks}
        self.associator.brief(
            {name: track.briefing for name, track in self.tracks.items()},
            {name: each.fix for name, each in self.tracks.items() if each is not before.get(name)},
        )
        self._whereabouts = {k: each for k, each in self._whereabouts.items() if k in self.tracks}
        self._doubted &= self.tracks.keys()
        self._detections, self._beliefs = {}, {}

    def _still_in_view(self, scan: Scan, sightings: Mapping[str, Sighting]) -> dict[str, RoadTrack]:
        """Return the targets that cannot have left the UAV's footprint, detected or not."""
        seen = {}
        for name in self._watches.in_view_of(scan.uav):
            track = self.tracks.get(name)
            if track and self._watches.surely_sees(scan.uav, scan.time, scan.centre, track):
                seen[name] = track
                self.sensor.miss_rate.note(name not in sightings)
            if name not in sightings:
                self._detections.pop((scan.uav, name), None)
        return seen

    def _cloud_of(self, track: RoadTrack) -> Cloud:
        return Cloud(self._graph, self._looks, track.fix, track.habits(self._footprint), self._rng)

    def _take_leads(self) -> None:
        for lead in self.associator.leads:
            if self.is_in_contact(lead.target):
                continue
            whereabouts = self.whereabouts(lead.target)
            is_new = lead.fix.time > self._looks.time - 2 * self._looks.tick
            if whereabouts.lead is lead and lead.odds < LEAST_ODDS:
                whereabouts.drop_lead()
            elif is_new and (
                whereabouts.lead is lead or lead.odds > max(whereabouts.odds, LEAST_ODDS)
            ):
                cloud = self._cloud_of(replace(self.tracks[lead.target], fix=lead.fix))
                whereabouts.take_lead(lead, cloud, lead.odds)

    def _measure_noise(self, uav: str, name: str, place: Point) -> None:
        run = self._detections.setdefault((uav, name), [])
        run.append(place)
        if len(run) == 3:
            self.sensor.note_detections(*self._detections.pop((uav, name)))

    def _is_lost(self, name: str) -> bool:
        """It is not where its habits could have led it, or its watch is overdue."""
        if self.is_in_contact(name):
            return False
        whereabouts = self.whereabouts(name)
        is_nowhere = whereabouts.cloud.swept_empty and whereabouts.lead is None
        return is_nowhere or self._now > self.tracks[name].due

    def _belief(self, name: str, track: RoadTrack, in_contact: bool) -> Belief:
        fix, max_gap = track.fix, track.briefing.max_gap
        if in_contact:
            end = fix.time + _COURSE_SECONDS
            course = Course((fix.time, end), (fix.position, fix.place_at(end)))
            return Belief(name, course, track.due, max_gap)
        places = self.whereabouts(name).places[:_PLACES_SHOWN]
        shown = tuple(map(tuple, places.tolist()))
        # The mean of a cloud may lie between its roads, so name the particle nearest to that.
        middle = shown[int(np.square(places - places.mean(0)).sum(1).argmin())]
        return Belief(name, Course.fixed(middle), track.due, max_gap, self._is_lost(name), shown)
