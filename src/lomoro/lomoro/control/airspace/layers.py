"""Choosing a height at which to pass other UAVs.

Layers are heights above the ground, so they rise and fall with it. Routes are horizontal, so giving
way in height costs a plan no time.
"""

import math
from collections.abc import Sequence
from operator import sub

import numpy as np

from lomoro.control.airspace.traffic import INTERVAL, LOOKAHEAD, POINTS
from lomoro.model.airspace.claim import GROUNDED
from lomoro.model.airspace.corridor import SHARE_OF_RATE
from lomoro.model.airspace.relief import Floats
from lomoro.model.flight.vertical import vertical_rates
from lomoro.model.geometry import Course
from lomoro.model.mission import Mission
from lomoro.model.uav import LANDED, FlightState, Intention, Status, Telemetry

_AHEAD = INTERVAL * np.arange(POINTS)
_IMMINENT = _AHEAD[1:] <= 3.0
# Both are small beside a conflict. The second keeps UAVs from dithering between layers.
_COST_OF_RANK, _COST_OF_CHANGE = 0.01, 0.004
_SET_FOR = 5  # steps before a take-off, which cover its announcement


class Layers:
    def __init__(self, mission: Mission, uav: str) -> None:
        self._uav, self._corridor = mission.uavs[uav], mission.corridor
        self._rise, self._fall = (
            SHARE_OF_RATE * rate * _AHEAD for rate in vertical_rates(self._uav)
        )
        self._number, self._fleet = list(mission.uavs).index(uav), len(mission.uavs)
        self._spacing, self._apart = mission.berth_spacing, mission.keep_apart
        self._heights = np.array(mission.layers(uav))
        # Intentions are straight lines at one speed; real flights lag them while speeding up.
        lag = max(kind.speed**2 / kind.acceleration for kind in mission.envelopes.values()) / 2
        self._near = 1.3 * self._apart + lag
        self._longest_wait = max(
            kind.takeoff_time + mission.clearing_time(kind) for kind in mission.envelopes.values()
        )
        """Seconds for which another's take-off can keep a UAV from its berth."""
        self._notice = _SET_FOR * mission.step
        self.altitude = float(self._heights[0])
        """The chosen layer."""
        self.is_clear = False
        """Whether the UAV stays in a layer that runs into nobody, and no changeover is due."""

    def choose(
        self,
        me: Telemetry,
        way: Course,
        changeover: float,
        leaving: bool,
        flight_left: float,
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
        lands = soon and not landed
        cannot_wait = lands and flight_left < self._longest_wait
        ranks = [vertical, cannot_wait, landed and bool(lasts), leaving, lands, not landed, True]
        precedence = ranks.index(True) * self._fleet + self._number

        times = me.time + _AHEAD
        east, north = (np.interp(times, way.times, each) for each in zip(*way.points, strict=True))
        xs, ys = east.tolist(), north.tolist()
        others = [] if vertical else self._crossing(xs, ys, traffic)
        # A change of layer must be announced anew, which delays a take-off. Shortly before one,
        # only a conflict may therefore change the layer.
        is_set = vertical or (landed and changeover <= me.time + self._notice)
        alone = np.array([self.altitude]) if is_set else self._heights[:1]
        heights = self._heights if others else alone
        places = np.array([east, north]).T
        tops, best = self._profiles(me, heights, places, times, changeover, lasts), 0
        self.is_clear = not soon
        if others:
            bottoms = np.where((times >= column[0]) & (times <= column[1]), GROUNDED, tops)
            costs = self._conflicts(times, places, bottoms, tops, precedence, others)
            is_free = costs == 0.0
            costs += _COST_OF_RANK * np.arange(len(heights)) * (not is_set)
            costs += _COST_OF_CHANGE * np.abs(heights - self.altitude) / self._spacing
            best = int(costs.argmin())
            self.is_clear &= bool(is_free[best] and heights[best] == self.altitude)
        self.altitude = float(heights[best])
        return Intention(tuple(zip(xs, ys, tops[best].tolist(), strict=True)), precedence, column)

    def _crossing(
        self, xs: list[float], ys: list[float], traffic: Sequence[Status]
    ) -> list[Intention]:
        """Return the intentions that may come near this way. Mostly there are none."""
        crossing = []
        for other in (status.intention for status in traffic if status.intention):
            their_xs, their_ys, _ = zip(*other.points, strict=True)
            gaps = list(map(sub, xs, their_xs)), list(map(sub, ys, their_ys))
            if all(min(gap) < self._near and max(gap) > -self._near for gap in gaps):
                crossing.append(other)
        return crossing

    def _profiles(
        self,
        me: Telemetry,
        layers: Floats,
        places: Floats,
        times: Floats,
        changeover: float,
        lasts: float,
    ) -> Floats:
        """Return the UAV's z over time, for each layer that it might choose."""
        z, corridor = me.position[2], self._corridor
        if me.state is FlightState.LANDING:
            return np.where(times <= max(changeover + lasts, times[1]), z, GROUNDED)[None]
        aims = layers[:, None] if corridor.is_level else corridor.heights(places, layers[:, None])
        if me.state in LANDED or me.state is FlightState.TAKEOFF:
            return np.where(times >= changeover, aims, GROUNDED)
        tops = z + np.minimum(np.maximum(aims - z, -self._fall), self._rise)
        return np.where(times <= changeover + lasts + 2 * INTERVAL, tops, GROUNDED)

    def _conflicts(
        self,
        times: Floats,
        places: Floats,
        bottoms: Floats,
        tops: Floats,
        precedence: int,
        others: list[Intention],
    ) -> Floats:
        """Return, for each layer, how badly it runs into `others`."""
        points = np.array([other.points for other in others])
        goes_first = np.array([other.precedence < precedence for other in others])[:, None]
        apart = places - points[..., :2]
        apart, change = apart[:, :-1], np.diff(apart, axis=1)
        share = -(apart * change).sum(2) / np.maximum((change * change).sum(2), 1e-12)
        least = np.hypot(*(apart + change * share.clip(0, 1)[..., None]).T).T
        near = np.where(goes_first, least < self._near, _IMMINENT & (least < 1.1 * self._apart))
        if not near.any():
            return np.zeros(len(tops))
        their_tops = points[..., 2]
        starts, ends = np.array([other.column for other in others]).T[..., None]
        their_bottoms = np.where(
            (times >= starts - 2 * INTERVAL) & (times <= ends), GROUNDED, their_tops
        )
        gap = np.maximum(bottoms[:, None] - their_tops, their_bottoms - tops[:, None])
        both_fly = (tops[:, None] > GROUNDED) & (their_tops > GROUNDED)
        overlap = (1 - gap / (1.1 * self._apart)).clip(0, 1) * both_fly
        closeness = near * (1.1 - least / self._near)
        costs = (np.maximum(overlap[..., 1:], overlap[..., :-1]) * closeness).sum(2)
        # UAVs that come later must give way, so only a move into their way is counted.
        staying = costs[np.abs(self._heights - self.altitude).argmin()]
        costs = np.where(goes_first.T, costs, 0.3 * (costs - staying).clip(min=0))
        return np.asarray(costs.sum(1))
