"""A user's tracker under the built-in planner."""

import math

import numpy as np
import pytest
from tests.sites import alerts, fly, town

from lomoro import Belief, Course, Simulation, Tracker
from lomoro.mission.coordinator import Coordinator

ELSEWHERE = (200.0, 200.0)


class Mistaken(Tracker):
    """It counts its scans, and believes that the target is far from where it is."""

    scans = 0

    def observe(self, scan):
        self.scans += 1

    def beliefs(self, now):
        places = np.array(ELSEWHERE) + np.linspace((-30, 0), (30, 0), 500)
        return {"target_1": Belief("target_1", Course.fixed(ELSEWHERE), places=places)}

    def save(self):
        return str(self.scans)

    def restore(self, saved):
        Mistaken.restored = int(saved)


class Crashes(Tracker):
    def beliefs(self, now):
        return {} if now < 1 else 1 / 0


class Diverges(Tracker):
    def beliefs(self, now):
        return {"target_1": Belief("target_1", Course.fixed((math.nan, 0)))}


def site(tracker, duration):
    return town(
        1, duration=duration, planner={"name": "follow", "tracker": f"{__name__}:{tracker}"}
    )


def test_the_planner_searches_where_the_tracker_says_and_the_stack_keeps_the_deadline():
    simulation = Simulation(site("Mistaken", 60))
    way = [simulation.world.frame.uavs[0].position[:2] for _ in simulation.steps()]
    assert max(math.dist(place, ELSEWHERE) for place in way[-50:]) < 80
    belief = simulation.coordinator.beliefs(60)["target_1"]
    assert (belief.due, belief.max_gap, belief.course.at(60)) == (120, 120, ELSEWHERE)
    assert len(belief.places) <= 64

    Coordinator(site("Mistaken", 60).mission).restore(simulation.coordinator.checkpoint())
    assert Mistaken.restored > 100


@pytest.mark.parametrize(("tracker", "cause"), [("Crashes", "ZeroDiv"), ("Diverges", "finite")])
def test_the_built_in_tracker_takes_over_from_one_that_fails(tracker, cause):
    run, frames = fly(site(tracker, 40))
    [alert] = alerts(run, "planner")
    assert cause in alert.message
    assert math.dist(frames[-1].uavs[0].position[:2], frames[-1].positions[0]) < 10
