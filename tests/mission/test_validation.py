"""The check that stands between every planner and the UAVs."""

import math
from dataclasses import replace

import pytest
from tests.sites import alerts, fly, scenario

from lomoro import Plan, Planner
from lomoro.mission import registry
from lomoro.mission.validation import RouteValidator
from lomoro.model.geometry import Course
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.station import Booking
from lomoro.model.visit import Tolerance, Visit, VisitKey, VisitKind

KEY = VisitKey("t", VisitKind.REVISIT)
VISIT = Visit(KEY, Course.fixed((20.0, 8.0)), release=0.0, deadline=8.0, duration=2.0)
PAD = Stop(StopKind.GROUND, (8.0, 8.0), -math.inf, 1.0)
HOVER = Stop(StopKind.HOVER, (18.0, 8.0), 6.0, 8.0, watches=(Watch(KEY, 6.0, 8.0),))
HOME = Stop(StopKind.GROUND, (-8.0, 8.0), 18.5, station="home")


def validate(*stops, time=0.0, battery=20.0, visit=VISIT, closed=(), bookings=(), **keys):
    mission = scenario(**keys).mission
    validator = RouteValidator(mission, {KEY: visit}, frozenset(closed))
    return validator.validate(
        Route("uav_1", stops, bookings), mission.envelopes["uav_1"], time, battery
    )


def test_a_sound_route_serves_its_visit():
    result = validate(PAD, HOVER, HOME)
    assert (result.fault, list(result.served)) == ("", [KEY])


def test_a_landing_on_a_moving_station_is_timed_to_where_it_begins():
    truck = {"id": "home", "path": [(0, 8), (-99, 8)], "speed": 1.0, "charge_rate": 0.4}
    keys = {"stations": [truck], "uav": {"landing_time": 5.0}}

    def fault(touchdown):
        home = replace(HOME, position=(-touchdown, 8.0), arrive=touchdown)
        return validate(PAD, HOVER, home, **keys).fault

    assert (fault(28.4), fault(27.8)) == ("", "it cannot be at its stop by 27.8 s")


def test_each_way_that_a_route_cannot_be_flown_is_named():
    assert validate(PAD, HOVER).fault == "it does not end on the ground"
    assert (
        validate(PAD, replace(HOVER, arrive=5.0), HOME).fault == "it cannot be at its stop by 5.0 s"
    )
    assert validate(PAD, HOVER, HOME, battery=3.6).fault == "its battery will not last"
    assert validate(PAD, HOVER, HOME, closed=["home"]).fault == "it cannot land at `home`"


def test_a_leg_through_a_no_fly_zone_is_priced_as_the_detour():
    wall = {"id": "z", "polygon": [(12, -5), (13, -5), (13, 20), (12, 20)]}
    assert "cannot be at its stop" in validate(PAD, HOVER, HOME, no_fly=[wall]).fault


@pytest.mark.parametrize(
    "change",
    [
        {"deadline": 5.8},
        {"duration": 2.2},
        {"until": 8.2},
        {"course": Course.fixed((21.1, 8.0))},
        {"position_error": 1.1},
    ],
)
def test_a_watch_that_is_late_short_or_out_of_sight_serves_nothing(change):
    assert validate(PAD, HOVER, HOME, visit=replace(VISIT, **change)).served == {}


def test_a_charge_that_is_cut_short_or_not_booked_is_not_counted_as_full():
    station = {"id": "home", "position": (-8, 8), "charge_rate": 0.4, "slots": 1}
    charging = replace(HOME, arrive=-math.inf, leave=20.0)
    sortie = replace(HOVER, arrive=30.0, leave=32.0), replace(HOME, arrive=42.0)

    def fault(booked_until):
        bookings = (Booking("uav_1", "home", 0.0, booked_until),)
        return validate(charging, *sortie, battery=1.0, bookings=bookings, stations=[station]).fault

    assert (fault(8.0), fault(10.0)) == ("its battery will not last", "")


class Reckless(Planner):
    def plan(self, problem):
        start = problem.starts[0]
        far = Stop(StopKind.HOVER, (900.0, 0.0), problem.time + 400, problem.time + 401)
        return Plan({start.uav: Route(start.uav, (start.stop, far, replace(HOME, arrive=9e3)))})


