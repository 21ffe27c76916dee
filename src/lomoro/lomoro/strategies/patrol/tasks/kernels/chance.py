"""The chance that a target's next watch is late, by when the search for it starts.

It follows Koopman's law of search. A UAV that sweeps a belief finds the target at some rate, which
falls as the belief spreads. That rate, summed from the start of the search to the deadline, is the
search's effort, and the search fails with the chance exp(−effort). The efforts of UAVs add up.
"""

import math

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Floats, Integers, Record, Table
from lomoro.strategies.patrol.tasks.kernels.tables import (
    CURVE,
    EFFORT,
    FIND_RATE,
    MOMENTS,
    NEXT_EFFORT,
    SEARCH_TIME,
)
from lomoro.strategies.patrol.tracker.kernels.cloud import HIDDEN
from lomoro.strategies.patrol.tuning import TUNING

_CERTAIN = 200.0  # an effort that cannot fail, and that exp() can still take
_CELL = TUNING.cell


@inner
def read(curve: Floats, span: float, time: float) -> float:
    """Return a curve's value at `time`. Its points lie at `span` times the squares up to 1."""
    last = len(curve) - 1
    if time >= span:
        return float(curve[last])
    index = int(math.sqrt(max(time, 0.0) / span) * last)
    share = (max(time, 0.0) / span * last * last - index * index) / (2 * index + 1)
    return float(curve[index] + share * (curve[index + 1] - curve[index]))


@inner
def effort_with_help(task: Record, curves: Floats, which: int, start: float, helpers: int) -> float:
    """Return the effort of a search, with that of the UAVs that join it if it drags on."""
    span = task.span if which == EFFORT else task.max_gap
    joined = start + read(curves[SEARCH_TIME], task.max_gap, start) + task.help
    return read(curves[which], span, start) + helpers * read(curves[which], span, joined)


@inner
def hidden_chance(task: Record, seconds: float) -> float:
    """Return the chance that a target stays so long where no search can see it, as by a wall."""
    return float(task.hidden * math.exp(-max(seconds, 0.0) / task.hiding))


@compiled
def work_out_curves(
    tasks: Table,
    services: Table,
    places: Floats,
    covered: Floats,
    curves: Floats,
    rates: Floats,
    cells: Integers,
) -> None:
    """Fill `curves`, by kind, target, curve and point, from a forecast at the MOMENTS.

    It fills in each task's `span`, `at_stake` and `already_late`, and takes cover off its `age`.
    `rates` and `cells` are room to work in.
    """
    for row in range(len(tasks)):
        task, deadlines = tasks[row], covered[row, 0]
        _find_deadlines(task, covered[row], deadlines)
        for kind in range(len(services)):
            own = curves[kind, row]
            for moment in range(MOMENTS):
                rate, seconds = _search(task, services[kind, row], places[row, moment], cells)
                rates[0, moment], rates[1, moment] = rate, seconds
            if task.is_fresh:
                reported = max(task.reported - max(task.due, 0.0), 0.0)  # after the next watch
                _sum_efforts(rates[0], task.max_gap, reported, own[NEXT_EFFORT])
            _sum_efforts(rates[0], task.max_gap, task.reported, rates[2])
            _weigh_deadlines(task, rates[2], deadlines, rates[3], own[EFFORT])
            for point in range(CURVE):
                time = task.max_gap * (point / (CURVE - 1)) ** 2 - task.reported
                own[FIND_RATE, point] = read(rates[0, :MOMENTS], task.max_gap, time)
                own[SEARCH_TIME, point] = read(rates[1, :MOMENTS], task.max_gap, time)


@inner
def _find_deadlines(task: Record, covered: Floats, deadlines: Floats) -> None:
    """Give each sample its own deadline, as its clock stands while it is under cover.

    Cover that a sample has yet to enter is not counted on, since the target may well walk past it.
    """
    count, latest, late, never = len(deadlines), 0.0, 0, 0
    cubes = 0.0
    for sample in range(count):
        stood = covered[0, sample]
        cubes += max(task.age - stood, 0.0) ** 3
        for moment in range(1, MOMENTS):
            seconds = task.max_gap * (2 * moment - 1) / (MOMENTS - 1) ** 2
            more = covered[moment, sample] - stood
            stood = covered[moment, sample]
            if more < seconds / 2:
                break
        deadlines[sample] = deadline = task.due + stood
        late, never = late + (deadline <= 0.0), never + (deadline > task.max_gap + 1e-3)
        latest = max(latest, min(deadline, task.max_gap))
    task.span, task.already_late = max(latest, 1e-3), late / count
    task.at_stake = max(count - late - never, 0) / count
    # Cover is only a guess, so the search goes on as if a quarter of it had not been.
    task.age = (min(task.age, task.max_gap) + 3 * (cubes / count) ** (1 / 3)) / 4


@inner
def _search(task: Record, service: Record, places: Floats, cells: Integers) -> tuple[float, float]:
    """Return the rate at which a sweep of `places` finds the target, and its mean duration."""
    if service.standoff <= 0.0:
        return 0.0, task.max_gap
    side = _CELL * service.standoff
    passes, mean_passes, unseen = _count_cells(task, places, side, cells)
    flight = side / service.speed
    sweep, mean = (passes - 1) * flight + service.retry, mean_passes * flight
    if service.look_time > 0.0:
        looks, mean_looks, unseen = _count_cells(task, places, service.picture, cells)
        sweep, mean = sweep + looks * service.look_time, mean + mean_looks * service.look_time
    return -math.log(1 - (1 - unseen) * service.finds) / sweep, mean


