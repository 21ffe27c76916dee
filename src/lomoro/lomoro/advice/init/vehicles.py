"""The quadcopters of a first scenario, and their camera as its data sheet gives it."""

import math
from typing import NamedTuple

from pydantic import Field, model_validator

from lomoro.errors import InputError
from lomoro.model.parameters import Degrees, DegreesPerSecond, NonNegative, Number, Parameters
from lomoro.model.sensing.camera import Angle, Camera, Pixels
from lomoro.model.settings import PlannerSettings, Sensing
from lomoro.model.uav import CAMERA_ALTITUDE
from lomoro.scenario.schema import UavGroup

_TRAFFIC_SPEED = 5.0  # m/s, above which targets are vehicles, and need a faster quadcopter
_WALKER_SIZE, _VEHICLE_SIZE = 0.5, 2.0  # metres
_QUADCOPTER = UavGroup(
    max_speed=15,
    max_acceleration=4,
    max_climb=5,
    max_descent=3,
    battery=130,
    hover_drain=0.07,
    cruise_drain=0.08,
    sensor_range=40,
    altitude=40,
    takeoff_time=15,
    landing_time=25,
)
_FOR_TRAFFIC = {"max_speed": 21, "max_acceleration": 5, "cruise_drain": 0.09}
_FOR_TRAFFIC |= {"sensor_range": 50, "altitude": 60}
_FOR_PX4 = {"max_speed": 10, "max_acceleration": 3, "max_climb": 3, "max_descent": 1.5}
_FOR_PX4 |= {"takeoff_time": 19, "landing_time": 42}
_PX4_MARGINS = PlannerSettings(latency=1.0, time_margin=1.5, distance_margin=1.5)
_SHARE_OF_RANGE = 0.7  # as the height of flight, from which a camera sees as far out as down
_LOWEST_ALTITUDE = 15.0  # metres
_TYPICAL_FOV, _TYPICAL_ZOOM = 62.0, 10.0


class CameraSheet(Parameters):
    """What a data sheet says of a camera. The defaults are those of a common zoom payload."""

    pixels: tuple[Pixels, Pixels] = (1920, 1080)
    fov: Angle | None = None
    diagonal_fov: Degrees[float] | None = Field(default=None, ge=1, le=170)
    zoom: Number | None = Field(default=None, ge=1, le=200)
    slew: DegreesPerSecond[NonNegative] = 90.0

    @model_validator(mode="after")
    def _has_one_field_of_view(self) -> "CameraSheet":
        if self.fov and self.diagonal_fov:
            raise ValueError("give either --fov or --diagonal-fov")
        return self

    def camera(self) -> Camera:
        """Return the camera. A lens that is stated has no zoom, unless that is stated too."""
        stated = self.fov or self.diagonal_fov
        across = math.tan(math.radians(stated or _TYPICAL_FOV) / 2)
        across *= self.pixels[0] / math.hypot(*self.pixels) if self.diagonal_fov else 1.0
        zoom = self.zoom or (1.0 if stated else _TYPICAL_ZOOM)
        narrowest, widest = (
            max(round(math.degrees(2 * math.atan(across / each)), 1), 0.1) for each in (zoom, 1)
        )
        field_of_view = (narrowest, widest) if narrowest < widest else widest
        return Camera(pixels=self.pixels, field_of_view=field_of_view, slew=self.slew or None)


class Vehicles(NamedTuple):
    uav: UavGroup
    planner: PlannerSettings
    target_size: float
    """In metres across."""


def vehicles_for(top_speed: float, px4: bool, camera: Camera | None) -> Vehicles:
    """Return quadcopters for targets of that speed, with a disc of sight if there is no camera."""
    is_traffic = top_speed > _TRAFFIC_SPEED
    size = _VEHICLE_SIZE if is_traffic else _WALKER_SIZE
    uav = _QUADCOPTER.model_copy(update=_FOR_PX4 if px4 else _FOR_TRAFFIC if is_traffic else {})
    if camera:
        altitude = _altitude_for(camera, size)
        higher = altitude - uav.flight_altitude
        with_camera = {
            "camera": camera,
            "sensor_range": None,
            "altitude": altitude,
            "takeoff_time": math.ceil(uav.takeoff_time + higher / uav.max_climb),
            "landing_time": math.ceil(uav.landing_time + higher / uav.max_descent),
        }
        uav = uav.model_copy(update=with_camera)
    return Vehicles(uav, _PX4_MARGINS if px4 else PlannerSettings(), size)


def _altitude_for(camera: Camera, size: float) -> float:
    """Return the usual height, or less if the camera could not detect a target from there."""
    width = 2 * math.tan(math.radians(camera.zoom_range[0]) / 2)
    farthest = size * camera.pixels[0] / (width * Sensing().pixels)
    if _SHARE_OF_RANGE * farthest < _LOWEST_ALTITUDE:
        raise InputError(
            f"--camera: it detects a target of {size:g} m from only {farthest:.0f} m away; "
            "it needs more pixels, a narrower --fov or a --zoom"
        )
    return min(CAMERA_ALTITUDE, 5.0 * math.floor(_SHARE_OF_RANGE * farthest / 5))
