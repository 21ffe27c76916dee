"""The check that stands between every planner and the UAVs."""

import math
from dataclasses import replace

import pytest
from tests.sites import alerts, fly, scenario

from lomoro import Plan, Planner
from lomoro.model.geometry import Course
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.station import Booking
from lomoro.model.visit import Visit, VisitKey, VisitKind
from lomoro.planning.planners import registry
from lomoro.planning.validation import RouteValidator

KEY = VisitKey("t", VisitKind.REVISIT)
VISIT = Visit(KEY, Course.fixed((20.0, 8.0)), release=0.0, deadline=8.0, duration=2.0)
PAD = Stop(StopKind.GROUND, (8.0, 8.0), -math.inf, 1.0)
HOVER = Stop(StopKind.HOVER, (18.0, 8.0), 6.0, 8.0, watches=(Watch(KEY, 6.0, 8.0),))
HOME = Stop(StopKind.GROUND, (-8.0, 8.0), 18.5, station="home")


def validate(*stops, battery=20.0, visit=VISIT, closed=(), bookings=(), **keys):
    mission = scenario(**keys).mission
    validator = RouteValidator(mission, {KEY: visit}, frozenset(closed))
    return validator.validate(
        Route("uav_1", stops, bookings), mission.envelopes["uav_1"], 0.0, battery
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
