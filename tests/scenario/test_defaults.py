"""Protections are on unless a scenario turns them off, and format 1 keeps its meaning."""

import math
import random
from itertools import combinations
from pathlib import Path

import pytest
import shapely
import yaml
from tests.scenario.samples import FORMAT_1, MAPS, SCENARIO, load_text, load_with_map, refusal
from tests.sites import TOWN, fly

from lomoro import Scenario, load_scenario
from lomoro.errors import InputError
from lomoro.model.uav import AIRBORNE
from lomoro.resources import shipped
from lomoro.scenario.files import save_scenario, vary

INPUTS = Path(__file__).with_name("inputs")
OFF = {"rules.separation": 0, "rules.ceiling": "none", "uavs.0.reserve": 0}
CAMERA = {"pixels": [1920, 1080], "field_of_view": [7, 62], "slew": 90}


@pytest.fixture
def load(tmp_path):
    return lambda changes=None, text=SCENARIO: load_text(tmp_path, text, changes)


def extremes(frames):
    """Return the least distance between airborne UAVs, the greatest height, and least battery."""
    aloft = [[uav.position for uav in frame.uavs if uav.state in AIRBORNE] for frame in frames]
    distances = [math.dist(*pair) for places in aloft for pair in combinations(places, 2)]
    highest = max((z for places in aloft for *_, z in places), default=0.0)
    least = min(uav.battery for frame in frames for uav in frame.uavs)
    return min(distances, default=math.inf), highest, least


def test_what_is_left_out_is_safe(load):
    scenario = load({"uavs.0.sensor_range": 250, "uavs.0.max_descent": 2})
    rules, [uav] = scenario.rules, scenario.uavs
    assert (rules.separation, rules.ceiling, uav.reserve) == (5, 120, 12)
    assert (uav.altitude, uav.takeoff_time, uav.landing_time) == (100, 40, 50)
    assert scenario.protections_off == {}
    assert Scenario.model_validate(yaml.safe_load(SCENARIO)) == load()


@pytest.mark.parametrize(("holds", "berths"), [(None, 30), (3, 3), (1, 1)])
def test_a_station_has_room_for_all_that_may_stand_there(load, holds, berths):
    places = load({"uavs.0.count": 30, "stations.0.holds": holds}).mission.berths["yard"]
    assert len(places) == berths
    assert all(math.dist(*pair) > 5 for pair in combinations(places, 2))


def test_buildings_bring_a_clearance(load, tmp_path):
    block = shapely.to_geojson(shapely.box(10, 10, 20, 20))
    (tmp_path / "block.geojson").write_text(block)
    built = {"buildings": {"file": "block.geojson", "crs": "local", "default_height": 6}}
    assert (load().rules.clearance, load(built).rules.clearance) == (0, 10)
    assert load(built).uavs[0].altitude == 10
    assert list(load(built | {"rules.clearance": 0}).protections_off) == ["clearance"]


@pytest.mark.parametrize(
    ("changes", "junctions", "planner"),
    [
        ({}, "present", "refined"),
        ({"targets": []}, "free", "patrol"),
        ({"stations.0.holds": 1}, "free", "patrol"),
        ({"map.covered": [["b", "c"]]}, "free", "patrol"),
        ({"uavs.0.sensor_range": None, "uavs.0.camera": CAMERA}, "free", "patrol"),
    ],
)
def test_only_the_papers_model_gets_the_papers_rule(load, changes, junctions, planner):
    for scenario in (load(changes), load(changes).without_truth()):
        assert (scenario.rules.junctions, scenario.planner.name) == (junctions, planner)


def test_a_default_follows_what_is_varied_and_a_stated_value_stays(load):
    changes = {"uavs.0.count": 40, "uavs.0.battery": 200, "uavs.0.sensor_range": 50}
    assert vary(load(), changes) == load(changes)
    stated = {"stations.0.radius": 3, "uavs.0.reserve": 1, "uavs.0.takeoff_time": 2}
    assert vary(load(stated), changes) == load(stated | changes)


