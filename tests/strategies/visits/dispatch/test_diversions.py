"""Turning a UAV away from the stop that it is flying to."""

import math

import pytest
from tests.mission.test_validation import HOME, HOVER, validate
from tests.sites import alerts, fly, scenario, target

from lomoro.mission.fleet import AvailableUav
from lomoro.mission.validation import RouteValidator
from lomoro.model.geometry import STILL, Course
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.uav import AIRBORNE, FlightState, Status, Telemetry
from lomoro.model.visit import Tolerance, Visit, VisitKey, VisitKind
from lomoro.strategies.visits.dispatch.starts import Splicer

FAR = scenario(count=1, duration=45, targets=[target((0, -38), speed=0.01, max_gap=25)])


def recalled_in_flight(times):
    """Recall the UAV at full speed, and say so again at each of the next steps."""
    said = []

    def recall(simulation):
        at_speed = math.hypot(*simulation.world.frame.uavs[0].velocity) > 2.9
        if (said or at_speed) and len(said) < times:
            said.append(simulation.coordinator.recall())

    run, frames = fly(FAR, recall)
    return run, max(frame.time for frame in frames if frame.uavs[0].state in AIRBORNE)


def test_replans_in_quick_succession_do_not_hold_up_a_uav_that_is_turning():
    (_, landed), (run, landed_after_many) = recalled_in_flight(1), recalled_in_flight(30)
    assert landed_after_many <= landed + 0.5
    assert not [replan.reason for replan in run.replans if "behind" in replan.reason]


def test_the_flight_to_a_stop_that_was_given_up_is_priced_only_until_the_turn():
    given_up = Stop(StopKind.HOVER, (500.0, 8.0), arrive=160.0, leave=0.1)
    assert validate(given_up, HOVER, HOME).fault == ""


def test_a_uav_flies_on_to_a_target_whose_deadline_it_can_no_longer_keep():
    hurried = []

    def hurry(simulation):
        if not hurried and math.hypot(*simulation.world.frame.uavs[0].velocity) > 2.9:
            hurried.append(track := simulation.coordinator.tracker.tracks["target_1"])
            track.watched_until, track.revision = track.watched_until - 5.0, track.revision + 1

    (run, _), (undisturbed, _) = fly(FAR, hurry), fly(FAR)
    assert len(alerts(run, "unserved")) == 1
    assert run.longest_gaps == pytest.approx(undisturbed.longest_gaps)


@pytest.mark.parametrize(("seconds_left", "ends"), [(60.0, 20.0), (19.5, 15.0)])
def test_a_watch_that_has_grown_beyond_the_battery_is_cut_and_not_given_up(seconds_left, ends):
    mission, place = scenario(count=1).mission, (-8.0, 5.0)  # 3 m from the station
    key, kind = VisitKey("target_1", VisitKind.JUNCTION), mission.envelopes["uav_1"]
    visit = Visit(key, Course.fixed(place), 0.0, 1.0, 2.0, 20.0, tolerance=Tolerance(short=5.0))
    watching = Stop(StopKind.HOVER, place, 0.0, 15.0, watches=(Watch(key, 0.0, 15.0),))
    route = Route("uav_1", (watching, Stop(StopKind.GROUND, (-8.0, 8.0), 18.0, station="home")))
    battery = kind.floor + seconds_left * kind.fly_drain
    me = Telemetry("uav_1", 0.0, (*place, 3.0), STILL, battery, FlightState.WATCHING)

    validator = RouteValidator(mission, {key: visit}, frozenset())
    validation = validator.validate(route, kind, 0.0, battery)
    splice = Splicer(validator, 0.4).of(AvailableUav(Status(me), route, kind, True, ""), validation)
    assert (validation.fault, splice.start.stop.leave) == ("", ends)
