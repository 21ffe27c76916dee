"""Making a real vehicle look, to its pilot, like one that obeys at once."""

from dataclasses import replace

from lomoro.model.geometry import capped, minus, plus
from lomoro.model.uav import AIRBORNE, SEEING, Command, Telemetry

_SETTLING = 0.8  # seconds in which the position returns to the measured one
_MOST_POSITION_LEAD, _MOST_VELOCITY_LEAD = 0.5, 1.5  # m and m/s from what is measured


class Steadier:
    """A pilot corrects any error within one step, but a quadcopter must first tilt. Steered by
    its raw estimate, it rocks at full acceleration even in a hover.

    So the pilot is shown the state that its commands would have produced, drawn towards the
    measured one. The quick corrections are left to PX4's own velocity loop.
    """

    def __init__(self) -> None:
        self._shown: Telemetry | None = None

    def show(self, measured: Telemetry, command: Command | None) -> Telemetry:
        """`command` is the pilot's answer to what it was last shown."""
        last = self._shown
        if last is not None and last.time == measured.time:
            return last
        self._shown = measured
        if last is None or command is None or measured.fault or measured.state not in AIRBORNE:
            return measured
        seconds = measured.time - last.time
        expected = plus(last.position, plus(last.velocity, command.velocity), seconds / 2)
        lead = capped(minus(expected, measured.position), _MOST_POSITION_LEAD)
        position = plus(measured.position, lead, max(1 - seconds / _SETTLING, 0.0))
        wanted = command.velocity
        if not (measured.state in SEEING and last.state in SEEING):  # it climbs or sinks by itself
            position = (*position[:2], measured.position[2])
            wanted = (*wanted[:2], measured.velocity[2])
        surplus = capped(minus(wanted, measured.velocity), _MOST_VELOCITY_LEAD)
        self._shown = replace(
            measured, position=position, velocity=plus(measured.velocity, surplus)
        )
        return self._shown
