"""All that is known of one target."""

import math
from dataclasses import replace

from lomoro.model.geometry import Foot, Point
from lomoro.model.roads import Lane, RoadNetwork
from lomoro.model.target import Briefing
from lomoro.strategies.visits.tracker.evidence import DECISIVE, Evidence, Stay
from lomoro.strategies.visits.tracker.hypothesis import SIGMAS, Correction, Hypothesis
from lomoro.strategies.visits.tracker.search import Search

CONTACT = 1.5
"""Seconds between detections within which they belong to one look."""

_IMPOSSIBLE = 45.0  # a squared surprise that noise alone gives once in billions of detections
# Noise alone gives squared surprises of 2. What they add up to beyond the first figure reaches the
# second about once in millions of detections.
_USUAL, _REFUTING = 6.0, 30.0
_OUTLIER = _REFUTING / 3  # the most that one detection adds to that sum
_MOST_HYPOTHESES = 48
_ROUNDING = 1e-3  # seconds by which two workings of one pass time may differ
# A long mission has thousands of passes, so plans allow for a lane at long odds against it.
_PLAUSIBLE = 10.0  # the log of those odds
_LIKELY = 8.5  # a lane must gain this to be taken up, so that plans do not dither
_LEAST_MISS_RATE = 0.05  # so that a few empty looks rule out no lane
_HEADING_ERROR = 0.1  # radians, in a briefing
_TIMED = 0.01  # the spread of a speed, as a share of it, below which more looking gains nothing


