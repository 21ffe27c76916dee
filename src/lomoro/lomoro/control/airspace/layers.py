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
        self,
        me: Telemetry,
        way: Course,
        changeover: float,
        leaving: bool,
        traffic: Sequence[Status],
    ) -> Intention:
        """Settle `altitude`. `changeover` is when the UAV next starts to take off or to land.

        A UAV is `leaving` from the top of its climb until it is clear of its berth.
        """
        landed = me.state in LANDED
        rising = landed or me.state is FlightState.TAKEOFF
        lasts = self._uav.takeoff_time if rising else self._uav.landing_time
        soon = changeover < me.time + LOOKAHEAD
        column = (changeover, max(changeover + lasts, me.time + INTERVAL))
        column = column if soon and lasts else (math.inf, math.inf)
        vertical = me.state in (FlightState.TAKEOFF, FlightState.LANDING)
        # A UAV that takes off in no time can start in any layer, so it comes after all these.
        claims = [vertical, landed and bool(lasts), leaving, soon and not landed, not landed, True]
        precedence = claims.index(True) * self._fleet + self._number

        times = me.time + _AHEAD
        places = np.array([way.at(time) for time in times.tolist()])
        heights = np.array([self.altitude]) if vertical else self._heights
        tops = self._profiles(me, heights, times, changeover, lasts)
        bottoms = np.where((times >= column[0]) & (times <= column[1]), 0.0, tops)
        # A little for height, and a little more for changing it, so that UAVs do not dither.
        costs = (0.01 * heights + 0.004 * np.abs(heights - self.altitude)) / self._spacing
        others = [status.intention for status in traffic if status.intention]
        if others:
            costs += self._conflicts(times, places, bottoms, tops, precedence, others)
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
        others: list[Intention],
    ) -> np.ndarray | float:
        """Return, for each layer, how badly it runs into `others`."""
        points = np.array([other.points for other in others])
        goes_first = np.array([other.precedence < precedence for other in others])[:, None]
        apart = places - points[..., :2]
        apart, change = apart[:, :-1], np.diff(apart, axis=1)
        share = -(apart * change).sum(2) / np.maximum((change * change).sum(2), 1e-12)
        least = np.hypot(*(apart + change * share.clip(0, 1)[..., None]).T).T
        near = np.where(goes_first, least < self._near, _IMMINENT & (least < 1.1 * self._apart))
        if not near.any():
            return 0.0
        their_tops = points[..., 2]
        starts, ends = np.array([other.column for other in others]).T[..., None]
        their_bottoms = np.where(
            (times >= starts - 2 * INTERVAL) & (times <= ends), 0.0, their_tops
        )
        gap = np.maximum(bottoms[:, None] - their_tops, their_bottoms - tops[:, None])
        both_fly = (tops[:, None] > 0) & (their_tops > 0)
        overlap = (1 - gap / (1.1 * self._apart)).clip(0, 1) * both_fly
        closeness = near * (1.1 - least / self._near)
        costs = (np.maximum(overlap[..., 1:], overlap[..., :-1]) * closeness).sum(2)
        # It is for those that come later to move: only moving into their way counts against it.
        staying = costs[np.abs(self._heights[: len(costs)] - self.altitude).argmin()]
        return np.where(goes_first.T, costs, 0.3 * (costs - staying).clip(min=0)).sum(1)
