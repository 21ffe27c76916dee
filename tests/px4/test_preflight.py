import pytest

from lomoro.errors import InputError
from lomoro.px4.preflight import check_for_px4
from lomoro.scenario.files import load_scenario


def test_the_shipped_px4_scenario_draws_no_warning():
    assert check_for_px4(load_scenario("px4_field")) == []


@pytest.mark.parametrize(
    ("key", "value", "named"),
    [
        ("uavs.0.takeoff_time", 2, "uavs.takeoff_time"),
        ("uavs.0.landing_time", 5, "uavs.landing_time"),
        ("uavs.0.max_speed", 15, "MPC_XY_VEL_MAX"),
        ("stations.0.radius", 0.5, "stations.radius"),
        ("rules.separation", 0, "rules.separation"),
        ("planner.time_margin", 0, "planner.time_margin"),
        ("simulator.wind", [1, 0], "simulator.wind"),
    ],
)
def test_a_setting_that_px4_cannot_keep_to_is_named_once(key, value, named):
    (warning,) = check_for_px4(load_scenario("px4_field", {key: value}))
    assert named in warning


def test_a_driving_station_is_refused_for_simulated_vehicles():
    truck = {"id": "truck", "path": [[0, 0], [9, 0]], "speed": 1, "charge_rate": 1}
    with pytest.raises(InputError, match="`truck` drives"):
        check_for_px4(load_scenario("px4_field", {"stations": [truck]}))
