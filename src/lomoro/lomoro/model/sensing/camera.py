"""A camera's data, and where it points."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, field_validator

from lomoro.model.geometry import Vector, minus
from lomoro.model.parameters import (
    Degrees,
    DegreesPerSecond,
    NonNegative,
    Parameters,
    Positive,
    Seconds,
    Whole,
)

Angle = Annotated[Degrees[float], Field(ge=0.1, le=170)]
Pitch = Annotated[Degrees[float], Field(ge=0, le=90)]
Pixels = Annotated[Whole, Field(ge=16, le=100_000)]

_NORTH = 90.0  # the yaw at which north is at the top of a picture that is taken straight down
STEADY = 0.25
"""Of the field of view: the most that the axis may turn in a step and leave the picture sharp."""


@dataclass(frozen=True, slots=True)
class Pointing:
    """The state of a gimbal and its lens, in degrees. The picture is level."""

    yaw: float
    """Anticlockwise from east."""
    pitch: float
    """Down from the horizon."""
    field_of_view: float
    """Across the picture."""

    @property
    def axis(self) -> Vector:
        yaw, pitch = math.radians(self.yaw), math.radians(self.pitch)
        return math.cos(pitch) * math.cos(yaw), math.cos(pitch) * math.sin(yaw), -math.sin(pitch)

    def is_steady_since(self, before: "Pointing") -> bool:
        """Whether a picture is sharp, if the camera pointed as `before` one step earlier."""
        turn = 2 * math.asin(min(math.dist(self.axis, before.axis) / 2, 1.0))
        return math.degrees(turn) <= STEADY * self.field_of_view


@dataclass(frozen=True, slots=True)
class Aim:
    """What the planner asks a camera to look at. The pilot keeps it there as the UAV moves."""

    uav: str
    time: float
    point: Vector
    field_of_view: float
    """In degrees across the picture."""


class Camera(Parameters):
    """A camera on a gimbal, or one that is fixed to look straight down."""

    pixels: tuple[Pixels, Pixels]
    """Across and down, of the picture that the detector gets."""
    field_of_view: Angle | tuple[Angle, Angle]
    """Degrees across the picture, or `[narrowest, widest]` for a zoom."""
    zoom_time: Seconds[NonNegative] = 2.0
    """Seconds from one end of the zoom to the other."""
    slew: DegreesPerSecond[Positive] | None = None
    """Degrees a second, in yaw and in pitch. Without it, the camera looks straight down."""
    pitch: tuple[Pitch, Pitch] = (10.0, 90.0)
    """The gimbal's limits, in degrees below the horizon."""

    @field_validator("field_of_view", "pitch")
    @classmethod
    def _low_then_high(cls, angles: float | tuple[float, float]) -> float | tuple[float, float]:
        if isinstance(angles, tuple) and angles[0] > angles[1]:
            raise ValueError("write the smaller angle first")
        return angles

    @property
    def zoom_range(self) -> tuple[float, float]:
        """The narrowest and the widest field of view."""
        given = self.field_of_view
        return given if isinstance(given, tuple) else (given, given)

    @property
    def at_rest(self) -> Pointing:
        """Where it points when nothing is asked of it: as far down as it can, zoomed out."""
        return Pointing(_NORTH, self.pitch[1] if self.slew else 90.0, self.zoom_range[1])

    def pointing_for(self, aim: Aim, position: Vector) -> Pointing:
        """Return the nearest that the camera, on a UAV at `position`, can come to `aim`."""
        field_of_view = min(max(aim.field_of_view, self.zoom_range[0]), self.zoom_range[1])
        if not self.slew:
            return Pointing(_NORTH, 90.0, field_of_view)
        east, north, up = minus(aim.point, position)
        pitch = math.degrees(math.atan2(-up, math.hypot(east, north)))
        pitch = min(max(pitch, self.pitch[0]), self.pitch[1])
        return Pointing(math.degrees(math.atan2(north, east)), pitch, field_of_view)
