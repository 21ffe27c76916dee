"""A miss of a real target names its cause, and the remedy that it gives ends the misses."""

import pytest
from tests.sites import town, walker

from lomoro import simulate
from lomoro.scenario.files import vary

VAN = walker(speed=(0, 10.0))
FAR = walker((300, 250), (300, 300), speed=(0, 0.1))
HOME = {"id": "home", "position": (-300, -300), "radius": 30, "charge_rate": 0.2}
SWAPS = {"position": (-50, 50), "swap_time": 10, "batteries": 1, "chargers": 1, "charge_rate": 0.01}
ZONE = {"id": "z", "polygon": [(120, 120), (400, 120), (400, 400), (120, 400)]}
WIDE_LENS = {"pixels": (640, 480), "field_of_view": 60, "slew": 90}

CASES = {
    "add UAVs": (
        {"count": 1, "targets": [VAN, walker((200, -200), (200, 0), speed=(0, 10.0))]},
        {"uavs.0.count": 2},
    ),
    "add a station nearer": (
        {"uav": {"battery": 19.0}, "targets": [FAR], "stations": [HOME], "pad": (-250, -300)},
        {"stations.0.position": (250, 250)},
    ),
    "fit a longer lens": (
        {"uav": {"sensor_range": None, "camera": WIDE_LENS}},
        {"uavs.0.camera.field_of_view": (6, 60)},
    ),
    "shrink the zone": ({"count": 1, "targets": [FAR], "no_fly": [ZONE]}, {"no_fly": []}),
    "more than its max_gap: lengthen that": (
        {"count": 1, "targets": [FAR | {"max_gap": 20}], "duration": 70},
        {"targets.0.max_gap": 60},
    ),
    "add batteries and chargers": (
        {
            "count": 3,
            "uav": {"battery": 22, "takeoff_time": 3, "landing_time": 3},
            "targets": [VAN | {"max_gap": 40}],
            "stations": [HOME | SWAPS],
            "duration": 700,
        },
        {"stations.0.batteries": 6, "stations.0.chargers": 6},
    ),
}


@pytest.mark.parametrize("remedy", CASES)
def test_the_remedy_that_a_miss_gives_works(remedy):
    keys, changes = CASES[remedy]
    site = town(**{"count": 2, "duration": 150} | keys)
    assert remedy in simulate(site).misses[0].explanation
    assert simulate(vary(site, changes)).misses == []
