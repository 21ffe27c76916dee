"""Keeps a track of every target from briefings and scans alone."""

import math
from collections.abc import Mapping

import numpy as np

from lomoro.model.geometry import Course
from lomoro.model.mission import Mission
from lomoro.model.saving import Codec
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.tracking.lanes.evidence import Evidence
from lomoro.tracking.lanes.saved import SavedLaneTrack
from lomoro.tracking.lanes.track import LaneTrack, Sighting

_REFRESH = 1.0  # seconds between updates of which tracks are where
_SAVED: Codec[list[SavedLaneTrack]] = Codec(list[SavedLaneTrack])


class LaneTracker:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.evidence = Evidence(mission)
        self.tracks: dict[str, LaneTrack] = {}
        self._beliefs: dict[str, tuple[tuple[int, int], Belief]] = {}
        self._listed: list[LaneTrack] = []
        self._places, self._leeway = np.zeros((0, 2)), np.zeros(0)
        self._listed_at = -math.inf
        self.footprint = min(kind.sight for kind in mission.envelopes.values())

    def brief(self, present: Mapping[str, Briefing]) -> None:
        """Take in who is present. A briefing that was heard before changes nothing."""
        self.tracks = {
            name: self.tracks[name]
            if name in self.tracks and self.tracks[name].briefing.time == briefing.time
            else LaneTrack(briefing, self._mission.roads, self.evidence)
            for name, briefing in present.items()
        }
        self._beliefs, self._listed_at = {}, -math.inf

    def observe(self, scan: Scan) -> None:
        if scan.time >= self._listed_at + _REFRESH:
            self._list_tracks(scan.time)
        sight = self._mission.envelopes[scan.uav].sight
        detected = set()
        for detection in scan.detections:
            track = self.tracks.get(detection.target)
            if track is not None and scan.time >= track.briefing.time:
                detected.add(detection.target)
                track.detect(scan.time, detection.position)
                self._credit(track, scan, detected=True)
        near = np.hypot(*(self._places - scan.centre).T) < sight + self._leeway
        for row in np.flatnonzero(near).tolist():
            track = self._listed[row]
            if track.briefing.target not in detected and scan.time >= track.briefing.time:
                self._not_detected(track, scan, sight)

    def hear(self, report: TargetReport) -> None:
        track = self.tracks.get(report.target)
        if track is not None and report.time >= track.briefing.time:
            track.detect(report.time, report.position)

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
        return _SAVED.dump([SavedLaneTrack.of(track) for track in self.tracks.values()])

    def restore(self, saved: str) -> None:
        tracks = _SAVED.load(saved)
        self.brief({each.briefing.target: each.briefing for each in tracks})
        for each in tracks:
            each.restore_into(self.tracks[each.briefing.target], self._mission.roads)

    def beliefs(self, now: float) -> dict[str, Belief]:
        beliefs = {}
        for name, track in self.tracks.items():
            age = int(now / (_REFRESH if track.search else 20.0))
            version, belief = self._beliefs.get(name, (None, None))
            if belief is None or version != (track.revision, age):
                belief = self._belief(track, now)
                self._beliefs[name] = (track.revision, age), belief
            beliefs[name] = belief
        return beliefs

    def search_course(self, track: LaneTrack, now: float) -> Course:
        assert track.search is not None
        track.search.advance(now)
        return track.search.best_course(self.footprint)

    def _belief(self, track: LaneTrack, now: float) -> Belief:
        name, max_gap = track.briefing.target, track.briefing.max_gap
        due = track.watched_until + max_gap
        if track.search:
            return Belief(
                name, self.search_course(track, now), due, max_gap, True, track.search.places
            )
        return Belief(name, track.hypotheses[0].course(now, now + 2 * max_gap + 60.0), due, max_gap)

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

    def _not_detected(self, track: LaneTrack, scan: Scan, sight: float) -> None:
        if track.search:
            track.search.rule_out(scan.time, scan.centre, 0.8 * sight)
            return
        leader, blind = track.hypotheses[0], self.evidence.blind_scans
        track.look_in_vain(scan.time, scan.centre, sight, self._mission.sensing.miss_rate)
        distance = math.dist(leader.position(scan.time), scan.centre) + leader.position_error(
            scan.time
        )
        if track.empty_looks > 2 * blind + 2:
            track.lose(scan.time, wayward=True)
        elif blind and distance <= sight:  # in view, so the sensor merely missed it
            self._credit(track, scan, detected=False)

    def _credit(self, track: LaneTrack, scan: Scan, detected: bool) -> None:
        """Count every watch, planned or by chance, towards the target's gap."""
        sighting = track.sightings.get(scan.uav)
        if sighting is None or scan.time - sighting.last > 1.5 * self._mission.step:
            sighting = track.sightings[scan.uav] = Sighting(scan.time, scan.time, False)
        sighting.last, sighting.detected = scan.time, sighting.detected or detected
        if (
            sighting.detected
            and scan.time - sighting.start >= self._mission.rules.watch_time - 1e-6
        ):
            track.watched_until = max(track.watched_until, scan.time)
            track.revision += 1
