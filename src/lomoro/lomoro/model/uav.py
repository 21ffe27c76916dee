"""A UAV's limits, and the messages that pass between a vehicle and its pilot."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

from pydantic import Field, model_validator

from lomoro.model.airspace.claim import Claim
from lomoro.model.geometry import STILL, Vector
from lomoro.model.parameters import (
    Acceleration,
    Degrees,
    Metres,
    MetresPerSecond,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Seconds,
    Whole,
)
from lomoro.model.sensing.camera import Camera, Pointing

Quaternion = tuple[float, float, float, float]
"""x, y, z and w, in the order of ROS."""
CAMERA_ALTITUDE = 100.0
"""In metres: the height of a UAV that has a `camera` and states no `altitude`."""
SLOW_LINK = 0.15
"""The `Telemetry.delay` beyond which a vehicle is flown by velocity, and not by thrust."""

_RESERVE = 0.2  # of the battery


def _altitude(airframe: Mapping[str, Any]) -> float:
    return float(airframe["altitude"] or airframe["sensor_range"] or CAMERA_ALTITUDE)


class Dynamics(Parameters):
    """The multirotor that the NMPC steers and the simulator imitates. `kinematic` uses none."""

    attitude_lag: Seconds[float] = Field(default=0.15, ge=0.02, le=1.0)
    """The time constant with which roll and pitch follow their setpoints."""
    thrust_lag: Seconds[float] = Field(default=0.08, ge=0.02, le=1.0)
    """The same for thrust."""
    drag: Number = Field(default=0.15, ge=0.01, le=2.0)
    """Deceleration by the air, in m/s² for each m/s of airspeed."""
    max_tilt: Degrees[float] | None = Field(default=None, ge=5, le=80)
    """The greatest roll or pitch: by default 45°, or more if speed and acceleration need it."""
    thrust_to_weight: Number | None = Field(default=None, ge=1.1, le=20)
    """Full thrust over weight. By default 2, or more if `max_tilt` needs it."""


class Mismatch(Parameters):
    """How the simulated multirotors differ from their `dynamics`. The NMPC is not told."""

    mass: Number = Field(default=1.0, ge=0.6, le=1.6)
    """Real mass over modelled mass."""
    drag: Number = Field(default=1.0, ge=0, le=10)
    """Real drag over modelled drag."""
    lag: Number = Field(default=1.0, ge=0.2, le=5)
    """Real lag of attitude and thrust over modelled lag."""
    delay: Seconds[float] = Field(default=0.0, ge=0, le=0.2)
    """Seconds for which a vehicle goes on with its last command, up to one `step`."""


class Airframe(Parameters):
    """What one kind of UAV can do."""

    max_speed: MetresPerSecond[Positive]
    """Top speed through the air."""
    max_acceleration: Acceleration[Positive] = 3.0
    """The hardest that it may speed up, brake or turn."""
    battery: Positive
    """Capacity, in any one unit of energy."""
    reserve: NonNegative = Field(default_factory=lambda uav: _RESERVE * uav["battery"])
    """The battery must stay above this. By default it is 20% of `battery`."""
    hover_drain: NonNegative
    """Energy per second in the air at rest."""
    cruise_drain: NonNegative
    """Energy per second at `max_speed`."""
    sensor_range: Metres[Positive] | None = None
    """In place of `camera`: the radius of a disc on the ground that the UAV sees."""
    camera: Camera | None = None
    max_climb: MetresPerSecond[Positive] = 2.5
    """The fastest climb."""
    max_descent: MetresPerSecond[Positive] = 2.5
    """The fastest descent."""
    max_targets: Whole = Field(default=6, ge=1, le=30)
    """The paper's C: the most targets in one route. It binds `mam` and the baselines."""
    altitude: Metres[Positive] | None = None
    """The usual height of flight above the ground. By default `sensor_range`, or 100 m with a
    `camera`, but no more than five sixths of the ceiling."""
    takeoff_time: Seconds[NonNegative] = Field(
        default_factory=lambda uav: _altitude(uav) / uav["max_climb"]
    )
    """Seconds from the ground to flight, during which the UAV drains and sees nothing. By default,
    what `altitude` takes at `max_climb`."""
    landing_time: Seconds[NonNegative] = Field(
        default_factory=lambda uav: _altitude(uav) / uav["max_descent"]
    )
    """Seconds from flight to the ground, likewise. By default, what it takes at `max_descent`."""
    station: Name | None = None
    """The id of the station at which it starts, in place of the pad."""
    dynamics: Dynamics = Dynamics()

    @model_validator(mode="after")
    def _reserve_leaves_energy(self) -> "Airframe":
        if self.reserve >= self.battery:
            raise ValueError("`reserve` leaves nothing to fly on; make it less than `battery`")
        return self

    @model_validator(mode="after")
    def _has_one_sensor(self) -> "Airframe":
        if (self.sensor_range is None) == (self.camera is None):
            raise ValueError("give either `camera` or `sensor_range`")
        return self

    @property
    def flight_altitude(self) -> float:
        return _altitude(vars(self))

    @property
    def footprint(self) -> float:
        """The radius of the disc beneath the UAV that is in the picture when nothing is aimed."""
        if self.camera is None:
            return self.sensor_range or 0.0
        across = math.tan(math.radians(self.camera.zoom_range[1]) / 2)
        return self.flight_altitude * across * min(self.camera.pixels) / self.camera.pixels[0]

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
    attitude: Quaternion | None = None
    """Turns the body's forward-left-up axes into `map`. A point mass has none."""
    pointing: Pointing | None = None
    """Where the camera really points, if there is one."""
    unconfirmed_swap: int = 0
    """Not 0 while a real vehicle will not arm until `ConfirmSwap`. Each wait has a new number, so
    that no earlier word can end it."""
    delay: float = 0.0
    """Seconds that a message takes to the autopilot and back, as measured."""


@dataclass(frozen=True, slots=True)
class Command:
    """What a pilot asks of its vehicle for the next step.

    The vehicle climbs to the z `altitude` by itself while `intent` is `takeoff`, and then reports
    `transit`; it descends by itself while `intent` is `landing`, then reports `idle`. Meanwhile
    only the horizontal parts of `velocity` and `acceleration` count.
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
    thrust: Vector = STILL
    """The thrust to hold for the step, per unit of mass: (0, 0, 9.81) m/s² hovers. It gives
    `velocity`. If it is zero, the vehicle's own velocity loop finds the thrust."""
    station: str = ""
    """The station that it lands or stands on, for where two overlap."""
    pointing: Pointing | None = None
    """Where the camera is to point, if there is one."""


@dataclass(frozen=True, slots=True)
class Intention:
    """What a UAV means to do in the next seconds, so that others can keep clear."""

    points: tuple[Vector, ...]
    """Half a second apart, from now. A z of `GROUNDED` means on the ground."""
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
    failed_solves: int = 0
    """Steps, since the pilot started, in which the NMPC failed and the guidance law flew."""
    claim: Claim | None = None
    """With `separation`, the air that it needs to stop, or to end a take-off or landing."""
    request: Claim | None = None
    """The air that it asks for, in order to start one."""
