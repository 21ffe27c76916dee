"""How a real target moves: towards some goal, at its own pace, with stops and changes of mind."""

import math

from lomoro.compiling import inner
from lomoro.kernels.records import Record, Table
from lomoro.strategies.patrol.tracker.kernels.tables import OFF_ROAD

# Changes for each second of moving. They are round figures for people and vans on errands.
_PAUSES = 1 / 150  # at lights and crossings
_HALTS = 1 / 500  # at the end of an errand
_TURNS_BACK = 1 / 600
_NEW_GOALS = 1 / 200
_NEW_PACES = 1 / 150
_LEAVES_ROAD = 1 / 5000
_CHANGES = _PAUSES + _HALTS + _TURNS_BACK + _NEW_GOALS + _NEW_PACES + _LEAVES_ROAD
_ERRATIC_CHANGES = 1 / 30

_MEAN_PAUSE, _MEAN_HALT, _MEAN_VISIT, _MEAN_STAY = 15.0, 100.0, 300.0, 1800.0  # seconds
_INDOORS = 0.25  # the share of halts that are a visit to a building, where the site has any
_STAYS, _ERRATIC_STAYS = 0.03, 0.6  # the share of halts that last: a meal, or a van left parked
_TO_THE_GOAL = 1.2  # a road that leads there is e^2.4 times as likely as one that leads away
_DRIFT = 0.4  # metres, at most, by which a target moves across its road in a second
_STRAIGHT_ON = 0.8
_WRONG_WAY = 0.15  # how readily a vehicle drives against a one-way street
_ODD_PACE = 0.12  # the share of paces that are anywhere in the target's range
_MOST_PIECES = 200  # in one step; it ends a walk round a loop of no length


@inner
def uniform(p: Record) -> float:
    """Knuth's 64-bit linear congruential generator, of which the high bits are good."""
    p.rng = p.rng * 6364136223846793005 + 1442695040888963407
    return (((p.rng >> 24) & 0xFFFFFFFFFF) + 0.5) / 0x10000000000


@inner
def normal(p: Record) -> float:
    return math.sqrt(-2 * math.log(uniform(p))) * math.cos(math.tau * uniform(p))


@inner
def aim(p: Record, east: float, north: float, scatter: float) -> None:
    east, north = east + scatter * normal(p), north + scatter * normal(p)
    length = math.hypot(east, north) + 1e-12
    p.goal_east, p.goal_north = east / length, north / length


@inner
def choose_pace(p: Record, habits: Record, usual: float, spread: float) -> None:
    if p.erratic or uniform(p) < _ODD_PACE:
        p.pace = habits.slowest + (p.haste * habits.fastest - habits.slowest) * math.sqrt(
            uniform(p)
        )
    else:
        p.pace = min(max(usual + spread * normal(p), habits.slowest), habits.fastest)


@inner
def schedule_changes(p: Record) -> None:
    """Draw when it next moves on and when it next does something new.

    Both are exponential, so drawing them again is no change, and sets a copy on a way of its own.
    """
    p.wait = -p.mean_wait * math.log(uniform(p)) if p.wait > 0.0 else 0.0
    p.next_change = -math.log(uniform(p)) / (_ERRATIC_CHANGES if p.erratic else _CHANGES)


@inner
def stop(p: Record, pieces: Table, habits: Record, halts: bool) -> None:
    """After a pause a target goes on. After a halt it has a new goal, which may lie behind it."""
    p.mean_wait = _MEAN_PAUSE
    p.is_indoors = halts and habits.goes_indoors and uniform(p) < _INDOORS
    if halts:
        stays = uniform(p) < (_ERRATIC_STAYS if p.erratic else _STAYS)
        p.mean_wait = _MEAN_STAY if stays else _MEAN_VISIT if p.is_indoors else _MEAN_HALT
        aim(p, 0.0, 0.0, 1.0)
        if uniform(p) < 0.5:
            _turn_back(p, pieces)
    p.wait = -p.mean_wait * math.log(uniform(p))


