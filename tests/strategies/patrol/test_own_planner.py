"""A user's planner for real targets: what a draft makes of its orders, and what it cannot break."""

import math
from dataclasses import replace

import numpy as np
import pytest
from tests.sites import alerts, fly, town, walker

import lomoro
from lomoro import Course, PatrolDraft, PatrolPlan, PatrolPlanner
from lomoro.model import orders
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.station import Booking
from lomoro.model.uav import AIRBORNE, LANDED
from lomoro.strategies.patrol.vetting import vetted

ZONE = {"id": "school", "polygon": [(80, -40), (160, -40), (160, 40), (80, 40)]}
GIMBAL = {"sensor_range": None, "camera": {"pixels": (1920, 1080), "field_of_view": (7, 60)}}
GIMBAL["camera"]["slew"] = 90


class Scripted(PatrolPlanner):
    script = None

    def plan(self, problem):
        return type(self).script(problem)


@pytest.fixture
def site(monkeypatch):
    def make(script, count=1, **keys):
        monkeypatch.setattr(Scripted, "script", script)
        return town(count, planner={"name": f"{__name__}:Scripted"}, **keys)

    return make


def each_uav(order):
    def script(problem):
        draft = PatrolDraft(problem)
        for uav in draft.uavs:
            order(draft, uav)
        return draft.plan()

    return script


def test_a_uav_flies_through_its_places_and_round_the_zones(site):
    places = np.array([(50, 0), (200, 0), (200, 100)])
    script = each_uav(lambda draft, uav: draft.keep(uav) or draft.fly(uav, *places))
    run, frames = fly(site(script, duration=65, no_fly=[ZONE], targets=[]))
    way = [frame.uavs[0].position[:2] for frame in frames]
    assert all(min(math.dist(place, here) for here in way) < 3 for place in places)
    assert (run.misses, alerts(run, "plan")) == ([], [])


def test_seeking_finds_a_target_that_has_gone_out_of_sight_and_stays_over_it(site):
    script = each_uav(lambda draft, uav: draft.seek(uav, "target_1"))
    far = walker((-250, -200), (-300, -200), speed=(1.0, 2.0))
    _, frames = fly(site(script, duration=100, targets=[far], sensing={"noise": 2.0}))
    assert math.dist(frames[-1].uavs[0].position[:2], frames[-1].positions[0]) < 10


def test_a_camera_looks_where_it_is_told(site):
    script = each_uav(lambda draft, uav: (draft.fly(uav), draft.look(uav, (50, 109), 20)))
    _, frames = fly(site(script, duration=16, uav=GIMBAL))
    pointing = frames[-1].uavs[0].pointing
    assert (pointing.yaw, pointing.pitch, pointing.field_of_view) == pytest.approx(
        (90, 45, 20), abs=1
    )


def reckless(problem):
    """It sends one UAV out of bounds and all others into a zone, and never lets one land."""
    draft, now = PatrolDraft(problem), problem.time
    for uav in draft.uavs:
        draft.fly(uav, (120, 0))
    routes = dict(draft.plan().routes)
    landing = Stop(StopKind.GROUND, (-50, 50), now + 60, station="home")
    for name, place in ("uav_1", (400, 50)), ("uav_2", (120, 0)):
        routes[name] = Route(name, (Stop(StopKind.HOVER, place, now, now + 5), landing))
    return PatrolPlan(routes)


def test_a_reckless_planner_breaks_no_rule_of_battery_or_airspace(site):
    rules = {"junctions": "free", "separation": 8, "ceiling": 120}
    keep_in = {"polygon": [(-320, -320), (320, -320), (320, 320), (-320, 320)]}
    keys = {"rules": rules, "no_fly": [ZONE], "keep_in": keep_in, "targets": []}
    run, frames = fly(site(reckless, 4, duration=170, uav={"battery": 21.0}, **keys))
    assert run.misses == []
    assert run.count.ever_flew == 4
    for number in range(4):
        states = [frame.uavs[number].state for frame in frames[100:]]
        assert set(states) & LANDED


