"""Whole missions on the real Gazebo and PX4. `LOMORO_PX4` must name a build with `gz_bridge`."""

import csv
import json
import math
import os
import signal
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from itertools import combinations, groupby
from pathlib import Path

import pytest
import shapely

from lomoro.errors import InputError
from lomoro.gazebo.installation import Installation
from lomoro.libraries import lack_of_cameras
from lomoro.scenario.files import load_scenario, save_scenario

PATIENCE = 3600  # wall-clock seconds, against a hang
FIRST = int(os.environ.get("LOMORO_PX4_INSTANCE", "60"))  # and the ROS domain, so that runs differ
ALONE = {"uavs.0.count": 1, "targets.0.count": 1}

pytestmark = pytest.mark.timeout(2 * PATIENCE)


@pytest.fixture
def px4(monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(FIRST))
    if not (binary := os.environ.get("LOMORO_PX4")):
        pytest.skip("needs Gazebo, and LOMORO_PX4 to name a PX4 SITL that was built with it")
    try:
        Installation.find(Path(binary)).check(Path(binary))
    except InputError as error:
        pytest.skip(f"needs Gazebo and PX4 SITL: {error}".replace("; ", ", "))
    return Path(binary)


@contextmanager
def mission(px4, folder, changes, *options, base="village"):
    save_scenario(
        load_scenario(base, changes | {"px4.first_instance": FIRST}), folder / "site.yaml"
    )
    command = [sys.executable, "-m", "lomoro", "sim", "site.yaml", "--out", "run", "--headless"]
    command += ["--backend", "px4", "--gazebo", "--px4", px4, *options]
    with (
        (folder / "log.txt").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as process,
    ):
        try:
            yield process
        finally:
            process.kill()
            print((folder / "log.txt").read_text())
            until(lambda: not simulators(), 30)


def simulators():
    """Return the command of each process in this mission's partition of Gazebo, by its id."""
    found = {}
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if f"GZ_PARTITION=lomoro_{FIRST}\0".encode() in (process / "environ").read_bytes():
                found[int(process.name)] = (process / "cmdline").read_text().replace("\0", " ")
    return found


def until(condition, seconds=PATIENCE, process=None):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        assert process is None or process.poll() is None
        time.sleep(1)


def table(folder, name):
    path = next(folder.glob(f"*/{name}.csv"), None)
    return list(csv.DictReader(path.read_text().split("\n")[:-1])) if path else []


def flights(folder):
    rows = defaultdict(list)
    for row in table(folder, "trace"):
        if row["kind"] == "uav":
            rows[row["id"]].append(row)
    return rows


def mission_time(folder):
    return max((float(rows[-1]["t"]) for rows in flights(folder).values()), default=0.0)


def pause(px4, paused):
    """Do what the button in Gazebo's window does."""
    gazebo, kinds = Installation.find(px4), ["--reqtype", "gz.msgs.WorldControl"]
    kinds += ["--reptype", "gz.msgs.Boolean", "--timeout", "20000"]
    command = [gazebo.gz, "service", "-s", "/world/lomoro/control", *kinds, "--req"]
    environment = os.environ | gazebo.environment()
    assert b"true" in subprocess.check_output([*command, f"pause: {paused}"], env=environment)


def test_ten_minutes_in_the_village_with_a_pause(px4, tmp_path):
    if lack := lack_of_cameras():
        pytest.skip(f"needs vision_msgs: {lack}".replace("; ", ", "))
    with mission(px4, tmp_path, {}) as process:
        until(lambda: mission_time(tmp_path) > 300, process=process)
        pause(px4, True)
        time.sleep(5)
        paused_at = mission_time(tmp_path)
        time.sleep(35)
        assert mission_time(tmp_path) == paused_at
        pause(px4, False)
        assert process.wait(PATIENCE) == 0
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert (summary["misses"], summary["faults"], table(tmp_path, "alerts")) == ([], [], [])
    assert summary["duration"] >= 600
    assert {row["lost"] for row in table(tmp_path, "beliefs")} == {"0"}
    states = [
        " ".join(s for s, _ in groupby(r["state"] for r in rows))
        for rows in flights(tmp_path).values()
    ]
    assert any("charging idle takeoff" in each or "charging takeoff" in each for each in states)


def test_three_vehicles_whose_routes_cross_keep_apart(px4, tmp_path):
    """The trace of a run in Gazebo holds Gazebo's own poses."""
    with mission(px4, tmp_path, {}, base=Path(__file__).with_name("crossing.yaml")) as process:
        assert process.wait(PATIENCE) == 0
    tracks = [
        [[float(row[axis]) for axis in "xyz"] for row in rows]
        for rows in flights(tmp_path).values()
    ]
    assert len(tracks) == 3
    for one, other in combinations(tracks, 2):
        in_space = min(map(math.dist, one, other))
        from_above = min(math.dist(a[:2], b[:2]) for a, b in zip(one, other, strict=True))
        print(f"{in_space:.2f} m apart at the least, and {from_above:.2f} m as seen from above")
        assert shapely.LineString(one).crosses(shapely.LineString(other))
        assert from_above < 4 <= in_space


@pytest.mark.parametrize("ending", ["ctrl-c", "killed launcher", "killed gazebo"])
def test_no_process_is_left(px4, tmp_path, ending):
    with mission(px4, tmp_path, ALONE, "--detections", "simulated") as process:
        until(lambda: "PX4 is ready" in (tmp_path / "log.txt").read_text(), process=process)
        running = simulators()
        assert any(f"/px4 -i {FIRST}" in command for command in running.values())
        (server,) = (pid for pid, command in running.items() if "gz sim" in command)
        if ending == "killed gazebo":
            os.kill(server, signal.SIGKILL)
        else:
            process.send_signal(signal.SIGINT if ending == "ctrl-c" else signal.SIGKILL)
        process.wait(PATIENCE)
        until(lambda: not any(Path(f"/proc/{pid}/exe").exists() for pid in running), 30)
    log = (tmp_path / "log.txt").read_text()
    assert "Traceback" not in log
    assert ("Gazebo's server was ended by signal 9" in log) == (ending == "killed gazebo")
