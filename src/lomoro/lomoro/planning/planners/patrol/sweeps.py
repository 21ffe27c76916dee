"""The paths of the UAVs that sweep."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lomoro.model.envelope import Envelope
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.sweeping import STEPS, Sweeping
from lomoro.planning.planners.patrol.kernels.search import improve
from lomoro.planning.planners.patrol.kernels.tables import MOST_WAYPOINTS, SWEEPER, SweepTables
from lomoro.planning.planners.patrol.urgency import values_of
from lomoro.tasks.patrol.task import Revisit
from lomoro.tracking.particles.cloud import SAMPLES

_ROUNDS = 2
_EXPECTED = 0.15  # the share of a target's samples from which a pass is said to be for it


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
    guide: tuple[Point, ...] = ()
    """Waypoints to a sector that lies too far away for a plan to see."""


@dataclass(frozen=True, slots=True)
class Sweep:
    states: np.ndarray
    """Rows of x, y, vx and vy, a step apart."""
    sights: tuple[tuple[str, int], ...]
    """The targets that it may well see, each with the step at which it comes nearest."""


class SweepSearch:
    """Each plan starts from what is left of the one before."""

    def __init__(self, mission: Mission, sweeping: Sweeping) -> None:
        self._mission, self._sweeping, fence = mission, sweeping, mission.fence
        self._walls = np.array(fence.walls, float).reshape(-1, 4)
        self._corners = np.array([(x, y, 0.0) for x, y in fence.corners], float).reshape(-1, 3)
        self._corner_distances = np.ascontiguousarray(fence.corner_distances, float)
        self._waypoints: dict[str, np.ndarray] = {}
        self._rng = np.random.default_rng(0)

    def plan(
        self,
        sweepers: Sequence[Sweeper],
        revisits: Sequence[Revisit],
        homes: Sequence[Point],
        start: float,
        stop_by: float,
    ) -> list[Sweep]:
        t = self._tables(sweepers, revisits, homes, start)
        improve(t, np.arange(len(sweepers)), 0)
        free = np.flatnonzero([not sweeper.guide for sweeper in sweepers])
        for _ in range(_ROUNDS):
            if time.monotonic() < stop_by:
                improve(t, self._rng.permutation(free), self._mission.planner.iterations)
        self._waypoints, sweeps = {}, []
        for number, sweeper in enumerate(sweepers):
            uav, path = t.uavs[number], t.paths[number]
            bound = int(path[min(1, uav["steps"]), 4])  # when the next plan begins
            self._waypoints[sweeper.name] = t.waypoints[number, bound : uav["waypoints"]]
            states = path[: uav["steps"] + 1, :4]
            sweeps.append(Sweep(states, _sights(t, number, states, revisits)))
        return sweeps

    def _tables(
        self,
        sweepers: Sequence[Sweeper],
        revisits: Sequence[Revisit],
        homes: Sequence[Point],
        start: float,
    ) -> SweepTables:
        targets, samples = len(revisits), SAMPLES
        places = np.array([each.places for each in revisits], np.float32)
        places = places.reshape(targets, STEPS, 2, samples)
        uavs = np.zeros(len(sweepers), SWEEPER)
        waypoints = np.zeros((len(sweepers), MOST_WAYPOINTS, 2))
        for number, each in enumerate(sweepers):
            kept = each.guide[:MOST_WAYPOINTS] or self._waypoints.get(each.name, ())
            waypoints[number, : len(kept)] = np.reshape(kept, (-1, 2))
            kind = each.envelope
            uavs[number] = (
                *(*each.position, *each.velocity, kind.speed, kind.acceleration, kind.sight),
                *(each.delay, each.flight, len(kept), 0),
            )
        return SweepTables(
            uavs=uavs,
            waypoints=waypoints,
            paths=np.zeros((len(sweepers), STEPS + 1, 5)),
            places=places,
            boxes=np.concatenate([places.min(3), places.max(3)], axis=2).astype(float),
            values=values_of(revisits, start, self._sweeping).astype(np.float32),
            claims=np.zeros((len(sweepers), targets, samples), np.float32),
            others=np.zeros((targets, samples), np.float32),
            earned=np.zeros((targets, samples), np.float32),
            near=np.zeros(targets, np.int64),
            appeal=np.zeros(targets),
            touched=np.zeros(targets, bool),
            trial=np.zeros((MOST_WAYPOINTS, 2)),
            homes=np.array(homes, float).reshape(-1, 2),
            walls=self._walls,
            corners=self._corners,
            corner_distances=self._corner_distances,
            rng=self._rng.integers(2**62, size=1),
            step=float(self._sweeping.step),
        )


def _sights(
    t: SweepTables, number: int, states: np.ndarray, revisits: Sequence[Revisit]
) -> tuple[tuple[str, int], ...]:
    rows = np.flatnonzero((t.claims[number] > 0).mean(1) > _EXPECTED)
    middles = np.array([revisits[row].position for row in rows]).reshape(-1, 1, 2)
    steps = np.square(middles - states[:, :2]).sum(2).argmin(1)
    order = np.argsort(steps, kind="stable")
    return tuple(
        zip([revisits[row].target for row in rows[order]], steps[order].tolist(), strict=True)
    )
