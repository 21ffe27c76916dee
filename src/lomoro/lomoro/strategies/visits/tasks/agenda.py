"""The visits that all targets need just now."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from lomoro.model.mission import Mission
from lomoro.model.route import Watch
from lomoro.model.saving import Codec
from lomoro.model.visit import Visit, VisitKey, VisitKind
from lomoro.strategies.visits.tasks.escort import EscortSchedule
from lomoro.strategies.visits.tasks.visits import SCAN_WAIT, VisitMaker
from lomoro.strategies.visits.tracker.track import LaneTrack
from lomoro.strategies.visits.tracker.tracker import LaneTracker
from lomoro.strategies.visits.tuning import DEFAULT_TUNING, Tuning

_SHELF_LIFE = 10.0  # seconds after which a target's visits are worked out again in any case
_NEW_DEADLINE = 1.0  # seconds by which a deadline that was given up must move to be tried again
_HOLD = 0.5  # seconds by which a late watch that can still keep the gap may be put off
_NEW_DRAIN = 0.03  # by which the fleet's drain factor must change for shifts to be sized anew
_OVERHEAD = 0.9  # of the footprint: a visit that is this unsure is watched from nearly above
_SCHEDULES: Codec[dict[str, EscortSchedule]] = Codec(dict[str, EscortSchedule])


class _Made(NamedTuple):
    track: LaneTrack
    revision: tuple[int, float, float]
    """Of the track, with the noise and the miss rate that the visits allow for."""
    expires: float
    visits: list[Visit]


class Agenda:
    def __init__(
        self, mission: Mission, tracker: LaneTracker, tuning: Tuning = DEFAULT_TUNING
    ) -> None:
        self._mission, self._tracker, self._tuning = mission, tracker, tuning
        self._closed, self._drain = frozenset[str](), 1.0
        self.open_site = mission
        """The mission, less the stations that are closed."""
        self._most_spread = _OVERHEAD * min(kind.sight for kind in mission.envelopes.values())
        self._watches: dict[VisitKey, Watch] = {}
        self.maker = VisitMaker(mission, tracker, tuning)
        self._made: dict[str, _Made] = {}
        self._given_up: dict[VisitKey, float] = {}
        self._held: dict[VisitKey, float] = {}
        """The new deadlines of visits that were given up, and then served within their slack."""

    def note_closed(self, stations: frozenset[str]) -> None:
        """No spare comes from a closed station, so escorts and slack near it must be longer."""
        if stations != self._closed:
            self._closed, self._made = stations, {}
            self.open_site = self._mission.without(stations)
            self.maker.serve_from(self.open_site, self._drain)

    def note_drain(self, factor: float) -> None:
        """A shift that is sized for the rated battery may be more than any UAV can fly."""
        if abs(factor - self._drain) > _NEW_DRAIN:
            self._drain, self._made = factor, {}
            self.maker.serve_from(self.open_site, self._drain)

    def tasks(self, now: float) -> list[Visit]:
        self._made = {name: self._fresh(track, now) for name, track in self._tracker.tracks.items()}
        visits = {visit.key: visit for made in self._made.values() for visit in made.visits}
        self._given_up = {
            key: deadline
            for key, deadline in self._given_up.items()
            if key in visits and visits[key].deadline <= deadline + _NEW_DEADLINE
        }
        self._held = {
            key: self._held.get(key, watch.start + _HOLD)
            for key, watch in self._watches.items()
            if key in self._given_up and watch.start < visits[key].deadline + visits[key].slack
        }
        for name in self.maker.schedules.keys() - self._made.keys():
            self.maker.forget(name)
        return [self._late(v) if key in self._given_up else v for key, v in visits.items()]

    def save(self) -> str:
        return _SCHEDULES.dump({name: self.maker.schedules[name] for name in self._tracker.tracks})

    def restore(self, saved: str) -> None:
        self.maker.schedules.update(_SCHEDULES.load(saved))

    def wanted(
        self,
        visits: Mapping[VisitKey, Visit],
        assigned: Mapping[VisitKey, Watch],
        lookahead: Callable[[float], float],
        has_spare: bool,
        now: float,
    ) -> tuple[Visit, ...]:
        """Return those of `visits` that a plan made now should serve."""
        # A watch that has just ended shows in the tracks only once its scans have come in.
        unheard_since = self._heard_until(now)
        done = {key: w for key, w in self._watches.items() if unheard_since < w.end <= now}
        self._watches = done | dict(assigned)
        escorts, horizon = _escorts_in(self._watches), self.open_site.horizon
        farther = max(horizon - self._mission.horizon, 0.0)  # than planners allow for
        tracks = self._tracker.tracks
        top = max((track.briefing.priority for track in tracks.values()), default=0.0)

        def is_wanted(visit: Visit) -> bool:
            if visit.stand_in:
                is_near = visit.deadline - now < self._tuning.escorts.stand_in_notice * horizon
                return is_near and not _is_escorted(visit, escorts, now)
            if visit.key in assigned:
                return True
            if math.isinf(visit.deadline):  # too late already: not at a higher priority's cost
                return has_spare or visit.priority == top
            max_gap = tracks[visit.key.target].briefing.max_gap
            return visit.deadline - now <= lookahead(max_gap) + farther

        return tuple(
            v for v in visits.values() if not v.under_way and v.key not in done and is_wanted(v)
        )

    def give_up(self, visit: Visit) -> bool:
        """Drop a deadline that cannot be kept, and return whether that is news."""
        if visit.key in self._held:
            self._watches.pop(visit.key, None)
        is_news = visit.key not in self._given_up and math.isfinite(visit.deadline)
        if is_news:
            self._given_up[visit.key] = visit.deadline
        return is_news

    def _late(self, visit: Visit) -> Visit:
        """By then the target may be down any road, so the UAV looks from nearer the junction."""
        spread = min(visit.blur(visit.deadline + self.open_site.response_time), self._most_spread)
        late = replace(as_soon_as_possible(visit), position_error=max(visit.position_error, spread))
        if not visit.slack or visit.key not in self._held:
            return late
        # Only its slack is spent. With no deadline, it would lose its UAV to any other visit.
        due = visit.deadline + visit.slack
        deadline = min(self._held[visit.key], due)
        return replace(late, deadline=deadline, slack=max(due - deadline, _HOLD))

    def _heard_until(self, now: float) -> float:
        return now - self._tracker.evidence.delay - SCAN_WAIT

    def _fresh(self, track: LaneTrack, now: float) -> _Made:
        if not track.search:
            track.stop_waiting(self._heard_until(now))
        if not track.search and self.maker.is_past_finding(track, now):
            track.lose(now, off_course=False)
        made = self._made.get(track.briefing.target)
        changing = (
            track.search
            or track.is_ambiguous
            or (made and any(v.under_way or v.deadline < now for v in made.visits))
        )
        evidence = self._tracker.evidence
        revision = track.revision, evidence.noise, evidence.miss_rate
        is_same = made and made.track is track and made.revision == revision
        if made and is_same and now < made.expires and not changing:
            return made
        return _Made(track, revision, now + _SHELF_LIFE, self.maker.visits(track, now))


def _escorts_in(watches: Mapping[VisitKey, Watch]) -> dict[str, list[Watch]]:
    escorts: dict[str, list[Watch]] = defaultdict(list)
    for key, watch in watches.items():
        if key.kind is VisitKind.ESCORT:
            escorts[key.target].append(watch)
    return escorts


def _is_escorted(junction: Visit, escorts: Mapping[str, list[Watch]], now: float) -> bool:
    """With noise a pass takes seconds to settle, by when a later shift may have taken over."""
    return any(
        watch.start <= max(junction.branch_time, now) and junction.branch_time <= watch.end
        for watch in escorts.get(junction.key.target, [])
    )


def as_soon_as_possible(visit: Visit) -> Visit:
    """A late watch still ends the gap, and may keep the target from being lost."""
    release = max(visit.release, min(visit.deadline, visit.worthwhile))
    return replace(
        visit,
        release=release,
        deadline=math.inf,
        worthwhile=-math.inf,
        branch_time=math.inf,
        continues=None,
    )
