"""Nonlinear model predictive control of one UAV."""

import math
from dataclasses import replace

import numpy as np

from lomoro.control.guidance import Goal, Guidance, KinematicController, Limit, Steering, Wall
from lomoro.control.nmpc.estimator import Estimator
from lomoro.control.nmpc.problem import CLOSING_STEPS, STAGES, Limits, Plane, parameters
from lomoro.control.nmpc.solver import Solver
from lomoro.model.flight.multirotor import Body, Multirotor, Rotors
from lomoro.model.geometry import STILL, Vector, capped, dot, minus, plus, scaled
from lomoro.model.uav import Airframe, Telemetry

MOST_WALLS = 4
_NO_WALL = Plane(0.0, 0.0, 1.0, offset=-1e6, rate=0.0, braking=1.0)
_UNLIMITED_SIGHT = 1e9
_SHORTEST_STAGE = 0.1  # seconds: with shorter ones the horizon would not outlast the lags
_SLOWING = 0.6  # of its acceleration, with which a UAV that is too fast gets under its limit
_ON_COURSE = 0.8  # seconds in which a UAV can join a course, if it is to count as on it
_REACH = 1.2  # times `sight`, beyond which a target is the planner's to find again

Reference = list[tuple[Vector, Vector]]
"""The position and velocity at the end of each stage."""


