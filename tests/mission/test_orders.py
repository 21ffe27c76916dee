"""Orders do the same whether they come from `events`, from Python or from reports."""

import math
from dataclasses import replace

import pytest
import shapely
from pydantic import ValidationError
from tests.sites import alerts, fly, scenario, target, town, walker

from lomoro.mission.conditions import Conditions
from lomoro.mission.orders import OrderDesk
from lomoro.mission.target_list import TargetList
from lomoro.model import orders
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.orders import OrderRefusedError, Reason, Terms
from lomoro.model.target import TargetReport
from lomoro.model.uav import AIRBORNE, LANDED, FlightState, Telemetry
from lomoro.scenario.events import usual_terms
from lomoro.sim.loop import Simulation

WALL = {"id": "fire", "polygon": [(-17, -6), (-15, -6), (-15, 14), (-17, 14)]}
ESCORTED = {"targets": [walker(max_gap=10)], "planner": {"name": "follow"}}


def between(frames, start, end):
    return [uav for frame in frames if start <= frame.time <= end for uav in frame.uavs]


def test_a_pause_holds_the_fleet_until_it_is_resumed():
    events = [{"at": 40, "pause": True}, {"at": 60, "pause": False}]
    run, frames = fly(town(3, **ESCORTED, events=events, duration=80))
    holding = [uav for uav in between(frames, 48, 60) if uav.state in AIRBORNE]
    assert holding
    assert max(math.hypot(*uav.velocity) for uav in holding) < 0.05
    assert [(each.time, each.stands) for each in alerts(run, "order")] == [(40, True), (60, False)]
    assert not [each for each in run.replans if 40 < each.time < 60]
    assert "the end of a pause" in [each.reason for each in run.replans]
    assert any(uav.state.value == "watching" for uav in between(frames, 75, 80))


def test_a_grounded_uav_lands_and_flies_again_when_it_is_released():
    events = [{"at": 30, "ground_uav": "uav_1"}, {"at": 90, "release_uav": "uav_1"}]
    run, frames = fly(town(1, **ESCORTED, events=events, duration=130))
    for start, end, states in (25, 30, AIRBORNE), (70, 90, LANDED), (125, 130, AIRBORNE):
        assert {uav.state for uav in between(frames, start, end)} <= states
    assert "the operator has grounded it" in alerts(run, "uav")[0].message


def test_a_station_that_reopens_is_recorded_as_that():
    events = [{"at": 2, "close_station": "home"}, {"at": 5, "open_station": "home"}]
    run, frames = fly(scenario(events=events, duration=8))
    reasons = [each.reason for each in run.replans if "station" in each.reason]
    assert reasons == ["a station closed", "a station reopened"]
    assert (frames[15].closed, frames[-1].closed) == ({"home"}, set())


@pytest.mark.parametrize(
    "keys",
    [
        {"events": [{"at": 20, "add_zone": WALL}, {"at": 180, "lift_zone": "fire"}]},
        {"no_fly": [WALL | {"times": (23, 180)}]},
    ],
    ids=["ordered", "timed"],
)
def test_a_zone_is_flown_round_only_while_it_holds_and_the_tracker_is_kept(keys):
    site = scenario(
        targets=[target((-38, 0), speed=0.05, max_gap=45)],
        uav={"battery": 12},
        duration=330,
        **keys,
    )
    trackers, zone = set(), shapely.Polygon(WALL["polygon"])
    run, frames = fly(site, lambda simulation: trackers.add(simulation.coordinator.tracker))
    flown = [(f.time, uav.position[:2]) for f in frames for uav in f.uavs if uav.state in AIRBORNE]
    inside = [time for time, place in flown if shapely.contains_xy(zone, *place)]
    assert not [time for time in inside if 23 < time <= 180]
    assert max(inside) > 180
    assert (run.misses, len(trackers)) == ([], 1)


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        ({"ground_uav": "uav9"}, "no UAV is called"),
        ({"release_uav": "uav_1"}, "no grounded UAV"),
        ({"open_station": "hom"}, "did you mean `home`"),
        ({"lift_zone": "fire"}, "no zone is called"),
        ({"add_zone": {"id": "x", "polygon": [(-9, 7), (-7, 7), (-8, 9)]}}, "`home` is in the"),
    ],
)
def test_an_event_that_would_be_refused_is_refused_with_its_scenario(event, reason):
    with pytest.raises(ValidationError, match=reason):
        scenario(events=[{"at": 5, **event}])


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        (orders.AddTarget("target_1", (0, 0)), Reason.DUPLICATE),
        (orders.AddTarget("van", (5e5, 5e6)), Reason.INVALID),
        (orders.AddTarget("van", (5, 0), terms=Terms(3, 2)), Reason.INVALID),
        (orders.AddTarget("van", (5, 0), terms=Terms(0, 500)), Reason.INVALID),
        (orders.AddTarget("van", (5, 0), terms=Terms(max_gap=math.nan)), Reason.INVALID),
        (orders.AddTarget("v" * 1001, (5, 0)), Reason.LIMIT),
        (orders.UpdateTarget("target_1"), Reason.INVALID),
        (orders.FailUav("nobody"), Reason.UNKNOWN),
        (orders.AddZone(NoFlyZone(id="x", polygon=[(7, 7), (9, 7), (8, 9)])), Reason.CONFLICT),
    ],
)
def test_a_refused_order_has_a_typed_reason_and_changes_nothing(order, reason):
    simulation = Simulation(scenario())
    desk = simulation.world.desk
    before = desk.state, desk.targets.present
    with pytest.raises(OrderRefusedError) as refusal:
        simulation.order(order)
    assert (refusal.value.reason, desk.state, desk.targets.present) == (reason, *before)


