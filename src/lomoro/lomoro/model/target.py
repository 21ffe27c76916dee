"""What is told, seen and believed of targets."""

from dataclasses import dataclass

from lomoro.model.geometry import Course, Point


@dataclass(frozen=True, slots=True)
class Briefing:
    """All that the planner is told of a target, once, when it first appears."""

    target: str
    time: float
    """In mission seconds."""
    position: Point
    """In metres east and north."""
    velocity: Point
    """In m/s."""
    speed_range: tuple[float, float]
    """The slowest and the fastest that it moves, in m/s."""
    max_gap: float
    """The longest time allowed between two watches, in seconds."""
    priority: float = 0.0


@dataclass(frozen=True, slots=True)
class TargetReport:
    """A target's position, as told from outside the fleet. It is no watch."""

    target: str
    time: float
    position: Point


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
    """The middle of the footprint at `time`, in metres east and north."""
    detections: tuple[Detection, ...] = ()
    interval: float = 0.0
    """Seconds since this UAV's scan before, if its camera ran unbroken between; 0 if unknown."""


@dataclass(frozen=True, slots=True)
class Belief:
    """Where the planner expects a target, for pilots to follow and the display to show."""

    target: str
    course: Course
    due: float
    """When the next watch must start, in mission seconds."""
    max_gap: float
    lost: bool = False
    places: tuple[Point, ...] = ()
    """Equally likely places where a target that is out of sight may be."""
