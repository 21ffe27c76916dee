"""When a take-off or a landing is granted its air."""

import pytest
from tests.sites import scenario

from lomoro.control.airspace.changeover import Changeover
from lomoro.model.airspace.claim import GROUNDED, Claim
from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Intention, Status, Telemetry

STATIONS = [
    {"id": "home", "position": (0, 0), "charge_rate": 1},
    {"id": "lorry", "path": [(0, 0), (30, 0)], "speed": 1.0, "charge_rate": 1},
    {"id": "shuttle", "path": [(0, 0), (1, 0)], "speed": 1.0, "charge_rate": 1},
]
TIMED = {"takeoff_time": 2, "landing_time": 2}
MISSION = scenario(uav=TIMED, stations=STATIONS, rules={"separation": 2.0}).mission


def column(x, top=6.0):
    return Claim((x, 0.0), (x, 0.0), GROUNDED, top)


def other(x, z=3.0, state=FlightState.TRANSIT, velocity=STILL, precedence=9, way=(), **status):
    telemetry = Telemetry("uav_2", 0.0, (x, 0.0, z), velocity, 20.0, state)
    return Status(telemetry, intention=Intention(way, precedence), **status)


def answers(*traffic, x=0.0, station="home", tops=(6.0,) * 3):
    """Ask in three steps running. With no `station`, it is for a take-off."""
    changeover, told = Changeover(MISSION, "uav_1"), []
    state = FlightState.TRANSIT if station else FlightState.IDLE
    me = Telemetry("uav_1", 0.0, (x, 0.0, 6.0 * bool(station)), STILL, 20.0, state)
    for top in tops:
        changeover.next_step()
        is_granted = changeover.ask(me, column(x, top), station, 5, traffic)
        told.append("go" if is_granted else "ask" if changeover.request else "wait")
    return " ".join(told)


GOES, WAITS = "ask ask go", "wait wait wait"


def test_a_request_stands_until_any_answer_has_been_heard():
    assert answers() == GOES
    assert answers(station="", tops=(6.0, 6.0, 9.0, 9.0, 9.0)) == "ask ask ask ask go"


def test_a_request_that_lapsed_starts_anew():
    changeover, me = Changeover(MISSION, "uav_1"), other(0.0).telemetry
    for is_asked in True, True, False, True, True:
        changeover.next_step()
        assert not (is_asked and changeover.ask(me, column(0.0), "home", 5, []))


@pytest.mark.parametrize(
    ("stops_at", "height", "told"), [(2.5, 3.0, GOES), (2.0, 3.0, WAITS), (1.6, 7.6, GOES)]
)
def test_it_waits_for_a_uav_that_could_not_stop_short(stops_at, height, told):
    claim = Claim((4.0, 0.0), (stops_at, 0.0), height, height)
    assert answers(other(4.0, height, claim=claim)) == told


@pytest.mark.parametrize(("precedence", "told"), [(1, WAITS), (9, "ask ask ask")])
def test_of_two_requests_neither_is_granted_until_the_later_is_withdrawn(precedence, told):
    assert answers(other(1.0, precedence=precedence, request=column(1.0))) == told


@pytest.mark.parametrize(
    ("heading", "speed", "precedence", "told"),
    [(-1, 2.0, 1, WAITS), (1, 2.0, 1, GOES), (-1, 2.0, 9, GOES), (-1, 0.0, 1, GOES)],
)
def test_it_does_not_cut_off_a_uav_that_goes_first(heading, speed, precedence, told):
    way = tuple((3.0 + heading * k, 0.0, 3.0) for k in range(21))
    crossing = other(3.0, velocity=(heading * speed, 0.0, 0.0), precedence=precedence, way=way)
    assert answers(crossing) == told


@pytest.mark.parametrize("station", ["lorry", "shuttle"])
@pytest.mark.parametrize(("x", "told"), [(3.0, WAITS), (-3.0, GOES)])
def test_a_moving_station_does_not_carry_a_landing_into_a_take_off(station, x, told):
    rising = other(x, 1.0, FlightState.TAKEOFF, claim=column(x), bound_for=station)
    landing = other(0.0, 3.0, FlightState.LANDING, claim=column(0.0), bound_for=station)
    assert answers(rising, station=station) == told
    assert answers(landing, x=x, station="") == told


@pytest.mark.parametrize(
    ("west", "east", "told"),
    [("lorry", "home", WAITS), ("home", "lorry", GOES), ("lorry", "lorry", GOES)],
)
def test_a_moving_station_does_not_carry_a_landing_into_another(west, east, told):
    ends = (0.0, west), (3.0, east)
    for (x, mine), (other_x, theirs) in (ends, ends[::-1]):
        landing = other(other_x, 2.0, FlightState.LANDING, claim=column(other_x), bound_for=theirs)
        assert answers(landing, x=x, station=mine) == told
