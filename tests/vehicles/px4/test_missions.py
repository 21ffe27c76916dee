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
from tests.scenario.samples import shared
from tests.vehicles.px4.peer import ARMING_DENIED, TICK, Peer

from lomoro.cli.main import INTERRUPTED
from lomoro.ros.executables import LEFT_FLYING
from lomoro.scenario.files import load_scenario, save_scenario
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.px4.sitl import Instance

SPEED = os.environ.get("LOMORO_PX4_SPEED", "1")
PATIENCE = 1800  # wall-clock seconds, against a hang

pytestmark = [
    pytest.mark.skipif(not find_spec("rclpy"), reason="there is no ROS 2 here"),
    pytest.mark.timeout(2 * PATIENCE + 60),
]


@contextmanager
def mission(folder, changes, *options, base="px4_field", backend="px4"):
    folder.mkdir(exist_ok=True)
    save_scenario(load_scenario(base, changes), folder / "px4.yaml")
    command = [sys.executable, "-m", "lomoro", "sim", folder / "px4.yaml", "--backend", backend]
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


def assert_all_are_home(folder, said):
    """A real vehicle's state is a landed one only while it is disarmed."""
    mission = load_scenario(folder / "run" / "scenario.yaml").mission
    for uav, rows in flights(folder).items():
        last = rows[-1]
        assert last["state"] in ("idle", "queued", "charging")
        if "takeoff" in states(rows):
            assert mission.station_under((float(last["x"]), float(last["y"])), 0.0), uav
    assert "every vehicle is on the ground" in said


def fly_ten_minutes(folder, capfd, *flight, **how):
    with mission(folder, *flight, "--speed", SPEED, **how) as process:
        code = process.wait(PATIENCE)
    print(said := "".join(capfd.readouterr()))
    assert (code, summary(folder)["misses"], summary(folder)["failed_solves"]) == (0, [], 0)
    assert summary(folder)["duration"] >= 600
    assert_all_are_home(folder, said)


def test_ten_minutes_over_mavlink(px4_binary, instances, tmp_path, capfd):
    changes = {"px4.first_instance": next(instances), "uavs.0.count": 3, "targets.0.count": 2}
    fly_ten_minutes(tmp_path, capfd, changes, "--px4", px4_binary)
    cycles = (states(rows) for rows in flights(tmp_path).values())
    assert any(re.search("landing .*charging .*takeoff transit", each) for each in cycles)


def test_ten_minutes_over_dds_with_recorded_tracks(
    px4_binary, xrce_agent, instances, tmp_path, capfd
):
    head, *rows = shared("tracks/waterloo_walkers.csv").read_text().splitlines()
    chosen = [row for row in rows if row.startswith(("walker_1,", "walker_2,", "walker_3,"))]
    (tmp_path / "walkers.csv").write_text("\n".join([head, *chosen]))
    changes = {
        "duration": 600,
        "px4.first_instance": next(instances),
        "targets.0.tracks": str(tmp_path / "walkers.csv"),
        "planner": {"time_margin": 1.0, "distance_margin": 1.5},
        "uavs.0.count": 3,
        "uavs.0.max_speed": 12,
        "rules.ceiling": 120,
        "uavs.0.altitude": 30,
        "uavs.0.landing_time": 35,
    }
    how = {"base": shared("scenarios/walkers.yaml"), "backend": "px4_dds"}
    fly_ten_minutes(tmp_path, capfd, changes, "--px4", px4_binary, **how)


def wait_for(process, folder, state):
    """Return the first UAV whose latest row of the trace has this state."""
    while True:
        assert process.poll() is None
        time.sleep(0.2)
        for uav, rows in flights(folder).items():
            if rows[-1]["state"] == state:
                return uav


def test_two_ctrl_cs_leave_it_holding_and_the_next_mission_brings_it_home_on_one(
    px4_binary, instances, tmp_path, capfd
):
    number, first, second = next(instances), tmp_path / "first", tmp_path / "second"
    changes = {"px4.first_instance": number, "uavs.0.count": 1, "targets.0.count": 1}
    changes["px4.vehicles"] = {"uav_1": {"address": "udpin:127.0.0.1:14549"}}  # from instance 10 on
    home = home_of("uav_1", load_scenario("px4_field", changes))
    with closing(Instance(px4_binary, number, home, speed=2)):
        with mission(first, changes, "--speed", "2") as process:
            wait_for(process, first, "transit")
            process.send_signal(signal.SIGINT)
            time.sleep(1.5)
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == LEFT_FLYING
        assert "LEFT IN THE AIR: uav_1" in "".join(capfd.readouterr())

        with mission(second, changes, "--speed", "2") as process:
            wait_for(process, second, "transit")
            time.sleep(5)
            process.send_signal(signal.SIGINT)
            process.wait(PATIENCE)
    print(said := "".join(capfd.readouterr()))
    met = flights(second)["uav_1"][0]
    assert (met["state"], float(met["z"]) > 3) == ("transit", True)
    assert float(met["battery"]) < 7
    assert re.search("uav_1 has landed at (west|east) and is disarmed", said)
    assert "is the simulator running" not in said


def test_with_redundancy_a_px4_killed_in_the_air_causes_no_miss(px4_binary, instances, tmp_path):
    first = next(instances)
    changes = {
        "px4.first_instance": first,
        "duration": 120,
        "rules.junctions": "free",
        "planner.redundancy": 1,
        "targets.0.count": 2,
    }
    with mission(tmp_path, changes, "--px4", px4_binary, "--speed", SPEED) as process:
        victim = wait_for(process, tmp_path, "transit")  # on its way to a watch that is due
        number = first + list(flights(tmp_path)).index(victim)
        os.kill(px4_below(process.pid, number), signal.SIGKILL)
        assert process.wait(PATIENCE) == LEFT_FLYING  # as far as anyone knows
    assert states(flights(tmp_path)[victim]) == "idle takeoff transit failed"
    alerts = [alert for alert in summary(tmp_path)["alerts"] if alert["subject"] == victim]
    assert "PX4 was ended by signal 9" in alerts[0]["message"]
    assert summary(tmp_path)["misses"] == []


def test_the_nodes_attach_by_address_and_pass_over_a_vehicle_that_will_not_arm(tmp_path):
    changes = {"duration": 200, "planner.name": "follow", "uavs.0.count": 2, "targets.0.count": 1}
    changes |= {"rules.junctions": "free", "uavs.0.altitude": 3, "controller": "kinematic"}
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
            wait_for(process, tmp_path, "transit")
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == INTERRUPTED
    (willing,) = (uav for uav, peer in peers.items() if not peer.refused)
    assert "takeoff transit" in states(flights(tmp_path)[willing])
    assert any(ARMING_DENIED in alert["message"] for alert in summary(tmp_path)["alerts"])
