"""Berths and spare batteries, as the scenario, the simulator and the audit each see them."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from tests.sites import DRONE
from tests.stations.sites import CHARGER, DOCK, HOME, SWAP, site, status

from lomoro.audit.count import UavCounter
from lomoro.audit.equipment import BerthAudit, SpareLedger
from lomoro.audit.truth import TruthFrame
from lomoro.model.berths import LEAST_GAP, radius_for
from lomoro.model.geometry import flat, shifted
from lomoro.model.ground.ground import Building, Ground
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.uav import LANDED, FlightState
from lomoro.sim.loop import Simulation

LANDING = FlightState.LANDING


def frame(time, *statuses):
    return TruthFrame(time, tuple(each.telemetry for each in statuses), {}, np.empty((0, 2)))


@pytest.mark.parametrize("count", [1, 2, 8, 20])
def test_the_radius_for_so_many_berths_lets_all_take_off_at_once(count):
    spacing = site(CHARGER).mission.berth_spacing
    roomy = site(CHARGER | {"radius": radius_for(count, spacing, 0.0)}, count=count)
    berths = roomy.mission.berths["home"]
    assert len(berths) == count
    assert all(math.dist(*pair) > 0.99 * spacing for pair in combinations(berths, 2))


def test_a_small_station_still_gives_each_uav_a_place_of_its_own():
    mission = site(CHARGER | {"radius": 3}, count=6, uav={"station": "home"}).mission
    places = mission.start_positions.values()
    assert all(mission.stations["home"].covers(place, 0.0) for place in places)
    assert all(math.dist(*pair) >= LEAST_GAP for pair in combinations(places, 2))
    assert mission.has_one_berth("home")


def test_the_pad_keeps_off_a_dock_that_stands_on_it():
    mission = site(DOCK, pad=HOME).mission
    assert not any(mission.stations["home"].covers(place, 0.0) for place in mission.pad_berths)


@pytest.mark.parametrize(
    ("station", "keys", "words"),
    [
        (DOCK, {"uav": {"station": "home"}}, "3 UAVs start there"),
        (DOCK, {"planner": {"name": "mam"}}, "cannot keep to this"),
        (SWAP, {"planner": {"name": "refined"}}, "cannot keep to this"),
        (CHARGER | {"batteries": 2}, {}, "need a `swap_time`"),
        (CHARGER | {"chargers": 2}, {}, "charge spare `batteries`"),
    ],
)
def test_equipment_that_makes_no_sense_is_refused(station, keys, words):
    with pytest.raises(ValueError, match=words):
        site(station, **keys)


def test_uavs_swap_in_turn_as_the_one_spare_is_charged():
    simulation = Simulation(site(SWAP, uav={"station": "home"}, targets=[], duration=200))
    for vehicle in simulation.world._vehicles.values():
        vehicle.battery = 20.0
    full_at = {}
    for time in simulation.steps():
        for uav in simulation.world.frame.uavs:
            if uav.battery == 100:
                full_at.setdefault(uav.uav, time)
    assert list(full_at.values()) == pytest.approx([10, 100, 190], abs=2.5)
    assert simulation.recording.finish().misses == []


@pytest.mark.parametrize(("second_swap", "misses"), [(50.0, ["spares"]), (81.0, [])])
def test_the_audit_knows_when_no_spare_can_be_ready(second_swap, misses):
    ledger = SpareLedger(site(SWAP).mission)
    levels = {0.0: (20, 20), 1.0: (100, 20), second_swap: (100, 100)}
    frames = [frame(t, status("uav_1", a), status("uav_2", b)) for t, (a, b) in levels.items()]
    assert [miss.kind for each in frames for miss in ledger.inspect(each)] == misses


def test_draining_a_spare_gains_nothing_in_the_count():
    def active(at_the_end):
        counter = UavCounter(site(SWAP, count=1).mission)
        for time, battery in ((0.0, 100), (99.0, 20), (100.0, at_the_end)):
            counter.add(frame(time, status("uav_1", battery)))
        return counter.count().active_uavs

    assert active(at_the_end=100) == active(at_the_end=20) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("station", "second", "words"),
    [
        (CHARGER, (-50.0, 50.2), "same spot as uav_1"),
        (CHARGER, (-50.0, 57.0), ""),
        (DOCK, (-50.0, 51.5), "which holds 1"),
        (DOCK, (-50.0, 57.0), ""),
    ],
)
def test_the_audit_judges_where_a_uav_touches_down(station, second, words):
    audit, first = BerthAudit(site(station).mission), status("uav_1", 100)
    states = FlightState.LANDING, FlightState.IDLE, FlightState.IDLE
    frames = [frame(0.0, first, status("uav_2", 50, second, state)) for state in states]
    causes = [miss.cause for each in frames for miss in audit.inspect(each)]
    assert len(causes) == bool(words)
    assert all(words in cause for cause in causes)


@pytest.mark.parametrize(("first_moves", "misses"), [(2.0, 1), (0.0, 0)], ids=["riding", "parked"])
def test_on_a_station_that_drives_two_uavs_may_not_share_a_spot(first_moves, misses):
    truck = {"id": "truck", "path": [HOME, (-50, 250)], "speed": 2, "radius": 30, "charge_rate": 1}
    audit, spot = BerthAudit(site(truck).mission), (-50.0, 52.0)
    before = status("uav_1", 90, (-50.0, 52 - first_moves)), status("uav_2", 50, spot, LANDING)
    after = status("uav_1", 90, spot, time=1.0), status("uav_2", 50, spot, time=1.0)
    found = [*audit.inspect(frame(0.0, *before)), *audit.inspect(frame(1.0, *after))]
    assert [miss.cause for miss in found] == ["stands on the same spot as uav_1"] * misses


def test_no_berth_is_on_a_neighbours_roof():
    house = shapely.box(-45, 0, 40, 100)
    mission = replace(
        site(CHARGER, count=7).mission, ground=Ground(buildings=(Building(house, 9),))
    )
    places = [*mission.pad_berths, *(shifted(HOME, berth) for berth in mission.berths["home"])]
    assert len(places) == 14
    assert not house.intersects(shapely.MultiPoint(places))


@pytest.mark.parametrize("docks", [1, 2])
def test_a_pilot_sent_to_a_dock_that_is_taken_never_lands_on_it(docks):
    """It goes to another while its battery still reaches that, or else lands beside this one."""
    other = DOCK | {"id": "other", "position": (-50, 150)}
    groups = [DRONE | {"station": "home"}, DRONE, DRONE]
    scenario = site(DOCK, *[other][: docks - 1], uavs=groups, targets=[], duration=150)
    simulation = Simulation(scenario)
    simulation.coordinator.review = lambda now: None
    simulation.world._vehicles["uav_2"].battery = 19.5
    landing = Stop(StopKind.GROUND, HOME, 30.0, station="home")
    simulation.pilots["uav_2"].follow(Route("uav_2", (landing,), number=1))
    list(simulation.steps())
    me = simulation.world.frame.uavs[1]
    station = scenario.mission.station_under(flat(me.position), 0.0)
    assert (me.state in LANDED, station and station.id) == (True, "other" if docks == 2 else None)
    assert math.dist(flat(me.position), scenario.pad) > 50
    assert simulation.recording.finish().misses == []
