"""Nonlinear model predictive control of one UAV."""

import math

import numpy as np

from lomoro.control.guidance import Goal, Guidance, Steering, Wall
from lomoro.control.nmpc.problem import STEPS, build_problem
from lomoro.model.geometry import Vector, capped, dot, plus
from lomoro.model.uav import Airframe, Telemetry

MOST_WALLS = 4
_NO_WALL = (0.0, 0.0, 1.0, -1e3, 0.0)


class Nmpc:
    """Tracks the guidance law's path within the UAV's limits, and in front of every wall.

    Each solve starts from the one before, moved on by a step. When a solve fails, the guidance
    law flies that step, so the UAV never repeats a stale command.
    """

    def __init__(
        self, guidance: Guidance, uav: Airframe | None = None, with_walls: bool = False
    ) -> None:
        self._guidance = guidance
        self._unit_speed = guidance.max_acceleration * guidance.step
        self._unit_length = self._unit_speed * guidance.step
        self._accelerations: np.ndarray | None = None
        self._solved_at = -math.inf
        self.failures = 0
        for walls in {0, MOST_WALLS * with_walls}:  # now, rather than in flight
            build_problem(walls)

    def observe(self, me: Telemetry) -> None:
        pass

    def steer(
        self, now: float, position: Vector, velocity: Vector, goal: Goal, walls: list[Wall]
    ) -> Steering:
        reference = self._guidance.rollout(now, position, velocity, goal, STEPS)
        steering = self.track(now, position, velocity, reference, walls)
        if steering is None:
            self.failures += 1
            steering = Steering(reference[0][1], tuple(place for place, _ in reference))
        safe = self._guidance.kept_in_front(walls, position, velocity, steering.velocity)
        return Steering(safe, steering.prediction)

    def track(
        self,
        now: float,
        position: Vector,
        velocity: Vector,
        reference: list[tuple[Vector, Vector]],
        walls: list[Wall],
    ) -> Steering | None:
        """Solve for a reference of positions and velocities, or return None if that fails."""
        planes = self._planes(position, reference, walls)
        problem = build_problem(len(planes))
        start = np.array(velocity) / self._unit_speed
        wanted = np.array(reference).reshape(STEPS, 6)
        wanted[:, :3] = (wanted[:, :3] - position) / self._unit_length
        wanted[:, 3:] /= self._unit_speed
        # A UAV that is above its speed limit is given the steps it needs to get back under it.
        slowing = math.hypot(*start) - 0.8 * np.arange(1, STEPS + 1)
        limits = np.maximum(self._guidance.max_speed / self._unit_speed, slowing)
        parameters = np.concatenate([start, np.column_stack([wanted, limits]).ravel(), *planes])
        if not np.isfinite(parameters).all():
            return None

        guess = self._warm_start(now, start, wanted, problem.stage_size)
        solution = problem.solve(guess, parameters)
        if solution is None:
            self._accelerations = None
            return None
        stages = solution[:-6].reshape(STEPS, -1)
        self._accelerations, self._solved_at = stages[:, 6:9], now
        x, y, z = stages[0, 6:9].tolist()
        places = stages[1:, :3] * self._unit_length + position
        return Steering(
            plus(velocity, capped((x, y, z), 1.0), self._unit_speed),
            tuple(map(tuple, places.tolist())),
        )

    def _planes(
        self, position: Vector, reference: list[tuple[Vector, Vector]], walls: list[Wall]
    ) -> list[tuple[float, ...]]:
        """Return the walls that matter most, scaled, or none if the reference clears them all."""
        step = self._guidance.step

        def clearance(wall: Wall) -> float:
            return min(
                dot(wall.normal, place) - wall.offset - wall.rate * step * k
                for k, (place, _) in enumerate(reference, start=1)
            )

        nearest = sorted(walls, key=clearance)[:MOST_WALLS]
        if not nearest or clearance(nearest[0]) > 0.0:
            return []
        planes: list[tuple[float, ...]] = [
            (
                *wall.normal,
                (wall.offset - dot(wall.normal, position)) / self._unit_length,
                wall.rate / self._unit_speed,
            )
            for wall in nearest
        ]
        return planes + [_NO_WALL] * (MOST_WALLS - len(planes))

    def _warm_start(
        self, now: float, start: np.ndarray, wanted: np.ndarray, stage_size: int
    ) -> np.ndarray:
        if self._accelerations is not None and now - self._solved_at < 1.5 * self._guidance.step:
            accelerations = np.vstack([self._accelerations[1:], np.zeros(3)])
        else:
            accelerations = np.diff(wanted[:, 3:], axis=0, prepend=start[None])
        guess = np.zeros((STEPS + 1, stage_size))
        guess[:-1, 6:9] = 0.98 * accelerations  # an interior-point method starts inside
        guess[:, 3:6] = start
        guess[1:, 3:6] += np.cumsum(guess[:-1, 6:9], axis=0)
        guess[1:, :3] = np.cumsum(guess[:-1, 3:6] + guess[:-1, 6:9] / 2, axis=0)
        return guess.ravel()[: STEPS * stage_size + 6]
