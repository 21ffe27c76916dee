"""Every field of the model survives the wire, and pictures keep RViz 2's rules."""

import math
from dataclasses import MISSING, fields, is_dataclass

import pytest
from lomoro_interfaces import msg
from rclpy.serialization import deserialize_message, serialize_message
from visualization_msgs.msg import Marker

from lomoro.model.alert import Alert
from lomoro.model.geometry import Course
from lomoro.model.replan import Replan
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.station import Booking, SlotBoard
from lomoro.model.target import Belief, Briefing, Detection, Scan
from lomoro.model.uav import Command, FlightState, Intention, Status, Telemetry
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.ros.convert import decode, encode
from lomoro.ros.display.action import Action
from lomoro.ros.display.canvas import Canvas
from lomoro.ros.display.layout import Layout
from lomoro.ros.display.panels import draw_panels
from lomoro.ros.display.scene import Scene, Sighted
from lomoro.ros.display.site import draw_site
from lomoro.scenario.files import load_scenario

ME = Telemetry("Zoë", 12.6, (1, 2, 3), (0.5, 0, -1), 7, FlightState.WATCHING, "no GPS")
WATCH = Watch(VisitKey("van", VisitKind.ESCORT, 3), 20.0, 25.5)
STOP = Stop(StopKind.FOLLOW, (4, 5), -math.inf, 30, "west", "van", (WATCH,))
ROUTE = Route("Zoë", (STOP,), (Booking("Zoë", "west", 40, math.inf),), 86_400_000_000)
BELIEF = Belief("van", Course((0, 9.5), ((1, 2), (3, 4))), 80, 60, True, ((5, 6),))
SAMPLES = {
    "telemetry": ME,
    "command": Command("Zoë", 0.2, FlightState.TAKEOFF, (1, 2, 3), (4, 5, 6), 7, 8),
    "status": Status(ME, 5, "low", 1.5, 1.2, "west", Intention(((1, 2, 3),), 4, (5, math.inf))),
    "route": ROUTE,
    "briefing": Briefing("van", 3.4, (1, 2), (3, 4), (5, 6), 7, -8),
    "scan": Scan("Zoë", 86_399.8, (1, 2), (Detection("van", (3, 4)),)),
    "belief": BELIEF,
    "board": SlotBoard(1.4, {"a": "x"}, {"c": "x", "b": "y"}, {"a": 0, "d": 2}, frozenset("z")),
    "alert": Alert(2.2, "lost", "van", "is lost"),
    "replan": Replan(0.4, "the start", 0.25, 1, 2, 3, 4.5, True, 0.125),
}


def left_at_default(sample):
    if isinstance(sample, tuple):
        return [name for each in sample for name in left_at_default(each)]
    if not is_dataclass(sample):
        return []
    values = {each: getattr(sample, each.name) for each in fields(sample)}
    own = [f.name for f, value in values.items() if f.default is not MISSING and value == f.default]
    return own + left_at_default(tuple(values.values()))


@pytest.mark.parametrize("kind", SAMPLES)
def test_every_field_survives_the_wire(kind):
    sample = SAMPLES[kind]
    assert set(left_at_default(sample)) <= {"prediction"}, "a new field needs a message field too"
    message = encode.route(sample, 1.0) if kind == "route" else getattr(encode, kind)(sample)
    assert (
        getattr(decode, kind)(deserialize_message(serialize_message(message), type(message)))
        == sample
    )


@pytest.mark.parametrize(
    ("kind", "spoil"),
    [
        ("scan", lambda scan: setattr(scan.header, "frame_id", "camera")),
        ("scan", lambda scan: setattr(scan.centre, "x", math.nan)),
        ("scan", lambda scan: setattr(scan.detections[0].position, "y", math.inf)),
        ("scan", lambda scan: setattr(scan.centre, "x", 1e300)),
        ("command", lambda command: setattr(command.velocity, "z", math.nan)),
        ("status", lambda status: status.intention.append(1.0)),
        ("telemetry", lambda uav: setattr(uav, "state", "flying")),
        ("briefing", lambda told: setattr(told, "max_gap", 0.0)),
        ("belief", lambda belief: belief.times.pop()),
    ],
)
def test_a_message_that_cannot_be_meant_is_refused(kind, spoil):
    message = getattr(encode, kind)(SAMPLES[kind])
    spoil(message)
    with pytest.raises(decode.MalformedError):
        getattr(decode, kind)(message)


def test_the_messages_constants_are_the_models_words():
    assert all(getattr(msg.Telemetry, state.name) == state.value for state in FlightState)
    assert all(getattr(msg.Stop, kind.name) == kind.value for kind in StopKind)


def test_pictures_keep_the_rules_of_rviz():
    zone = {"id": "école", "polygon": [[40, 40], [46, 40], [43, 42], [46, 46], [40, 46]]}
    lorry = {"id": "lorry", "path": [[5, 5], [9, 5]], "speed": 1, "charge_rate": 1}
    scenario = load_scenario(changes={"no_fly": [zone], "stations.1": lorry, "uavs.0.count": 24})
    mission, states = scenario.mission, list(FlightState)
    scene = Scene(
        time=12.6,
        uavs=[
            Telemetry(name, 12.6, (n, 2, n % 2), (0, 0, 0), n % 11, states[n % len(states)])
            for n, name in enumerate(mission.uavs)
        ],
        targets=[Sighted(name, (1, 2), left, 60) for name, left in [("van", -5), ("车\n1", 60)]],
        misses=2,
        beliefs={"van": BELIEF},
        routes=dict.fromkeys(mission.uavs, ROUTE),
        predictions={"uav_5": [(1, 2, 3)]},
        closed=frozenset({"west"}),
        notice="Zoë: is back",
    )
    canvas, layout = Canvas(), Layout.of(mission)
    Action(canvas, mission, layout, scene).draw()
    draw_panels(canvas, scenario, layout, scene)
    for picture in canvas.picture(), draw_site(mission, "© OpenStreetMap contributors"):
        clear, *markers = deserialize_message(serialize_message(picture), type(picture)).markers
        assert clear.action == Marker.DELETEALL
        assert len({(each.ns, each.id) for each in picture.markers}) == len(picture.markers)
        for marker in markers:
            assert marker.header.frame_id == "map"
            assert marker.color.a > 0
            assert min(marker.scale.x, marker.scale.y, marker.scale.z) > 0
            assert all(
                math.isfinite(p.x + p.y + p.z) for p in [marker.pose.position, *marker.points]
            )
            assert len(marker.colors) == len(marker.points)
            assert marker.text.isascii()
            if per_shape := {Marker.LINE_LIST: 2, Marker.TRIANGLE_LIST: 3}.get(marker.type):
                assert marker.points
                assert len(marker.points) % per_shape == 0
