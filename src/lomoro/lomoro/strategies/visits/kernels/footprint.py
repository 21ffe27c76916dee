"""Using the whole footprint: where to stop so that a target is just in sight, and for how long
a flight has it in sight on the way."""

import math
from typing import NamedTuple

from lomoro.compiling import inner
from lomoro.kernels.records import Record
from lomoro.kernels.walls import norm, outside
from lomoro.model.flight import motion
from lomoro.strategies.visits.kernels.flights import blur
from lomoro.strategies.visits.kernels.space import distance, place
from lomoro.strategies.visits.kernels.tables import Tables

flight_time, time_to_cover = inner(motion.flight_time), inner(motion.time_to_cover)
_DRIFT = 0.015  # of the footprint: how far the target may be from where a disc was drawn for it


class FlightProfile(NamedTuple):
    """From rest to rest. Unless it is `straight`, only its end is known."""

    from_x: float
    from_y: float
    x: float
    y: float
    leave: float
    arrive: float
    length: float
    straight: bool


@inner
def fly(
    t: Tables,
    uav: Record,
    x: float,
    y: float,
    spread: float,
    leave: float,
    to_x: float,
    to_y: float,
) -> FlightProfile:
    length = distance(t, x, y, to_x, to_y) + spread
    arrive = leave + flight_time(length, uav.speed, uav.acceleration)
    return FlightProfile(
        x, y, to_x, to_y, leave, arrive, length, length == norm(to_x - x, to_y - y)
    )


@inner
def _time_for_last(uav: Record, flight: FlightProfile, part: float) -> float:
    return time_to_cover(part, flight.length, uav.speed, uav.acceleration)


@inner
def disc(t: Tables, uav: Record, visit: Record, start: float) -> tuple[float, float, float]:
    """The centre and radius of the places from which a watch at `start` sees the target."""
    half = max(visit.duration, visit.until - start) / 2.0
    x, y = place(t.knots, visit, start + half)
    if visit.first == visit.last:  # the course stands still, so only the blur grows
        return x, y, uav.sight - blur(visit, start + 2.0 * half)
    return x, y, uav.sight - blur(visit, start + half) - visit.speed * half


@inner
def inside(
    uav: Record, flight: FlightProfile, x: float, y: float, radius: float
) -> tuple[float, float]:
    """When `flight` enters and leaves a disc. If it ends inside, it never leaves."""
    depth = radius - norm(x - flight.x, y - flight.y)
    if not flight.straight or flight.length < 1e-9:
        if depth < 0.0:
            return math.inf, math.inf
        return flight.arrive - _time_for_last(uav, flight, depth), math.inf
    back_x, back_y = (
        (flight.from_x - flight.x) / flight.length,
        (flight.from_y - flight.y) / flight.length,
    )
    behind = (x - flight.x) * back_x + (y - flight.y) * back_y
    squared = radius * radius - (radius - depth) * (radius - depth) + behind * behind
    if squared <= 0.0 or radius <= 0.0:
        return math.inf, math.inf
    half_chord = math.sqrt(squared)
    if behind + half_chord < 0.0 or behind - half_chord > flight.length:
        return math.inf, math.inf
    enters = flight.arrive - _time_for_last(uav, flight, behind + half_chord)
    if depth >= 0.0:
        return enters, math.inf
    return enters, flight.arrive - _time_for_last(uav, flight, behind - half_chord)


@inner
def watch_during(
    t: Tables, uav: Record, visit: Record, flight: FlightProfile, earliest: float, guess: float
) -> tuple[float, float]:
    """Return when the target comes into sight and when the watch starts, if `flight` and a wait
    at its end can make one; otherwise infinity."""
    for _ in range(4):
        x, y, radius = disc(t, uav, visit, guess)
        enters, leaves = inside(uav, flight, x, y, radius)
        start = max(enters, earliest)
        if math.isinf(enters) or max(start + visit.duration, visit.until) > leaves:
            break
        if abs(start - guess) * visit.speed <= _DRIFT * uav.sight:
            return enters, start
        guess = start
    return math.inf, math.inf


@inner
def best_hover(
    t: Tables,
    uav: Record,
    visit: Record,
    x: float,
    y: float,
    spread: float,
    leave: float,
    earliest: float,
    next_x: float,
    next_y: float,
) -> tuple[FlightProfile, float, float]:
    """Return the flight to the best place to end a watch, given where the UAV goes next, with
    when the target comes into sight and when the watch starts; infinity if there is none."""
    guess = max(leave, earliest)
    for _ in range(2):
        centre_x, centre_y, radius = disc(t, uav, visit, guess)
        near = max(norm(centre_x - x, centre_y - y) + spread - radius, 0.0)
        guess = max(earliest, leave + near / uav.speed + (0.3 if near > 0.0 else 0.0))
    centre_x, centre_y, radius = disc(t, uav, visit, guess)
    best = FlightProfile(x, y, x, y, leave, math.inf, 0.0, False)
    if radius < 0.05 * uav.sight:
        return best, math.inf, math.inf

    edge = 0.97 * radius
    graze_x, graze_y = _grazing_offset(
        x - centre_x, y - centre_y, next_x - centre_x, next_y - centre_y, edge
    )
    exit_scale = min(edge / max(norm(next_x - centre_x, next_y - centre_y), 1e-9), 1.0)
    exit_x, exit_y = (next_x - centre_x) * exit_scale, (next_y - centre_y) * exit_scale
    least, best_start = math.inf, guess
    for k in range(4 if len(t.walls) else 3):
        share, off_centre = k / 2.0, 1.0 if k < 3 else 0.0
        to_x, to_y = outside(
            t.walls,
            centre_x + off_centre * (graze_x + (exit_x - graze_x) * share),
            centre_y + off_centre * (graze_y + (exit_y - graze_y) * share),
        )
        flight = fly(t, uav, x, y, spread, leave, to_x, to_y)
        enters, leaves = inside(uav, flight, centre_x, centre_y, radius)
        start = max(enters, earliest)
        free = max(start + visit.duration, visit.until, flight.arrive)
        score = free + norm(next_x - to_x, next_y - to_y) / uav.speed
        score += 5.0 * max(enters - visit.deadline, 0.0)
        if math.isinf(leaves) and score < least:
            least, best, best_start = score, flight, start
    if math.isinf(least):
        return best, math.inf, math.inf
    if abs(best_start - guess) * visit.speed > _DRIFT * uav.sight:
        moved_x, moved_y, now_radius = disc(t, uav, visit, best_start)
        scale = min(now_radius / radius, 1.0)
        to_x, to_y = outside(
            t.walls, moved_x + (best.x - centre_x) * scale, moved_y + (best.y - centre_y) * scale
        )
        best = fly(t, uav, x, y, spread, leave, to_x, to_y)
        guess = best_start
    enters, start = watch_during(t, uav, visit, best, earliest, guess)
    return best, enters, start


@inner
def _grazing_offset(
    from_x: float, from_y: float, to_x: float, to_y: float, edge: float
) -> tuple[float, float]:
    """The point of a disc round the origin that adds least to the way between two points."""
    east, north = to_x - from_x, to_y - from_y
    share = -(from_x * east + from_y * north) / max(east * east + north * north, 1e-12)
    share = min(max(share, 0.0), 1.0)
    x, y = from_x + east * share, from_y + north * share
    if norm(x, y) <= edge:
        return x, y
    from_length, to_length = norm(from_x, from_y), norm(to_x, to_y)
    x, y = from_x / from_length + to_x / to_length, from_y / from_length + to_y / to_length
    return x * edge / norm(x, y), y * edge / norm(x, y)