@inner
def move(p: Record, pieces: Table, habits: Record, seconds: float) -> None:
    if p.wait >= seconds:
        p.wait -= seconds
        return
    seconds, p.wait, p.is_indoors = seconds - p.wait, 0.0, False
    if p.piece == OFF_ROAD:
        p.x += p.goal_east * p.pace * seconds
        p.y += p.goal_north * p.pace * seconds
    else:
        p.along += p.pace * seconds
        if p.along > pieces[p.piece].length:
            _pass_nodes(p, pieces, habits)
        piece, drift = pieces[p.piece], _DRIFT * math.sqrt(seconds) * (2 * uniform(p) - 1)
        p.beside_x, p.beside_y = p.beside_x - drift * piece.north, p.beside_y + drift * piece.east
        p.x = piece.x + piece.east * p.along + p.beside_x
        p.y = piece.y + piece.north * p.along + p.beside_y
    p.next_change -= seconds
    if p.next_change <= 0.0:
        _change(p, pieces, habits)


@inner
def _pass_nodes(p: Record, pieces: Table, habits: Record) -> None:
    for _ in range(_MOST_PIECES):
        piece = pieces[p.piece]
        if p.along <= piece.length:
            return
        p.along -= piece.length
        if piece.last - piece.first == 1:  # a dead end
            p.piece = piece.reverse
            aim(p, -piece.east, -piece.north, 1.0)
        elif piece.last - piece.first == 2:  # a bend
            p.piece = piece.first + (piece.first == piece.reverse)
        else:
            _choose_road(p, pieces, habits, piece)
    p.along = 0.0


@inner
def _choose_road(p: Record, pieces: Table, habits: Record, arriving: Record) -> None:
    total = 0.0
    for index in range(arriving.first, arriving.last):
        if index == arriving.reverse:
            continue
        road, weight = pieces[index], 1.0
        if not p.erratic:
            to_goal = road.toward_east * p.goal_east + road.toward_north * p.goal_north
            straight = road.east * arriving.east + road.north * arriving.north
            weight = road.appeal * math.exp(_TO_THE_GOAL * to_goal + _STRAIGHT_ON * straight)
            weight *= _WRONG_WAY if habits.drives and not road.legal else 1.0
        total += weight
        if uniform(p) * total <= weight:
            p.piece = index
    # It may cross to the other side here.
    p.beside_x = 0.8 * p.beside_x + habits.sidestep * (2 * uniform(p) - 1)
    p.beside_y = 0.8 * p.beside_y + habits.sidestep * (2 * uniform(p) - 1)


@inner
def _turn_back(p: Record, pieces: Table) -> None:
    if p.piece == OFF_ROAD:
        p.goal_east, p.goal_north = -p.goal_east, -p.goal_north
        return
    piece = pieces[p.piece]
    p.piece, p.along = piece.reverse, piece.length - p.along
    aim(p, -piece.east, -piece.north, 1.0)


@inner
def _change(p: Record, pieces: Table, habits: Record) -> None:
    schedule_changes(p)
    if p.erratic:
        _change_erratically(p, pieces, habits)
        return
    draw = uniform(p) * _CHANGES
    if draw < _PAUSES + _HALTS:
        if habits.slowest == 0.0:
            stop(p, pieces, habits, draw > _PAUSES)
    elif draw < _PAUSES + _HALTS + _TURNS_BACK:
        _turn_back(p, pieces)
    elif draw < _CHANGES - _NEW_PACES - _LEAVES_ROAD:
        aim(p, p.goal_east, p.goal_north, 1.0)
    elif draw < _CHANGES - _LEAVES_ROAD:
        choose_pace(p, habits, habits.pace, habits.pace_spread)
    else:
        p.piece = OFF_ROAD


@inner
def _change_erratically(p: Record, pieces: Table, habits: Record) -> None:
    choose_pace(p, habits, 0.0, 0.0)
    aim(p, p.goal_east, p.goal_north, 1.0)
    draw = uniform(p)
    if draw < 0.2:
        _turn_back(p, pieces)
    elif draw < 0.35:
        stop(p, pieces, habits, draw < 0.3)
    elif draw < 0.5:
        p.piece = OFF_ROAD
