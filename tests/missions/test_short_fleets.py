"""What a patrol does when it has too few UAVs, odd ones, or a detector that fails for a spell."""

from dataclasses import replace
from itertools import groupby

from tests.missions.test_real_targets import CROWD, VAN, on_tracks
from tests.sites import DRONE, alerts, fly, town, walker

import lomoro
from lomoro.model.uav import AIRBORNE
from lomoro.scenario.files import vary
from lomoro.sim.loop import Simulation


def test_with_too_little_charging_flights_stay_long_and_one_uav_is_always_up():
    station = {"id": "home", "position": (-50, 50), "radius": 30, "charge_rate": 0.06, "slots": 1}
    vans = [VAN, walker((200, -200), (200, 0), speed=(0, 10.0)), walker(speed=(0, 10.0))]
    scenario = town(3, {"battery": 25.0}, targets=vans, stations=[station], duration=700)
    is_up = []

    def note(simulation):
        is_up.append([uav.state in AIRBORNE for uav in simulation.world.frame.uavs])

    run, _ = fly(scenario, note)
    flights = [
        len(list(steps)) * 0.2
        for one in zip(*is_up, strict=True)
        for up, steps in groupby(one[:-1])
        if up
    ]
    endurance = scenario.mission.envelopes["uav_1"].endurance
    assert {miss.kind for miss in run.misses} == {"gap"}
    assert sorted(flights)[len(flights) // 2] > endurance / 2
    assert sum(not any(row) for row in is_up) * 0.2 < 60


def test_uavs_that_took_off_together_land_in_turn_so_that_one_spare_relieves_them_all():
    station = {"id": "home", "position": (-50, 50), "radius": 30, "charge_rate": 0.25}
    vans = [VAN, walker((200, -200), (200, 0), speed=(0, 10.0)), walker(speed=(0, 10.0))]
    scenario = town(4, {"battery": 45.0}, targets=vans, stations=[station], duration=900)
    in_the_air = []

    def note(simulation):
        in_the_air.append(sum(uav.state in AIRBORNE for uav in simulation.world.frame.uavs))

    fly(scenario, note)
    assert min(in_the_air[100:]) == 3


def test_the_operator_hears_of_a_late_watch_before_it_is_due():
    other = walker((200, -200), (200, 0), speed=(0, 10.0), id="other")
    run = lomoro.simulate(town(1, targets=[other, VAN | {"priority": 1}], duration=130))
    warning, (miss,) = alerts(run, "forecast")[0], run.misses
    assert warning.subject == miss.target == "other"
    assert warning.time < miss.time - 60


def test_one_slow_uav_more_stays_at_home():
    slow = DRONE | {"count": 1, "max_speed": 5, "sensor_range": 10, "altitude": 15}
    run = lomoro.simulate(town(uavs=[DRONE | {"count": 3}, slow], targets=CROWD[:3]))
    plain = lomoro.simulate(town(3, targets=CROWD[:3]))
    assert run.misses == []
    assert run.active_uavs < 1.15 * plain.active_uavs


def test_someone_who_was_undetectable_for_two_minutes_is_found_within_one_more(tmp_path):
    simulation = Simulation(on_tracks(tmp_path, ("a,0,-50,0", "a,300,-50,0"), duration=280))
    observe = simulation.coordinator.observe
    simulation.coordinator.observe = lambda scan: observe(
        replace(scan, detections=()) if 100 <= scan.time <= 220 else scan
    )
    for _ in simulation.steps():
        pass
    assert simulation.coordinator.tracker.tracks["a"].watched_until > 220


def test_one_uav_goes_back_and_forth_between_two_walkers_that_are_far_apart():
    road = {"nodes": {"w": (-900, 0), "e": (900, 0)}, "roads": [("w", "e")]}
    slow = {"speed": (0, 0.2), "max_gap": 300}
    targets = [walker((x, 0), (0, 0), **slow) for x in (-600, 600)]
    assert lomoro.simulate(town(1, targets=targets, map=road, duration=700)).misses == []


def test_no_flight_is_cut_short_while_the_only_target_is_missing(tmp_path):
    (tmp_path / "away.csv").write_text("id,time,x,y\nlost,0,1e5,0\nlost,900,1e5,0\n", "utf-8")
    area = [(-300, -300), (300, -300), (300, 300), (-300, 300)]
    lost = {"tracks": str(tmp_path / "away.csv"), "area": area, "speed": (0, 2), "max_gap": 600}
    station = {"id": "home", "position": (-50, 50), "radius": 30, "charge_rate": 0.04}
    site = town(3, {"battery": 27.0}, stations=[station], duration=900)
    simulation = Simulation(vary(site, {"targets": [lost]}))
    while simulation.world.time < 0.75 * site.mission.envelopes["uav_1"].endurance:
        simulation.step()
    assert all(uav.state in AIRBORNE for uav in simulation.world.frame.uavs)
