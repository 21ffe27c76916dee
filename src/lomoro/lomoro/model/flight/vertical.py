"""How fast a UAV changes height: in flight, at take-off and at landing."""

from lomoro.model.uav import Airframe

VERTICAL_SHARE_OF_SPEED = 0.45
"""With more of its top speed going on a climb, a UAV could not keep to its planned speed."""


def vertical_rates(uav: Airframe) -> tuple[float, float]:
    """Return the rates of climb and of descent with which it changes height on its way."""
    most = VERTICAL_SHARE_OF_SPEED * uav.max_speed
    return min(uav.max_climb, most), min(uav.max_descent, most)


def takeoff_seconds(uav: Airframe, height: float) -> float:
    """Return `takeoff_time`, or more for a `height` that cannot be reached in it."""
    return _stretched(uav.takeoff_time, uav.max_climb, uav.flight_altitude, height)


def landing_seconds(uav: Airframe, height: float) -> float:
    """Return `landing_time`, or more from a `height` that cannot be lost in it."""
    return _stretched(uav.landing_time, uav.max_descent, uav.flight_altitude, height)


def _stretched(seconds: float, rate: float, altitude: float, height: float) -> float:
    """The stated time holds for the UAV's `altitude`, even where its stated rate is too slow."""
    return seconds * max(height / max(altitude, rate * seconds), 1.0)
