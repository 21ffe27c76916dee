"""One field mission on MAVLink test peers, with the example program as targets and cameras."""

import os
import signal
import sys
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from lomoro_interfaces import msg
from lomoro_interfaces.srv import ActOn, AddTarget
from tests.ros.live.rig import Probe, Program, command_line
from tests.vehicles.px4.peer import TICK, Peer

from lomoro.cli.main import main
from lomoro.ros import topics
from lomoro.scenario.files import load_scenario, save_scenario
from lomoro.vehicles.frames import home_of

EXAMPLES = Path(__file__).parents[3] / "examples"
SITE = EXAMPLES / "field_site.yaml"
# The wall clock waits for nobody, so timeouts allow for a machine that stalls.
CHANGES = {"px4": {"link_timeout": 30, "command_timeout": 30}, "uavs.0.altitude": 4}
CHANGES |= {"controller": "kinematic", "planner.name": "follow"}


@pytest.fixture(scope="module")
def peers():
    scenario, done, began = load_scenario(SITE, CHANGES), threading.Event(), time.monotonic()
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
    addresses = {"px4.vehicles": {uav: {"address": peer.address} for uav, peer in peers.items()}}
    save_scenario(load_scenario(SITE, CHANGES | addresses), folder / "site.yaml")
    command = [sys.executable, "-m", "lomoro", "fly", "site.yaml", "--out", "run"]
    with Program([*command, "--processes", "1"], folder) as mission:
        yield mission


@pytest.fixture(scope="module")
def camera(mission):
    command = [sys.executable, EXAMPLES / "field_camera.py", SITE, "--targets", "1", "--rate", "4"]
    with Program(command, mission.out.parent, "camera") as camera:
        yield camera


@pytest.fixture(scope="module")
def probe(mission, camera):
    with Probe(mission).listen(topics.ESTIMATE, topics.BRIEFINGS, topics.STATE) as probe:
        yield probe


def briefed(probe):
    return {each.target: each for each in probe.latest(topics.BRIEFINGS).briefings}


def test_a_report_raises_a_target_and_nothing_is_simulated(mission, probe):
    assert probe.until(lambda: briefed(probe))["walker_1"].max_gap == 60
    assert probe.truth.estimated
    assert abs(probe.truth.header.stamp.sec - time.time()) < 60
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


def test_the_recorder_and_the_lead_are_killed_and_carry_on(mission, probe):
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


def test_a_watch_is_confirmed(probe):
    probe.until(probe.flying)
    probe.until(lambda: any(each.unwatched_for < 1 for each in probe.truth.targets))


def test_ctrl_c_brings_every_vehicle_home_and_leaves_a_run(mission, camera, peers):
    nodes = mission.children()
    assert mission.press_ctrl_c() == 0
    assert not any(map(command_line, nodes))
    assert not any(peer.armed for peer in peers.values())
    for words in "bringing every vehicle home", "has landed at tent and is disarmed":
        assert words in mission.log
    assert "Traceback" not in mission.log
    assert camera.wait() == 0
    summary = mission.summary
    assert (summary["judged_by"], summary["complete"], summary["misses"]) == (
        "detections",
        True,
        [],
    )
    assert "walker_1" in (mission.out / "watches.csv").read_text()
    assert {"dog", "walker_1"} >= summary["max_gaps"].keys()
    assert main(["report", str(mission.out)]) == 0
