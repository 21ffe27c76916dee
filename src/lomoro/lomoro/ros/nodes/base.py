"""What all our nodes share: the site, the scenario, mission time, checked input and health."""

import math
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from lomoro_interfaces import msg
from rclpy.parameter import Parameter

from lomoro.errors import InputError
from lomoro.model.alert import Alert
from lomoro.model.mission_state import MissionState, Phase
from lomoro.names import topic_token
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode, timebase
from lomoro.ros.nodes.homing import Homing
from lomoro.ros.nodes.site_node import SiteNode, StartAfreshError
from lomoro.ros.nodes.state_file import StateFile
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.files import DEFAULT_SCENARIO, read_scenario
from lomoro.scenario.scenario import Scenario

_ONLOOKERS = ("display", "recorder")  # no target goes unwatched for the lack of these nodes
_CLOCK_PATIENCE = 15  # wall-clock seconds
_ECHO = 0.5  # wall-clock seconds in which a terminal and a launcher may both deliver one Ctrl-C
_AFTER_THE_TICK = 0.001  # seconds, so that a timer that is a little early still finds the new step


class MissionNode(SiteNode):
    time_source = "/clock"
    """What tells this node the time, for messages."""
    leads = False
    """Whether this node is the one that publishes the mission's state."""

    def __init__(self, name: str, host: "MissionNode | None" = None, namespace: str = "") -> None:
        """A node with a `host` shares its process, its scenario and its health report."""
        super().__init__(name, **(_as_guest(name, namespace) if host else {}))
        self.now = -math.inf
        self._interrupted_at = -math.inf
        self.guests: list[MissionNode] = []
        self.homing: Homing | None = None
        """Set by a node that sees real vehicles home."""
        self._silence = 0
        self._state_followers: list[Callable[[], object]] = []
        path = self.setting(
            "scenario", DEFAULT_SCENARIO, "A scenario file, or a shipped one's name"
        )
        self.wall_clock: bool = self.setting(
            "wall_clock", False, "Whether time is the wall's, as in the field, and not /clock's"
        )
        self.on_interrupt: str = self.setting(
            "on_interrupt",
            "end",
            "What Ctrl-C does: `end` the node, bring its vehicles `home` first, or `wait` until "
            "another node has",
            choices=("end", "home", "wait"),
        )
        self.scenario: Scenario = host.scenario if host else read_scenario(path)
        self.mission = self.scenario.mission
        """With the no-fly zones that have been added, and without those that were lifted."""
        self.state = MissionState()
        if host:
            self.host = host
            host.guests.append(self)
            return
        self._diagnostics = self.writer(topics.DIAGNOSTICS)
        self._alerts = self.writer(topics.ALERTS)
        if not self.leads:
            self._join()
        self.every(1.0, self._report_health)

    @cached_property
    def earth(self) -> MapFrame | None:
        origin = self.scenario.map.origin
        return MapFrame(origin) if origin else None

    @property
    def interrupted(self) -> bool:
        return math.isfinite(self._interrupted_at)

    def follow_state(self, callback: Callable[[], object]) -> None:
        """Call back whenever `state` has changed, and with it perhaps `mission`."""
        self._state_followers.append(callback)

    def take_state(self, state: MissionState) -> None:
        if self.state.start and state.start != self.state.start:
            raise StartAfreshError("a new mission has begun, so this node starts afresh")
        timebase.set_start(state.start)
        if (zones := state.zones(self.scenario.mission)) != self.mission.no_fly:
            self.mission = replace(self.mission, no_fly=zones)
        self.state = state
        self.finished |= self.interrupted and state.phase is Phase.OVER
        for callback in self._state_followers:
            callback()

    def follow_clock(self, on_tick: Callable[[float], object] | None = None) -> None:
        """Keep `now`, or have `on_tick` do so, from /clock or from the wall."""
        tell = on_tick or self.hear_time
        if not self.wall_clock:
            self.listen(topics.CLOCK, lambda tick: tell(decode.seconds(tick.clock)))
            return
        step = self.mission.step

        def tick() -> None:
            left = step - (time.time() - self.state.start) % step + _AFTER_THE_TICK
            timer.timer_period_ns = round(left * 1e9)
            timer.reset()
            tell(self.wall_time())

        timer = self.every(step, tick)

    def wall_time(self) -> float:
        """Return the mission time of the wall's latest step. It stands if the wall is set back."""
        elapsed = time.time() - self.state.start if self.state.start else 0.0
        return max(round(elapsed // self.mission.step * self.mission.step, 9), self.now, 0.0)

    def hear_time(self, now: float) -> bool:
        """Take in the mission's time, and return whether it has moved on."""
        if self.wall_clock and now and not self.state.start:
            raise InputError("the mission's start has not been heard of yet")
        if now < self.now:
            raise StartAfreshError(
                f"{self.time_source} went back from {self.now:g} s to {now:g} s, so this node "
                "starts afresh; if no mission was restarted, two share a domain and a namespace"
            )
        moved, self.now, self._silence = now > self.now, now, 0
        return moved

    def troubles(self) -> Mapping[str, str]:
        """Return what keeps this node from doing its job, by subject. It becomes an alert."""
        return {}

    def notes(self) -> Mapping[str, str]:
        """Return what else is worth showing on /diagnostics, by subject."""
        return {}

    @property
    def role(self) -> str:
        """What alerts call this node."""
        return f"the {self.get_name()} node"

    def send_alerts(self, alerts: Iterable[Alert]) -> None:
        for alert in alerts:
            self._alerts.publish(encode.alert(alert))
            subject = alert.subject or "fleet"
            self.get_logger().warning(f"{alert.time:.1f} s, {subject}: {alert.message}")

    def save_to(self, file: StateFile | None, now: float, memory: Callable[[], bytes]) -> None:
        try:
            if file:
                file.save(now, memory())
        except OSError as error:
            self.warn_seldom("state", f"cannot save {error.filename} ({error.strerror})")

    def interrupt(self) -> None:
        """Called on Ctrl-C."""
        wall, again = time.monotonic(), self.interrupted
        if wall < self._interrupted_at + _ECHO:
            return
        self._interrupted_at = wall
        if self.homing and self.on_interrupt == "home" and not self.homing.has_begun:
            self.end("interrupted")
        elif again or self.on_interrupt != "wait" or self.state.phase is Phase.OVER:
            self.terminate()

    def end(self, why: str) -> None:
        """Finish, once any real vehicles are home."""
        if self.homing:
            self.homing.begin(why)
        else:
            self.finished = True

    def terminate(self) -> None:
        """Finish now."""
        if self.homing:
            self.homing.abandon()
        self.finished = True

    def close(self) -> None:
        """Called once, however the node ends."""

    def _join(self) -> None:
        """Follow the mission's state. No wall-clock stamp can be read before that is heard."""
        heard: list[msg.MissionState] = []

        def hear(message: msg.MissionState) -> None:
            self.take_state(decode.state(message))
            heard[:] = [message]

        self.listen(topics.STATE, hear)
        waiting = f"waiting for {self.resolve(topics.STATE.name)}; is it on the same ROS_DOMAIN_ID?"
        complain_at = time.monotonic() + _CLOCK_PATIENCE
        while self.wall_clock and not heard:
            rclpy.spin_once(self, timeout_sec=1.0)
            if time.monotonic() > complain_at:
                self.log_seldom("state", waiting)

    def _report_health(self) -> None:
        statuses = [node.health() for node in (self, *self.guests)]
        if self._diagnostics.get_subscription_count():
            header = encode.header(max(self.now, 0.0))
            self._diagnostics.publish(DiagnosticArray(header=header, status=statuses))

    def health(self) -> DiagnosticStatus:
        """Called once a second."""
        faults, notes, warnings = dict(self.troubles()), dict(self.notes()), self.recent_warnings()
        self._silence += 1  # counted, so that the time in which this node was busy is left out
        is_adrift = self._silence >= _CLOCK_PATIENCE and bool(self.time_source)
        if is_adrift:
            source = "bridge" if self.wall_clock else "simulator"
            complaint = (
                f"no {self.time_source} for {self._silence} s; "
                f"is the {source} running, and on the same ROS_DOMAIN_ID?"
            )
            self.host.log_seldom("clock", complaint)
            # A simulated clock may only be paused, and the simulator tells if it is not.
            (faults if self.wall_clock else notes)["clock"] = complaint
        values = {**notes, **faults, "dropped messages": str(self.dropped)}
        values |= {"role": self.role, "process": str(os.getpid())}
        values |= {"faults": "; ".join(faults.values()), "warnings": "; ".join(warnings)}
        values |= {} if self.get_name() in _ONLOOKERS else {"vital": "true"}
        level = DiagnosticStatus.WARN if notes or warnings else DiagnosticStatus.OK
        return DiagnosticStatus(
            level=DiagnosticStatus.ERROR if faults or is_adrift else level,
            name=self.get_fully_qualified_name(),
            message="; ".join([*faults.values(), *notes.values(), *warnings]) or "ok",
            hardware_id=self.scenario.name,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )


class UavNode(MissionNode):
    """A node of one UAV. The last part of its namespace says which."""

    def __init__(self, name: str, host: MissionNode | None = None, namespace: str = "") -> None:
        super().__init__(name, host, namespace)
        uavs = {topic_token(uav): uav for uav in self.mission.uavs}
        token = self.get_namespace().rpartition("/")[2]
        self.uav = uavs[decode.known(token, uavs, "UAV's namespace")]

    @cached_property
    def site(self) -> str:
        return str(self.get_namespace().rpartition("/")[0])

    @property
    def role(self) -> str:
        return f"the {self.get_name()} of {self.uav}"


def _as_guest(name: str, namespace: str) -> dict[str, Any]:
    """A guest takes its time from its messages, and so need not hear /clock as well."""
    return {
        "cli_args": ["--ros-args", "-r", f"__ns:={namespace}", "-r", f"__node:={name}"],
        "parameter_overrides": [
            Parameter(switch, value=False)
            for switch in ("use_sim_time", "start_type_description_service")
        ],
    }
