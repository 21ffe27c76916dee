"""Whole missions on the `px4` back end, through `lomoro sim` and ROS 2."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, closing, contextmanager
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import pytest
from tests.vehicles.px4.peer import ARMING_DENIED, TICK, Peer

from lomoro.scenario.files import load_scenario, save_scenario
from lomoro.vehicles.px4.frames import home_of

pytestmark = pytest.mark.skipif(not find_spec("rclpy"), reason="there is no ROS 2 here")

SPEED = os.environ.get("LOMORO_PX4_SPEED", "1")
PATIENCE = 1800  # wall-clock seconds, against a hang


@contextmanager
def mission(folder, changes, *options):
    save_scenario(load_scenario("px4_field", changes), folder / "px4.yaml")
    command = [sys.executable, "-m", "lomoro", "sim", folder / "px4.yaml", "--backend", "px4"]
    with subprocess.Popen([*command, "--out", folder / "run", *options]) as process:
        try:
            yield process
        finally:
            process.terminate()


def flights(folder):
    """Return each UAV's rows of the trace so far."""
    trace, rows = folder / "run" / "trace.csv", defaultdict(list)
    for row in csv.DictReader(trace.read_text().split("\n")[:-1] if trace.exists() else []):
        if row["kind"] == "uav":
            rows[row["id"]].append(row)
    return rows


def states(rows):
    return " ".join(state for state, _ in groupby(row["state"] for row in rows))


def summary(folder):
    return json.loads((folder / "run" / "summary.json").read_text())


def px4_below(parent, number):
    """Return the process id of the PX4 instance `number` that `parent` has caused to start."""
    for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
        if f"px4\0-i\0{number}\0" in Path(f"/proc/{child}/cmdline").read_text():
            return int(child)
        if found := px4_below(child, number):
            return found
    return None


def test_px4_vehicles_fly_ten_minutes_with_no_miss_and_all_charge(px4_binary, instances, tmp_path):
    options = "--px4", px4_binary, "--speed", SPEED
    with mission(tmp_path, {"px4.first_instance": next(instances)}, *options) as process:
        assert process.wait(PATIENCE) == 0
    assert (summary(tmp_path)["duration"], summary(tmp_path)["misses"]) == (600, [])
    cycled = [
        uav
        for uav, rows in flights(tmp_path).items()
        if re.search("landing .*charging .*takeoff transit", states(rows))
    ]
    assert len(cycled) >= 3


def test_a_px4_killed_in_the_air_has_its_targets_taken_over(px4_binary, instances, tmp_path):
    first = next(instances)
    changes = {"px4.first_instance": first, "duration": 180}
    with mission(tmp_path, changes, "--px4", px4_binary, "--speed", SPEED) as process:
        victim = None
        while victim is None:  # the first to fly is on its way to a watch that is due
            assert process.poll() is None
            time.sleep(0.2)
            latest = {uav: rows[-1] for uav, rows in flights(tmp_path).items()}
            victim = next((uav for uav, row in latest.items() if row["state"] == "transit"), None)
        os.kill(px4_below(process.pid, first + list(latest).index(victim)), signal.SIGKILL)
        assert process.wait(PATIENCE) == 0
    assert states(flights(tmp_path)[victim]) == "idle takeoff transit failed"
    alerts = [alert for alert in summary(tmp_path)["alerts"] if alert["subject"] == victim]
    assert "PX4 was ended by signal 9" in alerts[0]["message"]
    assert summary(tmp_path)["misses"] == []


def test_the_nodes_attach_by_address_and_pass_over_a_vehicle_that_will_not_arm(tmp_path):
    changes = {"duration": 25, "planner.name": "mam", "uavs.0.count": 2, "targets.0.count": 1}
    changes |= {"targets.0.max_gap": 45, "controller": "kinematic"}
    scenario, done = load_scenario("px4_field", changes), threading.Event()
    with ExitStack() as stack:
        peers = {
            uav: stack.enter_context(closing(Peer(home_of(uav, scenario), system=system)))
            for uav, system in (("uav_1", 31), ("uav_2", 17))
        }

        def run_peers():
            while not done.wait(TICK / 3):
                for peer in peers.values():
                    # Whichever is asked first refuses from then on.
                    peer.refuses = not any(p.refused for p in peers.values() if p is not peer)
                    peer.tick()

        thread = threading.Thread(target=run_peers)
        thread.start()
        stack.callback(thread.join)
        stack.callback(done.set)
        changes["px4.vehicles"] = {uav: {"address": peer.address} for uav, peer in peers.items()}
        with mission(tmp_path, changes, "--speed", "3") as process:
            assert process.wait(PATIENCE) in (0, 1)
    (willing,) = (uav for uav, peer in peers.items() if not peer.refused)
    assert "takeoff transit" in states(flights(tmp_path)[willing])
    assert any(ARMING_DENIED in alert["message"] for alert in summary(tmp_path)["alerts"])
