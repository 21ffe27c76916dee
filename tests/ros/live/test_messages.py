"""Every field of the model survives the wire."""

import math
from dataclasses import MISSING, fields, is_dataclass

import pytest
from lomoro_interfaces import msg
from rclpy.serialization import deserialize_message, serialize_message

from lomoro.model.airspace.claim import Claim
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.alert import Alert
from lomoro.model.geometry import Course
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.replan import Replan
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.sensing.camera import Pointing
from lomoro.model.station import Booking, SlotBoard
from lomoro.model.target import Belief, Briefing, Detection, Reporting, Scan
from lomoro.model.uav import Command, FlightState, Intention, Status, Telemetry
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.ros.convert import decode, encode

VIEW, TURN = Pointing(-135.5, 33.0, 7.25), (0, 0.6, 0, 0.8)
ME = Telemetry(
    "Zoë", 12.6, (1, 2, 3), (0.5, 0, -1), 7, FlightState.WATCHING, "no GPS", TURN, VIEW, 71, 0.25
)
WATCH = Watch(VisitKey("van", VisitKind.ESCORT, 3), 20.0, 25.5)
STOP = Stop(StopKind.FOLLOW, (4, 5), -math.inf, 30, "west", "van", (WATCH,))
SWEEP = Stop(
    StopKind.SWEEP, (3, 4), 30, 40, "west", "van", (WATCH,), Course((30, 40), ((1, 2), (3, 4)))
)
ROUTE = Route("Zoë", (STOP, SWEEP), (Booking("Zoë", "west", 40, math.inf),), 86_400_000_000)
BELIEF = Belief("van", Course((0, 9.5), ((1, 2), (3, 4))), 80, 60, True, ((5, 6),), 0.0, 0.25)
ZONE = NoFlyZone(id="école", polygon=((0, 0), (1, 0), (0, 1)), heights=(30, 90), times=(5, 60))
CLAIMS = Claim((1, 2), (3, 4), 5, 6), Claim((7, 8), (9, 10), 0, 11)
SAMPLES = {
    "telemetry": ME,
    "command": Command(
        "Zoë", 0.2, FlightState.TAKEOFF, (1, 2, 3), (4, 5, 6), 7, 8, (0, 1, 9), "west", VIEW
    ),
    "status": Status(
        ME, 5, "low", 1.5, 1.2, "west", Intention(((1, 2, 3),), 4, (5, math.inf)), (), 3, *CLAIMS
    ),
    "route": ROUTE,
    "briefing": Briefing(
        "van", 3.4, (1, 2), (3, 4), (5, 6), 7, -8, 2.5, Reporting(10, 8), True, ZONE.polygon, 90
    ),
    "scan": Scan("Zoë", 86_399.8, (1, 2), (Detection("van", (3, 4)),), 0.0, -12.5, VIEW),
    "belief": BELIEF,
    "board": SlotBoard(
        1.4,
        {"a": "x"},
        {"c": "x", "b": "y"},
        {"a": 0, "d": 2},
        frozenset("z"),
        {"x": (3.0, 1.5)},
        frozenset("y"),
    ),
    "alert": Alert(2.2, "lost", "van", "is lost", True),
    "state": MissionState(
        Phase.HOMING,
        1_800_000_000,
        True,
        frozenset("a"),
        (ZONE,),
        frozenset("z"),
        True,
        frozenset("w"),
        frozenset({71}),
    ),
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
    off_the_wire = {"prediction", "interval", "path"}  # `path` is in the second stop
    assert set(left_at_default(sample)) <= off_the_wire, "a new field needs a message field too"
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
        ("scan", lambda scan: setattr(scan.pointing, "field_of_view", 60.0)),
        ("scan", lambda scan: setattr(scan.pointing, "pitch", 45.0)),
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
