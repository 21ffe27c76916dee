"""One field mission on MAVLink test peers, with the example program as targets and cameras."""

import os
import re
import signal
import sys
import threading
import time
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path

import pytest
import yaml
from lomoro_interfaces import msg
from lomoro_interfaces.srv import ActOn, AddTarget
from sensor_msgs.msg import NavSatFix, NavSatStatus
from tests.ros.live.rig import Probe, Program, command_line
from tests.vehicles.px4.peer import TICK, Peer
from tests.web import phones
from tests.web.client import Client

from lomoro import Scenario
from lomoro.cli.main import main
from lomoro.ros import topics
from lomoro.ros.convert import encode
from lomoro.ros.topics import Topic
from lomoro.runs.tables.orders import ORDERS
from lomoro.vehicles.frames import home_of

EXAMPLES = Path(__file__).parents[3] / "examples"
SITE = yaml.safe_load((EXAMPLES / "field_site.yaml").read_text())
# The wall clock waits for nobody, so timeouts allow for a machine that stalls. Such a machine
# also makes watches late, so whether gaps are kept is tested under the simulated clock instead.
SITE |= {"px4": {"link_timeout": 300, "command_timeout": 300}, "controller": "kinematic"}
SITE["sensing"]["handover"] = 3600
SITE["targets"] += [
    {"id": "Zoë", "speed": [0, 2], "max_gap": 3000, "reports": {"every": 600, "noise": 8}}
]
SITE["uavs"][0]["altitude"], SITE["planner"]["name"] = 4, "follow"
SECRET = "for0phones0only0123"


@pytest.fixture(scope="module")
def peers():
    scenario, done, began = Scenario.model_validate(SITE), threading.Event(), time.monotonic()
    with ExitStack() as stack:
        peers = {
            uav: stack.enter_context(closing(Peer(home_of(uav, scenario))))
            for uav in scenario.mission.uavs
        }

        def run():
            while not done.wait(TICK):
                for peer in peers.values():
                    while peer.time < time.monotonic() - began:
                        peer.tick()

        thread = threading.Thread(target=run)
        thread.start()
        stack.callback(thread.join)
        stack.callback(done.set)
        yield peers


@pytest.fixture(scope="module")
def mission(tmp_path_factory, peers):
    folder = tmp_path_factory.mktemp("field")
    SITE["px4"]["vehicles"] = {uav: {"address": peer.address} for uav, peer in peers.items()}
    (folder / "site.yaml").write_text(yaml.safe_dump(SITE))
    command = [sys.executable, "-m", "lomoro", "fly", "site.yaml", "--out", "run"]
    command = ["env", f"LOMORO_PHONES_SECRET={SECRET}", *command, "--phones", "127.0.0.1:0"]
    with Program([*command, "--processes", "1", "--web-address", "0"], folder) as mission:
        yield mission


@pytest.fixture(scope="module")
def camera(mission):
    command = [
        sys.executable,
        EXAMPLES / "field_camera.py",
        "site.yaml",
        "--targets",
        "1",
        "--rate",
        "4",
    ]
    with Program(command, mission.out.parent, "camera") as camera:
        yield camera


@pytest.fixture(scope="module")
def probe(mission, camera):
    with Probe(mission).listen(topics.ESTIMATE, topics.BRIEFINGS, topics.STATE) as probe:
        yield probe


def briefed(probe):
    return {each.target: each for each in probe.latest(topics.BRIEFINGS).briefings}


def test_a_report_raises_a_target_and_nothing_is_simulated(mission, probe):
    assert probe.until(lambda: briefed(probe).get("walker_1")).max_gap == 60
    assert probe.truth.estimated
    assert probe.truth.header.stamp.sec >= probe.latest(topics.STATE).start.sec > 1e9
    assert "simulator" not in probe.node.get_node_names()
    assert not probe.node.count_publishers("/clock")


