"""Decides for each target whether to stay with it, or to leave it and find it again."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lomoro.model.flight.reach import distance_to_station
from lomoro.model.flight.sweeping import Sweeping
from lomoro.model.mission import Mission
from lomoro.model.saving import Codec
from lomoro.model.target import Belief
from lomoro.strategies.patrol.tasks.absence import Absence, best_absence, sweep_times
from lomoro.strategies.patrol.tasks.redundancy import with_redundancy
from lomoro.strategies.patrol.tasks.sectors import sectors
from lomoro.strategies.patrol.tasks.task import PatrolTask, Revisit
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker

# A target is escorted if sweeping for it would take more than the first share of its absence, and
# is let go again below the second. Above 1 it spreads faster than a UAV can sweep.
_ESCORT_ABOVE, _RELEASE_BELOW = 1.0, 0.7
_STEADY = 0.9  # a short lull must not send an escort home, as fetching another costs minutes
_RECONSIDER = 10.0  # seconds for which an absence is not worked out again while in contact
_SEARCH_SHARE = 0.25  # of a full sweep: a target is mostly found early
_SHARING = 1.35  # a sweep for one target serves others on its way, and searches overlap
_WIDEST_SECTOR = 1.3  # plans' flights: in a wider one, UAVs would not see where they are wanted
_PASS = 1.0  # sensor ranges that are flown for a target even when its place is known
_MOST_PASSES = 3.0  # beyond this, a UAV circles over its lead
_LATEST = 0.6  # of `max_gap`: the best time for a watch is never later, whatever has been reported
_LATE_SEARCH = 1.0  # times the UAVs that would just finish the sweep of a late target in time
_MOST_SEARCHERS = 2.5  # for one target; more would be in each other's way
_LOST_SEARCHERS = 1.0  # once a target is long overdue
_LINGERS = 1.0  # of `max_gap`: a search's load fades over this, as a take-off is too dear to undo
_STAND_IN = 0.8  # absences: a target that needs an escort is hard to find even after one


@dataclass(frozen=True, slots=True)
class _Choice:
    fixed_at: float
    absence: Absence
    strain: float
    """The share of an absence that the search after it takes, averaged over the last choices."""
    escort: bool


_SAVED: Codec[dict[str, _Choice]] = Codec(dict[str, _Choice])


class PatrolTasks:
    """With `always_escort`, it stays with every target that it has found."""

    def __init__(self, mission: Mission, tracker: ParticleTracker, always_escort: bool) -> None:
        self._mission, self._tracker, self._always_escort = mission, tracker, always_escort
        self._sweeping = Sweeping.of(mission)
        self._uav, self._open_stations = self._sweeping.slowest, mission.stations
        self._choices: dict[str, _Choice] = {}
        self._searches: dict[str, tuple[float, float]] = {}
        """When each target last took the most UAVs, and how many."""
        self._sector_of: dict[str, int] = {}

    def note_closed(self, stations: frozenset[str]) -> None:
        self._open_stations = self._mission.without(stations).stations

    def tasks(self, now: float) -> list[PatrolTask]:
        beliefs = self._tracker.beliefs(now)
        self._choices = {name: self._choice(name) for name in beliefs}
        self._searches = {name: each for name, each in self._searches.items() if name in beliefs}
        tasks, shared = [], []
        for belief in beliefs.values():
            revisit = self._revisit(belief, now)
            if self._choices[belief.target].escort or self._watch_is_unfinished(revisit, now):
                tasks.append(self._alone(revisit, now))
            elif revisit.best_time < now + self._worth_landing(revisit, now):
                shared.append(revisit)
        tasks += self._sectors(shared, now)
        return list(map(self._redundant, tasks)) if self._mission.planner.redundancy else tasks

    def save(self) -> str:
        return _SAVED.dump(self._choices)

    def restore(self, saved: str) -> None:
        self._choices = _SAVED.load(saved)

    def _choice(self, name: str) -> _Choice:
        track, before = self._tracker.tracks[name], self._choices.get(name)
        wait = _RECONSIDER if self._tracker.is_in_contact(name) else 0.0
        if before and before.fixed_at <= track.fix.time <= before.fixed_at + wait:
            return before
        max_gap, risk = track.briefing.max_gap, self._mission.planner.risk
        absence = best_absence(
            self._tracker.whereabouts(name).cloud, track.fix.time, max_gap, self._uav
        )
        limit = _RELEASE_BELOW if before and before.escort else _ESCORT_ABOVE
        # Without names, a target that was let go could not be told from others again.
        escort = self._always_escort or not self._tracker.associator.has_names
        strain = absence.search / absence.seconds
        if before and before.escort:
            strain += _STEADY * (before.strain - strain)
        return _Choice(track.fix.time, absence, strain, escort or strain > risk * limit)

    def _revisit(self, belief: Belief, now: float) -> Revisit:
        name, track = belief.target, self._tracker.tracks[belief.target]
        interval = self._choices[name].absence.seconds
        latest = track.watched_until + max(interval, _LATEST * belief.max_gap)
        in_contact = self._tracker.is_in_contact(name)
        return Revisit(
            target=name,
            priority=track.briefing.priority,
            position=belief.course.at(now),
            velocity=track.fix.velocity if in_contact else (0.0, 0.0),
            top_speed=track.top_speed,
            max_gap=belief.max_gap,
            due=belief.due,
            best_time=min(self._reported_until(name) + interval, latest),
            interval=interval,
            in_contact=in_contact,
            lost=belief.lost,
        )

    def _reported_until(self, name: str) -> float:
        track = self._tracker.tracks[name]
        handover = self._mission.sensing.handover * self._tracker.is_in_contact(name)
        return max(track.fix.time, track.briefing.time + handover)

    def _watch_is_unfinished(self, revisit: Revisit, now: float) -> bool:
        """Whether a UAV has it in view and must stay, as a watch is too long to make in passing."""
        if not (self._sweeping.stay and self._tracker.is_in_view(revisit.target)):
            return False
        return revisit.best_time < now + revisit.interval / 2

    def _worth_landing(self, revisit: Revisit, now: float) -> float:
        """Seconds without work for which a UAV had better go home than wait."""
        uav, stations = self._uav, self._open_stations.values()
        home = min(math.dist(each.position_at(now), revisit.position) for each in stations)
        way = max(home, math.dist(self._mission.pad, revisit.position))
        trip = uav.flight_time(home) + uav.landing_time + uav.takeoff_time + uav.flight_time(way)
        return trip + self._sweeping.horizon

    def _alone(self, revisit: Revisit, now: float) -> PatrolTask:
        if revisit.in_contact:
            watch = self._mission.rules.watch_time
            needed_by = min(self._reported_until(revisit.target), revisit.due - watch)
            return PatrolTask((revisit,), 1.0, needed_by, escort=True)
        revisit = self._foreseen(revisit, now)
        return PatrolTask((revisit,), max(self._searchers(revisit, now), 1.0), now)

    def _sectors(self, revisits: list[Revisit], now: float) -> list[PatrolTask]:
        positions = np.array([each.position for each in revisits])
        intervals = np.array([each.interval for each in revisits])
        tasks = []
        speed, sight = self._uav.speed, self._uav.sight
        widest = _WIDEST_SECTOR * speed * self._sweeping.horizon
        before = [self._sector_of.get(each.target, each.target) for each in revisits]
        found = sectors(positions, intervals, speed, sight, widest, before)
        self._sector_of = {revisits[k].target: numbers[0] for numbers, _ in found for k in numbers}
        for numbers, load in found:
            members = [self._foreseen(revisits[number], now) for number in numbers]
            load += sum(self._load(each, now) for each in members)
            load *= self._passes_for_a_watch / (_SHARING * self._mission.planner.risk)
            needed_by = min(each.best_time - each.interval / 2 for each in members)
            # A UAV that would only wait nearby for one target may as well stay with it.
            is_alone = len(members) == 1 and members[0].in_contact
            is_soon = needed_by < now + self._sweeping.horizon
            if is_alone and is_soon and not self._sweeping.has_short_flights:
                tasks.append(self._alone(members[0], now))
            else:
                tasks.append(PatrolTask(tuple(members), load, needed_by))
        return tasks

    @property
    def _passes_for_a_watch(self) -> float:
        """Where names come slowly, some passes end before the target is confirmed."""
        wait = self._tracker.associator.time_to_confirm - 2 * self._mission.step
        return min(1 + wait * self._uav.speed / (2 * self._uav.sight), _MOST_PASSES)

    def _foreseen(self, revisit: Revisit, now: float) -> Revisit:
        times = now + self._mission.planner.latency + self._sweeping.ahead
        return replace(revisit, places=self._tracker.whereabouts(revisit.target).foresee(times))

    def _load(self, revisit: Revisit, now: float) -> float:
        """The share of a UAV that finding the target takes, besides flying there."""
        absence, uav = self._choices[revisit.target].absence, self._uav
        seconds = _SEARCH_SHARE * absence.search + _PASS * uav.sight / uav.speed
        seconds += self._sweeping.stay
        since, searchers = self._searches.get(revisit.target, (now, 0.0))
        searchers *= math.exp((since - now) / (_LINGERS * revisit.max_gap))
        if now > revisit.best_time and not revisit.in_contact:
            searchers = max(searchers, self._searchers(revisit, now))
            self._searches[revisit.target] = now, searchers
        return max(seconds / revisit.interval, searchers)

    def _searchers(self, revisit: Revisit, now: float) -> float:
        """How many UAVs it takes to sweep all of the target's belief before its deadline."""
        assert revisit.places is not None
        if now > revisit.due + revisit.max_gap:
            return _LOST_SEARCHERS
        sweep = float(sweep_times(revisit.places[:1], self._uav)[0])
        left = max(revisit.due - now, self._sweeping.step)
        return min(_LATE_SEARCH * sweep / left, _MOST_SEARCHERS)

    def _redundant(self, task: PatrolTask) -> PatrolTask:
        first = task.revisits[0]
        if task.escort:
            early = max(self._response(first) - (first.due - task.needed_by), 0.0)
            reach = min(_STAND_IN * self._choices[first.target].absence.seconds, first.max_gap / 2)
            return replace(task, needed_by=task.needed_by - early, reach=reach)
        return with_redundancy(task, self._response)

    def _response(self, revisit: Revisit) -> float:
        """Seconds from a failure until a spare from the nearest open station is there."""
        uav, fence = self._uav, self._mission.fence
        place = fence.outside(revisit.position)
        way = min(distance_to_station(s, place, fence) for s in self._open_stations.values())
        return 2 * self._sweeping.step + uav.takeoff_time + uav.flight_time(way)
