"""Choosing a height at which to pass other UAVs.

Sight is measured horizontally, so giving way upwards costs a plan no time.
"""

import math
from collections.abc import Sequence

import numpy as np

from lomoro.model.geometry import Course
from lomoro.model.mission import Mission
from lomoro.model.uav import LANDED, FlightState, Intention, Status, Telemetry

INTERVAL = 0.5
LOOKAHEAD = 10.0
_AHEAD = np.arange(0.0, LOOKAHEAD + INTERVAL / 2, INTERVAL)
_IMMINENT = _AHEAD[1:] <= 3.0


class Layers:
    def __init__(self, mission: Mission, uav: str, climb_rate: float) -> None:
        self._uav, self._climb_rate = mission.uavs[uav], climb_rate
        self._number, self._fleet = list(mission.uavs).index(uav), len(mission.uavs)
        self._spacing, self._apart = mission.berth_spacing, mission.keep_apart
        self._heights = self._uav.flight_altitude + self._spacing * np.arange(min(self._fleet, 12))
        # Intentions are straight lines at one speed; real flights lag them while speeding up.
        lag = max(kind.speed**2 / kind.acceleration for kind in mission.envelopes.values()) / 2
        self._near = 1.3 * self._apart + lag
        self.altitude = self._uav.flight_altitude

    def choose(
        self, me: Telemetry, way: Course, changeover: float, traffic: Sequence[Status]
    ) -> Intention:
        """Settle `altitude`. `changeover` is when the UAV next starts to take off or to land."""
        landed = me.state in LANDED
        rising = landed or me.state is FlightState.TAKEOFF
        lasts = self._uav.takeoff_time if rising else self._uav.landing_time
        soon = changeover < me.time + LOOKAHEAD
        column = (changeover, max(changeover + lasts, me.time + INTERVAL))
        column = column if soon and lasts else (math.inf, math.inf)
        vertical = me.state in (FlightState.TAKEOFF, FlightState.LANDING)
        rank = 0 if vertical else 1 if landed else 2 if soon else 3
        precedence = rank * self._fleet + self._number

        times = me.time + _AHEAD
        places = np.array([way.at(time) for time in times.tolist()])
        heights = np.array([self.altitude]) if vertical else self._heights
        tops = self._profiles(me, heights, times, changeover, lasts)
        bottoms = np.where((times >= column[0]) & (times <= column[1]), 0.0, tops)
        costs = 0.01 * heights + 0.015 * np.abs(heights - self.altitude) * (not landed)
        costs += 0.012 * heights * (not landed) * (heights >= self.altitude)
        costs /= self._spacing
        for other in traffic:
            if other.intention is not None:
                costs += self._conflicts(times, places, bottoms, tops, precedence, other)
        best = int(costs.argmin())
        self.altitude = float(heights[best])
        points = tuple(map(tuple, np.column_stack([places, tops[best]]).tolist()))
        return Intention(points, precedence, column)

    def _profiles(
        self, me: Telemetry, heights: np.ndarray, times: np.ndarray, changeover: float, lasts: float
    ) -> np.ndarray:
        """Return the UAV's height over time, for each layer that it might choose."""
        if me.state in LANDED or me.state is FlightState.TAKEOFF:
            return np.where(times >= changeover, heights[:, None], 0.0)
        if me.state is FlightState.LANDING:
            return np.where(times <= max(changeover + lasts, times[1]), me.position[2], 0.0)[None]
        reach = 0.8 * self._climb_rate * _AHEAD
        tops = me.position[2] + np.clip(heights[:, None] - me.position[2], -reach, reach)
        return np.where(times <= changeover + lasts + 2 * INTERVAL, tops, 0.0)

    def _conflicts(
        self,
        times: np.ndarray,
        places: np.ndarray,
        bottoms: np.ndarray,
        tops: np.ndarray,
        precedence: int,
        other: Status,
    ) -> np.ndarray | float:
        """Return, for each layer, how badly it runs into `other`."""
        theirs = other.intention
        assert theirs is not None
        points = np.array(theirs.points)
        apart = places - points[:, :2]
        change = np.diff(apart, axis=0)
        share = -(apart[:-1] * change).sum(1) / np.maximum((change * change).sum(1), 1e-12)
        least = np.linalg.norm(apart[:-1] + change * share.clip(0, 1)[:, None], axis=1)
        near = least < self._near
        if theirs.precedence > precedence:
            near &= _IMMINENT & (least < 1.1 * self._apart)
        if not near.any():
            return 0.0
        their_top = points[:, 2]
        in_column = (times >= theirs.column[0] - 2 * INTERVAL) & (times <= theirs.column[1])
        gap = np.maximum(bottoms - their_top, np.where(in_column, 0.0, their_top) - tops)
        overlap = np.where((tops > 0) & (their_top > 0), 1 - gap / (1.1 * self._apart), 0.0).clip(
            0, 1
        )
        closeness = near * (1.1 - least / self._near)
        weight = 1.0 if theirs.precedence < precedence else 0.3
        return weight * (np.maximum(overlap[:, 1:], overlap[:, :-1]) * closeness).sum(1)
