"""The lane tracker on its way through a restart."""

from dataclasses import dataclass, fields, replace

from lomoro.model.roads import RoadNetwork
from lomoro.model.target import Briefing
from lomoro.strategies.visits.tracker.calibration import Calibration
from lomoro.strategies.visits.tracker.hypothesis import Hypothesis
from lomoro.strategies.visits.tracker.search import SavedSearch, Search
from lomoro.strategies.visits.tracker.track import LaneTrack

_NUMBERS = [each.name for each in fields(Hypothesis) if each.name not in ("lane", "speed_range")]


@dataclass(frozen=True)
class SavedHypothesis:
    lane: int
    numbers: dict[str, float]

    @classmethod
    def of(cls, hypothesis: Hypothesis) -> "SavedHypothesis":
        numbers = {name: float(getattr(hypothesis, name)) for name in _NUMBERS}
        return cls(hypothesis.lane.index, numbers)

    def restored(self, like: Hypothesis, roads: RoadNetwork) -> Hypothesis:
        return replace(like, lane=roads.lanes[self.lane], **self.numbers)  # type: ignore[arg-type]


@dataclass(frozen=True)
class SavedLaneTrack:
    briefing: Briefing
    estimate: SavedHypothesis
    hypotheses: list[SavedHypothesis]
    lanes_taken: int
    last_seen: float
    watched_until: float
    search: SavedSearch | None

    @classmethod
    def of(cls, track: LaneTrack) -> "SavedLaneTrack":
        return cls(
            track.briefing,
            SavedHypothesis.of(track.estimate),
            [SavedHypothesis.of(each) for each in track.hypotheses],
            track.lanes_taken,
            track.last_seen,
            track.watched_until,
            track.search.saved() if track.search else None,
        )

    def restore_into(self, track: LaneTrack, roads: RoadNetwork) -> None:
        track.hypotheses = [each.restored(track.estimate, roads) for each in self.hypotheses]
        track.estimate = self.estimate.restored(track.estimate, roads)
        track.lanes_taken, track.last_seen = self.lanes_taken, self.last_seen
        track.watched_until = self.watched_until
        if self.search:
            track.search = Search.restored(roads, track.hypotheses[0], self.search)


@dataclass(frozen=True)
class SavedLaneTracker:
    calibration: Calibration
    tracks: list[SavedLaneTrack]
