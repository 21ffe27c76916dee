"""Every view on a slope that rises 1 m in 10 to the east, with a shed, a camera and a zone."""

import io
import json
import math

import numpy as np
import pytest
import rasterio
from PIL import Image
from tests.browser import chromium, ground_pixel, on_the_map, tab
from tests.sites import town

from lomoro.model.ground.terrain import LEVEL
from lomoro.model.sensing.camera import Camera, Pointing
from lomoro.model.uav import Command, FlightState
from lomoro.runs.export import write_geojson, write_mcap, write_page
from lomoro.runs.plots.camera_view import view_centres, view_outline
from lomoro.runs.plots.zone_words import zone_limits
from lomoro.runs.recording import Recording
from lomoro.runs.rviz import ground
from lomoro.runs.rviz.layout import Layout
from lomoro.runs.rviz.site import draw_roads, draw_zones
from lomoro.runs.saved import load_run
from lomoro.scenario.files import vary
from lomoro.sim.world import World

CAMERA = {"pixels": [1600, 800], "field_of_view": [10, 90], "slew": 90}
FAIR = {"id": "fair", "polygon": [[150, 10], [190, 10], [190, 90]], "heights": [30, 80]}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, cells = tmp_path_factory.mktemp("site"), rasterio.Affine(100, 0, -800, 0, -100, 800)
    with rasterio.open(folder / "h.tif", "w", "GTiff", 16, 16, 1, None, cells, "float32") as file:
        file.write(np.tile(100 + 10 * np.arange(16.0), (16, 1)), 1)
    shed = {
        "type": "Polygon",
        "coordinates": [[[-90, -9], [-10, -9], [-10, 9], [-90, 9], [-90, -9]]],
    }
    feature = {"type": "Feature", "properties": {"height": 9}, "geometry": shed}
    (folder / "b.json").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    files = {"terrain": "h.tif", "buildings": "b.json"}
    changes = {key: {"file": str(folder / name), "crs": "local"} for key, name in files.items()}
    changes |= {"map.origin": {"lat": 47, "lon": 8}, "no_fly": [FAIR | {"times": [10, 18]}]}
    return vary(town(1, {"sensor_range": None, "camera": CAMERA}, duration=20), changes)


@pytest.fixture(scope="module")
def run(site, tmp_path_factory):
    """The UAV climbs 60 m from the pad, and looks 45° down to the north."""
    world, recording = World(site), Recording(site, tmp_path_factory.mktemp("run"))
    recording.add(world.frame)
    while not world.finished:
        is_up = world.frame.uavs[0].state in (FlightState.TRANSIT, FlightState.WATCHING)
        intent = FlightState.WATCHING if is_up else FlightState.TAKEOFF
        command = Command("uav_1", world.time, intent, altitude=60, pointing=Pointing(90, 45, 20))
        recording.add(world.step({"uav_1": command}))
    return load_run(recording.finish().folder)


def above_the_slope(shapes, layer):
    points = np.array([point for each in shapes if each.layer == layer for point in each.points])
    return points[:, 2] - (points[:, 0] - 50) / 10


def test_a_view_ends_where_it_meets_the_terrain(site):
    terrain, camera = site.mission.ground.terrain, Camera(**CAMERA)
    ((x, y, drop, width),) = view_centres(terrain, [(50, 50, 110)], [(0, 45, 90)])
    assert (x, y, drop, width) == pytest.approx((150, 50, 100, 200 * math.sqrt(2)))
    corners = view_outline(LEVEL, camera, (0, 0, 100), camera.at_rest)[::2, :2]
    assert corners == pytest.approx(np.array([(-100, -50), (100, -50), (100, 50), (-100, 50)]))
    skyward = view_outline(LEVEL, camera, (0, 0, 100), Pointing(0, 0, 90))
    assert np.linalg.norm(skyward, axis=1).max() <= 800 + 1e-6


def test_roads_lie_on_the_terrain_and_buildings_stand_on_it(site):
    layout = Layout(600)
    shapes = ground.draw_ground(site.mission, layout) + draw_roads(site.mission, layout)
    roads = above_the_slope(shapes, "roads")
    assert np.abs(roads).max() < 0.6
    assert above_the_slope(shapes, "ground").min() > -2
    assert above_the_slope(shapes, "ground").max() < roads.min()
    (shed,) = (each for each in shapes if each.layer == "buildings")
    assert (len(shed.faces), max(z for _, _, z in shed.points)) == (10, pytest.approx(-10 + 9))


def test_buildings_past_the_limit_are_left_out(site, monkeypatch):
    monkeypatch.setattr(ground, "MOST_WALLS", 3)
    assert "buildings" not in {each.layer for each in ground.draw_ground(site.mission, Layout(600))}


def test_a_zone_is_drawn_between_its_heights_until_it_is_over(site):
    before, during, after = (draw_zones(site.mission, Layout(600), time) for time in (5, 15, 19))
    walls = [each for each in during if each.kind == "TRIANGLE_LIST"]
    assert set(above_the_slope(walls, "no-fly zones").round(3)) == {30, 80}
    assert during[-1].text == "fair\n30 to 80 m, 10 to 18 s"
    assert (before[-1].colour != during[-1].colour, after) == (True, [])
    assert zone_limits((0, 50), (60, 1e9)) == "below 50 m, from 60 s"


def test_the_exports_keep_heights_and_times(run, tmp_path):
    write_mcap(run, tmp_path / "run.mcap")
    write_geojson(run, tmp_path / "run.json")
    features = json.loads((tmp_path / "run.json").read_text())["features"]
    found = {each["properties"]["kind"]: each["properties"] for each in features}
    assert (found["no_fly"]["heights"], found["no_fly"]["times"]) == ([30, 80], [10, 18])
    assert max(found["uav"]["heights"]) == pytest.approx(60, abs=0.5)


def test_the_page_shows_the_shed_the_view_time_under_cover_and_a_users_picture(run, tmp_path):
    cells = rasterio.Affine(400, 0, -400, 0, -400, 400)
    with rasterio.open(tmp_path / "o.tif", "w", "GTiff", 2, 2, 1, None, cells, "uint8") as file:
        file.write(np.array([[250, 250], [10, 10]], np.uint8), 1)
    with chromium() as browser, tab(browser, offline=True) as page:
        page.goto(write_page(run, str(tmp_path / "o.tif")).as_uri())
        picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("L")
        north, south = (picture.getpixel([*on_the_map(page, (20, y)).values()]) for y in (80, -80))
        assert north > south + 30
        page.click("#stage summary")
        page.get_by_label("Buildings").check()
        page.fill("#time", "19")
        assert ground_pixel(page, (-80, 6))[3] > ground_pixel(page, (-80, 14))[3] + 30
        corners = page.evaluate("load('run/uavs.js').pictureAt(load('run/run.js').run.uavs[0], 19)")
        exact = view_outline(LEVEL, Camera(**CAMERA), (50, 50, 60), Pointing(90, 45, 20))
        assert np.array(corners) == pytest.approx(exact[::2, :2], abs=2)
        assert "under cover 0 of 120 s" in page.text_content("#target-list")
        page.fill("#time", "5")
        page.click("#site-list :text('fair')")
        assert "Coming30 to 80 m, 10 to 18 s" in page.text_content("#site-list")
