from dataclasses import replace

import pytest

from lomoro.errors import InputError
from lomoro.model.target import Detection, Scan
from lomoro.ros.nodes.scan_gate import ScanGate
from lomoro.scenario.files import load_scenario

SCAN = Scan("uav_1", 50.0, (10.0, 10.0), (Detection("van", (11.0, 10.0)),))


@pytest.fixture
def gate():
    gate = ScanGate(load_scenario(changes={"sensing.delay": 3}).mission)
    gate.expect(["van"])
    return gate


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"uav": "uav1"}, "no UAV is called"),
        ({"time": 1.7e9}, "use_sim_time"),
        ({"time": 0.0}, "sensing.delay"),
        ({"detections": (Detection("vann", (11.0, 10.0)),)}, "no target is called"),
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


def test_a_delayed_scan_may_show_a_target_that_has_left(gate):
    gate.expect([])
    assert gate.admit(SCAN, 54.0) == SCAN
