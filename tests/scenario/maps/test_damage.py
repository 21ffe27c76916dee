"""Whatever is done to a map or zone file, it is read or refused in one line."""

import random

import pytest
import shapely
from tests.scenario.maps.gis import features, plan
from tests.scenario.maps.test_formats import FORMATS
from tests.scenario.maps.test_tags import closed_to
from tests.scenario.maps.test_zone_files import FORMATS as ZONE_FORMATS
from tests.scenario.maps.test_zone_files import SCHOOL, SITE, corners, on_earth
from tests.scenario.samples import EAST, SCENARIO, WEST, geojson, load_text, load_with_map, write
from tests.scenario.test_fuzz import ROUNDS, mutated, survives

pytestmark = pytest.mark.usefixtures("in_process")

MAPS = FORMATS | {"overture": lambda _: geojson(([WEST, EAST], closed_to("forward")))}
ZONES = {
    **{
        name: lambda tmp, make=make: make(SCHOOL, tmp, False) for name, make in ZONE_FORMATS.items()
    },
    "holes": lambda _: features(on_earth(SITE.difference(SCHOOL))),
    "circle": lambda _: features((shapely.Point(139.7, 35.7), {"radius": 300, "id": 7})),
    "whole plan": lambda _: plan([(True, corners(SITE))], [(False, (139.7, 35.7005), 9)]),
}


def damaged(content, rng):
    if isinstance(content, str):
        return mutated(content, rng)
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(content))
        content[start : start + rng.choice([1, 1, 4])] = rng.choice(
            [b"\0", b"\xff" * 4, rng.randbytes(1)]
        )
    return bytes(content[: rng.randrange(len(content))] if rng.random() < 0.05 else content)


@pytest.mark.parametrize("name", MAPS)
def test_a_damaged_map(tmp_path, name):
    rng, content = random.Random(name), MAPS[name](tmp_path)

    def load(folder, content):
        keys = rng.choice([{}, {"bbox": [139.6995, 35.69, 139.71, 35.7005]}])
        return load_with_map(folder, content, **keys)

    assert survives(load_with_map, tmp_path, content)
    for _ in range(ROUNDS // 10):
        survives(load, tmp_path, damaged(content, rng))


@pytest.mark.parametrize("name", ZONES)
def test_a_damaged_zone_file(tmp_path, name):
    rng, content = random.Random(name), ZONES[name](tmp_path)

    def load(folder, content):
        write(folder / "zones", content)
        key = rng.choice(["no_fly", "keep_in"])
        return load_text(
            folder, f"{SCENARIO}  origin: {{lat: 35.7, lon: 139.7}}\n{key}: {{file: zones}}"
        )

    for _ in range(ROUNDS // 5):
        survives(load, tmp_path, damaged(content, rng))