class Nmpc:
    """Tracks the goal's course, or the guidance law's way to it, with a multirotor's dynamics.

    Each solve starts from the one before, moved on by a step, unless steady flight is better. When
    a solve fails, the guidance law flies that step, so the UAV never repeats a stale command.
    """

    def __init__(self, guidance: Guidance, uav: Airframe) -> None:
        self._guidance, self._fallback = guidance, KinematicController(guidance)
        craft = Multirotor.of(uav)
        self._stage = max(guidance.step, _SHORTEST_STAGE)
        self._ahead = replace(guidance, step=self._stage)
        self._times = self._stage * np.arange(1, STAGES + 1)
        self._limits = Limits(
            uav.max_acceleration, craft.max_tilt, craft.min_thrust, craft.max_thrust
        )
        # Built now, rather than in flight.
        self._solvers = {walls: Solver(walls) for walls in (0, MOST_WALLS)}
        self._solved_at = -math.inf
        self.solver = self._solvers[0]
        """The last step's problem and its solution."""
        self.estimator = Estimator(craft, guidance.step)
        self.failures = 0

    def observe(self, me: Telemetry, ground: float = 0.0) -> None:
        self.estimator.observe(me, ground)
        self._fallback.observe(me)

    def steer(
        self,
        now: float,
        position: Vector,
        velocity: Vector,
        goal: Goal,
        walls: list[Wall],
        limit: Limit | None = None,
    ) -> Steering:
        self.solver = solver = self._pose(now, position, velocity, goal, walls)
        if not solver.solve():
            self.failures += 1
            self._solved_at = -math.inf
            return self._fallback.steer(now, position, velocity, goal, walls, limit)
        self._solved_at = now
        return self._command(solver, position, velocity, walls, limit)

    def _pose(
        self, now: float, position: Vector, velocity: Vector, goal: Goal, walls: list[Wall]
    ) -> Solver:
        """Return a solver that holds this step's problem, and a guess at its solution.

        The problem starts when the command will take hold. Positions are measured from the UAV.
        """
        craft, disturbance = self.estimator.response.craft, self.estimator.disturbance
        body, late = Body(position, velocity, self.estimator.rotors), self.estimator.response.delay
        if late and (held := self.estimator.held):
            body = craft.transition(late).advance(body, held, disturbance)
        reference = self._reference(now + late, body.position, body.velocity, goal)
        planes = self._planes(position, late, reference, walls)
        solver = self._solvers[len(planes)]
        solver.start[:] = *minus(body.position, position), *body.velocity, *body.rotors
        solver.shared[:] = parameters(
            craft.transition(self._stage), self._limits, disturbance, planes
        )
        rows = solver.waypoints
        rows[:, :6] = [(*minus(place, position), *moving) for place, moving in reference]
        slowing = math.hypot(*velocity) - _SLOWING * self._guidance.max_acceleration * self._times
        rows[:, 6] = np.maximum(slowing, self._guidance.max_speed)
        rows[:, 7:] = self._footprints(now + late, position, goal)
        solver.start_from(self._guesses(now, velocity))
        return solver

    def _command(
        self,
        solver: Solver,
        position: Vector,
        velocity: Vector,
        walls: list[Wall],
        limit: Limit | None,
    ) -> Steering:
        """Turn a solution's first control into a command that keeps the limits and every wall."""
        guidance, step = self._guidance, self._guidance.step
        craft, disturbance = self.estimator.response.craft, self.estimator.disturbance
        x, y, z, vx, vy, vz, *rotors = solver.start.tolist()
        body = Body(plus(position, (x, y, z)), (vx, vy, vz), Rotors(*rotors))
        setpoint = craft.limited(Rotors(*solver.controls[0].tolist()))
        reached = craft.transition(step).advance(body, setpoint, disturbance).velocity
        wanted = guidance.within_limits(body.velocity, reached)
        if late := self.estimator.response.delay:
            walls = [replace(wall, offset=wall.offset + wall.rate * late) for wall in walls]
        safe = guidance.kept_in_front(walls, body.position, body.velocity, wanted)
        if limit:
            safe = limit(body.position, body.velocity, safe)
        if safe != wanted or not -guidance.max_descent <= reached[2] <= guidance.max_climb:
            setpoint = craft.setpoint_for(safe, body, setpoint, disturbance, step)
        # An autopilot would ease it anyway, and the estimate would take that for a change of lift.
        setpoint = craft.held_to(guidance.max_acceleration, setpoint, body, disturbance, step)
        self.estimator.told = setpoint

        places = solver.states[:, :3]
        if self._stage != step:
            steps, times = self._times * step / self._stage, [0.0, *self._times]
            places = np.array([np.interp(steps, times, [0.0, *axis]) for axis in places.T]).T
        change = capped(minus(safe, velocity), guidance.max_acceleration * step)
        return Steering(
            velocity=plus(velocity, change),
            prediction=tuple(map(tuple, (places + position).tolist())),
            acceleration=scaled(change, 1 / step),
            thrust=setpoint.vector(),
        )

    def _reference(self, now: float, position: Vector, velocity: Vector, goal: Goal) -> Reference:
        """Return the course itself if the UAV is on it and can follow it, else the way to it.

        The guidance law looks one step ahead. Given the course, the NMPC leans into its turns.
        """
        stage, reach = self._stage, goal.acceleration * _ON_COURSE
        if math.dist((*goal.course.at(max(now, goal.meet)), goal.altitude), position) < (
            reach * _ON_COURSE / 4
        ):
            places = [
                (*goal.course.at(max(now + k * stage, goal.meet)), goal.altitude)
                for k in range(STAGES + 2)
            ]
            moving = [
                scaled(minus(after, before), 0.5 / stage)
                for before, after in zip(places, places[2:], strict=False)
            ]
            fastest = max(math.hypot(*each) for each in moving)
            if math.dist(moving[0], velocity) < reach / 2 and fastest <= goal.speed:
                return list(zip(places[1:], moving, strict=False))
        return self._ahead.rollout(now, position, velocity, goal, STAGES)

    def _footprints(self, now: float, position: Vector, goal: Goal) -> list[Vector]:
        """Return where the target is, seen from the UAV, and how far off it may be, by stage."""
        subject, (x, y, _) = goal.subject, position
        if not subject or math.dist(subject.course.at(now), (x, y)) > _REACH * subject.sight:
            return [(0.0, 0.0, _UNLIMITED_SIGHT)]
        rows = []
        for time in (now + self._times).tolist():
            east, north = subject.course.at(time)
            sight = subject.sight if time <= subject.until else _UNLIMITED_SIGHT
            rows.append((east - x, north - y, sight))
        return rows

    def _planes(
        self, position: Vector, late: float, reference: Reference, walls: list[Wall]
    ) -> list[Plane]:
        """Return the walls that matter most, or none if the reference stays well clear of all."""
        stage = self._stage

        def room_left(wall: Wall) -> float:
            least = math.inf
            for k, (place, moving) in enumerate(reference, start=1):
                closing = max(wall.rate - dot(wall.normal, moving), 0.0)
                needed = closing * (closing / (2 * wall.braking) + CLOSING_STEPS * stage)
                room = dot(wall.normal, place) - wall.offset - wall.rate * (late + stage * k)
                least = min(least, room - needed)
            return least

        nearest = sorted((room_left(wall), index) for index, wall in enumerate(walls))
        if not nearest or nearest[0][0] > 0.0:
            return []
        planes = [
            Plane(
                *wall.normal,
                wall.offset + wall.rate * late - dot(wall.normal, position),
                wall.rate,
                wall.braking,
            )
            for wall in (walls[index] for _, index in nearest[:MOST_WALLS])
        ]
        return planes + [_NO_WALL] * (MOST_WALLS - len(planes))

    def _guesses(self, now: float, velocity: Vector) -> list[np.ndarray]:
        """Return the controls of steady flight, and the last solution if it is recent.

        That alone will not do. Once a command has been overruled it breaks the limits, and from
        there the solver can settle on flying upside down with a negative thrust.
        """
        craft, disturbance = self.estimator.response.craft, self.estimator.disturbance
        steady = craft.transition(self._stage).rotors_for(STILL, velocity, disturbance)
        guesses = [np.array(craft.limited(steady))]
        age, last = now - self._solved_at, self.solver.controls
        if age < 1.5 * self._stage:
            guesses.append(
                last.copy() if age < self._stage / 2 else np.vstack([last[1:], last[-1]])
            )
        return guesses