def test_a_planner_s_unsound_route_is_never_flown(monkeypatch):
    monkeypatch.setitem(registry.BUILT_IN, "reckless", f"{__name__}:Reckless")
    run, _ = fly(scenario(planner={"name": "reckless"}, duration=5))
    assert alerts(run, "plan")[0].message == "its new route was not sent: its battery will not last"
    assert run.count.ever_flew == 0


FOLLOW = replace(HOVER, kind=StopKind.FOLLOW, target="t", position=(19.0, 8.0))
ZONE = {"id": "z", "polygon": [(12, 20), (14, 20), (14, 30), (12, 30)]}


def sweep(*knots, watches=()):
    times, points = zip(*knots, strict=True)
    path = Course(times, points)
    return Stop(StopKind.SWEEP, points[-1], times[0], times[-1], watches=watches, path=path)


def test_a_follow_stop_serves_its_target_and_no_other():
    assert list(validate(PAD, FOLLOW, HOME).served) == [KEY]
    assert validate(PAD, replace(FOLLOW, target="other"), HOME).served == {}
    assert validate(PAD, replace(FOLLOW, arrive=6.5), HOME).served == {}


@pytest.mark.parametrize("watches", [FOLLOW.watches, ()])
def test_the_flight_after_a_follow_stop_takes_time(watches):
    far = Stop(StopKind.HOVER, (5000.0, 8.0), 8.1, 8.2)
    follow, home = replace(FOLLOW, watches=watches), replace(HOME, arrive=2000.0)
    assert validate(PAD, follow, far, home).fault == "it cannot be at its stop by 8.1 s"
    assert "cannot be at" in validate(PAD, follow, replace(HOME, arrive=14.0)).fault


def test_a_follow_stop_cannot_claim_to_be_near_a_target_that_is_far():
    far = replace(VISIT, course=Course.fixed((35.0, 8.0)))
    assert validate(PAD, FOLLOW, replace(HOME, arrive=30.0), visit=far).served == {}


def test_a_landing_is_timed_to_its_station_wherever_it_claims_to_be():
    home = replace(HOME, position=HOVER.position, arrive=9.0)
    assert validate(PAD, HOVER, home).fault == "it cannot be at its stop by 9.0 s"


def test_a_take_off_is_timed_from_its_station_wherever_it_claims_to_be():
    assert "cannot be at" in validate(replace(PAD, station="home"), HOVER, HOME).fault


def test_take_off_and_landing_take_their_time():
    assert "by 6.0 s" in validate(PAD, HOVER, HOME, uav={"takeoff_time": 1.0}).fault
    assert "by 18.5 s" in validate(PAD, HOVER, HOME, uav={"landing_time": 1.0}).fault


@pytest.mark.parametrize("change", [{"arrive": math.nan}, {"position": (math.nan, 8.0)}])
def test_a_nan_passes_no_check(change):
    assert "not a number" in validate(PAD, replace(HOVER, **change), HOME).fault


def test_no_watch_is_made_from_the_ground():
    under = replace(VISIT, course=Course.fixed(PAD.position))
    landed = replace(PAD, leave=8.0, watches=HOVER.watches)
    assert validate(landed, HOME, visit=under).served == {}
    early = replace(HOVER, position=PAD.position, arrive=8.0)
    assert validate(replace(PAD, leave=7.9), early, HOME, visit=under).served == {}


def test_a_watch_must_end_before_its_stop_does():
    assert validate(PAD, replace(HOVER, leave=7.5), HOME).served == {}


def test_a_watch_may_begin_on_the_way_in_but_only_within_sight():
    def served(start):
        stop = replace(HOVER, watches=(Watch(KEY, start, 8.0),))
        return bool(validate(PAD, stop, HOME).served)

    assert (served(5.3), served(4.5)) == (True, False)


def test_a_planned_watch_may_fall_short_by_its_visit_s_tolerance():
    moved = replace(VISIT, deadline=5.5, until=8.5, position_error=1.3)
    for short_of in (None, "late", "short", "aside"):
        tolerance = Tolerance(0.5, 0.5, 0.5)._replace(**{short_of: 0.0} if short_of else {})
        result = validate(PAD, HOVER, HOME, visit=replace(moved, tolerance=tolerance))
        assert bool(result.served) == (short_of is None)


