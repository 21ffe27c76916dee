"""How a fleet sweeps roads: at what speed, how wide a swath, and how far ahead that is planned."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lomoro.model.flight.envelope import Envelope
from lomoro.model.mission import Mission

STEPS = 30
# A sweep has no times to keep, so it asks more of a UAV than a timed route does.
_SHARE_OF_SPEED, _SHARE_OF_ACCELERATION = 0.97, 0.85
_STEP_FLIGHT = 0.85  # sensor ranges flown in one step
_LONGEST_STEP = 4.0  # seconds
_SHORT_FLIGHT = 5.0  # horizons
_NARROWEST = 0.75  # of the sight: the least half-width of a swath that is worth watching in passing


@dataclass(frozen=True)
class Sweeping:
    step: float
    """Seconds between the points of a planned sweep, and between replans."""
    envelopes: dict[str, Envelope]
    """With `sight` as half the width of the swath in which a pass lasts for a whole watch."""
    slowest: Envelope
    stay: float
    """Seconds that a UAV loses over each target that it finds. With 0, it watches in passing."""
    has_short_flights: bool
    """Whether much of every flight is the way out and home, so that no patrol can stand."""

    @classmethod
    def of(cls, mission: Mission) -> "Sweeping":
        watch = mission.rules.watch_time + 2 * mission.step
        envelopes, in_passing = {}, True
        for name, kind in mission.envelopes.items():
            uav = mission.uavs[name]
            speed = _SHARE_OF_SPEED * (uav.max_speed - mission.planner.max_wind)
            swath = math.sqrt(max(kind.sight**2 - (speed * watch / 2) ** 2, 0.0))
            in_passing &= swath >= _NARROWEST * kind.sight
            envelopes[name] = replace(
                kind,
                speed=speed,
                acceleration=_SHARE_OF_ACCELERATION * uav.max_acceleration,
                sight=max(swath, _NARROWEST * kind.sight),
            )
        slowest = min(envelopes.values(), key=lambda kind: kind.speed * kind.sight)
        crossing = min(uav.footprint / uav.max_speed for uav in mission.uavs.values())
        seconds = min(max(_STEP_FLIGHT * crossing, 1.0), _LONGEST_STEP)
        seconds = max(seconds, mission.planner.latency + mission.step)
        step = mission.step * round(seconds / mission.step)
        lasts = max(kind.endurance for kind in envelopes.values())
        stopping = slowest.speed / slowest.acceleration
        stay = 0.0 if in_passing else mission.rules.watch_time + stopping
        return cls(step, envelopes, slowest, stay, lasts < _SHORT_FLIGHT * STEPS * step)

    @property
    def horizon(self) -> float:
        return STEPS * self.step

    @property
    def ahead(self) -> np.ndarray:
        """Seconds from the start of a plan to the middle of each of its steps."""
        return (np.arange(STEPS) + 0.5) * self.step
