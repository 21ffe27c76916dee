"""Whatever is done to a file, it gives a usable scenario or a refusal in one line."""

import json
import os
import random
import re

import pytest
from tests.scenario.samples import MAPS, SCENARIO, geojson, load_text, load_with_map

from lomoro.errors import InputError
from lomoro.scenario.files import load_scenario, save_scenario

ROUNDS = int(os.environ.get("LOMORO_FUZZ_ROUNDS", "150"))
SPLINTERS = [
    *"[]{}<>:,-&*!|#'\"\\\n\t\0\x85é٣²",
    *(
        "",
        "0",
        "-1",
        "1e-300",
        "1e999",
        "9" * 5000,
        "NaN",
        "null",
        "true",
        "[]",
        "{}",
        '""',
        "[[]]",
    ),
    *("[0, 0]", '{"lat": 1, "lon": 1}', "&a ", "*a", "<<: ", "? ", "---\n", '"\\ud800"', "&#0;"),
]
EVERYTHING = f"""{SCENARIO}  origin: {{lat: 1, lon: 1}}
rules: {{separation: 1, junctions: reacquire}}
simulator: {{wind: [1, 0], trace: false}}
no_fly: [{{id: z, polygon: [[0, 20], [10, 20], {{lat: 1.0003, lon: 1}}]}}]
events: [{{at: 1, fail_uav: uav_1}}, {{at: 2, add_target: {{id: t, speed: 1, max_gap: 9}}}}]
"""
AS_PEOPLE_WRITE = """\
duration: 1 h 30 min
map: {origin: {lat: 48°12'N, lon: 11°30'E}, nodes: {a: [0, 0], b: [1 km, 90 ft]}, roads: [[a, b]]}
pad: 48°12'01.0"N, 11°30'14.5"E
stations: [{id: a, position: [0, 0], charge_rate: 0.3 kW}, {id: b, position: [9, 0]}]
uavs:
  - {max_speed: 54 km/h, battery: 5000 mAh at 14.8 V, reserve: 15%, flight_time: 20 min,
     cruise_time: 15 min, charge_time: 1 h, camera_angle: 60°, altitude: 200 ft}
targets: [{speed: [0, 4 mph], max_gap: 2 min, habits: {stop_for: [5 s, 1 min]}}]
"""
STATED = {"type": "name", "properties": {"name": "EPSG:3857"}}
SAMPLES = MAPS | {"drawn.geojson": geojson([(0, 0), (9, 0)], [(5, -5), (5, 5)], crs=STATED)}


def mutated(text, rng):
    tokens = re.findall(
        r"[\w.]+|\[[^][]*]|{[^{}]*}|\W" if rng.random() < 0.3 else r"[\w.]+|\W", text
    )
    words = [k for k, token in enumerate(tokens) if len(token) > 1 or token.isalnum()]
    for _ in range(rng.randint(1, 2)):
        place = rng.choice(words) if rng.random() < 0.8 else rng.randrange(len(tokens))
        tokens[place] = rng.choice(SPLINTERS if rng.random() < 0.6 else [tokens[k] for k in words])
    content = bytearray("".join(tokens).encode())
    if rng.random() < 0.1:
        content[rng.randrange(len(content))] = rng.randrange(256)
    return bytes(content)


def survives(load, folder, content):
    try:
        scenario = load(folder, content)
    except InputError as error:
        message = str(error)
    else:
        assert scenario.mission.roads.lanes
        save_scenario(scenario, folder / "saved.yaml")
        assert load_scenario(folder / "saved.yaml") == scenario
        return True
    assert re.fullmatch(re.escape(str(folder)) + r"/site\.yaml:.{5,700}", message), json.dumps(
        message
    )
    return False


@pytest.mark.parametrize("text", [EVERYTHING, AS_PEOPLE_WRITE], ids=["plain", "units"])
def test_a_damaged_scenario_is_read_or_refused(tmp_path, text):
    rng = random.Random(1)
    outcomes = {survives(load_text, tmp_path, mutated(text, rng)) for _ in range(3 * ROUNDS)}
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_map_is_read_or_refused(tmp_path, name):
    rng = random.Random(name)
    outcomes = {
        survives(load_with_map, tmp_path, mutated(SAMPLES[name], rng)) for _ in range(ROUNDS)
    }
    assert outcomes == {True, False}
