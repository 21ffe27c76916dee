"""The node that leads a mission in the field: its start and end, its targets and its orders."""

import math
import time
from dataclasses import dataclass, replace
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from lomoro_interfaces import msg
from lomoro_interfaces.srv import AddTarget

from lomoro.errors import InputError
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.saving import Codec
from lomoro.model.uav import Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.field.readiness import Readiness
from lomoro.ros.nodes.field.target_list import TargetList, TargetRoll, Terms, check_on_site
from lomoro.ros.nodes.lead import LeadNode
from lomoro.ros.nodes.state_file import StateFile, mission_id
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.fleet import crowding

_POLL, _REMINDER = 0.2, 10.0  # wall-clock seconds
_NOTICE = 2  # seconds ahead at which the start is set, so that every node hears of it in time
_STALE = 10.0  # seconds after which a report no longer says where a new target is


@dataclass(frozen=True)
class _Memory:
    state: MissionState
    targets: TargetRoll
    closed: frozenset[str]


_MEMORY: Codec[_Memory] = Codec(_Memory)


class FieldMissionNode(LeadNode):
    """Nothing in the air depends on it, and it carries on from its file when it is restarted."""

    time_source = ""

    def __init__(self) -> None:
        super().__init__("mission")
        if not self.wall_clock:
            raise InputError("wall_clock: must be true, as a simulation is led by the simulator")
        path = self.setting("state", "", "A file in which to keep its memory across restarts")
        patience = self.setting(
            "patience", 60.0, "Seconds after the first vehicle is ready, to start without the rest"
        )
        self._file = StateFile(Path(path), mission_id(self.scenario)) if path else None
        memory = self._recall()
        self._targets = TargetList(self.mission, _usual_terms(self.scenario), memory.targets)
        self._closed = memory.closed
        self._told: object = None
        self._fleet: dict[str, Telemetry] = {}
        self._readiness = Readiness(self.mission.uavs, self.site, patience)
        self._reminded_at = time.monotonic()

        self._briefings = self.writer(topics.BRIEFINGS)
        self._closed_writer = self.writer(topics.CLOSED_STATIONS)
        self._reports = self.writer(topics.REPORTS)
        for uav in self.mission.uavs:
            self.listen(topics.TELEMETRY.of(uav), self._on_telemetry)
        self._health = self.listen(topics.DIAGNOSTICS, self._on_health)
        self.listen(topics.REPORTS, self._on_report)
        self.serve(AddTarget, topics.UPDATE_TARGET, self._update_target)
        self.fly_real_vehicles(self._fleet.values)
        self.follow_state(self._publish)
        self.announce(memory.state)
        self.every(_POLL, self._poll)

    def add_target(self, request: AddTarget.Request) -> str:
        place, heading = decode.place(request, self.earth), decode.point(request.heading)
        name = self._targets.add(request.id, self.wall_time(), place, heading, _terms(request))
        self._publish()
        return name

    def remove_target(self, name: str) -> None:
        self._targets.drop(name)
        self._publish()

    def close_station(self, name: str) -> None:
        self._closed |= {decode.known(name, self.mission.stations, "station")}
        self._publish()

    def open_station(self, name: str) -> None:
        self._closed -= {decode.known(name, self.mission.stations, "station")}
        self._publish()

    def troubles(self) -> dict[str, str]:
        troubles = {name: f"{name}: {me.fault}" for name, me in self._fleet.items() if me.fault}
        if self.state.phase is Phase.STARTING:
            troubles["start"] = f"waiting for {self._readiness.awaited(self._fleet)}"
        elif not self._targets.roll.present:
            troubles["targets"] = "no target has been raised"
        return troubles | ({"paused": "the mission is paused"} if self.state.paused else {})

    def _recall(self) -> _Memory:
        try:
            if saved := self._file and self._file.load(math.inf):
                self.get_logger().info("carries on with its saved targets and orders")
                return _MEMORY.load(saved)
        except (
            InputError,
            ValueError,
        ) as error:  # to start afresh would forget zones with vehicles in the air
            raise InputError(f"state: {error}; remove the file to begin a new mission") from None
        return _Memory(MissionState(), TargetRoll(), frozenset())

    def _poll(self) -> None:
        self.now, wall, phase = self.wall_time(), time.monotonic(), self.state.phase
        if phase is Phase.STARTING and self._readiness.may_start(self._fleet, wall):
            self._start()
        elif phase is Phase.FLYING and self.now >= self.scenario.duration:
            self.end("the mission's time is up")
        elif phase is Phase.HOMING and self.homing and not self.homing.has_begun:
            self.end("the mission has ended")
        if phase is Phase.STARTING and wall > self._reminded_at + _REMINDER:
            self._reminded_at = wall
            self.get_logger().info(f"waiting for {self._readiness.awaited(self._fleet)}")

    def _start(self) -> None:
        self.destroy_subscription(self._health)  # nodes report only while somebody listens
        if awaited := self._readiness.awaited(self._fleet):
            self.get_logger().warning(f"starts without {awaited}")
        if warning := crowding(self._fleet.values(), self.mission):
            self.get_logger().warning(warning)
        self.announce(replace(self.state, phase=Phase.FLYING, start=int(time.time()) + _NOTICE))
        self.tell(f"the mission begins; raise targets on {self.resolve(topics.REPORTS.name)}")

    def _on_telemetry(self, message: msg.Telemetry) -> None:
        me = decode.telemetry(message)
        self._fleet[decode.known(me.uav, self.mission.uavs, "UAV")] = me

    def _on_health(self, message: DiagnosticArray) -> None:
        self._readiness.hear(each.name for each in message.status)

    def _on_report(self, message: msg.TargetReport) -> None:
        """The planner reads positions for itself. Here a report raises, changes or drops."""
        targets, now, name = self._targets, self.wall_time(), message.target
        report = decode.report(message, now, self.earth)
        terms = Terms(message.min_speed, message.max_speed, message.max_gap, message.priority)
        if not name:
            raise InputError("it names no `target`")
        if self.state.start and abs(report.time - now) > _STALE and not message.gone:
            raise InputError(
                f"it is stamped {report.time - now:+g} s from now; give Unix time or 0"
            )
        if message.gone and name in targets.roll.present:
            targets.drop(name, deaf_until=now)
            self.tell(f"{name} has left")
        elif not message.gone and targets.is_news(name, report.time):
            targets.add(name, now, report.position, decode.point(message.velocity), terms)
            self.tell(f"{name} has entered")
        elif name in targets.roll.present:
            targets.update(name, terms, None if now else report.position)
        if targets.roll.present is not self._told:
            self._publish()

    def _update_target(self, request: AddTarget.Request) -> AddTarget.Response:
        place, now = decode.place(request, self.earth), self.wall_time()
        if any(place):
            check_on_site(place, self.mission)
        self._targets.update(request.id, _terms(request))
        self._publish()
        if any(place):
            report = msg.TargetReport(header=encode.header(now), target=request.id)
            report.position = encode.point(place)
            self._reports.publish(report)
        news = self.tell(f"{request.id} is updated")
        return AddTarget.Response(success=True, message=news, id=request.id)

    def _publish(self) -> None:
        header, roll = encode.header(self.wall_time()), self._targets.roll
        self._told = roll.present
        present = () if self.state.has_ended else roll.present.values()
        briefings = [encode.briefing(each) for each in present]
        self._briefings.publish(msg.BriefingArray(header=header, briefings=briefings))
        self._closed_writer.publish(
            msg.ClosedStations(header=header, stations=sorted(self._closed))
        )
        try:
            if self._file:
                self._file.save(0.0, _MEMORY.dump(_Memory(self.state, roll, self._closed)).encode())
        except OSError as error:
            self.warn_seldom("state", f"cannot save {error.filename} ({error.strerror})")


def _terms(request: AddTarget.Request) -> Terms:
    return Terms(request.speed, request.max_speed, request.max_gap, request.priority)


def _usual_terms(scenario: Scenario) -> Terms:
    first = next(iter(scenario.targets), None)
    return Terms(*first.speed_range, first.max_gap, first.priority) if first else Terms()