def test_a_target_is_raised_in_degrees_updated_and_dropped(probe):
    place = {"latitude": 47.398642, "longitude": 8.545594}  # 100 m north of the origin
    assert probe.call(AddTarget, topics.ADD_TARGET, id="dog", max_gap=900.0, **place).success
    dog = probe.until(lambda: briefed(probe).get("dog"))
    assert (dog.position.x, dog.position.y) == pytest.approx((0, 100), abs=0.1)
    assert probe.call(AddTarget, topics.UPDATE_TARGET, id="dog", priority=2.0).success
    probe.until(lambda: briefed(probe)["dog"].priority == 2)
    assert briefed(probe)["dog"].max_gap == 900
    assert not probe.call(AddTarget, topics.UPDATE_TARGET, id="cat").success
    reports, gone = probe.writer(topics.REPORTS), msg.TargetReport(target="dog", gone=True)
    probe.until(lambda: "dog" not in briefed(probe), lambda: reports.publish(gone))


def test_a_report_that_is_refused_is_an_alert_until_its_target_is_taken_on(probe):
    told, reports = probe.listen(topics.ALERTS).heard[topics.ALERTS], probe.writer(topics.REPORTS)

    def last_word():
        return [each.stands for each in told if (each.kind, each.subject) == ("dropped", "cat")][
            -1:
        ]

    cat = msg.TargetReport(target="cat", latitude=8.5, longitude=47.4)
    probe.until(lambda: last_word() == [True], lambda: reports.publish(cat))
    cat.latitude, cat.longitude = 47.398642, 8.545594
    probe.until(lambda: last_word() == [False], lambda: reports.publish(cat))
    assert probe.call(ActOn, topics.REMOVE_TARGET, id="cat").success


def north(metres):
    return 47.397742 + metres / 111_180, 8.545594


def reported(probe, metres):
    reports = (each for each in probe.heard[topics.REPORTS] if each.target == "Zoë")
    return next((each for each in reports if abs(each.position.y - metres) < 0.1), None)


def test_phones_report_and_a_malformed_or_strange_one_changes_nothing(mission, probe):
    start = probe.listen(topics.REPORTS, topics.BELIEFS).latest(topics.STATE).start
    probe.until(lambda: time.time() > start.sec + 1)
    port = int(re.search(r"phones' reports at 127.0.0.1, port (\d+)", mission.log)[1])

    def post(request, path=f"/{SECRET}"):
        return phones.send(port, path, request)[0]

    def believed_north():
        beliefs = probe.latest(topics.BELIEFS).beliefs
        return next((each.course[1] for each in beliefs if each.target == "Zoë"), 0)

    assert post(phones.traccar_10("Zoë", time.time(), *north(20), 3), "/guess") == 403
    assert post(phones.traccar_10("stranger", time.time(), *north(20), 3)) == 404
    assert post(phones.Request("POST", "", '{"device_id": "Zoë", "location": [')) == 400
    assert post(phones.Request("GET", "id=Zo%C3%AB&lat=north&lon=8.5")) == 400
    assert post(phones.Request("POST", "", "x" * 20_000)) == 413
    assert post(phones.traccar_7("Zoë", time.time(), 0.0, 0.0, 3)) == 200
    assert post(phones.traccar_9("Zoë", time.time() + 3600, *north(20), 3)) == 200
    for words in "secret is wrong", "called `stranger`", "Invalid JSON", "it has no position":
        probe.until(lambda words=words: words in mission.log)
    assert not {"Zoë", "stranger"} & briefed(probe).keys()

    for metres, app in enumerate(phones.APPS, start=60):

        def tell(metres=metres, app=app):
            assert post(app("Zoë", time.time(), *north(metres), 3.02)) == 200

        report = probe.until(lambda metres=metres: reported(probe, metres), tell)
        assert report.noise == pytest.approx(2)
    assert probe.until(lambda: briefed(probe).get("Zoë")).max_gap == 3000
    probe.until(lambda: abs(believed_north() - 63) < 5, tell)
    assert not reported(probe, 20)


def test_a_receiver_reports_and_a_late_fix_keeps_its_time(mission, probe):
    fixes, start = probe.writer(Topic("fix", NavSatFix).of("Zoë")), probe.latest(topics.STATE).start
    lost, late = NavSatFix(), NavSatFix(position_covariance_type=2)
    (lost.latitude, lost.longitude), lost.status.status = north(30), NavSatStatus.STATUS_NO_FIX
    (late.latitude, late.longitude), late.position_covariance[[0, 4]] = north(40), 9.0
    stamps = (start.sec + 0.001 + k / 2 for k in count())  # a stamp that was heard is a repeat

    def publish():
        late.header.stamp = encode.stamp(next(stamps))
        fixes.publish(lost)
        fixes.publish(late)

    probe.until(lambda: probe.time > start.sec + 12)  # a scan so late would be refused
    report = probe.until(lambda: reported(probe, 40), publish)
    assert (report.noise, report.header.stamp.sec <= late.header.stamp.sec) == (3, True)
    probe.until(lambda: "/fix: it has no position" in mission.log, publish)
    assert not reported(probe, 30)
    assert "/lomoro/reports: it is" not in mission.log
    assert probe.call(ActOn, topics.REMOVE_TARGET, id="Zoë").success
    probe.until(lambda: not fixes.get_subscription_count())


