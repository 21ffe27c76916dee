"""The ways in which a target may have gone on from its last fix, and how likely each is."""

import numpy as np

from lomoro.kernels.records import Record, Table
from lomoro.perception.kalman import Fix
from lomoro.strategies.patrol.tracker.graph import PieceGraph
from lomoro.strategies.patrol.tracker.kernels.tables import OFF_ROAD, START

_STANDS = 0.2  # the share of its time that a target which can stop is taken to stand
_OFF_ROAD = 0.004  # the odds that a target on a road's line is only crossing it
_ALONG_TREND = 0.8  # going on the way it came is e^1.6 times as likely as going back
_MISJUDGED = 0.01  # the least likelihood of any heading, as it may have turned at the last moment
_ROAD_REACH = 5.0  # sidesteps, beyond which a road is none of the target's


def departures(graph: PieceGraph, fix: Fix, habits: Record) -> Table:
    """Return a table of START: each nearby piece and no road at all, moving and standing."""
    spread = np.hypot(habits["sidestep"], habits["position_spread"])
    numbers = graph.near(fix.position, _ROAD_REACH * spread)
    pieces, (x, y) = graph.pieces[numbers], fix.position
    ahead = (x - pieces["x"]) * pieces["east"] + (y - pieces["y"]) * pieces["north"]
    along = ahead.clip(0.0, pieces["length"])
    moving = np.zeros(len(numbers) + 1, START)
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
