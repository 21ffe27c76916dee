import math
import sys
from types import SimpleNamespace as Fields

import numpy as np
import pytest
from tests.perception.messages import camera_info

from lomoro.errors import InputError
from lomoro.model.ground.terrain import LEVEL, Terrain
from lomoro.perception.projection import Lens, Resizing, on_the_ground

K = np.array([[600.0, 0, 650], [0, 610, 350], [0, 0, 1]])
POINTS = np.random.default_rng(1).uniform([-0.8, -0.5], [0.8, 0.5], (50, 2))


def info(**changes):
    return camera_info(**{"k": K.ravel()} | changes)


def brown(x, y, k1, k2, p1, p2, k3, k4=0, k5=0, k6=0):
    r2 = x**2 + y**2
    radial = (1 + k1 * r2 + k2 * r2**2 + k3 * r2**3) / (1 + k4 * r2 + k5 * r2**2 + k6 * r2**3)
    return (
        x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x**2),
        y * radial + p1 * (r2 + 2 * y**2) + 2 * p2 * x * y,
    )


def fisheye(x, y, *k):
    angle = np.arctan(radius := np.hypot(x, y))
    bent = angle * (1 + sum(each * angle ** (2 * n + 2) for n, each in enumerate(k)))
    return x * bent / radius, y * bent / radius


@pytest.mark.parametrize(
    ("model", "distort", "d"),
    [
        ("plumb_bob", brown, [-0.28, 0.07, 0.001, -0.002, 0.0]),
        ("rational_polynomial", brown, [0.5, -0.1, 0.001, 0.002, 0.01, 0.8, 0.02, 0.01]),
        ("equidistant", fisheye, [-0.02, 0.04, -0.04, 0.007]),
        ("equidistant", fisheye, [0.0] * 4),
    ],
)
def test_distortion_is_undone_to_a_hundredth_of_a_pixel(model, distort, d):
    pixels = (K @ np.array([*distort(*POINTS.T, *d), np.ones(len(POINTS))])).T[:, :2]
    rays = Lens.of(info(distortion_model=model, d=d), rectified=False).rays(pixels)
    assert rays[:, :2] / rays[:, 2:] == pytest.approx(POINTS, abs=0.01 / 600)


def test_a_wide_lens_is_right_at_its_edge():
    """The usual iteration, OpenCV's too, swings round the answer here and gives 54 degrees."""
    lens = Lens.of(camera_info(focus=420, d=[-0.28, 0.07]), rectified=False)
    x, _, z = lens.rays([(1266, 360)])[0]
    assert math.degrees(math.atan2(x, z)) == pytest.approx(60.9, abs=0.1)
    pixels = np.random.default_rng(1).uniform((0, 0), (1280, 720), (500, 2))
    rays = lens.rays(pixels)
    bent = np.transpose(brown(*(rays[:, :2] / rays[:, 2:]).T, -0.28, 0.07, 0, 0, 0))
    assert bent * 420 + (640, 360) == pytest.approx(pixels, abs=0.01)


def test_a_pixel_that_the_calibration_does_not_reach_has_no_ray():
    lens = Lens.of(camera_info(focus=600, d=[-0.3]), rectified=False)  # it folds at 421 pixels
    beyond = [(u, 360) for u in range(1065, 1280, 5)]
    assert np.isnan(lens.rays(beyond)).all()
    assert np.isfinite(lens.rays([(1050, 360)])).all()
    assert 80 < lens.field_of_view < 93


def test_only_distortion_needs_opencv(monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    assert Lens.of(camera_info(focus=640, d=[0.0] * 5), False).field_of_view == pytest.approx(90)
    with pytest.raises(InputError, match="the `cameras` extra"):
        Lens.of(info(d=[-0.1]), rectified=False)


@pytest.mark.parametrize(
    ("fit", "pixel", "degrees"),
    [
        ("pad", (400, 360), 90),
        ("pad_end", (400, 220), 90),
        ("stretch", (400, 391.111), 90),
        ("crop", (462.222, 391.111), 58.716),
    ],
)
def test_a_networks_pixel_gives_the_ray_of_the_cameras(fit, pixel, degrees):
    camera = Lens.of(camera_info(focus=640), rectified=False)
    lens, pixels = Resizing.parse("640 x 640", fit).undo(camera, np.array([pixel]))
    assert lens.rays(pixels) == pytest.approx(camera.rays([(800, 440)]), abs=1e-5)
    assert lens.field_of_view == pytest.approx(degrees, abs=0.001)


def test_a_cropped_binned_and_rectified_image():
    crop = Fields(x_offset=100, y_offset=50, width=800, height=600)
    projection = [500.0, 0, 640, 0, 0, 500, 360, 0, 0, 0, 1, 0]
    given = info(roi=crop, binning_x=2, binning_y=2, p=projection, r=np.eye(3), d=[0.3] * 5)
    lens = Lens.of(given, rectified=True)
    assert lens.size == (400, 300)
    assert lens.rays([(270 + 25, 155)])[0] == pytest.approx(unit([0.1, 0, 1])[0])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({"k": [0.0] * 9}, "not calibrated"), ({"distortion_model": "omni"}, "is none of")],
)
def test_a_camera_that_cannot_be_used_is_refused(changes, reason):
    with pytest.raises(InputError, match=reason):
        Lens.of(info(**changes), rectified=False)


def unit(*rays):
    return np.array(rays) / np.linalg.norm(rays, axis=1, keepdims=True)


def test_a_ray_at_or_above_the_horizon_lands_nowhere():
    rays = unit([1, 0, -1], [1, 0, -0.01], [0, 0, 1.0])
    places = on_the_ground(np.array([5.0, 6, 11]), rays, LEVEL, height=1.0)
    assert places[0] == pytest.approx([15, 6])
    assert np.isnan(places[1:]).all()


def test_a_ray_stops_at_the_first_slope_that_it_meets():
    ridge = Terrain(np.array([[0, 0, 50, -40, -40.0]] * 2), (0.01, 0, 0, 0, 0.01, 0))
    rays = unit([150, 0, -75], [1, 0, -0.1], [350, 0, -140], [1, 0, -0.2])
    places = on_the_ground(np.array([0, 0, 101.0]), rays, ridge, height=1.0)
    assert places[:, 0] == pytest.approx([150, 1400, 500 / 3, 700], abs=0.01)
