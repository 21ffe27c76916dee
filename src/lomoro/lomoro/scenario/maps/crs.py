"""Coordinate systems, as files and users name them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.network import is_network_enabled, set_network_enabled  # type: ignore[attr-defined]

from lomoro.refusal import FieldError, quoted
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.maps.drawing import DEGREES, LOCAL, Box, MapError
from lomoro.scenario.schema import Origin

NAME_IT = f"set `crs` to its coordinate system, as in EPSG:27700, or to `{LOCAL}` for plain metres"

_NAMES_A_FILE = re.compile(
    r"(?:grids|file|model)\s*=\s*(?!@null(?![^\s\"]))|init\s*=\s*(?!(?:epsg|esri):\d)"
    r"|PARAMETERFILE|GEOIDMODEL|PROJ4_GRIDS",
    re.IGNORECASE,
)


class CoordinateSystem:
    """That of one file: the one `given` in the scenario, or the `stated` one, or else degrees."""

    def __init__(self, stated: str | None, given: str | None) -> None:
        name = str(given or stated or DEGREES)
        self.is_local, self.is_geographic = name.casefold() == LOCAL, False
        if self.is_local:
            return
        if not given and _NAMES_A_FILE.search(name):
            raise MapError(
                f"its coordinate system names another file, which is not read; {NAME_IT}"
            )
        try:
            with _offline():
                crs = CRS.from_user_input(name)
                self._transformer = Transformer.from_crs(crs, DEGREES, always_xy=True)
        except (ProjError, ValueError, RecursionError):
            reason = f"the coordinate system {quoted(name)} is unknown; {NAME_IT}"
            raise (FieldError(("crs",), reason) if given else MapError(reason)) from None
        self._name, self.is_geographic = crs.name, crs.is_geographic

    def frame_about(self, origin: Origin | None) -> MapFrame | None:
        """Return the frame that puts the file on the map, or None if it is in the map's metres."""
        if self.is_local:
            return None
        if origin is None:
            raise MapError(
                "the map has no place on the Earth; set `map.origin`, "
                f"or set `crs` to `{LOCAL}` if this file is in the map's metres"
            )
        return MapFrame(origin)

    def from_degrees(self, degrees: np.ndarray) -> np.ndarray:
        with _offline():
            lon, lat = degrees.T
            return np.column_stack(self._transformer.transform(lon, lat, direction="INVERSE"))

    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        """Return rows of longitude and latitude. Plain metres stay as they are."""
        if self.is_local:
            return points
        with _offline():
            degrees = np.column_stack(self._transformer.transform(*points.T.tolist()))
        outside = ~(np.abs(degrees) <= (180, 90)).all(axis=1)
        if not outside.any():
            return degrees
        east, north = points[outside.argmax()]
        place = f"the point [{east:.10g}, {north:.10g}]"
        if self.is_geographic and (np.abs(points) <= (90, 180)).all():
            raise MapError(
                f"{place} has latitude and longitude swapped; write the longitude first, "
                f"or, if these are metres, set `crs` to `{LOCAL}`"
            )
        raise MapError(f"{place} is not on the Earth in {quoted(self._name)}; {NAME_IT}")

    def box_round(self, degrees: Box) -> Box:
        """Return a box in the file's own coordinates that holds a `bbox`."""
        if self.is_local:
            return degrees
        try:
            with _offline():
                box = self._transformer.transform_bounds(*degrees, direction="INVERSE")
        except ProjError:
            box = (np.inf,) * 4
        if not np.isfinite(box).all() or box[0] > box[2]:
            reason = f"is not on the Earth in {quoted(self._name)}; give it in degrees"
            raise FieldError(("bbox",), reason)
        return box


@contextmanager
def _offline() -> Iterator[None]:
    """Where PROJ_NETWORK is on, as conda sets it, PROJ would download grids."""
    was_online = is_network_enabled()
    set_network_enabled(False)
    try:
        yield
    finally:
        set_network_enabled(was_online)
