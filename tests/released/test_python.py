"""The programs in the release's README and tutorials run unchanged. files/ has copies of them."""

import shutil
from operator import attrgetter

import pytest
from tests.released.record import FILES, TOP

import lomoro

# The attributes that the release's API page explains.
RUN = (
    "scenario.rules.watch_time duration misses count.mean_airborne longest_gaps max_gaps replans "
    "alerts folder standing_alerts failed_solves judged_by active_uavs complete replan_seconds "
    "summary verdict"
)
MISS = "kind time cause target uav explanation"
PROBLEM = "mission time starts visits closed fixed stop_by out_of_time"
START = "uav envelope stop.position stop.leave battery spread ongoing bookings has_flown"
VISIT = (
    "key.target key.kind key.serial course.at release deadline duration worthwhile speed "
    "position_error branch_time continues priority"
)


def lacking(thing, names):
    def has(name):
        try:
            attrgetter(name)(thing)
        except AttributeError:
            return False
        return True

    return [name for name in names.split() if not has(name)]


class Idle(lomoro.Planner):
    """Keeps the problems that it is given, and serves nothing."""

    period = 5.0
    problems = []  # noqa: RUF012

    def plan(self, problem):
        self.problems.append(problem)
        return lomoro.Draft(problem).plan(timed_out=False)


@pytest.mark.parametrize("planner", ["my_planner:FirstFit", "own_planner:CheapestInsertion"])
def test_the_tutorials_planners_keep_the_promise(planner, monkeypatch):
    monkeypatch.syspath_prepend(FILES)
    scenario = lomoro.load_scenario("paper_small", {"duration": 60, "controller": "kinematic"})
    run = lomoro.simulate(scenario, planner=planner, seed=3)
    assert run.misses == []
    assert run.active_uavs > 1


def test_the_tutorials_site_flies(tmp_path):
    (tmp_path / "config").symlink_to(TOP / "config")
    site = shutil.copy(FILES / "tutorial_site.yaml", tmp_path / "site.yaml")
    run = lomoro.simulate(lomoro.load_scenario(site, {"duration": 60}), controller="kinematic")
    assert run.misses == []
    assert run.count.ever_flew


def test_the_documented_attributes_are_there():
    scenario = lomoro.load_scenario("paper_small", {"duration": 60, "targets.0.count": 2})
    run = lomoro.simulate(scenario, planner=f"{__name__}:Idle", controller="kinematic")
    problem = Idle.problems[0]
    things = run, run.misses[0], problem, problem.starts[0], problem.visits[0]
    assert list(map(lacking, things, (RUN, MISS, PROBLEM, START, VISIT))) == [[]] * 5


def test_refused_input_is_a_value_error():
    with pytest.raises(ValueError, match="absent") as caught:
        lomoro.load_scenario("absent")
    assert isinstance(caught.value, lomoro.InputError)
