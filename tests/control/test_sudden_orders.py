"""UAVs that share a berth stay apart, however often and however late their routes change."""

import math
from functools import partial

import numpy as np
import pytest
from benchmarks import crowds
from tests.control.test_pilot import fly, route
from tests.sites import UAV, scenario

from lomoro.control.airspace.airspace import Airspace
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.uav import SEEING
from lomoro.scenario.files import vary

HOME = (-8.0, 8.0)
APART = {"separation": 2.0}


@pytest.mark.parametrize("upper", [0, 1])
@pytest.mark.parametrize("lead", [-0.4, -0.2, 0.0, 0.2, 0.4, 0.6])
def test_two_uavs_that_are_suddenly_sent_to_one_berth_stay_apart(upper, lead):
    """One hovers over the berth. The other is beside its column, and is sent `lead` s sooner."""
    quick = UAV | {"count": 1, "max_acceleration": 6.0, "landing_time": 0.8}
    uavs = [quick | {"altitude": 8.0 if k == upper else 4.0} for k in range(2)]
    site = scenario(uavs=uavs, targets=[], rules=APART, duration=25)
    over, beside = list(site.mission.uavs)[:: -1 if upper else 1]
    near = (-8 + site.mission.keep_apart + 0.01, 8)
    routes = route(over, (HOME, 8, 60)), route(beside, (near, 12, 60), leaves=4)
    home = (Stop(StopKind.GROUND, HOME, 0.0, station="home"),)
    sent = [(15.0, Route(over, home, number=2)), (15.0 - lead, Route(beside, home, number=2))]
    log, misses = fly(site, *routes, later=sent)
    assert misses == []
    assert [statuses[-1].telemetry.position[2] for statuses in log.values()] == [0, 0]


@pytest.mark.parametrize("takeoff_time", [0.0, 3.0])
@pytest.mark.parametrize("lead", [-0.4, -0.2, 0.0, 0.2, 0.4])
def test_a_take_off_that_is_brought_forward_is_announced_anew(takeoff_time, lead):
    """Both land on one berth. One is to leave at 34 s, and the other is sent `lead` s sooner."""
    site = scenario(2, {"takeoff_time": takeoff_time}, targets=[], rules=APART, duration=45)
    north, west = (Stop(StopKind.HOVER, place, 44, 60) for place in ((-8, 20), (-20, 8)))
    home = Stop(StopKind.GROUND, HOME, 70, station="home")
    wait = partial(Stop, StopKind.GROUND, HOME, -math.inf, station="home")
    later = [
        (28, Route("uav_1", (wait(39), north, home), number=2)),
        (28, Route("uav_2", (wait(34), west, home), number=2)),
        (34 - lead, Route("uav_1", (north, home), number=3)),
    ]
    log, misses = fly(site, route("uav_1"), route("uav_2", leaves=10), later=later)
    assert misses == []
    assert all(statuses[-1].telemetry.position[2] > 0 for statuses in log.values())


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(3, id="a station drives over the one that a UAV lands on"),
        pytest.param(29, id="one hovers aslant above another that would land"),
        pytest.param(33, id="three meet round one berth"),
        pytest.param(208, id="a landing waits for a UAV that waits for it"),
        pytest.param(256, id="one is pushed up into another"),
        pytest.param(261, id="a landing on a moving station gets a new route"),
        269,
        488,
    ],
)
def test_a_crowd_keeps_apart_and_all_of_it_lands(seed):
    outcome = crowds.judge(crowds.crowded(seed))
    assert (outcome.misses, outcome.all_down < 60) == ([], True)
    assert outcome.changeovers > 20


@pytest.mark.parametrize("seed", [1009, 1025])
def test_an_nmpc_that_is_overruled_again_and_again_keeps_its_height(seed):
    site = vary(crowds.crowded(seed, "nmpc"), {"duration": 40})
    floor = min(site.mission.layers(uav)[0] for uav in site.mission.uavs) / 2
    flown = [status.telemetry for statuses, _ in crowds.fly(site) for status in statuses]
    assert min(me.position[2] for me in flown if me.state in SEEING) > 0.9 * floor


def test_claims_keep_a_crowd_apart_though_no_uav_gives_way(monkeypatch):
    monkeypatch.setattr(Airspace, "walls", lambda *_: [])
    site = vary(crowds.crowded(256), {"duration": 40})
    assert crowds.judge(site).misses == []
    monkeypatch.setattr(Airspace, "leeway", lambda *_: None)
    assert crowds.judge(site).misses != []


@pytest.mark.parametrize("seed", range(20, 30))
def test_random_orders_break_no_rule(seed):
    assert misses_under_sudden_orders(seed) == []


def misses_under_sudden_orders(seed):
    rng = np.random.default_rng(seed)
    takeoff, landing = rng.uniform(0.5, 3.0, 2) * (rng.random() < 0.75)
    kind = {"takeoff_time": takeoff, "landing_time": landing, "battery": 200.0}
    kind["max_acceleration"] = rng.uniform(2.0, 5.0)
    site = scenario(4, kind, targets=[], rules=APART, pad=HOME, duration=30)
    replans = np.cumsum(rng.choice([0.2, 0.4, 0.6, 0.8, 4.0], 25)).tolist()
    orders = [
        (time, Route(uav, _stops(rng, time), number=number))
        for number, time in enumerate(replans, start=1)
        for uav in site.mission.uavs
        if rng.random() < 0.5
    ]
    return fly(site, later=orders)[1]


def _stops(rng, time):
    """Go home at once, or first hover nearby, now or after a wait on the ground."""
    home = Stop(StopKind.GROUND, HOME, time, station="home")
    if rng.random() < 0.4:
        return (home,)
    leaves = time + rng.choice([0.0, 0.5, 1.0, 5.0])
    place = tuple((HOME + rng.uniform(-5.0, 5.0, 2)).tolist())
    wait = Stop(StopKind.GROUND, HOME, -math.inf, leaves, station="home")
    return wait, Stop(StopKind.HOVER, place, leaves + 3.0, leaves + 8.0), home
