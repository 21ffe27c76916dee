"""The airspace rules, kept and broken by a hair."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from tests.sites import scenario

from lomoro.audit.flight import FlightAudit
from lomoro.audit.truth import TruthFrame
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import STILL
from lomoro.model.ground.ground import Building, Ground
from lomoro.model.ground.terrain import Terrain
from lomoro.model.uav import FlightState, Telemetry

NOTCHED = [(-20, -20), (20, -20), (20, 20), (1, 20), (0, 10), (-1, 20), (-20, 20)]
RULES = {
    "rules": {"separation": 2.0, "ceiling": 10.0},
    "no_fly": [{"id": "z", "polygon": [(10, -10), (12, -10), (12, -8), (10, -8)]}],
    "keep_in": {"polygon": NOTCHED},
}


def misses(*steps, state=FlightState.TRANSIT, keys=RULES):
    """Each step holds the UAVs' positions. The first UAV is in `state`."""
    audit, found = FlightAudit(scenario(len(steps[0]), **keys).mission), []
    for time, places in enumerate(steps):
        uavs = tuple(
            Telemetry(f"uav_{k}", time, place, STILL, 9.0, state if k == 1 else FlightState.TRANSIT)
            for k, place in enumerate(places, start=1)
        )
        found += audit.inspect(TruthFrame(time, uavs, {}, np.zeros((0, 2))))
    return found


def kinds(*steps, **keys):
    return [(miss.kind, miss.time) for miss in misses(*steps, **keys)]


def test_each_climb_above_the_ceiling_is_one_miss():
    steps = [[(0, 0, z)] for z in (10.0, 10.01, 11.0, 9.0, 10.5)]
    assert kinds(*steps) == [("ceiling", 1), ("ceiling", 4)]


def test_leaving_the_keep_in_area_is_caught_also_between_steps():
    assert kinds([(19, 0, 3)], [(20, 0, 3)], [(20, 0, 3)]) == []
    assert kinds([(19, 0, 3)], [(20.01, 0, 3)], [(21, 0, 3)]) == [("keep_in", 1)]
    assert kinds([(-3, 15, 3)], [(3, 15, 3)]) == [("keep_in", 1)]
    assert kinds([(25, 0, 3)]) == [("keep_in", 0)]


@pytest.mark.parametrize(
    ("kind", "place"), [("separation", (0, 1)), ("no_fly", (11, -9)), ("keep_in", (30, 0))]
)
def test_a_failed_uav_counts_while_it_is_in_the_air(kind, place):
    assert kinds([(*place, 1.0), (0, 0, 1.0)], state=FlightState.FAILED) == [(kind, 0)]
    assert kinds([(*place, 0.1), (0, 0, 1.0)], state=FlightState.FAILED) == []


def test_the_sweep_finds_the_pairs_that_sampling_the_step_does():
    rng = np.random.default_rng(1)
    start = rng.uniform(0, 20, (60, 3))
    end = start + rng.uniform(-4, 4, (60, 3))
    paths = np.linspace(start, end, 2000)
    close = {
        (f"uav_{a + 1}", f"uav_{b + 1}")
        for a, b in combinations(range(60), 2)
        if np.linalg.norm(paths[:, a] - paths[:, b], axis=1).min() < 2.0
    }
    steps = [list(map(tuple, places.tolist())) for places in (start, end)]
    found = misses(*steps, keys={"rules": {"separation": 2.0}})
    assert len(close) > 10
    assert {(miss.uav, miss.cause.split()[3].rstrip(";")) for miss in found} == close


def test_a_zone_that_is_declared_round_a_uav_counts_once_it_has_left():
    audit, found = FlightAudit(scenario(1).mission), []
    for time, x in enumerate([1, 2, 9, 9, 2]):
        uav = Telemetry("uav_1", time, (x, 1, 3), STILL, 9.0, FlightState.TRANSIT)
        found += audit.inspect(TruthFrame(time, (uav,), {}, np.zeros((0, 2))))
        if time == 0:
            audit.set_zones([NoFlyZone(id="new", polygon=[(0, 0), (5, 0), (0, 5)])])
    assert [(miss.kind, miss.time) for miss in found] == [("no_fly", 4)]


