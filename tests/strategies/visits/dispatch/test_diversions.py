"""Turning a UAV away from the stop that it is flying to."""

import math

import pytest
from tests.mission.test_validation import HOME, HOVER, validate
from tests.sites import alerts, fly, scenario, target

from lomoro.model.mission_state import MissionState
from lomoro.model.orders import Recall
from lomoro.model.route import Stop, StopKind
from lomoro.model.uav import AIRBORNE

FAR = scenario(count=1, duration=45, targets=[target((0, -38), speed=0.01, max_gap=25)])


def recalled_in_flight(times):
    """Recall the UAV at full speed, and say so again at each of the next steps."""
    said = []

    def recall(simulation):
        at_speed = math.hypot(*simulation.world.frame.uavs[0].velocity) > 2.9
        if (said or at_speed) and len(said) < times:
            said.append(simulation.order(Recall()))
            simulation.coordinator.follow(MissionState())  # so that the recall is news again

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
