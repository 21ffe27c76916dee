"""The judge of a mission that has no truth: gaps between the watches that the tracker confirms."""

import math
from collections.abc import Iterable, Mapping

from lomoro.audit.flight import FlightAudit
from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.model.mission import Mission
from lomoro.model.target import Belief, Briefing

_LAG = 1.0  # seconds from a scan's arrival at the planner to its belief's arrival here


class ConfirmedGaps:
    def __init__(self, mission: Mission) -> None:
        self._watch_time = mission.rules.watch_time
        self._unconfirmed = self._watch_time + mission.sensing.delay + _LAG
        """For how long a watch may be under way before it is heard of."""
        self.longest_gaps: dict[str, float] = {}
        self.max_gaps: dict[str, float] = {}
        self._present: Mapping[str, Briefing] = {}
        self._watched_until: dict[str, float] = {}
        self._told: dict[str, float] = {}
        """For each target, the end of the watch after which a miss was last reported."""
        self._found: list[Miss] = []
        self._now, self._blind_until = 0.0, -math.inf

    def resume(self, now: float, misses: Iterable[Miss]) -> None:
        """Carry on after a break, in which any target may have been watched."""
        self._blind_until = now
        for miss in misses:
            if miss.target in self.max_gaps:
                self._told[miss.target] = miss.time - self.max_gaps[miss.target]

    def unwatched_for(self, target: str) -> float:
        return max(self._now - self._watched_until.get(target, self._now), 0.0)

    def hear(self, beliefs: Iterable[Belief]) -> None:
        for belief in beliefs:
            if briefing := self._present.get(name := belief.target):
                until = belief.due - belief.max_gap
                if until > self._watched_until.get(name, math.inf) + 1e-6:
                    self._judge(briefing, until - self._watch_time)
                self._watched_until[name] = max(until, briefing.time)

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        self._now, before, self._present = frame.time, self._present, frame.targets
        for name in before.keys() - frame.targets.keys():
            self._watched_until.pop(name, None)
        for name, briefing in frame.targets.items():
            self.max_gaps[name] = briefing.max_gap
            self.longest_gaps.setdefault(name, 0.0)
            if briefing.time >= self._blind_until:
                self._watched_until[name] = max(self._watched_until.get(name, 0.0), briefing.time)
            elif frame.time > self._blind_until + self._unconfirmed:  # and no planner tells of it
                self._watched_until.setdefault(name, self._blind_until)
            if name in self._watched_until:
                self._judge(briefing, frame.time - self._unconfirmed)
        found, self._found = self._found, []
        return found

    def _judge(self, briefing: Briefing, unwatched_until: float) -> None:
        name, since = briefing.target, self._watched_until[briefing.target]
        gap = unwatched_until - since
        self.longest_gaps[name] = max(self.longest_gaps[name], gap)
        if gap > briefing.max_gap + 1e-6 and abs(self._told.get(name, math.inf) - since) > 1e-3:
            self._told[name] = since
            cause = f"no watch was confirmed for over {briefing.max_gap:g} s"
            self._found.append(Miss("gap", since + briefing.max_gap, cause, target=name))


class FieldAudit:
    """Batteries and airspace are judged by the vehicles' own telemetry."""

    def __init__(self, mission: Mission) -> None:
        self.watches, self.flight = ConfirmedGaps(mission), FlightAudit(mission)

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        return [*self.watches.inspect(frame), *self.flight.inspect(frame)]

    def close(self) -> list[Miss]:
        return []
