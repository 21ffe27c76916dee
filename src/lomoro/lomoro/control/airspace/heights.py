"""Following the ground: how high a UAV should be now, and how fast it may go on."""

import math

from lomoro.control.airspace.leeway import Brakes
from lomoro.control.airspace.traffic import LOOKAHEAD
from lomoro.model.airspace.corridor import SHARE_OF_RATE
from lomoro.model.flight.vertical import vertical_rates
from lomoro.model.geometry import Course, flat
from lomoro.model.mission import Mission
from lomoro.model.uav import Telemetry

_LEAD = 1.0  # seconds ahead at which the ground is followed, to make up for the controller's lag
_ALONG_THE_COURSE = (0.0, LOOKAHEAD / 3, LOOKAHEAD)  # seconds


def height_and_speed(
    mission: Mission, me: Telemetry, course: Course, meet: float, layer: float, speed: float
) -> tuple[float, float]:
    """Return the z to aim for and the highest speed, on the way to join `course` at `meet`.

    The UAV keeps `layer` above the ground, and leaves it early enough for each roof, slope and
    zone ahead. Where it cannot climb or descend fast enough, it slows down.
    """
    corridor = mission.corridor
    if corridor.is_level:
        return layer, speed
    climb, descent = (SHARE_OF_RATE * rate for rate in vertical_rates(mission.uavs[me.uav]))
    brakes, headroom, z = Brakes.of(mission, me), corridor.headroom, me.position[2]
    way = [flat(me.position), *(course.at(max(me.time + t, meet)) for t in _ALONG_THE_COURSE)]
    stopping, lowest, highest, fastest = brakes.distance(speed), -math.inf, math.inf, speed
    lead, is_in_conflict = way[0], False
    for place, distance in corridor.along(way):
        if distance > stopping + LOOKAHEAD * speed:
            break
        floor, top = corridor.limits_at(place)
        floor, top = floor + headroom, top - headroom
        if floor > top and not distance:  # a zone has left it no room here, so it must get out
            return floor, speed
        lead = place if distance <= _LEAD * speed else lead

        # All the air in which the UAV would stop must be within the limits.
        seconds = max(distance - stopping, 0.0) / speed
        low, high = max(lowest, floor - climb * seconds), min(highest, top + descent * seconds)
        is_in_conflict = is_in_conflict or low > high  # then the nearer places come first
        if not is_in_conflict:
            lowest, highest = low, high

        late = max((floor - z - headroom / 2) / climb, (z - top - headroom / 2) / descent)
        if late > 0.0:
            room, shed = max(distance - corridor.spacing, 0.0), brakes.level * (late + brakes.lag)
            fastest = min(fastest, math.sqrt(shed**2 + 2 * brakes.level * room) - shed)
    return min(max(corridor.mean_ground(lead) + layer, lowest), highest), max(fastest, 0.0)
