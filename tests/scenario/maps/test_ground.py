"""Terrain, buildings and tunnels from files."""

import gzip
import json
import shutil

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Transformer
from tests.scenario.maps.gis import features, parquet, write_layer, zipped
from tests.scenario.maps.test_zone_files import FRAME, SCHOOL, corners, limits, on_earth
from tests.scenario.samples import SCENARIO, load_text, osm, refusal, write

from lomoro.advice.check.checks import assess, verdict
from lomoro.scenario.files import load_scenario, save_scenario
from lomoro.scenario.limits import Limit

PLACES = np.array([(0, 0), (120, 0), (60, 40), (17.3, 33.1), (-200, 150)], dtype=float)
PAD = 60, 10
UTM = "EPSG:32654"


def hill(x, y):
    return 500 + 0.1 * x - 0.05 * y


def raster(path, crs=UTM, cell=10.0, size=80, middle=(60, 20), edit=None, **about):
    """Write the hill round `middle`. `edit` changes the heights, given also each cell's x and y."""
    to_file = Transformer.from_crs(4326, crs, always_xy=True)
    east, north = to_file.transform(*FRAME.to_degrees(middle)[0])
    transform = rasterio.Affine(cell, 0, east - cell * size / 2, 0, -cell, north + cell * size / 2)
    cells = transform * np.meshgrid(np.arange(size) + 0.5, np.arange(size) + 0.5)
    degrees = to_file.transform(*(each.ravel() for each in cells), direction="INVERSE")
    x, y = FRAME.to_metres(np.column_stack(degrees)).T.reshape(2, size, size)
    heights = edit(hill(x, y), x, y) if edit else hill(x, y)
    layout = {"crs": crs, "transform": transform, "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", width=size, height=size, **layout) as file:
        file.write(heights, 1)
        for key, value in about.items():
            setattr(file, key, value)
    return path


