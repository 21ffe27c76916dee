"""Every check that guards arming, made of vehicles that are only looked at."""

from collections.abc import Mapping

from lomoro.model.check import Check, first_trouble
from lomoro.vehicles.px4.autopilot import Px4Autopilot

_STEADY = 3.0  # seconds for which all must pass, so that each link is measured under its load


class Inspection:
    def __init__(self, autopilots: Mapping[str, Px4Autopilot]) -> None:
        """They must have been made with `only_looks`."""
        self._autopilots = autopilots
        self._failed_at: float | None = None
        self.checks: dict[str, list[Check]] = {}
        """Each UAV's."""

    def step(self, now: float) -> bool:
        """Hear each vehicle, and return whether there is nothing more to wait for."""
        for uav, autopilot in self._autopilots.items():
            autopilot.exchange(now)
            self.checks[uav] = autopilot.checks(now)
            if me := autopilot.telemetry(now):
                for other in self._autopilots.keys() - {uav}:
                    self._autopilots[other].hear_neighbour(me)
        if self._failed_at is None or any(map(first_trouble, self.checks.values())):
            self._failed_at = now
        return now >= self._failed_at + _STEADY
