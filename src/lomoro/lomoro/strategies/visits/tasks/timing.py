"""The seconds that every visit allows for the clock's steps and for vehicles that lag."""

import math
from dataclasses import dataclass

from lomoro.model.mission import Mission

# A watch is counted between two steps, which can take a step off its length, and start it a step
# late. A pilot keeps to its plan within another step, and to a watch's length within a quarter.
_LONGER, _EARLIER = 1.25, 2


@dataclass(frozen=True)
class WatchTiming:
    duration: float
    """How long a planned watch lasts."""
    lead: float
    """How long before it is due a watch starts."""
    margin: float

    @classmethod
    def of(cls, mission: Mission) -> "WatchTiming":
        margin = max(kind.time_margin for kind in mission.envelopes.values())
        steps = math.ceil(mission.rules.watch_time / mission.step - 1e-9) + _LONGER
        return cls(steps * mission.step + 2 * margin, _EARLIER * mission.step + margin, margin)
