"""Letting a control law that expects to be obeyed at once fly a vehicle that must first tilt."""

from lomoro.model.geometry import STILL, Vector, capped, minus, plus

_SETTLING = 0.8  # seconds in which the position returns to the measured one
_MOST_POSITION_LEAD, _MOST_VELOCITY_LEAD = 0.5, 1.5  # m and m/s from what is measured


class Steadier:
    """The guidance law corrects any error within one step. Steered so by its raw estimate, a
    multirotor rocks at full acceleration even in a hover.

    So the law steers the state that its commands would have produced, drawn towards the measured
    one, and the quick corrections are left to the autopilot's own velocity loop. The NMPC needs
    none of this, as its model tilts.
    """

    def __init__(self, step: float) -> None:
        self._step = step
        self._time, self._position, self._velocity = -1e9, STILL, STILL
        self.commanded = STILL
        """Set this to the velocity that was chosen from the last `state`."""

    def state(self, now: float, position: Vector, velocity: Vector) -> tuple[Vector, Vector]:
        """Return the position and velocity to steer by, given the measured ones."""
        seconds = now - self._time
        if 0 < seconds < 2.5 * self._step:
            expected = plus(self._position, plus(self._velocity, self.commanded), seconds / 2)
            lead = capped(minus(expected, position), _MOST_POSITION_LEAD)
            position = plus(position, lead, max(1 - seconds / _SETTLING, 0.0))
            velocity = plus(velocity, capped(minus(self.commanded, velocity), _MOST_VELOCITY_LEAD))
        self._time, self._position, self._velocity = now, position, velocity
        return position, velocity
