"""The quickest way to a goal under limits on speed and acceleration, one step at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from lomoro.control.steady import Steadier
from lomoro.model.flight.vertical import VERTICAL_SHARE_OF_SPEED
from lomoro.model.geometry import STILL, Course, Vector, capped, dot, minus, plus, scaled
from lomoro.model.uav import Telemetry

_SHARE_OF_LIMIT = 0.92  # of `max_climb` and `max_descent`, which leaves room for an overshoot
_HEADWAY = 3  # steps in which a UAV hears that the one ahead brakes, and comes to brake as hard


@dataclass(frozen=True, slots=True)
class Subject:
    """A target to keep within `sight` metres, measured horizontally, up to the time `until`."""

    course: Course
    sight: float
    until: float


@dataclass(frozen=True, slots=True)
class Goal:
    """Be at `course.at(meet)` as soon as `speed` allows, and from `meet` on move with it."""

    course: Course
    altitude: float
    """The z to fly at."""
    speed: float
    acceleration: float
    meet: float = -math.inf
    subject: Subject | None = None


@dataclass(frozen=True, slots=True)
class Wall:
    """A plane to stay in front of: normal · position ≥ offset + rate · seconds from now."""

    normal: Vector
    offset: float
    rate: float
    braking: float
    """The deceleration that may be counted on to stay in front of it."""
    yields: bool = False
    """Whether it only makes room for another UAV, so that every other wall comes first."""


@dataclass(frozen=True, slots=True)
class Steering:
    velocity: Vector
    """To be reached by the end of the step."""
    prediction: tuple[Vector, ...] = ()
    acceleration: Vector = STILL
    thrust: Vector = STILL
    """As in `Command`."""


Limit = Callable[[Vector, Vector, Vector], Vector]
"""Takes a position, a velocity and the next velocity wanted, and returns the one to fly."""


class Controller(Protocol):
    failures: int
    """How many solves have failed."""

    def observe(self, me: Telemetry, ground: float = 0.0) -> None:
        """Take the vehicle's own estimate. Call this once a step, before any `steer`.

        `ground` is the z from which it takes off, or on which it lands.
        """

    def steer(
        self,
        now: float,
        position: Vector,
        velocity: Vector,
        goal: Goal,
        walls: list[Wall],
        limit: Limit | None = None,
    ) -> Steering: ...


def stopping_speed(room: float, braking: float, step: float) -> float:
    """The highest speed at the end of a step from which a UAV still stops within `room`.

    Solves v·step/2 + v²/2a = room. The cap at room/step makes the last step land exactly.
    """
    if room <= 0.0:
        return 0.0
    lead = braking * step / 2
    return min(math.sqrt(lead * lead + 2 * braking * room) - lead, room / step)


@dataclass(frozen=True, slots=True)
class Guidance:
    max_speed: float
    max_acceleration: float
    step: float
    max_climb: float = 2.5
    max_descent: float = 2.5

    def next_velocity(self, now: float, position: Vector, velocity: Vector, goal: Goal) -> Vector:
        step = self.step
        x, y = goal.course.at(max(now, goal.meet))
        next_x, next_y = goal.course.at(max(now + step, goal.meet))
        drift = capped(((next_x - x) / step, (next_y - y) / step, 0.0), goal.speed)
        aim = plus(minus((x, y, goal.altitude), position), minus(drift, velocity), step / 2)

        wanted, distance = drift, math.hypot(aim[0], aim[1])
        if distance > 0.0:
            heading = (aim[0] / distance, aim[1] / distance, 0.0)
            along = dot(drift, heading)
            fastest = math.sqrt(max(along**2 + goal.speed**2 - dot(drift, drift), 0.0)) - along
            wanted = plus(
                drift, heading, min(fastest, stopping_speed(distance, goal.acceleration, step))
            )
        limit = self.max_climb if aim[2] > 0.0 else self.max_descent
        limit = min(_SHARE_OF_LIMIT * limit, VERTICAL_SHARE_OF_SPEED * self.max_speed)
        climb = min(stopping_speed(abs(aim[2]), 0.4 * self.max_acceleration, step), limit)
        return self.within_limits(velocity, (wanted[0], wanted[1], math.copysign(climb, aim[2])))

    def within_limits(self, velocity: Vector, wanted: Vector) -> Vector:
        """Return as much of `wanted` as a UAV at `velocity` may reach in one step."""
        east, north, up = capped(wanted, self.max_speed)
        change = minus((east, north, min(max(up, -self.max_descent), self.max_climb)), velocity)
        return plus(velocity, capped(change, self.max_acceleration * self.step))

    def rollout(
        self, now: float, position: Vector, velocity: Vector, goal: Goal, steps: int
    ) -> list[tuple[Vector, Vector]]:
        """Return the position and velocity after each of the next `steps`."""
        states = []
        for index in range(steps):
            after = self.next_velocity(now + index * self.step, position, velocity, goal)
            position, velocity = plus(position, plus(velocity, after), self.step / 2), after
            states.append((position, velocity))
        return states

    def kept_in_front(
        self, walls: list[Wall], position: Vector, velocity: Vector, wanted: Vector
    ) -> Vector:
        """Return the velocity nearest to `wanted` from which the UAV can stop at every wall."""
        wanted = self._projected(walls, position, velocity, wanted)
        firm = [wall for wall in walls if not wall.yields]
        return wanted if firm == walls else self._projected(firm, position, velocity, wanted)

    def _projected(
        self, walls: list[Wall], position: Vector, velocity: Vector, wanted: Vector
    ) -> Vector:
        """Alternating projections onto the walls' half-spaces and the UAV's limits."""
        floors = []
        for wall in walls:
            closing = wall.rate - dot(wall.normal, velocity)
            room = dot(wall.normal, position) - wall.offset - closing * self.step / 2
            if room > 0.0:  # a UAV that draws away may brake at any moment, so keep a headway
                room = max(room + min(wall.rate, 0.0) * _HEADWAY * self.step, 0.0)
            # News of the other side is a step old. Closing up within one step would oscillate.
            approach = min(stopping_speed(room, wall.braking, self.step), room / (3 * self.step))
            floors.append(wall.rate - approach)
        for _ in range(30):
            worst = 0.0
            for wall, floor in zip(walls, floors, strict=True):
                short = floor - dot(wall.normal, wanted)
                if short > 0.0:
                    wanted, worst = plus(wanted, wall.normal, short), max(worst, short)
            if worst < 1e-4:
                break
            wanted = self.within_limits(velocity, wanted)
        return wanted


class KinematicController:
    """Flies the guidance law itself. It is also what the NMPC falls back on."""

    def __init__(self, guidance: Guidance) -> None:
        self._guidance = guidance
        self._steadier: Steadier | None = None
        self.failures = 0

    def observe(self, me: Telemetry, ground: float = 0.0) -> None:
        if me.attitude and not self._steadier:
            self._steadier = Steadier(self._guidance.step)

    def steer(
        self,
        now: float,
        position: Vector,
        velocity: Vector,
        goal: Goal,
        walls: list[Wall],
        limit: Limit | None = None,
    ) -> Steering:
        guidance, steadier = self._guidance, self._steadier
        if steadier:
            position, velocity = steadier.state(now, position, velocity)
        wanted = guidance.next_velocity(now, position, velocity, goal)
        wanted = guidance.kept_in_front(walls, position, velocity, wanted)
        if limit:
            wanted = limit(position, velocity, wanted)
        if steadier:
            steadier.commanded = wanted
        return Steering(wanted, (), scaled(minus(wanted, velocity), 1 / guidance.step))