class LaneTrack:
    """`hypotheses` follow every detection. `estimate`, which plans rest on, moves to a new lane
    only on enough evidence; `lanes_taken` counts those moves."""

    def __init__(self, briefing: Briefing, roads: RoadNetwork, evidence: Evidence) -> None:
        self.briefing, self._roads, self._evidence = briefing, roads, evidence
        self.estimate = self._as_briefed()
        self.hypotheses = [self.estimate]
        self.lanes_taken = 0
        self.last_seen = self.watched_until = briefing.time
        self.empty_looks = 0
        """Scans since the last detection that should have detected it."""
        self.outliers: list[float] = []
        """When, since then, its name was given to something that no hypothesis explains."""
        self._misfit = 0.0
        self.search: Search | None = None
        self.revision = 0
        """Rises with every change."""

    @property
    def is_ambiguous(self) -> bool:
        """Whether the estimate is on a lane that the evidence has not settled, or tells against."""
        if self._misfit > _OUTLIER:
            return True
        leader, *others = self.hypotheses
        settled = not others or others[0].log_weight < -_PLAUSIBLE
        return not settled and not self._has_passed(leader)

    @property
    def stay(self) -> Stay:
        """How long it is kept in view after the estimate's next pass."""
        briefing = self.briefing
        return self._evidence.stay(self.estimate.lane, briefing.speed_range, briefing.max_gap)

    @property
    def settles_by(self) -> float:
        """When the watch of the estimate's next pass has done its work, at the latest."""
        return self.stay.ends(*self.estimate.pass_times)

    def fits(self, time: float, position: Point) -> list[Correction]:
        """Return what a detection would make of each hypothesis that can explain it."""
        noise = self._noise
        possible = self._possible_at(max(time, self.last_seen))
        corrections = (fit for each in possible for fit in each.corrected(position, noise))
        return [each for each in corrections if each.surprise < _IMPOSSIBLE]

    def detect(self, fits: list[Correction], position: Point) -> None:
        """Take in a detection at `position`, as `fits` returned it.

        One on a wrong road can stay just possible for long. Page's cumulative sum finds that out.
        """
        excess = min(each.surprise for each in fits) - _USUAL
        self._misfit = max(self._misfit + min(excess, _OUTLIER), 0.0)
        if self._misfit > _REFUTING:
            self.restart(fits[0].hypothesis.time, position)
            return
        self._rank([each.hypothesis for each in fits])
        self._found()
        self._update_estimate()

    def restart(self, time: float, position: Point) -> None:
        """Start afresh from every lane that a detection can be on."""
        noise, speeds = self._noise, self.briefing.speed_range
        time, self._misfit = max(time, self.last_seen), 0.0
        self._rank(
            [
                replace(
                    Hypothesis.of_unknown_speed(lane, time, foot.along, noise**2, speeds),
                    log_weight=-((foot.offset / noise) ** 2) / 2,
                )
                for lane, foot in self._roads.near(position, SIGMAS * noise)
            ]
        )
        self._found()
        self._take(self._earliest_junction())

    def look_in_vain(self, time: float, centre: Point, radius: float) -> None:
        """Take in a scan that did not detect the target."""
        in_view = [self._is_within(each, time, centre, radius) for each in self.hypotheses]
        if all(in_view):
            self.empty_looks += 1
        elif any(in_view):
            penalty = math.log(max(self._evidence.miss_rate, _LEAST_MISS_RATE))
            self._rank(
                [
                    replace(each, log_weight=each.log_weight + penalty * seen)
                    for each, seen in zip(self.hypotheses, in_view, strict=True)
                ]
            )
            self._update_estimate()

    def stop_waiting(self, heard_until: float) -> None:
        """Move the estimate to a new lane if the watch that was to settle it is over."""
        if self._has_passed(self.hypotheses[0]) and heard_until > self.settles_by:
            self._take(self._earliest_junction())

    def lose(self, now: float, off_course: bool) -> None:
        self.search = Search(self._roads, self.hypotheses[0], now, off_course)
        self.revision += 1

    @property
    def _noise(self) -> float:
        return self._evidence.calibration.noise.bound

    def _as_briefed(self) -> Hypothesis:
        briefing, calibration = self.briefing, self._evidence.calibration
        error = min(calibration.briefed_position.bound, self._evidence.footprint / SIGMAS)
        (east, north), (low, high) = briefing.velocity, briefing.speed_range
        speed = math.hypot(east, north)

        def misfit(place: tuple[Lane, Foot]) -> tuple[float, float]:
            foot = place[1]
            cosine = (foot.heading[0] * east + foot.heading[1] * north) / speed if speed else 1.0
            surprise = 2 * (1 - cosine) / _HEADING_ERROR**2 + (foot.offset / error) ** 2
            return round(surprise, 6), foot.along  # one that is on a node is leaving it

        lane, foot = min(self._roads.near(briefing.position, SIGMAS * error), key=misfit)
        speed_error = min(calibration.briefed_speed.value * speed, (high - low) / 2)
        return Hypothesis(
            lane,
            briefing.time,
            foot.along,
            min(max(speed, low), high),
            briefing.speed_range,
            along_variance=error**2,
            speed_variance=speed_error**2,
        )

    def _is_within(self, hypothesis: Hypothesis, time: float, centre: Point, radius: float) -> bool:
        room = radius - math.dist(hypothesis.position(time), centre)
        if room <= 0.0:
            return False
        beyond_junction = max(time - hypothesis.pass_times[0], 0.0) * hypothesis.speed_range[1]
        return max(hypothesis.position_error(time), beyond_junction) < room

    def _possible_at(self, time: float) -> list[Hypothesis]:
        if self.search and time > self.search.began + CONTACT:
            return []
        possible: list[Hypothesis] = []
        pending = list(self.hypotheses)
        while pending and len(possible) + len(pending) < _MOST_HYPOTHESES:
            source = pending.pop()
            moved = source.at(time)
            beyond = moved.along - moved.lane.line.length
            # Once the place is known better than one detection can tell, trust its mean.
            unsure = moved.along_variance > self._noise**2
            if not moved.lane.junction or moved.speed <= 0.0:
                possible.append(moved)
            elif unsure and abs(beyond) < SIGMAS * math.sqrt(moved.along_variance):
                passed = moved.share_passed
                possible.append(_weighted(moved, 1 - passed))
                pending += _weighted(source, passed).branches(self._roads)
            elif beyond > 0.0:
                pending += source.branches(self._roads)
            else:
                possible.append(moved)
        return [] if pending else possible

    def _found(self) -> None:
        self.last_seen, self.search = self.hypotheses[0].time, None
        self.empty_looks, self.outliers = 0, []

    def _rank(self, hypotheses: list[Hypothesis]) -> None:
        hypotheses.sort(key=lambda each: -each.log_weight)
        best, self.hypotheses = hypotheses[0].log_weight, []
        for each in hypotheses:
            twin = any(
                kept.lane is each.lane and abs(kept.along - each.along) < self._noise
                for kept in self.hypotheses
            )
            if each.log_weight > best - DECISIVE and not twin:
                self.hypotheses.append(replace(each, log_weight=each.log_weight - best))
        self.revision += 1

    def _update_estimate(self) -> None:
        leader = self.hypotheses[0]
        if not self._has_passed(leader):
            self._reconsider()
            return
        slowest, fastest = leader.speeds
        is_timed = fastest - slowest <= _TIMED * fastest
        is_timed = is_timed or leader.time >= leader.entered + self.stay.speed
        is_beyond = leader.along > SIGMAS * math.sqrt(leader.along_variance)
        is_settled = is_timed and is_beyond and len(self.hypotheses) == 1
        if is_settled or self.last_seen >= self.settles_by:
            self._note_briefed_speed()
            self._take(self._earliest_junction())

    def _note_briefed_speed(self) -> None:
        """Having followed the target to its first junction, we know how good its briefing was."""
        briefed = math.hypot(*self.briefing.velocity)
        if not self.lanes_taken and briefed:
            self._evidence.calibration.briefed_speed.add(abs(self.estimate.speed / briefed - 1))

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
        elif own or self.last_seen >= self.settles_by or not any(map(self._has_passed, plausible)):
            # Otherwise it may be at the estimate's junction just now, so that watch goes on.
            self._take(self._earliest_junction())

    def _ends_after_another(self, hypothesis: Hypothesis) -> bool:
        return hypothesis.pass_times[0] > self._earliest_junction().pass_times[1]

    def _earliest_junction(self) -> Hypothesis:
        """Of roads that run too close to tell apart, return the one whose junction is first."""
        likely = (each for each in self.hypotheses if each.log_weight > -_LIKELY)
        return min(likely, key=lambda each: each.pass_times[0])

    def _take(self, hypothesis: Hypothesis) -> None:
        self.estimate = hypothesis
        self.lanes_taken += 1
        self.revision += 1


def _weighted(hypothesis: Hypothesis, chance: float) -> Hypothesis:
    return replace(hypothesis, log_weight=hypothesis.log_weight + math.log(chance))
