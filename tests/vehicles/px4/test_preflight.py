import pytest
from tests.scenario.samples import MAPS, write

from lomoro.advice.check.checks import assess
from lomoro.advice.init.starter import write_starter
from lomoro.errors import InputError
from lomoro.scenario.files import load_scenario
from lomoro.vehicles.px4.preflight import check_for_px4


def test_the_shipped_px4_scenario_draws_no_warning():
    assert check_for_px4(load_scenario("px4_field")) == []


def test_nor_does_what_init_writes_for_px4(tmp_path):
    roads = write(tmp_path / "site.osm", MAPS["site.osm"])
    plain = load_scenario(write_starter(roads, tmp_path / "plain.yaml"))
    suited = load_scenario(write_starter(roads, tmp_path / "px4.yaml", px4=True))
    assert check_for_px4(plain)
    assert check_for_px4(suited) == []
    assert [finding for finding in assess(suited) if finding.level == "problem"] == []


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("uavs.0.takeoff_time", 2, "uavs.takeoff_time"),
        ("uavs.0.landing_time", 5, "uavs.landing_time"),
        ("uavs.0.max_speed", 15, "MPC_XY_VEL_MAX"),
        ("planner.time_margin", 0, "planner.time_margin"),
        ("simulator.wind", [1, 0], "simulator.wind"),
        ("px4.parameters", {"COM_OBL_RC_ACT": 0}, "overrides a failsafe: COM_OBL_RC_ACT will be 0"),
        ("px4.parameters", {"GF_ACTION": 0, "MPC_ACC_HOR": 3}, "overrides a failsafe: GF_ACTION"),
        ("px4.parameters", {"COM_LOW_BAT_ACT": 0}, "overrides a failsafe"),
        ("px4.parameters", {"CBRK_SUPPLY_CHK": 894281}, "overrides a failsafe"),
        ("px4.configure", False, "neither set nor checked"),
    ],
)
def test_a_setting_that_px4_cannot_keep_to_is_named_once(key, value, named):
    (warning,) = check_for_px4(load_scenario("px4_field", {key: value}))
    assert named in warning


def test_zones_that_px4s_geofence_cannot_hold_are_refused_unless_it_is_waived():
    zones = [
        {"id": f"z{x}", "polygon": [[x, 200], [x + 5, 200], [x + 5, 205], [x, 205]]}
        for x in range(0, 340, 20)
    ]
    with pytest.raises(InputError, match=r"68 corners.* holds 64.*`px4.geofence: false`"):
        check_for_px4(load_scenario("px4_field", {"no_fly": zones}))
    (warning,) = check_for_px4(load_scenario("px4_field", {"no_fly": zones, "px4.geofence": False}))
    assert "only while LOMORO flies" in warning


@pytest.mark.parametrize(
    ("vehicle", "dds", "mend"),
    [
        ({"namespace": "a"}, False, "give it an `address`"),
        ({"namespace": "a"}, True, "give it a MAVLink `address` too"),
        ({"namespace": "/", "address": "udpin:127.0.0.1:15000"}, True, "the same `namespace`"),
    ],
)
def test_a_vehicle_that_its_back_end_cannot_reach_is_refused(vehicle, dds, mend):
    with pytest.raises(InputError, match=f"px4.vehicles.uav_2: .*{mend}"):
        check_for_px4(load_scenario("px4_field", {"px4.vehicles": {"uav_2": vehicle}}), dds)


@pytest.mark.parametrize("radius", [0.5, 4, 8])
def test_a_station_where_one_would_land_beside_another_is_refused_with_the_radius_needed(radius):
    with pytest.raises(InputError, match=r"`west` has no room for 4 vehicles.* `radius` of 12,"):
        check_for_px4(load_scenario("px4_field", {"stations.0.radius": radius}))
    assert check_for_px4(load_scenario("px4_field", {"stations.0.radius": 12})) == []


def test_a_station_that_px4_may_land_beside_is_named():
    scenario = load_scenario("px4_field", {"stations.0.radius": 0.5, "uavs.0.count": 1})
    assert check_for_px4(scenario) == ["PX4 lands up to 2 m off; widen `stations.radius`"]


def test_a_driving_station_is_refused_for_simulated_vehicles():
    truck = {"id": "truck", "path": [[0, 0], [9, 0]], "speed": 1, "charge_rate": 1}
    with pytest.raises(InputError, match="`truck` drives"):
        check_for_px4(load_scenario("px4_field", {"stations": [truck]}))
