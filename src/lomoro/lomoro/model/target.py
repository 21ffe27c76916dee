"""What is told, seen and believed of targets."""

import math
from dataclasses import dataclass

from lomoro.model.geometry import Course, Point
from lomoro.model.sensing.camera import Pointing


@dataclass(frozen=True, slots=True)
class Reporting:
    """How a target tells its own position, as a phone or a collar does."""

    every: float
    """In seconds."""
    noise: float
    """The standard deviation of a reported position along each axis, in metres."""


@dataclass(frozen=True, slots=True)
class Briefing:
    """All that the planner is told of a target, once, when it first appears."""

    target: str
    time: float
    """In mission seconds."""
    position: Point
    """In metres east and north. With an `area`, it is only the middle of that."""
    velocity: Point
    """In m/s."""
    speed_range: tuple[float, float]
    """The slowest and the fastest that it moves, in m/s."""
    max_gap: float
    """The longest time allowed between two watches, in seconds."""
    priority: float = 0.0
    size: float = 0.5
    """In metres across."""
    reports: Reporting | None = None
    is_place: bool = False
    """Whether it is a fixed place. Nothing detects one: to have it in view is to see it."""
    area: tuple[Point, ...] = ()
    """The corners of the area in which it is, if its position is not known."""
    age: float = 0.0
    """The seconds before `time` at which it was at `position`, or in `area`."""

    @property
    def is_missing(self) -> bool:
        """Whether it begins with a search, as nobody knows where it is now."""
        return bool(self.area or self.age)

    def handover_end(self, handover: float) -> float:
        """Return until when whoever raised it reports it. Nobody can report one that is missing."""
        return self.time + (0.0 if self.is_missing or self.is_place else handover)


@dataclass(frozen=True, slots=True)
class TargetReport:
    """A target's position, as told from outside the fleet. It is no watch."""

    target: str
    time: float
    """When it was there, which may be well before the report arrives."""
    position: Point
    noise: float | None = None
    """The standard deviation along each axis, in metres, if the report states it."""
    is_correction: bool = False
    """Whether it replaces all that was believed, as when an operator moves a target."""


@dataclass(frozen=True, slots=True)
class Detection:
    """Something that a sensor saw, at a `position` in metres east and north."""

    target: str
    """The name that the sensor gave it; empty if it gave none."""
    position: Point


@dataclass(frozen=True, slots=True)
class Scan:
    """One look at the ground. An empty scan is news too: nothing was in the footprint."""

    uav: str
    time: float
    centre: Point
    """Where the UAV was at `time`, in metres east and north: the middle of a disc's footprint."""
    detections: tuple[Detection, ...] = ()
    interval: float = 0.0
    """Seconds since this UAV's scan before, if its camera ran unbroken between; 0 if unknown."""
    height: float | None = None
    """The sensor's z at `time`. If it is unknown, the UAV is taken to be at its `altitude`."""
    pointing: Pointing | None = None
    """Where a camera really pointed at `time`. A blurred picture gives no scan at all."""


@dataclass(frozen=True, slots=True)
class Belief:
    """Where the planner expects a target, for pilots to follow and the display to show."""

    target: str
    course: Course
    """Its likeliest place over time."""
    due: float = math.inf
    """When the next watch must start, in mission seconds. A user's tracker may leave this and
    `max_gap` to the stack, which counts the watches."""
    max_gap: float = math.inf
    lost: bool = False
    places: tuple[Point, ...] = ()
    """Equally likely places where a target that is out of sight may be."""
    late_chance: float | None = None
    """The chance that the next watch starts after `due`, if the strategy works it out."""
    found_chance: float | None = None
    """For a target that has yet to be found: the chance that the search would have found it."""
