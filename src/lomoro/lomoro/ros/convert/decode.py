"""From messages to the model. A message that cannot be meant raises `MalformedError`."""

import math
from collections.abc import Collection, Sequence
from enum import Enum
from typing import Any, TypeVar

from diagnostic_msgs.msg import DiagnosticStatus
from lomoro_interfaces import msg
from std_msgs.msg import Header

from lomoro.errors import InputError
from lomoro.mission.faults import Health
from lomoro.model.airspace.claim import Claim
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.alert import Alert
from lomoro.model.geometry import Course, Point, Vector, flat
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.replan import Replan
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.sensing.camera import Aim, Pointing
from lomoro.model.station import Booking, SlotBoard
from lomoro.model.target import Belief, Briefing, Detection, Reporting, Scan, TargetReport
from lomoro.model.uav import Command, FlightState, Intention, Quaternion, Status, Telemetry
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.refusal import FieldError, quoted, suggestion
from lomoro.ros.convert.timebase import seconds as seconds
from lomoro.ros.topics import FRAME
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import COORDINATE, MAGNITUDE
from lomoro.scenario.parsing.coercion import read

Choice = TypeVar("Choice", bound=Enum)


class MalformedError(InputError):
    """A subscriber drops the message, and warns of this."""


def known(name: str, names: Collection[str], kind: str) -> str:
    if name not in names:
        raise MalformedError(f"no {kind} is called {quoted(name)}; {suggestion(name, names)}")
    return name


def time(header: Header) -> float:
    if header.frame_id != FRAME:
        raise MalformedError(f"its frame is {quoted(header.frame_id)}; give it in `{FRAME}`")
    return seconds(header.stamp)


def _number(value: float, most: float = MAGNITUDE.most) -> float:
    if not abs(value) <= most:
        raise MalformedError(f"it holds {value:g}; numbers must be finite and within ±{most:g}")
    return value


def _moment(value: float) -> float:
    return value if math.isinf(value) else _number(value)


def point(xy: Any) -> Point:
    return _number(xy.x, COORDINATE.most), _number(xy.y, COORDINATE.most)


def vector(xyz: Any) -> Vector:
    return (*point(xyz), _number(xyz.z, COORDINATE.most))


def place(message: Any, earth: MapFrame | None) -> Point:
    """Return the `latitude` and `longitude` of a message in metres, or else its `position`."""
    if message.latitude or message.longitude:
        return degrees(message.latitude, message.longitude, earth)
    return point(message.position)


def degrees(latitude: float, longitude: float, earth: MapFrame | None) -> Point:
    if earth is None:
        raise MalformedError("the map has no `origin`, so give positions in metres")
    try:
        return earth.place(_number(latitude), _number(longitude))
    except ValueError as error:
        raise MalformedError(str(error)) from None


def quaternion(turn: Any) -> Quaternion:
    xyzw = turn.x, turn.y, turn.z, turn.w
    if not abs(math.hypot(*xyzw) - 1) < 0.01:
        raise MalformedError("its quaternion must have length 1")
    return xyzw


def _points(row: Sequence[float], size: int) -> tuple[Any, ...]:
    if len(row) % size or not math.isfinite(sum(row)):
        raise MalformedError(f"a row of points must hold {size} finite numbers for each")
    return tuple(zip(*(row[axis::size] for axis in range(size)), strict=True))


def _choice(kind: type[Choice], value: str) -> Choice:
    try:
        return kind(value)
    except ValueError:
        choices = ", ".join(each.value for each in kind)
        raise MalformedError(f"{quoted(value)} is none of {choices}") from None


def _angle(radians: float) -> float:
    if not abs(radians) <= 2 * math.pi:
        raise MalformedError(f"it holds an angle of {radians:g}; give radians")
    return round(math.degrees(radians), 9)


def pointing(message: msg.Pointing) -> Pointing | None:
    if not message.field_of_view:
        return None
    if not 0 < message.field_of_view < math.pi:
        raise MalformedError("its `field_of_view` must be in radians, above 0 and below π")
    return Pointing(_angle(message.yaw), _angle(message.pitch), _angle(message.field_of_view))


def aim(message: msg.Aim, when: float) -> Aim:
    return Aim(message.uav, when, vector(message.point), _angle(message.field_of_view))


def telemetry(message: msg.Telemetry) -> Telemetry:
    return Telemetry(
        message.uav,
        time(message.header),
        vector(message.position),
        vector(message.velocity),
        _number(message.battery),
        _choice(FlightState, message.state),
        message.fault,
        quaternion(message.attitude) if message.has_attitude else None,
        pointing(message.pointing),
        message.unconfirmed_swap,
        _number(message.delay),
    )


def command(message: msg.Command) -> Command:
    return Command(
        message.uav,
        time(message.header),
        _choice(FlightState, message.intent),
        vector(message.velocity),
        vector(message.acceleration),
        _number(message.altitude, COORDINATE.most),
        message.workload,
        vector(message.thrust),
        message.station,
        pointing(message.pointing),
    )


def status(message: msg.Status) -> Status:
    intention = None
    if message.intention:
        column = _moment(message.column_start), _moment(message.column_end)
        intention = Intention(_points(message.intention, 3), message.precedence, column)
    return Status(
        telemetry(message.telemetry),
        message.route,
        message.abandoned,
        _number(message.behind),
        _number(message.drain_factor),
        message.bound_for,
        intention,
        failed_solves=message.failed_solves,
        claim=_claim(message.claim),
        request=_claim(message.request),
    )


