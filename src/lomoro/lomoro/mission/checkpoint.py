"""What a coordinator must not forget when it is restarted.

The planner is told of a target only once, so its tracks cannot be asked for again.
"""

import hashlib
import json
from dataclasses import dataclass

from lomoro.model.alert import Alert
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.saving import Codec


@dataclass(frozen=True)
class Checkpoint:
    tracker: str
    tasks: str
    routes: tuple[Route, ...]
    mission: str
    """The `fingerprint` of the mission that it belongs to."""
    alerts: tuple[Alert, ...] = ()
    """Those that were active."""
    is_planning: bool = False
    """Whether a user's planner was at work, and is to blame if the process went no further."""

    def to_json(self) -> bytes:
        return _CODEC.dump(self).encode()

    @staticmethod
    def from_json(text: bytes) -> "Checkpoint":
        return _CODEC.load(text)


def fingerprint(mission: Mission) -> str:
    """Name all that saved tracks and routes refer to. Zones and settings may change under them."""
    lanes = [lane.line.points for lane in mission.roads.lanes]
    stations = {name: (each.position, each.path) for name, each in mission.stations.items()}
    content = json.dumps([lanes, mission.pad, stations, list(mission.uavs)])
    return hashlib.sha256(content.encode()).hexdigest()[:16]


_CODEC: Codec[Checkpoint] = Codec(Checkpoint)
