"""Pilots on routes written by hand, with no planner to help them."""

import math

import pytest
from tests.sites import scenario

from lomoro.audit.audit import Audit
from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot
from lomoro.model.geometry import Course
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.target import Belief
from lomoro.model.uav import AIRBORNE, FlightState, Telemetry
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.sim.world import World
from lomoro.stations.manager import StationManager

both = pytest.mark.parametrize("controller", ["kinematic", "nmpc"])


def route(uav, *hovers, station="home", lands=0.0, leaves=1.0):
    """Each of `hovers` is a position, an arrival and a departure."""
    stops = [Stop(StopKind.GROUND, (0, 0), -math.inf, leaves)]
    stops += [Stop(StopKind.HOVER, *hover) for hover in hovers]
    return Route(uav, (*stops, Stop(StopKind.GROUND, (0, 0), lands, station=station)), number=1)


def fly(site, *routes, controller="kinematic", later=()):
    """Return every UAV's statuses over time, and the misses. `later` pairs times with routes."""
    mission, world = site.mission, World(site)
    pilots = {name: Pilot(mission, name, controller) for name in mission.uavs}
    manager, audit, statuses = StationManager(mission), Audit(mission), []
    log = {name: [] for name in pilots}
    for each in routes:
        pilots[each.uav].follow(each)
    while not world.finished:
        for time, each in later:
            if time <= world.time + 1e-9:
                pilots[each.uav].follow(each)
        manager.closed = world.frame.closed
        around = Surroundings({}, manager.step(world.time), statuses)
        steps = {me.uav: pilots[me.uav].step(me, around) for me in world.frame.uavs}
        statuses = [step.status for step in steps.values()]
        for name, step in steps.items():
            log[name].append(step.status)
            manager.report(step.status)
            if step.slot:
                manager.request(name, step.slot)
        audit.inspect(world.step({name: step.command for name, step in steps.items()}))
    return log, audit.close()


def phases(statuses):
    states = [status.telemetry.state.value for status in statuses]
    return [state for k, state in enumerate(states) if k == 0 or state != states[k - 1]]


def nearest(statuses, place):
    return min(math.dist(status.telemetry.position[:2], place) for status in statuses)


def test_a_sortie_takes_off_flies_lands_and_charges():
    site = scenario(1, {"takeoff_time": 3, "landing_time": 4}, targets=[], duration=60)
    log, misses = fly(site, route("uav_1", ((20, 8), 10, 12)))
    assert phases(log["uav_1"]) == [
        "idle",
        "takeoff",
        "transit",
        "landing",
        "idle",
        "charging",
        "idle",
    ]
    states = [status.telemetry.state for status in log["uav_1"]]
    assert states.count(FlightState.TAKEOFF) * 0.2 == pytest.approx(3, abs=0.21)
    assert states.count(FlightState.LANDING) * 0.2 == pytest.approx(4, abs=0.21)
    assert (log["uav_1"][-1].telemetry.battery, misses) == (20.0, [])


@pytest.mark.parametrize("drain_factor", [1.0, 1.2, 1.8])
def test_a_route_that_would_empty_the_battery_is_given_up_in_time(drain_factor):
    site = scenario(1, {"reserve": 2}, targets=[], simulator={"drain_factor": drain_factor})
    log, misses = fly(site, route("uav_1", ((30, 30), 12, 500), lands=520))
    last = log["uav_1"][-1]
    assert (last.abandoned, last.bound_for, misses) == ("its battery is too low", "home", [])
    assert last.drain_factor == pytest.approx(drain_factor, abs=0.01)
    assert min(status.telemetry.battery for status in log["uav_1"]) < 2.6  # and no sooner


def test_a_uav_does_not_take_off_for_a_place_that_it_cannot_return_from():
    log, _ = fly(scenario(1, targets=[], duration=5), route("uav_1", ((200, 0), 70, 72)))
    assert phases(log["uav_1"]) == ["idle"]


def test_a_uav_bound_for_a_station_that_closes_lands_at_another():
    stations = [
        {"id": "home", "position": (-30, 8), "charge_rate": 0.4},
        {"id": "other", "position": (8, 30), "charge_rate": 0.4},
    ]
    events = [{"at": 5, "close_station": "home"}]
    site = scenario(1, targets=[], stations=stations, events=events, duration=30)
    log, _ = fly(site, route("uav_1"))
    assert log["uav_1"][-1].telemetry.position == pytest.approx((8, 30, 0), abs=0.3)