def test_hovering_where_no_uav_may_be_is_refused():
    inside = replace(HOVER, position=(13.0, 25.0), arrive=19.0, leave=21.0)
    home = replace(HOME, arrive=40.0)
    assert validate(PAD, inside, home, no_fly=[ZONE]).fault == "it stops where no UAV may be"


def test_a_sweep_is_held_to_its_speed_its_fence_and_its_battery():
    along, home = sweep((2.5, (8.0, 9.0)), (12.5, (20.0, 30.0))), replace(HOME, arrive=26.0)
    quick = sweep((2.5, (8.0, 9.0)), (9.5, (20.0, 30.0)))
    assert validate(PAD, along, home).fault == ""
    assert validate(PAD, quick, home).fault == "its path is too fast to fly at 2.5 s"
    assert "cannot be at" in validate(PAD, sweep((2.5, (8, 20)), (12.5, (20, 30))), home).fault
    assert "cannot be at" in validate(PAD, along, replace(home, arrive=22.0)).fault
    assert "no path" in validate(PAD, replace(along, path=None, arrive=12.0), home).fault
    across = sweep((2.5, (8.0, 9.0)), (12.5, (16.0, 30.0)))
    assert "no UAV may be" in validate(PAD, across, home, no_fly=[ZONE]).fault
    gliding = {"uav": {"hover_drain": 0.01}}
    assert validate(PAD, along, home, battery=4.0, **gliding).fault == "its battery will not last"


def test_a_sweep_serves_what_it_has_in_sight_as_it_passes():
    def served(y):
        passing = sweep((5.0, (16.0, y)), (9.0, (22.0, y)), watches=HOVER.watches)
        return bool(validate(PAD, passing, replace(HOME, arrive=30.0)).served)

    assert (served(8.0), served(11.0)) == (True, False)


def test_waiting_in_the_air_drains_and_charging_stops_at_full():
    def fault(battery, *stops):
        return validate(*stops, battery=battery).fault

    long = replace(HOVER, leave=28.0), replace(HOME, arrive=38.5)
    assert (fault(8.0, PAD, *long), fault(7.5, PAD, *long)) == ("", "its battery will not last")
    charging = replace(HOME, arrive=-math.inf, leave=100.0)
    sortie = replace(HOVER, arrive=110.0, leave=200.0), replace(HOME, arrive=210.0)
    assert fault(20.0, charging, *sortie) == "its battery will not last"


def test_a_closed_station_gives_no_charge():
    other = {"id": "other", "position": (8, 8), "charge_rate": 0.4}
    stations = [other, {"id": "home", "position": (-8, 8), "charge_rate": 0.4}]
    sortie = replace(HOVER, arrive=25.0, leave=27.0), replace(HOME, arrive=37.5)
    route = replace(PAD, station="other", leave=20.0), *sortie
    assert validate(*route, battery=1.0, stations=stations).fault == ""
    assert "battery" in validate(*route, battery=1.0, stations=stations, closed=["other"]).fault


def test_a_uav_that_only_has_to_land_may_do_so_on_any_battery():
    assert validate(replace(HOME, arrive=5.0), battery=0.5).fault == ""


def test_a_uav_that_is_to_fly_again_must_reach_its_station_with_charge():
    charging, again = replace(HOME, arrive=5.0, leave=100.0), replace(HOME, arrive=110.0)
    assert validate(charging, again, battery=0.5).fault == "its battery will not last"


@pytest.mark.parametrize("reserve", [0.0, 5.0])
def test_half_the_spare_energy_may_go_and_none_of_the_reserve(reserve):
    uav = {"reserve": reserve}
    spare = scenario(uav=uav).mission.envelopes["uav_1"].floor - reserve
    least = reserve + spare / 2 + 0.2 * (HOME.arrive - PAD.leave)
    assert validate(PAD, HOVER, HOME, battery=least + 0.01, uav=uav).fault == ""
    assert "battery" in validate(PAD, HOVER, HOME, battery=least - 0.01, uav=uav).fault


