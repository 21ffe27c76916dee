"""A mission on ROS 2 is run from the page alone, and each order shows in its trace."""

import csv
import math
import re
import sys
import time

from tests.browser import chromium, tab
from tests.ros.live.rig import PATIENCE, Program
from tests.sites import town
from tests.web.operating import Operator

from lomoro.runs.tables.orders import ORDERS
from lomoro.scenario.files import save_scenario

GATE = (200, 200)
AROUND_THE_GATE = [(140, 140), (260, 140), (260, 260), (140, 260)]
STATIONS = {"west": (-150, 50), "east": (150, -50)}
LANDED = {"idle", "queued", "charging"}


class Trace:
    """Reads `trace.csv` while it is written."""

    def __init__(self, mission):
        self.mission = mission

    def latest(self):
        """Return the last whole moment: its time, and each row by its id."""
        with (self.mission.out / "trace.csv").open() as file:
            names = next(file).strip().split(",")
            rows = list(csv.DictReader(file.readlines()[-40:-1], names))
        moment = sorted({float(row["t"]) for row in rows})[-2]
        return moment, {row["id"]: row for row in rows if float(row["t"]) == moment}

    def shows(self, condition, lasting=0):
        """Wait until `condition` has held for so many seconds of the mission."""
        deadline, since = time.monotonic() + PATIENCE, math.inf
        while True:
            assert time.monotonic() < deadline, "it never happened"
            assert self.mission.process.poll() is None, "the mission ended"
            now, rows = self.latest()
            since = min(since, now) if condition(rows) else math.inf
            if now >= since + lasting:
                return rows
            time.sleep(0.05)


def place(row):
    return float(row["x"]), float(row["y"])


def is_near(name, where, metres=35):
    return lambda rows: name in rows and math.dist(place(rows[name]), where) < metres


def has_landed(rows):
    return rows["uav_1"]["state"] in LANDED


def test_every_order_is_given_on_the_page_and_takes_effect(tmp_path):
    stations = [
        {"id": name, "position": where, "radius": 5, "charge_rate": 5}
        for name, where in STATIONS.items()
    ]
    uav = {"battery": 400, "takeoff_time": 2, "landing_time": 2}
    save_scenario(town(1, uav, stations=stations, duration=1e5), tmp_path / "site.yaml")
    command = [sys.executable, "-m", "lomoro", "sim", "site.yaml", "--out", "run"]
    command += ["--speed", "30", "--web-address", "0"]
    with Program(command, tmp_path) as mission, chromium() as browser, tab(browser) as page:
        while "the console is up" not in mission.log:
            assert mission.process.poll() is None
            time.sleep(0.1)
        operator = Operator(page, re.search(r"Command it at (\S+)", mission.log)[1])
        page.wait_for_selector("#fleet-count:has-text('in the air')")
        for give_orders in keep_targets, search, close_airspace, command_the_fleet:
            give_orders(operator, Trace(mission))
        operator.press("End")
        operator.submit("End the mission")
        mission.wait()
    assert mission.summary["duration"] < 1e5
    assert {(each.source, each.done) for each in ORDERS.read(mission.out)} == {("page", True)}


def drop(operator, trace, name):
    operator.press_in_row(name, "Drop")
    operator.submit("Drop it")
    operator.is_told(f"{name} has left")
    trace.shows(lambda rows: name not in rows)


def keep_targets(operator, trace):
    drop(operator, trace, "target_1")
    operator.press("Raise target")
    operator.click_map((-200, -200))
    operator.submit("Raise it", target="gate", max_gap=5000, isPlace=True)
    operator.is_told("gate is a fixed place")
    trace.shows(is_near("gate", (-200, -200), 3))

    operator.press_in_row("gate", "Move")
    operator.click_map(GATE)
    operator.is_told("gate is moved")
    trace.shows(is_near("gate", GATE, 3))

    operator.press_in_row("gate", "Gap and priority")
    operator.submit("Change it", max_gap=10, priority=2)
    operator.is_told("10 s and priority 2")
    trace.shows(is_near("uav_1", GATE, 60), lasting=15)  # with so short a gap, it cannot leave


def search(operator, trace):
    operator.press("Search area")
    operator.outline((-250, -150), (-150, -150), (-150, -50), (-250, -50))
    operator.submit("Start the search", target="child", max_speed=0.01)
    operator.is_told("child is being searched for")
    trace.shows(is_near("child", (-200, -100), 75))
    drop(operator, trace, "child")

    operator.press("Search from last seen")
    operator.click_map((0, -200))
    operator.submit("Start the search", target="hiker", max_speed=0.1, minutes=5)
    operator.is_told("hiker is being searched for")
    trace.shows(is_near("hiker", (0, -200), 60))
    drop(operator, trace, "hiker")


def close_airspace(operator, trace):
    is_at_the_gate = is_near("uav_1", GATE, 60)
    trace.shows(is_at_the_gate)
    operator.press("No-fly zone")
    operator.outline(*AROUND_THE_GATE)
    operator.submit("Add the zone", id="crane")
    operator.is_told("crane is a no-fly zone")
    trace.shows(lambda rows: not is_at_the_gate(rows), lasting=20)

    operator.click_map((240, 160))
    operator.press("Lift", "#card")
    operator.submit("Lift it")
    operator.is_told("crane is lifted")
    trace.shows(is_at_the_gate)


def command_the_fleet(operator, trace):
    """The east station is the nearer to the gate, so the UAV takes the other only if it must."""
    operator.press_in_row("east", "Close")
    operator.is_told("east is closed")
    operator.press("Recall")
    assert is_near("uav_1", STATIONS["west"])(trace.shows(has_landed))
    operator.press_in_row("east", "Open")
    operator.is_told("east is open")

    operator.press("Pause")
    operator.is_told("the mission is paused")
    operator.press("Cancel recall")
    trace.shows(has_landed, lasting=20)
    operator.press("Resume")
    trace.shows(is_near("uav_1", GATE, 60))

    operator.press("Recall")
    assert is_near("uav_1", STATIONS["east"])(trace.shows(has_landed))
    operator.press("Cancel recall")
    trace.shows(lambda rows: not has_landed(rows))

    operator.press_in_row("uav_1", "Ground")
    trace.shows(has_landed, lasting=20)
    operator.press_in_row("uav_1", "Release")
    trace.shows(lambda rows: not has_landed(rows))
