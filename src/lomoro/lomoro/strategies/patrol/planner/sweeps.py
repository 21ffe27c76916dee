"""The paths of the UAVs that sweep, or that fly for their camera's view."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lomoro.kernels.records import Floats
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.planner.corners import corner_tables
from lomoro.strategies.patrol.planner.kernels.search import improve
from lomoro.strategies.patrol.planner.kernels.tables import MOST_WAYPOINTS, SWEEPER, SweepTables
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.tasks.outlook import Outlook
from lomoro.strategies.patrol.tracker.kernels.cloud import HIDDEN
from lomoro.strategies.patrol.tuning import TUNING

_ROUNDS = 2
_LEFT_FOR = 0.3  # horizons: how long after a plan ends a target that it left is taken to be seen


@dataclass(frozen=True, slots=True)
class Sweeper:
    uav: PatrolUav
    shares: Floats
    """By target: how much of its worth this UAV is paid."""
    guide: tuple[Point, ...] = ()
    """Waypoints to a place that lies too far away for a path to be planned to it."""


class SweepSearch:
    """Each search starts from what is left of the last."""

    def __init__(self, mission: Mission, kinds: Kinds) -> None:
        self._mission, self._kinds = mission, kinds
        self._corners, self._corner_distances = corner_tables(mission.fence)
        self._waypoints: dict[str, Floats] = {}
        self._rng = np.random.default_rng(0)

    def paths(self, problem: PatrolProblem, sweepers: Sequence[Sweeper]) -> list[Floats]:
        """Return rows of x, y, vx and vy, a step apart, for each of `sweepers`."""
        t, numbers = self._tables(problem, sweepers), np.arange(len(sweepers))
        improve(t, numbers, 0)
        free = numbers[[not each.guide for each in sweepers]]
        # A gimbal's path has few waypoints, and each try has many targets in reach.
        tries = self._mission.planner.iterations // (8 if self._kinds.usual.has_gimbal else 1)
        for _ in range(_ROUNDS):
            if time.monotonic() < problem.stop_by:
                improve(t, self._rng.permutation(free), tries)
        self._waypoints, paths = {}, []
        for sweeper, uav, path, waypoints in zip(
            sweepers, t.uavs, t.paths, t.waypoints, strict=True
        ):
            bound = int(path[min(1, uav["steps"]), 4])  # when the next plan begins
            self._waypoints[sweeper.uav.name] = waypoints[bound : uav["waypoints"]]
            paths.append(path[: uav["steps"] + 1, :4])
        return paths

    def _tables(self, problem: PatrolProblem, sweepers: Sequence[Sweeper]) -> SweepTables:
        outlook, kinds = problem.outlook, self._kinds
        places, (targets, _, _, samples) = outlook.places, outlook.places.shape
        uavs = np.zeros(len(sweepers), SWEEPER)
        waypoints = np.zeros((len(sweepers), MOST_WAYPOINTS, 2))
        for number, each in enumerate(sweepers):
            uav, kind = each.uav, kinds.of(each.uav.name)
            kept = each.guide[:MOST_WAYPOINTS] or self._waypoints.get(uav.name, ())
            waypoints[number, : len(kept)] = np.reshape(kept, (-1, 2))
            flight = uav.flight - 2 * uav.envelope.speed / uav.envelope.acceleration
            attention = (TUNING.attention, TUNING.attention) if kind.has_gimbal else (1.0, 0.0)
            uavs[number] = (
                *(*uav.position, *uav.velocity, kind.speed, kind.acceleration, uav.delay),
                *(flight, uav.envelope.speed, kind.height, *attention, len(kept), 0),
            )
        is_exposed = places != HIDDEN
        boxes = np.concatenate([places.min(3), np.where(is_exposed, places, -HIDDEN).max(3)], 2)
        return SweepTables(
            uavs=uavs,
            waypoints=waypoints,
            paths=np.zeros((len(sweepers), kinds.steps + 1, 5)),
            services=outlook.services[[kinds.number_of[each.uav.name] for each in sweepers]],
            shares=np.array([each.shares for each in sweepers]).reshape(len(sweepers), targets),
            places=places,
            sight_rows=outlook.sight_rows,
            sight_ranges=outlook.sight_ranges,
            scene=self._mission.ground.scene,
            sight_height=float(kinds.usual.height),
            boxes=boxes.astype(np.float64),
            values=self._values(outlook).astype(np.float32, order="C"),
            claims=np.empty((len(sweepers), targets, samples), np.float32),
            has_claims=np.zeros((len(sweepers), targets), np.int64),
            others=np.zeros((targets, samples), np.float32),
            earned=np.zeros(samples, np.float32),
            gains=np.zeros((3, samples), np.float32),
            near=np.zeros(targets, np.int64),
            appeal=np.zeros(targets),
            trial=np.zeros((MOST_WAYPOINTS, 2)),
            homes=_homes(problem.ground.stations),
            walls=self._mission.fence.wall_tree,
            corners=self._corners,
            corner_distances=self._corner_distances,
            rng=self._rng.integers(2**62, size=1),
            step=float(kinds.step),
        )

    def _values(self, outlook: Outlook) -> Floats:
        """Return what a watch is worth, by target and step.

        It saves the target's urgency from then until it would otherwise be seen, less the urgency
        that builds up anew. The end of a path is less likely to be flown than its start.
        """
        steps, tasks = self._kinds.steps, outlook.tasks
        ahead = (np.arange(round(steps * (1 + _LEFT_FOR))) + 0.5) * self._kinds.step
        anew = (ahead / tasks["interval"][:, None]).clip(max=1.0) ** 3
        saved = np.cumsum(outlook.urgency(ahead)[:, ::-1], axis=1) - np.cumsum(anew, axis=1)
        values: Floats = saved[:, ::-1][:, :steps].clip(min=1e-3)
        return values * np.exp(-ahead[:steps] / self._kinds.horizon)


def _homes(stations: Sequence[Station]) -> Floats:
    """Shorter paths repeat their corners, so that all are of one length."""
    paths = [station.path or [station.position_at(0.0)] for station in stations]
    longest = max(map(len, paths), default=1)
    rows = [np.resize(np.array(path, float), (longest, 2)) for path in paths]
    return np.array(rows).reshape(-1, longest, 2)
