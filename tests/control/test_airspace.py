"""Pilots under a ceiling, inside a keep-in area, and round a UAV whose link is lost."""

import math
from dataclasses import replace

import numpy as np
import pytest
from tests.control.test_pilot import fly, nearest, route
from tests.sites import scenario

from lomoro.audit.audit import Audit
from lomoro.control.airspace.layers import Layers
from lomoro.control.airspace.traffic import POINTS, AirTraffic
from lomoro.control.navigation import Navigator, Surroundings
from lomoro.control.pilot.pilot import Pilot
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import STILL, Course
from lomoro.model.route import Stop, StopKind
from lomoro.model.uav import FlightState, Intention, Status, Telemetry
from lomoro.sim.vehicle import SimulatedUav
from lomoro.sim.world import World

APART = {"separation": 2.0}


def crowd(count, **keys):
    """UAVs that leave a ring all at once, each for the far side."""
    site = scenario(count, {"altitude": 12}, targets=[], pad=(0, 0), duration=45, **keys)
    routes = []
    for k, name in enumerate(site.mission.uavs):
        x, y = (15 * wave(2 * math.pi * k / count) for wave in (math.cos, math.sin))
        routes.append(route(name, ((x, y), 12, 16), ((-x, -y), 27, 60)))
    return fly(site, *routes)


def test_uavs_at_the_ceiling_give_way_downwards():
    heights = [
        status.telemetry.position[2]
        for statuses in crowd(3, rules=APART)[0].values()
        for status in statuses
    ]
    assert max(heights) > 14
    log, misses = crowd(3, rules=APART | {"ceiling": 12})
    assert misses == []
    for first, *_, last in ([s.telemetry for s in statuses[75:]] for statuses in log.values()):
        assert math.dist(first.position[:2], last.position[:2]) > 29


@pytest.mark.parametrize(("radius", "lands"), [(0.5, 30.0 - 2.2), (10.0, 0.0)])
def test_a_uav_that_will_land_early_says_so(radius, lands):
    home = {"id": "home", "position": (0, 0), "radius": radius, "charge_rate": 1}
    mission = scenario(uav={"landing_time": 2}, stations=[home], rules=APART).mission
    me = Telemetry("uav_1", 0.0, (0.0, 0.0, 3.0), STILL, 20.0, FlightState.TRANSIT)
    stops = [Stop(StopKind.GROUND, (0.0, 0.0), 30.0, station="home")]
    _, announced = Navigator(mission, "uav_1").expected_way(me, stops, Surroundings(), 10.0)
    assert announced == pytest.approx(lands, abs=0.01)  # plans give a landing one step more


def test_a_crowd_with_too_few_layers_keeps_every_rule():
    square = {"polygon": [(-18, -18), (18, -18), (18, 18), (-18, 18)]}
    assert crowd(7, rules=APART | {"ceiling": 12}, keep_in=square)[1] == []


@pytest.mark.parametrize("controller", ["kinematic", "nmpc"])
def test_a_uav_that_speeds_up_at_the_top_of_a_climb_stays_under_the_ceiling(controller):
    uav = {"max_speed": 15, "altitude": 120, "battery": 200}
    mission = scenario(1, uav, rules=APART | {"ceiling": 120}).mission
    pilot = Pilot(mission, "uav_1", controller)
    pilot.follow(route("uav_1", ((500, 8), 1, 60), leaves=-1))
    vehicle, heights = SimulatedUav(mission.uavs["uav_1"], (8, 8), 1.0), []
    vehicle.position, vehicle.velocity = (8.0, 8.0, 116.0), (0.0, 0.0, 2.5)
    vehicle.state = FlightState.TRANSIT
    for step in range(50):
        command = pilot.step(vehicle.telemetry(0.2 * step), Surroundings()).command
        vehicle.fly(command, 0.2, STILL, STILL)
        heights.append(vehicle.position[2])
    assert 118 < max(heights) < 119.5


def test_a_pilot_goes_round_a_notch_and_stops_at_the_edge_of_keep_in():
    notched = [(-20, -20), (20, -20), (20, 20), (2, 20), (0, 0), (-2, 20), (-20, 20)]
    site = scenario(1, targets=[], keep_in={"polygon": notched}, duration=40)
    log, misses = fly(site, route("uav_1", ((-8, 15), 14, 16), ((-40, 15), 30, 60)))
    assert misses == []
    assert nearest(log["uav_1"], (-8, 15)) < 0.1
    assert -20 < log["uav_1"][-1].telemetry.position[0] < -19


def test_a_pilot_leaves_a_zone_that_is_added_over_it_and_goes_back_when_it_is_lifted():
    site = scenario(1, targets=[], duration=40)
    fire = NoFlyZone(id="fire", polygon=[(14, 0), (30, 0), (30, 20), (14, 20)])
    changes = {10.0: replace(site.mission, no_fly=(fire,)), 25.0: site.mission}
    world, pilot, east = World(site), Pilot(site.mission, "uav_1", "kinematic"), {}
    pilot.follow(route("uav_1", ((20, 8), 8, 60)))
    while not world.finished:
        if world.time in changes:
            pilot.change_zones(changes[world.time])
        [me] = world.frame.uavs
        east[world.time] = me.position[0]
        world.step({"uav_1": pilot.step(me, Surroundings()).command})
    assert [east[10.0], east[35.0]] == pytest.approx([20, 20], abs=0.01)
    assert all(13 < x < 14 for time, x in east.items() if 14 <= time <= 25)


