"""The other UAVs in the air: which are near, and where one that has gone silent may be."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import shapely

from lomoro.model.airspace.claim import GROUNDED, Claim
from lomoro.model.flight.vertical import landing_seconds
from lomoro.model.geometry import STILL, Point, Vector, flat, plus, shifted
from lomoro.model.ground.ground import Ground
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, FlightState, Intention, Status, Telemetry

INTERVAL = 0.5
"""Seconds between the points of an intention."""
LOOKAHEAD = 10.0
POINTS = round(LOOKAHEAD / INTERVAL) + 1
HEEDED = 1.0
"""Seconds before a take-off or landing from which UAVs that come later keep clear of it."""
ROUND_TRIP = 2
"""Steps for others to hear of a UAV's move, and for it to hear of any that they made first."""

_SILENCE, _SILENT_STEPS = 0.7, 3.5  # seconds and steps without news, after which a link is lost
_COASTING = 1.5  # seconds for which an autopilot may fly its last command before it holds
_GROUND = 0.5  # metres; a real vehicle that is down reads a little off zero
_ALWAYS = (-math.inf, math.inf)


class AirTraffic:
    """The latest status of each UAV that is in the air or about to be, in a grid.

    Pilots in one process share it, so that each looks at its neighbours and not at the fleet.
    """

    def __init__(self, mission: Mission, statuses: Iterable[Status] = ()) -> None:
        self._mission, self._reach = mission, _reach(mission)
        self._silence = max(_SILENCE, _SILENT_STEPS * mission.step)
        self._cells: dict[tuple[int, int], dict[str, Status]] = defaultdict(dict)
        self._cell_of: dict[str, tuple[int, int]] = {}
        for status in statuses:
            self.hear(status)

    def __iter__(self) -> Iterator[Status]:
        return (self._cells[cell][name] for name, cell in self._cell_of.items())

    def hear(self, status: Status) -> None:
        uav = status.telemetry
        if uav.uav in self._cell_of:
            del self._cells[self._cell_of.pop(uav.uav)][uav.uav]
        if status.intention or (self._mission.keep_apart and is_adrift(uav, self._mission.ground)):
            self._cell_of[uav.uav] = cell = self._cell(uav.position)
            self._cells[cell][uav.uav] = status

    def near(self, me: Telemetry) -> list[Status]:
        """Return the UAVs that `me` could meet within the lookahead, in the order of their names.

        One that has failed or gone silent in the air stands there as a column that goes first.
        """
        (column, row), here, near = self._cell(me.position), flat(me.position), []
        for cell in ((column + i, row + j) for i in (-1, 0, 1) for j in (-1, 0, 1)):
            for name, status in self._cells[cell].items() if cell in self._cells else ():
                other = status.telemetry
                if name == me.uav or math.dist(other.position[:2], here) >= self._reach:
                    continue
                if other.state is FlightState.FAILED or other.time < me.time - self._silence:
                    near += self._obstacles(status, me)
                else:
                    near.append(status)
        return sorted(near, key=lambda status: status.telemetry.uav)

    def _cell(self, position: Vector) -> tuple[int, int]:
        return int(position[0] // self._reach), int(position[1] // self._reach)

    def _obstacles(self, status: Status, me: Telemetry) -> list[Status]:
        """Return columns where the lost UAV's way to rest is nearest to `me`, and to its course."""
        lost, uav = status.telemetry, self._mission.uavs[status.telemetry.uav]
        if lost.state not in AIRBORNE and not is_adrift(lost, self._mission.ground):
            return []
        silent_for = me.time - lost.time
        landing = landing_seconds(
            uav, lost.position[2] - self._mission.ground.height(flat(lost.position))
        )
        has_landed = lost.state is FlightState.LANDING and silent_for > 2 * landing
        if has_landed or min(uav.hover_drain, uav.cruise_drain) * silent_for > uav.battery:
            return []
        known = lost.state is FlightState.FAILED and status.intention
        way = (known or coming_to_rest(lost, uav.max_acceleration)).points
        top = max(way[0][2], way[-1][2])
        if lost.state is FlightState.TAKEOFF and status.intention:
            top = max(point[2] for point in status.intention.points)
        here = flat(me.position)
        stretch = _segment(flat(way[0]), flat(way[-1]))
        mine = shapely.Point(here), _segment(here, shifted(here, flat(me.velocity), LOOKAHEAD))
        places = dict.fromkeys(line.coords[0] for line in shapely.shortest_line(stretch, mine))
        still = replace(lost, time=me.time, velocity=STILL, state=FlightState.FAILED)
        return [
            Status(
                replace(still, position=(x, y, top)),
                intention=Intention(((x, y, top),) * POINTS, -1, _ALWAYS),
                claim=Claim(flat(way[0]), flat(way[-1]), GROUNDED, top),
            )
            for x, y in places
        ]


def _reach(mission: Mission) -> float:
    fastest = max(uav.max_speed for uav in mission.uavs.values())
    return 2 * LOOKAHEAD * fastest + mission.keep_apart


def is_adrift(uav: Telemetry, ground: Ground) -> bool:
    """Whether a UAV has failed, and was last known to be in the air."""
    if uav.state is not FlightState.FAILED:
        return False
    return uav.position[2] > ground.surface(flat(uav.position)) + _GROUND


def coming_to_rest(uav: Telemetry, max_acceleration: float) -> Intention:
    """Return the way of a UAV that gets no more commands, and so brakes and holds."""
    seconds = _COASTING + math.hypot(*uav.velocity) / (2 * 0.8 * max_acceleration)
    shares = (index / (POINTS - 1) for index in range(POINTS))
    return Intention(tuple(plus(uav.position, uav.velocity, seconds * k) for k in shares), 0)


def _segment(start: Point, end: Point) -> shapely.Geometry:
    return shapely.LineString([start, end]) if start != end else shapely.Point(start)
