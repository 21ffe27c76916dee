"""Following the ground: how high a UAV should be now, and how fast it may go on."""

import math

from lomoro.control.airspace.leeway import Brakes
from lomoro.control.airspace.traffic import LOOKAHEAD
from lomoro.control.navigation import Destination
from lomoro.model.airspace.corridor import SHARE_OF_RATE
from lomoro.model.flight.vertical import vertical_rates
from lomoro.model.geometry import flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.uav import Telemetry

_LEAD = 1.0  # seconds ahead at which the ground is followed, to make up for the controller's lag
_OPEN_FOR = 0.95  # seconds for which a way is taken to stay open, a small part of the lookahead
_ALONG_THE_COURSE = (0.0, LOOKAHEAD / 3, LOOKAHEAD)  # seconds


class GroundFollower:
    """A UAV keeps its layer above the ground, and leaves it early for each roof, slope and zone.

    Where it cannot climb or descend fast enough, it slows down.
    """

    def __init__(self, mission: Mission, uav: str) -> None:
        self._mission, self._corridor = mission, mission.corridor
        self._climb, self._descent = (SHARE_OF_RATE * r for r in vertical_rates(mission.uavs[uav]))
        self._open_until, self._lowest, self._highest = -math.inf, -math.inf, math.inf

    def top_of_climb(self, me: Telemetry, layer: float) -> float:
        """Return the z at which a take-off to `layer` ends."""
        corridor, here = self._corridor, flat(me.position)
        floor, top = corridor.limits_at(here)
        usual = min(corridor.mean_ground(here) + layer, top - corridor.headroom)
        return max(usual, floor + corridor.headroom)

    def height_and_speed(
        self, me: Telemetry, destination: Destination, layer: float, speed: float
    ) -> tuple[float, float]:
        """Return the z to aim for on the way to `destination`, and how much of `speed` is safe."""
        if self._corridor.is_level:
            return layer, speed
        ahead = shifted(flat(me.position), flat(me.velocity), _LEAD)
        usual = self._corridor.mean_ground(ahead) + layer
        if me.time < self._open_until and self._lowest <= usual <= self._highest:
            return usual, speed
        self._lowest, self._highest, fastest = self._look_ahead(me, destination, speed)
        self._open_until = me.time + _OPEN_FOR if fastest == speed else -math.inf
        return min(max(usual, self._lowest), self._highest), fastest

    def _look_ahead(
        self, me: Telemetry, destination: Destination, speed: float
    ) -> tuple[float, float, float]:
        """Return the lowest and highest z from which `speed` can be kept, and the speed for now."""
        corridor, climb, descent = self._corridor, self._climb, self._descent
        brakes, headroom, z = Brakes.of(self._mission, me), corridor.headroom, me.position[2]
        way = [flat(me.position), *(destination.at(me.time + t) for t in _ALONG_THE_COURSE)]
        stopping, is_in_conflict = brakes.distance(speed), False
        lowest, highest, fastest = -math.inf, math.inf, speed
        for place, distance in corridor.along(way):
            if distance > stopping + LOOKAHEAD * speed:
                break
            floor, top = corridor.limits_at(place)
            floor, top = floor + headroom, top - headroom
            if floor > top and not distance:  # a zone has left it no room here, so it must get out
                return floor, floor, speed

            # All the air in which the UAV would stop must be within the limits.
            seconds = max(distance - stopping, 0.0) / speed
            low, high = max(lowest, floor - climb * seconds), min(highest, top + descent * seconds)
            is_in_conflict = is_in_conflict or low > high  # then the nearer places come first
            if not is_in_conflict:
                lowest, highest = low, high

            late = max((floor - z - headroom / 2) / climb, (z - top - headroom / 2) / descent)
            if late > 0.0:
                room = max(distance - corridor.spacing, 0.0)
                fastest = min(fastest, brakes.speed_within(room, late))
        return lowest, highest, fastest
