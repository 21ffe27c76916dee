"""`lomoro sim`, seen in a browser and in the real RViz 2."""

import json
import re
import shutil
import subprocess
from urllib.request import urlopen

import pytest
from std_srvs.srv import Trigger
from tests.ros.live.rig import SMALL, Probe, fly

from lomoro.ros import topics


def test_the_page_is_fed_with_flights_and_their_routes(tmp_path):
    with fly(tmp_path, SMALL, "max", "--web-address", "0") as mission, Probe(mission) as probe:
        url = probe.until(lambda: re.search(r"http://\S+", mission.log))[0]

        def has_routes():
            with urlopen(f"{url}news") as reply:
                return any(uav["flew"] and uav["routes"] for uav in json.load(reply)["uavs"])

        probe.until(has_routes)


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
