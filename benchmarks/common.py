"""What the benchmarks share. All timing is by the processor's clock."""

import time
from collections.abc import Callable
from typing import Any, ClassVar

import lomoro
from lomoro.mission.registry import find_planner
from lomoro.sim.loop import Simulation

LONG_ROUTES = {"uavs.0.battery": 40, "targets.0.speed": 0.02, "targets.0.max_gap": 160}
"""On `paper_small`, battery and junctions end a route early. With these, the capacity does."""


def paper_case(targets: int, planner: str, **changes: Any) -> lomoro.Scenario:
    """`paper_small` with so many targets, and with UAVs to spare."""
    counts = {"targets.0.count": targets, "uavs.0.count": targets + 10}
    fixed = {"planner.name": planner, "controller": "kinematic"}
    return lomoro.load_scenario("paper_small", counts | fixed | changes)


def fly(simulation: Simulation) -> lomoro.Run:
    for _ in simulation.steps():
        pass
    return simulation.recording.finish()


def timed(function: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    began = time.process_time()
    return function(*args), time.process_time() - began


def frozen_problems(scenario: lomoro.Scenario) -> list[lomoro.Problem]:
    """Fly `scenario`, and return every problem that its planner was given."""
    Recorder.recorded, Recorder.problems = find_planner(scenario.planner.name), []
    lomoro.simulate(scenario, planner=f"{__name__}:Recorder")
    return [problem for problem in Recorder.problems if problem.time > 0]  # not the warm-up


class Recorder(lomoro.Planner):
    recorded: ClassVar[type[lomoro.Planner]]
    problems: ClassVar[list[lomoro.Problem]]

    def __init__(self, mission: Any) -> None:
        super().__init__(mission)
        self._planner = self.recorded(mission)
        self.period = self._planner.period
        self.waits_for_trigger = self._planner.waits_for_trigger

    def lookahead(self, max_gap: float) -> float:
        return self._planner.lookahead(max_gap)

    def plan(self, problem: lomoro.Problem) -> lomoro.Plan:
        self.problems.append(problem)
        return self._planner.plan(problem)