def test_a_target_that_is_refused_reaches_the_verdict_and_a_program_can_end_the_mission():
    simulation = Simulation(scenario())
    with pytest.raises(OrderRefusedError):
        simulation.order(orders.AddTarget("van", (5e5, 5e6)))
    done = simulation.order(orders.AddTarget("", (20, 0), terms=Terms(size=2.0)))
    for now in simulation.steps():
        if now >= 1:
            simulation.order(orders.EndMission())
    run = simulation.recording.finish()
    assert (done.subject, run.duration) == ("target_2", 1)
    assert simulation.world.frame.targets["target_2"].size == 2
    assert "van" in run.verdict()


def field_desk(needs_headings=False):
    site = town(targets=[])
    return OrderDesk(site.mission, TargetList(needs_headings), usual_terms(site))


def report(desk, name, now):
    if order := desk.targets.order_for(TargetReport(name, now, (5, 5)), (0, 0), Terms(), now):
        desk.apply(order, now)


def test_a_bare_report_raises_a_walker_on_a_site_with_no_targets():
    desk = field_desk()
    report(desk, "hiker", 1)
    hiker = desk.targets.present["hiker"]
    assert (hiker.speed_range, hiker.max_gap, hiker.size) == ((0, 2), 60, 0.5)
    desk.apply(orders.UpdateTarget("hiker", Terms(size=2.0)), 2)
    assert (desk.targets.present["hiker"].size, desk.conditions.current) == (2, {})


def test_a_target_that_is_dropped_has_one_alert_until_it_is_taken_on():
    desk = field_desk(needs_headings=True)
    for now in 1, 2:
        with pytest.raises(OrderRefusedError, match="needs a heading"):
            report(desk, "van", now)
    desk.apply(orders.AddTarget("van", (5, 5), (1, 0), Terms(3)), 3)
    told = [(each.kind, each.subject, each.stands) for each in desk.conditions.take_alerts()]
    assert told == [("dropped", "van", True), ("dropped", "van", False)]


def test_a_target_that_an_operator_removes_stays_away_though_its_tag_reports():
    desk = field_desk()
    for name, leave in ("kept away", orders.RemoveTarget), ("back", desk.targets.order_for_leaving):
        report(desk, name, 1)
        desk.apply(leave(name), 10)
        report(desk, name, 9)
        assert name not in desk.targets.present
        report(desk, name, 11)
    assert list(desk.targets.present) == ["back"]


def test_a_swap_is_confirmed_only_while_a_vehicle_waits_and_only_for_that_wait():
    desk = field_desk()

    def hear(number, now):
        me = Telemetry("uav_1", now, (0, 0, 0), (0, 0, 0), 1, FlightState.IDLE)
        desk.hear_vehicles([replace(me, unconfirmed_swap=number)], now)

    with pytest.raises(OrderRefusedError, match="does not wait"):
        desk.apply(orders.ConfirmSwap("uav_1"), 0)
    for now, number in (1, 71), (3, 72):
        hear(number, now)
        assert number not in desk.state.confirmed_swaps
        desk.apply(orders.ConfirmSwap("uav_1"), now)
        assert desk.state.confirmed_swaps == {number}
        hear(0, now + 1)
    told = [(each.kind, each.subject, each.stands) for each in desk.conditions.take_alerts()]
    assert told == [("swap", "uav_1", True), ("swap", "uav_1", False)] * 2


def test_a_forecast_is_raised_reworded_seldom_and_cleared():
    conditions = Conditions()
    for now in range(100):
        conditions.update_all(now, "forecast", {"van": f"will be {now} s late"} if now < 90 else {})
    told = [(each.time, each.stands) for each in conditions.take_alerts()]
    assert told == [(0, True), (60, True), (90, False)]
