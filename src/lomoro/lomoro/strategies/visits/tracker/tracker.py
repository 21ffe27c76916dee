"""Keeps a track of every target from briefings and scans alone."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lomoro.mission.tracker import Tracker
from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.model.saving import Codec
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.perception.association.naming import ScanNamer
from lomoro.strategies.visits.tracker.evidence import Evidence
from lomoro.strategies.visits.tracker.gate import Gate
from lomoro.strategies.visits.tracker.region import likely_places
from lomoro.strategies.visits.tracker.saved import SavedLaneTrack, SavedLaneTracker
from lomoro.strategies.visits.tracker.sightings import Sightings
from lomoro.strategies.visits.tracker.track import CONTACT, LaneTrack

_REFRESH = 1.0  # seconds between updates of which tracks are where, and of a region
_SHELF_LIFE = 20.0  # seconds for which a belief without a region is handed out unchanged
_COURSE_MARGIN = 60.0  # seconds of course beyond two gaps, for a watch that comes very late
_VISIBLE = 0.05  # of a footprint: a smaller uncertainty is not worth drawing
_RULED_OUT = 0.8  # of its footprint: less than all, since a particle stands for a stretch
_EMPTY_LOOKS = 4  # beyond what missed scans can explain, after which a target is lost
_SAVED: Codec[SavedLaneTracker] = Codec(SavedLaneTracker)


class _CachedBelief(NamedTuple):
    belief: Belief
    revision: int
    expires: float


class LaneTracker(Tracker):
    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self.evidence = Evidence(mission)
        self.tracks: dict[str, LaneTrack] = {}
        self._namer = ScanNamer(mission, self.beliefs)
        self._gate = Gate(mission, self.evidence.calibration)
        self.sightings = Sightings(mission)
        self._beliefs: dict[str, _CachedBelief] = {}
        self._listed: list[LaneTrack] = []
        self._places, self._leeway = np.zeros((0, 2)), np.zeros(0)
        self._listed_at = -math.inf
        self._newest_scan: float | None = None

    def brief(self, present: Mapping[str, Briefing]) -> None:
        """Take in who is present. A briefing that was heard before changes nothing."""
        roads = self.mission.roads
        known = {
            name: track
            for name, track in self.tracks.items()
            if name in present and _is_same(track.briefing, present[name])
        }
        for name, briefing in present.items():
            if name not in known:
                offset = min(foot.offset for _, foot in roads.near(briefing.position))
                self.evidence.calibration.briefed_position.add(offset)
            elif (track := known[name]).briefing != briefing:  # its terms have been changed
                track.briefing, track.revision = briefing, track.revision + 1
        self.tracks = {
            name: known.get(name) or LaneTrack(briefing, roads, self.evidence)
            for name, briefing in present.items()
        }
        self._beliefs, self._listed_at = {}, -math.inf
        self._namer.brief(present)

    def observe(self, scan: Scan) -> None:
        if scan.time >= self._listed_at + _REFRESH:
            self._list_tracks(scan.time)
        self._newest_scan = scan.time
        sight = self.mission.envelopes[scan.uav].sight
        is_near = np.hypot(*(self._places - scan.centre).T) < sight + self._leeway
        named: dict[LaneTrack, list[Point]] = {}
        for detection in self._namer.named(scan).detections:
            track = self.tracks.get(detection.target)
            if track is not None and scan.time >= track.briefing.time:
                named.setdefault(track, []).append(detection.position)
        in_view = {track: True for track in named if self._gate.take_in(track, scan, named[track])}
        for row in np.flatnonzero(is_near).tolist():
            track = self._listed[row]
            is_unseen = track not in in_view and scan.time >= track.briefing.time
            if is_unseen and self._was_missed(track, scan, sight):
                in_view[track] = False
        self.sightings.credit(scan, in_view)

    def hear(self, report: TargetReport) -> None:
        track = self.tracks.get(report.target)
        if track is not None and report.time >= track.briefing.time:
            self._gate.hear(track, report.time, report.position)
            self._namer.hear(report)

    def advance(self, now: float) -> None:
        """Take in the time, which shows how late the scans are."""
        if self._newest_scan is not None:
            self.evidence.calibration.delay.add(round(now - self._newest_scan, 3))
            self._newest_scan = None

    @property
    def lost(self) -> set[str]:
        return {name for name, track in self.tracks.items() if track.search}

    @property
    def turns(self) -> list[tuple[int, int | None]]:
        """Changes whenever a target takes a new road, or is to be sought in a new place."""
        return [
            (track.lanes_taken, track.search.attempt if track.search else None)
            for track in self.tracks.values()
        ]

    def save(self) -> str:
        tracks = [SavedLaneTrack.of(track) for track in self.tracks.values()]
        return _SAVED.dump(SavedLaneTracker(self.evidence.calibration, tracks))

    def restore(self, saved: str) -> None:
        state = _SAVED.load(saved)
        self.brief({each.briefing.target: each.briefing for each in state.tracks})
        vars(self.evidence.calibration).update(vars(state.calibration))
        for each in state.tracks:
            each.restore_into(self.tracks[each.briefing.target], self.mission.roads)

    def beliefs(self, now: float) -> dict[str, Belief]:
        for name, track in self.tracks.items():
            cached = self._beliefs.get(name)
            if cached is None or cached.revision != track.revision or now >= cached.expires:
                self._beliefs[name] = self._belief_of(track, now)
        return {name: cached.belief for name, cached in self._beliefs.items()}

    def search_course(self, track: LaneTrack, now: float) -> Course:
        assert track.search is not None
        track.search.advance(now)
        return track.search.best_course(self.evidence.footprint)

    def _belief_of(self, track: LaneTrack, now: float) -> _CachedBelief:
        name, max_gap, leader = track.briefing.target, track.briefing.max_gap, track.hypotheses[0]
        due, soon = track.watched_until + max_gap, now + _REFRESH
        if track.search:
            course = self.search_course(track, now)
            belief = Belief(name, course, due, max_gap, True, track.search.places)
            return _CachedBelief(belief, track.revision, soon)

        def is_vague(time: float) -> bool:
            is_off = leader.position_error(time) > _VISIBLE * self.evidence.footprint
            return is_off or len(track.hypotheses) > 1 or time > leader.pass_times[1]

        has_region = now > track.last_seen + CONTACT and is_vague(now)
        places = likely_places(self.mission.roads, track.hypotheses, now) if has_region else ()
        course = leader.course(now, now + 2 * max_gap + _COURSE_MARGIN)
        expires = soon if is_vague(now + _SHELF_LIFE) else now + _SHELF_LIFE
        return _CachedBelief(
            Belief(name, course, due, max_gap, False, places), track.revision, expires
        )

    def _list_tracks(self, time: float) -> None:
        self._listed, self._listed_at = list(self.tracks.values()), time
        places = [track.hypotheses[0].position(time) for track in self._listed]
        self._places = np.array(places).reshape(-1, 2)
        self._leeway = np.array(
            [
                math.inf
                if track.search or len(track.hypotheses) > 1
                else _REFRESH * track.briefing.speed_range[1]
                for track in self._listed
            ]
        )

    def _was_missed(self, track: LaneTrack, scan: Scan, sight: float) -> bool:
        """Take in an empty look. Return whether the target was in view, and merely not detected."""
        if track.search:
            track.search.rule_out(scan.time, scan.centre, _RULED_OUT * sight)
            return False
        blind, before = self.evidence.blind_scans, track.empty_looks
        track.look_in_vain(scan.time, scan.centre, sight)
        if track.empty_looks > 2 * blind + _EMPTY_LOOKS:
            track.lose(scan.time, off_course=True)
            return False
        return blind > 0 and track.empty_looks > before


def _is_same(one: Briefing, other: Briefing) -> bool:
    """Two runs of one mission brief at the same times, so the place must agree as well."""
    return one.time == other.time and one.position == other.position