@pytest.mark.parametrize("key", OFF)
def test_a_protection_that_is_off_is_named_and_stays_off_when_saved(load, tmp_path, key):
    scenario = load({key: OFF[key]})
    [sentence] = scenario.protections_off.values()
    assert f"`{key}`" in sentence
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert f"{key.rpartition('.')[2]}: {OFF[key]}" in (tmp_path / "saved.yaml").read_text("utf-8")
    assert load_scenario(tmp_path / "saved.yaml") == vary(scenario, {}) == scenario
    assert load(scenario.model_dump(mode="json")) == scenario


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ("rules:\n  ceiling:", "rules.ceiling: is empty; give a height, or write `none`"),
        ("rules: {ceiling: 0}", "rules.ceiling: must be more than 0"),
        ("rules: {separation: }", "rules.separation: needs a number, not nothing"),
        ("rules: {clearance: 120}", "rules.clearance: leaves no room under `rules.ceiling`"),
        ("format: 3", "format: cannot be `3`; this version of LOMORO reads formats 1 and 2"),
        ("planner: {risk: 2}", "planner.risk: is not a key here; did you mean `late_chance`?"),
        ("format:", "format: cannot be nothing"),
    ],
)
def test_no_slip_turns_a_protection_off(load, added, message):
    assert message in refusal(load, text=SCENARIO + added)


def test_an_altitude_above_the_default_ceiling_is_refused(load):
    assert "which is 120 m by default" in refusal(load, {"uavs.0.altitude": "400 ft"})


@pytest.mark.parametrize("version", ["1", '"1"', "1.0"])
def test_format_1_is_format_2_with_its_own_defaults_written_out(load, version):
    stated = {"uavs.0.takeoff_time": 0, "uavs.0.landing_time": 0, "stations.0.radius": 0.5}
    assert load(text=f"format: {version}\n{SCENARIO}") == load(OFF | stated)


def test_format_1_keeps_its_altitude_its_rule_and_its_tunnels(load, tmp_path):
    assert load({"uavs.0.sensor_range": 250}, FORMAT_1).uavs[0].altitude == 250
    assert load({"rules.ceiling": 9}, FORMAT_1).uavs[0].altitude == 8
    assert load({"rules.ceiling": None}, FORMAT_1).rules.ceiling is None
    empty = load({"targets": []}, FORMAT_1)
    assert (empty.rules.junctions, empty.planner.name) == ("present", "refined")
    tunnel = MAPS["site.osm"].replace('<tag k="name"', '<tag k="tunnel" v="yes"/><tag k="name"')
    assert load_with_map(tmp_path, tunnel).map.covered
    assert not load_with_map(tmp_path, tunnel, changes={"format": 1}).map.covered


def test_shipped_scenarios_are_of_format_2_and_only_the_papers_turn_protections_off():
    for path in shipped("config").glob("*.yaml"):
        assert yaml.safe_load(path.read_bytes())["format"] == 2
        scenario = load_scenario(path)
        assert not scenario.protections_off or "paper" in path.read_text("utf-8")


@pytest.mark.parametrize(("name", "seconds"), [("only_required_keys", 420), ("no_separation", 150)])
def test_a_file_that_names_no_protection_keeps_them_all(name, seconds):
    _, frames = fly(load_scenario(INPUTS / f"{name}.yaml", {"duration": seconds}))
    apart, highest, battery = extremes(frames)
    assert 5 <= apart < math.inf
    assert 50 < highest <= 120
    assert battery > 20


def written_at_random(seed):
    """Return a scenario in which each optional key is there or not, with very short batteries."""
    rng = random.Random(seed)

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.4}

    uav = {"count": rng.randint(3, 6), "max_speed": 15, "flight_time": rng.choice([110, 120])}
    uav |= {"sensor_range": rng.choice([20, 40, 250]), "max_climb": 8, "max_descent": 8}
    uav |= some(reserve="25%", altitude=rng.choice([30, 50, 130]), takeoff_time=8, landing_time=8)
    station = {"id": "yard", "position": [rng.choice([10, 60]), 30], "swap_time": 10}
    speed = rng.choice([1, [0, 2]])
    return some(format=2, sensing={"handover": 30}) | {
        "duration": 120,
        "seed": seed,
        "controller": "kinematic",
        "rules": some(separation=8, ceiling=60, junctions="free"),
        "pad": [20, 20],
        "stations": [station | some(radius=rng.choice([2, 25]), slots=1, holds=2)],
        "uavs": [uav],
        "targets": [{"position": [x, 0], "speed": speed, "max_gap": 30} for x in (-150, 50, 170)],
        "map": TOWN,
    }


def test_whatever_is_left_out_it_is_refused_or_flies_with_every_protection(load):
    flown = 0
    for seed in range(8):
        document = written_at_random(seed)
        try:
            scenario = load(text=yaml.safe_dump(document))
        except InputError:
            continue
        apart, highest, battery = extremes(fly(scenario)[1])
        assert apart >= document["rules"].get("separation", 5), seed
        assert highest <= document["rules"].get("ceiling", 120), seed
        assert battery > (25 if "reserve" in document["uavs"][0] else 20), seed
        flown += apart < math.inf and battery < 60
    assert flown >= 4
