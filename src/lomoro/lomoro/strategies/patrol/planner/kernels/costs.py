"""What a schedule costs, in late watches.

A target costs the chance that its next watch is late, and the chance that the one after is if its
UAV comes back only when it has finished its other visits. The second makes a UAV stay with a target
that would be hard to find again, and calls for its relief. A late watch costs more the later it is.
A missing target also costs for as long as it is expected to stay so.
"""

import math

from lomoro.compiling import inner
from lomoro.kernels.records import Floats, Record
from lomoro.strategies.patrol.planner.kernels.tables import ScheduleTables
from lomoro.strategies.patrol.tasks.kernels.chance import (
    chance_after_watch,
    next_watch_chance,
    read,
)
from lomoro.strategies.patrol.tasks.kernels.tables import EFFORT, FIND_RATE, SEARCH_TIME
from lomoro.strategies.patrol.tuning import TUNING

_LEFT_FOR = 2.0  # times `max_gap`: how long a target with no visit is taken to wait
_PATIENCE = TUNING.search_patience


@inner
def fly(t: ScheduleTables, number: int) -> float:
    """Time a UAV's visits. Return the cost of its flight, or infinity if its battery is short."""
    uav, order = t.uavs[number], t.orders[number]
    if not uav.count:
        return 0.0
    x, y, time, spread, origin = uav.x, uav.y, uav.start, 0.0, len(t.tasks) + number
    vx, vy, lasts = uav.vx, uav.vy, True
    for index in range(uav.count):
        target = order[index]
        task, service = t.tasks[target], t.services[uav.kind, target]
        east, north = task.x - x, task.y - y
        apart = math.sqrt(east * east + north * north)
        # Two targets that are together now will have parted by the time that help could come.
        spread = math.hypot(spread, task.spread) if index else 0.0
        way = math.hypot(apart, spread) - service.standoff
        if way > 0.0:
            is_chased = index == 0 or (task.reported and not task.is_located)
            flees = task.flees if is_chased else 0.0
            closing = max(uav.speed - flees, uav.speed / 4)
            # Where it is not known how it will have to turn, it keeps about half of its speed.
            is_known = index == 0 or (task.is_place and t.tasks[origin].is_place)
            along = (vx * east + vy * north) / apart if is_known else uav.speed / 2
            vx, vy = uav.speed * east / (apart + 1e-9), uav.speed * north / (apart + 1e-9)
            turning = (uav.speed - along) ** 2 / (2 * uav.acceleration * uav.speed)
            time += (way + t.detours[origin, target] + flees * time) / closing
            time += min(turning, math.sqrt(2 * way / uav.acceleration))
            share = max(apart - service.standoff, 0.0) / (apart + 1e-9)
            x, y = x + share * east, y + share * north
        time, visit = max(time, task.opens), visit_by(t, target, number)
        search = read(t.curves[uav.kind, target, SEARCH_TIME], task.max_gap, time)
        visit.arrive, visit.search = time, min(search, task.max_gap / 2)
        time += visit.search + service.watch_time
        # Without a gimbal, a UAV may have to escort a moving target, and so fly right over it.
        saved = service.standoff / uav.speed if task.is_place or service.look_time else 0.0
        visit.absence, visit.until = -time, uav.flight - max(service.home - saved, 0.0)
        lasts &= time <= visit.until and service.standoff > 0.0
        spread, origin = task.spread, target
    for index in range(uav.count):
        target = order[index]
        task, visit = t.tasks[target], visit_by(t, target, number)
        way = math.sqrt((task.x - x) ** 2 + (task.y - y) ** 2 + task.spread**2 + spread**2)
        way = max(way - t.services[uav.kind, target].standoff, 0.0) + t.detours[origin, target]
        visit.absence += time + (way / uav.speed if target != origin else 0.0)
    return uav.price + t.flight_price * (time - uav.start) if lasts else math.inf


@inner
def visit_by(t: ScheduleTables, target: int, number: int) -> Record:
    index = 0
    while t.visits[target, index].uav != number:
        index += 1
    return t.visits[target, index]


@inner
def first_visit(t: ScheduleTables, target: int) -> Record:
    first = t.visits[target, 0]
    for index in range(1, t.needs[target].count):
        if t.visits[target, index].arrive < first.arrive:
            first = t.visits[target, index]
    return first


