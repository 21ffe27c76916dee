import math
from dataclasses import replace
from itertools import combinations, product

import pytest
from tests.strategies.visits.cases import (
    from_scratch,
    in_air,
    on_ground,
    problem_of,
    random_problem,
    served_by,
    visit,
)

import lomoro
from lomoro.mission.registry import find_planner
from lomoro.strategies.visits.planners.baselines import exhaustive

BASELINES = ["ni-mam", "cma", "pet", "gcf"]


@pytest.fixture(autouse=True)
def small_workspace(monkeypatch):
    monkeypatch.setattr(exhaustive, "MOST_LABELS", 30_000)


def plan_with(name, problem):
    return find_planner(name)(problem.mission).plan(problem)


def at_one_station(problem):
    """So that every search has the same stations, whichever visits it holds."""
    stations = {"s0": problem.mission.stations["s0"]}
    return replace(problem, mission=replace(problem.mission, stations=stations))


def can_do(problem, uav, visits):
    fits = len(visits) <= problem.starts[uav].envelope.max_targets
    return not visits or (fits and from_scratch(problem, visits, uav) is not None)


@pytest.mark.parametrize("name", BASELINES)
def test_every_route_passes_the_check_and_keeps_to_the_capacity(name):
    for seed in range(12):
        problem = random_problem(seed, visits=8, uavs=4, levels=3, max_targets=2)
        served = served_by(problem, plan_with(name, problem)).values()
        targets = [target for each in served for target in each]
        assert len(targets) == len(set(targets)) >= 2
        assert max(map(len, served)) <= 2


def test_ni_mam_takes_the_largest_set_of_visits_that_one_uav_can_do():
    for seed in range(25):
        problem = at_one_station(random_problem(seed, visits=6, latest=160, max_targets=4))
        sets = [each for size in range(5) for each in combinations(range(6), size)]
        most = max(len(each) for each in sets if can_do(problem, 0, each))
        found = served_by(problem, plan_with("ni-mam", problem)).get("u0", [])
        assert len(found) == most, f"seed {seed}"


def test_ni_mam_leaves_out_the_nearest_visit_to_take_two_others():
    visits = [visit("near", (-5, 0), 20, 20), visit("a", (20, 0), 20, 20)]
    problem = problem_of([in_air()], [*visits, visit("b", (22, 0), 25, 25)])
    assert served_by(problem, plan_with("mam", problem)) == {"u0": ["near"]}
    assert served_by(problem, plan_with("ni-mam", problem)) == {"u0": ["a", "b"]}


def test_cma_serves_the_most_with_the_fewest_uavs_of_all_splits():
    better = 0
    for seed in range(20):
        problem = at_one_station(random_problem(seed, visits=5, uavs=3, latest=110, max_targets=4))
        problem = replace(problem, mission=with_horizon(problem.mission, 1000))  # equal weights
        sets = [each for size in range(6) for each in combinations(range(5), size)]
        doable = [[each for each in sets if can_do(problem, uav, each)] for uav in range(3)]
        best = min(
            (-len(a + b + c), bool(a) + bool(b) + bool(c))
            for a, b, c in product(*doable)
            if len(a + b + c) == len({*a, *b, *c})
        )
        found, greedy = (
            (-sum(map(len, served.values())), len(served))
            for served in (served_by(problem, plan_with(n, problem)) for n in ("cma", "mam"))
        )
        assert found == best, f"seed {seed}"
        better += found < greedy
    assert better


def with_horizon(mission, horizon):
    return replace(mission, planner=mission.planner.model_copy(update={"horizon": horizon}))


@pytest.mark.parametrize("name", ["ni-mam", "cma", "gcf"])
def test_the_time_limit_reports_itself(name):
    problem = random_problem(3, visits=6, uavs=3)
    assert not plan_with(name, problem).timed_out
    assert plan_with(name, replace(problem, stop_by=0.0)).timed_out


@pytest.mark.parametrize(("name", "visits"), [("ni-mam", 40), ("ni-mam", 70), ("cma", 21)])
def test_a_search_that_is_too_large_says_so_and_is_no_worse_than_mams(name, visits):
    problem = random_problem(1, visits, levels=5, latest=300)
    plan = plan_with(name, problem)
    assert plan.timed_out
    greedy = served_by(problem, plan_with("mam", problem))
    assert len(served_by(problem, plan)["u0"]) >= len(greedy["u0"])


@pytest.mark.parametrize("name", BASELINES)
def test_two_uavs_never_count_on_the_same_slot(name):
    uavs = [on_ground(battery=10, name=f"u{k}", max_targets=1) for k in range(2)]
    problem = problem_of(uavs, [visit("a", (20, 0)), visit("b", (0, 20))], slots=1)
    plan = plan_with(name, problem)
    assert len(served_by(problem, plan)) == 2
    for one, other in product(*(route.bookings for route in plan.routes.values())):
        assert one.end <= other.start or other.end <= one.start


def test_gcf_goes_to_the_nearest_target_even_if_another_is_more_urgent():
    visits = [visit("urgent", (-10, 0), deadline=11), visit("near", (4, 0))]
    problem = problem_of([in_air()], visits)
    assert served_by(problem, plan_with("mam", problem)) == {"u0": ["urgent", "near"]}
    plan = plan_with("gcf", problem)
    assert served_by(problem, plan) == {"u0": ["near"]}
    assert plan.routes["u0"].stops[1].position == (4, 0)


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_flies_a_mission_and_only_pet_replans_by_the_clock(name):
    scenario = lomoro.load_scenario(
        "paper_small", {"duration": 95, "targets.0.count": 4, "uavs.0.count": 6}
    )
    run = lomoro.simulate(scenario, planner=name, controller="kinematic")
    assert not run.misses
    assert not [alert for alert in run.alerts if alert.kind == "plan"]
    periodic = [replan.time for replan in run.replans if replan.reason == "the period"]
    assert [math.floor(time / 30) for time in periodic] == ([1, 2, 3] if name == "pet" else [])
    assert name != "pet" or not any("due" in replan.reason for replan in run.replans)
