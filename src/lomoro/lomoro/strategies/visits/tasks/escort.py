"""Staying with a target while it may be on short roads, and relieving the UAV that does.

A lane is short if a target can reach its far junction before a spare UAV could. The UAV that
watches the pass onto it must then stay for the next pass, and so on along the worst branch. No
UAV need stay longer than it takes a relief to come.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

import networkx as nx

from lomoro.model.flight.reach import distance_to_station
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.roads import Lane
from lomoro.model.target import Briefing
from lomoro.strategies.visits.tracker.evidence import Evidence
from lomoro.strategies.visits.tuning import EscortTuning

_SAME_TIME = 0.05  # seconds: no shift is added, or kept, for less
_JITTER = 1.0  # seconds that a shift keeps when it is cut, or noise would add sliver after sliver
_MOST_NUDGE = 0.15  # of the first shift: if noise brings the pass further forward, all are set anew


@dataclass(frozen=True, slots=True)
class Shift:
    serial: int
    start: float
    end: float
    follows: bool
    """Whether it takes over from the shift before."""


@dataclass
class EscortSchedule:
    """The shifts that together keep one target in sight. Once set, a shift hardly grows."""

    shifts: list[Shift] = field(default_factory=list)
    issued: int = 0
    lanes_taken: int = 0
    """Which of the target's passes the shifts were last set for."""

    def is_for(self, lanes_taken: int, start: float, now: float, spare_by: float) -> bool:
        """Whether the shifts still suit a pass that must be watched from `start` on.

        They are let go if a spare could be there by then, at `spare_by`.
        """
        first, last = self.shifts[0], self.shifts[-1]
        if lanes_taken != self.lanes_taken:
            return start < min(last.end, spare_by)
        nudge = 2 * _SAME_TIME if first.follows else _MOST_NUDGE * (first.end - first.start)
        return first.start - max(nudge, 2 * _SAME_TIME) <= max(start, now) and start < last.end

    def bring_forward(self, lanes_taken: int, start: float, now: float) -> None:
        """Start the first shift sooner. A new one would not have the UAV that is on its way."""
        if self.shifts and lanes_taken == self.lanes_taken and now < self.shifts[0].start:
            self.shifts[0] = replace(self.shifts[0], start=min(self.shifts[0].start, start))

    def cover(self, lanes_taken: int, start: float, end: float, longest: float) -> None:
        """Keep the shifts that are needed up to `end`, and add what is missing."""
        self.lanes_taken = lanes_taken
        needed = (shift for shift in self.shifts if shift.start < end - _SAME_TIME)
        self.shifts = [replace(shift, end=min(shift.end, end + _JITTER)) for shift in needed]
        covered = self.shifts[-1].end if self.shifts else start
        if end > covered + _SAME_TIME:
            count = math.ceil((end - covered) / longest)
            length = (end - covered) / count
            if self.shifts:  # a relief is not worth sending for a moment
                length = max(length, longest / 2)
                self.issued = self.shifts[-1].serial
            for k in range(count):
                self.issued += 1
                begins = covered + k * length
                self.shifts.append(Shift(self.issued, begins, begins + length, bool(self.shifts)))


