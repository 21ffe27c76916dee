"""The audit on scripted flights: each rule, kept and broken by a hair."""

from dataclasses import replace

import numpy as np
import pytest
from tests.sites import UAV, roads, scenario

from lomoro.audit.audit import Audit
from lomoro.audit.count import UavCounter
from lomoro.audit.truth import Pass, TruthFrame
from lomoro.model.geometry import STILL
from lomoro.model.target import Briefing
from lomoro.model.uav import FlightState, Telemetry

AWAY = (30.0, 30.0, 3.0)
OVER = (0.0, 0.0, 3.0)
PASS = 10.1  # when the target, driving east at 0.1 m/s, passes the junction at the origin


def frames(mission, *flights, seconds=30.0, max_gap=100.0, passes=False, battery=lambda t: 20.0):
    """Each flight maps time to a position, or to a position and a state."""
    briefing = Briefing("t", 0.0, (-1.01, 0.0), (0.1, 0.0), (0.1, 0.1), max_gap)
    lane = next(lane for lane in mission.roads.lanes if lane.line.points[1] == (-40, 0))
    for step in range(round(seconds / 0.2) + 1):
        time, uavs = round(step * 0.2, 6), []
        for number, flight in enumerate(flights, start=1):
            pose = flight(time)
            place, state = pose if len(pose) == 2 else (pose, FlightState.TRANSIT)
            uavs.append(Telemetry(f"uav_{number}", time, place, STILL, battery(time), state))
        events = (Pass("t", PASS, lane.index),) if passes and time - 0.2 < PASS <= time else ()
        position = np.array([[0.1 * (time - PASS), 0.0]])
        yield TruthFrame(time, tuple(uavs), {"t": briefing}, position, events)


def misses(*flights, keys=None, **script):
    mission = scenario(**(keys or {})).mission
    audit = Audit(mission)
    for frame in frames(mission, *flights, **script):
        audit.inspect(frame)
    return [(miss.kind, miss.target or miss.uav, round(miss.time, 1)) for miss in audit.close()]


def worst_gaps(audit):
    return {name: tally.worst_gap for name, tally in audit.watches.ledger.targets.items()}


def there(start, end, place=OVER, state=FlightState.WATCHING):
    return lambda time: (place, state) if start <= time <= end else AWAY


def test_a_watch_that_starts_at_the_deadline_keeps_the_gap():
    assert misses(there(20.0, 22.0), max_gap=20.0) == []


def test_a_watch_that_starts_a_step_late_is_a_miss():
    assert misses(there(20.2, 23.0), max_gap=20.0) == [("gap", "t", 20.0)]


def test_a_look_shorter_than_the_watch_time_is_no_watch():
    assert misses(there(10.0, 11.8), max_gap=20.0) == [("gap", "t", 20.0)]


def test_two_uavs_cannot_add_up_their_looks():
    assert misses(there(10.0, 11.2), there(11.0, 12.4), max_gap=20.0) == [("gap", "t", 20.0)]


def test_the_gap_runs_from_the_end_of_a_watch():
    assert misses(there(2.0, 8.0), max_gap=20.0) == [("gap", "t", 28.0)]


@pytest.mark.parametrize("state", [FlightState.TAKEOFF, FlightState.LANDING, FlightState.IDLE])
def test_a_uav_sees_only_in_flight(state):
    assert misses(there(10.0, 15.0, state=state), max_gap=20.0) == [("gap", "t", 20.0)]


def test_range_is_measured_horizontally():
    assert misses(there(9.0, 12.0, (0.0, 2.9, 50.0)), max_gap=20.0) == []
    assert misses(there(9.0, 12.0, (0.0, 3.01, 1.0)), max_gap=20.0) == [("gap", "t", 20.0)]


@pytest.mark.parametrize(("start", "end"), [(10.0, 12.0), (8.2, 10.2)])
def test_a_pass_inside_a_watch_is_no_miss(start, end):
    assert misses(there(start, end), passes=True) == []


@pytest.mark.parametrize(("start", "end"), [(10.2, 13.0), (7.0, 10.0), (9.4, 11.0)])
def test_a_pass_outside_a_watch_is_a_miss(start, end):
    assert misses(there(start, end), passes=True) == [("junction", "t", PASS)]


REACQUIRE = {"rules": {"junctions": "reacquire"}}


def test_a_pass_may_go_unseen_while_one_footprint_still_covers_every_road():
    late = there(40.0, 43.0, (3.0, 0.0, 3.0))  # 2.99 m along any of three roads
    assert misses(late, passes=True, keys=REACQUIRE, seconds=60) == []


def test_finding_the_target_by_luck_after_that_is_a_miss():
    lucky = there(40.2, 43.0, (3.0, 0.0, 3.0))
    assert misses(lucky, passes=True, keys=REACQUIRE, seconds=60) == [("junction", "t", PASS)]


def test_a_target_that_is_never_found_again_is_a_miss():
    assert misses(there(0, 3), passes=True, keys=REACQUIRE, seconds=90) == [("junction", "t", PASS)]