def test_a_moving_station_carries_the_uav_that_landed_on_it():
    station = {"id": "home", "path": [(0, 0), (30, 0)], "speed": 0.5, "charge_rate": 0.05}
    site = scenario(1, {"landing_time": 3}, targets=[], stations=[station], duration=40)
    last = fly(site, route("uav_1"))[0]["uav_1"][-1].telemetry
    assert last.position == pytest.approx((0.5 * last.time, 0, 0), abs=0.3)


def test_two_uavs_swap_stations_that_have_one_slot_each():
    stations = [
        {"id": name, "position": (x, 8), "charge_rate": 0.05, "slots": 1}
        for name, x in [("west", -10), ("east", 26)]
    ]

    def swap(uav, first, second):
        there, on = (
            Stop(StopKind.GROUND, (0, 0), 0, t, s) for t, s in [(15, first), (math.inf, second)]
        )
        return Route(uav, (there, on), number=1)

    site = scenario(2, targets=[], stations=stations, duration=120)
    log, _ = fly(site, swap("uav_1", "west", "east"), swap("uav_2", "east", "west"))
    assert [(log[uav][-1].bound_for, log[uav][-1].telemetry.battery) for uav in log] == [
        ("east", 20.0),
        ("west", 20.0),
    ]


@both
def test_a_no_fly_zone_is_flown_round(controller):
    zone = {"id": "z", "polygon": [(14, 0), (20, 0), (20, 14), (17, 9), (14, 14)]}
    site = scenario(1, targets=[], no_fly=[zone], duration=50)
    log, misses = fly(site, route("uav_1", ((26, 8), 14, 16)), controller=controller)
    assert (misses, log["uav_1"][-1].bound_for) == ([], "home")
    assert nearest(log["uav_1"], (26, 8)) < 0.05


@both
def test_a_head_on_pair_passes_without_losing_time(controller):
    site = scenario(2, targets=[], rules={"separation": 2.0}, duration=60)
    east, west = (30, -10), (-10, -10)
    log, misses = fly(
        site,
        route("uav_1", (east, 14, 15), (west, 31.5, 32)),
        route("uav_2", (west, 14, 15), (east, 31.5, 32)),
        controller=controller,
    )
    assert misses == []
    assert log["uav_1"][160].telemetry.position[:2] == pytest.approx(west, abs=0.1)
    assert log["uav_2"][160].telemetry.position[:2] == pytest.approx(east, abs=0.1)


@both
@pytest.mark.parametrize("radius", [0.5, 4.0], ids=["one berth", "seven berths"])
@pytest.mark.parametrize("seconds", [0.0, 3.0], ids=["instant", "timed"])
def test_four_uavs_leave_and_return_to_one_pad_together(controller, radius, seconds):
    station = {"id": "home", "position": (8, 8), "charge_rate": 0.4, "radius": radius}
    uav = {"takeoff_time": seconds, "landing_time": seconds}
    site = scenario(4, uav, targets=[], stations=[station], rules={"separation": 2.0}, duration=70)
    corners = [(23, 8), (-7, 8), (8, -7), (8, 23)]  # each crosses the others' way
    routes = [route(f"uav_{k + 1}", (corner, 14, 15)) for k, corner in enumerate(corners)]
    log, misses = fly(site, *routes, controller=controller)
    assert misses == []
    for statuses, corner in zip(log.values(), corners, strict=True):
        assert nearest(statuses, corner) < 0.1
        assert statuses[-1].telemetry.state not in AIRBORNE
        assert math.dist(statuses[-1].telemetry.position[:2], (8, 8)) <= radius
    berths = {tuple(round(x) for x in log[uav][-1].telemetry.position) for uav in log}
    assert len(berths) == (4 if radius > 1 else 1)


def by_way_of(uav, *stops):
    return Route(uav, (Stop(StopKind.GROUND, (0, 0), -math.inf, 1.0), *stops), number=1)


def test_a_uav_moves_on_from_its_berth_to_a_station_that_has_fewer():
    stations = [
        {"id": "wide", "position": (-8, 8), "charge_rate": 0.4, "radius": 4.0},
        {"id": "narrow", "position": (-8, -8), "charge_rate": 0.4},
    ]
    site = scenario(2, targets=[], stations=stations, rules={"separation": 2.0}, duration=50)
    wide = Stop(StopKind.GROUND, (-8, 8), 10.0, 20.0, "wide")
    narrow = Stop(StopKind.GROUND, (-8, -8), 30.0, station="narrow")
    log, misses = fly(site, by_way_of("uav_1", wide, narrow), by_way_of("uav_2", wide, narrow))
    assert misses == []
    for statuses in log.values():
        assert math.dist(statuses[-1].telemetry.position, (-8, -8, 0)) <= 0.5


