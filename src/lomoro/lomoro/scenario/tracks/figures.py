"""The figures of a track file's rows, to seconds and the map's metres."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import COORDINATE, SITE_RADIUS
from lomoro.scenario.maps.formats.sumo import ToDegrees
from lomoro.scenario.parsing.degrees import degrees
from lomoro.scenario.parsing.text import number
from lomoro.scenario.tracks import times
from lomoro.scenario.tracks.fixes import Fix, Fixes, RowError

_DEGREES_ACROSS_SITE = 0.5


def read_figures(rows: list[Fix], fixes: Fixes) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return seconds, rows of east and north, and whether the seconds are of the calendar."""
    _, _, when, east, north = zip(*rows, strict=True)
    if "" in when:
        raise RowError(rows[when.index("")].line, "has no time; a track needs one at every point")
    stamped = times.is_stamp(when[0])
    # A comma is a decimal mark only in a file whose numbers have no point.
    has_points = "." in "".join((*east, *north, *(() if stamped else when)))

    def column(cells: Sequence[str], name: str, parse: Callable[[str], float]) -> np.ndarray:
        cells = cells if has_points else [cell.replace(",", ".") for cell in cells]
        return _numbers(cells, rows, name, parse)

    if fixes.in_degrees:
        lon = column(east, "lon", lambda cell: degrees(cell, "lon"))
        points = np.column_stack([lon, column(north, "lat", lambda cell: degrees(cell, "lat"))])
    else:
        points = np.column_stack([column(east, "x", number), column(north, "y", number)])
        points *= fixes.length_units
    if stamped:
        return times.from_stamps(rows), points, True
    seconds, is_calendar = times.from_numbers(column(when, "time", number) * fixes.time_unit)
    return seconds, points, is_calendar


def _numbers(
    cells: Sequence[str], rows: list[Fix], name: str, parse: Callable[[str], float]
) -> np.ndarray:
    values = []
    for cell, row in zip(cells, rows, strict=True):
        try:
            value = float(cell)
        except ValueError:
            value = math.nan
        try:
            values.append(value if abs(value) < 1e20 else parse(cell))  # 1e20 holds nanoseconds
        except ValueError as error:
            raise RowError(row.line, f"`{name}` {error}") from None
    return np.array(values)


def on_map(
    points: np.ndarray,
    rows: list[Fix],
    fixes: Fixes,
    frame: MapFrame | None,
    sumo_location: ToDegrees | None,
    warnings: list[RowError],
) -> np.ndarray:
    """Return `points`, which are as the file gives them, in the map's metres."""
    if not fixes.in_degrees and frame and _are_degrees(points, frame):
        warnings.append(RowError(rows[0].line, "x and y are taken as longitude and latitude"))
    elif not fixes.in_degrees and frame and fixes.from_sumo and sumo_location:
        points = sumo_location(points)
    elif not fixes.in_degrees:
        if (beyond := np.abs(points).max(axis=1) > COORDINATE.most).any():
            raise RowError(rows[beyond.argmax()].line, f"is over the limit of {COORDINATE}")
        if frame and fixes.from_sumo:
            reason = "SUMO's x and y are taken as the map's metres; run it with --fcd-output.geo"
            warnings.append(RowError(rows[0].line, reason))
        return points
    if frame is None:
        raise RowError(rows[0].line, "degrees need a geographic map; set `map.origin`, or give x,y")
    metres = frame.to_metres(points)
    for index in np.flatnonzero(~(np.hypot(*metres.T) <= SITE_RADIUS.most))[:1]:
        lon, lat = points[index].tolist()
        try:
            frame.place(lat, lon)
        except ValueError as error:  # which tells swapped degrees and lost signs
            raise RowError(rows[index].line, str(error)) from None
    return metres


def _are_degrees(points: np.ndarray, frame: MapFrame) -> bool:
    origin = np.array([frame.origin.lon, frame.origin.lat])
    near = np.abs(points - origin).max() < _DEGREES_ACROSS_SITE < np.abs(origin).max()
    return bool(near and (points.round(3) != points).any())
