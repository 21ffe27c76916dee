"""Links that fail at random between the coordinator and the UAVs."""

import numpy as np
import pytest
from tests.sites import fly

from lomoro import load_scenario
from lomoro.model.uav import FlightState


class Links:
    """Cuts some UAVs off now and then. As on ROS 2, the latest route arrives afterwards."""

    def __init__(self, seed):
        self.rng, self.cut, self.until = np.random.default_rng(seed), set(), 0.0

    def __call__(self, simulation):
        coordinator, now = simulation.coordinator, simulation.world.time
        if now == 0.0:
            self._tap(coordinator)
        if now >= self.until:
            for name in self.cut:
                simulation.onboard[name].offer(coordinator.fleet.routes[name], now, now)
            share = self.rng.choice([0.0, 0.0, 0.3, 1.0])
            self.cut = {name for name in simulation.pilots if self.rng.random() < share}
            self.until = now + self.rng.uniform(0.4, 10.0)

    def _tap(self, coordinator):
        report, observe, adopt = coordinator.report, coordinator.observe, coordinator.adopt
        coordinator.report = lambda status: status.telemetry.uav in self.cut or report(status)
        coordinator.observe = lambda scan: scan.uav in self.cut or observe(scan)
        coordinator.adopt = lambda *args: [r for r in adopt(*args) if r.uav not in self.cut]


@pytest.mark.parametrize("planner", ["mam", "refined"])
@pytest.mark.parametrize(("seed", "seconds"), [(1, 0.0), (2, 2.0), (3, 0.0)])
def test_no_uav_is_lost_however_the_links_fail(planner, seed, seconds):
    changes = {"uavs.0.takeoff_time": seconds, "uavs.0.landing_time": seconds, "duration": 240}
    changes |= {"planner.name": planner, "controller": "kinematic", "uavs.0.battery": 12}
    run, frames = fly(load_scenario("paper_small", changes), Links(seed))
    assert [miss for miss in run.misses if miss.uav] == []
    assert all(uav.state is not FlightState.FAILED for uav in frames[-1].uavs)
    assert sum(alert.message == "is back" for alert in run.alerts) > 20
