"""Whether the vehicle is ours to fly, or a person has taken it."""

from lomoro.vehicles.vehicle import OFFBOARD, VehicleState

_SETTLED = 1.0  # seconds after disarming within which the mode returns to Offboard by itself


class Authority:
    """A bridge selects Offboard once, on the ground, when it first meets a vehicle.

    From then on any other mode that is no failsafe's doing, and any arming or disarming that the
    bridge did not expect, gives the vehicle to a person until they select Offboard again.
    """

    def __init__(self, vehicle: VehicleState) -> None:
        self._vehicle = vehicle
        self.taken = ""
        """How the vehicle was taken; empty while it is ours."""
        self._been_offboard = False
        self._mode, self._armed = "", False
        self._armed_until = -_SETTLED
        self._failsafe = False
        self._statuses = 0

    @property
    def may_select_offboard(self) -> bool:
        return not (self._been_offboard or self.taken or self._vehicle.armed)

    def update(self, expect_arming: bool, expect_disarming: bool) -> None:
        vehicle = self._vehicle
        if vehicle.statuses == self._statuses:
            return
        self._statuses = vehicle.statuses
        offboard = vehicle.mode == OFFBOARD
        if vehicle.armed or self._armed:
            self._armed_until = vehicle.time
        just_disarmed = not vehicle.armed and vehicle.time - self._armed_until < _SETTLED
        # A failsafe that ends on the ground leaves its mode showing for a moment.
        self._failsafe = vehicle.failsafe or (self._failsafe and just_disarmed)

        if offboard and self._mode != OFFBOARD and not (just_disarmed or self._failsafe):
            self.taken = ""
        elif not offboard and not self._failsafe and (self._been_offboard or vehicle.armed):
            self.taken = f"taken over in {vehicle.mode} mode"
        elif not self.taken and self._mode:
            if vehicle.armed > self._armed and not expect_arming:
                self.taken = "armed by someone else"
            if vehicle.armed < self._armed and not (expect_disarming or self._failsafe):
                self.taken = "disarmed by someone else"
        self._been_offboard |= offboard
        self._mode, self._armed = vehicle.mode, vehicle.armed
