"""The simulated gimbal, what it detects, and whether `views.csv` tells the same to an outsider."""

import csv
import math
from itertools import groupby

import numpy as np
import pytest
from tests.sites import town, walker

from lomoro.model.sensing.camera import Pointing
from lomoro.model.uav import Command, FlightState
from lomoro.runs.recording import Recording
from lomoro.runs.saved import load_run
from lomoro.sim.world import World

GIMBAL = {"pixels": (1920, 1080), "field_of_view": (7, 63), "slew": 90, "pitch": (12, 90)}
FAR = Pointing(0, math.degrees(math.atan2(59, 300)) + 1, 7)  # it looks at x = 300


def site(camera=GIMBAL, **keys):
    uav = {"sensor_range": None, "camera": camera, "takeoff_time": 0}
    defaults = {"pad": (0, 0), "sensing": {}, "targets": [walker((290, 0), speed=0)]}
    return town(1, uav, **defaults | keys)


def look(world, pointing, steps=1):
    """Hover at 60 m, and return each step's pointing and scans."""
    seen = []
    for _ in range(steps):
        flies = world.frame.uavs[0].state is FlightState.TRANSIT
        intent = FlightState.TRANSIT if flies else FlightState.TAKEOFF
        world.step({"uav_1": Command("uav_1", world.time, intent, altitude=60, pointing=pointing)})
        seen.append((world.frame.uavs[0].pointing, world.scans))
    return seen


def test_the_gimbal_keeps_to_its_slew_its_limits_and_its_zoom_time():
    world = World(site())
    pointings = [each for each, _ in look(world, Pointing(-170, 0, 1), 12)]
    assert [each.yaw for each in pointings[:7]] == [90, 108, 126, 144, 162, 180, -170]
    assert [each.pitch for each in pointings[:7]] == [90, 72, 54, 36, 18, 12, 12]
    assert [each.field_of_view for each in pointings[::5]] == pytest.approx([63, 21, 7])
    assert look(world, None, 12)[-1][0] == Pointing(90, 90, 63)


def test_a_fixed_camera_only_zooms():
    [*_, (pointing, _)] = look(World(site(GIMBAL | {"slew": None})), FAR, 12)
    assert pointing == Pointing(90, 90, 7)


def test_a_blurred_picture_gives_no_scan_and_a_far_walker_needs_the_zoom():
    seen = look(World(site()), FAR, 12)
    assert [len(scans) for _, scans in seen] == [1, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1]
    assert [len(scans[0].detections) for _, scans in seen[6:]] == [0, 0, 1, 1, 1, 1]
    assert (seen[-1][1][0].height, seen[-1][1][0].pointing) == (60, FAR)


@pytest.mark.parametrize(("size", "found"), [(0.5, 0), (2, 2)])
def test_a_detector_that_is_worse_than_rated_finds_only_what_is_large(size, found):
    standing = {"speed": 0, "position": (280, 0), "size": size}
    keys = {"targets": [walker(**standing)], "bystanders": [standing]}
    world = World(site(simulator={"sensing": {"pixels": 40}}, **keys))
    assert len(look(world, FAR, 12)[-1][1][0].detections) == found


def test_errors_are_greatest_along_the_line_of_sight():
    world = World(site(sensing={"bearing_noise": 0.5}, targets=[walker((0, 290), speed=0)]))
    seen = look(world, Pointing(90, FAR.pitch, 7), 400)[12:]
    places = [scans[0].detections[0].position for _, scans in seen]
    slant, angle = math.hypot(290, 60), math.radians(0.5)
    assert np.std(places, axis=0) == pytest.approx([angle * slant, angle * slant**2 / 60], rel=0.1)


def axis(view):
    yaw, pitch = (math.radians(float(view[key])) for key in ("yaw", "pitch"))
    return np.array([math.cos(yaw), math.sin(yaw), -math.tan(pitch)]) * math.cos(pitch)


def sees(view, before, eye, target):
    """The rules as the manual gives them, on open ground."""
    ray = np.array([float(target[key]) - float(eye[key]) for key in "xyz"]) + np.array([0, 0, 1])
    field, ahead = math.radians(float(view["field_of_view"])), axis(view)
    right = np.cross(ahead, (0, 0, 1)) / np.hypot(*ahead[:2])
    edge = (ray @ ahead) * math.tan(field / 2)
    return (
        abs(ray @ right) <= edge
        and abs(ray @ np.cross(right, ahead)) <= edge * 1080 / 1920
        and 0.5 * 1920 / (2 * math.tan(field / 2) * np.linalg.norm(ray)) >= 16
        and math.acos(min(ahead @ axis(before), 1)) <= field / 4
    )


def test_the_watches_can_be_recomputed_from_the_trace_and_the_views(tmp_path):
    scenario = site(targets=[walker((100, 0), (200, 0), speed=1)], duration=100)
    world, recording, rng = World(scenario), Recording(scenario, tmp_path), np.random.default_rng(2)
    while not world.finished:
        pitch = math.degrees(math.atan2(59, 100 + world.time))
        wanted = Pointing(rng.normal(0, 6), pitch + rng.normal(0, 2), rng.uniform(7, 30))
        for _ in range(20):
            look(world, wanted)
            recording.add(world.frame)
    run = recording.finish()

    trace, views = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        for name in ("trace.csv", "views.csv")
    )
    steps = zip(views, [views[0], *views], trace[::2], trace[1::2], strict=False)
    stretches = [
        [float(step[0]["t"]) for step in stretch]
        for seen, stretch in groupby(steps, key=lambda step: sees(*step))
        if seen
    ]
    watches = [(each[0], each[-1]) for each in stretches if each[-1] - each[0] >= 2 - 1e-6]
    saved = load_run(tmp_path)
    assert len(watches) > 4
    assert [(each.start, each.end) for each in saved.watches] == watches
    assert saved.gaps == run.gaps
    assert run.summary()["gaps"] == len(run.gaps) >= len(watches)
