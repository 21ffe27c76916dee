"""What a sensor sees, against geometry that is worked out by hand or by Shapely."""

import numpy as np
import pytest
import shapely

from lomoro.model.ground.ground import Building, Ground
from lomoro.model.ground.terrain import Terrain
from lomoro.model.sensing.camera import Aim, Camera, Pointing
from lomoro.model.sensing.sensor import Sensor
from lomoro.model.settings import Sensing
from lomoro.model.uav import Airframe

FLIGHT = {"max_speed": 15, "battery": 100, "hover_drain": 0.1, "cruise_drain": 0.1, "altitude": 100}
ZOOM = Camera(pixels=(1920, 1080), field_of_view=(7, 62), slew=90, pitch=(12, 90))


def disc(ground):
    return Sensor(Airframe(**FLIGHT, sensor_range=1000), Sensing(), ground)


def gimbal(**sensing):
    return Sensor(Airframe(**FLIGHT, camera=ZOOM), Sensing(**sensing), Ground())


def test_buildings_hide_what_shapely_says_that_they_hide():
    rng = np.random.default_rng(1)
    blocks = [shapely.Point(p).buffer(rng.uniform(4, 25), 1) for p in rng.uniform(0, 300, (40, 2))]
    blocks.append(shapely.box(100, 100, 160, 160).difference(shapely.box(110, 110, 150, 150)))
    ground = Ground(buildings=tuple(Building(each, rng.uniform(5, 40)) for each in blocks))
    places, eye = rng.uniform(-30, 330, (1500, 2)), np.array([140.0, 170.0, 60.0])
    expected = np.ones(len(places), dtype=bool)
    for each in ground.buildings:
        below_the_roof = places + (eye[:2] - places) * (each.roof - 1) / (eye[2] - 1)
        lines = shapely.linestrings(np.stack([places, below_the_roof], axis=1))
        expected &= ~shapely.intersects(lines, each.outline)
    sensor = disc(ground)
    assert 0.2 < expected.mean() < 0.8
    assert (sensor.sees(sensor.look(tuple(eye)), places, 0.5) == expected).all()


def test_a_tunnel_hides_what_is_in_it_and_nothing_behind_it():
    sensor = disc(Ground(covered=(shapely.box(10, -5, 50, 5),)))
    places = np.array([(30.0, 0.0), (55.0, 0.0)])
    assert sensor.ground.is_covered(places).tolist() == [True, False]
    assert sensor.sees(sensor.look((0, 0, 3)), places, 0.5).tolist() == [False, True]


def test_a_ridge_hides_the_ground_behind_it():
    ridge = Terrain(np.array([[0.0, 50.0, 0.0, 0.0]] * 2), (0.01, 0.0, 0.0, 0.0, 0.01, 0.0))
    sensor = disc(Ground(ridge))
    assert ridge.height(150, 30) == pytest.approx(25)
    assert ridge.heights_at(np.array([(150.0, 30.0), (-80.0, 900.0)])) == pytest.approx([25, 0])
    # From 60 m, the line over the crest comes down to 1 m at 590 m.
    seen = sensor.sees(sensor.look((0, 0, 60)), [(90, 0), (200, 0), (540, 0), (600, 0)], 0.5)
    assert seen.tolist() == [True, False, False, True]


@pytest.mark.parametrize(("field_of_view", "seen"), [(7, True), (10.5, True), (11.2, False)])
def test_a_walker_at_300_m_needs_the_zoom(field_of_view, seen):
    """0.5 · 1920 / (2 · 316 m · 16 pixels) is the tangent of half of 10.85°."""
    sensor, position = gimbal(), (0, 0, 101)
    pointing = ZOOM.pointing_for(Aim("a", 0, (0, 300, 1), field_of_view), position)
    assert (pointing.yaw, pointing.pitch) == pytest.approx((90, 18.435), abs=1e-3)
    assert sensor.sees(sensor.look(position, pointing), [(0, 300)], 0.5).tolist() == [seen]


def test_the_picture_is_wider_than_it_is_high():
    sensor = gimbal()
    look = sensor.look((0, 0, 101), Pointing(90, 90, 62))
    places = [(59, 0), (61, 0), (0, 33), (0, 35)]
    assert sensor.sees(look, places, 2.0).tolist() == [True, False, True, False]


def test_reach_is_limited_by_the_pixels_or_by_the_gimbal():
    assert gimbal().reach(0.25, 100) == pytest.approx(224.4, abs=0.1)
    # Its axis meets the ground at 466 m, and the top of a picture that is sharp enough at 780 m.
    assert gimbal().reach(2.0, 100) == pytest.approx(780, abs=10)


def test_errors_grow_with_range_and_most_along_the_line_of_sight():
    errors = gimbal(bearing_noise=0.5).errors((0, 0, 100), (300, 0))
    assert errors == pytest.approx((8.73, 2.76), abs=0.01)
