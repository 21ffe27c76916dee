"""A person's word that everyone is clear of a real vehicle. Its safety switch is often bypassed."""

import math
import secrets
from collections.abc import Container

from lomoro.vehicles.vehicle import VehicleState

_ATTENDED = 10.0  # seconds of a fault on the ground, after which someone may be seeing to it
_REBOOTS_WITHIN, _READY_WITHIN = 10.0, 90.0  # seconds from our own order to reboot
_MOST = 2**31 - 1


class AllClear:
    """The word is needed before the first flight, and whenever hands may have been on the vehicle.

    It is asked for only while nothing else keeps the vehicle down. So whoever ends a fault, by
    carrying the vehicle or pressing its switch, does not start the propellers by that.
    """

    def __init__(self) -> None:
        self.number = 0
        """That of the wait, as in `Telemetry.unconfirmed_swap`."""
        self._is_needed = self._is_missed = True
        self._troubled_since = math.inf
        self._reboot_ordered_at = self._excused_until = -math.inf

    @property
    def trouble(self) -> str:
        """A swap is no fault until it holds a flight up."""
        if not (self.number and self._is_missed):
            return ""
        return "it waits for your word that everyone is clear, on the live page or by confirm_swap"

    def keeps_down(self, vehicle: VehicleState) -> bool:
        return self._is_needed and not vehicle.is_simulated

    def expect(self) -> None:
        """Call this when a person is, or may be, at the vehicle. No earlier word counts then."""
        self._is_needed, self.number = True, 0

    def note_reboot_order(self, now: float) -> None:
        self._reboot_ordered_at, self._excused_until = now, now + _READY_WITHIN

    def note_boot(self, booted_at: float) -> None:
        if abs(booted_at - self._reboot_ordered_at) <= _REBOOTS_WITHIN:
            self._excused_until = booted_at + _READY_WITHIN
        else:
            self.expect()
            self._is_missed = True

    def hear(self, confirmed: Container[int]) -> None:
        if self.number and self.number in confirmed:
            self._end()

    def update(self, vehicle: VehicleState, is_ready: bool, is_wanted: bool, now: float) -> None:
        """`is_ready` is whether it has no other fault, and `is_wanted` whether it is to fly."""
        if vehicle.armed and vehicle.on_ground is False:
            self._end()
        if is_ready or vehicle.armed:
            self._troubled_since, self._excused_until = math.inf, -math.inf
        else:
            self._troubled_since = min(self._troubled_since, now)
        if now > max(self._troubled_since + _ATTENDED, self._excused_until):
            self.expect()
        if is_ready and self.keeps_down(vehicle):
            self.number = self.number or 1 + secrets.randbelow(_MOST)
            self._is_missed |= is_wanted
        else:
            self.number = 0

    def _end(self) -> None:
        self._is_needed, self._is_missed, self.number = False, False, 0
