"""What a coordinator must not forget when it is restarted.

The planner is told of a target only once, so its tracks cannot be asked for again.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

from pydantic import ConfigDict, TypeAdapter

from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.target import Briefing
from lomoro.planning.executive.fleet import FleetState
from lomoro.tasks.agenda import Agenda
from lomoro.tasks.junctions.escort import EscortSchedule
from lomoro.tracking.lanes.hypothesis import Hypothesis
from lomoro.tracking.lanes.tracker import LaneTracker


@dataclass(frozen=True)
class _SavedTrack:
    briefing: Briefing
    lane: int
    estimate: dict[str, float]
    lanes_taken: int
    last_seen: float
    watched_until: float
    schedule: EscortSchedule


@dataclass(frozen=True)
class Checkpoint:
    __pydantic_config__ = ConfigDict(ser_json_inf_nan="constants")

    tracks: tuple[_SavedTrack, ...]
    routes: tuple[Route, ...]
    recalled: bool

    def to_json(self) -> bytes:
        return _CODEC.dump_json(self)

    @staticmethod
    def from_json(text: bytes) -> "Checkpoint":
        return _CODEC.validate_json(text)


_CODEC = TypeAdapter(Checkpoint)
_NUMBERS = [each.name for each in fields(Hypothesis) if each.name not in ("lane", "speed_range")]


def take_checkpoint(
    tracker: LaneTracker, fleet: FleetState, agenda: Agenda, recalled: bool
) -> Checkpoint:
    tracks = tuple(
        _SavedTrack(
            track.briefing,
            track.estimate.lane.index,
            {name: getattr(track.estimate, name) for name in _NUMBERS},
            track.lanes_taken,
            track.last_seen,
            track.watched_until,
            agenda.maker.schedules[name],
        )
        for name, track in tracker.tracks.items()
    )
    return Checkpoint(tracks, tuple(fleet.routes.values()), recalled)


def restore_checkpoint(
    checkpoint: Checkpoint,
    mission: Mission,
    tracker: LaneTracker,
    fleet: FleetState,
    agenda: Agenda,
) -> None:
    tracker.brief({each.briefing.target: each.briefing for each in checkpoint.tracks})
    for each in checkpoint.tracks:
        track = tracker.tracks[each.briefing.target]
        numbers: dict[str, Any] = each.estimate | {"detections": int(each.estimate["detections"])}
        track.estimate = replace(track.estimate, lane=mission.roads.lanes[each.lane], **numbers)
        track.hypotheses = [track.estimate]
        track.lanes_taken, track.last_seen, track.watched_until = (
            each.lanes_taken,
            each.last_seen,
            each.watched_until,
        )
        agenda.maker.schedules[each.briefing.target] = each.schedule
    fleet.routes.update({route.uav: route for route in checkpoint.routes})