def pass_a_lost_uav(how, **rules):
    """The first UAV is cut off at full speed, and comes to rest in the way of the second."""
    site = scenario(2, targets=[], rules=APART | rules, duration=45)
    world, mission = World(site), site.mission
    pilots, audit = (
        {name: Pilot(mission, name, "kinematic") for name in mission.uavs},
        Audit(mission),
    )
    pilots["uav_2"].follow(route("uav_2", ((-25, 8), 12, 13), ((25, 8), 30, 60)))
    traffic, lost = AirTraffic(mission), None
    pilots["uav_1"].follow(route("uav_1", ((-30, 8), 26, 60), leaves=13))
    while not world.finished:
        around, commands = Surroundings(traffic=list(traffic)), {}
        for me in world.frame.uavs:
            if me.uav == "uav_1" and world.time > 15:
                lost = lost or replace(me, velocity=STILL, state=FlightState.FAILED)
                if how == "reported failed":
                    traffic.hear(pilots[me.uav].step(replace(lost, time=me.time), around).status)
                continue
            step = pilots[me.uav].step(me, around)
            commands[me.uav] = step.command
            traffic.hear(step.status)
        audit.inspect(world.step(commands))
    return world.frame.uavs, audit.close()


@pytest.mark.parametrize("how", ["silent", "reported failed"])
@pytest.mark.parametrize("rules", [{}, {"ceiling": 3.5}], ids=["over", "round"])
def test_a_uav_whose_link_is_lost_is_flown_past(how, rules):
    (lost, other), misses = pass_a_lost_uav(how, **rules)
    assert lost.position[2] > 2
    assert misses == []
    assert other.position[:2] == pytest.approx((25, 8), abs=0.1)


def status(name, place, time=0.0, state=FlightState.TRANSIT, battery=20.0):
    telemetry = Telemetry(name, time, place, STILL, battery, state)
    return Status(telemetry, intention=Intention((place,) * POINTS, 0))


@pytest.mark.parametrize(
    ("state", "height", "later", "counts"),
    [
        (FlightState.TRANSIT, 3.0, 90.0, True),
        (FlightState.TRANSIT, 3.0, 110.0, False),  # its battery has run out
        (FlightState.LANDING, 3.0, 5.0, True),
        (FlightState.LANDING, 3.0, 9.0, False),
        (FlightState.FAILED, 3.0, 0.0, True),
        (FlightState.FAILED, 0.1, 0.0, False),
        (FlightState.IDLE, 0.0, 5.0, False),
    ],
)
def test_a_lost_uav_counts_for_as_long_as_it_may_be_in_the_air(state, height, later, counts):
    mission = scenario(2, {"landing_time": 4}, rules=APART).mission
    traffic = AirTraffic(mission, [status("uav_1", (5.0, 0.0, height), state=state)])
    assert bool(traffic.near(status("uav_2", (0.0, 0.0, 3.0), later).telemetry)) == counts


def test_the_grid_finds_the_neighbours_that_a_search_of_the_fleet_does():
    mission, rng = scenario(80, rules=APART).mission, np.random.default_rng(1)
    traffic = AirTraffic(mission)
    for _ in range(2):  # the second time, all have moved
        fleet = [status(name, (*rng.uniform(-150, 150, 2).tolist(), 3.0)) for name in mission.uavs]
        for each in fleet:
            traffic.hear(each)
    for me in (each.telemetry for each in fleet):
        apart = {o.telemetry.uav: math.dist(o.telemetry.position, me.position) for o in fleet}
        expected = sorted(name for name in apart if 0 < apart[name] < 60 + mission.keep_apart)
        assert [other.telemetry.uav for other in traffic.near(me)] == expected


def test_the_fast_path_chooses_the_layer_that_the_full_costs_do(monkeypatch):
    mission, rng = scenario(4, rules=APART).mission, np.random.default_rng(2)
    quick, full = Layers(mission, "uav_4"), Layers(mission, "uav_4")
    monkeypatch.setattr(full, "_crossing", lambda _x, _y, near: [s.intention for s in near])
    chosen = set()
    for _ in range(200):
        start, end, *others = rng.uniform(-15, 15, (5, 2)).tolist()
        near = [status(f"uav_{k}", (*place, 3.0)) for k, place in enumerate(others, start=1)]
        given = status("uav_4", (*start, 3.0)).telemetry, Course((0, 10), (start, end)), math.inf
        assert quick.choose(*given, False, math.inf, near) == full.choose(
            *given, False, math.inf, near
        )
        chosen.add(quick.altitude)
    assert len(chosen) > 1
