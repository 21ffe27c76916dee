"""The judge of a run. It reads only the truth, and shares no logic with the planner."""

from lomoro.audit.flight import FlightAudit
from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.audit.watches import WatchAudit
from lomoro.model.mission import Mission


class Audit:
    """Checks the four rules of the promise, frame by frame, in constant memory."""

    def __init__(self, mission: Mission) -> None:
        self.misses: list[Miss] = []
        self.watches = WatchAudit(mission)
        self.flight = FlightAudit(mission)

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        """Return the misses that this frame brings to light."""
        found = [*self.watches.inspect(frame), *self.flight.inspect(frame)]
        self.misses += found
        return found

    def close(self) -> list[Miss]:
        """Return every miss of the run, in order of time."""
        self.misses += self.watches.close()
        return sorted(self.misses, key=lambda miss: miss.time)
