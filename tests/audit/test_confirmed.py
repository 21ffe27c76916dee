"""Without truth, gaps are judged as the audit judges them with it."""

from dataclasses import replace

import numpy as np
import pytest

from lomoro.audit.confirmed import ConfirmedWatches
from lomoro.audit.truth import TruthFrame
from lomoro.model.geometry import STILL, Course
from lomoro.model.target import Belief, Briefing
from lomoro.model.uav import FlightState, Telemetry
from lomoro.runs.recording import Recording
from lomoro.scenario.files import load_scenario

SCENARIO = load_scenario(changes={"rules.watch_time": 2, "uavs.0.count": 1})
VAN = Briefing("van", 0.0, (0, 0), (0, 0), (0, 1), 20.0)
ME = Telemetry("uav_1", 0.0, (0, 0, 5), STILL, SCENARIO.uavs[0].battery - 9, FlightState.TRANSIT)


def record(watches, start, end, folder=None):
    """Record from `start` to `end`, while a tracker confirms `watches` two seconds into each."""
    judge = ConfirmedWatches(SCENARIO.mission)
    recording = Recording(SCENARIO, folder, judge=judge, resume_at=start or None)
    for now in (step / 5 for step in range(5 * start, 5 * end + 1)):
        until = max([0, *(min(now, b) for a, b in watches if now >= a + 2)])
        judge.hear([Belief("van", Course.fixed((0, 0)), until + 20, 20)])
        recording.add(TruthFrame(now, (replace(ME, time=now),), {"van": VAN}, np.zeros((1, 2))))
    return recording.finish()


@pytest.mark.parametrize(
    ("watches", "longest", "missed_at"),
    [
        ([(20, 23), (43, 60)], 20, []),
        ([(5, 8), (28.4, 60)], 20.4, [28]),
        ([(5, 8), (50, 60)], 42, [28]),
        ([], 57, [20]),
    ],
)
def test_a_gap_runs_from_the_end_of_a_watch_to_the_start_of_the_next(watches, longest, missed_at):
    run = record(watches, 0, 60)
    assert run.longest_gaps["van"] == pytest.approx(longest)
    assert [miss.time for miss in run.misses] == pytest.approx(missed_at)


@pytest.mark.parametrize(
    ("watches", "missed_at"),
    [([], [20]), ([(32, 36), (50, 53), (70, 80)], [20]), ([(32, 36)], [20, 56])],
)
def test_a_restart_loses_no_miss_and_makes_none_up(tmp_path, watches, missed_at):
    record(watches, 0, 30, tmp_path)
    run = record(watches, 55, 80, tmp_path)
    assert [miss.time for miss in run.misses] == pytest.approx(missed_at)
    assert run.count.mean_airborne == pytest.approx(1)
    assert run.active_uavs == pytest.approx(record(watches, 0, 80).active_uavs, rel=0.1)
    assert "was off from about 30 s" in run.alerts[-1].message