@both
@pytest.mark.parametrize("radius", [0.5, 4.0], ids=["one berth", "seven berths"])
@pytest.mark.parametrize("goal", [(-28, 8), (12, 12), (-8, -12)])
def test_a_uav_that_is_about_to_land_does_not_hold_up_one_that_leaves(controller, radius, goal):
    station = {"id": "home", "position": (-8, 8), "charge_rate": 0.4, "radius": radius}
    uav = {"takeoff_time": 10.0, "landing_time": 10.0, "altitude": 10.0, "battery": 40.0}
    site = scenario(2, uav, targets=[], stations=[station], rules={"separation": 2.0}, duration=60)
    home = Stop(StopKind.GROUND, (-8, 8), 28.0, 35.0, "home")
    leaving = by_way_of("uav_2", home, Stop(StopKind.HOVER, goal, 55.0, 70.0))
    coming = route("uav_1", ((8, 8), 12.0, 36.0), lands=53.0)
    log, misses = fly(site, leaving, coming, controller=controller)
    assert misses == []
    assert log["uav_2"][275].telemetry.position[:2] == pytest.approx(goal, abs=0.1)
    assert log["uav_1"][-1].telemetry.position[2] < 6.0


@pytest.mark.parametrize(("target_at", "is_late"), [((1.0, 0.0), False), ((9.0, 0.0), True)])
def test_a_uav_short_of_its_stop_is_not_late_while_it_has_its_target_in_sight(target_at, is_late):
    pilot = Pilot(scenario(1).mission, "uav_1", "kinematic")
    watch = Watch(VisitKey("t", VisitKind.JUNCTION), 4.0, 9.0)
    pilot.follow(route("uav_1", ((8.0, 0.0), 5.0, 9.0, "", "", (watch,)), lands=20.0))
    me = Telemetry("uav_1", 5.0, (0.0, 0.0, 3.0), (0.0, 0.0, 0.0), 20.0, FlightState.WATCHING)
    around = Surroundings({"t": Belief("t", Course.fixed(target_at), 80.0, 80.0)})
    assert (pilot.step(me, around).status.behind > 1.0) == is_late


@pytest.mark.parametrize(("target_at", "is_late"), [((2.5, 0.0), False), ((3.5, 0.0), True)])
def test_an_escort_that_has_to_turn_is_not_late_while_its_target_is_in_sight(target_at, is_late):
    pilot = Pilot(scenario(1).mission, "uav_1", "kinematic")
    watch = Watch(VisitKey("t", VisitKind.ESCORT), 4.0, 9.0)
    pilot.follow(by_way_of("uav_1", Stop(StopKind.FOLLOW, (0, 0), 4.0, 9.0, "", "t", (watch,))))
    me = Telemetry("uav_1", 5.0, (0.0, 0.0, 3.0), (-2.0, 0.0, 0.0), 20.0, FlightState.WATCHING)
    around = Surroundings({"t": Belief("t", Course.fixed(target_at), 80.0, 80.0)})
    assert (pilot.step(me, around).status.behind > 1.0) == is_late


@pytest.mark.parametrize(("aside", "steers"), [(0.5, True), (3.0, False)])
def test_a_landing_uav_keeps_to_its_berth_but_does_not_cross_to_another(aside, steers):
    site = scenario(1, {"landing_time": 5.0}, rules={"separation": 2.0})
    pilot = Pilot(site.mission, "uav_1", "kinematic")
    pilot.follow(route("uav_1", lands=9.0))
    me = Telemetry("uav_1", 5.0, (aside - 8, 8.0, 2.0), (0.0, 0.0, -0.6), 20.0, FlightState.LANDING)
    assert (pilot.step(me, Surroundings()).command.velocity[0] < 0.0) == steers


LORRY = {"id": "lorry", "path": [(-12, 8), (40, 8)], "speed": 0.5, "radius": 3, "charge_rate": 0.01}
HOME = {"id": "home", "position": (-8, 8), "charge_rate": 0.01}


@pytest.mark.parametrize(("station", "ends_at"), [("home", -8.0), ("lorry", 0.5)])
def test_where_two_stations_overlap_a_uav_stays_on_the_one_that_it_chose(station, ends_at):
    site = scenario(1, targets=[], stations=[LORRY, HOME], duration=25.2)
    log, _ = fly(site, route("uav_1", station=station, lands=8.0))
    assert phases(log["uav_1"]) == ["idle", "transit", "idle", "charging"]
    assert log["uav_1"][-1].telemetry.position[0] == pytest.approx(ends_at, abs=0.3)
    assert {status.bound_for for status in log["uav_1"][10:]} == {station}


