import math
import subprocess
import sys

import pytest
from tests.scenario.samples import SCENARIO, load_text, refusal

from lomoro import load_scenario
from lomoro.resources import shipped
from lomoro.scenario.files import save_scenario, vary
from lomoro.scenario.warnings import scenario_warnings

GEOGRAPHIC = {"map.origin": {"lat": 48.2, "lon": 11.5}}
SHEET = {"max_speed": "54 km/h", "flight_time": "40 min", "charge_time": "1 h 20 min"}
SHEET |= {"camera_angle": "60°", "altitude": "300 ft", "reserve": "15%"}
BY_SHEET = {"uavs": [SHEET], "stations": [{"id": "yard", "position": [0, 0]}]}
IN_WH = {"uavs.0.battery": "99 Wh"}


@pytest.fixture
def load(tmp_path):
    return lambda changes: load_text(tmp_path, SCENARIO, changes)


@pytest.mark.parametrize(
    ("key", "written", "plain"),
    [
        ("uavs.0.max_speed", "54 km/h", 15),
        ("uavs.0.max_speed", "10kt", 5.14444444444),
        ("uavs.0.max_acceleration", "4 m/s²", 4),
        ("uavs.0.max_acceleration", "4 m/s^2", 4),
        ("uavs.0.altitude", "300 ft", 91.44),
        ("targets.0.max_gap", "2 min", 120),
        ("targets.0.speed", [0, "7.2 km/h"], [0, 2]),
        ("duration", "1h30min", 5400),
        ("duration", "2 Hrs.", 7200),
        ("uavs.0.max_speed", "10 MPH", 4.4704),
        ("uavs.0.max_speed", "36 km / h", 10),
        ("uavs.0.max_acceleration", "0.5 g", 4.903325),
        ("uavs.0.max_climb", "6 ft/s", 1.8288),
        ("rules.radio_range", "2 NM", 3704),
        ("sensing.bearing_noise", "0.5 deg", 0.5),
        ("sensing.miss_rate", "10 %", 0.1),
        ("sensing.delay", "250 ms", 0.25),
        ("pad", ["-0.1 km", "1e2 cm"], [-100, 1]),
        ("simulator.wind", ["3.6 km/h", 0], [1, 0]),
        ("uavs.0.battery", "5000 mAh at 14.8 V", 74),
        ("uavs.0.battery", "360 kJ", 100),
        ("uavs.0.reserve", "10%", 9.9),
        ("uavs.0.hover_drain", "180 W", 0.05),
        ("stations.0.charge_rate", "0.36 kW", 0.1),
    ],
)
def test_a_figure_with_its_unit_is_the_plain_one(load, key, written, plain):
    assert load(IN_WH | {key: written}) == load(IN_WH | {key: plain})


@pytest.mark.parametrize(
    "pad",
    [
        {"lat": "48°12'01.0\"N", "lon": "11°30'14.5\"E"},
        {"lat": "N 48° 12.01667′", "lon": "E 011° 30.24167′"},
        {"lat": "48 12 1", "lon": "11d30m14.5sE"},
        {"lat": "48d12m01s", "lon": "11d30m14.5s"},
        {"lat": "48d 12m 01s n", "lon": "e11d30m14.5s"},
        {"lat": "48.200278° N", "lon": "11.504028E"},
        "48°12'01.0\"N, 11°30'14.5\"E",
    ],
)
def test_degrees_may_have_minutes_seconds_and_a_letter(load, pad):
    decimal = load(GEOGRAPHIC | {"pad": {"lat": 48.200278, "lon": 11.504028}}).pad
    assert load(GEOGRAPHIC | {"pad": pad}).pad == pytest.approx(decimal, abs=0.05)


def test_south_and_west_are_negative(load):
    origin = load({"map.origin": {"lat": "0°30'S", "lon": "-0°15'"}}).map.origin
    assert (origin.lat, origin.lon) == (-0.5, -0.25)
    for south in ("48d12m00sS", "48 12 00 S", "48°12'00\"s", "S48d12m00s"):
        assert load({"map.origin": {"lat": south, "lon": 0}}).map.origin.lat == -48.2