@pytest.fixture(autouse=True)
def _without_sumos_projections(monkeypatch):
    """A test that imports SUMO points PROJ to a database that rasterio cannot read."""
    for name in ("PROJ_DATA", "PROJ_LIB"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def load(tmp_path):
    place = {"map.origin": FRAME.origin.model_dump()}
    return lambda **keys: load_text(tmp_path, SCENARIO, place | keys)


def is_the_hill(scenario):
    heights = scenario.mission.ground.terrain.heights_at(PLACES)
    return heights == pytest.approx(hill(*PLACES.T) - hill(*PAD), abs=0.01)


def in_feet(heights, *_):
    return heights / 0.3048


RASTERS = {
    "UTM": {},
    "degrees": {"crs": "EPSG:4326", "cell": 1 / 3600},
    "a grid that is turned": {"crs": "EPSG:32651"},
    "feet": {"edit": in_feet, "units": ("ft",)},
    "feet, by its vertical datum": {"edit": in_feet, "crs": f"{UTM}+8228"},
    "scale and offset": {"edit": lambda h, *_: (h - 400) * 100, "scales": [0.01], "offsets": [400]},
}


@pytest.mark.usefixtures("in_process")
class TestTerrain:
    @pytest.mark.parametrize("name", RASTERS)
    def test_every_raster_gives_the_same_heights(self, load, tmp_path, name):
        assert is_the_hill(load(terrain={"file": raster(tmp_path / "a.tif", **RASTERS[name])}))

    def test_a_raster_may_be_packed_or_have_files_beside_it(self, load, tmp_path):
        raster(tmp_path / "a.asc")
        parts = {f"dem/{each.name}": each.read_bytes() for each in tmp_path.glob("a.*")}
        write(tmp_path / "b.zip", zipped(parts | {"README.txt": "Heights"}))
        write(tmp_path / "c.tif.gz", gzip.compress(raster(tmp_path / "d.tif").read_bytes()))
        assert all(is_the_hill(load(terrain=name)) for name in ("a.asc", "b.zip", "c.tif.gz"))

    def test_tiles_are_joined(self, load, tmp_path):
        tiles = [raster(tmp_path / f"{x}.tif", "EPSG:4326", 1e-4, 40, (x, 20)) for x in (-121, 241)]
        assert "does not cover" in refusal(load, terrain=tiles[0])
        found = load(terrain={"file": tiles}).mission.ground.terrain.heights_at(PLACES)
        assert found == pytest.approx(hill(*PLACES.T) - hill(*PAD), abs=0.1)

    def test_coordinates_in_feet_leave_the_unit_of_heights_open(self, load, tmp_path):
        path = raster(tmp_path / "a.tif", "+proj=utm +zone=54 +units=us-ft", 30, edit=in_feet)
        assert "set `unit` to `ft` or `m`" in refusal(load, terrain=path)
        assert is_the_hill(load(terrain={"file": path, "unit": "ft"}))

    @pytest.mark.parametrize(("code", "nodata"), [(0, 0), (-9999, None), (np.nan, None)])
    def test_a_small_void_is_filled(self, load, tmp_path, caplog, code, nodata):
        edit = lambda h, x, y: np.where(np.hypot(x, y) < 15, code, h)  # noqa: E731
        ground = load(terrain=raster(tmp_path / "a.tif", edit=edit, nodata=nodata)).mission.ground
        assert ground.height((0, 0)) == pytest.approx(hill(0, 0) - hill(*PAD), abs=2.5)
        assert "Cells with no height" in caplog.text

    def test_a_void_that_is_filled_does_not_put_the_promise_at_risk(self, load, tmp_path):
        edit = lambda h, x, y: np.where(np.hypot(x, y) < 15, np.nan, h)  # noqa: E731
        scenario = load(terrain=raster(tmp_path / "a.tif", edit=edit), targets=[])
        [finding] = assess(scenario)
        assert (finding.level, "Cells with no height" in finding.message) == ("note", True)
        assert "nothing found against the promise" in verdict(scenario, [finding])

    def test_a_fine_raster_is_coarsened_and_keeps_its_masts(self, load, tmp_path, monkeypatch):
        monkeypatch.setattr("lomoro.scenario.ground.raster.TERRAIN_CELLS", Limit(500, "cells"))
        edit = lambda h, x, y: h * 0 + 50 * (np.hypot(x + 200, y) < 8)  # noqa: E731
        terrain = load(terrain=raster(tmp_path / "a.tif", edit=edit)).mission.ground.terrain
        assert terrain.heights.shape == (20, 20)
        assert terrain.heights.max() == pytest.approx(50, abs=0.1)

    def test_only_the_site_is_read_from_a_large_raster(self, load, tmp_path):
        scenario = load(terrain=raster(tmp_path / "a.tif", cell=100, size=300))
        assert is_the_hill(scenario)
        assert max(scenario.mission.ground.terrain.heights.shape) < 30

    @pytest.mark.parametrize(
        ("keys", "message"),
        [
            ({"middle": (50_000, 0)}, "does not cover the site, as it lies from"),
            ({"middle": (-320, 0)}, "of the site's roads and stations, as at [120, 0]"),
            ({"edit": lambda h, x, _: np.where(x > 0, np.nan, h)}, "has a wide void on"),
            ({"edit": lambda h, *_: h * 100}, "has no heights on the site"),
            ({"units": ("K",)}, "has heights in `k`"),
        ],
    )
    def test_an_unfit_raster_is_refused_by_its_cause(self, load, tmp_path, keys, message):
        assert message in refusal(load, terrain=raster(tmp_path / "a.tif", **keys))

    def test_a_zones_limits_above_the_sea_follow_the_terrain(self, load, tmp_path):
        zones = {"file": write(tmp_path / "z.json", limits("M", 550, 620, "AMSL"))}
        [zone] = load(terrain=raster(tmp_path / "a.tif"), no_fly=zones).no_fly
        assert 550 - hill(40, 20) - 4 < zone.heights[0] <= 550 - hill(40, 20)
        assert 620 - hill(10, 50) <= zone.heights[1] < 620 - hill(10, 50) + 4


def test_a_raster_that_points_to_another_is_refused(load, tmp_path):
    source = f"<SimpleSource><SourceFilename>{raster(tmp_path / 'a.tif')}</SourceFilename>"
    band = f'<VRTRasterBand dataType="Float32" band="1">{source}</SimpleSource></VRTRasterBand>'
    text = f'<VRTDataset rasterXSize="80" rasterYSize="80">{band}</VRTDataset>'
    assert "only points to other files" in refusal(load, terrain=write(tmp_path / "b.tif", text))
    packed = write(tmp_path / "c.zip", zipped({"c.vrt": text}))
    assert "is no raster that GDAL reads" in refusal(load, terrain=packed)


COURT = shapely.box(200, 0, 260, 60).difference(shapely.box(220, 20, 240, 40))
ROWS = [(SCHOOL, {"building": "yes", "height": "12 m"}), (COURT, {"building:levels": "4"})]


def osm_buildings(_):
    rings = [corners(SCHOOL), corners(COURT), list(on_earth(COURT.interiors[0]).coords)]
    nodes = dict(enumerate((place for ring in rings for place in ring[:4]), start=1))
    ways = [([1, 2, 3, 4, 1], ROWS[0][1]), ([5, 6, 7], {}), ([5, 8, 7], {})]
    ways += [([9, 10, 11, 12, 9], {}), ([1, 5, 9, 1], {"leisure": "park"})]
    members = "".join(f'<member type="way" ref="{k}" role=""/>' for k in (2, 3, 4))
    tags = {"type": "multipolygon", "building": "yes", "building:levels": 4}
    tags = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
    return osm(nodes, ways).replace("</osm>", f'<relation id="1">{members}{tags}</relation></osm>')


def overpass_buildings(_):
    def drawn(ring):
        return {"type": "way", "geometry": [{"lon": x, "lat": y} for x, y in on_earth(ring).coords]}

    members = [drawn(COURT.exterior) | {"ref": 2}, drawn(COURT.interiors[0]) | {"ref": 3}]
    tags = {"type": "multipolygon", "building": "yes", **ROWS[1][1]}
    relation = {"type": "relation", "members": members, "tags": tags}
    return json.dumps({"elements": [drawn(SCHOOL.exterior) | {"tags": ROWS[0][1]}, relation]})


SHAPES = [on_earth(SCHOOL), on_earth(COURT)]
BUILDINGS = {
    "osm": (osm_buildings, {}),
    "overpass": (overpass_buildings, {}),
    "geojson": (
        lambda _: features(
            *((on_earth(shape), {"building": "yes"} | tags) for shape, tags in ROWS),
            (on_earth(shapely.box(0, 0, 99, 99)), {"leisure": "park"}),
        ),
        {},
    ),
    "geopackage": (
        lambda tmp: write_layer(tmp / "a.gpkg", SHAPES, Hoehe=["12,0", "-9999"]).read_bytes(),
        {"height": "HOEHE", "default_height": 12},
    ),
    "overture": (lambda _: parquet(SHAPES, height=[12.0, None], num_floors=[None, 4]), {}),
}


@pytest.mark.usefixtures("in_process")
class TestBuildings:
    @pytest.mark.parametrize("name", BUILDINGS)
    def test_every_format_gives_the_same_buildings(self, load, tmp_path, name):
        make, keys = BUILDINGS[name]
        ground = load(
            buildings={"file": write(tmp_path / "b", make(tmp_path)), **keys}
        ).mission.ground
        assert [each.roof for each in ground.buildings] == [12, 12]
        for building, (shape, _) in zip(ground.buildings, ROWS, strict=True):
            assert building.outline.hausdorff_distance(shape) < 0.02

    def test_a_roof_is_above_the_ground_at_the_centroid(self, load, tmp_path):
        path = write(tmp_path / "b", features((SHAPES[0], {"height": "39'6\""})))
        [building] = load(
            buildings=path, terrain=raster(tmp_path / "a.tif")
        ).mission.ground.buildings
        assert building.roof == pytest.approx(hill(25, 35) - hill(*PAD) + 12.04, abs=0.01)

    @pytest.mark.parametrize(
        ("shape", "keys", "message"),
        [
            (SHAPES[0], {}, "1 of its 1 buildings state no height; set `default_height`"),
            (SHAPES[0], {"height": "hauter"}, "buildings.height: there is no column `hauter`; did"),
            (shapely.box(10, 48, 11, 49), {}, "has no building on the site"),
            (SHAPES[0].centroid, {}, "has no outlines of buildings"),
        ],
    )
    def test_an_unfit_file_is_refused_by_its_cause(self, load, tmp_path, shape, keys, message):
        path = write(tmp_path / "b", features((shape, {"hauteur": 5})))
        assert message in refusal(load, buildings={"file": path, **keys})


def test_a_tunnel_hides_its_road_and_not_the_one_above(load):
    nodes = {"a": [0, 0], "b": [60, 0], "c": [30, -40], "d": [30, 40]}
    roads = {"map.nodes": nodes, "map.roads": [["a", "b"], ["c", "d"]], "map.covered": [["b", "a"]]}
    covered = load(**roads).mission.ground.is_covered(np.array([(9, 0), (9, 3), (30, 0), (-1, 0)]))
    assert covered.tolist() == [True, True, False, False]


def test_a_saved_scenario_has_the_very_same_ground_wherever_it_is_moved(
    load, tmp_path, monkeypatch
):
    terrain = raster(tmp_path / "a.tif", "EPSG:4326", 1 / 3600)
    buildings = write(tmp_path / "b.osm", osm_buildings(None))
    monkeypatch.setenv("PROJ_DATA", str(tmp_path))  # as importing SUMO does
    scenario = load(terrain=terrain, buildings=buildings, **{"map.covered": [["a", "b"]]})
    (tmp_path / "run").mkdir()
    save_scenario(scenario, tmp_path / "run" / "scenario.yaml")
    first = scenario.mission.ground
    terrain.unlink()
    buildings.unlink()
    again = load_scenario(shutil.move(tmp_path / "run", tmp_path / "moved") / "scenario.yaml")
    ground = again.mission.ground
    assert np.array_equal(ground.terrain.heights, first.terrain.heights)
    assert ground.terrain.to_cell == first.terrain.to_cell
    assert (ground.buildings, ground.covered) == (first.buildings, first.covered)