@pytest.fixture(scope="module")
def page(mission, probe):
    probe.until(lambda: "the console is up" in mission.log)
    return Client(re.search(r"Command it at (\S+)", mission.log)[1])


def answer(page, kind, id, **fields):
    """Send an order again until the mission has answered it, as the console does."""
    while (reply := page.order(kind, id, **fields))[0] in (503, 504):
        pass
    return reply[1]


def test_the_console_raises_a_target_moves_it_and_drops_it(page, probe):
    told = probe.listen(topics.REPORTS).heard[topics.REPORTS]
    north = {"lat": 47.398642, "lon": 8.545594}
    assert answer(page, "add_target", "raise", target="dog", position=north)["done"]

    def move():
        assert answer(page, "update_target", None, target="dog", position=[5, 9])["done"]

    moved = probe.until(lambda: [each for each in told if each.is_correction], move)[0]
    assert (moved.target, moved.position.x, moved.position.y) == ("dog", 5, 9)
    assert answer(page, "fail_uav", "fail", uav="uav_1")["reason"] == "unsupported"
    assert answer(page, "remove_target", "drop", target="dog")["done"]


def test_the_recorder_and_the_lead_are_killed_and_carry_on(mission, probe, page):
    assert probe.call(ActOn, topics.GROUND_UAV, id="uav_3").success
    start = probe.latest(topics.STATE).start
    probe.until((mission.out / "summary.json").exists)
    for node in "recorder", "mission":
        os.kill(mission.pid_of(f"__node:={node}"), signal.SIGKILL)
    probe.until(lambda: "with the run in run" in mission.log)
    probe.until(lambda: "with its saved targets and orders" in mission.log)
    # DDS takes a while to miss the server that was killed, so a request may be lost.
    release = probe.node.create_client(ActOn, topics.RELEASE_UAV)
    ask = ActOn.Request(id="uav_3")
    probe.until(lambda: "uav_3 is released" in mission.log, lambda: release.call_async(ask))
    probe.until(lambda: not probe.latest(topics.STATE).grounded)
    assert probe.latest(topics.STATE).start == start
    assert answer(page, "remove_target", "drop", target="dog")["done"]  # its first answer


def test_a_watch_is_confirmed(probe):
    probe.until(probe.flying)
    since = probe.time
    probe.until(
        lambda: any(probe.time - each.unwatched_for > since for each in probe.truth.targets)
    )


def test_ctrl_c_brings_every_vehicle_home_and_leaves_a_run(mission, camera, peers):
    nodes = mission.children()
    code = mission.press_ctrl_c()
    assert not any(map(command_line, nodes))
    assert not any(peer.armed for peer in peers.values())
    for words in "bringing every vehicle home", "has landed at tent and is disarmed":
        assert words in mission.log
    assert "Traceback" not in mission.log
    assert "/clock" not in mission.log
    camera.wait()
    assert "walker_1: longest gap" in camera.log
    summary = mission.summary
    assert (summary["judged_by"], summary["complete"]) == ("detections", True)
    assert {miss["kind"] for miss in summary["misses"]} <= {"gap"}
    assert code == bool(summary["misses"])
    assert "walker_1" in (mission.out / "watches.csv").read_text()
    assert {"cat", "dog", "walker_1", "Zoë"} >= summary["max_gaps"].keys()
    kept = [*mission.out.parent.rglob("*"), *Path(os.environ["ROS_HOME"], "log").glob("*")]
    assert not [file for file in kept if file.is_file() and SECRET.encode() in file.read_bytes()]
    log = ORDERS.read(mission.out)
    assert [each.number for each in log] == list(range(1, len(log) + 1))
    assert {each.source for each in log} == {"report", "service", "page", "terminal"}
    assert main(["report", str(mission.out)]) == 0
