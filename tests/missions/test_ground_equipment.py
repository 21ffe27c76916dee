"""Whole patrols with docks and spare batteries. A battery lasts about three minutes."""

import pytest
from tests.sites import DRONE, town, walker

from lomoro import simulate

BRIEF = DRONE | {"battery": 12.0, "reserve": 2.0}
HOME = {"id": "home", "position": (-50, 50), "radius": 20, "charge_rate": 0.1}


@pytest.mark.parametrize(
    ("station", "uavs"),
    [
        (HOME | {"holds": 1, "radius": 2}, [BRIEF | {"station": "home"}, BRIEF | {"count": 2}]),
        (HOME | {"swap_time": 20, "batteries": 1}, [BRIEF | {"count": 2}]),
    ],
    ids=["one dock", "one spare"],
)
def test_an_escort_is_kept_up_for_longer_than_the_starting_charge_lasts(station, uavs):
    scenario = town(
        stations=[station],
        uavs=uavs,
        rules={"junctions": "free", "separation": 5},
        planner={"name": "follow"},
        targets=[walker(speed=(0, 0.5), max_gap=90)],
        duration=1400,
    )
    run = simulate(scenario)
    assert run.misses == []
    started_with = 10.0 * (len(scenario.fleet) + station.get("batteries", 0))
    assert run.count.mean_drain * run.duration > started_with
