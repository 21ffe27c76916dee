"""Claims alone keep UAVs apart, whatever each would like to do."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from tests.sites import DRONE, UAV, scenario

from lomoro.control.airspace.leeway import Brakes, leeway_among
from lomoro.model.geometry import STILL, capped, minus, plus
from lomoro.model.uav import FlightState, Status, Telemetry


def flown(mission, places, wish, steps=150):
    """Yield the fleet after each step. `wish` gives the velocity that a UAV would like."""
    fleet = [Telemetry("uav_1", 0.0, place, STILL, 1.0, FlightState.TRANSIT) for place in places]
    brakes, uav = Brakes.of(mission, fleet[0]), mission.uavs["uav_1"]
    heard = [Status(me, claim=brakes.claim_after(me.position, STILL, STILL)) for me in fleet]
    for _ in range(steps):
        told = []
        for mine in heard:
            me, others = mine.telemetry, [each for each in heard if each is not mine]
            change = minus(capped(wish(me, others), uav.max_speed), me.velocity)
            command = plus(me.velocity, capped(change, uav.max_acceleration * 0.2))
            if leeway := leeway_among(others, mission, me, mine.claim):
                command = leeway(me.position, me.velocity, command)
            assert math.dist(command, me.velocity) <= uav.max_acceleration * 0.2 + 1e-9
            position = plus(me.position, plus(me.velocity, command), 0.1)
            moved = replace(me, position=position, velocity=command)
            told.append(Status(moved, claim=brakes.claim_after(me.position, me.velocity, command)))
        heard = told
        yield [each.telemetry for each in heard]


@pytest.mark.parametrize(("kind", "separation"), [(UAV, 1.0), (DRONE, 5.0)])
@pytest.mark.parametrize("seed", range(3))
def test_uavs_that_chase_each_other_stay_apart(kind, separation, seed):
    mission = scenario(uav=kind, rules={"separation": separation}).mission
    rng = np.random.default_rng(seed)
    places = [(8.0 * separation * k, *rng.uniform(90, 110, 2).tolist()) for k in range(6)]

    def chase(me, others):
        prey = others[rng.integers(2)].telemetry.position
        return tuple(9.0 * each for each in minus(prey, me.position))

    least = min(
        math.dist(one.position, other.position)
        for fleet in flown(mission, places, chase)
        for one, other in combinations(fleet, 2)
    )
    assert mission.claims_apart - 1e-6 <= least < 1.5 * separation


def test_uavs_in_neighbouring_layers_pass_with_hardly_any_delay():
    mission = scenario(rules={"separation": 1.0}).mission
    low, high = mission.layers("uav_1")[:2]

    def across(me, _):
        return 3.0 if me.position[2] == low else -3.0, 0.0, 0.0

    *_, (eastwards, _) = flown(mission, [(-10.0, 0.0, low), (10.0, 0.0, high)], across, steps=50)
    assert eastwards.position[0] == pytest.approx(-10 + 3.0 * 9.5, abs=0.7)


def test_giving_way_leads_neither_into_a_zone_nor_through_the_ceiling():
    zone = {"id": "zone", "polygon": [(23, 10), (40, 10), (40, 30), (23, 30)]}
    mission = scenario(rules={"separation": 1.0, "ceiling": 5}, no_fly=[zone]).mission
    places = [(20.0, 20.0, 3.0), (18.0, 20.0, 3.0)]
    *_, (first, _) = flown(mission, places, lambda *_: (2.0, 0.0, 1.0))
    assert 22.0 < first.position[0] < 23.0
    assert 4.0 < first.position[2] < 5.0
