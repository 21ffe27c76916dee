"""The last word on a UAV's velocity: it may claim only air that no other UAV can.

Each UAV claims the air in which it would brake to a stop. Any two know both claims, find the same
plane between them, and keep their next claims to their own sides. Braking only shrinks a claim, so
there is always a command that does, however many UAVs meet. A claim must also stay clear of the
ground, the roofs, the ceiling and the zones.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lomoro.model.airspace.claim import Claim
from lomoro.model.airspace.corridor import Corridor
from lomoro.model.airspace.zones import Fence
from lomoro.model.geometry import Vector, capped, flat, minus, plus, scaled, shifted
from lomoro.model.mission import Mission
from lomoro.model.uav import Status, Telemetry

_LEVEL_BRAKING, _VERTICAL_BRAKING = 0.8, 0.55  # of its acceleration, so that both can be at once
_GROWTH = 4  # steps at top speed: more than a claim can grow by in one step
_HALVINGS = 6
_ROUNDING = 1e-9  # metres


@dataclass(frozen=True, slots=True)
class Brakes:
    acceleration: float
    step: float
    lag: float
    """Seconds before they take hold."""

    @classmethod
    def of(cls, mission: Mission, me: Telemetry) -> "Brakes":
        uav = mission.uavs[me.uav]
        tilting = uav.dynamics.attitude_lag if me.attitude else 0.0
        return cls(uav.max_acceleration, mission.step, mission.step / 2 + tilting)

    @property
    def level(self) -> float:
        """The horizontal deceleration."""
        return _LEVEL_BRAKING * self.acceleration

    def distance(self, speed: float) -> float:
        """Return the metres in which level flight at `speed` comes to a stop, a step from now."""
        return speed * (self.step + self.lag + speed / (2 * self.level))

    def speed_within(self, room: float, seconds: float) -> float:
        """Return the speed at which a UAV can fly on for `seconds`, and then stop within `room`."""
        shed = self.level * (seconds + self.lag)
        return max(math.sqrt(shed**2 + 2 * self.level * room) - shed, 0.0)

    def applied(self, velocity: Vector) -> Vector:
        """Return the velocity after one step of braking."""
        change = self.acceleration * self.step
        east, north, _ = capped((*flat(velocity), 0.0), _LEVEL_BRAKING * change)
        _, _, up = capped((0.0, 0.0, velocity[2]), _VERTICAL_BRAKING * change)
        return minus(velocity, (east, north, up))

    def applied_level(self, velocity: Vector, climb: float) -> Vector:
        """Return the velocity after one step of braking that leaves the UAV free to `climb`."""
        change = _VERTICAL_BRAKING * self.acceleration * self.step
        up = min(max(climb, velocity[2] - change), velocity[2] + change)
        return *flat(self.applied(velocity)), up

    def claim_after(self, position: Vector, velocity: Vector, command: Vector) -> Claim:
        """Return the air in which the UAV can stop, once it has flown `command` for a step."""
        x, y, z = plus(position, plus(velocity, command), self.step / 2)
        level = math.hypot(*flat(command)) / (2 * self.level)
        vertical = abs(command[2]) / (2 * _VERTICAL_BRAKING * self.acceleration)
        height = z + command[2] * (self.lag + vertical)
        end = shifted((x, y), flat(command), self.lag + level)
        return Claim((x, y), end, min(z, height), max(z, height))


@dataclass(frozen=True, slots=True)
class Leeway:
    """Where one UAV's next claim may lie."""

    brakes: Brakes
    planes: list[tuple[Vector, float]]
    """Each is a normal, and the least that normal · point may be."""
    fence: Fence
    corridor: Corridor

    def __call__(self, position: Vector, velocity: Vector, wanted: Vector) -> Vector:
        """Return `wanted`, or the velocity nearest to it on the way to braking that fits."""
        brakes = self.brakes
        braking = brakes.applied(velocity)
        smallest = brakes.claim_after(position, velocity, braking)
        # A gust may have carried the UAV over a limit. It may then go no farther.
        planes = [(normal, min(at, smallest.least_along(normal))) for normal, at in self.planes]

        def fits(command: Vector, excess: float = 0.0) -> bool:
            claim = brakes.claim_after(position, velocity, command)
            if any(claim.least_along(normal) < at - _ROUNDING for normal, at in planes):
                return False
            is_within = self._excess(claim) <= excess + _ROUNDING
            return is_within and (not self._strays(claim) or self._strays(smallest))

        if fits(wanted):
            return wanted
        # One that a roof or a slope holds up must still climb or descend, to get past it.
        is_held_up = self._excess(brakes.claim_after(position, velocity, wanted)) > 0.0
        climbing = brakes.applied_level(velocity, wanted[2])
        if is_held_up and fits(climbing, max(self._excess(smallest), 0.0)):
            braking = climbing
        for _ in range(_HALVINGS):
            middle = scaled(plus(braking, wanted), 0.5)
            braking, wanted = (middle, wanted) if fits(middle) else (braking, middle)
        return braking

    def _strays(self, claim: Claim) -> bool:
        return self.fence.forbids([claim.start, claim.end])

    def _excess(self, claim: Claim) -> float:
        """Return the metres by which a claim is too low or too high.

        A zone may be declared over a UAV where no height is allowed. Only the floor binds it then,
        so that it can leave.
        """
        corridor, spare = self.corridor, self.corridor.headroom / 2
        floor, top = corridor.limits_between(claim.start, claim.end)
        too_low, too_high = floor + spare - claim.bottom, claim.top + spare - top
        if too_high > 0.0:
            floor, top = corridor.limits_at(claim.start)
        return too_low if too_high > 0.0 and floor + 2 * spare > top else max(too_low, too_high)


def leeway_among(
    traffic: Iterable[Status], mission: Mission, me: Telemetry, mine: Claim | None
) -> Leeway | None:
    """Return what is left to a UAV that has claimed `mine`, or None if nothing is in its way."""
    planes = list(_planes(traffic, mission, me, mine)) if mine else []
    if not planes and mission.corridor.is_level:
        return None
    return Leeway(Brakes.of(mission, me), planes, mission.fence, mission.corridor)


def _planes(
    traffic: Iterable[Status], mission: Mission, me: Telemetry, mine: Claim
) -> Iterator[tuple[Vector, float]]:
    """Yield the plane halfway to each claim or request that is near."""
    growth = _GROWTH * mission.step * mission.uavs[me.uav].max_speed
    within = math.dist(mine.start, mine.end) + mission.claims_apart + 2 * growth
    for claim in (each for status in traffic for each in (status.claim, status.request) if each):
        if math.dist(mine.start, claim.start) >= within + math.dist(claim.start, claim.end):
            continue
        gap = mine.gap_from(claim)
        if distance := math.hypot(*gap):
            normal, room = scaled(gap, 1 / distance), max(distance - mission.claims_apart, 0.0)
            yield normal, mine.least_along(normal) - room / 2
