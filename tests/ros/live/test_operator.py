"""One mission, with awkward names, met through every service and topic in turn."""

import math
import subprocess

import pytest
from geometry_msgs.msg import Point, PointStamped, Vector3
from lomoro_interfaces import msg
from lomoro_interfaces.srv import ActOn, AddTarget, AddZone, GetEnergy, RequestSlot
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_srvs.srv import SetBool
from tests.ros.live.rig import SMALL, Probe, command_line, fly, sim_command

from lomoro.ros import topics
from lomoro.ros.convert import encode
from lomoro.scenario.files import load_scenario

NAMES = ["Zoë's drone", "7", "lomoro", "uav_4", "uav_5"]


@pytest.fixture(scope="module")
def mission(tmp_path_factory):
    airframe = load_scenario().uavs[0].model_dump(exclude={"count", "id"}, exclude_none=True)
    changes = {key: value for key, value in SMALL.items() if not key.startswith("uavs")}
    changes |= {"uavs": [airframe | {"id": name} for name in NAMES], "duration": 100_000}
    with fly(tmp_path_factory.mktemp("operator"), changes, 10) as mission:
        yield mission


@pytest.fixture(scope="module")
def probe(mission):
    with Probe(mission).listen(topics.TRUTH, topics.BELIEFS, topics.DIAGNOSTICS) as probe:
        probe.until(lambda: probe.time > 0)
        yield probe


def believed(probe):
    return {belief.target for belief in probe.latest(topics.BELIEFS).beliefs}


def test_every_node_reports_its_health(probe):
    ground = [f"/lomoro/{name}" for name in ("simulator", "planner", "stations", "display")]
    probe.until(lambda: all(map(probe.health, [*ground, "/uav_4/controller"])))
    assert probe.health("/lomoro/stations") == "ok"


@pytest.mark.parametrize("uav", NAMES[:3])
def test_a_uav_of_any_name_has_the_standard_topics(probe, uav):
    odometry, battery = topics.ODOMETRY.of(uav), topics.BATTERY.of(uav)
    probe.listen(odometry, battery)
    assert probe.latest(odometry).header.frame_id == "map"
    assert 0 < probe.latest(battery).percentage <= 1


def test_the_display_draws_once_somebody_looks(probe):
    probe.listen(topics.SITE_MARKERS)
    assert "roads" in {marker.ns for marker in probe.latest(topics.SITE_MARKERS).markers}
    pictures, topic = [], topics.MISSION_MARKERS
    looking = probe.node.create_subscription(topic.kind, topic.name, pictures.append, 1)
    layers = {"uavs", "footprints", "routes", "targets"}
    probe.until(lambda: pictures and layers <= {marker.ns for marker in pictures[-1].markers})
    probe.node.destroy_subscription(looking)


def test_the_station_manager_tells_the_fleets_energy(probe):
    reply = probe.call(GetEnergy, topics.GET_ENERGY)
    assert [status.telemetry.uav for status in reply.statuses] == NAMES
    assert len(probe.call(GetEnergy, topics.GET_ENERGY, uav="7").statuses) == 1


def test_a_target_enters_and_leaves(probe):
    place = {"position": Point(x=18.0, y=25.0), "heading": Vector3(y=1.0)}
    assert probe.call(AddTarget, topics.ADD_TARGET, id="van", max_gap=60.0, **place).success
    probe.until(lambda: "van" in believed(probe))
    told = probe.listen(topics.BRIEFINGS).latest(topics.BRIEFINGS).briefings[-1]
    assert (told.target, told.max_gap, told.max_speed) == ("van", 60.0, 0.2)
    assert told.velocity.y > 0
    assert probe.call(ActOn, topics.REMOVE_TARGET, id="van").success
    probe.until(lambda: "van" not in believed(probe))


def test_a_click_in_rviz_adds_a_target(probe):
    before = believed(probe)
    click = PointStamped(header=encode.header(0.0), point=Point(x=30.0, y=25.0))
    writer = probe.writer(topics.CLICKED_POINT)
    probe.until(
        lambda: believed(probe) > before, lambda: writer.publish(click) or probe.let_pass(3)
    )


