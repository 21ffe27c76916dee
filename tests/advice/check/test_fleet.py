import re

import pytest
from tests.scenario.samples import FORMAT_1, load_text, write
from tests.sites import town, walker

from lomoro import simulate
from lomoro.advice.check.checks import shortages
from lomoro.advice.check.rehearsal import Rehearsal, rehearse
from lomoro.advice.odds import Odds
from lomoro.scenario.files import vary
from lomoro.stations.supply import Flight

STATION = {"id": "home", "position": (-50, 50), "charge_rate": 0.1}
SWAP = {"swap_time": 50, "batteries": 12}
# Four UAVs are in the air. Each flies for 1,000 s, and then charges for as long.
BUSY = Rehearsal(4.0, 4.0, 5, Flight(1000.0, 100.0, 20.0), 8.0, 600.0, Odds(0, 50))


def site(count, keys=(), **more):
    return town(count, stations=[STATION | dict(keys)], targets=[walker(count=10)], **more)


@pytest.mark.parametrize(
    ("count", "keys", "kinds"),
    [
        (11, {}, []),
        (10, {}, ["fleet"]),
        (11, {"slots": 5}, ["slots"]),
        (11, {"holds": 5}, ["holds"]),
        (11, SWAP, []),
        (11, SWAP | {"batteries": 5}, ["batteries"]),
        (11, SWAP | {"chargers": 2}, ["chargers"]),
        (11, SWAP | {"batteries": 2, "chargers": 2}, ["batteries", "chargers"]),
    ],
)
def test_each_shortage_is_named_and_its_remedy_ends_it(count, keys, kinds):
    findings = shortages(site(count, keys), BUSY)
    assert [each.kind for each in findings] == kinds
    said = " ".join(each.message for each in findings)
    raised = {key: int(to) for key, to in re.findall(r"its `(\w+)` from \d+ to (\d+)", said)}
    count = max([count, *map(int, re.findall(r"takes about (\d+)", said))])
    assert shortages(site(count, keys | raised), BUSY) == []


def test_a_uav_that_is_to_fail_and_a_station_that_is_to_close_are_allowed_for():
    assert shortages(site(11, events=[{"at": 9, "fail_uav": "busiest"}]), BUSY)[0].kind == "fleet"
    stations = [STATION | {"slots": 3}, STATION | {"id": "far", "position": (200, 0), "slots": 3}]
    both = vary(site(11), {"stations": stations})
    assert shortages(both, BUSY) == []
    [finding] = shortages(vary(both, {"events": [{"at": 9, "close_station": "far"}]}), BUSY)
    assert "once stations close" in finding.message


def test_the_rehearsal_foresees_the_reliefs_of_a_run_that_is_longer_than_it():
    drone = {"battery": 25.0, "reserve": 5.0}
    scenario = town(
        4, drone, planner={"name": "follow"}, targets=[walker(max_gap=20)], duration=1200
    )
    rehearsal = rehearse(scenario)
    assert rehearsal.seconds < rehearsal.flight.seconds < scenario.duration / 2
    assert rehearsal.airborne > 1.03
    assert rehearsal.whole_mission == pytest.approx(simulate(scenario).active_uavs, rel=0.1)


def test_only_tracks_that_are_present_together_add_up(tmp_path):
    def airborne(second_starts):
        rows = f"a,0,0,0\na,90,50,0\nb,{second_starts},120,0\nb,{second_starts + 90},70,0\n"
        write(tmp_path / "a.csv", f"id,t,x,y\n{rows}")
        group = {"tracks": "a.csv", "speed": [0, 1], "max_gap": 20}
        changes = {"targets": [group], "planner.name": "follow", "uavs.0.battery": 1000}
        return rehearse(load_text(tmp_path, FORMAT_1, changes)).airborne

    assert (airborne(100), airborne(0)) == pytest.approx((1, 2), rel=0.2)


def test_the_odds_agree_with_the_tables():
    assert Odds(0, 100).interval == pytest.approx((0, 0.0362), abs=1e-4)
    assert str(Odds(2, 1000)) == "2 late in 1,000 gaps (95% interval: 0.024% to 0.72%)"
