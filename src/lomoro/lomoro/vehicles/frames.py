"""From each vehicle's own local frame to the one `map` frame."""

from functools import lru_cache

from pyproj import Proj

from lomoro.model.geometry import Vector
from lomoro.scenario import schema
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.vehicle import LocalOrigin

SITL_HOME = LocalOrigin(47.397742, 8.545594, 489.4)
"""Where PX4's simulator starts by default, and so where a map without an `origin` lies."""

_PX4_EARTH_RADIUS = 6_371_000


def map_frame(scenario: Scenario) -> MapFrame:
    return MapFrame(scenario.map.origin or schema.Origin(lat=SITL_HOME.lat, lon=SITL_HOME.lon))


def home_of(uav: str, scenario: Scenario) -> LocalOrigin:
    """Return where the UAV starts, as the home of a simulated vehicle."""
    start, given = scenario.mission.start_positions[uav], scenario.px4.ground_altitude
    lon, lat = map_frame(scenario).to_degrees(start)[0].tolist()
    zero = SITL_HOME.altitude if given is None else given
    return LocalOrigin(lat, lon, zero + scenario.mission.ground.surface(start))


@lru_cache(maxsize=1)  # one that stands is placed twice
def place(frame: MapFrame, origin: LocalOrigin, local: Vector, ground_altitude: float) -> Vector:
    """Return a local position on the map.

    PX4 projects a sphere and the map an ellipsoid. They differ by up to 5 m in a kilometre, so a
    position goes through degrees and is not merely shifted.
    """
    east, north, up = local
    x, y = frame.to_metres(_local_projection(origin)(east, north, inverse=True))[0].tolist()
    return x, y, origin.altitude + up - ground_altitude


@lru_cache(maxsize=64)
def _local_projection(origin: LocalOrigin) -> Proj:
    return Proj(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, R=_PX4_EARTH_RADIUS)
