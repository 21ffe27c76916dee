"""Pilots over slopes and roofs, under and over zones, and within radio range, with no planner."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from tests.control.test_pilot import both, nearest, route
from tests.sites import town

from lomoro.audit.flight import FlightAudit
from lomoro.audit.truth import TruthFrame
from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot
from lomoro.mission.validation import RouteValidator
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import STILL
from lomoro.model.ground.ground import Building, Ground
from lomoro.model.ground.terrain import Terrain
from lomoro.model.uav import SEEING, FlightState
from lomoro.sim.vehicle import SimulatedUav
from lomoro.stations.manager import StationManager

RULES = {"junctions": "free", "separation": 5, "ceiling": 90, "clearance": 15}
QUICK = {"max_climb": 5, "max_descent": 3, "takeoff_time": 12, "landing_time": 20}


def site(count=1, uav=None, rules=None, **changes):
    """Return the town's mission. Its pad is at 50, 50, and its station 100 m west of that."""
    mission = town(count, QUICK | (uav or {}), rules=RULES | (rules or {})).mission
    return replace(mission, **changes)


def slope(*knots):
    """Return ground that has these pairs of x and height, in cells of 10 m."""
    heights = np.interp(np.arange(-500, 501, 10), *zip(*knots, strict=True))
    return Ground(Terrain(np.tile(heights, (101, 1)), (0.1, 0, 50, 0, 0.1, 50)))


def tower(roof):
    return Ground(buildings=(Building(shapely.box(180, 20, 220, 80), roof),))


def zone(west, east, **keys):
    corners = [(west, -400), (east, -400), (east, 400), (west, 400)]
    return NoFlyZone(id=f"from {west}", polygon=corners, **keys)


def fly(mission, seconds, *routes, controller="kinematic"):
    """Return every UAV's statuses over time. No rule may be broken."""
    pilots = {name: Pilot(mission, name, controller) for name in mission.uavs}
    vehicles = {
        name: SimulatedUav(uav, mission.start_positions[name], 1.0, ground=mission.ground)
        for name, uav in mission.uavs.items()
    }
    manager, audit, log = StationManager(mission), FlightAudit(mission), []
    for each in routes:
        pilots[each.uav].follow(each)
    for time in (0.2 * np.arange(5 * seconds)).tolist():
        fleet = tuple(vehicle.telemetry(time) for vehicle in vehicles.values())
        assert audit.inspect(TruthFrame(time, fleet, {}, np.zeros((0, 2)))) == []
        around = Surroundings({}, manager.step(time), log[-1] if log else ())
        steps = [pilots[me.uav].step(me, around) for me in fleet]
        log.append([step.status for step in steps])
        for step in steps:
            manager.report(step.status)
            vehicles[step.command.uav].fly(step.command, 0.2, STILL, STILL)
    return list(zip(*log, strict=True))


def flown(statuses):
    return np.array([s.telemetry.position for s in statuses if s.telemetry.state in SEEING])


def is_home(mission, statuses):
    x, y, z = statuses[-1].telemetry.position
    return mission.stations["home"].covers((x, y), 0.0) and z == mission.ground.surface((x, y))


@both
@pytest.mark.parametrize("rise", [150, -150], ids=["a hill", "a valley far below the pad"])
def test_a_uav_slows_down_for_a_slope_that_is_too_steep(controller, rise):
    mission = site(ground=slope((-50, -10), (50, 0), (100, 0), (250, rise)))
    way = [(50, 50), (300, 50)]
    due = 13 + mission.envelopes["uav_1"].flight_time(250) + mission.climbing_time("uav_1", way, 13)
    [log] = fly(mission, 180, route("uav_1", ((300, 50), due, due + 2)), controller=controller)
    assert due > 55
    assert log[round(5 * due)].telemetry.position == pytest.approx((300, 50, rise + 60), abs=1)
    assert is_home(mission, log)


def test_a_gentle_slope_is_followed_at_the_usual_height_and_speed():
    mission = site(ground=slope((-500, -55), (500, 45)))
    [log] = fly(mission, 40, route("uav_1", ((300, 50), 36, 60)))
    places = flown(log)
    assert places[:, 2] == pytest.approx(0.1 * (places[:, 0] - 50) + 60, abs=2)
    assert mission.flight_heights("uav_1", [(50, 50), (300, 0)]) == pytest.approx([60, 85])
    assert mission.climbing_time("uav_1", [(50, 50), (300, 50)], 13) == 0
    assert nearest(log[:185], (300, 50)) < 1


@both
@pytest.mark.parametrize(("roof", "is_flown_over"), [(70, True), (76, False)])
def test_a_tower_is_flown_over_if_the_ceiling_allows_and_else_round(
    controller, roof, is_flown_over
):
    mission = site(ground=tower(roof))
    [log] = fly(mission, 60, route("uav_1", ((300, 50), 50, 70)), controller=controller)
    assert (nearest(log, (200, 50)) < 2) == is_flown_over
    assert log[-1].telemetry.position == pytest.approx((300, 50, 60), abs=0.1)


def test_no_way_leads_up_a_cliff_that_is_higher_than_the_room_under_the_ceiling():
    mission = site(ground=slope((200, 0), (210, 160)))
    assert mission.fence.forbids([(150, 0), (300, 0)])
    assert not mission.fence.forbids([(150, -300), (150, 300)])


