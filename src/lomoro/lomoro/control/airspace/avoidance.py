"""The walls that keep a UAV from other UAVs, out of zones and within its limits of height."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lomoro.control.airspace.traffic import HEEDED, INTERVAL
from lomoro.control.guidance import Wall, stopping_speed
from lomoro.model.geometry import STILL, Vector, dot, flat, minus, plus, scaled, shifted
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, SEEING, FlightState, Intention, Status, Telemetry

_UP: Vector = (0.0, 0.0, 1.0)
_DOWN: Vector = (0.0, 0.0, -1.0)
_SIDESTEP = 0.2  # radians, so that a UAV which meets a standing obstacle head-on slides past it
_LEVEL = 0.01  # m/s of climb


@dataclass(frozen=True, slots=True)
class _Neighbour:
    position: Vector
    """For a column, its top."""
    velocity: Vector
    is_column: bool
    gives_way: bool = False
    stands: bool = False
    """Whether it is there to stay."""
    waits: bool = False
    """Whether it is a column only by intention, and will not start until the air is clear."""


class Avoidance:
    def __init__(self, mission: Mission, uav: str) -> None:
        self._uav, self._fence, self._step = mission.uavs[uav], mission.fence, mission.step
        self._apart = mission.keep_apart
        self._braking = 0.4 * min(each.max_acceleration for each in mission.uavs.values())
        self._ample = 4 * self._uav.max_acceleration * self._step
        self._corridor, self._lowest = mission.corridor, mission.layers(uav)[0] / 2

    def walls(self, me: Telemetry, mine: Intention | None, traffic: Sequence[Status]) -> list[Wall]:
        walls = list(self._zone_walls(me)) if self._fence else []
        if mine is None:
            return walls
        close = [status for status in traffic if self._may_matter(me, status.telemetry)]
        neighbours = self._neighbours(me, mine, close)
        between = [wall for each in neighbours if (wall := self._wall_between(me, each))]
        # Also after a climb: a UAV that speeds up meanwhile has less left to brake it with.
        if between or me.velocity[2] > _LEVEL:
            walls += [*between, *self._height_walls(me, gives_way=bool(between))]
        return walls

    def _height_walls(self, me: Telemetry, gives_way: bool) -> Iterator[Wall]:
        here, corridor = flat(me.position), self._corridor
        floor, top = corridor.limits_at(here)
        floor, top = floor + corridor.headroom / 2, top - corridor.headroom / 2
        if gives_way:
            lowest = min(corridor.mean_ground(here) + self._lowest, top)
            yield Wall(_UP, max(floor, lowest), 0.0, 2 * self._braking)
        rising = stopping_speed(top - me.position[2], self._braking, self._step)
        if floor < top and rising < me.velocity[2] + self._ample:
            yield Wall(_DOWN, -top, 0.0, self._braking)

    def _neighbours(
        self, me: Telemetry, mine: Intention, traffic: Sequence[Status]
    ) -> Iterator[_Neighbour]:
        for status in traffic:
            other, theirs = status.telemetry, status.intention
            if theirs is None:
                continue
            x, y, z = plus(other.position, other.velocity, min(me.time - other.time, 1.0))
            goes_first = theirs.precedence < mine.precedence
            is_vertical = other.state in (FlightState.TAKEOFF, FlightState.LANDING)
            if other.state is FlightState.FAILED:
                yield _Neighbour((x, y, z), other.velocity, is_column=True, stands=True)
            elif is_vertical or (goes_first and theirs.column[0] <= me.time + HEEDED):
                top = max(z, *(point[2] for point in theirs.points[:4]))
                level = (*flat(other.velocity), 0.0)
                yield _Neighbour((x, y, top), level, is_column=True, waits=not is_vertical)
                if other.state in SEEING:  # else two could meet on either side of the berth
                    berth = theirs.points[round(HEEDED / INTERVAL)]
                    yield _Neighbour((*flat(berth), top), STILL, is_column=True, waits=True)
            elif other.state in AIRBORNE:
                # One with a fault may be in other hands than its pilot's.
                yield _Neighbour((x, y, z), other.velocity, False, gives_way=not other.fault)

    def _may_matter(self, me: Telemetry, other: Telemetry) -> bool:
        """A quick test that most UAVs fail: whether both could not brake at their leisure."""
        (x, y, _), (east, north, _), age = other.position, other.velocity, me.time - other.time
        x, y = me.position[0] - x - east * age, me.position[1] - y - north * age
        distance = math.hypot(x, y)
        closing = x * (east - me.velocity[0]) + y * (north - me.velocity[1])
        speed = self._ample + max(closing, 0.0) / (distance or 1.0)
        room = (distance - self._apart) / 2
        return stopping_speed(room, self._braking, self._step) <= speed

    def _wall_between(self, me: Telemetry, other: _Neighbour) -> Wall | None:
        """Return the plane between two UAVs that hinders them least, if it matters yet.

        Both UAVs choose the same plane and each keeps half the distance from it. From a UAV that
        cannot give way, as in a column, the other keeps all of it.
        """
        apart, moving = minus(me.position, other.position), minus(me.velocity, other.velocity)
        share = 0.5 if other.gives_way else 1.0

        def ease(normal: Vector) -> float:
            room = share * (dot(normal, apart) - self._apart)
            allowed = (
                stopping_speed(room, self._braking, self._step) if room > 0 else room / self._step
            )
            return (
                allowed + share * dot(normal, moving) - (1e3 if room < -0.05 * self._apart else 0)
            )

        normal = max(_normals(apart, moving, other.is_column), key=ease)
        if ease(normal) > self._ample:
            return None
        if other.stands and dot(normal, apart) > math.cos(_SIDESTEP) * math.hypot(*flat(apart)):
            normal = _aslant(normal, moving)
        return Wall(
            normal,
            offset=dot(normal, me.position) - share * (dot(normal, apart) - self._apart),
            rate=dot(normal, me.velocity) - share * dot(normal, moving),
            braking=self._braking,
            yields=other.waits and dot(normal, apart) < self._apart / 2,
        )

    def _zone_walls(self, me: Telemetry) -> Iterator[Wall]:
        braking = 0.9 * self._uav.max_acceleration
        seconds = math.hypot(*flat(me.velocity)) / (2 * braking) + 2 * self._step
        here = flat(me.position)
        for edge, away in self._fence.edges_ahead(here, shifted(here, flat(me.velocity), seconds)):
            offset = away[0] * edge[0] + away[1] * edge[1] + self._fence.margin / 3
            yield Wall((*away, 0.0), offset, 0.0, braking)


def _aslant(normal: Vector, moving: Vector) -> Vector:
    """Turn a wall's normal a little about the vertical, to the side that the UAV is moving to."""
    x, y, z = normal
    angle = math.copysign(_SIDESTEP, x * moving[1] - y * moving[0])
    return x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle), z


def _normals(apart: Vector, moving: Vector, is_column: bool) -> list[Vector]:
    """Return the directions worth trying: straight apart, up, and across the near miss."""
    level, level_moving = (*flat(apart), 0.0), (*flat(moving), 0.0)
    nearest = max(-dot(level, level_moving) / max(dot(level_moving, level_moving), 1e-9), 0.0)
    directions = [level, *(plus(level, level_moving, nearest * part) for part in (0.5, 0.8, 1.0))]
    if apart[2] > 0 or not is_column:
        directions += [apart, (0.0, 0.0, apart[2])]
    lengths = [math.hypot(*direction) for direction in directions]
    units = [
        scaled(d, 1 / length)
        for d, length in zip(directions, lengths, strict=True)
        if length > 1e-6
    ]
    return units or [(1.0, 0.0, 0.0)]
