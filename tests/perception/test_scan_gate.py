from dataclasses import replace

import pytest

from lomoro.errors import InputError
from lomoro.model.target import Detection, Scan
from lomoro.perception.scan_gate import ScanGate
from lomoro.scenario.files import load_scenario

VAN = Detection("van", (11.0, 10.0))
SCAN = Scan("uav_1", 50.0, (10.0, 10.0), (VAN,))


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def gate(warnings):
    gate = ScanGate(load_scenario(changes={"sensing.delay": 3}).mission, warnings.append)
    gate.expect(["van"])
    return gate


def admitted(gate, times):
    scans = (gate.admit(replace(SCAN, time=time), time) for time in times)
    return [scan for scan in scans if scan]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"uav": "uav1"}, "no UAV is called"),
        ({"time": 1.7e9}, "use_sim_time"),
        ({"time": 0.0}, "sensing.delay"),
        ({"detections": (Detection("van", (640.0, 480.0)),)}, "outside the footprint"),
    ],
)
def test_a_wrong_scan_is_refused_and_does_not_bar_the_next(gate, changes, reason):
    with pytest.raises(InputError, match=reason):
        gate.admit(replace(SCAN, **changes), 50.0)
    assert gate.admit(SCAN, 50.0) == SCAN


def test_a_scan_counts_once(gate):
    gate.admit(SCAN, 50.0)
    with pytest.raises(InputError, match="no newer"):
        gate.admit(SCAN, 50.0)


def test_an_unknown_name_or_a_stray_detection_costs_the_scan_nothing(gate, warnings):
    others = Detection("vann", (9, 9)), Detection("", (8, 9)), Detection("", (640, 480))
    scan = gate.admit(replace(SCAN, detections=(VAN, *others)), 50.0)
    assert scan.detections == (VAN, Detection("", (9, 9)), Detection("", (8, 9)))
    assert ["`vann`" in each and "`van`" in each for each in warnings] == [True]


def test_a_target_that_has_just_left_is_no_cause_for_a_warning(gate, warnings):
    gate.expect([])
    assert gate.admit(SCAN, 54.0).detections == (Detection("", VAN.position),)
    assert not warnings


def test_a_fast_camera_is_thinned_to_about_a_scan_a_step_and_runs_unbroken(gate):
    scans = admitted(gate, [50 + frame / 30 for frame in range(300)])
    assert 50 <= len(scans) <= 63
    assert all(scan.interval for scan in scans[1:])


def test_a_slow_camera_runs_unbroken_through_one_lost_frame_but_not_through_two(gate):
    scans = admitted(gate, [50, 51, 52, 53, 55, 56, 59, 60])
    assert [scan.interval for scan in scans] == [0, 1, 1, 1, 2, 1, 0, 1]
