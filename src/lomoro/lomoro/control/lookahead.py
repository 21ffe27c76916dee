"""Steering over a slow link, by where the vehicle will be when a command reaches it."""

from collections import deque
from dataclasses import replace

from lomoro.model.geometry import Vector, flat, plus, scaled
from lomoro.model.uav import AIRBORNE, SEEING, SLOW_LINK, Command, Telemetry

_QUICK_AGAIN = 2 / 3  # of `SLOW_LINK`, so that a delay near that does not switch back and forth
_LONGEST = 1.5  # seconds, after which an autopilot holds rather than obeys


class Lookahead:
    """Adds the commands of the last `delay` seconds, which the telemetry does not show yet."""

    def __init__(self, step: float) -> None:
        self._step = step
        self._sent: deque[tuple[float, Vector]] = deque(maxlen=round(_LONGEST / step) + 1)
        self.is_needed = False

    def ahead(self, me: Telemetry) -> Telemetry:
        self.is_needed = me.delay > SLOW_LINK * (_QUICK_AGAIN if self.is_needed else 1.0)
        if not (self.is_needed and me.state in AIRBORNE):
            return me
        delay = min(me.delay, _LONGEST)
        position, velocity = plus(me.position, me.velocity, delay), me.velocity
        for time, acceleration in self._sent:
            start, end = max(time, me.time - delay), min(time + self._step, me.time)
            if end > start:
                gained = scaled(acceleration, end - start)
                position = plus(position, gained, me.time - (start + end) / 2)
                velocity = plus(velocity, gained)
        if me.state not in SEEING:  # it climbs or sinks by itself
            position = *flat(position), me.position[2]
            velocity = *flat(velocity), me.velocity[2]
        return replace(me, position=position, velocity=velocity)

    def note(self, command: Command) -> None:
        if self.is_needed:
            self._sent.append((command.time, command.acceleration))
