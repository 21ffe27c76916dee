"""A user's tracker, with what a patrol needs round it."""

import json
import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from lomoro.errors import InputError
from lomoro.mission.tracker import Tracker
from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.perception.kalman import Fix
from lomoro.strategies.patrol.planner.base import as_place
from lomoro.strategies.patrol.tracker.clouds import Clouds
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker
from lomoro.strategies.patrol.vetting import is_course, is_place

_PLACES_KEPT = 64  # of a belief, for planners and the display
_PLACES_FORECAST = 16


class HostedTracker(ParticleTracker):
    """The user's tracker says where the targets are, and every forecast starts from there.

    The built-in one hears all the same news. It counts the watches, has a belief of any target
    that the user's leaves out, and takes over if that raises an error.
    """

    def __init__(self, mission: Mission, kind: type[Tracker]) -> None:
        super().__init__(mission)
        self.failure = ""
        """Why the user's tracker was given up. It completes a sentence about it."""
        self._guest: Tracker | None = None
        self._given: dict[str, Belief] = {}
        self._forecast_at = -math.inf
        with self._guarded(refusals=(InputError,)):
            self._guest = kind(mission)

    def brief(self, present: Mapping[str, Briefing]) -> None:
        super().brief(present)
        with self._guarded():
            if self._guest:
                self._guest.brief(dict(present))

    def observe(self, scan: Scan) -> None:
        super().observe(scan)
        with self._guarded():
            if self._guest:
                self._guest.observe(scan)

    def hear(self, report: TargetReport) -> None:
        super().hear(report)
        with self._guarded():
            if self._guest and report.target in self.tracks:
                self._guest.hear(report)

    def beliefs(self, now: float) -> dict[str, Belief]:
        ours = super().beliefs(now)
        with self._guarded():
            if self._guest:
                theirs = self._guest.beliefs(now)
                lost = self._guest.lost
                self._given = {
                    name: _completed(theirs[name], belief, name in lost)
                    for name, belief in ours.items()
                    if name in theirs
                }
        return ours | self._given

    @property
    def lost(self) -> set[str]:
        given = {name for name, belief in self._given.items() if belief.lost}
        return super().lost | (given & self.tracks.keys())

    def clouds(self) -> Clouds:
        clouds = super().clouds()
        if self._forecast_at != self._now:
            self._forecast_at = self._now
            self.beliefs(self._now)
            for name, belief in self._given.items():
                if not (track := self.tracks[name]).briefing.is_place:
                    fixes = self._fixes(belief, track.top_speed)
                    clouds.start_among(name, fixes, self._habits(track))
                    clouds.set_active(name, name in self._unseen)
        return clouds

    def save(self) -> str:
        theirs = ""
        with self._guarded():
            theirs = json.dumps(self._guest.save()) if self._guest else ""
        return json.dumps([super().save(), theirs])

    def restore(self, saved: str) -> None:
        ours, theirs = json.loads(saved)
        super().restore(ours)
        with self._guarded():
            if self._guest and theirs:
                self._guest.restore(json.loads(theirs))
            if self._guest:
                self._guest.brief({name: track.briefing for name, track in self.tracks.items()})

    def _fixes(self, belief: Belief, top_speed: float) -> list[Fix]:
        """Places come with no heading, and a course has one."""
        time, noise = self._now - self.mission.sensing.delay, self.sensor.noise
        if places := _thinned(belief.places, _PLACES_FORECAST):
            return [Fix.first(time, place, noise, top_speed) for place in places]
        (x, y), (next_x, next_y) = belief.course.at(time), belief.course.at(time + 1.0)
        fix = Fix.first(time, (x, y), noise, top_speed / 4)
        return [replace(fix, velocity=(next_x - x, next_y - y))]

    @contextmanager
    def _guarded(self, refusals: tuple[type[Exception], ...] = ()) -> Iterator[None]:
        try:
            yield
        except refusals:
            raise
        except (Exception, SystemExit) as error:  # a user's code may raise anything
            logging.getLogger("lomoro").error("the tracker crashed", exc_info=error)
            self.failure = f"crashed ({type(error).__name__}: {error})"
            self._guest, self._given = None, {}


def _completed(given: Belief, ours: Belief, is_lost: bool) -> Belief:
    """Return a user's belief in plain numbers, with what it leaves out taken from ours."""
    times, points = given.course.times, given.course.points
    course = Course(tuple(map(float, times)), tuple(map(as_place, points)))
    places = tuple(map(as_place, _thinned(given.places, _PLACES_KEPT)))
    due, found = float(given.due), given.found_chance
    if not (is_course(course) and all(map(is_place, places)) and due > -math.inf):
        raise ValueError(f"its belief of `{ours.target}` is off the map, or its times do not rise")
    return replace(
        ours,
        course=course,
        due=ours.due if math.isinf(due) else due,
        lost=bool(given.lost) or is_lost or ours.lost,
        places=places,
        found_chance=float(found) if found is not None and 0 <= found <= 1 else None,
    )


def _thinned(places: Sequence[Point], most: int) -> Sequence[Point]:
    return places[:: math.ceil(len(places) / most) or 1]
