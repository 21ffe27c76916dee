"""Between degrees on the Earth and metres in the `map` frame.

The frame is the azimuthal equidistant projection of WGS 84 about the origin: distances and
bearings from there are exact.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj

from lomoro.model.geometry import Point
from lomoro.scenario.limits import SITE_RADIUS
from lomoro.scenario.schema import Origin

Array = NDArray[np.float64]
ToDegrees = Callable[[Array], Array]
"""From rows of x and y in some file's own metres, to rows of longitude and latitude."""

_DEGREES_ACROSS_SITE = 0.1


class MapFrame:
    """The `map` frame about one origin. Degrees are rows of (longitude, latitude)."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self._project = Proj(proj="aeqd", lat_0=origin.lat, lon_0=origin.lon, ellps="WGS84")

    @classmethod
    def centred_on(cls, degrees: Array) -> "MapFrame":
        """Return the frame about the middle of the bounding box, also across the date line."""
        first = degrees[0, 0]
        unwrapped = np.column_stack([_wrapped(degrees[:, 0] - first) + first, degrees[:, 1]])
        lon, lat = (unwrapped.min(axis=0) + unwrapped.max(axis=0)) / 2
        return cls(Origin(lat=round(lat, 8), lon=round(float(_wrapped(lon)), 8)))

    def to_metres(self, degrees: ArrayLike) -> Array:
        """Return rows of (east, north), to a millimetre."""
        metres = np.column_stack(self._project(*np.reshape(degrees, (-1, 2)).T.tolist()))
        return np.asarray(metres.round(3) + 0.0)  # adding zero turns -0.0 into 0.0

    def to_degrees(self, metres: ArrayLike) -> Array:
        east, north = np.reshape(metres, (-1, 2)).T.tolist()
        return np.column_stack(self._project(east, north, inverse=True))

    @property
    def definition(self) -> str:
        """The frame as a coordinate system that GDAL and PROJ know."""
        return self._project.crs.to_wkt()

    def box_in_degrees(self, box: tuple[float, ...]) -> tuple[float, float, float, float]:
        """Return the west, south, east and north that hold a box in metres."""
        degrees = self.to_degrees([(x, y) for x in (box[0], 0, box[2]) for y in (box[1], box[3])])
        (west, south), (east, north) = degrees.min(axis=0).tolist(), degrees.max(axis=0).tolist()
        return west, south, east, north

    def place(self, lat: float, lon: float) -> Point:
        """Return a place on the site in metres, or raise a `ValueError` that says why it is not."""
        if self._holds(lat, lon):
            east, north = self.to_metres([lon, lat])[0].tolist()
            return east, north
        if self._holds(lon, lat):
            raise ValueError(f"latitude and longitude are swapped; write lat: {lon}, lon: {lat}")
        for north, east in ((lat, -lon), (-lat, lon), (-lat, -lon)):
            if self._holds(north, east):
                raise ValueError(f"has a wrong sign; write lat: {north}, lon: {east}")
        raise ValueError(
            f"lat {lat}, lon {lon} is over {SITE_RADIUS.most // 1000} km from the map, "
            f"which is at lat {self.origin.lat:.4f}, lon {self.origin.lon:.4f}"
        )

    def refuse_degrees(self, point: Point) -> None:
        """Raise a `ValueError` if a position in metres is plainly the site's own degrees."""
        finer_than_millimetres = all(round(value, 3) != value for value in point)
        for lat, lon in (point, point[::-1]) if finer_than_millimetres else ():
            if math.dist((lat, lon), (self.origin.lat, self.origin.lon)) < _DEGREES_ACROSS_SITE:
                raise ValueError(f"is read as metres; write {{lat: {lat}, lon: {lon}}}")

    def _holds(self, lat: float, lon: float) -> bool:
        if abs(lat) > 90 or abs(lon) > 180:
            return False
        return bool(np.hypot(*self._project(lon, lat)) <= SITE_RADIUS.most)


def _wrapped(longitude: Array) -> Array:
    return (longitude + 180) % 360 - 180