def test_the_battery_lasts_for_a_long_descent_home():
    mission = site(uav={"battery": 25, "max_descent": 2}, ground=slope((100, 0), (250, 150)))
    [log] = fly(mission, 250, route("uav_1", ((300, 50), 60, 900), lands=990))
    assert (log[-1].abandoned, is_home(mission, log)) == ("its battery is too low", True)
    assert nearest(log, (300, 50)) < 1


def test_uavs_pass_each_other_on_a_slope_below_the_pad():
    mission = site(4, ground=slope((60, 0), (300, -120)))
    ends = [(100, 50), (290, 50), (200, -40), (200, 140)]
    routes = [
        route(name, (ends[k], 60, 70), (ends[k ^ 1], 100, 115))
        for k, name in enumerate(mission.uavs)
    ]
    for k, log in enumerate(fly(mission, 115, *routes)):
        assert log[-1].telemetry.position[:2] == pytest.approx(ends[k ^ 1], abs=0.1)


def test_a_uav_lands_on_the_roof_that_its_station_is_on():
    mission = site(ground=Ground(buildings=(Building(shapely.box(-90, 10, -10, 90), 25),)))
    [log] = fly(mission, 50, route("uav_1"))
    assert log[-1].telemetry.position == pytest.approx((-50, 50, 25), abs=0.3)


@pytest.mark.parametrize(("heights", "at"), [((45, 500), 43.8), ((0, 50), 60.0), ((70, 80), 60.0)])
def test_a_uav_passes_under_or_over_a_zone_that_leaves_room(heights, at):
    mission = site(no_fly=(zone(150, 250, heights=heights),))
    [log] = fly(mission, 50, route("uav_1", ((300, 50), 40, 70)))
    places = flown(log)
    assert places[np.abs(places[:, 0] - 200).argmin()] == pytest.approx((200, 50, at), abs=1.5)
    assert log[-1].telemetry.position == pytest.approx((300, 50, 60), abs=0.1)


def test_a_zone_that_leaves_too_little_room_is_flown_round():
    assert site(no_fly=(zone(150, 250, heights=(20, 70)),)).fence.forbids([(200, 0)])


def test_giving_way_lifts_no_uav_into_a_zone_above():
    mission = site(4, no_fly=(zone(-400, 400, heights=(63, 900)),))
    ends = [(100, 50), (290, 50), (200, -40), (200, 140)]
    routes = [
        route(name, (ends[k], 40, 45), (ends[k ^ 1], 70, 80)) for k, name in enumerate(mission.uavs)
    ]
    for k, log in enumerate(fly(mission, 80, *routes)):
        assert log[-1].telemetry.position[:2] == pytest.approx(ends[k ^ 1], abs=0.1)


@pytest.mark.parametrize("heights", [None, (40, 200)], ids=["sideways", "downwards"])
def test_a_uav_is_out_of_a_zone_for_its_times_and_only_then(heights):
    mission = site(no_fly=(zone(120, 400, times=(200, 220), heights=heights),))
    [log] = fly(mission, 250, route("uav_1", ((260, 50), 40, 900), lands=990))
    for seconds in (60, 249):
        assert log[5 * seconds].telemetry.position == pytest.approx((260, 50, 60), abs=0.1)
    assert mission.at(0).at(1) is mission.at(0)
    assert bool(mission.at(190).fence) == (heights is None)


def test_a_uav_turns_home_before_a_zone_cuts_it_off():
    wall = NoFlyZone(
        id="fair", polygon=[(150, -2000), (160, -2000), (160, 2000), (150, 2000)], times=(200, 900)
    )
    mission = site(uav={"battery": 25}, no_fly=(wall,))
    [log] = fly(mission, 260, route("uav_1", ((260, 50), 40, 900), lands=990))
    assert is_home(mission, log)
    assert nearest(log, (260, 50)) < 1


def test_a_uav_stays_within_radio_range_of_the_pad_or_a_station():
    mission = site(rules={"radio_range": 200})
    [log] = fly(mission, 70, route("uav_1", ((400, 50), 30, 35), ((-400, 50), 60, 90)))
    assert 210 < flown(log)[:, 0].max() < 50 + math.sqrt(200**2 - 60**2)
    assert flown(log)[:, 0].min() < -210


def test_a_landing_from_a_high_layer_keeps_to_the_rate_of_descent():
    mission = site()
    vehicle, pilot = SimulatedUav(mission.uavs["uav_1"], (-50, 50), 1.0), Pilot(mission, "uav_1")
    vehicle.position, vehicle.state = (-50.0, 50.0, 85.0), FlightState.TRANSIT
    pilot.follow(route("uav_1", leaves=-1))
    rates = []
    for step in range(170):
        command = pilot.step(vehicle.telemetry(0.2 * step), Surroundings()).command
        vehicle.fly(command, 0.2, STILL, STILL)
        rates.append(-vehicle.velocity[2])
    assert (max(rates), vehicle.position[2]) == (pytest.approx(3), 0)


@pytest.mark.parametrize(("arrive", "is_sound"), [(45, False), (120, True)])
def test_a_route_must_leave_time_for_the_climbs(arrive, is_sound):
    mission = site(ground=slope((100, 0), (300, 300)), rules={"ceiling": 120})
    planned = route("uav_1", ((340, 50), arrive, arrive + 1), lands=400)
    validator = RouteValidator(mission, {}, frozenset())
    assert (validator.validate(planned, mission.envelopes["uav_1"], 0, 100).fault == "") == is_sound


def test_a_radio_range_that_leaves_no_room_at_the_altitude_is_refused():
    with pytest.raises(ValueError, match="leaves no room to fly round `pad` at a height of"):
        site(rules={"radio_range": 50})
