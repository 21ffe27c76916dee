"""Where a gimbal should look next: the picture that is worth most for the time that it takes."""

import math

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Floats, Record, Table, record
from lomoro.model.ground.scene import Scene
from lomoro.model.ground.sight import is_in_sight
from lomoro.model.sensing import looks
from lomoro.model.sensing.looks import Look, is_in_picture

GIMBAL = record(
    "x y z yaw pitch across slew zoom_rate narrowest widest lowest highest aspect detects margin"
    " step settle watch"
)
"""A camera as it is now, with its limits. Angles are in radians.

`across`, `narrowest` and `widest` are tangents of half the field of view, and `zoom_rate` is the
logarithm of their ratio for each second. `lowest` and `highest` are the limits of pitch. It
detects a target of 1 m up to `detects` / `across` metres away, and zooms for `margin` times the
range. After a turn, a scan takes `settle` seconds to come, and a watch then takes `watch`.
"""

_X, _Y, _Z, _CHANCE, _WORTH, _SIZE = range(6)
_CANDIDATES = 24


@compiled
def choose_look(
    scene: Scene,
    gimbals: Table,
    places: Floats,
    worths: Floats,
    sizes: Floats,
    taken: Floats,
    seen: Floats,
    look: Look,
    chosen: Floats,
) -> float:
    """Fill `chosen` with x, y, z and the target's size, and return its worth for each second.

    `places` are x, y, z and a chance, by target and sample. Those in the looks that other cameras
    have `taken` are left to them. `seen` and `look` are room to work in.
    """
    gimbal, best = gimbals[0], 0.0
    count, total = _list_what_is_in_sight(scene, gimbal, places, worths, sizes, taken, seen, look)
    reached, candidate = 0.0, 0
    for sample in seen[:count]:
        reached += sample[_WORTH]
        if reached < (candidate + 0.5) * total / _CANDIDATES:
            continue
        candidate = int(reached / total * _CANDIDATES + 0.5)
        x, y, z, size = sample[_X], sample[_Y], sample[_Z], sample[_SIZE]
        for _ in range(2):  # the second look is at the middle of what the first one sees
            rate, next_x, next_y, next_z = _rate_look(gimbal, look, seen[:count], x, y, z, size)
            if rate > best:
                best, chosen[0], chosen[1], chosen[2], chosen[3] = rate, x, y, z, size
            x, y, z = next_x, next_y, next_z
    return best


@inner
def _list_what_is_in_sight(
    scene: Scene,
    gimbal: Record,
    places: Floats,
    worths: Floats,
    sizes: Floats,
    taken: Floats,
    seen: Floats,
    look: Look,
) -> tuple[int, float]:
    count, total = 0, 0.0
    for target in range(len(places)):
        size, farthest = sizes[target], sizes[target] * gimbal.detects / gimbal.narrowest
        for place in places[target]:
            x, y, z, worth = place[_X], place[_Y], place[_Z], place[_CHANCE] * worths[target]
            east, north, up = x - gimbal.x, y - gimbal.y, z - gimbal.z
            is_open = worth > 0.0 and east * east + north * north + up * up < farthest**2
            for other in taken:
                away = x - other[looks.X], y - other[looks.Y], z - other[looks.Z]
                is_open = is_open and not is_in_picture(other, away[0], away[1], away[2], size)
            if is_open and is_in_sight(scene, x, y, z, -east, -north, -up):
                if -up < math.tan(gimbal.lowest) * math.hypot(east, north):
                    _point(gimbal, look, x, y, z, size)
                    if not is_in_picture(look, east, north, up, size):
                        continue
                row = seen[count]
                row[_X], row[_Y], row[_Z], row[_CHANCE] = x, y, z, place[_CHANCE]
                row[_WORTH], row[_SIZE], count, total = worth, size, count + 1, total + worth
    return count, total


@inner
def _rate_look(
    gimbal: Record, look: Look, seen: Floats, x: float, y: float, z: float, size: float
) -> tuple[float, float, float, float]:
    """Return the worth for each second of a look at x, y, z, and the middle of what it sees."""
    turning = _point(gimbal, look, x, y, z, size)
    worth = finds = sum_x = sum_y = sum_z = 0.0
    for sample in seen:
        east, north, up = sample[_X] - gimbal.x, sample[_Y] - gimbal.y, sample[_Z] - gimbal.z
        if is_in_picture(look, east, north, up, sample[_SIZE]):
            share = sample[_WORTH]
            worth, finds = worth + share, finds + sample[_CHANCE]
            sum_x, sum_y = sum_x + share * sample[_X], sum_y + share * sample[_Y]
            sum_z += share * sample[_Z]
    if not worth:
        return 0.0, x, y, z
    seconds = math.ceil(turning / gimbal.step) * gimbal.step + gimbal.settle
    seconds += min(finds, 1.0) * gimbal.watch
    return worth / seconds, sum_x / worth, sum_y / worth, sum_z / worth


@inner
def _point(gimbal: Record, look: Look, x: float, y: float, z: float, size: float) -> float:
    """Fill `look` for an aim at x, y, z, and return the seconds that the camera needs for it."""
    east, north, up = x - gimbal.x, y - gimbal.y, z - gimbal.z
    level = math.hypot(east, north)
    yaw = math.atan2(north, east)
    pitch = min(max(math.atan2(-up, level), gimbal.lowest), gimbal.highest)
    across = size * gimbal.detects / (gimbal.margin * math.hypot(level, up))
    across = min(max(across, gimbal.narrowest), gimbal.widest)
    look[looks.RADIUS], look[looks.RANGE] = math.inf, gimbal.detects / across
    look[looks.COS_YAW], look[looks.SIN_YAW] = math.cos(yaw), math.sin(yaw)
    look[looks.COS_PITCH], look[looks.SIN_PITCH] = math.cos(pitch), math.sin(pitch)
    look[looks.ACROSS], look[looks.DOWN] = across, across * gimbal.aspect
    turn = max(abs((yaw - gimbal.yaw + math.pi) % math.tau - math.pi), abs(pitch - gimbal.pitch))
    return float(max(turn / gimbal.slew, abs(math.log(across / gimbal.across)) / gimbal.zoom_rate))