def test_a_battery_at_its_reserve_is_one_miss():
    keys = {"uav": {"reserve": 5.0}}
    assert misses(there(0, 30), keys=keys, battery=lambda t: 5.1) == []
    assert misses(there(0, 30), keys=keys, battery=lambda t: 20 - t) == [("battery", "uav_1", 15.0)]


def test_separation_is_three_dimensional_and_only_for_the_airborne():
    keys, hovering = {"rules": {"separation": 2.0}}, lambda time: OVER
    assert misses(hovering, there(5, 9, (0.0, 0.0, 5.1)), keys=keys) == []
    assert misses(hovering, lambda time: ((0.0, 0.0, 2.0), FlightState.IDLE), keys=keys) == []
    assert misses(hovering, there(5, 9, (1.0, 1.0, 4.0)), keys=keys) == [
        ("separation", "uav_1", 5.0)
    ]


def test_uavs_that_pass_through_each_other_between_steps_are_caught():
    keys = {"rules": {"separation": 1.0}}
    east, west = (lambda t: (20 * (t - 5.1), 0.0, 3.0)), (lambda t: (20 * (5.1 - t), 0.0, 3.0))
    assert misses(east, west, keys=keys) == [("separation", "uav_1", 5.2)]


def test_cutting_through_a_zone_between_steps_is_caught():
    keys = {"no_fly": [{"id": "z", "polygon": [(20, 10), (20.5, 10), (20.5, 20), (20, 20)]}]}
    assert misses(lambda t: (9.0 * t, 15.0, 3.0), keys=keys) == [("no_fly", "uav_1", 2.4)]
    assert misses(lambda t: (9.0 * t, 21.0, 3.0), keys=keys) == []


def test_the_count_includes_the_charge_that_is_still_owed():
    mission = scenario().mission
    counter = UavCounter(mission)

    def flight(time):
        state = FlightState.TRANSIT if time <= 10 else FlightState.QUEUED
        return OVER, state if time <= 15 else FlightState.IDLE

    for frame in frames(mission, flight, seconds=20, battery=lambda t: 20 - 0.2 * min(t, 10)):
        counter.add(frame)
    count = counter.count()
    assert count.active_uavs == pytest.approx((10 + 5 + 2 / 0.4) / 20)
    assert (count.mean_airborne, count.peak_active, count.ever_flew) == (pytest.approx(0.5), 1, 1)


def test_with_no_watch_time_a_look_one_step_late_is_still_a_miss():
    keys = {"rules": {"watch_time": 0}}
    assert misses(there(20.0, 20.0), max_gap=20.0, keys=keys) == []
    assert misses(there(20.2, 20.2), max_gap=20.0, keys=keys) == [("gap", "t", 20.0)]


def test_a_look_that_the_end_of_the_mission_cuts_short_is_no_watch():
    late = {"keys": {"duration": 21}, "seconds": 21, "max_gap": 20.0}
    assert misses(there(19.0, 30.0), **late) == []
    assert misses(there(19.2, 30.0), **late) == [("gap", "t", 20.0)]
    passing = {"keys": {"duration": 11}, "seconds": 11, "passes": True}
    assert misses(there(10.0, 30.0), **passing) == [("junction", "t", PASS)]


def test_a_look_that_an_interruption_cuts_short_is_not_judged():
    assert misses(there(19.2, 30.0), seconds=21, max_gap=20.0) == []


def test_each_overdue_gap_is_one_miss_and_the_longest_is_kept():
    audit = Audit(mission := scenario().mission)
    flight = there(25.0, 28.0)
    found = [m for f in frames(mission, flight, seconds=55, max_gap=20) for m in audit.inspect(f)]
    assert [(miss.kind, miss.time) for miss in found] == [("gap", 20.0), ("gap", 48.0)]
    assert (worst_gaps(audit), audit.watches.unwatched_for("t")) == ({"t": 25.0}, 27.0)
    audit.close()
    assert worst_gaps(audit) == {"t": 27.0}


def test_under_the_free_rule_no_pass_is_a_miss():
    free = {"rules": {"junctions": "free"}}
    assert misses(there(0, 3), passes=True, keys=free, seconds=90) == []


def test_the_audit_does_not_pile_misses_up():
    keys, flicker = {"uav": {"reserve": 5.0}}, lambda t: 20.0 * (round(t / 0.2) % 2)
    assert len(misses(there(0, 200), keys=keys, battery=flicker, seconds=100)) <= 100


def test_range_is_measured_from_the_target_in_both_directions():
    def found(over):
        audit = Audit(mission := scenario().mission)
        for frame in frames(mission, there(9.0, 12.0, over), max_gap=20.0):
            audit.inspect(replace(frame, positions=np.array([[5.0, 9.0]])))
        return not audit.close()

    places = [(5, 9, 3), (5, -9, 3), (-5, 9, 3), (9, 9, 3), (5, 5, 3)]
    assert [found(place) for place in places] == [True, False, False, False, False]


def test_a_late_look_does_not_spoil_one_that_began_in_time():
    assert misses(there(19.6, 23.0), there(20.4, 23.0), max_gap=20.0) == []


