"""One mission, in which every node is killed in turn."""

import os
import signal
import time

import pytest
from std_srvs.srv import SetBool
from tests.ros.live.rig import SMALL, Probe, command_line, fly

from lomoro.ros import topics

CHANGES = SMALL | {"uavs.0.count": 5, "duration": 100_000}
CHANGES |= {f"stations.{index}.slots": 1 for index in range(3)}


@pytest.fixture(scope="module")
def mission(tmp_path_factory):
    with fly(tmp_path_factory.mktemp("restarts"), CHANGES, 15, "--processes", 5) as mission:
        yield mission


@pytest.fixture(scope="module")
def probe(mission):
    with Probe(mission).listen(topics.TRUTH, topics.ALERTS, topics.DIAGNOSTICS) as probe:
        yield probe


def kill(mission, probe, word):
    """The clock stands meanwhile, so that the node is not killed in the middle of a write.

    That can jam the reader's port in Fast DDS's shared memory for good: see docs/ros.md.
    """
    restarts = mission.log.count("restarting it")
    assert probe.call(SetBool, topics.PAUSE_CLOCK, data=True).success
    time.sleep(0.5)  # for the step under way
    os.kill(mission.pid_of(word), signal.SIGKILL)
    assert probe.call(SetBool, topics.PAUSE_CLOCK, data=False).success
    probe.until(lambda: mission.log.count("restarting it") > restarts)


def alerted(probe, uav, words):
    return any(each.subject == uav and words in each.message for each in probe.heard[topics.ALERTS])


def watched_by_now(probe):
    """Return the targets whose deadline is later than their briefing alone would make it."""
    return {each.target for each in probe.latest(topics.BELIEFS).beliefs if each.due > 80}


def test_the_planner_carries_on_with_what_it_knew(mission, probe):
    probe.listen(topics.BELIEFS)
    watched = probe.until(lambda: watched_by_now(probe))
    probe.let_pass(3)  # it saves once a second
    kill(mission, probe, "planner")
    probe.until(lambda: "with its saved tracks and routes" in mission.log)
    probe.heard[topics.BELIEFS].clear()
    probe.let_pass(2)
    assert watched <= watched_by_now(probe)
    probe.until(lambda: len(watched_by_now(probe)) == 3)


def test_the_station_manager_hands_out_slots_again(mission, probe):
    kill(mission, probe, "stations")
    probe.listen(topics.SLOTS)
    probe.until(lambda: any(slot.granted for slot in probe.latest(topics.SLOTS).slots))
    probe.until(lambda: any(uav.state == "charging" for uav in probe.truth.uavs))


def test_a_controller_picks_its_route_up(mission, probe):
    uav = probe.until(probe.flying)[0]
    kill(mission, probe, f"__ns:=/{uav}")
    route = probe.listen(topics.ROUTE.of(uav), topics.STATUS).latest(topics.ROUTE.of(uav))
    since, statuses = probe.time + 1, probe.heard[topics.STATUS]
    probe.until(
        lambda: any(
            each.telemetry.uav == uav
            and each.telemetry.header.stamp.sec > since
            and each.route >= route.number
            for each in statuses[-20:]
        )
    )


def test_a_silent_uav_counts_as_failed_and_is_taken_back(mission, probe):
    uav = probe.until(lambda: [each.uav for each in probe.truth.uavs if each.state == "idle"])[0]
    pid = mission.pid_of(f"__ns:=/{uav}")
    probe.heard[topics.ALERTS].clear()
    os.kill(pid, signal.SIGSTOP)
    try:
        probe.until(lambda: alerted(probe, uav, "it is silent"))
    finally:
        os.kill(pid, signal.SIGCONT)
    probe.until(lambda: alerted(probe, uav, "is back"))


def test_a_planner_that_is_stopped_is_an_alert_until_it_answers_again(mission, probe):
    pid, told = mission.pid_of("planner"), probe.heard[topics.ALERTS]
    told.clear()
    os.kill(pid, signal.SIGSTOP)
    try:
        probe.until(lambda: any(each.stands and "planner node" in each.subject for each in told))
    finally:
        os.kill(pid, signal.SIGCONT)
    probe.until(lambda: alerted(probe, "the planner node", "cleared: is silent"))
    assert "the planner node: is silent" in mission.log


def test_the_display_draws_again(mission, probe):
    kill(mission, probe, "display")
    assert probe.listen(topics.SITE_MARKERS).latest(topics.SITE_MARKERS).markers


def test_without_the_simulator_the_mission_ends_and_its_run_can_be_read(mission, probe):
    nodes = mission.children()
    os.kill(mission.pid_of("simulator"), signal.SIGKILL)
    assert mission.wait() == 3
    assert "/lomoro/simulator was killed by signal 9; the run so far is in run" in mission.log
    assert not any(map(command_line, nodes))
    assert "Traceback" not in mission.log
    assert not mission.summary["complete"]
    assert "the planner node" in str(mission.summary["verdict"])
    rows = mission.uav_rows()
    assert float(rows[-1]["t"]) > 40
    assert all(row["state"] != "failed" and float(row["battery"]) > 0 for row in rows)
