"""What a bridge checks, sets and leaves alone, against the test peer."""

import random

import pytest
from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.peer import SIMULATED, Peer

from lomoro.errors import InputError
from lomoro.model.uav import FlightState
from lomoro.scenario.files import vary
from lomoro.vehicles.frames import home_of, map_frame
from lomoro.vehicles.px4.autopilot import Px4Autopilot
from lomoro.vehicles.px4.preflight import check_for_px4

ARM = mav.MAV_CMD_COMPONENT_ARM_DISARM
INSIDE = mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION
OUTSIDE = mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION
CIRCLE = mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, 500.0, 473977420, 85455940, 0.0
ZONE = {"id": "school", "polygon": [[60, 20], [70, 20], [70, 30]]}
AIRSPACE = {
    "keep_in": {"polygon": [[-20, -20], [90, -20], [90, 90], [-20, 90]]},
    "no_fly": [ZONE],
    "rules.ceiling": 9,
}


def stays_down(rig):
    rig.intent = FlightState.TAKEOFF
    rig.run(9)
    return not rig.peer.orders(ARM)


def peer_at(scenario, east=0.0, altitude=489.4):
    peer = Peer(home_of("uav_1", scenario)._replace(altitude=altitude))
    peer.position[1] = east
    return peer


def test_a_wrong_ground_altitude_keeps_it_down_and_shows_in_its_height(make_rig, scenario):
    rig = make_rig({"px4.ground_altitude": 489.4}, peer=peer_at(scenario, altitude=0.0))
    assert stays_down(rig)
    assert "489 m below `px4.ground_altitude`; set that to 0" in rig.fault
    assert rig.telemetry.position[2] == pytest.approx(-489.4)


def test_without_one_the_ground_is_where_it_stands_however_its_height_drifts(make_rig, scenario):
    rig = make_rig(peer=peer_at(scenario, altitude=0.0)).connect()
    for _ in range(3):
        rig.take_off()
        rig.peer.ground -= 2.0
        rig.land()
        rig.run(0.2)
        assert rig.telemetry.position[2] == 0
    assert rig.faults == {""}


def test_a_landing_far_below_the_take_off_is_no_drift(rig):
    rig.take_off().peer.ground = 12.0
    rig.land()
    rig.run(1)
    assert "12 m below the map's ground" in rig.fault
    assert rig.telemetry.position[2] == pytest.approx(-12)


def test_a_vehicle_away_from_the_pad_is_not_armed(make_rig, scenario):
    rig = make_rig(peer=peer_at(scenario, east=100.0))
    assert stays_down(rig)
    assert rig.fault.startswith("it stands at [125, 25], 100 m from the pad")
    make_rig({"px4.pad_tolerance": 110}, peer=peer_at(scenario, east=100.0)).connect().take_off()


def test_a_vehicle_on_a_station_may_start_from_there(make_rig, scenario):
    peer, station = peer_at(scenario), scenario.stations[0]
    peer.position[:2] = station.position[1] - 25, station.position[0] - 25
    make_rig({"px4.pad_tolerance": 1}, peer=peer).connect().take_off()


def test_a_climb_that_a_wrong_origin_hides_ends_in_a_landing(rig):
    rig.take_off()
    rig.peer.origin = rig.peer.origin._replace(altitude=0.0)
    rig.velocity, highest = (0.0, 0.0, 3.0), 0.0
    while rig.peer.armed and rig.peer.time < 60:
        rig.run(0.2)
        highest = max(highest, -rig.peer.position[2])
    assert 8 < highest < 9
    assert rig.fault == "it rose over 8 m above its place of take-off, so it lands and stays down"
    assert not rig.peer.armed
    rig.peer.heard.clear()
    assert stays_down(rig)


def test_a_vehicle_that_strays_is_sent_back_and_landed_if_it_goes_on(rig):
    rig.take_off()
    rig.carry(330.0, 0.0, -3.0)
    rig.velocity = (0.0, 5.0, 0.0)
    assert rig.run(20, until=lambda: "from its take-off" in rig.fault)
    assert rig.telemetry.state is FlightState.TRANSIT
    assert rig.run(30, until=lambda: not rig.peer.armed)
    assert "lands and stays down" in rig.fault


