"""The judge of a run. It reads only the truth, and shares no logic with the planner."""

from collections import deque

from lomoro.audit.confirmed import ConfirmedWatches
from lomoro.audit.equipment import BerthAudit, SpareLedger
from lomoro.audit.flight import FlightAudit
from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.audit.watches import WatchAudit
from lomoro.model.mission import Mission

Judge = WatchAudit | ConfirmedWatches
"""Whoever says which watches took place: from the truth, or in the field from detections."""
_REMEMBERED = 100  # misses: whoever needs them all takes them from `inspect`


class Audit:
    """Checks the four rules of the promise, frame by frame."""

    def __init__(self, mission: Mission, watches: Judge | None = None) -> None:
        self._latest: deque[Miss] = deque(maxlen=_REMEMBERED)
        self.watches = watches or WatchAudit(mission)
        self.flight = FlightAudit(mission)
        self._berths, self._spares = BerthAudit(mission), SpareLedger(mission)

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        """Return the misses that this frame brings to light."""
        found = [*self.watches.inspect(frame), *self.flight.inspect(frame)]
        found += [*self._berths.inspect(frame), *self._spares.inspect(frame)]
        self._latest += found
        return found

    def close(self) -> list[Miss]:
        """Return the latest misses and those that the end brings to light, in order of time."""
        return sorted([*self._latest, *self.watches.close()], key=lambda miss: miss.time)
