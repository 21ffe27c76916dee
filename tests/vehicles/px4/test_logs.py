"""The bridge on what a real PX4 v1.16.1 sent. Times are wall seconds into each log."""

import math
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pytest
from pymavlink import mavutil
from tests.vehicles.px4.peer import ARMING_DENIED

from lomoro.model.uav import Command, FlightState, Telemetry
from lomoro.scenario.files import vary
from lomoro.vehicles.bridge import Bridge
from lomoro.vehicles.flight import FlightCycle
from lomoro.vehicles.link import Order
from lomoro.vehicles.mavlink.parameters import ParameterTable
from lomoro.vehicles.mavlink.reports import Reports
from lomoro.vehicles.ownership import Ownership
from lomoro.vehicles.px4.modes import mode_name
from lomoro.vehicles.px4.session import Session
from lomoro.vehicles.vehicle import VehicleState

LOGS = Path(__file__).resolve().parents[4] / "shared" / "px4"

pytestmark = pytest.mark.skipif(not LOGS.is_dir(), reason=f"the recorded logs are not in {LOGS}")


class Moment(NamedTuple):
    time: float
    telemetry: Telemetry
    sent: list


def recorded(name):
    log = mavutil.mavlink_connection(str(LOGS / f"{name}.tlog"), dialect="common")
    messages = list(iter(log.recv_msg, None))
    log.close()
    return [(message._timestamp - messages[0]._timestamp, message) for message in messages]


def replay(name, scenario, intent_at):
    """The recording client set nothing up, so the bridge is told that nothing is lacking."""
    scenario = vary(scenario, {"pad": [0, 0], "uavs.0.altitude": 5})
    bridge, session, moments = (
        Bridge("uav_1", scenario),
        Session("uav_1", scenario, Ownership(2)),
        [],
    )
    for now, message in recorded(name):
        session.hear(message, now)
        session.vehicle.is_simulated = True
        if intent := intent_at(now):
            bridge.command(Command("uav_1", now, intent, altitude=5.0))
        sent = bridge.step(session.vehicle, "", "", now)
        if telemetry := bridge.telemetry(now):
            moments.append(Moment(now, telemetry, sent))
    return moments


def at(moments, time):
    return next(moment.telemetry for moment in moments if moment.time >= time)


def flying_from(start):
    return lambda now: FlightState.IDLE if now < start else FlightState.TAKEOFF


@pytest.fixture(scope="module")
def sortie(scenario):
    return replay("sortie", scenario, flying_from(5.0))


def test_the_sortie_goes_through_the_states_of_a_flight(sortie):
    states = [state.value for state, _ in groupby(m.telemetry.state for m in sortie)]
    assert states[:4] == ["idle", "takeoff", "transit", "idle"]
    assert {m.telemetry.fault for m in sortie if 7 < m.time < 41} == {""}


def test_positions_on_the_map_agree_with_px4s_own_latitude_and_longitude(sortie, scenario):
    fixes = [(t, m) for t, m in recorded("sortie") if m.get_type() == "GLOBAL_POSITION_INT"]
    flown = []
    for time, fix in fixes[20:80]:
        north = (fix.lat / 1e7 - 47.397742) * 111_179  # metres to a degree there, in WGS 84
        east = (fix.lon / 1e7 - 8.545594) * 75_492
        flown.append(at(sortie, time).position[:2])
        assert flown[-1] == pytest.approx((east, north), abs=0.35)
    assert max(math.hypot(*place) for place in flown) > 10


def test_telemetry_bears_the_vehicles_time_and_battery(sortie):
    last = [m for _, m in recorded("sortie") if m.get_type() == "LOCAL_POSITION_NED"][-1]
    assert sortie[-1].telemetry.time == last.time_boot_ms / 1000
    assert [at(sortie, time).battery for time in (5, 50)] == pytest.approx([10, 5], abs=0.2)


def test_the_recorded_land_command_is_a_take_over_that_outlasts_the_landing(sortie):
    assert at(sortie, 42).fault.startswith("taken over in Land mode")
    assert at(sortie, 59.9).fault.startswith("taken over in Land mode")
    ordered = [m.time for m in sortie if {Order.ARM, Order.SELECT_OFFBOARD} & set(m.sent)]
    assert max(ordered) < 7


def test_integer_parameters_are_read_from_their_bytes():
    table = ParameterTable()
    for _, message in recorded("sortie"):
        if message.get_type() == "PARAM_VALUE":
            table.hear(message)
    values = table.found
    assert (values["SYS_AUTOSTART"], values["SDLOG_MODE"], values["COM_OF_LOSS_T"]) == (
        10040,
        -1,
        1,
    )


@pytest.mark.parametrize("asked_at", [1.4, 6.9, 15.2])
def test_each_recorded_refusal_is_noticed_and_its_two_chunks_are_joined(scenario, asked_at):
    vehicle = VehicleState("PX4", 1)
    flight, reports, asked = (
        FlightCycle(vehicle, scenario.fleet[0]),
        Reports(vehicle, mode_name),
        None,
    )
    for now, message in recorded("arm_refused"):
        if now < asked_at + 1.5 and message.get_srcSystem() == 1:
            if now >= asked_at:
                asked = asked or vehicle.time
                flight.advance(Command("uav_1", now, FlightState.TAKEOFF), 0.0)
            reports.hear(message)
    assert flight.refusal == "arming refused"
    assert vehicle.warnings_between(asked, vehicle.time) == ARMING_DENIED


def test_the_recorded_loss_of_setpoints_is_a_failsafe_and_no_take_over(scenario):
    flying = flying_from(5.0)
    moments = replay("offboard_loss", scenario, lambda now: flying(now) if now < 22.5 else None)
    assert not at(moments, 22).fault
    assert at(moments, 24.5).fault == 'failsafe in Position mode: "Failsafe activated"'
    assert at(moments, 34).state is FlightState.IDLE
    assert at(moments, 34).fault.startswith("not ready to arm")
    assert not any(moment.telemetry.fault.startswith("taken") for moment in moments)
