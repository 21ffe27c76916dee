"""From the model to messages. Numbers are cast, as rclpy does not check their types."""

import math
from array import array
from collections.abc import Iterable, Sequence
from itertools import chain

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Quaternion, Vector3
from lomoro_interfaces import msg
from std_msgs.msg import Header

from lomoro.model.airspace.claim import Claim
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.alert import Alert
from lomoro.model.mission_state import MissionState
from lomoro.model.replan import Replan
from lomoro.model.route import Route, Stop
from lomoro.model.sensing.camera import Aim, Pointing
from lomoro.model.station import SlotBoard
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.model.uav import Command, Status, Telemetry
from lomoro.ros.convert.timebase import stamp as stamp
from lomoro.ros.topics import FRAME


def header(seconds: float) -> Header:
    return Header(stamp=stamp(seconds), frame_id=FRAME)


def point(place: Sequence[float]) -> Point:
    return Point(x=float(place[0]), y=float(place[1]), z=float(place[2]) if len(place) > 2 else 0.0)


def vector(of: Sequence[float]) -> Vector3:
    return Vector3(x=float(of[0]), y=float(of[1]), z=float(of[2]) if len(of) > 2 else 0.0)


def quaternion(turn: Sequence[float] | None) -> Quaternion:
    x, y, z, w = map(float, turn or (0, 0, 0, 1))
    return Quaternion(x=x, y=y, z=z, w=w)


def _in_a_row(points: Iterable[Sequence[float]]) -> "array[float]":
    return array("d", chain.from_iterable(points))


def pointing(camera: Pointing | None) -> msg.Pointing:
    if camera is None:
        return msg.Pointing()
    yaw, pitch, across = map(math.radians, (camera.yaw, camera.pitch, camera.field_of_view))
    return msg.Pointing(yaw=yaw, pitch=pitch, field_of_view=across)


def aim(wanted: Aim) -> msg.Aim:
    across = math.radians(wanted.field_of_view)
    return msg.Aim(uav=wanted.uav, point=point(wanted.point), field_of_view=across)


def telemetry(uav: Telemetry) -> msg.Telemetry:
    return msg.Telemetry(
        header=header(uav.time),
        uav=uav.uav,
        position=point(uav.position),
        velocity=vector(uav.velocity),
        battery=float(uav.battery),
        state=uav.state.value,
        fault=uav.fault,
        attitude=quaternion(uav.attitude),
        has_attitude=uav.attitude is not None,
        pointing=pointing(uav.pointing),
        unconfirmed_swap=uav.unconfirmed_swap,
        delay=float(uav.delay),
    )


def command(order: Command) -> msg.Command:
    return msg.Command(
        header=header(order.time),
        uav=order.uav,
        intent=order.intent.value,
        velocity=vector(order.velocity),
        acceleration=vector(order.acceleration),
        altitude=float(order.altitude),
        workload=int(order.workload),
        thrust=vector(order.thrust),
        station=order.station,
        pointing=pointing(order.pointing),
    )


def status(news: Status) -> msg.Status:
    """The prediction is left out: it has a topic of its own."""
    message = msg.Status(
        telemetry=telemetry(news.telemetry),
        route=int(news.route),
        abandoned=news.abandoned,
        behind=float(news.behind),
        drain_factor=float(news.drain_factor),
        bound_for=news.bound_for,
        failed_solves=int(news.failed_solves),
        claim=_claim(news.claim),
        request=_claim(news.request),
    )
    if news.intention:
        message.intention = _in_a_row(news.intention.points)
        message.precedence = int(news.intention.precedence)
        message.column_start, message.column_end = map(float, news.intention.column)
    return message


def _claim(air: Claim | None) -> list[float]:
    return [float(each) for each in (*air.start, *air.end, air.bottom, air.top)] if air else []


def route(plan: Route, effective: float) -> msg.Route:
    return msg.Route(
        header=header(effective),
        uav=plan.uav,
        number=int(plan.number),
        stops=[_stop(stop) for stop in plan.stops],
        bookings=[
            msg.Booking(station=each.station, start=float(each.start), end=float(each.end))
            for each in plan.bookings
        ],
    )