def test_a_failed_uav_is_down_only_below_a_tenth_of_a_low_altitude():
    keys = RULES | {"uav": {"altitude": 3.0}}
    assert kinds([(11, -9, 0.4)], state=FlightState.FAILED, keys=keys) == [("no_fly", 0)]
    assert kinds([(11, -9, 0.2)], state=FlightState.FAILED, keys=keys) == []


def test_a_slow_crossing_between_steps_is_caught():
    steps = [(-0.1, 0, 3), (0.1, 0, 3)], [(0.1, 0, 3), (-0.1, 0, 3)]
    assert kinds(*steps, keys={"rules": {"separation": 0.1}}) == [("separation", 1)]


def test_a_uav_that_has_just_left_the_ground_keeps_its_distance_too():
    steps = [(0, 0, 0.0), (0, 0, 2.5)], [(0, 0, 1.0), (0, 0, 2.5)]
    assert kinds(*steps, state=FlightState.FAILED) == [("separation", 1)]


# The ground rises by 1 in 2 to the east, and a shed on it has its roof at a z of 20.
SLOPE = Terrain(np.array([[-50.0, 50.0]] * 2), (0.005, 0.0, 0.5, 0.0, 0.005, 0.5))
HILL = Ground(SLOPE, (Building(shapely.box(20, 20, 22, 30), 20.0),))


def on_the_hill(*places, velocity=STILL, state=FlightState.TRANSIT, **keys):
    """Return the kinds and times of the misses of one UAV that is at `places`, a second apart."""
    audit, found = FlightAudit(replace(scenario(1, **keys).mission, ground=HILL)), []
    for time, place in enumerate(places):
        uav = Telemetry("uav_1", time, place, velocity, 9.0, state)
        found += audit.inspect(TruthFrame(time, (uav,), {}, np.zeros((0, 2))))
    return [(miss.kind, miss.time) for miss in found]


def test_the_ceiling_and_the_clearance_are_counted_from_the_ground_beneath():
    places = (40, 0, 29.99), (-40, 0, -9.99), (-40, 0, -17.99), (40, 0, 21.99)
    found = on_the_hill(*places, rules={"ceiling": 10, "clearance": 2})
    assert found == [("ceiling", 1), ("clearance", 3)]


@pytest.mark.parametrize(("z", "found"), [(22.01, []), (21.99, [("clearance", 1)])])
def test_a_roof_counts_also_between_steps_but_not_for_a_landing(z, found):
    for places in ([(19, 25, z), (21, 25, z)], [(19, 25, z), (23, 25, z)]):
        assert on_the_hill(*places, rules={"clearance": 2}) == found
        assert on_the_hill(*places, rules={"clearance": 2}, state=FlightState.LANDING) == []


@pytest.mark.parametrize(("rate", "count"), [(2.0, 0), (2.3, 1), (-1.0, 0), (-1.3, 1)])
def test_a_climb_or_a_descent_that_is_too_fast_is_a_miss(rate, count):
    uav = {"max_climb": 2, "max_descent": 1}
    assert on_the_hill((0, 0, 3), velocity=(0, 0, rate), uav=uav) == [("climb", 0)] * count


def test_a_zone_holds_only_between_its_heights_and_its_times():
    zone = {"id": "z", "polygon": [(30, -5), (50, -5), (40, 5)], "heights": (5, 8), "times": (1, 5)}
    heights = 6, 4.99, 5.01, 8.01, 7.99, 9, 6
    found = on_the_hill(*((40, 0, 20 + height) for height in heights), no_fly=[zone])
    assert found == [("no_fly", 2), ("no_fly", 4)]


def test_radio_range_is_the_slant_range_to_the_pad_or_the_nearest_station():
    places = (8, 32, 10.9), (8, 32, 11.1), (-8, 32, 2.9), (-8, 32, 3.1)
    assert on_the_hill(*places, rules={"radio_range": 25}) == [
        ("radio_range", 1),
        ("radio_range", 3),
    ]