def test_a_station_that_drives_over_the_pad_is_not_taken_for_the_uav_s_own():
    log, _ = fly(scenario(1, targets=[], stations=[LORRY], duration=60))
    assert {status.bound_for for status in log["uav_1"]} == {""}


def test_a_landing_stays_with_a_moving_station_whatever_a_new_route_says():
    site = scenario(1, {"landing_time": 6}, targets=[], stations=[LORRY, HOME], duration=14)
    elsewhere = Route("uav_1", (Stop(StopKind.HOVER, (0, 30), 40, 60),), number=2)
    log, _ = fly(site, route("uav_1", station="lorry"), later=[(10.0, elsewhere)])
    landing = [each for each in log["uav_1"] if each.telemetry.state is FlightState.LANDING]
    assert landing[0].telemetry.time < 9.0 < 12.0 < landing[-1].telemetry.time
    assert landing[-1].telemetry.velocity[0] == pytest.approx(0.5, abs=0.01)


def test_a_uav_waits_for_its_turn_beside_a_single_berth_and_lands_on_time():
    site = scenario(1, {"landing_time": 2}, targets=[], rules={"separation": 2.0}, duration=32)
    log, _ = fly(site, route("uav_1", lands=30.0))
    waiting = [each for each in log["uav_1"] if each.telemetry.time < 24.0]
    assert nearest(waiting, (-8, 8)) > site.mission.berth_spacing
    down = next(each.telemetry for each in log["uav_1"][50:] if each.telemetry.position[2] == 0)
    assert down.time == pytest.approx(29.7, abs=0.5)


def test_uavs_that_run_low_together_take_turns_at_a_small_station():
    uav = {"takeoff_time": 4, "landing_time": 8, "reserve": 4, "battery": 28}
    site = scenario(5, uav, targets=[], rules={"separation": 2.0}, duration=125)
    routes = [route(f"uav_{k + 1}", ((6 * k - 12, 22), 20, 500), lands=520) for k in range(5)]
    log, misses = fly(site, *routes)
    assert misses == []
    for statuses in log.values():
        assert math.dist(statuses[-1].telemetry.position, (-8, 8, 0)) < 0.5
        assert max(s.telemetry.time for s in statuses if s.telemetry.state in AIRBORNE) > 40


DOCK = {"id": "home", "position": (-8, 8), "charge_rate": 0.01, "holds": 1, "radius": 1}
DOCKED = {
    "stations": [DOCK],
    "rules": {"separation": 2.0, "junctions": "free"},
    "planner": {"name": "patrol"},
}


def test_a_uav_that_finds_the_dock_taken_lands_beside_it_only_when_it_must():
    uav = {"takeoff_time": 2, "landing_time": 2, "reserve": 4}
    site = scenario(2, uav, targets=[], **DOCKED, duration=100)
    log, misses = fly(site, route("uav_1"), route("uav_2", leaves=15))
    assert (misses, log["uav_2"][350].telemetry.state) == ([], FlightState.TRANSIT)
    x, y, z = log["uav_2"][-1].telemetry.position
    assert (z, math.dist((x, y), (-8, 8)) > 3) == (0, True)


def test_of_two_uavs_with_no_route_that_make_for_one_dock_the_second_turns_to_another():
    docks = [DOCK, DOCK | {"id": "far", "position": (35, 8)}]
    site = scenario(2, {"battery": 200}, targets=[], **DOCKED | {"stations": docks}, duration=70)
    hovers = ("uav_1", ((0, 20), 12, 20)), ("uav_2", ((0, -4), 12, 20))
    log, _ = fly(site, *(Route(uav, route(uav, at).stops[:-1], number=1) for uav, at in hovers))
    places = sorted(statuses[-1].telemetry.position for statuses in log.values())
    assert places == [pytest.approx((x, 8, 0), abs=0.5) for x in (-8, 35)]


def test_a_uav_is_sent_from_a_dock_to_wait_on_the_pad():
    site = scenario(2, targets=[], **DOCKED, duration=40)
    berth = site.mission.pad_berths[0]
    dock = Stop(StopKind.GROUND, (-8, 8), 10.0, 20.0, "home")
    log, misses = fly(site, by_way_of("uav_1", dock, Stop(StopKind.GROUND, berth, 30.0)))
    assert (misses, nearest(log["uav_1"], (-8, 8)) < 0.4) == ([], True)
    assert log["uav_1"][-1].telemetry.position == pytest.approx((*berth, 0), abs=0.4)
