"""The ways in which a target may have set out, from a fix or in an area, and how likely each is."""

from collections.abc import Sequence

import numpy as np
import shapely

from lomoro.kernels.records import Floats, Integers, Record, Table
from lomoro.model.geometry import Point
from lomoro.perception.kalman import Fix
from lomoro.strategies.patrol.tracker.graph import PieceGraph
from lomoro.strategies.patrol.tracker.kernels.tables import OFF_ROAD, START

_STANDS = 0.2  # the share of its time that a target which can stop is taken to stand
_OFF_ROAD = 0.004  # the odds that a target on a road's line is only crossing it
_ALONG_TREND = 0.8  # going on the way it came is e^1.6 times as likely as going back
_MISJUDGED = 0.01  # the least likelihood of any heading, as it may have turned at the last moment
_ROAD_REACH = 5.0  # sidesteps, beyond which a road is none of the target's
_AWAY_FROM_ROADS = 0.03  # the chance that a missing target is on none of its area's roads


def departures(graph: PieceGraph, fix: Fix, habits: Record) -> Table:
    """Return a table of START: each nearby piece and no road at all, moving and standing."""
    spread = np.hypot(habits["sidestep"], habits["position_spread"])
    numbers = graph.near(fix.position, _ROAD_REACH * spread)
    pieces, (x, y) = graph.pieces[numbers], fix.position
    ahead = (x - pieces["x"]) * pieces["east"] + (y - pieces["y"]) * pieces["north"]
    along = ahead.clip(0.0, pieces["length"])
    moving = np.zeros(len(numbers) + 1, START)
    moving["x"], moving["y"] = x, y
    on_road, speed = moving[:-1], np.hypot(*fix.velocity) + 1e-12
    on_road["piece"], on_road["along"] = numbers, along
    on_road["east"], on_road["north"] = pieces["east"], pieces["north"]
    on_road["beside_x"] = x - pieces["x"] - along * pieces["east"]
    on_road["beside_y"] = y - pieces["y"] - along * pieces["north"]
    moving[-1]["piece"] = OFF_ROAD
    heading = np.arctan2(fix.velocity[1], fix.velocity[0])
    moving[-1]["east"], moving[-1]["north"] = np.cos(heading), np.sin(heading)

    # Student's t, as pavements and car parks put a target farther out than a normal would.
    weights = (1 + (moving["beside_x"] ** 2 + moving["beside_y"] ** 2) / spread**2 / 4) ** -2.5
    # A road weighs the same however many pieces it is drawn in.
    reach = np.minimum(pieces["length"], ahead + spread) - np.maximum(ahead - spread, 0.0)
    weights[:-1] *= np.maximum(reach, 0.2 * np.minimum(pieces["length"], spread)) / (2 * spread)
    weights[-1] = _OFF_ROAD
    trend = moving["east"] * habits["trend_east"] + moving["north"] * habits["trend_north"]
    weights *= np.exp(_ALONG_TREND * trend)

    forward = moving["east"] * fix.velocity[0] + moving["north"] * fix.velocity[1]
    # A target does not keep exactly to the direction in which its road is drawn.
    error = fix.velocity_variance + (0.2 * habits["pace"]) ** 2 + 1e-12
    pace_variance = habits["pace_spread"] ** 2
    misfit = (forward - habits["pace"]) ** 2 / (error + pace_variance)
    fit = np.exp(-(misfit + (speed**2 - forward**2) / error) / 2)
    trust = pace_variance / (pace_variance + error)
    moving["pace"] = habits["pace"] + trust * (np.abs(forward) - habits["pace"])
    moving["pace_spread"] = np.sqrt(pace_variance * (1 - trust / 2))

    standing = moving.copy()
    standing["stopped"], standing["pace"] = True, habits["pace"]
    stands = _STANDS * (habits["slowest"] == 0.0) * (np.exp(-(speed**2) / error / 2) + _MISJUDGED)
    starts = np.concatenate([moving, standing])
    totals = np.cumsum(
        np.concatenate([(1 - _STANDS) * (fit + _MISJUDGED), np.full(len(fit), stands)])
        * np.tile(weights, 2)
    )
    starts["cumulative"] = totals / totals[-1]
    return starts


def departures_in(
    graph: PieceGraph, area: Sequence[Point], habits: Record, count: int, rng: np.random.Generator
) -> Table:
    """Return `count` equally likely rows of START, evenly spread along the roads in `area`.

    A few are off the roads, anywhere in the area. If it holds no road, all are.
    """
    outline, starts = shapely.Polygon(area), np.zeros(count, START)
    numbers, parts = graph.inside(outline)
    off_road = round(_AWAY_FROM_ROADS * count) if len(parts) else count
    away, on_road = starts[:off_road], starts[off_road:]

    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(outline))
    chosen, _ = _evenly(shapely.area(triangles), len(away), rng)
    corners = shapely.get_coordinates(triangles[chosen]).reshape(-1, 4, 2)[:, :3]
    away["x"], away["y"] = np.einsum("nk,nka->an", rng.dirichlet([1, 1, 1], len(away)), corners)
    heading = rng.uniform(0.0, 2 * np.pi, len(away))
    away["piece"], away["east"], away["north"] = OFF_ROAD, np.cos(heading), np.sin(heading)

    if len(on_road):
        chosen, along = _evenly(shapely.length(parts), len(on_road), rng)
        x, y = shapely.get_coordinates(shapely.line_interpolate_point(parts[chosen], along)).T
        pieces = graph.pieces[numbers[chosen]]
        on_road["x"], on_road["y"], on_road["piece"] = x, y, numbers[chosen]
        on_road["along"] = np.hypot(x - pieces["x"], y - pieces["y"])
        on_road["east"], on_road["north"] = pieces["east"], pieces["north"]

    starts["pace"], starts["pace_spread"] = habits["pace"], habits["pace_spread"]
    starts["stopped"] = rng.random(count) < _STANDS * (habits["slowest"] == 0.0)
    starts["cumulative"] = np.arange(1, count + 1) / count
    return starts


def _evenly(sizes: Floats, count: int, rng: np.random.Generator) -> tuple[Integers, Floats]:
    """Lay `sizes` end to end, and return `count` even marks: in which each is, and how far in."""
    ends = np.cumsum(sizes)
    marks = (np.arange(count) + rng.random(count)) / count * ends[-1]
    chosen = np.searchsorted(ends, marks).clip(max=len(sizes) - 1)
    return chosen, marks - (ends - sizes)[chosen]


def staying_at(place: Point) -> Table:
    """Return the one row of START of a fixed place."""
    starts = np.zeros(1, START)
    starts["x"], starts["y"], starts["piece"], starts["cumulative"] = *place, OFF_ROAD, 1.0
    return starts