def test_a_route_that_is_under_way_is_judged_from_the_stop_just_left():
    assert validate(PAD, HOVER, HOME, time=8.0).fault == ""
    assert "by 14.0 s" in validate(PAD, HOVER, replace(HOME, arrive=14.0), time=8.0).fault


def battery_on_leaving(stop, visits=(), bookings=(), **keys):
    mission = scenario(**keys).mission
    validator = RouteValidator(mission, {visit.key: visit for visit in visits}, frozenset())
    route = Route("uav_1", (stop,), bookings)
    return validator.battery_on_leaving(route, stop, mission.envelopes["uav_1"], 6.0, 10.0)


def test_a_stop_drains_as_flight_only_while_it_follows_what_may_move():
    other = replace(VISIT, key=VisitKey("t", VisitKind.JUNCTION))
    moving, watches = replace(VISIT, speed=1.0), (Watch(KEY, 10, 12), Watch(other.key, 14, 16))

    def seconds_of_flight(kind, *visits, watches=watches):
        stop = replace(FOLLOW, kind=kind, leave=16.0, watches=watches)
        left = battery_on_leaving(stop, visits, uav={"hover_drain": 0.1})
        return round((10.0 - left - 0.1 * 10) / (0.2 - 0.1), 6)

    assert seconds_of_flight(StopKind.FOLLOW, moving, other) == 6
    assert seconds_of_flight(StopKind.FOLLOW) == 6  # nothing is known of its target
    assert seconds_of_flight(StopKind.FOLLOW, VISIT, other) == 0
    assert seconds_of_flight(StopKind.HOVER, moving, other) == 0
    assert seconds_of_flight(StopKind.FOLLOW, moving, watches=(Watch(KEY, 2, 12),)) == 10


def test_only_the_charging_that_is_still_to_come_is_counted():
    stop = replace(HOME, arrive=0.0, leave=16.0)
    assert battery_on_leaving(stop) == pytest.approx(10 + 0.4 * 10)
    station = {"id": "home", "position": (-8, 8), "charge_rate": 0.4, "slots": 1}
    bookings = tuple(Booking("uav_1", "home", *span) for span in [(0, 2), (4, 8), (13, 20)])
    booked = battery_on_leaving(stop, bookings=bookings, stations=[station])
    assert booked == pytest.approx(10 + 0.4 * (2 + 3))


def test_after_a_stop_that_was_given_up_only_time_must_run_on():
    given_up = replace(HOVER, leave=3.0, watches=())
    assert validate(PAD, given_up, replace(HOME, arrive=3.0)).fault == ""
    assert "by 2.9 s" in validate(PAD, given_up, replace(HOME, arrive=2.9)).fault


@pytest.mark.parametrize(
    ("watches", "metres"), [(FOLLOW.watches, 28 - 2.88 - 1.0), ((), 27 - 2 * 2.955)]
)
def test_the_flight_after_a_follow_stop_starts_from_the_nearest_place_that_it_allows(
    watches, metres
):
    """That is in sight of its target, or else as far as it can have flown meanwhile."""
    follow, visit = replace(FOLLOW, watches=watches), replace(VISIT, position_error=1.0)
    soonest = follow.leave + metres / 2.955 - 0.2

    def fault(arrive):
        turn = Stop(StopKind.HOVER, HOME.position, arrive, 30.0)
        return validate(PAD, follow, turn, replace(HOME, arrive=30.0), visit=visit).fault

    assert fault(soonest + 0.05) == ""
    assert "cannot be at" in fault(soonest - 0.05)


def test_a_watch_over_the_pad_waits_for_the_take_off():
    def served(start):
        stop = replace(HOVER, position=PAD.position, watches=(Watch(KEY, start, 8.0),))
        keys = {"visit": replace(VISIT, course=Course.fixed(PAD.position))}
        return bool(validate(PAD, stop, HOME, uav={"takeoff_time": 4.0}, **keys).served)

    assert (served(5.1), served(4.9)) == (True, False)


def test_a_search_is_served_wherever_it_looks():
    key = VisitKey("t", VisitKind.SEARCH)
    lost = replace(VISIT, key=key, course=Course.fixed((-30.0, 0.0)))
    assert list(validate(PAD, HOVER, HOME, visit=lost).served) == [KEY]


