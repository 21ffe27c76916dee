"""The paths of the UAVs that sweep."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.sweeping import STEPS, Sweeping
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.strategies.patrol.planner.kernels.search import improve
from lomoro.strategies.patrol.planner.kernels.tables import MOST_WAYPOINTS, SWEEPER, SweepTables
from lomoro.strategies.patrol.planner.urgency import values_of
from lomoro.strategies.patrol.tasks.task import Revisit
from lomoro.strategies.patrol.tracker.cloud import SAMPLES

_ROUNDS = 2
_EXPECTED = 0.15  # the share of a target's samples from which a pass is said to be for it
_IN_GOOD_TIME = 0.2  # of the time from a target's best time to its deadline
_NEARLY_AS_SOON = 4  # steps, which are not worth a second UAV


@dataclass(frozen=True, slots=True)
class Sweeper:
    """A UAV as its plan begins."""

    name: str
    envelope: Envelope
    position: Point
    velocity: Point
    delay: float
    """Seconds until it is at its height."""
    flight: float
    """Seconds within which it must be over a station."""
    homing: float
    """Its speed on the way there."""
    guide: tuple[Point, ...] = ()
    """Waypoints to a sector that lies too far away for a plan to see."""


@dataclass(frozen=True, slots=True)
class Sweep:
    states: np.ndarray
    """Rows of x, y, vx and vy, a step apart."""
    sights: tuple[tuple[str, int], ...]
    """The targets that it may well see, each with the step at which it comes nearest."""


class SweepSearch:
    """`begin` a plan, `improve` it and `finish` it. Each starts from what is left of the last."""

    def __init__(self, mission: Mission, sweeping: Sweeping) -> None:
        self._mission, self._sweeping, fence = mission, sweeping, mission.fence
        self._walls = fence.wall_tree
        self._corners = np.array([(x, y, 0.0) for x, y in fence.corners], float).reshape(-1, 3)
        self._corner_distances = np.ascontiguousarray(fence.corner_distances, float)
        self._waypoints: dict[str, np.ndarray] = {}
        self._rng = np.random.default_rng(0)
        self.begin([], [], [], 0.0, 0.0)

    def begin(
        self,
        sweepers: Sequence[Sweeper],
        revisits: Sequence[Revisit],
        stations: Sequence[Station],
        start: float,
        stop_by: float,
    ) -> None:
        """No sweeper has a part in the plan until it has been improved."""
        self._sweepers, self._revisits = sweepers, revisits
        self._start, self._stop_by = start, stop_by
        self._numbers = {each.name: number for number, each in enumerate(sweepers)}
        self._t = self._tables(sweepers, revisits, stations, start)

    def improve(self, names: Sequence[str], rounds: int = _ROUNDS) -> None:
        """Search for better sweeps for these UAVs, and leave the others' as they are."""
        numbers = np.array([self._numbers[name] for name in names], np.int64)
        improve(self._t, numbers, 0)
        free = numbers[[not self._sweepers[number].guide for number in numbers]]
        for _ in range(rounds):
            if time.monotonic() < self._stop_by:
                improve(self._t, self._rng.permutation(free), self._mission.planner.iterations)

    def withdraw(self, name: str) -> None:
        """Leave to others what this UAV's sweep would see."""
        self._t.has_claims[self._numbers[name]] = False

    def finds(self, name: str) -> list[tuple[Revisit, float, float]]:
        """Return the targets that a sweep may find, each with the odds and the time.

        It leaves out what another would find in good time, or nearly as soon.
        """
        number = self._numbers[name]
        others = [other for other in self._numbers.values() if other != number]
        times = self._times_of_finds(number)
        by = np.maximum(self._good_times(), times + _NEARLY_AS_SOON * self._sweeping.step)
        shares = (self._claimed_by([number], times) & ~self._claimed_by(others, by)).mean(1)
        return [
            (self._revisits[row], float(shares[row]), float(times[row]))
            for row in np.flatnonzero(shares).tolist()
        ]

    def unclaimed(self) -> list[tuple[Revisit, float]]:
        """Return each target, with the odds that no sweep finds it in good time."""
        shares = (~self._claimed_by(list(self._numbers.values()), self._good_times())).mean(1)
        return list(zip(self._revisits, shares.tolist(), strict=True))

    def finish(self, names: Sequence[str]) -> dict[str, Sweep]:
        """Return the sweeps of the UAVs that fly."""
        self._waypoints, t = {}, self._t
        for name, number in self._numbers.items():
            uav, path = t.uavs[number], t.paths[number]
            bound = int(path[min(1, uav["steps"]), 4])  # when the next plan begins
            self._waypoints[name] = t.waypoints[number, bound : uav["waypoints"]]
        return {name: self._sweep(self._numbers[name]) for name in names}

    def _claimed_by(self, numbers: Sequence[int], by: np.ndarray) -> np.ndarray:
        """Return, by target and sample, whether one of these UAVs would see it `by` then."""
        t, claimed = self._t, np.zeros(self._t.earned.shape, bool)
        for number in (number for number in numbers if t.has_claims[number].any()):
            rows = t.has_claims[number] & (self._times_of_finds(number) <= by)
            claimed[rows] |= t.claims[number, rows] > 0
        return claimed

    def _good_times(self) -> np.ndarray:
        best, due = np.reshape([(each.best_time, each.due) for each in self._revisits], (-1, 2)).T
        return best + _IN_GOOD_TIME * (due - best)

    def _times_of_finds(self, number: int) -> np.ndarray:
        """Return when a sweep would find each target, after staying with those before it."""
        rows = np.flatnonzero(self._t.has_claims[number])
        odds = (self._t.claims[number, rows] > 0).mean(1)
        rows, odds = rows[odds > 0], odds[odds > 0]
        steps, times = self._nearest_steps(number, rows), np.full(len(self._revisits), np.inf)
        stays = (steps[:, None] > steps) @ odds * self._sweeping.stay
        times[rows] = self._start + steps * self._sweeping.step + stays
        return times

    def _sweep(self, number: int) -> Sweep:
        rows = np.flatnonzero(self._t.has_claims[number])
        rows = rows[(self._t.claims[number, rows] > 0).mean(1) > _EXPECTED]
        steps = self._nearest_steps(number, rows)
        order = np.argsort(steps, kind="stable")
        targets = [self._revisits[row].target for row in rows[order]]
        return Sweep(self._states(number), tuple(zip(targets, steps[order].tolist(), strict=True)))

    def _states(self, number: int) -> np.ndarray:
        return self._t.paths[number, : self._t.uavs[number]["steps"] + 1, :4]

    def _nearest_steps(self, number: int, rows: np.ndarray) -> np.ndarray:
        """Return when a sweep comes nearest to the samples that it claims, for each target."""
        states = self._states(number)[:STEPS, :2]
        claimed = (self._t.claims[number, rows] > 0)[:, None, None]
        middles = (self._t.places[rows, : len(states)] * claimed).sum(3) / claimed.sum(3)
        return np.square(middles - states).sum(2).argmin(1)

    def _tables(
        self,
        sweepers: Sequence[Sweeper],
        revisits: Sequence[Revisit],
        stations: Sequence[Station],
        start: float,
    ) -> SweepTables:
        targets, samples = len(revisits), SAMPLES
        places = np.array([each.places for each in revisits], np.float32)
        places = places.reshape(targets, STEPS, 2, samples)
        values = values_of(revisits, start, self._sweeping)
        uavs = np.zeros(len(sweepers), SWEEPER)
        waypoints = np.zeros((len(sweepers), MOST_WAYPOINTS, 2))
        for number, each in enumerate(sweepers):
            kept = each.guide[:MOST_WAYPOINTS] or self._waypoints.get(each.name, ())
            waypoints[number, : len(kept)] = np.reshape(kept, (-1, 2))
            kind = each.envelope
            uavs[number] = (
                *(*each.position, *each.velocity, kind.speed, kind.acceleration, kind.sight),
                *(each.delay, each.flight, each.homing, len(kept), 0),
            )
        lows, highs = places.min(3).astype(float), places.max(3).astype(float)
        return SweepTables(
            uavs=uavs,
            waypoints=waypoints,
            paths=np.zeros((len(sweepers), STEPS + 1, 5)),
            places=places,
            boxes=np.concatenate([lows, highs], axis=2),
            extents=np.concatenate([lows.min(1), highs.max(1)], axis=1),
            values=values.astype(np.float32),
            claims=np.empty((len(sweepers), targets, samples), np.float32),
            has_claims=np.zeros((len(sweepers), targets), bool),
            others=np.zeros((targets, samples), np.float32),
            earned=np.zeros((targets, samples), np.float32),
            near=np.zeros(targets, np.int64),
            appeal=np.zeros(targets),
            touched=np.zeros(targets, bool),
            trial=np.zeros((MOST_WAYPOINTS, 2)),
            homes=_homes(stations),
            walls=self._walls,
            corners=self._corners,
            corner_distances=self._corner_distances,
            rng=self._rng.integers(2**62, size=1),
            step=float(self._sweeping.step),
        )


def _homes(stations: Sequence[Station]) -> np.ndarray:
    """Shorter paths repeat their corners, so that all are of one length."""
    paths = [station.path or [station.position_at(0.0)] for station in stations]
    longest = max(map(len, paths), default=1)
    rows = [np.resize(np.array(path, float), (longest, 2)) for path in paths]
    return np.array(rows).reshape(-1, longest, 2)
