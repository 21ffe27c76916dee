"""How many approaches a replan tries, and which it takes."""

import math
from dataclasses import replace

import pytest
from benchmarks.missions import generate
from tests.sites import fly, scenario, target

from lomoro import load_scenario, simulate
from lomoro.scenario.files import vary
from lomoro.strategies.visits.dispatch.replanning import Approach, ReplanJob
from lomoro.strategies.visits.planners.refined.planner import Refined
from lomoro.strategies.visits.tuning import DEFAULT_TUNING, RevisitTuning


def test_a_fleet_that_is_too_small_costs_at_most_four_calls_of_the_planner(monkeypatch):
    calls, replans, plan, solve = [], [], Refined.plan, ReplanJob.solve

    def counted(job):
        calls.clear()
        decision = solve(job)
        replans.append((len(calls), decision))
        return decision

    monkeypatch.setattr(Refined, "plan", lambda *call: calls.append(call) or plan(*call))
    monkeypatch.setattr(ReplanJob, "solve", counted)
    fly(generate(13, "too_few", duration=120))
    assert 1 < max(count for count, _ in replans) <= 4
    assert {approach for _, decision in replans for approach in decision.costs} == set(Approach)
    for _, decision in replans:
        best = min(decision.costs.values())
        assert bool(decision.unserved) == (best.near_unserved + best.far_unserved > 0)


class Punctual(Refined):
    tuning = replace(DEFAULT_TUNING, revisits=RevisitTuning(early_most=0.0, early_least=0.25))
    leads = set()  # noqa: RUF012

    def plan(self, problem):
        revisits = (visit for visit in problem.visits if visit.key.kind == "revisit")
        self.leads.update(round(visit.deadline - visit.worthwhile, 6) for visit in revisits)
        return super().plan(problem)


def test_a_planner_s_own_tuning_shapes_its_visits():
    changes = {"planner.name": f"{__name__}:Punctual", "rules.junctions": "free"}
    fly(vary(generate(1, duration=100), changes))
    assert Punctual.leads - {math.inf} == {0.25}  # the warm-up's visit has no limit


def test_mam_is_given_new_visits_only_on_a_trigger(monkeypatch):
    jobs, solve = [], ReplanJob.solve
    monkeypatch.setattr(ReplanJob, "solve", lambda job: jobs.append(job) or solve(job))
    mission = load_scenario("paper_small", {"duration": 160})
    assert simulate(mission, planner="mam", controller="kinematic").misses == []
    untriggered = [j for j in jobs if j.reason.endswith(("is free early", "has a visit fewer"))]
    assert untriggered
    assert len(jobs) - len(untriggered) <= 160 / 25
    for job in untriggered:
        held = {w.visit for member in job.members.values() for w in member.route.watches(job.time)}
        assert {visit.key for visit in job.wanted} <= held


def test_mam_puts_off_the_revisit_of_a_target_that_was_watched_in_passing():
    def watch_it(simulation):
        if simulation.world.time == pytest.approx(3.0):
            track = simulation.coordinator.tracker.tracks["target_1"]
            track.watched_until, track.revision = 3.0, track.revision + 1

    far = scenario(count=2, duration=10, targets=[target((0, -38), speed=0.01, max_gap=200)])
    far = vary(far, {"planner.name": "mam"})
    (_, watched), (_, unwatched) = fly(far, watch_it), fly(far)
    assert (unwatched[-1].holding_plan, watched[-1].holding_plan) == (1, 0)
