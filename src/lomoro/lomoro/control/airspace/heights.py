"""Following the ground: how high a UAV should be now, and how fast it may go on."""

import numpy as np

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
    places, distances = corridor.along(way, brakes.distance(speed) + LOOKAHEAD * speed)
    floors, tops = corridor.limits(places)

    # All the air in which the UAV would stop must be within the limits.
    seconds = np.maximum(distances - brakes.distance(speed), 0.0) / speed
    lowest = np.maximum.accumulate(floors + headroom - climb * seconds)
    highest = np.minimum.accumulate(tops - headroom + descent * seconds)
    last = max(np.count_nonzero(lowest <= highest) - 1, 0)  # where they conflict, the nearer wins
    lead = min(int(_LEAD * speed / corridor.spacing), len(places) - 1)
    usual = corridor.mean_ground(places[lead : lead + 1])[0] + layer
    height = float(max(min(usual, highest[last]), lowest[last]))

    late = np.maximum((floors + headroom / 2 - z) / climb, (z - tops + headroom / 2) / descent)
    is_barred = late > 0.0
    if not is_barred.any() or floors[0] + headroom > tops[0]:  # it must get out of such a place
        return height, speed
    room = np.maximum(distances[is_barred] - corridor.spacing, 0.0)
    shed = brakes.level * (late[is_barred] + brakes.lag)
    return height, min(speed, float((np.sqrt(shed**2 + 2 * brakes.level * room) - shed).min()))