@pytest.mark.parametrize("version", [(1, 15, 4), (1, 19, 0), (2, 16, 0)])
def test_another_version_is_refused_by_name_and_left_as_it_is(make_rig, version):
    rig, name = make_rig(), "v{}.{}.{}".format(*version)
    rig.peer.version, before = version, dict(rig.peer.parameters)
    assert stays_down(rig)
    assert rig.fault.startswith(f"PX4 {name} is not supported; use v1.16 to v1.18")
    assert (rig.autopilot.refusal, rig.peer.parameters) == (rig.fault, before)


def test_one_more_version_can_be_accepted(make_rig):
    rig = make_rig({"px4.accept_version": "v1.19"})
    rig.peer.version = 1, 19, 0
    rig.connect().take_off()


@pytest.mark.parametrize(("found", "flown"), [(2.5, 2.5), (-1.0, 1.0)])
def test_v1_18_has_another_parameter_for_the_sticks(make_rig, found, flown):
    rig = make_rig()
    del rig.peer.parameters["COM_RC_OVERRIDE"]
    rig.peer.version, rig.peer.parameters["MAN_OVERRIDE_SPD"] = (1, 18, 0), found
    rig.connect().take_off()
    assert rig.peer.parameters["MAN_OVERRIDE_SPD"] == flown


def test_v1_18_takes_a_geofence_only_with_its_unused_fields_empty(make_rig):
    rig = make_rig(AIRSPACE)
    rig.peer.version = 1, 18, 0
    assert len(rig.connect().peer.fence) == 7


@pytest.mark.parametrize("airframe", [mav.MAV_TYPE_FIXED_WING, mav.MAV_TYPE_GROUND_ROVER])
def test_what_is_no_multicopter_is_refused_and_left_as_it_is(make_rig, airframe):
    rig = make_rig()
    rig.peer.airframe, before = airframe, dict(rig.peer.parameters)
    assert stays_down(rig)
    assert rig.fault.startswith(f"its MAV_TYPE is {airframe}, which is no multicopter")
    assert (rig.autopilot.refusal, rig.peer.parameters) == (rig.fault, before)


def test_a_real_vehicle_that_needs_a_ground_station_is_not_fooled(make_rig):
    rig = make_rig()
    rig.peer.parameters["NAV_DLL_ACT"] = 2
    assert stays_down(rig)
    assert rig.fault == "not ready to arm; with NAV_DLL_ACT 2 it needs a ground station"
    rig.peer.has_station = True
    rig.take_off()
    assert rig.peer.parameters["NAV_DLL_ACT"] == 2


def test_a_simulated_one_does_without_until_it_has_one(make_rig):
    rig = make_rig()
    rig.peer.parameters |= {"NAV_DLL_ACT": 2} | SIMULATED
    rig.connect().take_off()
    assert "NAV_DLL_ACT is off, as this vehicle is simulated" in rig.autopilot.take_notices()[-1]
    rig.peer.has_station = True
    rig.run(2)
    assert (rig.peer.parameters["NAV_DLL_ACT"], rig.fault) == (2, "")


def test_the_streams_of_an_onboard_link_are_not_touched(rig):
    rig.take_off()
    assert not rig.peer.orders(mav.MAV_CMD_SET_MESSAGE_INTERVAL)


def test_a_disarmed_vehicle_is_left_as_it_was_found(make_rig):
    rig = make_rig(AIRSPACE | {"px4.parameters": {"MPC_XY_VEL_MAX": 7.3}})
    peer = rig.peer
    peer.fence, peer.intervals = [CIRCLE], peer.intervals | {32: 1_000_000, 31: -1}
    before = dict(peer.parameters), list(peer.fence), dict(peer.intervals)
    rig.connect().take_off().land()
    assert (peer.intervals[32], peer.intervals[31], peer.fence[-1]) == (50_000, 50_000, CIRCLE)
    assert "COM_OBL_RC_ACT 0 to 5" in rig.autopilot.take_notices()[0]
    rig.let_go()
    assert (peer.parameters, peer.fence, peer.intervals) == before
    assert rig.autopilot.take_notices() == []


def test_an_operators_polygon_stays_whole_though_a_corner_looks_like_ours(make_rig):
    rig = make_rig({"no_fly": [ZONE]})
    corners = (473970005, 85450005), (473990000, 85450000), (473980000, 85470000)
    rig.peer.fence = theirs = [(OUTSIDE, 3, *corner, 0.0) for corner in corners]
    assert rig.connect().peer.fence[3:] == theirs
    rig.let_go()
    assert rig.peer.fence == theirs


