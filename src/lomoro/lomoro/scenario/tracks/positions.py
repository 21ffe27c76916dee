"""The positions of a track file's rows, to the map's metres."""

import numpy as np
from numpy.typing import NDArray

from lomoro.scenario.earth import MapFrame, ToDegrees
from lomoro.scenario.limits import COORDINATE, SITE_RADIUS
from lomoro.scenario.maps.drawing import MapError
from lomoro.scenario.parsing.degrees import degrees
from lomoro.scenario.tracks.fixes import Array, Fixes, RowError

_DEGREES_ACROSS_SITE = 0.5


def read_positions(fixes: Fixes, frame: MapFrame | None, sumo_location: ToDegrees | None) -> Array:
    """Return rows of x and y. A row from a receiver that had no fix yet is taken out of `fixes`."""
    first = fixes.rows[0].line
    if fixes.in_degrees:
        if frame is None:
            raise RowError(first, "degrees need a geographic map; set `map.origin`, or give x,y")
        lon = fixes.numbers("east", "lon", lambda cell: degrees(cell, "lon"))
        lat = fixes.numbers("north", "lat", lambda cell: degrees(cell, "lat"))
        return _from_degrees(np.column_stack([lon, lat]), fixes, frame)
    points = np.column_stack([fixes.numbers("east", "x"), fixes.numbers("north", "y")])
    points *= fixes.length_units
    if frame and _are_degrees(points, frame):
        fixes.warnings.append(RowError(first, "x and y are taken as longitude and latitude"))
        return _from_degrees(points, fixes, frame)
    if (beyond := np.abs(points).max(axis=1) > COORDINATE.most).any():
        raise RowError(fixes.rows[beyond.argmax()].line, f"is over the limit of {COORDINATE}")
    if frame and fixes.from_sumo and sumo_location:
        try:
            return _from_degrees(sumo_location(points), fixes, frame)
        except MapError:
            raise RowError(first, "does not lie on the map's SUMO network; check both") from None
    if frame and fixes.from_sumo:
        reason = "SUMO's x and y are taken as the map's metres; run it with --fcd-output.geo"
        fixes.warnings.append(RowError(first, reason))
    return points


def _from_degrees(points: Array, fixes: Fixes, frame: MapFrame) -> Array:
    def is_on_site(metres: Array) -> NDArray[np.bool_]:
        return np.asarray(np.hypot(*metres.T) <= SITE_RADIUS.most)

    # Receivers also write NMEA's degrees and minutes, or whole numbers of 1e-7 degrees. Such a
    # reading is no guess: it is taken only if it lands on the site.
    in_minutes = np.trunc(points / 100) + np.fmod(points, 100) / 60
    for reading in (points, in_minutes, points / 1e7):
        if is_on_site(metres := frame.to_metres(reading)).any():
            points = reading
            break
    is_far = ~is_on_site(metres)
    is_null = is_far & (points == 0).any(axis=1)
    for index in np.flatnonzero(is_far & ~is_null)[:1]:
        lon, lat = points[index].tolist()
        try:
            frame.place(lat, lon)
        except ValueError as error:  # which tells swapped degrees and lost signs
            raise RowError(fixes.rows[index].line, str(error)) from None
    fixes.leave_out(is_null, "is at latitude or longitude 0, where a receiver with no fix puts it")
    return np.asarray(metres[~is_null])


def _are_degrees(points: Array, frame: MapFrame) -> bool:
    origin = np.array([frame.origin.lon, frame.origin.lat])
    near = np.abs(points - origin).max() < _DEGREES_ACROSS_SITE < np.abs(origin).max()
    return bool(near and (points.round(3) != points).any())
