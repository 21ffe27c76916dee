"""`no_fly` and `keep_in` from files."""

import json
import math
from itertools import pairwise

import pytest
import shapely
from tests.scenario.maps.gis import (
    INPUTS,
    features,
    files_of,
    folder,
    kml,
    placemark,
    plan,
    write_layer,
    zipped,
)
from tests.scenario.samples import SCENARIO, load_text, refusal, write

from lomoro.scenario.earth import MapFrame
from lomoro.scenario.files import load_scenario, save_scenario
from lomoro.scenario.schema import Origin

pytestmark = pytest.mark.usefixtures("in_process")

FRAME = MapFrame(Origin(lat=35.7, lon=139.7))
SCHOOL, SITE = shapely.box(10, 20, 40, 50), shapely.box(-50, -50, 200, 100)
FILE = {"file": "zones"}


def on_earth(shape, frame=FRAME):
    return shapely.transform(shape, frame.to_degrees)


def corners(shape):
    return list(on_earth(shape).exterior.coords)


@pytest.fixture
def load(tmp_path):
    def load(content, origin=FRAME.origin, **keys):
        write(tmp_path / "zones", content)
        place = f"  origin: {json.dumps(origin.model_dump())}\n" if origin else ""
        lines = (
            f"{key}: {json.dumps(value)}\n" for key, value in (keys or {"no_fly": [FILE]}).items()
        )
        return load_text(tmp_path, SCENARIO + place + "".join(lines))

    return load


def forbidden(scenario):
    return shapely.unary_union([shapely.Polygon(zone.polygon) for zone in scenario.no_fly])


def same(found, expected):
    return found.symmetric_difference(expected).area < 1e-3 * expected.length


