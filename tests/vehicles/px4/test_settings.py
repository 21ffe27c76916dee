import pytest

from lomoro.errors import InputError
from lomoro.scenario.files import vary

HERE = {"address": "udpin:127.0.0.1:14540"}


@pytest.mark.parametrize(
    ("px4", "mend"),
    [
        ({"vehicles": {"uav_1": {"address": "/dev/ttyUSB0"}}}, "MAVLink router"),
        ({"vehicles": {"uav_1": {"address": "udpin:0.0.0.0:70000"}}}, "write udpin:HOST:PORT"),
        ({"vehicles": {"uav_1": HERE, "uav_2": HERE}}, "give each its own port"),
        ({"vehicles": {"uav_99": HERE}}, "uav_99"),
        ({"parameters": {"mpc_xy_vel_max": 3}}, "up to 16 capitals"),
        ({"parameters": {"SDLOG_MODE": 1e12}}, "32 bits"),
        ({"vehicles": {"uav_1": {"namespace": "my drone"}}}, "as in px4_1"),
        ({"accept_version": 1.19}, "as in v1.19"),
        ({"configure": False, "parameters": {"GF_ACTION": 1}}, "leave one of them out"),
    ],
)
def test_bad_px4_keys_are_refused_with_their_mend(scenario, px4, mend):
    with pytest.raises(InputError, match=f"px4.*{mend}"):
        vary(scenario, {"px4": px4})