def sweep(*knots, times=(1.0, 11.0)):
    return {"kind": StopKind.SWEEP, "path": Course(times, knots)}


@pytest.mark.parametrize(
    ("stop", "route", "fault"),
    [
        ({}, {}, None),
        ({}, {"uav": "uav_2"}, "route of `uav_2`"),
        ({}, {"stops": [None]}, "must be tuples"),
        ({}, {"bookings": (Booking("uav_1", "nowhere", 0, 1),)}, "at no station"),
        ({"kind": "hover"}, {}, "must be a `StopKind`"),
        ({"position": np.zeros(2)}, {}, "tuple of two numbers"),
        ({"position": (math.nan, 0)}, {}, "tuple of two numbers"),
        ({"position": (1e300, 0)}, {}, "tuple of two numbers"),
        ({"leave": math.inf}, {}, "none at which it ends"),
        ({"kind": StopKind.GROUND, "station": "nowhere", "arrive": 0}, {}, "cannot land"),
        ({"watches": ("target_1",)}, {}, "lacks its `VisitKey`"),
        (sweep((50, 50), (60, 50), times=(5.0, 5.0)), {}, "rising times"),
        (sweep((50, 50), (50, 350)), {}, "too fast"),
        (sweep((50, 0), (120, 0)), {}, "no UAV may be"),
        ({"position": (3000, 0)}, {}, "cannot be at its stop"),
    ],
)
def test_a_route_that_a_pilot_could_not_fly_is_not_sent(problem, stop, route, fault):
    first = replace(Stop(StopKind.HOVER, (0, 0), 20, 30), **stop)
    stops = first, Stop(StopKind.GROUND, (-50, 50), 90, station="home")
    plan = PatrolPlan({"uav_1": replace(Route("uav_1", stops), **route)})
    sent, rejected = vetted(plan, problem, frozenset())
    assert fault in rejected["uav_1"] if fault else not rejected
    assert bool(sent) == (fault is None)


@pytest.fixture(scope="module")
def problem():
    simulation = lomoro.Simulation(town(2, no_fly=[ZONE], planner={"name": "patrol"}))
    jobs = []
    simulation.replan = jobs.append
    simulation.step()
    return jobs[0].problem


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (lambda problem: None, "return `draft.plan()`"),
        (lambda problem: PatrolPlan({"uav_9": Route("uav_9")}), "for 'uav_9'"),
        (lambda problem: PatrolPlan({}, {"uav_1": (0, 0)}), "`looks` cannot have (0, 0)"),
        (lambda problem: PatrolPlan({}, late_chances={"target_1": math.nan}), "between 0 and 1"),
        (each_uav(lambda draft, uav: draft.fly(uav, (math.inf, 0))), "two finite numbers"),
    ],
)
def test_patrol_takes_over_from_a_planner_that_returns_no_plan(site, script, cause):
    run, _ = fly(site(script, duration=2))
    [alert] = alerts(run, "planner")
    assert cause in alert.message
    assert alert.message.endswith("so `patrol` plans")


def test_a_recall_overrules_the_planner(site):
    def recall(simulation):
        if simulation.world.time == 15:
            simulation.order(orders.Recall(True))

    _, frames = fly(site(each_uav(lambda draft, uav: draft.fly(uav)), duration=50), recall)
    assert frames[75].uavs[0].state in AIRBORNE
    assert frames[-1].uavs[0].state in LANDED


def test_it_may_use_docks_but_not_keep_the_papers_rule(site):
    dock = {"id": "dock", "position": (-50, 50), "charge_rate": 0.2, "holds": 1}
    script = each_uav(lambda draft, uav: None)
    assert not alerts(fly(site(script, 2, duration=1, stations=[dock]))[0], "planner")
    with pytest.raises(lomoro.InputError, match=r"set `rules\.junctions: free`"):
        lomoro.Simulation(site(script, rules={"junctions": "present"}))
    with pytest.raises(lomoro.InputError, match="books no berth"):
        lomoro.Simulation(town(2, stations=[dock], planner={"name": "lomoro:Planner"}))
