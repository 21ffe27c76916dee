"""The node that leads a mission in the field: its start and end, its targets and its orders."""

import math
import time
from dataclasses import dataclass, field
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from lomoro_interfaces import msg

from lomoro.errors import InputError
from lomoro.mission.order_book import OrderBook
from lomoro.mission.orders import OrderDesk
from lomoro.mission.readiness import Readiness
from lomoro.mission.target_list import TargetList
from lomoro.model import orders
from lomoro.model.alert import Alert
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.order_record import Source
from lomoro.model.saving import Codec
from lomoro.model.target import TargetReport
from lomoro.model.uav import Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.field.devices import Devices
from lomoro.ros.nodes.lead import LeadNode
from lomoro.ros.nodes.state_file import StateFile, mission_id
from lomoro.scenario.events import usual_terms
from lomoro.scenario.field_targets import raise_at_start

_POLL, _REMINDER = 0.2, 10.0  # wall-clock seconds
_NOTICE = 2  # seconds ahead at which the start is set, so that every node hears of it in time


@dataclass(frozen=True)
class _Memory:
    state: MissionState
    targets: TargetList
    alerts: tuple[Alert, ...] = ()
    book: OrderBook = field(default_factory=OrderBook)
    is_new: bool = False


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
        memory = self._remember()
        self._targets = memory.targets
        self._fleet: dict[str, Telemetry] = {}
        self._readiness = Readiness(self.mission.uavs, self.site, patience)
        self._reminded_at = time.monotonic()

        self._reports = self.writer(topics.REPORTS)
        for uav in self.mission.uavs:
            self.listen(topics.TELEMETRY.of(uav), self._on_telemetry)
        self.listen(topics.REPORTS, self._on_report)
        self.fly_real_vehicles(self._fleet.values)
        desk = OrderDesk(self.mission, self._targets, usual_terms(self.scenario))
        desk.state, desk.book = memory.state, memory.book
        desk.conditions.restore(memory.alerts)
        if memory.is_new:
            raise_at_start(self.scenario, desk, self._targets)
        self.lead(desk)
        self.every(_POLL, self._poll)
        self._devices = Devices(self, self._targets.reporters)

    def notes(self) -> dict[str, str]:
        notes = {name: f"{name}: {me.fault}" for name, me in self._fleet.items() if me.fault}
        if self.state.phase is Phase.STARTING:
            notes["start"] = f"waiting for {self._readiness.awaited(self._fleet)}"
        elif not self._targets.present:
            notes["targets"] = "no target has been raised"
        return notes | ({"paused": "the mission is paused"} if self.state.paused else {})

    def hear_health(self, message: DiagnosticArray) -> None:
        super().hear_health(message)
        self._readiness.hear(each.name for each in message.status)

    def publish_changes(self) -> bool:
        for name, place in self.desk.take_moves().items():
            report = TargetReport(name, self.wall_time(), place, is_correction=True)
            self._reports.publish(encode.report(report))
        if has_changed := super().publish_changes():
            memory = _Memory(self.state, self._targets, self.desk.conditions.save(), self.desk.book)
            self.save_to(self._file, 0.0, lambda: _MEMORY.dump(memory).encode())
        return has_changed

    def close(self) -> None:
        self._devices.close()
        super().close()

    def _remember(self) -> _Memory:
        try:
            if saved := self._file and self._file.load(math.inf):
                self.get_logger().info("carries on with its saved targets and orders")
                return _MEMORY.load(saved)
        except ValueError as error:  # to start afresh would forget zones with vehicles in the air
            raise InputError(f"state: {error}; remove the file to begin a new mission") from None
        targets = TargetList(self.mission.rules.junctions != "free")
        return _Memory(MissionState(), targets, is_new=True)

    def _poll(self) -> None:
        self.now, wall, phase = self.wall_time(), time.monotonic(), self.state.phase
        if phase is Phase.FLYING and self.now >= self.scenario.duration:
            self.end("the mission's time is up")
        elif phase is Phase.STARTING and self._readiness.may_start(self._fleet, wall):
            self._start()
        elif phase is Phase.STARTING and wall > self._reminded_at + _REMINDER:
            self._reminded_at = wall
            self.get_logger().info(f"waiting for {self._readiness.awaited(self._fleet)}")

    def _start(self) -> None:
        log = self.get_logger()
        if awaited := self._readiness.awaited(self._fleet):
            log.warning(f"starts without {awaited}")
        self.desk.advance(Phase.FLYING, start=int(time.time()) + _NOTICE)
        self.publish_changes()
        log.info(f"the mission begins; raise targets on {self.resolve(topics.REPORTS.name)}")

    def _on_telemetry(self, message: msg.Telemetry) -> None:
        me = decode.telemetry(message)
        self._fleet[decode.known(me.uav, self.mission.uavs, "UAV")] = me

    def _on_report(self, message: msg.TargetReport) -> None:
        """The planner reads positions for itself. Here a report raises, changes or drops."""
        now, speeds = self.wall_time(), (message.min_speed, message.max_speed)
        if message.gone:
            order = self._targets.order_for_leaving(message.target)
        elif self._targets.is_ignored(message.target):
            return
        else:
            with self.desk.raising(message.target, now):
                report = decode.report(message, now, self.earth)
                terms = orders.Terms(
                    *speeds, message.max_gap, message.priority or None, message.size
                )
                order = self._targets.order_for(report, decode.point(message.velocity), terms, now)
        if order:
            self.order(order, Source.REPORT)