@inner
def late_chance(t: ScheduleTables, target: int) -> float:
    """Return the chance that the next watch is late, if it is not so already."""
    task, need = t.tasks[target], t.needs[target]
    if not need.count:
        return float(task.at_stake)
    first, effort = first_visit(t, target), 0.0
    if task.age + first.arrive < t.overlap / 4:  # it is being watched
        return 0.0
    for index in range(need.count):
        visit = t.visits[target, index]
        start = visit.arrive + (need.lead if visit.uav == first.uav else 0.0)
        effort += read(t.curves[t.uavs[visit.uav].kind, target, EFFORT], task.span, start)
    # While there are spares, UAVs that are not sent now can be if the search drags on.
    joined = first.arrive + first.search + task.help
    called = max(t.helpers + 1 - need.count, 0)
    effort += called * read(t.curves[t.usual_kind, target, EFFORT], task.span, joined)
    return next_watch_chance(task, effort, first.arrive + first.search)


@inner
def target_cost(t: ScheduleTables, target: int) -> float:
    task, need = t.tasks[target], t.needs[target]
    chance, left = late_chance(t, target), _lateness(task, _LEFT_FOR * task.max_gap + task.response)
    missing = _time_to_find(t, target) / _PATIENCE if task.is_sought else 0.0
    if not need.count:
        return float(task.weight * (1 + left + missing))
    first = first_visit(t, target)
    curves = t.curves[t.uavs[first.uav].kind, target]
    finds = 1 - math.exp(-read(curves[FIND_RATE], task.max_gap, first.arrive) * task.max_gap / 2)
    found = min(_lateness(task, first.arrive + first.search), left)
    # A small chance that it is late already mostly means that it is under cover.
    lateness = (chance + task.already_late**2) * (finds * found + (1 - finds) * left)
    cost = chance + task.already_late + lateness + missing
    return float(task.weight * (cost + (1 - min(chance, 1.0)) * finds * _next_chance(t, target)))


@inner
def _time_to_find(t: ScheduleTables, target: int) -> float:
    """Return when a search ends on average, if each UAV does its share from when it arrives."""
    task, need = t.tasks[target], t.needs[target]
    if not need.count:
        return float(_LEFT_FOR * task.max_gap + t.curves[t.usual_kind, target, SEARCH_TIME, -1])
    pace = head_start = 0.0
    for visit in t.visits[target, : need.count]:
        alone = t.curves[t.uavs[visit.uav].kind, target, SEARCH_TIME]
        own = 1 / (read(alone, task.max_gap, visit.arrive) + 1.0)
        pace, head_start = pace + own, head_start + own * visit.arrive
    return (1 + head_start) / pace


@inner
def _lateness(task: Record, found: float) -> float:
    """It grows faster than the delay, to keep the worst gap short, but never without bound."""
    late = max(found - task.due, 0.0) / task.max_gap
    steep = min(late, _LEFT_FOR)
    return float(late + steep * (late - steep / 2)) / 2


@inner
def _next_chance(t: ScheduleTables, target: int) -> float:
    """Return the chance that the watch after the next is late, with the best UAV to make it."""
    task, need, least = t.tasks[target], t.needs[target], 1.0
    if task.is_located and (task.is_place or not t.always_escorts):
        return 0.0  # any UAV can be sent for it, so this one need not come back
    first = first_visit(t, target)
    for index in range(need.count):
        visit = t.visits[target, index]
        absence = visit.absence + (need.lead if visit.absence > 0.0 else 0.0)
        if visit.uav != first.uav:
            absence = max(absence, visit.arrive + t.overlap - first.until)
        # A spare that takes off at the next replan can still take over from this UAV.
        chase = task.flees / max(t.uavs[visit.uav].speed - task.flees, task.flees, 1e-9)
        absence = max(absence, task.response * (1 + chase) + t.overlap - visit.until)
        least = min(
            least, _chance_after(t, task, t.curves[t.uavs[visit.uav].kind, target], absence)
        )
    return least


@inner
def _chance_after(t: ScheduleTables, task: Record, curves: Floats, absence: float) -> float:
    if t.always_escorts and absence > 0.0:
        return 0.5 + absence / (absence + task.max_gap) / 2
    return chance_after_watch(task, curves, absence, t.helpers)