def test_a_passing_look_does_not_spoil_the_watch_of_a_junction():
    assert misses(there(8.0, 10.2), there(10.0, 11.0), passes=True) == []


def test_a_target_that_leaves_is_judged_until_then_and_the_others_go_on():
    audit = Audit(mission := scenario().mission)
    for frame in frames(mission, lambda time: AWAY, max_gap=20.0):
        if frame.time <= 10.0:
            both = {**frame.targets, "u": replace(frame.targets["t"], target="u")}
            frame = replace(frame, targets=both, positions=np.zeros((2, 2)))
        audit.inspect(frame)
    assert [(miss.target, miss.time) for miss in audit.close()] == [("t", 20.0)]
    assert worst_gaps(audit) == {"t": 30.0, "u": 10.0}


def test_the_last_gap_ends_at_the_first_look_that_is_still_under_way():
    audit = Audit(mission := scenario().mission)
    for frame in frames(mission, there(0.4, 9.0), there(0.8, 9.0), seconds=1.0):
        audit.inspect(frame)
    audit.close()
    assert worst_gaps(audit) == {"t": 0.4}


def test_with_no_watch_time_the_look_after_a_pass_finds_the_target_again():
    keys = {"rules": {"junctions": "reacquire", "watch_time": 0}}
    assert misses(there(10.2, 10.2), passes=True, keys=keys, seconds=90) == []


def test_a_target_may_have_gone_on_through_the_next_junction():
    """After 3.83 m, the farthest two places where it can be are one footprint apart."""
    fork = roads([(-40, 0), (0, 0), (2, 0)], [(0, 0), (0, 40)], [(2, -40), (2, 0), (2, 40)])
    script = {"passes": True, "keys": REACQUIRE | {"map": fork}, "seconds": 60}
    assert misses(there(48.2, 52.0, (4.0, 0.0, 3.0)), **script) == []
    assert misses(there(48.6, 52.0, (4.0, 0.0, 3.0)), **script) == [("junction", "t", PASS)]


def test_a_target_is_not_lost_while_the_widest_footprint_could_still_find_it():
    keys = REACQUIRE | {"uavs": [UAV, {**UAV, "sensor_range": 6.0}]}
    assert misses(there(0, 3), passes=True, keys=keys, seconds=69) == []
    assert misses(there(0, 3), passes=True, keys=keys, seconds=71) == [("junction", "t", PASS)]


def test_the_other_counts_and_the_fastest_charger():
    stations = [
        {"id": "home", "position": (-8, 8), "charge_rate": 0.4},
        {"id": "slow", "position": (8, -8), "charge_rate": 0.1},
    ]
    counter = UavCounter(mission := scenario(stations=stations).mission)
    assert (counter.active_now, counter.count().active_uavs) == (0, 0.0)
    parked = frames(mission, lambda t: (OVER, FlightState.IDLE), seconds=20, battery=lambda t: 16)
    for frame in parked:
        early = frame.time <= 5
        counter.add(replace(frame, holding_plan=2 * early, charging={"home": 3 * early}))
    count = counter.count()
    assert (count.active_uavs, count.mean_holding_plan) == pytest.approx((4 / 0.4 / 20, 0.5))
    assert (count.peak_active, count.peak_charging) == (0, {"home": 3, "slow": 0})


def test_a_target_of_unknown_speed_may_be_at_any_bend_of_its_road():
    """Both roads double back, so after 8 m their ends are together and their bends are not."""
    east, west = [(0, 0), (4, 0), (0, 0.2), (0, 40)], [(0, 0), (-4, -1), (0, -1), (0, -40)]
    mission = scenario(**REACQUIRE, map=roads([(-40, 0), (0, 0)], east, west)).mission
    audit = Audit(mission)
    for frame in frames(mission, lambda time: AWAY, passes=True, seconds=90):
        briefing = replace(frame.targets["t"], speed_range=(0.0, 0.1))
        audit.inspect(replace(frame, targets={"t": briefing}))
    assert [miss.kind for miss in audit.close()] == ["junction"]


def judged(*flights, keys=None, at=PASS, **script):
    """Return the whole misses, with the target passing its junction `at` another time."""
    mission = scenario(**(keys or {})).mission
    audit = Audit(mission)
    for frame in frames(mission, *flights, **script):
        audit.inspect(replace(frame, passes=tuple(replace(each, time=at) for each in frame.passes)))
    return audit.close()


def test_a_watch_that_starts_at_the_very_moment_of_a_pass_covers_it():
    assert judged(there(10.2, 13.0), passes=True, at=10.2) == []


def test_misses_are_dated_to_the_millisecond():
    found = judged(there(0, 0), passes=True, at=10.12345, max_gap=20.12345)
    assert sorted(miss.time for miss in found) == [10.123, 20.123]


def test_a_target_that_is_found_just_after_its_pass_cannot_have_gone_far():
    keys = REACQUIRE | {"uav": {"sensor_range": 0.05}}

    def tracking(time):
        return (0.1 * (time - PASS), 0.0, 3.0) if time > 10.3 else AWAY

    assert misses(tracking, passes=True, keys=keys) == []
