"""Kernels give the same result as plain Python and as machine code."""

from contextlib import nullcontext

import numpy as np
import pytest
from benchmarks.hardships import HARDSHIPS, harder
from benchmarks.missions import generate
from tests.sites import fly

from lomoro import compiling
from lomoro.compiling import compiled, interpreted_if
from lomoro.scenario.files import vary


@pytest.mark.parametrize(("planner", "seed"), [("refined", 3), ("refined", 4), ("mam", 5)])
def test_a_mission_is_the_same_to_the_last_bit(planner, seed, monkeypatch):
    scenario = vary(harder(generate(seed, duration=60), *HARDSHIPS), {"planner.name": planner})
    finished, interpret = [], compiling.interpret
    monkeypatch.setattr(
        compiling, "interpret", lambda *call: finished.append(interpret(*call)) or finished[-1]
    )

    def flight(context):
        with context:
            return [frame.uavs for frame in fly(scenario)[1]]

    assert flight(interpreted_if(lambda _: True)) == flight(nullcontext())
    assert len(finished) > 20


@compiled
def _count_and_divide(cells, divisor):
    cells[0] += 1
    cells[1] /= divisor


def test_where_python_would_raise_machine_code_takes_over_from_the_start():
    cells = np.array([0.0, 1.0])
    with interpreted_if(lambda _: True):
        _count_and_divide(cells, 0.0)
    assert cells.tolist() == [1.0, np.inf]
