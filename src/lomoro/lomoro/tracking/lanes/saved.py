"""A track on its way through a restart."""

from dataclasses import dataclass, fields, replace
from typing import Any

from lomoro.model.roads import RoadNetwork
from lomoro.model.target import Briefing
from lomoro.tracking.lanes.hypothesis import Hypothesis
from lomoro.tracking.lanes.track import LaneTrack

_NUMBERS = [each.name for each in fields(Hypothesis) if each.name not in ("lane", "speed_range")]


@dataclass(frozen=True)
class SavedLaneTrack:
    briefing: Briefing
    lane: int
    estimate: dict[str, float]
    lanes_taken: int
    last_seen: float
    watched_until: float

    @classmethod
    def of(cls, track: LaneTrack) -> "SavedLaneTrack":
        return cls(
            track.briefing,
            track.estimate.lane.index,
            {name: float(getattr(track.estimate, name)) for name in _NUMBERS},
            track.lanes_taken,
            track.last_seen,
            track.watched_until,
        )

    def restore_into(self, track: LaneTrack, roads: RoadNetwork) -> None:
        numbers: dict[str, Any] = self.estimate | {"detections": int(self.estimate["detections"])}
        track.estimate = replace(track.estimate, lane=roads.lanes[self.lane], **numbers)
        track.hypotheses = [track.estimate]
        track.lanes_taken, track.last_seen = self.lanes_taken, self.last_seen
        track.watched_until = self.watched_until