@inner
def _count_cells(
    task: Record, places: Floats, side: float, cells: Integers
) -> tuple[int, float, float]:
    """Sort the samples into squares, and return three figures of a search of the fullest first.

    They are the number of squares, the mean number that are searched in vain, and the chance that
    the target is in none of them. Good and Turing put that at the share of the lone samples.
    """
    keys, counts, squares_holding = cells[0], cells[1], cells[2]
    for slot in range(len(keys)):
        counts[slot] = squares_holding[slot] = 0
    total = 0
    for sample in range(places.shape[1]):
        if places[0, sample] != HIDDEN:
            column = math.floor((places[0, sample] - task.x) / side + 0.5)
            key = column * 1_000_003 + math.floor((places[1, sample] - task.y) / side + 0.5)
            slot = key % len(keys)
            while counts[slot] and keys[slot] != key:
                slot = (slot + 1) % len(keys)
            keys[slot], counts[slot], total = key, counts[slot] + 1, total + 1
    for count in counts:
        squares_holding[count] += 1
    squares, in_vain = 0, 0.0
    for count in range(total, 0, -1):
        more = squares_holding[count]
        squares, in_vain = squares + more, in_vain + count * more * (squares + (more - 1) / 2)
    return max(squares, 1), in_vain / max(total, 1), (squares_holding[1] + 1) / (total + 2)


@inner
def _sum_efforts(rates: Floats, span: float, reported: float, efforts: Floats) -> None:
    """Fill `efforts` with the rate summed from each point to `span`. Reports delay its fall."""
    efforts[CURVE - 1] = 0.0
    for point in range(CURVE - 2, -1, -1):
        middle = span * ((point + 0.5) / (CURVE - 1)) ** 2
        seconds = span * (2 * point + 1) / (CURVE - 1) ** 2
        rate = read(rates[:MOMENTS], span, middle - reported)
        efforts[point] = efforts[point + 1] + seconds * rate


@inner
def _weigh_deadlines(
    task: Record, summed: Floats, deadlines: Floats, starts: Floats, efforts: Floats
) -> None:
    """Fill `efforts` so that exp(−effort) is the mean chance of failure over the deadlines."""
    for point in range(CURVE):
        starts[point] = read(summed, task.max_gap, task.span * (point / (CURVE - 1)) ** 2)
        efforts[point] = 0.0
    count, before, weight = 0, math.nan, 0
    for sample in range(len(deadlines) + 1):  # a run of equal deadlines is taken in at once
        deadline = deadlines[sample] if sample < len(deadlines) else math.nan
        if deadline != before and 0.0 < before <= task.max_gap + 1e-3:
            end, count = read(summed, task.max_gap, before), count + weight
            for point in range(CURVE):
                efforts[point] += weight * math.exp(-min(max(starts[point] - end, 0.0), _CERTAIN))
        before, weight = deadline, weight + 1 if deadline == before else 1
    for point in range(CURVE):
        efforts[point] = -math.log(efforts[point] / count) if count else 0.0


@compiled
def find_intervals(tasks: Table, curves: Floats, helpers: int, accepted: float) -> None:
    """Fill in how long each target can be left after a watch, at the `accepted` chance."""
    for row in range(len(tasks)):
        task, low, high = tasks[row], 0.0, tasks[row].max_gap
        for _ in range(12):
            middle = (low + high) / 2
            is_safe = chance_after_watch(task, curves[row], middle, helpers) <= accepted
            low, high = (middle, high) if is_safe else (low, middle)
        task.interval = high


@inner
def next_watch_chance(task: Record, effort: float, start: float) -> float:
    """Return the chance that a search which begins at `start` with `effort` ends too late."""
    hidden = hidden_chance(task, task.max_gap - task.age - start)
    return float(task.at_stake * (1 - (1 - hidden) * (1 - math.exp(-effort))))


@inner
def chance_after_watch(task: Record, curves: Floats, absence: float, helpers: int) -> float:
    """Return the chance of a late watch within `max_gap`, if every absence is so long."""
    if absence <= 0.0:
        return 0.0
    one = math.exp(-effort_with_help(task, curves, NEXT_EFFORT, absence, helpers))
    all_of_them = one * max(task.max_gap / max(absence, 1.0), 1.0)
    return min(all_of_them + hidden_chance(task, task.max_gap - absence), 1.0)


@compiled
def rate_urgency(
    tasks: Table, curves: Floats, helpers: int, accepted: float, times: Floats, urgency: Floats
) -> None:
    """Fill `urgency`, by target and time, with what it costs a second to leave a target alone.

    The unit is its cost after one interval. It is the cube of the target's age in intervals, as
    the search grows faster and faster, plus the chance of a late watch over the `accepted` one.
    One that is sought costs as much as one that is late, as it is to be found at once.
    A target whose `age` is negative was watched after its curves were made, at minus that time.

    A priority grows to its full weight with the same cube. Another watch would take little off the
    chance of a target that was only just watched, and would keep the UAVs from all the others.
    """
    for row in range(len(tasks)):
        task = tasks[row]
        waited = 1.0 if task.is_sought else min(max(task.age, 0.0) / task.interval, 1.0)
        weight = 1 + (task.weight - 1) * waited**3
        for index, time in enumerate(times):
            age = max(task.age + time, 0.0)
            if task.age < 0.0:
                chance = chance_after_watch(task, curves[row], age, helpers)
            else:
                effort = effort_with_help(task, curves[row], EFFORT, time, helpers)
                chance = task.already_late + next_watch_chance(task, effort, time)
            chance = 1.0 if task.is_sought and task.age >= 0.0 else chance
            urgency[row, index] = min(age / task.interval, 2.0) ** 3 + weight * chance / accepted