def _claim(row: Sequence[float]) -> Claim | None:
    if len(row) not in (0, 6):
        raise MalformedError(f"a claim must hold 6 numbers, or none; it holds {len(row)}")
    numbers = [_number(each, COORDINATE.most) for each in row]
    return Claim(flat(numbers), flat(numbers[2:]), *numbers[4:]) if numbers else None


def route(message: msg.Route) -> Route:
    bookings = (
        Booking(message.uav, each.station, _moment(each.start), _moment(each.end))
        for each in message.bookings
    )
    return Route(message.uav, tuple(map(_stop, message.stops)), tuple(bookings), message.number)


def _stop(stop: msg.Stop) -> Stop:
    watches = (
        Watch(
            VisitKey(each.target, _choice(VisitKind, each.kind), each.serial),
            _moment(each.start),
            _moment(each.end),
        )
        for each in stop.watches
    )
    return Stop(
        _choice(StopKind, stop.kind),
        point(stop.position),
        _moment(stop.arrive),
        _moment(stop.leave),
        stop.station,
        stop.target,
        tuple(watches),
        _course(stop.times, stop.path) if stop.kind == StopKind.SWEEP.value else None,
    )


def _course(times: Sequence[float], coordinates: Sequence[float]) -> Course:
    points = _points(coordinates, 2)
    if not 0 < len(times) == len(points):
        raise MalformedError("a course needs one point for each of its times, and at least one")
    return Course(tuple(map(_moment, times)), points)


def briefing(message: msg.Briefing) -> Briefing:
    speeds = _number(message.min_speed), _number(message.max_speed)
    if not (0 <= speeds[0] <= speeds[1] and _number(message.max_gap) > 0):
        raise MalformedError("it needs 0 ≤ `min_speed` ≤ `max_speed`, and a `max_gap` above 0")
    every = _number(message.reports_every)
    return Briefing(
        message.target,
        _number(message.time),
        point(message.position),
        point(message.velocity),
        speeds,
        message.max_gap,
        _number(message.priority),
        _number(message.size),
        Reporting(every, _number(message.report_noise)) if every > 0 else None,
        message.is_place,
        _points(message.area, 2),
        _number(message.age),
    )


def report(
    message: msg.TargetReport, now: float = 0.0, earth: MapFrame | None = None
) -> TargetReport:
    """A report may leave its header empty, as one from the command line does."""
    when = time(message.header) if message.header.frame_id else seconds(message.header.stamp)
    noise = abs(_number(message.noise)) or None
    where = place(message, earth)
    return TargetReport(message.target, when or now, where, noise, message.is_correction)


def scan(message: msg.Scan) -> Scan:
    detections = (Detection(each.target, point(each.position)) for each in message.detections)
    x, y, z = vector(message.centre)
    return Scan(
        message.uav,
        time(message.header),
        (x, y),
        tuple(detections),
        height=z or None,
        pointing=pointing(message.pointing),
    )


def belief(message: msg.Belief) -> Belief:
    return Belief(
        message.target,
        _course(message.times, message.course),
        _moment(message.due),
        _number(message.max_gap),
        message.lost,
        _points(message.places, 2),
        message.late_chance if message.late_chance >= 0 else None,
        message.found_chance if message.found_chance >= 0 else None,
    )


def board(message: msg.SlotBoard) -> SlotBoard:
    asked = [slot for slot in message.slots if slot.station]
    return SlotBoard(
        time(message.header),
        granted={slot.uav: slot.station for slot in asked if slot.granted},
        waiting={slot.uav: slot.station for slot in asked if not slot.granted},
        berths={slot.uav: slot.berth for slot in message.slots if slot.berth >= 0},
        closed=frozenset(message.closed),
        racks={rack.station: tuple(map(_number, rack.lacking)) for rack in message.racks},
        full=frozenset(message.full),
    )


def alert(message: msg.Alert) -> Alert:
    return Alert(
        time(message.header), message.kind, message.subject, message.message, message.stands
    )


def health(status: DiagnosticStatus) -> Health | None:
    """Return None for a node that is not one of ours."""
    values = {each.key: each.value for each in status.values}
    if "role" not in values:
        return None
    process, faults, warnings = (values.get(key, "") for key in ("process", "faults", "warnings"))
    return Health(values["role"], process, faults, warnings, is_vital="vital" in values)


def zone(message: msg.Zone, **outline: object) -> NoFlyZone:
    """`outline` has a scenario's keys for it, in place of the message's own polygon."""
    outline = outline or {"polygon": [list(point(corner)) for corner in message.polygon]}
    spans = {"heights": list(message.heights) or None, "times": list(message.times) or None}
    try:
        return read(NoFlyZone, {"id": message.id, **outline, **spans})
    except FieldError as error:
        raise MalformedError(str(error)) from None


def state(message: msg.MissionState) -> MissionState:
    return MissionState(
        _choice(Phase, message.phase),
        message.start.sec,
        message.paused,
        frozenset(message.grounded),
        tuple(map(zone, message.added_zones)),
        frozenset(message.lifted_zones),
        message.recalled,
        frozenset(message.closed_stations),
        frozenset(message.confirmed_swaps),
    )


def replan(message: msg.Replan) -> Replan:
    return Replan(
        time(message.header),
        message.reason,
        _number(message.seconds),
        message.visits,
        message.unserved,
        message.uavs,
        _number(message.nodes),
        message.timed_out,
        _number(message.cpu_seconds),
    )