FORMATS = {
    "geojson": lambda shape, _, __: features((on_earth(shape), {"name": "école"})),
    "closed line": lambda shape, _, __: kml(placemark(corners(shape), "école")),
    "kml": lambda shape, _, __: kml(folder("A", placemark(corners(shape), "école", area=True))),
    "shapefile": lambda shape, tmp, _: zipped(
        files_of(write_layer(tmp / f"{shape.area:.0f}.shp", [on_earth(shape)], NAME=["école"]))
    ),
    "plan": lambda shape, _, inclusion: plan([(inclusion, corners(shape)[:-1])]),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_zones(load, tmp_path, name):
    scenario = load(FORMATS[name](SCHOOL, tmp_path, False))
    assert same(forbidden(scenario), SCHOOL)
    assert [zone.id for zone in scenario.no_fly] == ["zones" if name == "plan" else "école"]
    scenario = load(FORMATS[name](SITE, tmp_path, True), keep_in=FILE)
    assert same(shapely.Polygon(scenario.keep_in.polygon), SITE)


def test_an_outline_need_not_be_closed(load):
    assert same(forbidden(load(kml(placemark(corners(SCHOOL)[:-1], area=True)))), SCHOOL)
    ring = {"type": "Polygon", "coordinates": [corners(SCHOOL)[:-1]]}
    assert same(forbidden(load(json.dumps(ring))), SCHOOL)


def test_esri_json_has_holes_by_the_turn_of_its_rings(load):
    area = shapely.geometry.polygon.orient(SCHOOL.difference(shapely.box(20, 30, 30, 40)), -1)
    rings = on_earth(area).__geo_interface__["coordinates"]
    document = {"geometryType": "esriGeometryPolygon", "features": [{"geometry": {"rings": rings}}]}
    assert same(forbidden(load(json.dumps(document))), area)


def test_holes_and_parts_are_kept_and_saved_as_plain_polygons(load, tmp_path):
    ring = SITE.difference(shapely.box(-10, -10, 130, 50))  # the whole mission is in its hole
    area = shapely.MultiPolygon([ring, shapely.box(300, 0, 310, 10)])
    drawn = {"id": "z_2", "polygon": [[400, 0], [410, 0], [400, 10]]}
    scenario = load(features(on_earth(area)), no_fly=[FILE | {"id": "z"}, drawn])
    assert same(forbidden(scenario), area.union(shapely.Polygon(drawn["polygon"])))
    assert [zone.id for zone in scenario.no_fly] == ["z_2", "z_1", "z_3", "z_4"]
    assert math.isinf(scenario.mission.fence.way(scenario.pad, (500, 500))[1])
    save_scenario(scenario, tmp_path / "saved.yaml")
    (tmp_path / "zones").unlink()
    assert load_scenario(tmp_path / "saved.yaml") == scenario


def test_keep_in_is_the_pads_part_and_its_holes_are_zones(load):
    area = shapely.MultiPolygon([shapely.box(300, 0, 900, 900), SITE.difference(SCHOOL)])
    scenario = load(features(on_earth(area)), keep_in=FILE)
    assert same(shapely.Polygon(scenario.keep_in.polygon), SITE)
    assert same(forbidden(scenario), SCHOOL)
    assert "keep_in: Dropped parts that the pad is not in: 1" in scenario.map.notes


def test_circles_err_on_the_safe_side(load):
    middle, far = (on_earth(shapely.Point(place)).coords[0] for place in [(60, 0), (20, 80)])
    content = plan(circles=[(True, middle, 300), (False, far, 25)])
    scenario = load(content, no_fly=FILE, keep_in=FILE)
    inner, outer = forbidden(scenario).exterior, shapely.LinearRing(scenario.keep_in.polygon)
    assert inner.distance(shapely.Point(20, 80)) == pytest.approx(25, abs=0.002)
    assert max(math.dist(corner, (20, 80)) for corner in inner.coords) < 25.3
    assert 299.7 < outer.distance(shapely.Point(60, 0)) < 300
    assert max(math.dist(corner, (60, 0)) for corner in outer.coords) < 300.002
    assert scenario.map.notes == ()
    assert load(content, keep_in=FILE) == load(content, no_fly=FILE) == scenario
    from_point = load(features((shapely.Point(far), {"radius": "25"})))
    assert forbidden(from_point) == forbidden(scenario)


def test_all_inclusion_fences_of_a_plan_hold_at_once(load):
    other = shapely.box(0, -20, 500, 500)
    scenario = load(plan([(True, corners(SITE)), (True, corners(other))]), keep_in=FILE)
    assert same(shapely.Polygon(scenario.keep_in.polygon), SITE.intersection(other))


def test_an_outline_that_crosses_itself_is_filled(load):
    angles = [k * 4 * math.pi / 5 for k in range(5)]
    star = shapely.Polygon([(20 * math.cos(a), 90 + 20 * math.sin(a)) for a in angles])
    scenario = load(features(on_earth(star)))
    assert forbidden(scenario).contains(shapely.Point(0, 90))
    assert scenario.map.notes == ("no_fly.0: Outlines that cross themselves, filled: feature 1",)


def test_of_a_countrys_zones_only_those_that_a_uav_may_meet_are_kept(load):
    long, at_its_end = shapely.box(0, 100, 9000, 200), shapely.box(9500, 0, 9600, 100)
    rows = [on_earth(each) for each in (long, at_its_end, shapely.box(0, 5000, 50, 5050))]
    content = features(*rows, shapely.box(130, 33, 131, 34))
    scenario = load(content)
    assert forbidden(scenario).area == pytest.approx(long.area + at_its_end.area, rel=1e-4)
    assert scenario.map.notes == (
        "no_fly.0: Dropped shapes in other regions: 1",
        "no_fly.0: Dropped zones far from the site: 1",
    )
    assert len(load(content, no_fly=[FILE | {"bbox": [139.6, 35.6, 139.71, 35.8]}]).no_fly) == 1


def test_a_long_edge_follows_its_parallel_and_a_mask_may_cover_the_world(load):
    scenario = load(features(shapely.box(139, 35.701, 140.4, 36)))
    assert forbidden(scenario).distance(shapely.Point(0, 0)) == pytest.approx(110.95, abs=0.1)
    mask = forbidden(load(features(shapely.box(-180, -90, 180, 90).difference(on_earth(SITE)))))
    assert same(shapely.box(-999, -999, 999, 999).difference(mask), SITE)


def test_a_zone_may_cross_the_date_line(load):
    frame, zone = MapFrame(Origin(lat=-16.8, lon=179.9998)), shapely.box(-10, 20, 50, 50)
    assert same(forbidden(load(features(on_earth(zone, frame)), frame.origin)), zone)


def test_a_map_in_metres_takes_zones_in_metres_when_told_to(load):
    assert "set `crs` to `local`" in refusal(load, features(SCHOOL), None)
    assert forbidden(load(features(SCHOOL), None, no_fly=[FILE | {"crs": "local"}])).equals(SCHOOL)


def test_zones_are_never_guessed_among_layers(load, tmp_path):
    write_layer(tmp_path / "a.gpkg", [on_earth(SITE)], "site")
    content = write_layer(tmp_path / "a.gpkg", [on_earth(SCHOOL)], "schools").read_bytes()
    assert "set `layer` to one of `site`, `schools`" in refusal(load, content)
    assert same(forbidden(load(content, no_fly=[FILE | {"layer": "schools"}])), SCHOOL)


@pytest.mark.parametrize(
    ("name", "areas"),
    [
        ("open_path.kml", {"clinic": 4900, "depot": 3600}),
        ("buffer_point.geojson", {"clinic": 3848, "depot": 3600}),
        ("walls.kml", {"clinic": 4900}),
        ("ed269.json", {"clinic": 3848, "depot": 3600}),
        ("in_and_out.geojson", {"clinic": 3848}),
        ("high_shelf.geojson", {"above 120 m": 36e6, "clinic": 4900}),
    ],
)
def test_no_feature_is_dropped(load, name, areas):
    scenario = load((INPUTS / name).read_bytes(), Origin(lat=48.2, lon=11.5))
    found = {zone.id: shapely.Polygon(zone.polygon).area for zone in scenario.no_fly}
    assert found == pytest.approx(areas, rel=0.005)
    assert bool(scenario.keep_in) == (name == "in_and_out.geojson")
    assert {zone.id for zone in scenario.mission.binding_zones} == areas.keys() - {"above 120 m"}


def test_walls_with_no_roof_enclose_their_zone(load):
    walls = [[[a, b, b, a, a]] for a, b in pairwise(corners(SCHOOL))]
    assert same(forbidden(load(json.dumps({"type": "MultiPolygon", "coordinates": walls}))), SCHOOL)


def test_the_advice_for_a_point_and_a_line_works(load):
    mast, cable = shapely.Point(0, 200), shapely.LineString([(100, 200), (200, 200)])
    content = features(on_earth(SCHOOL), (on_earth(mast), {"name": "mast"}), on_earth(cable))
    wide = forbidden(load(content, no_fly=FILE | {"radius": 10}))
    assert wide.area == pytest.approx(SCHOOL.area + 2000 + 200 * math.pi, rel=0.01)
    scenario = load(content, no_fly=FILE | {"ignore": ["mast", "feature 3"]})
    assert same(forbidden(scenario), SCHOOL)
    assert scenario.map.notes == ("no_fly: Left out by `ignore`: `mast`, feature 3",)


def test_the_top_of_an_area_to_stay_in_holds(load):
    [zone] = load(features((on_earth(SITE), {"upper": "100 m AGL"})), keep_in=FILE).no_fly
    assert zone.heights[0] == 100
    assert same(shapely.Polygon(zone.polygon), SITE)


def ed269(volume=(), **zone):
    outline = {"type": "Polygon", "coordinates": [corners(SCHOOL)]}
    volume = {"horizontalProjection": outline, **dict(volume)}
    return json.dumps({"features": [{"identifier": "Z", "geometry": [volume], **zone}]})


def limits(unit, lower, upper, datum):
    keys = {"lowerLimit": lower, "upperLimit": upper, "uomDimensions": unit}
    return ed269(keys | {"lowerVerticalReference": datum, "upperVerticalReference": datum})


def ed318(layer, **properties):
    document = json.loads(features((on_earth(SCHOOL), properties)))
    document["features"][0]["geometry"]["layer"] = layer
    return json.dumps(document)


@pytest.mark.parametrize(
    ("content", "keys", "heights"),
    [
        (limits("FT", 100, 400, "AGL"), {}, (30.48, 121.92)),
        (limits("M", 550, 620, "AMSL"), {"elevation": 500}, (50, 120)),
        (limits("M", 550, 620, "AMSL"), {}, None),
        (limits("M", 620, 550, "AGL"), {}, None),
        (ed318({"lower": 50, "upper": 150, "lowerReference": "AGL", "uom": "m"}), {}, (50, 150)),
        (ed318(None, lower="GND", upper="400 ft AGL"), {}, (0, 121.92)),
        (ed318(None, lower=100, upper=400), {}, (30.48, 400)),
        (ed318(None, lower="500 ft MSL", lowerMeters=152, upper="UNL"), {}, None),
        (ed318(None, lower="by NOTAM", upper="FL95"), {}, None),
    ],
)
def test_heights_are_converted_or_taken_at_their_strictest(load, content, keys, heights):
    [zone] = load(content, no_fly=FILE | keys).no_fly
    assert zone.heights == heights


EVENINGS = {"day": ["SAT"], "startTime": "22:00:00+02:00", "endTime": "01:00:00+02:00"}
SUMMER = {"startDateTime": "2025-06-01T00:00:00Z", "endDateTime": "2025-06-08T12:00:00Z"}


@pytest.mark.parametrize(
    ("period", "start", "times"),
    [
        (SUMMER, None, [None]),
        (SUMMER, "2025-06-08T13:00+02:00", [(0, 3600)]),
        (SUMMER, "2025-07-01T00:00Z", []),
        (SUMMER | {"schedule": [EVENINGS]}, "2025-06-07T19:30Z", [(1800, 12600)]),
        (SUMMER | {"schedule": [EVENINGS]}, "2025-06-07T22:30Z", [(0, 1800)]),
        ({"endDateTime": "soon"}, "2025-07-01T00:00Z", [None]),
        ({"permanent": "YES"}, "2025-07-01T00:00Z", [None]),
    ],
)
def test_times_become_mission_seconds_or_the_zone_holds_always(load, period, start, times):
    for content in (ed269(applicability=[period]), ed318(None, limitedApplicability=[period])):
        assert [z.times for z in load(content, no_fly=FILE | {"start": start}).no_fly] == times


GOOD = features(on_earth(SCHOOL))
SWAPPED = features(shapely.transform(on_earth(SCHOOL), lambda xy: xy[:, ::-1]))
BOW_TIE = features(on_earth(shapely.Polygon([(0, 0), (99, 99), (99, 0), (0, 99)])))
NESTED = features(on_earth(SITE), (on_earth(SCHOOL), {"name": "school"}))
MIXED = features((on_earth(SITE), {"name": "site", "type": "Keep-in"}), on_earth(SCHOOL))
BAD = [
    (SWAPPED, {}, "has latitude and longitude swapped"),
    (features(shapely.box(10, 48, 11, 49)), {}, "has nothing in the map's region"),
    (features(shapely.Point(139.7, 35.7)), {}, "feature 1 is a point; draw its outline"),
    (features((shapely.Point(139.7, 35.7), {"radius": -1})), {}, "`radius` must be from"),
    (features(), {}, "has no areas; draw polygons"),
    (kml(placemark(corners(SCHOOL)[:4], "fence")), {}, "`fence` is an open line; close it"),
    (features(on_earth(SCHOOL), (shapely.Polygon(), {"name": "b"})), {}, "`b` has no shape"),
    (GOOD.replace("[{", '[{"type": "Feature", "properties": {"id": 7}}, {', 1), {}, "`7` has no"),
    (kml("<NetworkLink><name>more</name></NetworkLink>"), {}, "`more` links to zones"),
    (NESTED, {"keep_in": FILE}, "`school` lies inside another area"),
    (MIXED, {"no_fly": FILE, "keep_in": {"position": [0, 0], "radius": 900}}, "`site` is marked"),
    (GOOD, {"no_fly": [FILE | {"start": "2025-03-31 14:00"}]}, "start: needs a date, a time and"),
    (
        kml(placemark(corners(SCHOOL), area=True), placemark([], area=True)),
        {},
        "feature 2 has no shape",
    ),
    (plan(), {}, "has no geofence"),
    (plan([(True, corners(SITE))]), {}, "only inclusion fences; name it under `keep_in`"),
    (plan([("no", corners(SITE))]), {}, "geoFence.polygons.0.inclusion: needs true or false"),
    (features((on_earth(SITE), {"name": "all"})), {}, "pad: is in the no-fly zone `all`"),
    (GOOD, {"keep_in": FILE}, "pad: is outside `keep_in`"),
    (BOW_TIE, {"keep_in": FILE}, "crosses itself"),
    (GOOD, {"no_fly": [FILE | {"polygon": []}]}, "no_fly.0: give either `file` or `polygon`"),
    (GOOD, {"no_fly": [FILE, {"id": "z", "polygon": []}]}, "no_fly.1.polygon: needs at least 3"),
    (GOOD, {"no_fly": [{"file": "none"}]}, "no_fly.0.file: there is no file `none`"),
]


@pytest.mark.parametrize(("content", "keys", "message"), BAD, ids=[m for *_, m in BAD])
def test_a_bad_zone_file_gets_one_clear_message(load, content, keys, message):
    assert message in refusal(load, content, **keys)
