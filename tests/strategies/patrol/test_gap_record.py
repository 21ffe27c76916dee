"""The share of a mission's own gaps that have been late."""

import numpy as np
import pytest

from lomoro.strategies.patrol.tasks.gap_record import GapRecord
from lomoro.strategies.patrol.tasks.kernels.tables import TASK

MAX_GAP = 100.0


def fly(gaps, seconds, priorities=None, has_spare=True):
    """Replan every second. `gaps` has, by target, the lengths that its gaps take in turn.

    Return each target's shares, by its age, as they were last stated.
    """
    record, stated = GapRecord(), {name: {} for name in gaps}
    priorities = dict.fromkeys(gaps, 0.0) | (priorities or {})
    ages = {name: np.concatenate([np.arange(gap) for gap in own]) for name, own in gaps.items()}
    for time in range(seconds):
        tasks = np.zeros(len(gaps), TASK)
        tasks["age"] = [own[time % len(own)] for own in ages.values()]
        tasks["max_gap"], tasks["due"] = MAX_GAP, MAX_GAP - tasks["age"]
        tasks["already_late"] = tasks["due"] < 0
        shares = record.late_shares(float(time), priorities, tasks, has_spare)
        for name, age, share in zip(gaps, tasks["age"], shares, strict=True):
            stated[name][age] = share
    return stated


def test_the_share_is_of_the_gaps_that_grew_as_long():
    gaps = {name: np.roll([30, 30, 70, 120], turn) for turn, name in enumerate("abcd")}
    shares = fly(gaps, 2500)["a"]
    assert shares[10] == pytest.approx(1 / 4, abs=0.04)
    assert shares[50] == pytest.approx(1 / 2, abs=0.08)
    assert shares[90] > 0.8


def test_a_target_that_stays_lost_counts_as_one_late_gap():
    share = fly({"lost": [1000], "kept": [50]}, 520)["kept"][10]
    assert share == pytest.approx(1 / 13, abs=0.02)  # ten have ended, and two are open


def test_late_gaps_of_a_low_priority_say_nothing_of_a_high_one():
    stated = fly({"low": [150], "high": [50]}, 1000, {"high": 1.0})
    assert stated["low"][10] > 0.6
    assert stated["high"][10] == 0


def test_with_no_spare_a_clean_record_is_trusted_more_as_it_grows():
    early, later = (fly({"a": [50]}, seconds, has_spare=False)["a"][10] for seconds in (50, 2000))
    assert early == 0.25
    assert 0 < later < 0.03


def test_a_bad_spell_is_forgotten():
    gaps = {"a": [150] * 5 + [50] * 200}
    assert fly(gaps, 1500)["a"][10] > 0.1
    assert fly(gaps, 6000)["a"][10] < 0.01
