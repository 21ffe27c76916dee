"""The edges of the time-varying node network: flights to a moving target or to a station.

A flight of d metres is priced at d/v + v/a. That is exact once top speed is reached, never too
little, and keeps the order of flights: leaving earlier never means arriving later.
"""

import math

from lomoro.compiling import inner
from lomoro.kernels.records import Record
from lomoro.kernels.walls import norm, outside
from lomoro.strategies.visits.kernels.calendar import next_turn
from lomoro.strategies.visits.kernels.space import distance, place, station_place
from lomoro.strategies.visits.kernels.tables import Tables


@inner
def seconds_for(uav: Record, length: float) -> float:
    return length / uav.speed + uav.speed / uav.acceleration


@inner
def blur(visit: Record, time: float) -> float:
    return visit.position_error + visit.speed * max(time - visit.branch_time, 0.0)


@inner
def swing(uav: Record, speed: float) -> float:
    """Metres' worth of time that it takes to match, or shed, the speed of something that moves."""
    return 1.5 * speed * uav.speed / uav.acceleration


@inner
def over_target(t: Tables, visit: Record, time: float) -> tuple[float, float]:
    x, y = place(t.knots, visit, time)
    return outside(t.walls, x, y)


@inner
def flight_to_target(
    t: Tables, uav: Record, visit: Record, x: float, y: float, spread: float, meet: float
) -> float:
    """Seconds to the place where the target is at `meet`."""
    to_x, to_y = over_target(t, visit, meet)
    spread += blur(visit, meet) if visit.escort else 0.0
    return seconds_for(uav, distance(t, x, y, to_x, to_y) + spread)


@inner
def intercept(
    t: Tables,
    uav: Record,
    visit: Record,
    x: float,
    y: float,
    spread: float,
    leave: float,
    earliest: float,
) -> tuple[float, float]:
    """Return the arrival, and the first time from `earliest` at which the UAV is over the target.

    Solves meet = leave + flight(meet) by the secant method.
    """
    meet = max(leave, earliest)
    short = leave + flight_to_target(t, uav, visit, x, y, spread, meet) - meet
    if short <= 0.0:
        return meet + short, meet
    slope = 1.0
    for _ in range(40):
        step = short / slope
        if not math.isfinite(step):
            break
        before, meet = short, meet + step
        short = leave + flight_to_target(t, uav, visit, x, y, spread, meet) - meet
        if abs(short) < 1e-9:
            return meet, meet
        slope = min(max((before - short) / step, 0.2), 2.0)
    return (meet + short, meet) if short < 0.0 else (math.inf, math.inf)


@inner
def can_follow(t: Tables, uav: Record, visit: Record, start: float, end: float) -> bool:
    """Whether the UAV can keep the target in sight from outside the no-fly zones."""
    if visit.speed >= uav.speed:
        return False
    for k in range(3 if len(t.walls) else 0):
        x, y = place(t.knots, visit, start + (end - start) * k / 2)
        free_x, free_y = outside(t.walls, x, y)
        if norm(free_x - x, free_y - y) > max(uav.sight - visit.position_error - visit.speed, 0.0):
            return False
    return True


@inner
def touchdown(
    t: Tables, u: int, station: int, x: float, y: float, spread: float, leave: float
) -> float:
    """When a UAV that leaves (x, y) at `leave` has landed at `station`."""
    uav, home = t.uavs[u], t.stations[station]
    spread += home.spread + swing(uav, home.speed)
    meet = leave
    for _ in range(60):
        to_x, to_y = station_place(t.knots, home, meet)
        before, meet = meet, leave + seconds_for(uav, distance(t, x, y, to_x, to_y) + spread)
        if home.lap == 0.0 or abs(meet - before) < 1e-4 or math.isinf(meet):
            return next_turn(t, u, station, meet, uav.landing_time) + uav.landing_time
    return math.inf


@inner
def launch_site(
    t: Tables, u: int, station: int, at_start: bool, time: float
) -> tuple[float, float, float]:
    """Where a UAV on the ground takes off from at `time`, and by how much that may be out."""
    uav = t.uavs[u]
    if station < 0 or (at_start and t.stations[station].lap == 0.0):
        return uav.x, uav.y, uav.spread
    home = t.stations[station]
    x, y = station_place(t.knots, home, time)
    return x, y, home.spread + swing(uav, home.speed) + (uav.spread if at_start else 0.0)
