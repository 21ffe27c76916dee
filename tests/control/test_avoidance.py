"""How a UAV closes up to another, and makes room for one."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest
from tests.sites import DRONE, scenario

from lomoro.control.airspace.avoidance import Avoidance
from lomoro.control.airspace.layers import Layers
from lomoro.control.guidance import Guidance, Wall
from lomoro.model.geometry import STILL, Course, capped, minus, plus
from lomoro.model.uav import FlightState, Intention, Status, Telemetry

MISSION = scenario(rules={"separation": 2.0}).mission
AVOIDANCE, APART = Avoidance(MISSION, "uav_1"), MISSION.keep_apart


def at(x, z, state):
    return Telemetry("uav_2", 0.0, (x, 0.0, z), STILL, 20.0, state)


def test_the_last_of_the_way_to_a_wall_takes_several_steps():
    guidance, wall = Guidance(3.0, 30.0, 0.2), Wall((-1.0, 0.0, 0.0), -0.06, 0.0, braking=12.0)
    allowed = guidance.kept_in_front([wall], STILL, STILL, (3.0, 0.0, 0.0))
    assert allowed == pytest.approx((0.1, 0.0, 0.0))


def test_making_room_for_a_landing_does_not_push_a_uav_into_a_third():
    def hovering(position, precedence, column=(math.inf, math.inf)):
        telemetry = replace(at(0.0, 0.0, FlightState.TRANSIT), position=position)
        return Status(telemetry, intention=Intention((position,) * 21, precedence, column))

    me, step = at(0.1, 6.0, FlightState.TRANSIT), 0.2
    beside, above = hovering((0.1 + APART, 0.0, 6.0), 7), hovering((0.0, 0.0, 12.0), 1, (0.0, 2.0))

    def eastwards(traffic):
        walls = AVOIDANCE.walls(me, Intention((), 5), traffic)
        return Guidance(3.0, 3.0, step).kept_in_front(walls, me.position, STILL, STILL)[0]

    assert eastwards([above]) == pytest.approx(3.0 * step)
    assert eastwards([beside, above]) == pytest.approx(0.0, abs=1e-3)


@pytest.mark.parametrize(("flight_left", "goes_first"), [(60.0, False), (3.0, True)])
def test_a_landing_goes_before_a_take_off_only_if_it_cannot_wait(flight_left, goes_first):
    timed = {"takeoff_time": 4, "landing_time": 2}
    mission = scenario(uav=timed, rules={"separation": 2.0}).mission

    def precedence(uav, me, left):
        layers = Layers(mission, uav)
        return layers.choose(me, Course.fixed((0.0, 0.0)), 1.0, False, left, []).precedence

    landing = precedence("uav_2", at(0.0, 3.0, FlightState.TRANSIT), flight_left)
    assert (landing < precedence("uav_1", at(0.0, 0.0, FlightState.IDLE), math.inf)) == goes_first


@pytest.mark.parametrize("leader_stops_at", [0.6, 1.0, 1.6, 2.4])
def test_a_uav_keeps_its_distance_behind_one_that_must_brake_for_a_third(leader_stops_at):
    """Three leave neighbouring berths at once, one behind another, and the first stops short."""
    mission = scenario(uav=DRONE, rules={"separation": 10.0}).mission
    guidance, avoidance = Guidance(15.0, 4.0, 0.2), Avoidance(mission, "uav_1")
    fleet = [at(-13.0 * place, 60.0, FlightState.TRANSIT) for place in range(3)]
    heard, mine, least = fleet, Intention(((0.0, 0.0, 60.0),) * 21, 1), 13.0
    for step in range(50):
        moved = []
        for place, me in enumerate(fleet):
            others = [Status(uav, intention=mine) for k, uav in enumerate(heard) if k != place]
            is_stopping = place == 0 and me.time >= leader_stops_at
            change = minus((0.0 if is_stopping else 15.0, 0.0, 0.0), me.velocity)
            velocity = plus(me.velocity, capped(change, 4.0 * 0.2))
            if place:
                walls = avoidance.walls(me, mine, others)
                velocity = guidance.kept_in_front(walls, me.position, me.velocity, velocity)
            position = plus(me.position, plus(me.velocity, velocity), 0.1)
            moved.append(replace(me, time=0.2 * (step + 1), position=position, velocity=velocity))
        heard, fleet = fleet, moved
        least = min(least, *(math.dist(a.position, b.position) for a, b in pairwise(fleet)))
    assert least >= 10.0, least


def test_a_uav_clears_the_berth_for_one_that_is_held_short_of_it():
    me, coming = at(-1.0, 6.0, FlightState.TRANSIT), at(APART - 1.0, 6.0, FlightState.TRANSIT)
    landing = Intention((coming.position, *[(0.0, 0.0, 6.0)] * 20), 1, column=(0.5, 2.5))
    walls = AVOIDANCE.walls(me, Intention((), 5), [Status(coming, intention=landing)])
    assert Guidance(3.0, 3.0, 0.2).kept_in_front(walls, me.position, STILL, STILL)[0] < -0.5