def test_one_in_the_air_keeps_its_safeguards_and_the_next_mission_replaces_them(make_rig):
    rig = make_rig(AIRSPACE).connect().take_off()
    rig.let_go()
    assert (len(rig.peer.fence), rig.peer.parameters["COM_OBL_RC_ACT"]) == (7, 5)
    assert "keeps the mission's failsafes" in rig.autopilot.take_notices()[-1]
    second = make_rig({"no_fly": [ZONE]}, peer=rig.peer)
    second.intent = FlightState.TRANSIT
    second.connect()
    assert [item[0] for item in rig.peer.fence] == [OUTSIDE] * 3


@pytest.mark.parametrize("loss", [0.0, 0.2])
def test_the_airspace_becomes_px4s_geofence_before_it_arms(make_rig, scenario, loss):
    rig, rng = make_rig(AIRSPACE), random.Random(2)
    rig.peer.loses = lambda: rng.random() < loss
    rig.intent = FlightState.TAKEOFF
    assert rig.run(60, until=lambda: rig.peer.armed)
    fence, parameters = rig.peer.fence, rig.peer.parameters
    assert [item[:2] for item in fence] == [(INSIDE, 4)] * 4 + [(OUTSIDE, 3)] * 3
    corners = map_frame(scenario).to_metres([(item[3] / 1e7, item[2] / 1e7) for item in fence])
    assert corners.round(1).tolist() == AIRSPACE["keep_in"]["polygon"] + ZONE["polygon"]
    assert (parameters["GF_MAX_VER_DIST"], parameters["GF_ACTION"]) == (9, 5)


def test_a_new_zone_is_uploaded_once_the_vehicle_is_out_of_it(rig, scenario):
    rig.take_off()
    rig.carry(-2.0, 42.0, -3.0)
    rig.run(0.2)
    rig.autopilot.keep_to(vary(scenario, {"no_fly": [ZONE]}).mission)
    assert not rig.run(3, until=lambda: rig.peer.fence)
    rig.velocity = (3.0, 0.0, 0.0)
    assert rig.run(4, until=lambda: rig.peer.fence)
    assert rig.telemetry.position[0] > 70
    assert rig.faults == {""}


def test_the_operators_stricter_geofence_is_never_loosened(make_rig):
    rig = make_rig()
    rig.peer.parameters |= {"GF_ACTION": 3, "GF_MAX_HOR_DIST": 200.0, "GF_MAX_VER_DIST": 2.0}
    assert stays_down(rig)
    assert rig.fault.startswith("its GF_MAX_VER_DIST is 2 m, and the mission may need 3")
    assert [rig.peer.parameters[name] for name in ("GF_ACTION", "GF_MAX_HOR_DIST")] == [3, 200]


@pytest.mark.parametrize(
    ("key", "off"), [("rules.separation", 0), ("rules.ceiling", "none"), ("uavs.0.reserve", 0)]
)
def test_no_vehicle_arms_while_a_protection_is_off(make_rig, scenario, key, off):
    rig = make_rig({key: off, "px4.configure": False})
    assert stays_down(rig)
    assert f"`{key}` is" in rig.autopilot.refusal
    with pytest.raises(InputError, match="no vehicle arms while a protection is off"):
        check_for_px4(vary(scenario, {key: off}))


def test_a_return_stays_under_the_fence(rig):
    assert rig.peer.parameters["RTL_RETURN_ALT"] == 3


def test_a_new_zone_that_is_flown_over_raises_the_limits_to_the_ceiling(rig, scenario):
    rig.take_off()
    rig.autopilot.keep_to(vary(scenario, {"no_fly": [ZONE | {"heights": [0, 10]}]}).mission)
    rig.run(2)
    rig.carry(0.0, 0.0, -15.0)
    rig.run(1)
    assert (rig.peer.parameters["GF_MAX_VER_DIST"], rig.faults) == (20, {""})


def test_without_configure_nothing_is_set(make_rig):
    rig = make_rig(AIRSPACE | {"px4.configure": False})
    before = dict(rig.peer.parameters)
    rig.connect().take_off()
    assert (rig.peer.parameters, rig.peer.fence) == (before, [])


def test_an_instance_that_is_not_heard_names_the_numbering(scenario):
    autopilot = Px4Autopilot("uav_2", vary(scenario, {"px4.first_instance": 190}))
    autopilot.exchange(0.0)
    autopilot.close()
    assert "SITL instance 191; if yours do not start at `-i 190`" in autopilot.fault(0.0)
    assert "set `px4.first_instance`" in autopilot.fault(0.0)
