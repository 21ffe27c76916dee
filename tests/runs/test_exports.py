import json
import re
from collections import defaultdict

import pytest
import shapely
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from pyproj import Geod
from tests.audit.scripted import FORMULA_NAME, HTML_NAME, ORIGIN, record
from tests.scenario.samples import refusal

from lomoro.runs.export import write_geojson, write_mcap, write_page
from lomoro.runs.saved import load_run


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return load_run(record(tmp_path_factory.mktemp("run")).folder)


def east_of_origin(metres):
    return pytest.approx(
        Geod(ellps="WGS84").fwd(ORIGIN["lon"], ORIGIN["lat"], 90, metres)[:2], abs=1e-7
    )


@pytest.fixture(scope="module")
def bag(run):
    """Topic to time to message, by the MCAP project's reader, which shares no code with ours."""
    write_mcap(run, run.folder / "run.mcap")
    topics, times = defaultdict(dict), []
    with (run.folder / "run.mcap").open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        assert reader.get_header().profile == "ros2"
        for schema, channel, entry, message in reader.iter_decoded_messages(log_time_order=False):
            assert (schema.encoding, channel.message_encoding) == ("ros2msg", "cdr")
            assert "offered_qos_profiles" in channel.metadata
            topics[channel.topic][entry.log_time / 1e9] = message
            times.append(entry.log_time)
    assert times == sorted(times)
    return dict(topics)


def test_the_bag_holds_the_flight(bag):
    odometry = bag["/uav_1/odom"][50.2]
    assert (odometry.header.stamp.sec, odometry.header.stamp.nanosec) == (50, 200_000_000)
    assert (odometry.header.frame_id, odometry.pose.pose.position.x) == ("map", 60)
    assert odometry.pose.pose.position.z == pytest.approx(8)
    assert bag["/uav_1/battery"][50].percentage == pytest.approx(1 - 40 * 0.5 / 100, abs=0.002)
    states = [message.data for message in bag["/uav_1/state"].values()]
    assert states[0] == states[-1] == "idle"
    assert "watching" in states
    assert (bag["/uav_1/fix"][50].longitude, bag["/uav_1/fix"][50].latitude) == east_of_origin(60)


def test_any_name_becomes_a_legal_topic(bag):
    assert all(re.fullmatch(r"(/[A-Za-z_][A-Za-z0-9_]*)+", topic) for topic in bag)
    walks = [bag[topic] for topic in bag if re.fullmatch("/targets/.*/odom", topic)]
    assert [len(walk) for walk in walks] == [651, 50]
    assert walks[0][30].pose.pose.position.x == 30
    assert walks[0][30].twist.twist.linear.x == pytest.approx(1)


def test_the_bag_draws_the_scene_and_tells_the_miss(bag):
    assert {marker.ns: len(marker.points) for marker in bag["/site"][0].markers}["roads"] >= 18
    scene = {marker.ns: marker for marker in bag["/scene"][25].markers}
    assert [point.x for point in scene["targets"].points] == [25, 5]
    assert max(point.x for point in scene["footprints"].points) == pytest.approx(60 + 8.1)
    assert len(bag["/tf"][25].transforms) == 4
    assert (bag["/events"][123].level, HTML_NAME in bag["/events"][123].msg) == (40, True)


def test_geojson_puts_the_tracks_on_the_earth(run, tmp_path):
    write_geojson(run, tmp_path / "run.geojson")
    found = {}
    for feature in json.loads((tmp_path / "run.geojson").read_text())["features"]:
        about = feature["properties"]
        found[about["kind"], about.get("id")] = about, shapely.geometry.shape(feature["geometry"])
    about, line = found["target", FORMULA_NAME]
    assert about["times"] == [20, 29.8]
    assert list(line.coords) == [east_of_origin(0), east_of_origin(9.8)]
    about, line = found["uav", "uav_1"]
    assert (about["heights"][0], max(about["heights"]), about["heights"][-1]) == (0, 8, 0)
    assert ("uav", "uav_2") not in found
    assert found["miss", HTML_NAME][0]["time"] == 123
    assert found["no_fly", "school"][1].exterior.is_ccw
    assert found["pad", None][1].coords[0] == east_of_origin(60)


def test_geojson_needs_a_place_on_the_earth(tmp_path):
    record(tmp_path, {"duration": 1, "map.origin": None})
    assert "add `origin" in refusal(write_geojson, load_run(tmp_path), tmp_path / "run.geojson")


@pytest.mark.parametrize("write", [write_geojson, write_mcap])
def test_an_export_replaces_nothing_unasked(run, tmp_path, write):
    (tmp_path / "mine").write_text("mine")
    assert "already exists" in refusal(write, run, tmp_path / "mine")
    assert "cannot write here" in refusal(write, run, tmp_path / "mine" / "below")
    assert "never replaced" in refusal(write, run, tmp_path / "mine", True)
    assert "never replaced" in refusal(write, run, run.folder / "trace.csv", True)
    assert (tmp_path / "mine").read_text() == "mine"
    write(run, tmp_path / "ours")
    assert "add --overwrite" in refusal(write, run, tmp_path / "ours")
    write(run, tmp_path / "ours", True)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["mine", "ours"]


def test_a_users_own_report_is_kept(run):
    assert write_page(run) == write_page(run)
    (run.folder / "report.html").write_text("mine")
    assert "never replaced" in refusal(write_page, run)
    assert (run.folder / "report.html").read_text() == "mine"