def test_plain_numbers_do_not_wait_for_pint():
    program = "import sys, lomoro; lomoro.load_scenario(); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_a_data_sheet_gives_drains_a_range_and_a_rate_and_is_saved_as_those(load, tmp_path):
    scenario = load(BY_SHEET)
    [uav], [station] = scenario.uavs, scenario.stations
    assert (uav.battery, uav.reserve, uav.max_speed) == (100, 15, 15)
    assert (uav.hover_drain, uav.cruise_drain) == pytest.approx((100 / 2400, 100 / 1920))
    assert uav.sensor_range == pytest.approx(91.44 / math.sqrt(3))
    assert station.charge_rate == 100 / 4800
    save_scenario(scenario, tmp_path / "run.yaml")
    assert "flight_time" not in (tmp_path / "run.yaml").read_text()
    assert load_scenario(tmp_path / "run.yaml") == scenario
    assert vary(scenario, {"duration": "1 h"}).duration == 3600


RING = [[11.5013, 48.2009], [11.5021, 48.2009], [11.5021, 48.2013]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"uavs.0.battery": "5000 mAh"}, "write `5000 mAh at 14.8 V` with your battery's voltage"),
        ({"uavs.0.hover_drain": "180 W"}, "needs every `battery` with its unit"),
        ({"targets.0.max_gap": "2 m"}, "needs a time, not `2 m`; use one of s, ms, min"),
        ({"targets.0.speed": [1, "6 km/h"]}, "`1` has no unit, and the other has"),
        ({"targets.0.priority": "2 m"}, "leave the unit out"),
        ({"duration": "1h30m"}, "needs a time"),
        ({"duration": "2 hs"}, "needs a time"),
        ({"duration": "1 min 2 min"}, "needs one figure"),
        ({"duration": "1.5.2 h"}, "needs a number"),
        ({"duration": "9**9**9 s"}, "needs a number"),
        ({"uavs.0.altitude": "9 pm"}, "needs a length"),
        ({"uavs.0.max_speed": "15 ms"}, "needs a speed"),
        ({"sensing.miss_rate": "10°"}, "needs a share"),
        ({"sensing.bearing_noise": "1 %"}, "needs an angle"),
        ({"map.origin.lat": "48°12'01s"}, "may be seconds or south"),
        ({"map.origin.lat": "48D12M01S"}, "may be seconds or south"),
        ({"map.origin.lat": "48.2 12"}, "needs degrees"),
        ({"map.origin.lat": "4812.01N"}, "must be from -90 to 90"),
        ({"duration": "1,5 h"}, "needs a number"),
        ({"pad": {"lat": "11°30'E", "lon": "48°12'N"}}, "swap `lat` and `lon`"),
        ({"pad": {"lat": "48°72'N", "lon": 11.5}}, "60 or more"),
        ({"pad": {"lat": "-48.2 S", "lon": 11.5}}, "gives its side twice"),
        ({"uavs.0.flight_time": "9 min"}, "hover_drain: follows from `flight_time`"),
        ({"uavs.0.flight_tim": 9}, "did you mean `flight_time`?"),
        ({"uavs": [SHEET]}, "every station has a rate of its own"),
        (BY_SHEET | {"uavs.0.altitude": None}, "altitude: is needed with `camera_angle`"),
        ({"no_fly": [{"id": "z", "polygon": RING}]}, "corner as {lat: 48.2009, lon: 11.5013}"),
        ({"no_fly": [{"id": "z", "polygon": [RING]}]}, "has extra brackets"),
    ],
)
def test_a_figure_that_cannot_be_meant_is_refused_with_the_remedy(load, changes, message):
    assert message in refusal(load, GEOGRAPHIC | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"uavs.0.hover_drain": 0.001}, "uavs.0.hover_drain: gives 17 hours of flight"),
        ({"uavs.0.hover_drain": 200}, "gives 0.3 s of flight"),
        ({"uavs.0.reserve": 0.2}, "uavs.0.reserve: is 0.3% of `battery`"),
        ({"uavs.0.max_speed": 72}, "is read as 72 m/s; was it in km/h?"),
        ({"stations.0.charge_rate": 100}, "fills a battery in 0.6 s"),
        ({"targets.0.position": [60, 5440]}, "targets.0.position: is 5,400 m from every road"),
        ({"pad": [48.201, 11.501]}, "for degrees write {lat: 48.201, lon: 11.501}"),
        ({"no_fly": [{"id": "z", "polygon": [[7, 50], [7.001, 50], [7, 50.001]]}]}, "1 mm wide"),
    ],
)
def test_an_implausible_figure_gets_a_warning(load, caplog, changes, message):
    load(GEOGRAPHIC | changes)
    [warning] = caplog.messages
    assert message in warning


@pytest.mark.parametrize("path", sorted(shipped("config").glob("*.yaml")), ids=lambda p: p.stem)
def test_no_shipped_scenario_has_a_warning(path):
    assert scenario_warnings(load_scenario(path)) == []