class Escorts:
    def __init__(
        self, mission: Mission, evidence: Evidence, tuning: EscortTuning, drain: float = 1.0
    ) -> None:
        self._mission, self._evidence, self._tuning = mission, evidence, tuning
        self._kinds = {kind.draining(drain) for kind in mission.envelopes.values()}
        self._slowest_uav = min(kind.speed for kind in self._kinds)
        self._chains = lru_cache(maxsize=32)(self._longest_chains)
        self.longest_wait = cache(self._longest_wait)
        self.longest_shift = cache(self._longest_shift)
        junctions = mission.roads.junctions
        times = mission.response_times(list(junctions.values()))
        shares = [
            min(max(time / mission.response_time, tuning.nearest_spare), 1.0) for time in times
        ]
        self._notice = dict(
            zip(junctions, (share * mission.horizon for share in shares), strict=True)
        )

    def notice(self, lane: Lane) -> float:
        """Seconds that a spare UAV needs to be at the end of `lane`."""
        return self._notice.get(lane.junction or "", self._mission.horizon)

    def time_after(self, lane: Lane, target: Briefing) -> float:
        """Seconds for which the target may stay on short roads after the end of `lane`."""
        speeds, evidence = target.speed_range, self._evidence
        chains = self._chains(speeds, target.max_gap, evidence.noise, evidence.miss_rate)
        worst = max(
            (chains.get(on.index, 0.0) for on in self._mission.roads.onward(lane)), default=0.0
        )
        return min(worst, self._time_to_catch(self.notice(lane), speeds[1]))

    def _time_to_catch(self, notice: float, speed: float) -> float:
        """A relief needs longer than `notice`, as the target may be driving away from it."""
        return notice / max(
            1.0 - self._tuning.driving_away * speed / self._slowest_uav, self._tuning.least_closing
        )

    def _lag(self, lane: Lane, speeds: tuple[float, float], max_gap: float) -> float:
        is_noisy = self._evidence.calibration.is_noisy
        return self._evidence.stay(lane, speeds, max_gap).longest if is_noisy else 0.0

    def _longest_chains(
        self, speeds: tuple[float, float], max_gap: float, *_key: float
    ) -> dict[int, float]:
        """Return, for each short lane, the most seconds on it and on short lanes after it."""
        roads, (slowest, fastest) = self._mission.roads, speeds
        # No spare is sent until it is known which lane was taken, and noise puts that off.
        short = {
            lane.index: lane
            for before in roads.lanes
            for lane in roads.onward(before)
            if lane.junction
            and lane.line.length
            < fastest * (self.notice(lane) + self._lag(before, speeds, max_gap))
        }
        graph = nx.DiGraph()
        graph.add_nodes_from(short)
        graph.add_edges_from(
            (k, on.index)
            for k, lane in short.items()
            for on in roads.onward(lane)
            if on.index in short
        )
        groups = nx.condensation(graph)
        chains: dict[int, float] = {}
        for group in reversed(list(nx.topological_sort(groups))):
            members = groups.nodes[group]["members"]
            for index in members:
                after = (
                    math.inf
                    if len(members) > 1
                    else max((chains[on] for on in graph[index]), default=0.0)
                )
                chains[index] = short[index].line.length / max(slowest, 1e-9) + after
        return chains

    def _longest_shift(self, place: Point, speed: float) -> float:
        """Seconds of escort near `place` that a UAV from the pad can well afford."""
        mission = self._mission
        wander = speed * self._time_to_catch(mission.horizon, speed)
        seconds = self._tuning.shift_share * self._time_on_site(place, wander)
        return min(
            max(seconds, 2 * mission.rules.watch_time, self._tuning.shortest_shift),
            2 * mission.horizon,
        )

    def _longest_wait(self, place: Point) -> float:
        """Seconds for which one UAV is left to watch the junction at `place`."""
        shortest = self.longest_shift(place, 0.0) + self._mission.rules.watch_time
        return max(self._tuning.wait_share * self._time_on_site(place, 0.0), shortest)

    def _time_on_site(self, place: Point, wander: float) -> float:
        """Seconds that the weakest UAV which can get within `wander` of `place` has there."""
        mission, place = self._mission, self._mission.fence.outside(place)
        home = min(distance_to_station(s, place, mission.fence) for s in mission.stations.values())
        out = max(mission.fence.way(mission.pad, place)[1], home)
        spare = [
            uav.endurance - uav.flight_time(out + wander) - uav.flight_time(home + wander)
            for uav in self._kinds
        ]
        return min((seconds for seconds in spare if seconds > 0), default=0.0)