def _stop(stop: Stop) -> msg.Stop:
    watches = [
        msg.Watch(
            target=watch.visit.target,
            kind=watch.visit.kind.value,
            serial=int(watch.visit.serial),
            start=float(watch.start),
            end=float(watch.end),
        )
        for watch in stop.watches
    ]
    return msg.Stop(
        kind=stop.kind.value,
        position=point(stop.position),
        arrive=float(stop.arrive),
        leave=float(stop.leave),
        station=stop.station,
        target=stop.target,
        watches=watches,
        times=array("d", stop.path.times if stop.path else ()),
        path=_in_a_row(stop.path.points if stop.path else ()),
    )


def briefing(told: Briefing) -> msg.Briefing:
    return msg.Briefing(
        target=told.target,
        time=float(told.time),
        position=point(told.position),
        velocity=vector(told.velocity),
        min_speed=float(told.speed_range[0]),
        max_speed=float(told.speed_range[1]),
        max_gap=float(told.max_gap),
        priority=float(told.priority),
        size=float(told.size),
        reports_every=float(told.reports.every) if told.reports else 0.0,
        report_noise=float(told.reports.noise) if told.reports else 0.0,
        is_place=told.is_place,
        area=_in_a_row(told.area),
        age=float(told.age),
    )


def report(told: TargetReport) -> msg.TargetReport:
    return msg.TargetReport(
        header=header(told.time),
        target=told.target,
        position=point(told.position),
        noise=float(told.noise or 0.0),
        is_correction=told.is_correction,
    )


def scan(look: Scan) -> msg.Scan:
    return msg.Scan(
        header=header(look.time),
        uav=look.uav,
        centre=point((*look.centre, look.height or 0.0)),
        pointing=pointing(look.pointing),
        detections=[
            msg.Detection(target=each.target, position=point(each.position))
            for each in look.detections
        ],
    )


def belief(held: Belief) -> msg.Belief:
    return msg.Belief(
        target=held.target,
        times=array("d", held.course.times),
        course=_in_a_row(held.course.points),
        due=float(held.due),
        max_gap=float(held.max_gap),
        lost=bool(held.lost),
        places=_in_a_row(held.places),
        late_chance=-1.0 if held.late_chance is None else float(held.late_chance),
        found_chance=-1.0 if held.found_chance is None else float(held.found_chance),
    )


def board(slots: SlotBoard) -> msg.SlotBoard:
    stations = {**slots.granted, **slots.waiting}
    return msg.SlotBoard(
        header=header(slots.time),
        slots=[
            msg.Slot(
                uav=uav,
                station=stations.get(uav, ""),
                granted=uav in slots.granted,
                berth=slots.berths.get(uav, -1),
            )
            for uav in {**stations, **slots.berths}
        ],
        closed=sorted(slots.closed),
        racks=[msg.Rack(station=k, lacking=array("d", v)) for k, v in slots.racks.items()],
        full=sorted(slots.full),
    )


def alert(news: Alert) -> msg.Alert:
    return msg.Alert(
        header=header(news.time),
        kind=news.kind,
        subject=news.subject,
        message=news.message,
        stands=news.stands,
    )


def state(now: MissionState) -> msg.MissionState:
    return msg.MissionState(
        phase=now.phase.value,
        start=Time(sec=now.start),
        paused=now.paused,
        grounded=sorted(now.grounded),
        added_zones=[_zone(zone) for zone in now.added_zones],
        lifted_zones=sorted(now.lifted_zones),
        recalled=now.recalled,
        closed_stations=sorted(now.closed),
        confirmed_swaps=sorted(now.confirmed_swaps),
    )


def _zone(zone: NoFlyZone) -> msg.Zone:
    return msg.Zone(
        id=zone.id,
        polygon=[point(corner) for corner in zone.polygon],
        heights=array("d", zone.heights or ()),
        times=array("d", zone.times or ()),
    )


def replan(record: Replan) -> msg.Replan:
    return msg.Replan(
        header=header(record.time),
        reason=record.reason,
        seconds=float(record.seconds),
        visits=int(record.visits),
        unserved=int(record.unserved),
        uavs=int(record.uavs),
        nodes=float(record.nodes),
        timed_out=bool(record.timed_out),
        cpu_seconds=float(record.cpu_seconds),
    )
