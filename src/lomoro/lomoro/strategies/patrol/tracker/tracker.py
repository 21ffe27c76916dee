"""Keeps a belief of every real target, from briefings, reports and scans alone."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np
from numpy.typing import NDArray

from lomoro.kernels.records import Floats, Table
from lomoro.mission.tracker import Tracker
from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.model.saving import Codec
from lomoro.model.sensing.looks import TARGET_HEIGHT
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.perception.association.associator import Associator, Sighting
from lomoro.perception.association.contact import IN_CONTACT, Contact
from lomoro.perception.association.view import View, Views
from lomoro.perception.kalman import Fix
from lomoro.strategies.patrol.tracker.clouds import Clouds
from lomoro.strategies.patrol.tracker.places import Places
from lomoro.strategies.patrol.tracker.track import RoadTrack
from lomoro.strategies.patrol.tracker.watches import Stretch, WatchCounter

_PLACES_SHOWN = 64
_COURSE_SECONDS = 10.0  # for which a target in sight is expected to hold its velocity
_LEAST_ODDS = 0.05  # on a lead, for it to get a share of the belief
_LOST_BELOW = 0.01  # the chance that a target would have escaped all the looks for it
_SAVED: Codec[list[RoadTrack]] = Codec(list[RoadTrack])


class ParticleTracker(Tracker):
    """A target in sight is followed by what is seen of it, on a road or not. Out of sight it is
    a cloud of particles, from which every empty look takes weight.

    A report starts the cloud anew. That of a missing target starts spread out, and that of a fixed
    place never spreads.
    """

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self._footprint = median(uav.footprint for uav in mission.uavs.values())
        self._views, self._watches = Views(mission), WatchCounter(mission)
        self.associator = Associator(mission, lambda name, _: self.places(name))
        self.sensor, self._clouds = self.associator.sensor, Clouds(mission)
        self.tracks: dict[str, RoadTrack] = {}
        self.latest_views: dict[str, View] = {}
        """By UAV."""
        self.late_chances: dict[str, float] = {}
        """What the latest plan makes of each target's next watch, for the beliefs to carry."""
        self._places = Places(())
        self._started_from: dict[str, Fix] = {}
        self._unseen: set[str] = set()
        self._leads: dict[str, Contact] = {}
        self._doubted: set[str] = set()
        self._looks: list[list[float]] = []
        self._misses: list[float] = []
        self._detections: dict[tuple[str, str], list[Point]] = {}
        self._beliefs: dict[str, tuple[tuple[object, ...], Belief]] = {}
        self._now = -math.inf

    def brief(self, present: Mapping[str, Briefing]) -> None:
        tracks = []
        for name, briefing in present.items():
            track = self.tracks.get(name)
            is_moved = track and briefing.is_place and briefing.position != track.fix.position
            if track is None or is_moved or track.briefing.time != briefing.time:
                track = RoadTrack.briefed(briefing, self.sensor.noise)
            track.briefing = briefing  # its limits may have been changed
            tracks.append(track)
        self._keep(tracks)

    def observe(self, scan: Scan) -> None:
        view = self.latest_views[scan.uav] = self._views.of(scan)
        sightings = self.associator.identify(view)
        seen = self._still_in_view(view, sightings)
        for name, sighting in sightings.items():
            track, place = self.tracks[name], sighting.detection.position
            self._take_fix(name, sighting.fix)
            if view.bearing_error(place) <= self.sensor.noise:
                self._measure_noise(scan.uav, name, place)
            (self._doubted.discard if sighting.confirmed else self._doubted.add)(name)
            # At the edge of the picture, an unnamed detection may be of a neighbour.
            if sighting.detection.target == name or self._watches.is_well_inside(view, track):
                seen[name] = track
        for name in self._places.in_view(view, self.sensor.noise):
            seen[name] = track = self.tracks[name]
            track.fix = replace(track.fix, time=max(scan.time, track.fix.time))
        self._watches.count(
            view, seen, self._doubted, 1 - self.sensor.naming, partial(self._may_see, view)
        )
        for name in seen:
            if self.tracks[name].watched_until == scan.time:
                self.late_chances[name] = 0.0
        # A target may be among those who were detected and not told apart.
        has_clutter = len(scan.detections) > len(sightings)
        self._looks.append(view.look)
        self._misses.append(1 - (self.sensor.naming if has_clutter else self.sensor.detecting))

    def hear(self, report: TargetReport) -> None:
        """A phone's position is too rough to say which detection is of its owner."""
        name, track = report.target, self.tracks.get(report.target)
        if track is None or track.briefing.is_place:
            return
        if report.is_correction:  # so the way from its last place says nothing of its pace
            if fix := self.associator.hear(report):
                track.milestone = fix.time, fix.position
                self._take_fix(name, fix)
            return
        if track.reports:
            track.reports.note(report.time, self._now)
        own = track.briefing.reports
        noise = report.noise or (own.noise if own else None)
        if noise is None:
            if report.time > track.fix.time - IN_CONTACT and (fix := self.associator.hear(report)):
                self._take_fix(name, fix)
        elif report.time > track.fix.time + (IN_CONTACT if track.is_followed else 0.0):
            fix = track.fix.at(report.time, track.top_speed).corrected(report.position, noise)
            self.associator.expect(name, fix)
            self._take_fix(name, fix, is_followed=False)

    def advance(self, now: float) -> None:
        """Move every cloud on to the time up to which scans have come in, and weigh it by them."""
        if now <= self._now and not self._looks:
            return
        is_new_second, self._now = now // 1 != self._now // 1, now
        for name in self.tracks:
            if name not in self._unseen and not self.is_in_contact(name):
                self._start_cloud(name)
                self._clouds.set_active(name, True)
                self._unseen.add(name)
        if is_new_second:
            self._take_leads()
        self._clouds.advance(now - self.mission.sensing.delay, self._looks, self._misses)
        self._looks, self._misses = [], []

    def is_in_contact(self, name: str) -> bool:
        """Whether it is known just where the target is."""
        track = self.tracks[name]
        is_fresh = self._now - self.mission.sensing.delay <= track.fix.time + IN_CONTACT
        return track.briefing.is_place or (track.is_followed and is_fresh)

    def in_view_of(self, uav: str) -> dict[str, Stretch]:
        """Return the targets that a UAV has in view now."""
        stretches = self._watches.stretches[uav].items()
        since = self._now - self.mission.sensing.delay - IN_CONTACT
        return {name: each for name, each in stretches if name in self.tracks and each.end >= since}

    def clouds(self) -> Clouds:
        """Return a cloud for every target, in the order of `tracks`."""
        for name in self.tracks:
            self._start_cloud(name)
        return self._clouds

    def places(self, name: str) -> NDArray[np.float64]:
        """Return rows of x and y where the target may be, all equally likely."""
        self._start_cloud(name)
        return self._clouds.places(name)

    def worth_a_look(self, count: int) -> Floats:
        """Return, by target and sample, x, y and z in the open, and its share of the target."""
        places = self._clouds.worth_a_look(self._now, count)
        for row, (name, track) in enumerate(self.tracks.items()):
            if name not in self._unseen:
                place = track.fix.place_at(self._now)
                places[row] = 0.0
                places[row, 0] = *place, self.mission.ground.height(place) + TARGET_HEIGHT, 1.0
        return places

    @property
    def lost(self) -> set[str]:
        return set(filter(self._is_lost, self._unseen))

    @property
    def silent(self) -> set[str]:
        """The targets whose own reports have stopped."""
        return {
            name
            for name, track in self.tracks.items()
            if track.reports and not track.is_sought and not track.is_reporting(self._now)
        }

    def beliefs(self, now: float) -> dict[str, Belief]:
        self.advance(now)
        for name, track in self.tracks.items():
            second = name in self._unseen and now // 1
            version = track.fix.time, track.watched_until, second, self.late_chances.get(name)
            if name not in self._beliefs or self._beliefs[name][0] != version:
                self._beliefs[name] = version, self._belief(name, track)
        return {name: self._beliefs[name][1] for name in self.tracks}

    def save(self) -> str:
        return _SAVED.dump(list(self.tracks.values()))

    def restore(self, saved: str) -> None:
        self._keep(_SAVED.load(saved))

    def _keep(self, tracks: list[RoadTrack]) -> None:
        before, self.tracks = self.tracks, {track.briefing.target: track for track in tracks}
        new = {name: each.fix for name, each in self.tracks.items() if each is not before.get(name)}
        told = {name: track.briefing for name, track in self.tracks.items()}
        moving = {name: each for name, each in told.items() if not each.is_place}
        self.associator.brief(moving, {name: fix for name, fix in new.items() if name in moving})
        self._places = Places(told.values())
        self._clouds.keep(list(self.tracks))
        kept = self.tracks.keys() - new.keys()
        self._started_from = {name: fix for name, fix in self._started_from.items() if name in kept}
        self._leads = {name: lead for name, lead in self._leads.items() if name in kept}
        self._unseen &= kept
        self._doubted &= kept
        self._detections, self._beliefs = {}, {}

    def _take_fix(self, name: str, fix: Fix, is_followed: bool = True) -> None:
        track = self.tracks[name]
        track.is_followed = is_followed
        if name in self._unseen:
            track.covered += self._clouds.covered_on_way_to(name, fix.position, self._footprint)
            self._clouds.set_active(name, False)
            self._unseen.discard(name)
            self._leads.pop(name, None)
        noise = max(self.sensor.noise, math.sqrt(fix.position_variance))
        track.take_fix(fix, noise, self._footprint)

    def _start_cloud(self, name: str) -> None:
        """Have the target's cloud set out from its latest fix, unless it has done so."""
        track = self.tracks[name]
        if self._started_from.get(name) is track.fix:
            return
        self._started_from[name] = track.fix
        if track.is_sought:
            self._clouds.start_search(track.briefing, track.fix, self._habits(track))
        elif track.briefing.is_place:
            self._clouds.start_at_place(name, track.fix, self._habits(track))
        else:
            self._clouds.start(name, track.fix, self._habits(track))

    def _habits(self, track: RoadTrack) -> Table:
        return track.habits(self._footprint, bool(self.mission.ground.buildings))

    def _may_see(self, view: View, name: str) -> bool:
        if name not in self.tracks:
            return False
        track = self.tracks[name]
        place = track.fix.place_at(view.scan.time)
        size, error = track.briefing.size, math.sqrt(track.fix.position_variance)
        is_in_sight = view.sensor.sees(np.array(view.look), place, size)[0]
        return bool(is_in_sight) and view.holds(place, size, error)

    def _still_in_view(self, view: View, sightings: Mapping[str, Sighting]) -> dict[str, RoadTrack]:
        """Return the targets that cannot have left the UAV's view, detected or not."""
        seen = {}
        for name in self.in_view_of(view.scan.uav):
            track = self.tracks[name]
            if not track.briefing.is_place and self._watches.surely_sees(view, track):
                seen[name] = track
                self.sensor.miss_rate.note(name not in sightings)
            if name not in sightings:
                self._detections.pop((view.scan.uav, name), None)
        return seen

    def _take_leads(self) -> None:
        """Give each target's likeliest lead that is still being detected a share of its cloud."""
        for lead in self.associator.leads:
            name, is_own = lead.target, self._leads.get(lead.target) is lead
            is_fresh = lead.fix.time > self._now - self.mission.sensing.delay - IN_CONTACT / 2
            if name not in self._unseen:
                continue
            if is_own and lead.odds < _LEAST_ODDS:
                self._clouds.drop_lead(name)
                del self._leads[name]
            elif is_fresh and (
                is_own or lead.odds > max(self._clouds.odds_on_lead(name), _LEAST_ODDS)
            ):
                habits = self._habits(replace(self.tracks[name], fix=lead.fix))
                self._clouds.take_lead(name, lead.fix, habits, lead.odds)
                self._leads[name] = lead

    def _measure_noise(self, uav: str, name: str, place: Point) -> None:
        run = self._detections.setdefault((uav, name), [])
        run.append(place)
        if len(run) == 3:
            self.sensor.note_detections(*self._detections.pop((uav, name)))

    def _is_lost(self, name: str) -> bool:
        """It is not where its habits could have led it, or its watch is probably overdue."""
        if self.tracks[name].is_reporting(self._now):
            return False
        is_overdue = self._now > self.tracks[name].due and self.late_chances.get(name, 1.0) > 0.5
        return is_overdue or self._clouds.evidence(name) < _LOST_BELOW

    def _belief(self, name: str, track: RoadTrack) -> Belief:
        fix, max_gap, chance = track.fix, track.briefing.max_gap, self.late_chances.get(name)
        if name not in self._unseen:
            end = fix.time + _COURSE_SECONDS
            course = Course((fix.time, end), (fix.position, fix.place_at(end)))
            return Belief(name, course, track.due, max_gap, late_chance=chance)
        places = self.places(name)[: None if track.is_sought else _PLACES_SHOWN]
        shown = tuple(map(tuple, places.tolist()))
        # The mean of a cloud may lie between its roads, so name the particle nearest to that.
        middle = Course.fixed(shown[int(np.square(places - places.mean(0)).sum(1).argmin())])
        found = max(1 - self._clouds.evidence(name), 0.0) if track.is_sought else None
        return Belief(name, middle, track.due, max_gap, self._is_lost(name), shown, chance, found)