@pytest.mark.parametrize(
    ("kind", "service", "asked", "reason"),
    [
        (ActOn, topics.FAIL_UAV, {"id": "nobody"}, "no working UAV is called"),
        (ActOn, topics.REMOVE_TARGET, {"id": ""}, "no target is called"),
        (ActOn, topics.CLOSE_STATION, {"id": "south"}, "west, east, north"),
        (ActOn, topics.GROUND_UAV, {"id": "uav_9"}, "no UAV is called"),
        (ActOn, topics.RELEASE_UAV, {"id": "7"}, "no grounded UAV"),
        (ActOn, topics.LIFT_ZONE, {"id": "x"}, "no zone is called"),
        (AddZone, topics.ADD_ZONE, {"id": "x", "polygon": [Point()]}, "polygon"),
        (AddZone, topics.ADD_ZONE, {"latitudes": [1.0], "longitudes": [1.0]}, "no `origin`"),
        (AddTarget, topics.ADD_TARGET, {"id": "target_1"}, "already present"),
        (AddTarget, topics.ADD_TARGET, {"position": Point(x=math.nan)}, "finite"),
        (AddTarget, topics.ADD_TARGET, {"max_gap": -1.0}, "max_gap"),
        (AddTarget, topics.ADD_TARGET, {"speed": math.nan}, "speed"),
        (AddTarget, topics.ADD_TARGET, {"speed": 1e9}, "m/s"),
        (RequestSlot, topics.REQUEST_SLOT, {"uav": "7", "station": "south"}, "no station"),
        (GetEnergy, topics.GET_ENERGY, {"uav": "uav_9"}, "no UAV is called"),
    ],
)
def test_a_bad_request_is_told_why(probe, kind, service, asked, reason):
    reply = probe.call(kind, service, **asked)
    assert not reply.success
    assert reason in reply.message
    assert getattr(reply, "reason", "unknown") in ("unknown", "invalid", "duplicate")


@pytest.mark.parametrize(
    ("topic", "message", "reason"),
    [
        (topics.DETECTIONS, msg.Scan(header=encode.header(1.7e9), uav="7"), "use_sim_time"),
        (topics.CLICKED_POINT, PointStamped(), "give it in `map`"),
        (topics.STATUS, msg.Status(), "give it in `map`"),
        (topics.COMMAND.of("uav_4"), msg.Command(header=encode.header(0), intent="x"), "none of"),
    ],
)
def test_a_malformed_message_is_dropped_with_a_warning(probe, mission, topic, message, reason):
    writer, warning = probe.writer(topic), f"dropped a message on /{topic.name}"
    probe.until(lambda: warning in mission.log, lambda: writer.publish(message))
    assert reason in mission.log.partition(warning)[2].splitlines()[0]


def test_a_second_mission_keeps_off_this_ones_domain(mission, tmp_path):
    second = subprocess.run(sim_command({}), cwd=tmp_path, capture_output=True, text=True)
    assert second.returncode == 2
    assert "another mission is flying" in second.stderr


def test_a_failed_uavs_work_moves_to_others(probe):
    probe.until(probe.flying)
    failed = probe.call(ActOn, topics.FAIL_UAV, id="busiest").message.removesuffix(" has failed")
    probe.until(lambda: f"{failed} is unavailable" in probe.health("/lomoro/planner"))
    assert probe.until(probe.flying) != [failed]


def test_a_closed_station_gives_no_slot(probe):
    assert probe.call(ActOn, topics.CLOSE_STATION, id="east").success
    probe.until(lambda: probe.health("/lomoro/stations") == "east is closed")
    assert not probe.call(RequestSlot, topics.REQUEST_SLOT, uav="7", station="east").success


def test_a_recalled_fleet_lands_and_can_take_the_mission_up_again(probe):
    assert probe.call(SetBool, topics.RECALL, data=True).success
    probe.let_pass(2)
    probe.until(lambda: not probe.flying())
    probe.let_pass(20)
    assert not probe.flying()
    assert probe.call(SetBool, topics.RECALL, data=False).success
    probe.until(probe.flying)


