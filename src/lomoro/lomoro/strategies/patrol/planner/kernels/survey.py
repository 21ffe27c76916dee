"""What a path earns by the samples that it has in reach and in sight."""

import math

import numpy as np

from lomoro.compiling import inner, vectorised
from lomoro.kernels.records import Floats, Record
from lomoro.strategies.patrol.planner.kernels.tables import SweepTables
from lomoro.strategies.patrol.tasks.kernels.sightlines import UNIT, UNKNOWN, direction_of, measure

_NEGLIGIBLE = 0.02  # of a sample's value: a smaller gain is not worth a line of sight


@inner
def survey(t: SweepTables, number: int, steps: int, near: int) -> float:
    """Return what a UAV's path adds to the other UAVs'."""
    total = 0.0
    for target in t.near[:near]:
        if _earn(t, number, steps, target, t.others[target]):
            total += t.shares[number, target] * _excess(t.earned, t.others[target])
    return total


@inner
def claim(t: SweepTables, number: int, near: int) -> None:
    """Write down what a UAV's path would earn alone, for the others to plan round."""
    for target in t.near[:near]:
        claims = t.claims[number, target]
        for sample in range(len(claims)):
            claims[sample] = 0.0
        t.has_claims[number, target] = _earn(t, number, t.uavs[number].steps, target, claims)
        _copy(t.earned, claims)


@inner
def _earn(t: SweepTables, number: int, steps: int, target: int, before: Floats) -> bool:
    """Fill `earned`, starting from `before`, if the path comes near. Return whether it does."""
    uav, path, service = t.uavs[number], t.paths[number], t.services[number, target]
    touched, reach = False, service.reach
    for step in range(math.ceil(uav.delay / t.step - 0.5), steps):
        box, x, y = t.boxes[target, step], path[step, 0], path[step, 1]
        to_x, to_y = path[step + 1, 0], path[step + 1, 1]
        if max(x, to_x) < box[0] - reach or min(x, to_x) > box[2] + reach:
            continue
        if max(y, to_y) < box[1] - reach or min(y, to_y) > box[3] + reach:
            continue
        if not touched:
            _copy(before, t.earned)
            touched = True
        _pass(t, uav, service, target, step, x, y, to_x - x, to_y - y)
    return touched


@vectorised
def _pass(
    t: SweepTables,
    uav: Record,
    service: Record,
    target: int,
    step: int,
    from_x: float,
    from_y: float,
    east: float,
    north: float,
) -> None:
    """Bring each sample that one straight step sees nearer to its value at that step."""
    x, y, dx, dy = np.float32(from_x), np.float32(from_y), np.float32(east), np.float32(north)
    inverse = np.float32(1 / (east * east + north * north + 1e-9))
    reach, blind = np.float32(service.reach**2), np.float32(service.blind**2)
    attention, fade = np.float32(uav.attention), np.float32(uav.fade / service.reach**2)
    zero, one, unit = np.float32(0.0), np.float32(1.0), np.float32(UNIT * uav.height)
    xs, ys, value = t.places[target, step, 0], t.places[target, step, 1], t.values[target, step]
    earned, gains, least = t.earned, t.gains, _NEGLIGIBLE * value
    for sample in range(len(earned)):
        off_x, off_y = xs[sample] - x, ys[sample] - y
        share = min(max((off_x * dx + off_y * dy) * inverse, zero), one)
        off_x, off_y = share * dx - off_x, share * dy - off_y
        square, left = off_x * off_x + off_y * off_y, max(value - earned[sample], zero)
        gain = (attention - fade * square) * left
        gains[0, sample] = gain if (square < reach) & (square >= blind) else zero
        gains[1, sample], gains[2, sample] = off_x, off_y
    if t.sight_rows.shape[1]:
        rows, ranges = t.sight_rows[target, step], t.sight_ranges
        for sample in range(len(earned)):
            if gains[0, sample] > least:
                off_x, off_y = gains[1, sample], gains[2, sample]
                row, direction = rows[sample], direction_of(off_x, off_y)
                if ranges[row, direction] == UNKNOWN:
                    ranges[row, direction] = measure(
                        t.scene, t.sight_height, float(xs[sample]), float(ys[sample]), direction
                    )
                seen_from = unit * np.float32(ranges[row, direction])
                if off_x * off_x + off_y * off_y <= seen_from * seen_from:
                    earned[sample] += gains[0, sample]
    else:
        for sample in range(len(earned)):
            earned[sample] += gains[0, sample]


@vectorised
def _copy(source: Floats, copy: Floats) -> None:
    for sample in range(len(source)):
        copy[sample] = source[sample]


@vectorised
def _excess(earned: Floats, others: Floats) -> float:
    total = np.float32(0.0)
    for sample in range(len(earned)):
        total += earned[sample] - others[sample]
    return float(total)
