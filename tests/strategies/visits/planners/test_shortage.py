import pytest
from tests.perception.scenes import Scene, walking

from lomoro.model.flight.sweeping import Sweeping
from lomoro.model.route import Route
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.shortage import shortages
from lomoro.strategies.patrol.planner.staffing import Crew
from lomoro.strategies.patrol.planner.travel import Travel
from lomoro.strategies.patrol.tasks.source import PatrolTasks


@pytest.mark.parametrize(("charge", "mend"), [(0.2, "add UAVs"), (1.0, "add a station")])
def test_more_uavs_are_advised_only_when_none_stands_ready(charge, mend):
    scene = Scene({"a": walking((-50, 0), (1.3, 0))}, ("a",))
    mission, (task,) = scene.mission, PatrolTasks(scene.mission, scene.tracker, False).tasks(0.0)
    name, kind = next(iter(mission.envelopes.items()))
    uav = PatrolUav(name, kind, (0, 0), (0, 0), charge * kind.capacity, 0.0, True, "", Route(name))
    problem = PatrolProblem(0.0, (uav,), (task,), (*mission.stations.values(),))
    travel = Travel(mission, Sweeping.of(mission), problem)
    assert mend in shortages(problem, [Crew(task, short=1)], (), [uav], travel)["a"]
