"""A UAV's limits, and the messages that pass between a vehicle and its pilot."""

import math
from dataclasses import dataclass
from enum import Enum

from pydantic import Field, model_validator

from lomoro.model.geometry import STILL, Vector
from lomoro.model.parameters import Name, NonNegative, Parameters, Positive


class Airframe(Parameters):
    """What one kind of UAV can do."""

    max_speed: Positive
    """Top speed through the air, in m/s."""
    max_acceleration: Positive = 3.0
    """In m/s²."""
    battery: Positive
    """Capacity, in any one unit of energy."""
    reserve: NonNegative = 0.0
    """The battery must stay above this."""
    hover_drain: NonNegative
    """Energy per second in the air at rest."""
    cruise_drain: NonNegative
    """Energy per second at `max_speed`."""
    sensor_range: Positive
    """Radius of the sensor's footprint on the ground, in metres."""
    max_targets: int = Field(default=6, ge=1, le=30)
    """The paper's C: the most targets in one route. It binds `mam` and the baselines."""
    altitude: Positive | None = None
    """Height of flight, in metres. By default the same as `sensor_range`."""
    takeoff_time: NonNegative = 0.0
    """Seconds from the ground to flight, during which the UAV drains and sees nothing."""
    landing_time: NonNegative = 0.0
    """Seconds from flight to the ground, likewise."""

    @model_validator(mode="after")
    def _reserve_leaves_energy(self) -> "Airframe":
        if self.reserve >= self.battery:
            raise ValueError("`reserve` leaves nothing to fly on; make it less than `battery`")
        return self

    @property
    def flight_altitude(self) -> float:
        return self.altitude or self.sensor_range

    def drain(self, airspeed: float) -> float:
        """Energy per second in the air: hover + (cruise − hover) · (v / max_speed)²."""
        share = min(airspeed / self.max_speed, 1.0) ** 2
        return self.hover_drain + (self.cruise_drain - self.hover_drain) * share


class Uav(Airframe):
    id: Name


class FlightState(str, Enum):
    IDLE = "idle"
    QUEUED = "queued"
    CHARGING = "charging"
    TAKEOFF = "takeoff"
    TRANSIT = "transit"
    WATCHING = "watching"
    LANDING = "landing"
    FAILED = "failed"


LANDED = frozenset({FlightState.IDLE, FlightState.QUEUED, FlightState.CHARGING})
SEEING = frozenset({FlightState.TRANSIT, FlightState.WATCHING})
AIRBORNE = SEEING | {FlightState.TAKEOFF, FlightState.LANDING}


@dataclass(frozen=True, slots=True)
class Telemetry:
    """What a vehicle, simulated or real, knows of itself. Velocity is over the ground."""

    uav: str
    time: float
    position: Vector
    velocity: Vector
    battery: float
    state: FlightState
    fault: str = ""
    """Why the vehicle cannot be used just now, in its own words; empty when it can."""


@dataclass(frozen=True, slots=True)
class Command:
    """What a pilot asks of its vehicle for the next step.

    The vehicle climbs to `altitude` by itself while `intent` is `takeoff`, then reports `transit`;
    it descends by itself while `intent` is `landing`, then reports `idle`. Meanwhile only the
    horizontal parts of `velocity` and `acceleration` count.
    """

    uav: str
    time: float
    intent: FlightState
    velocity: Vector = STILL
    """To be reached by the end of the step."""
    acceleration: Vector = STILL
    altitude: float = 0.0
    workload: int = 0
    """Watches left on the route, which tells the simulator who is `busiest`."""


@dataclass(frozen=True, slots=True)
class Intention:
    """What a UAV means to do in the next seconds, so that others can keep clear."""

    points: tuple[Vector, ...]
    """Half a second apart, from now. Height 0 means on the ground."""
    precedence: int
    """UAVs with a higher number give way to it."""
    column: tuple[float, float] = (math.inf, math.inf)
    """When it takes off or lands, and so needs all the air below its height as well."""


@dataclass(frozen=True, slots=True)
class Status:
    """What a pilot tells the coordinator, the station manager and the other pilots."""

    telemetry: Telemetry
    route: int = 0
    """The number of the route that it holds."""
    abandoned: str = ""
    """Why it has given that route up; empty while it flies it."""
    behind: float = 0.0
    """Seconds by which it will be late at its next stop."""
    drain_factor: float = 1.0
    """Measured drain over modelled drain."""
    bound_for: str = ""
    """The station that it is flying to or standing at."""
    intention: Intention | None = None
    """Only with `separation`."""
    prediction: tuple[Vector, ...] = ()
    """The controller's predicted positions, one per step."""
