"""The rules of a mission, and the settings of the parts that fly it."""

from typing import Literal

from pydantic import Field, ValidationInfo, field_serializer, field_validator

from lomoro.model.parameters import (
    Degrees,
    Metres,
    MetresPerSecond,
    Name,
    NonNegative,
    Pair,
    Parameters,
    Positive,
    Seconds,
    Share,
    Whole,
)
from lomoro.model.uav import Mismatch

JunctionRule = Literal["present", "reacquire", "free"]
PATROL_PLANNERS = ("patrol", "follow")
"""The planners that are made for `junctions: free`."""
PAPER_PLANNERS = ("refined", "mam", "ni-mam", "cma", "pet", "gcf")
"""The planners that are made for targets of the paper's model."""


class Rules(Parameters):
    """What the promise demands."""

    watch_time: Seconds[NonNegative] = 2.0
    """Seconds for which one UAV must see a target, unbroken, to count as a watch."""
    junctions: JunctionRule = "free"
    """`free`: only the gap counts. `present`: every pass of a junction falls inside a watch.
    `reacquire`: a pass may go unseen if the next watch starts while one footprint covers every
    place where the target could be."""
    separation: Metres[NonNegative] = 5.0
    """The least distance between airborne UAVs, in three dimensions."""
    ceiling: Metres[Positive] | None = 120.0
    """The greatest height of any UAV above the ground beneath it."""
    clearance: Metres[NonNegative] = 0.0
    """The least height above the ground or roof beneath, between take-off and landing."""
    room_to_land: bool = True
    """Whether the pad and the stations must lie outside the margin that UAVs keep round each
    no-fly zone. No UAV can land in it."""
    radio_range: Metres[Positive] | None = None
    """A UAV stays within this distance of the pad or of some station."""

    @field_validator("ceiling", mode="before")
    @classmethod
    def _is_off_only_in_words(cls, ceiling: object, info: ValidationInfo) -> object:
        if ceiling is None and info.context:
            raise ValueError("is empty; give a height, or write `none` to fly with no ceiling")
        return None if str(ceiling).strip().casefold() in ("none", "off") else ceiling

    @field_serializer("ceiling")
    def _off_in_words(self, ceiling: float | None) -> float | str:
        return "none" if ceiling is None else ceiling


class PlannerSettings(Parameters):
    """How routes are found."""

    name: Name = "refined"
    """A built-in or installed planner, or `package.module:Class` for your own, which a run
    [imports](#a-scenario-can-run-code)."""
    tracker: Name | None = None
    """For real targets: an installed tracker, or `package.module:Class`, in place of the built-in
    `particles`."""
    redundancy: Literal[0, 1] = 0
    """With 1, no gap is missed when any one UAV fails, at any moment. It needs
    `junctions: free`."""
    late_chance: Share[float] = Field(default=0.015, ge=1e-5, le=0.5)
    """The chance of a late watch that you accept. `patrol` sends one more UAV whenever that lowers
    the chance, summed over the targets, by more than this."""
    horizon: Seconds[Positive] | None = None
    """The paper's T_h: seconds before a deadline at which a visit must have a UAV. Worked out
    from map and fleet when left out, and raised to that figure when it is lower."""
    charge_levels: Whole = Field(default=5, ge=1, le=100)
    """The paper's N_s: how many amounts of charge the label search may choose from."""
    orderings: Whole = Field(default=24, ge=0)
    """How many more routes the ordering search may try after its first complete plan."""
    iterations: Whole = Field(default=150, ge=0)
    """Ruin-and-recreate steps per replan of `refined`."""
    time_limit: Seconds[Positive] | None = None
    """Wall-clock seconds per replan. Live missions default to `latency`. Without a limit, a
    seed repeats exactly."""
    latency: Seconds[Positive] = 0.6
    """Seconds from the start of a replan to the moment at which its routes take effect."""
    max_wind: MetresPerSecond[NonNegative] = 0.0
    """The strongest wind in which plans must hold."""
    time_margin: Seconds[NonNegative] = 0.0
    """Seconds added at both ends of every watch, for vehicles that lag their commands."""
    distance_margin: Metres[NonNegative] = 0.0
    """Metres kept inside the footprint and outside no-fly zones, for vehicles that drift."""


class Sensing(Parameters):
    """What the UAVs' sensors are rated at. The simulator imitates it; the tracker allows for it."""

    noise: Metres[NonNegative] = 0.0
    """Standard deviation of a detected position, along each axis."""
    bearing_noise: Degrees[float] = Field(default=0.0, ge=0, le=10)
    """Standard deviation of a detection's direction. Its error grows with range and obliqueness."""
    pixels: Positive = 16.0
    """How many pixels the detector needs across a target, in the picture of a `camera`."""
    miss_rate: Share[float] = Field(default=0.0, ge=0, le=0.9)
    """The chance that a target in view goes undetected in one scan."""
    name_rate: Share[float] = Field(default=1.0, ge=0, le=1)
    """The share of a target's detections that carry its name."""
    wrong_name_rate: Share[float] = Field(default=0.0, ge=0, le=1)
    """The share of all detections that carry some other target's name. The rest carry none. If the
    two rates add up to more than 1, `name_rate` gives way."""
    delay: Seconds[NonNegative] = 0.0
    """Seconds from a scan to its arrival at the planner."""
    handover: Seconds[NonNegative] = 0.0
    """Seconds for which a new target's position is reported once a second, with the sensors'
    noise, by whoever raised it. Those reports are no watch."""
    source: Literal["simulated", "external"] = "simulated"
    """`external` silences the simulated sensors on ROS 2, so that your own node can publish."""


class TrueSensing(Parameters):
    """What the simulated sensors really do. A key that is left out is as rated in `sensing`."""

    noise: Metres[NonNegative] | None = None
    bearing_noise: Degrees[float] | None = Field(default=None, ge=0, le=10)
    pixels: Positive | None = None
    miss_rate: Share[float] | None = Field(default=None, ge=0, le=0.9)
    name_rate: Share[float] | None = Field(default=None, ge=0, le=1)
    wrong_name_rate: Share[float] | None = Field(default=None, ge=0, le=1)
    delay: Seconds[NonNegative] | None = None
    handover: Seconds[NonNegative] | None = None

    def over(self, rated: Sensing) -> Sensing:
        return rated.model_copy(update=self.model_dump(exclude_none=True))


class SimulatorSettings(Parameters):
    """How the simulated world behaves. Only `step` is known to the planner."""

    step: Seconds[float] = Field(default=0.2, ge=0.01, le=0.2)
    """Seconds per step of the world, the sensors and the controllers."""
    drain_factor: Positive = 1.0
    """Real drain over modelled drain."""
    wind: Pair[MetresPerSecond[float]] = (0.0, 0.0)
    """Velocity of the air, east and north."""
    gust: MetresPerSecond[NonNegative] = 0.0
    """Greatest departure from `wind`."""
    sensing: TrueSensing = TrueSensing()
    mismatch: Mismatch = Mismatch()
    briefed_speed_factor: Positive = 1.0
    """The speed in a target's briefing over its real speed."""
    briefed_position_noise: Metres[NonNegative] = 0.0
    """Standard deviation of the position in a briefing, along each axis."""
    trace: bool = True
    """Whether to write `trace.csv`."""
