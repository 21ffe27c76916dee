"""The coordinator when planners fail, plans come late, and state is saved."""

import math
import sys
import threading
from dataclasses import replace

import pytest
from tests.sites import alerts, fly, roads, scenario, target

from lomoro import Plan, Planner, load_scenario
from lomoro.experiments import trial
from lomoro.mission import guard
from lomoro.mission.coordinator import Coordinator
from lomoro.model.orders import GroundUav
from lomoro.model.route import Route, Stop, StopKind
from lomoro.sim.loop import Simulation
from lomoro.strategies.visits.planners.refined.planner import Refined


class Crashes(Refined):
    after = 5.0

    def plan(self, problem):
        return self.fail() if problem.time >= self.after else super().plan(problem)

    def fail(self):
        raise ZeroDivisionError("oops")


class CrashesAtOnce(Crashes):
    after = 0.0


class ReturnsNothing(Crashes):
    def fail(self):
        return None


class Exits(Crashes):
    def fail(self):
        sys.exit()


class Spins(Crashes):
    released = threading.Event()

    def fail(self):
        while not self.released.is_set():
            pass


def with_planner(name, **keys):
    return scenario(planner={"name": f"{__name__}:{name}", **keys}, duration=60)


@pytest.mark.parametrize("name", ["Crashes", "CrashesAtOnce", "ReturnsNothing", "Exits"])
def test_a_planner_that_crashes_is_replaced_and_the_mission_is_kept(name):
    run, _ = fly(with_planner(name))
    [alert] = alerts(run, "planner")
    assert ("crashed" in alert.message, alert.stands, run.misses) == (True, True, [])


def test_a_planner_that_hangs_is_left_behind_and_replaced():
    site, interval = with_planner("Spins"), sys.getswitchinterval()
    simulation = Simulation(site)
    simulation.coordinator = Coordinator(site.mission, patience=0.5)
    try:
        for _ in simulation.steps():
            if alerts(simulation.recording.so_far(), "planner"):
                Spins.released.set()
    finally:
        Spins.released.set()
        sys.setswitchinterval(interval)
    run = simulation.recording.finish()
    assert "gave no plan in 0.5 s" in alerts(run, "planner")[0].message
    assert run.misses == []


def test_a_planner_that_took_its_process_down_is_replaced_and_old_alerts_are_cleared():
    site = with_planner("Crashes")
    simulation, after = Simulation(site), Coordinator(site.mission)
    simulation.order(GroundUav("uav_2"))
    simulation.step()
    after.restore(simulation.coordinator.checkpoint(), 0.2)
    assert [(each.kind, each.stands) for each in after.take_alerts()] == [
        ("uav", False),
        ("planner", True),
    ]


def test_an_experiment_never_passes_the_fallback_s_figures_off_as_the_planner_s():
    [each] = trial.trials_of(with_planner("Crashes"), [1])
    with pytest.raises(guard.PlannerError, match="ZeroDivisionError: oops"):
        trial.fly(each)


class Teleports(Planner):
    def plan(self, problem):
        start = problem.starts[0]
        given_up = Stop(StopKind.HOVER, (900.0, 0.0), problem.time + 400, problem.time + 1)
        home = Stop(StopKind.GROUND, (-8.0, 8.0), problem.time + 1, station="home")
        return Plan({start.uav: Route(start.uav, (start.stop, given_up, home))})


def test_a_new_route_may_not_leave_a_stop_before_it_arrives():
    run, _ = fly(scenario(planner={"name": f"{__name__}:Teleports"}, duration=2))
    assert "leaves a stop before it arrives" in alerts(run, "plan")[0].message


def under_way():
    """Return a coordinator, and the first replan of its mission."""
    simulation = Simulation(scenario())
    coordinator, review = simulation.coordinator, simulation.coordinator.review
    coordinator.review = lambda now: None
    simulation.step()
    coordinator.review = review
    return coordinator, coordinator.review(0.0)


def test_a_failure_does_not_wait_for_the_replan_under_way():
    coordinator, first = under_way()
    assert coordinator.review(0.2) is None
    status = coordinator.fleet.statuses["uav_1"]
    coordinator.report(replace(status, telemetry=replace(status.telemetry, fault="a motor")))
    second = coordinator.review(0.2)
    assert set(first.members) - set(second.members) == {"uav_1"}
    assert "uav_1" not in [route.uav for route in coordinator.adopt(second.solve(), 0.8)]


def test_routes_that_come_too_late_are_dropped_and_the_next_plan_looks_further_ahead():
    coordinator, job = under_way()
    assert coordinator.adopt(job.solve(), 1.6) == []
    assert "1.0 s too late" in coordinator.take_alerts()[-1].message
    job = coordinator.review(1.6)
    assert job.effective == pytest.approx(1.6 + 2.4)
    assert coordinator.adopt(job.solve(), job.effective)


@pytest.mark.parametrize("name", ["mam", "refined"])
def test_the_time_limit_bounds_the_first_plan(name):
    """With no time at all, only the first few visits are planned."""
    crowd = {"targets.0.count": 200, "uavs.0.count": 200, "duration": 1, "controller": "kinematic"}
    site = load_scenario("paper_small", crowd | {"planner.name": name, "planner.time_limit": 1e-9})
    first = fly(site)[0].replans[0]
    assert first.timed_out
    assert 0 < first.visits - first.unserved < first.visits / 2


def test_a_uav_that_is_on_time_finishes_its_watch_though_its_station_closes():
    stations = [
        {"id": name, "position": (x, 10), "charge_rate": 0.2}
        for name, x in (("near", 50), ("far", 90))
    ]
    run, frames = fly(
        scenario(
            2,
            {"max_speed": 5, "battery": 100, "sensor_range": 8},
            map=roads([(0, 0), (60, 0)]),
            pad=(50, 10),
            stations=stations,
            targets=[target((10, 0), speed=0, max_gap=20)],
            events=[{"at": 15, "close_station": "near"}],
            duration=30,
        )
    )
    assert run.misses == []
    assert math.hypot(*frames[82].uavs[0].velocity) > 4.5


def test_a_plug_in_cannot_change_what_the_audit_goes_by():
    mission = scenario().mission
    with pytest.raises(TypeError):
        mission.uavs["uav_1"] = mission.uavs["uav_1"].model_copy(update={"sensor_range": 1e3})
    with pytest.raises(ValueError, match="frozen"):
        mission.uavs["uav_1"].sensor_range = 1e3