def test_a_follow_stop_must_bring_its_target_into_sight_in_time():
    def served(x):
        visit = replace(VISIT, course=Course.fixed((x, 8.0)), position_error=1.0)
        return bool(validate(PAD, FOLLOW, replace(HOME, arrive=30.0), visit=visit).served)

    reach = PAD.position[0] + 2.955 * (5.1 - 2.955 / 2.55) + 2.88 + 1.0
    assert (served(reach - 0.05), served(reach + 0.05)) == (True, False)


def test_a_uav_that_is_with_its_target_already_need_not_meet_it_again():
    first = replace(FOLLOW, leave=6.5, watches=())
    assert list(validate(PAD, first, replace(FOLLOW, arrive=6.5), HOME).served) == [KEY]


@pytest.mark.parametrize("between", [0, 1, 2])
def test_staying_with_a_target_serves_no_watch_from_before_it_was_met(between):
    def served(met):
        first, later = replace(FOLLOW, arrive=met, watches=()), replace(FOLLOW, arrive=8.0)
        others = [replace(later, watches=(Watch(KEY._replace(serial=1), 5.0, 8.0),))] * between
        return bool(validate(PAD, first, *others, later, HOME).served)

    assert (served(6.09), served(6.11)) == (True, False)


def test_a_shift_that_is_flown_already_carries_on_into_the_next():
    shift = replace(
        FOLLOW, arrive=6.5, leave=7.0, watches=(Watch(KEY._replace(serial=1), 5.0, 7.0),)
    )
    after = replace(FOLLOW, arrive=7.0)
    assert list(validate(shift, after, HOME).served) == [KEY]
    longer = replace(after, watches=(Watch(KEY, 4.0, 8.0),))
    assert [bool(validate(shift, longer, HOME, time=t).served) for t in (4.9, 5.1)] == [False, True]
    assert validate(replace(shift, watches=()), after, HOME).served == {}
    assert list(validate(replace(shift, watches=()), after, HOME, time=6.5).served) == [KEY]


@pytest.mark.parametrize("time", [0.0, 6.5])
def test_a_watch_cannot_start_before_the_uav_came_to_the_stop_before(time):
    def served(start):
        before = replace(HOVER, leave=7.0, watches=())
        stop = replace(HOVER, arrive=7.0, watches=(Watch(KEY, start, 8.0),))
        return bool(validate(PAD, before, stop, HOME, time=time).served)

    assert (served(5.85), served(5.75)) == (True, False)


def test_a_watch_cannot_be_dated_back_to_before_the_take_off():
    stop = replace(HOVER, watches=(Watch(KEY, 0.2, 8.0),))
    assert validate(PAD, stop, HOME, time=0.9).served == {}


def test_a_stop_in_the_air_is_not_at_the_station_that_it_names():
    named = replace(HOVER, station="home")
    assert validate(PAD, named, HOME).fault == ""
    assert "by 9.0 s" in validate(PAD, named, replace(HOME, arrive=9.0)).fault


def test_a_watch_may_be_off_its_times_by_half_a_step():
    def served(off):
        return bool(validate(PAD, HOVER, HOME, visit=replace(VISIT, deadline=6.0 - off)).served)

    assert (served(0.09), served(0.11)) == (True, False)


def test_a_watch_is_judged_up_to_its_end_and_no_later():
    leaving = replace(
        VISIT, course=Course((0.0, 5.9, 6.0), ((18, 8), (18, 8), (30, 8))), duration=0.5
    )
    passing = replace(HOVER, watches=(Watch(KEY, 5.3, 5.8),))
    assert list(validate(PAD, passing, HOME, visit=leaving).served) == [KEY]


def test_a_target_must_be_in_sight_in_the_middle_of_a_watch_too():
    swerving = Course((5.3, 6.0, 8.0), ((18, 8), (30, 8), (18, 8)))
    stop = replace(HOVER, watches=(Watch(KEY, 5.3, 8.0),))
    assert validate(PAD, stop, HOME, visit=replace(VISIT, course=swerving)).served == {}


def test_a_follow_stop_is_taken_on_trust_after_one_that_was_given_up():
    given_up = Stop(StopKind.HOVER, (-90.0, 8.0), 40.0, 3.0)
    assert list(validate(given_up, FOLLOW, HOME).served) == [KEY]
