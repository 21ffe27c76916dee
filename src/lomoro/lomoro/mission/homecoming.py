"""Follows the vehicles home at the end of a mission, and says how far each has come."""

import math
from collections.abc import Iterable

from lomoro.model.geometry import flat
from lomoro.model.mission import Mission
from lomoro.model.mission_state import ENDED
from lomoro.model.uav import LANDED, FlightState, Status, Telemetry

_SETTLING = 2.0  # seconds in which a take-off that was just ordered would show
_PATIENCE = 30.0  # wall-clock seconds for which a vehicle that does not obey is waited for


class Homecoming:
    """It is told the wall's time, and reads no clock itself.

    A vehicle on the ground is home only once its controller has said that it knows of the end. On
    a busy machine, one that has yet to hear of it could otherwise take off after we have left.
    """

    def __init__(self, mission: Mission, wall: float) -> None:
        self._mission, self._began, self._wall = mission, wall, wall
        self._said: dict[str, str] = {}
        self._times: dict[str, tuple[float, float]] = {}
        self._obeyed_at: dict[str, float] = {}
        self._told_at: dict[str, float] = {}
        self._may_take_off: set[str] = set()
        self.in_the_air: set[str] = set()

    @property
    def is_over(self) -> bool:
        """Whether every vehicle is down, or past waiting for."""
        awaited = (self._wall < self._obeyed_at[uav] + _PATIENCE for uav in self.in_the_air)
        least = _PATIENCE if self._may_take_off else _SETTLING
        return self._wall >= self._began + least and not any(awaited)

    def hear(self, status: Status) -> None:
        if status.abandoned == ENDED:
            self._told_at.setdefault(status.telemetry.uav, status.telemetry.time)

    def update(self, fleet: Iterable[Telemetry], wall: float) -> list[str]:
        """Return the news."""
        self._wall, news = wall, []
        for me in fleet:
            name, is_up = me.uav, self._is_up(me)
            if self._times.get(name, (None,))[0] != me.time:
                self._times[name] = me.time, wall
            fault = me.fault or ("it is silent" if wall > self._times[name][1] + _SETTLING else "")
            if not fault or name not in self._obeyed_at:
                self._obeyed_at[name] = wall
            if is_up or name in self.in_the_air:
                words = self._progress(me, fault) if is_up else self._arrival(me)
                news += [f"{name} {words}"] * (words != self._said.get(name))
                self._said[name] = words
            may_go = me.time and me.time < self._told_at.get(name, math.inf) + _SETTLING
            (self._may_take_off.add if may_go else self._may_take_off.discard)(name)
            (self.in_the_air.add if is_up else self.in_the_air.discard)(name)
        return news

    def _progress(self, me: Telemetry, fault: str) -> str:
        if fault:
            return f"is not coming home: {fault}"
        return "is landing" if me.state is FlightState.LANDING else "is flying home"

    def _arrival(self, me: Telemetry) -> str:
        station = self._mission.station_under(flat(me.position), me.time)
        x, y, _ = me.position
        where = f"at {station.id}" if station else f"away from any station, at [{x:.0f}, {y:.0f}],"
        return f"has landed {where} and is disarmed" if me.state in LANDED else f"is down {where}"

    def _is_up(self, me: Telemetry) -> bool:
        """A real vehicle is in a landed state only when disarmed. A lost one is where it was."""
        if me.state is FlightState.FAILED:
            return me.position[2] > self._mission.ground.surface(flat(me.position))
        return me.state not in LANDED
