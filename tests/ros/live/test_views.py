"""`lomoro sim`, seen in a browser and in the real RViz 2."""

import os
import re
import shutil
import signal
import subprocess
import time

import pytest
from std_srvs.srv import Trigger
from tests.ros.live.rig import SMALL, Probe, command_line, fly
from tests.web.client import Client

from lomoro.ros import topics
from lomoro.runs.tables.orders import ORDERS


def test_the_page_is_fed_with_flights_and_takes_orders(tmp_path):
    with fly(tmp_path, SMALL, "max", "--web-address", "0") as mission, Probe(mission) as probe:
        probe.until(lambda: "the console is up" in mission.log)
        page = Client(re.search(r"Command it at (\S+)", mission.log)[1], lambda: time.sleep(0.1))
        probe.until(lambda: any(uav["flew"] and uav["routes"] for uav in page.news()["uavs"]))
        assert not [pid for pid in mission.children() if page.secret in str(command_line(pid))]
        os.kill(planner := mission.pid_of("planner"), signal.SIGSTOP)
        try:
            probe.until(lambda: "the planner node is silent" in page.news()["faults"])
        finally:
            os.kill(planner, signal.SIGCONT)
        assert page.order("ground_uav", uav="uav_9")[1]["reason"] == "unknown"
        assert page.order("end_mission")[1]["done"]
        mission.wait()
    assert mission.log.count(page.secret) == 1
    told = [(each.source, each.kind, each.done) for each in ORDERS.read(mission.out)]
    assert told == [("page", "ground_uav", False), ("page", "end_mission", True)]


@pytest.fixture
def screen(monkeypatch, tmp_path):
    if not (shutil.which("rviz2") and shutil.which("Xvfb")):
        pytest.skip("needs rviz2 and Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1640x920x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
        monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
        yield
        server.terminate()


@pytest.mark.usefixtures("screen")
def test_rviz_reads_every_picture_of_its_own_site_and_outlasts_the_mission(tmp_path):
    pictures = topics.SITE_MARKERS, topics.MISSION_MARKERS, topics.BELIEF_MARKERS, topics.PANEL
    options = "--rviz", "--namespace", "north"
    with fly(tmp_path, SMALL, "1", *options) as mission, Probe(mission) as probe:
        probe.until(lambda: all(probe.node.count_subscribers(f"north/{t.name}") for t in pictures))
        probe.call(Trigger, f"north/{topics.END_MISSION}")
        probe.until(lambda: "RViz stays open" in mission.log)
        assert len(mission.children()) == 1
    assert not re.search("ERROR|Traceback|incompatible", mission.log)
