"""`lomoro init` with terrain, buildings and a camera."""

from pathlib import Path

import pytest
import shapely
from tests.scenario.samples import MAPS, write

from lomoro import load_scenario
from lomoro.cli.main import main
from lomoro.resources import shipped

TOWN = shipped("config") / "town"
STREETS, HOUSES, HILL = (
    str(TOWN / name) for name in ("streets.geojson", "buildings.geojson", "ground.tif")
)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(Path("a.osm"), MAPS["site.osm"])


def test_a_site_with_buildings_gets_cameras_and_stations_in_the_open():
    ground = ["--terrain", HILL, "--buildings", HOUSES, "--tracks", str(TOWN / "vans.csv")]
    assert main(["init", STREETS, *ground, "--out", "new/site.yaml"]) == 0
    scenario = load_scenario("new/site.yaml")
    [uav], ground = scenario.uavs, scenario.mission.ground
    assert (uav.camera.slew, uav.altitude, scenario.targets[0].size) == (90, 100, 2)
    assert (scenario.rules.clearance, scenario.protections_off) == (10, {})
    assert ground.height((-300, 220)) - ground.height((300, -220)) > 30
    for station in scenario.stations:
        assert not ground.roofs_over(shapely.Point(station.position).buffer(station.radius))
    assert all(
        not ground.roofs_over(shapely.Point(p)) for p in scenario.mission.start_positions.values()
    )


@pytest.mark.parametrize(
    ("flags", "pixels", "field_of_view", "slew", "altitude"),
    [
        ("--camera", (1920, 1080), (6.9, 62), 90, 100),
        ("--fov 90 --slew 0", (1920, 1080), 90, None, 20),
        ("--camera 4000X3000 --diagonal-fov 90° --zoom 2x", (4000, 3000), (43.6, 77.3), 90, 100),
    ],
)
def test_a_camera_is_taken_from_its_data_sheet(flags, pixels, field_of_view, slew, altitude):
    assert main(["init", "a.osm", *flags.split()]) == 0
    [uav] = load_scenario("a.yaml").uavs
    assert (uav.camera.pixels, uav.camera.field_of_view) == (pixels, field_of_view)
    assert (uav.camera.slew, uav.altitude) == (slew, altitude)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--camera", "4K"], "--camera: needs pixels, as in 1920x1080"),
        (["--camera", "1920x0"], "--camera: must be at least 16"),
        (["--camera", "320x240", "--fov", "90"], "from only 5 m away"),
        (["--fov", "24mm"], "--fov: needs an angle"),
        (["--fov", "60", "--diagonal-fov", "70"], "give either --fov or --diagonal-fov"),
        (["--camera", "--junctions", "present"], "only `free` can be kept with a camera"),
        (["--default-height", "9"], "--default-height: needs --buildings"),
        (["--buildings", HOUSES, "--buildings", STREETS], "--buildings: takes one file"),
        (["--terrain", "gone.tif"], "--terrain: there is no file `gone.tif`"),
        (["--terrain", HILL], "or check its --terrain-crs"),
        (["--terrain", HILL, "--terrain-unit", "yd"], "--terrain-unit: cannot be `yd`"),
    ],
)
def test_a_refusal_names_the_flag_and_writes_nothing(capsys, flags, message):
    assert main(["init", "a.osm", *flags]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["a.osm"]