def speed_of(uav):
    return math.hypot(uav.velocity.x, uav.velocity.y)


def test_in_a_pause_uavs_hold_and_none_takes_off(probe):
    probe.until(probe.flying)
    assert probe.call(SetBool, topics.PAUSE, data=True).success
    probe.let_pass(3)
    holding, since = set(probe.flying()), len(probe.heard[topics.TRUTH])
    probe.let_pass(3)
    for truth in probe.heard[topics.TRUTH][since:]:
        up = [uav for uav in truth.uavs if uav.state in ("takeoff", "transit", "watching")]
        assert {uav.uav for uav in up} <= holding
        assert all(speed_of(uav) < 0.01 for uav in up if uav.battery > 15)  # or it flies home
    assert probe.call(SetBool, topics.PAUSE, data=False).success
    probe.until(lambda: any(uav.state == "watching" for uav in probe.truth.uavs))


def test_a_grounded_uav_lands_and_stays_until_it_is_released(probe):
    uav = probe.until(probe.flying)[0]
    assert probe.call(ActOn, topics.GROUND_UAV, id=uav).success
    probe.until(lambda: "the operator has grounded it" in probe.health("/lomoro/planner"))
    probe.until(lambda: uav not in probe.flying())
    probe.let_pass(10)
    assert probe.uav(uav).state in ("idle", "queued", "charging")
    assert probe.call(ActOn, topics.RELEASE_UAV, id=uav).success
    probe.until(lambda: "grounded" not in probe.health("/lomoro/planner"))


def test_a_station_is_reopened(probe):
    assert probe.call(ActOn, topics.OPEN_STATION, id="east").success
    probe.until(lambda: probe.health("/lomoro/stations") == "ok")


def test_a_zone_is_added_and_lifted_in_flight(probe):
    circle = {
        "id": "fête",
        "polygon": [Point(x=29.5, y=31.5)],
        "radius": 2.0,
        "heights": [0.0, 90.0],
    }
    replans = probe.listen(topics.REPLANS).heard[topics.REPLANS]
    assert probe.call(AddZone, topics.ADD_ZONE, **circle).success
    assert list(probe.listen(topics.STATE).latest(topics.STATE).added_zones[0].heights) == [0, 90]
    probe.until(lambda: any("zones" in replan.reason for replan in replans))
    assert probe.call(AddZone, topics.ADD_ZONE, **circle).reason == "duplicate"
    probe.let_pass(10)
    assert probe.call(ActOn, topics.LIFT_ZONE, id="fête").success
    probe.until(lambda: sum("zones" in replan.reason for replan in replans) == 2)


def test_the_clock_is_paused_and_its_speed_changed(probe):
    assert probe.call(SetBool, topics.PAUSE_CLOCK, data=True).success
    stamps = probe.heard[topics.TRUTH]
    probe.until(lambda: stamps[-1].header.stamp == stamps[-5].header.stamp)
    for speed, is_taken in (-1.0, False), ("fast", False), (20, True):
        change = [Parameter("speed", value=speed).to_parameter_msg()]
        reply = probe.call(SetParameters, "/lomoro/simulator/set_parameters", parameters=change)
        assert reply.results[0].successful == is_taken
    assert probe.call(SetBool, topics.PAUSE_CLOCK, data=False).success
    probe.let_pass(1)


def test_ctrl_c_leaves_a_readable_run_and_no_process_or_traceback(mission, probe):
    nodes = mission.children()
    assert len(nodes) == 5
    assert mission.press_ctrl_c() == 130
    assert not any(map(command_line, nodes))
    assert "Traceback" not in mission.log
    assert "restarting" not in mission.log
    assert "(interrupted)" in mission.log
    assert mission.summary["duration"] == float(mission.uav_rows()[-1]["t"])
    assert not [miss for miss in mission.summary["misses"] if miss["kind"] in ("battery", "no_fly")]
