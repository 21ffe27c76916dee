"""What plans may ask of a UAV: its limits, less the margins that let a pilot keep to a plan."""

import math
from dataclasses import dataclass, replace

from lomoro.model.flight.motion import flight_time
from lomoro.model.flight.vertical import landing_seconds
from lomoro.model.settings import PlannerSettings, Rules
from lomoro.model.uav import Airframe

_PUSHED_UP = 4  # times `separation`, which is about three layers


@dataclass(frozen=True, slots=True)
class Envelope:
    speed: float
    acceleration: float
    sight: float
    """Metres within which a plan counts on seeing a target."""
    capacity: float
    floor: float
    """The least battery with which a plan may land."""
    fly_drain: float
    """Energy per second at any speed."""
    hover_drain: float
    takeoff_time: float
    landing_time: float
    time_margin: float
    """Seconds by which the UAV may be early or late."""
    max_targets: int

    def flight_time(self, distance: float) -> float:
        return flight_time(distance, self.speed, self.acceleration)

    @property
    def endurance(self) -> float:
        """Seconds of flight on a full battery, between take-off and landing."""
        if not self.fly_drain:
            return math.inf
        return (self.capacity - self.floor) / self.fly_drain - self.takeoff_time - self.landing_time

    def draining(self, factor: float) -> "Envelope":
        """Return the envelope of a UAV that drains `factor` times as fast as its model."""
        return replace(
            self, fly_drain=self.fly_drain * factor, hover_drain=self.hover_drain * factor
        )


def holding_time(uav: Airframe, rules: Rules) -> float:
    """Return the seconds of flight that a UAV keeps in hand to land among others.

    It may have to wait for one's take-off or landing, and then come down from a higher layer.
    """
    if not rules.separation:
        return 0.0
    height = min(uav.flight_altitude + _PUSHED_UP * rules.separation, rules.ceiling or math.inf)
    return max(uav.takeoff_time, uav.landing_time) + landing_seconds(uav, height) - uav.landing_time


def envelope_of(uav: Airframe, rules: Rules, planner: PlannerSettings, step: float) -> Envelope:
    # With separation, a UAV keeps speed in hand to climb and to make up for giving way.
    share_of_speed, share_of_acceleration = (0.88, 0.7) if rules.separation else (0.985, 0.85)
    giving_way = 2 * step if rules.separation else 0.0
    speed = share_of_speed * (uav.max_speed - planner.max_wind)
    acceleration = share_of_acceleration * uav.max_acceleration
    fly_drain = max(uav.hover_drain, uav.cruise_drain)
    # A pilot turns for home with less in hand than this, so it never gives up a plan that is going
    # as planned.
    spare_seconds = speed / acceleration + 5 * step + 4 * (planner.time_margin + giving_way)
    return Envelope(
        speed=speed,
        acceleration=acceleration,
        sight=0.96 * uav.footprint - planner.distance_margin,
        capacity=uav.battery,
        floor=uav.reserve + fly_drain * (spare_seconds + holding_time(uav, rules)),
        fly_drain=fly_drain,
        hover_drain=max(uav.hover_drain, uav.drain(planner.max_wind)),
        takeoff_time=uav.takeoff_time + (step if uav.takeoff_time else 0.0) + 2 * giving_way,
        landing_time=uav.landing_time + (step if uav.landing_time else 0.0),
        time_margin=planner.time_margin + giving_way,
        max_targets=uav.max_targets,
    )
