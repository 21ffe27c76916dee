"""A slice of `benchmarks/wrong_ratings.py`: its first 150 s."""

import pytest
from benchmarks.wrong_ratings import scenario_for

from lomoro import simulate
from lomoro.scenario.files import vary

STRANGERS = {
    "sensing": {"name_rate": 0.3, "wrong_name_rate": 0.01},
    "bystanders": [{"count": 4, "speed": [0.15, 0.25]}],
}


@pytest.mark.parametrize(
    ("case", "junctions", "changes"),
    [
        ("unrated_noise", "present", {}),
        ("unrated_noise", "reacquire", {}),
        ("briefed_slow", "present", {}),
        ("exact", "present", STRANGERS),
    ],
)
def test_sensors_and_briefings_that_are_not_exact_cause_no_miss(case, junctions, changes):
    run = simulate(vary(scenario_for(case, 1, junctions), {"duration": 150, **changes}))
    assert run.misses == []
    assert not [alert for alert in run.alerts if alert.kind == "lost"]
