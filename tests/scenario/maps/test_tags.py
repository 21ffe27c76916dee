"""The many ways in which tables give classes, bridges and one-way streets."""

import json

import pytest
from tests.scenario.maps.test_formats import one_way
from tests.scenario.maps.test_reading import ACROSS, UP, degrees
from tests.scenario.samples import geojson, refusal

APART = [(0, 90), (100, 90)]


def closed_to(heading, **when):
    rule = {"access_type": "denied", "when": {"heading": heading, "mode": None, **when}}
    return {"subtype": "road", "class": "primary", "access_restrictions": [rule]}


@pytest.mark.parametrize(
    ("tags", "others", "direction"),
    [
        *(({"oneway": yes}, {}, 1) for yes in ("yes", True, 1, "1", "TRUE", "Y", "FT", "[True]")),
        *(({"ONEWAY": back}, {}, -1) for back in ("-1", -1, "reverse", "TF")),
        *(({"oneway": no}, {}, 0) for no in ("no", False, 0, None, "N", "reversible")),
        ({"oneway": "[False, True]"}, {}, 0),
        ({"oneway": "T"}, {"oneway": "F"}, 1),
        ({"oneway": "F"}, {"oneway": "T"}, 0),
        ({"oneway": "F"}, {"oneway": "B"}, 1),
        ({"oneway": "T", "fclass": "primary"}, {}, -1),
        ({"highway": "motorway"}, {}, 1),
        ({"highway": "motorway", "oneway": "no"}, {}, 0),
        ({"highway": "primary", "junction": "roundabout"}, {}, 1),
        ({"other_tags": '"lanes"=>"2","oneway"=>"-1"'}, {}, -1),
        (closed_to("backward"), {}, 1),
        (closed_to("forward"), {}, -1),
        (closed_to("backward", mode=["hgv"]), {}, 0),
        (
            {
                k: v if k != "access_restrictions" else json.dumps(v)
                for k, v in closed_to("backward").items()
            },
            {},
            1,
        ),
    ],
)
def test_one_way(read, tags, others, direction):
    found = one_way(read(geojson((ACROSS, tags), (APART, others)), crs="local"))
    mine = {piece for piece in found if piece[0] in ACROSS}
    assert mine == ({tuple(ACROSS[::direction])} if direction else set())


def test_a_one_way_street_stays_so_where_it_is_cut_and_not_where_it_is_drawn_back(read):
    yes = {"oneway": "yes"}
    lines = (ACROSS[::-1], yes), UP, (APART, yes), (APART[::-1], yes)
    assert one_way(read(geojson(*lines), crs="local")) == {((100, 0), (50, 0)), ((50, 0), (0, 0))}


@pytest.mark.parametrize(
    ("tags", "is_bridge"),
    [
        *(({"bridge": no}, False) for no in ("F", "N", "no", "FALSE", 0, "<Null>", "NaN", "")),
        *(({"BRIDGE": yes}, True) for yes in ("T", "Y", "viaduct", True, 1, "['no', 'yes']")),
        ({"layer": "-1"}, True),
        ({"layer": 2}, True),
        ({"Layer": "Roads"}, False),
        ({"road_flags": [{"values": ["is_tunnel"]}]}, True),
        ({"road_flags": [{"values": ["is_link"]}]}, False),
        ({"level_rules": [{"value": 1}]}, True),
    ],
)
def test_bridges(read, tags, is_bridge):
    assert (4 not in degrees(read(geojson(ACROSS, (UP, tags)), crs="local"))) == is_bridge


def test_lines_that_are_all_on_one_layer_meet(read):
    assert 4 in degrees(read(geojson((ACROSS, {"Layer": "1"}), (UP, {"Layer": "1"})), crs="local"))


@pytest.mark.parametrize(
    ("column", "values", "kinds", "kept"),
    [
        ("fclass", ["track_grade2", "unknown", "footway"], "drive", 2),
        ("fclass", ["rail", "tram"], "all", 2),
        ("class", ["motorway", "steps", "residential"], "walk", 2),
        ("class", ["Primary", "Collector", "Local"], "all", 3),
        ("class", ["Primary", "Collector", "Local"], "local", 1),
        ("HIGHWAY", ["A92", None], "all", 2),
        ("highway", ["service", None, "proposed"], "all", 1),
    ],
)
def test_classes(read, column, values, kinds, kept):
    lines = [([(0, k), (9, k)], {column: value}) for k, value in enumerate(values)]
    assert len(read(geojson(*lines), crs="local", kinds=kinds).roads) == kept


def test_a_map_with_no_classes_is_not_credited_to_openstreetmap_nor_sorted_by_them(read):
    text = geojson((ACROSS, {"HIGHWAY": "A92"}))
    assert read(text, crs="local").credit is None
    assert "the map has `a92`, which `all` takes" in refusal(read, text, crs="local", kinds="drive")
