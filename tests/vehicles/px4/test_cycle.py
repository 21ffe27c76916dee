"""Setting a vehicle up and flying it, against the test peer."""

import random
import socket

import pytest
from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.peer import OFFBOARD, Peer
from tests.vehicles.px4.rig import ALTITUDE

from lomoro.errors import InputError
from lomoro.model.uav import FlightState
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.mavlink.udp import UdpPort


def test_three_full_cycles_pass_without_a_fault(rig):
    for _ in range(3):
        rig.take_off()
        assert rig.peer.position[2] == pytest.approx(-ALTITUDE, abs=0.6)
        rig.intent = FlightState.WATCHING
        rig.run(2)
        assert rig.telemetry.state is FlightState.WATCHING
        rig.land()
        assert not rig.peer.armed
        assert rig.telemetry.position[2] == 0
        rig.intent = FlightState.CHARGING
        rig.run(5)
        assert not rig.peer.armed
    assert rig.faults == {""}
    assert len(rig.peer.orders(mav.MAV_CMD_DO_SET_MODE)) == 1
    assert not any(order.param2 for order in rig.peer.orders(mav.MAV_CMD_COMPONENT_ARM_DISARM))


def test_velocity_and_feed_forward_go_out_north_east_down(rig):
    rig.take_off()
    rig.velocity, rig.acceleration = (1.0, 2.0, 0.5), (0.25, -0.5, 0.75)
    rig.run(2)
    _, sent = rig.peer.setpoints()[-1]
    assert (sent.vx, sent.vy, sent.vz, sent.afx, sent.afy, sent.afz) == (
        *(2.0, 1.0, -0.5),
        *(-0.5, 0.25, -0.75),
    )
    assert sent.type_mask == 0b0100_0000_0111  # neither position nor heading
    assert rig.telemetry.velocity == pytest.approx(rig.velocity, abs=0.01)


def test_the_nmpcs_thrust_goes_out_with_no_velocity_loop_in_between(rig):
    rig.take_off()
    rig.velocity, rig.acceleration, rig.thrust = (1.0, 2.0, 0.5), (0, 0, 0.75), (1.0, -2.0, 19.6133)
    rig.run(0.4)
    _, sent = rig.peer.setpoints()[-1]
    assert (sent.afx, sent.afy, sent.afz) == pytest.approx((-1.0, 0.5, -9.80665))
    assert sent.type_mask == 0b0100_0011_1111

    rig.intent = None
    assert rig.run(0.5, until=lambda: rig.peer.setpoints()[-1][1].type_mask == 0b0100_0000_0111)
    _, late = rig.peer.setpoints()[-1]
    assert (late.vx, late.vy, late.afx, late.afy) == (2, 1, 0, 0)


def test_the_pilot_steers_only_sideways_while_landing(rig):
    rig.take_off()
    rig.intent, rig.velocity = FlightState.LANDING, (0.5, 0.0, 2.0)
    rig.carry(0.0, 0.0, -6.0)
    rig.run(1.2)
    assert rig.telemetry.state is FlightState.LANDING
    assert rig.telemetry.velocity == pytest.approx((0.5, 0.0, -1.5), abs=0.05)


def test_it_touches_down_gently(rig):
    rig.take_off()
    rig.intent = FlightState.LANDING
    assert rig.run(20, until=lambda: rig.peer.position[2] > -0.2)
    assert rig.peer.velocity[2] < 0.8


def test_the_setpoint_is_zero_whenever_it_is_asked_to_arm(rig):
    rig.take_off().land()
    rig.velocity = (3.0, 0.0, 3.0)
    rig.take_off()
    setpoint, seen = None, []
    for _, message in rig.peer.heard:
        if message.get_type() == "SET_POSITION_TARGET_LOCAL_NED":
            setpoint = message.vx, message.vy, message.vz
        elif message in rig.peer.orders(mav.MAV_CMD_COMPONENT_ARM_DISARM) and message.param1:
            seen.append(setpoint)
    assert seen == [(0, 0, 0)] * 2


