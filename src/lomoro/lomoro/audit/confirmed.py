"""The gap rule in the field, where there is no truth: the tracker confirms the watches."""

import math
from collections.abc import Iterable, Iterator

from lomoro.audit.ledger import Gap, Ledger, Watch, allowed_after_a_change
from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.model.geometry import Point, dot, minus
from lomoro.model.mission import Mission
from lomoro.model.target import Belief
from lomoro.model.uav import SEEING, Telemetry

_LAG = 1.0  # seconds from a scan's arrival at the planner to its belief's arrival here
_ROUNDING = 1e-6


class ConfirmedWatches:
    def __init__(self, mission: Mission) -> None:
        self._watch_time, self._ground = mission.rules.watch_time, mission.ground
        self._unconfirmed = self._watch_time + mission.sensing.delay + _LAG
        """For how long a watch may be under way before it is heard of."""
        self.ledger = Ledger()
        self._heard: dict[str, float] = {}
        self._watched_until: dict[str, float] = {}
        self._max_gaps: dict[str, float] = {}
        self._allowed: dict[str, float] = {}
        """For each target, how long the gap under way may be."""
        self._missed_after: dict[str, float] = {}
        """For each target, the end of the watch after which a miss was last reported."""
        self._now, self._blind_until = 0.0, -math.inf

    def resume(self, now: float, misses: Iterable[Miss]) -> None:
        """Carry on after a break, in which any target may have been watched."""
        self._blind_until = now
        for miss in misses:
            if miss.target and (tally := self.ledger.targets.get(miss.target)):
                self._missed_after[miss.target] = miss.time - tally.max_gap

    def unwatched_for(self, target: str) -> float:
        return max(self._now - self._watched_until.get(target, self._now), 0.0)

    def hear(self, beliefs: Iterable[Belief]) -> None:
        self._heard = {belief.target: belief.due - belief.max_gap for belief in beliefs}

    def inspect(self, frame: TruthFrame) -> Iterator[Miss]:
        for name in [name for name in self._watched_until if name not in frame.targets]:
            self.ledger.add_gap(self._open_gap(name))
            del self._watched_until[name], self._max_gaps[name], self._allowed[name]
        self._now = frame.time
        for row, (name, briefing) in enumerate(frame.targets.items()):
            self.ledger.admit(name, briefing.max_gap)
            heard = self._heard.pop(name, None)
            if briefing.time >= self._blind_until:
                self._watched_until[name] = max(self._watched_until.get(name, 0.0), briefing.time)
            elif heard is not None:
                self._watched_until.setdefault(name, max(heard, briefing.time))
            elif frame.time > self._blind_until + self._unconfirmed:  # and no planner tells of it
                self._watched_until.setdefault(name, self._blind_until)
            if name not in self._watched_until:
                continue
            self._take_terms(name, briefing.max_gap)
            if heard is not None and heard > self._watched_until[name] + _ROUNDING:
                x, y = frame.positions[row].tolist()
                yield from self._note_watch(name, heard, self._likeliest(frame.uavs, (x, y)))
            yield from self._misses_in(self._open_gap(name))
        for watch in list(self.ledger.under_way):
            if frame.time > watch.end + self._unconfirmed or watch.target not in frame.targets:
                self.ledger.end_watch(watch)

    def open_gaps(self) -> list[Gap]:
        return [self._open_gap(name) for name in self._watched_until]

    def close(self) -> list[Miss]:
        for gap in self.open_gaps():
            self.ledger.add_gap(gap)
        for watch in list(self.ledger.under_way):
            self.ledger.end_watch(watch)
        self._watched_until = {}
        return []

    def _take_terms(self, target: str, max_gap: float) -> None:
        allowed = self._allowed.setdefault(target, max_gap)
        if max_gap != self._max_gaps.get(target, max_gap):
            lasted = self.unwatched_for(target)
            self._allowed[target] = allowed_after_a_change(allowed, lasted, max_gap)
        self._max_gaps[target] = max_gap

    def _note_watch(self, target: str, until: float, uav: str) -> Iterator[Miss]:
        gap = self._gap(target, until - self._watch_time, is_open=False)
        self.ledger.add_gap(gap)
        yield from self._misses_in(gap)
        self._watched_until[target], self._allowed[target] = until, self._max_gaps[target]
        watch = next((each for each in self.ledger.under_way if each.target == target), None)
        if watch and gap.is_empty:
            watch.end = until
            return
        if watch:
            self.ledger.end_watch(watch)
        self.ledger.under_way.append(Watch(max(gap.start, gap.end), until, target, uav))

    def _likeliest(self, uavs: Iterable[Telemetry], place: Point) -> str:
        """Return the UAV whose sensor points most nearly at `place`."""

        def rank(uav: Telemetry) -> tuple[bool, float]:
            ray = minus((*place, self._ground.height(place)), uav.position)
            axis = uav.pointing.axis if uav.pointing else (0.0, 0.0, -1.0)
            return uav.state in SEEING, dot(ray, axis) / (math.hypot(*ray) or 1.0)

        return max(uavs, key=rank).uav

    def _open_gap(self, target: str) -> Gap:
        return self._gap(target, self._now - self._unconfirmed, is_open=True)

    def _gap(self, target: str, end: float, is_open: bool) -> Gap:
        start, allowed = self._watched_until[target], self._allowed[target]
        return Gap(start, end, target, 0.0, end - start > allowed + _ROUNDING, is_open, allowed)

    def _misses_in(self, gap: Gap) -> Iterator[Miss]:
        if gap.late and abs(self._missed_after.get(gap.target, math.inf) - gap.start) > 1e-3:
            self._missed_after[gap.target] = gap.start
            cause = f"no watch was confirmed for over {gap.max_gap:g} s"
            yield Miss("gap", gap.start + gap.max_gap, cause, target=gap.target)
