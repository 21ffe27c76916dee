"""All that is known of one target."""

import math
from dataclasses import dataclass, replace

from lomoro.model.geometry import Point
from lomoro.model.roads import RoadNetwork
from lomoro.model.target import Briefing
from lomoro.tracking.lanes.evidence import DECISIVE, Evidence
from lomoro.tracking.lanes.hypothesis import SIGMAS, Hypothesis
from lomoro.tracking.lanes.search import Search

_IMPOSSIBLE = 45.0  # a squared surprise that noise alone gives once in billions of detections
_MOST_HYPOTHESES = 48
_ROUNDING = 1e-3  # seconds by which two workings of one pass time may differ
_PLAUSIBLE = DECISIVE / 2  # the log of the odds against a lane that plans still allow for


@dataclass(slots=True)
class Sighting:
    """An unbroken stretch in which one UAV has had the target in view."""

    start: float
    last: float
    detected: bool


class LaneTrack:
    """`hypotheses` follow every detection. `estimate`, which plans rest on, moves to a new lane
    only on enough evidence; `lanes_taken` counts those moves."""

    def __init__(self, briefing: Briefing, roads: RoadNetwork, evidence: Evidence) -> None:
        self.briefing, self._roads, self._evidence = briefing, roads, evidence
        east, north = briefing.velocity
        lane, foot = max(
            roads.near(briefing.position),
            key=lambda place: (
                round(place[1].heading[0] * east + place[1].heading[1] * north, 9),
                -place[1].along,
            ),
        )
        speed = math.hypot(east, north)
        self.estimate = Hypothesis(lane, briefing.time, foot.along, speed, briefing.speed_range)
        self.hypotheses = [self.estimate]
        self.lanes_taken = 0
        self.last_seen = self.watched_until = briefing.time
        self.sightings: dict[str, Sighting] = {}
        self.empty_looks = 0
        self.search: Search | None = None
        self.revision = 0
        """Rises with every change."""
        self._rematched = False

    @property
    def is_ambiguous(self) -> bool:
        """Whether the estimate is on a lane that the evidence has not settled."""
        leader, *others = self.hypotheses
        settled = not others or others[0].log_weight < -_PLAUSIBLE
        return not settled and not self._has_passed(leader)

    def detect(self, time: float, position: Point) -> None:
        noise = self._evidence.noise
        time = max(time, self.last_seen)
        results = [each.corrected(position, noise) for each in self._possible_at(time)]
        fitting = [each for each, surprise in results if surprise < _IMPOSSIBLE]
        if not fitting:
            fitting, self._rematched = self._matching(time, position), True
        self.last_seen, self.empty_looks, self.search = time, 0, None
        self._rank(fitting)

    def look_in_vain(self, time: float, centre: Point, radius: float, miss_rate: float) -> None:
        """Take in a scan that did not detect the target."""
        in_view = [
            time < each.pass_times[0]
            and math.dist(each.position(time), centre) + each.position_error(time) < radius
            for each in self.hypotheses
        ]
        if all(in_view):
            self.empty_looks += 1
        elif any(in_view):
            penalty = math.log(max(miss_rate, 0.05))
            self._rank(
                [
                    replace(each, log_weight=each.log_weight + penalty * seen)
                    for each, seen in zip(self.hypotheses, in_view, strict=True)
                ]
            )

    def stop_waiting(self, heard_until: float) -> None:
        """Move the estimate to a new lane if the watch that was to settle it is over."""
        old = self.estimate
        if not self._has_passed(self.hypotheses[0]):
            return
        if heard_until > old.pass_times[1] + self._evidence.time_to_tell(old.lane, old.speed_range):
            self._take(self._earliest_junction())
            self.revision += 1

    def lose(self, now: float, wayward: bool) -> None:
        self.search = Search(self._roads, self.hypotheses[0], now, wayward)
        self.revision += 1

    def _possible_at(self, time: float) -> list[Hypothesis]:
        if self.search:
            return []
        possible: list[Hypothesis] = []
        pending = list(self.hypotheses)
        while pending and len(possible) + len(pending) < _MOST_HYPOTHESES:
            source = pending.pop()
            moved = source.at(time)
            beyond = moved.along - moved.lane.line.length
            # Once the place is known better than one detection can tell, trust its mean.
            unsure = moved.along_variance > self._evidence.noise**2
            position_error = SIGMAS * math.sqrt(moved.along_variance) if unsure else 0.0
            if beyond <= position_error:
                possible.append(moved)
            if beyond > -position_error and moved.lane.junction and moved.speed > 0.0:
                pending += source.branches(self._roads)
        return [] if pending else possible

    def _matching(self, time: float, position: Point) -> list[Hypothesis]:
        """Start afresh from every lane that the detection can be on."""
        noise, speeds = self._evidence.noise, self.briefing.speed_range
        return [
            replace(
                Hypothesis.of_unknown_speed(lane, time, foot.along, noise**2, speeds),
                log_weight=-((foot.offset / noise) ** 2) / 2,
                detections=1,
            )
            for lane, foot in self._roads.near(position, SIGMAS * noise)
        ]

    def _rank(self, hypotheses: list[Hypothesis]) -> None:
        hypotheses.sort(key=lambda each: -each.log_weight)
        best, self.hypotheses = hypotheses[0].log_weight, []
        for each in hypotheses:
            twin = any(
                kept.lane is each.lane and abs(kept.along - each.along) < self._evidence.noise
                for kept in self.hypotheses
            )
            if each.log_weight > best - DECISIVE and not twin:
                self.hypotheses.append(replace(each, log_weight=each.log_weight - best))
        self._update_estimate()
        self.revision += 1

    def _update_estimate(self) -> None:
        leader, old = self.hypotheses[0], self.estimate
        if not self._has_passed(leader) and not self._rematched:
            self._reconsider()
            return
        low, high = leader.speed_range
        exact = low == high or self._evidence.noise < 1e-4
        settled = (
            len(self.hypotheses) == 1 and exact and leader.detections >= (1 if low == high else 2)
        )
        overdue = self.last_seen >= old.pass_times[1] + self._evidence.time_to_tell(
            old.lane, (low, high)
        )
        if settled or overdue or self._rematched:
            self._take(self._earliest_junction())

    def _has_passed(self, hypothesis: Hypothesis) -> bool:
        """Whether it is beyond the estimate's junction, rather than on its lane or a rival one."""
        old = self.estimate
        is_same = hypothesis.lane is old.lane and hypothesis.entered == old.entered
        return not is_same and hypothesis.entered > old.pass_times[0] - _ROUNDING

    def _reconsider(self) -> None:
        """Keep to the estimate's lane while that is plausible and safe, so as not to dither."""
        plausible = [each for each in self.hypotheses if each.log_weight > -_PLAUSIBLE]
        own = next((each for each in plausible if each.lane is self.estimate.lane), None)
        if own and (len(self.hypotheses) == 1 or not self._ends_after_another(own)):
            self.estimate = own
        else:
            self._take(self._earliest_junction())

    def _ends_after_another(self, hypothesis: Hypothesis) -> bool:
        return hypothesis.pass_times[0] > self._earliest_junction().pass_times[1]

    def _earliest_junction(self) -> Hypothesis:
        """Of roads that run too close to tell apart, return the one whose junction is first."""
        likely = (each for each in self.hypotheses if each.log_weight > -0.75 * _PLAUSIBLE)
        return min(likely, key=lambda each: each.pass_times[0])

    def _take(self, hypothesis: Hypothesis) -> None:
        self.estimate, self._rematched = hypothesis, False
        self.lanes_taken += 1