def test_failsafe_and_own_parameters_are_set_in_their_types(make_rig):
    own = {"MPC_XY_VEL_MAX": 7.3, "SDLOG_MODE": -1, "COM_OF_LOSS_T": 2}
    rig = make_rig({"px4.parameters": own}).connect()
    expected = own | {"COM_OBL_RC_ACT": 5, "COM_RC_OVERRIDE": 3}
    assert {name: rig.peer.parameters[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("parameters", "fault"),
    [
        ({}, "parameter COM_OBL_RC_ACT reads back 0, not 5"),
        ({"COM_OBL_RC_ACT": 0, "NO_SUCH": 1}, "PX4 does not report a parameter NO_SUCH"),
        ({"COM_OBL_RC_ACT": 0, "SDLOG_MODE": 0.5}, "parameter SDLOG_MODE reads back 1, not 0.5"),
    ],
)
def test_a_parameter_that_does_not_read_back_keeps_it_on_the_ground(make_rig, parameters, fault):
    rig = make_rig({"px4.parameters": parameters})
    rig.peer.locked.add("COM_OBL_RC_ACT")
    rig.intent = FlightState.TAKEOFF
    rig.run(10)
    assert rig.fault == fault
    assert not rig.peer.orders(mav.MAV_CMD_COMPONENT_ARM_DISARM)


def test_it_flies_over_a_link_that_loses_one_message_in_five(make_rig):
    rig, rng = make_rig(), random.Random(4)
    rig.peer.loses = lambda: rng.random() < 0.2
    rig.connect().take_off().land()
    rig.take_off()
    assert rig.peer.armed


@pytest.mark.parametrize("speed", [0.25, 8])
def test_time_follows_the_vehicles_clock(make_rig, speed):
    rig = make_rig()
    rig.wall_tick /= speed
    rig.connect().take_off()
    assert rig.telemetry.time == pytest.approx(rig.peer.time)
    rig.intent = None
    assert not rig.run(1.2, until=lambda: rig.fault)
    assert rig.run(0.6, until=lambda: rig.fault)


def test_any_system_id_is_learnt(make_rig, scenario):
    rig = make_rig(peer=Peer(home_of("uav_1", scenario), system=42)).connect().take_off()
    assert rig.autopilot.mavlink.vehicle.system == 42


def test_a_vehicle_with_another_system_id_is_left_alone(make_rig):
    rig = make_rig(system_id=7)
    rig.run(6)
    assert rig.fault == f"no PX4 with system id 7 heard yet at {rig.peer.address}"
    assert rig.telemetry is None
    assert not rig.peer.heard


def test_it_listens_for_a_vehicle_that_calls_and_ignores_rubbish(make_rig, scenario):
    with socket.socket(type=socket.SOCK_DGRAM) as stranger:
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            free = probe.getsockname()
        peer = Peer(home_of("uav_1", scenario), calls=free)
        rig = make_rig(peer=peer, address=f"udpin:127.0.0.1:{free[1]}").connect().take_off()
        rng = random.Random(1)
        for _ in range(100):
            stranger.sendto(b"\xfd\xff" + rng.randbytes(rng.randrange(40)), free)
            rig.run(0.05)
            assert rig.telemetry.time == pytest.approx(peer.time)
    assert rig.faults == {""}


def test_a_port_in_use_is_refused(rig):
    taken = rig.peer.address.replace("udpout", "udpin")
    with pytest.raises(InputError, match=f"px4.vehicles: cannot use {taken}"):
        UdpPort(taken)


def test_the_battery_is_the_vehicles_share_of_the_capacity(make_rig):
    rig = make_rig({"px4.energy": "vehicle"}).connect()
    rig.peer.percent = 40
    rig.run(1)
    assert rig.telemetry.battery == pytest.approx(4.0)
    rig.peer.percent = -1
    rig.run(1)
    assert "no battery level" in rig.fault
    assert rig.telemetry.battery == pytest.approx(4.0)


def test_a_restarted_bridge_carries_on_with_a_vehicle_in_the_air(rig, make_rig):
    rig.take_off()
    rig.autopilot.mavlink.close()
    for _ in range(60):
        rig.peer.tick()
    assert rig.peer.mode != OFFBOARD
    second = make_rig(peer=rig.peer)
    second.intent = FlightState.TRANSIT
    second.connect()
    assert second.telemetry.state is FlightState.TRANSIT
    second.land()


def test_one_met_in_the_air_with_no_battery_level_is_flown_but_given_no_work(rig, make_rig):
    rig.take_off().autopilot.mavlink.close()
    rig.peer.percent = -1
    second = make_rig(peer=rig.peer)
    second.intent, second.velocity = FlightState.TRANSIT, (2.0, 0.0, 0.0)
    second.run(6)
    assert second.fault == "PX4 reports no battery level; see to its power module"
    assert second.telemetry.velocity[0] == pytest.approx(2, abs=0.1)
