"""A node that acts once in each step, when it has heard the fleet."""

import math

from lomoro_interfaces import msg

from lomoro.model.uav import Status
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.base import MissionNode

_BEAT = 0.1  # wall-clock seconds
_QUIET_BEATS = 3  # with no status, after which those that are awaited count as lost
_RECENT = 1.0  # seconds for which a UAV that is not heard is still awaited
_MOST_AHEAD = 5.0  # seconds by which a status may outrun our view of the clock


class FleetNode(MissionNode):
    """Calls `report` with every status, and then `step`, in the order of `lomoro run`."""

    def follow_the_fleet(self) -> None:
        self._heard: dict[str, float] = {}
        self._parked: set[str] = set()
        self._stepped = -math.inf
        # Beats are counted, not timed: a starved node must not take its backlog for silence.
        self._quiet_beats = 0
        self.listen(topics.STATUS, self._on_status)
        self.follow_clock(self._on_tick)
        self.every(_BEAT, self._on_beat)

    def report(self, status: Status) -> None:
        raise NotImplementedError

    def step(self) -> None:
        raise NotImplementedError

    def is_ready(self) -> bool:
        """Return whether to step. A simulation that has not begun waits for the whole fleet."""
        return self.now > 0 or (len(self._heard) == len(self.mission.uavs) and not self.wall_clock)

    def _on_status(self, message: msg.Status) -> None:
        status = decode.status(message)
        uav, stamp = status.telemetry.uav, status.telemetry.time
        decode.known(uav, self.mission.uavs, "UAV")
        if status.bound_for:
            decode.known(status.bound_for, self.mission.stations, "station")
        self._quiet_beats = 0
        if math.isinf(self.now) or (self.wall_clock and not stamp):
            return  # in the field, a vehicle may still have been booting at time 0
        if stamp <= self._heard.get(uav, -math.inf):
            return
        if stamp > self.now + _MOST_AHEAD:
            raise decode.MalformedError(
                f"it is stamped {stamp:g} s, but the clock is at {self.now:g}"
            )
        self._heard[uav] = stamp
        (self._parked.add if message.parked else self._parked.discard)(uav)
        self.report(status)
        self._step_if_due()

    def _on_tick(self, now: float) -> None:
        if now > self.now:
            self._step_if_due(overdue=True)
            self._quiet_beats = 0
        self.hear_time(now)
        self._step_if_due()

    def _on_beat(self) -> None:
        self._quiet_beats += 1
        self._step_if_due(overdue=self._quiet_beats >= _QUIET_BEATS)

    def _step_if_due(self, overdue: bool = False) -> None:
        if self.now <= self._stepped or not self.is_ready():
            return
        awaited = any(
            self.now - _RECENT < stamp < self.now and uav not in self._parked
            for uav, stamp in self._heard.items()
        )
        if overdue or not awaited:
            self._stepped = self.now
            self.step()
