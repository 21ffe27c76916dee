"""How long flights take, with limited speed and acceleration."""

import math

from lomoro.model.geometry import Point


def flight_time(distance: float, speed: float, acceleration: float) -> float:
    """Seconds from rest to rest: d/v + v/a, or 2·√(d/a) if top speed is never reached."""
    if distance * acceleration >= speed * speed:
        return distance / speed + speed / acceleration
    return 2.0 * math.sqrt(distance / acceleration)


def time_to_cover(part: float, distance: float, speed: float, acceleration: float) -> float:
    """Seconds that a flight from rest to rest takes for its first, or its last, `part` metres."""
    ramp = min(speed * speed / acceleration, distance) / 2.0
    if part <= ramp:
        return math.sqrt(2.0 * max(part, 0.0) / acceleration)
    if part <= distance - ramp:
        return part / speed + speed / acceleration / 2.0
    left = math.sqrt(2.0 * max(distance - part, 0.0) / acceleration)
    return flight_time(distance, speed, acceleration) - left


def distance_covered(elapsed: float, distance: float, speed: float, acceleration: float) -> float:
    """The inverse of `time_to_cover`."""
    total = flight_time(distance, speed, acceleration)
    ramp = min(speed / acceleration, total / 2.0)
    elapsed = min(max(elapsed, 0.0), total)
    if elapsed <= ramp:
        return acceleration * (elapsed * elapsed) / 2.0
    if elapsed <= total - ramp:
        return speed * (elapsed - ramp / 2.0)
    left = total - elapsed
    return distance - acceleration * (left * left) / 2.0


def time_to_reach(
    position: Point, velocity: Point, goal: Point, speed: float, acceleration: float
) -> float:
    """Seconds for a UAV that is already moving to come to rest at `goal`.

    Exact when it moves straight towards the goal or away from it; an estimate otherwise.
    """
    distance, moving = math.dist(position, goal), math.hypot(*velocity)
    if distance == 0.0:
        return moving / acceleration
    closing = velocity[0] * (goal[0] - position[0]) + velocity[1] * (goal[1] - position[1])
    closing = min(closing / distance, speed)
    sideways = max(moving**2 - closing**2, 0.0) / (2 * acceleration * max(speed, moving))
    run_up = closing**2 / (2 * acceleration)
    if closing > 0 and run_up > distance:
        return closing / acceleration + flight_time(run_up - distance, speed, acceleration)
    return flight_time(distance + run_up, speed, acceleration) - closing / acceleration + sideways
