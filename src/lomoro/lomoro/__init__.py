"""Keep moving targets on a road network under watch with as few UAVs as possible.

    scenario = lomoro.load_scenario("paper_small")
    run = lomoro.simulate(scenario, seed=1)
    print(run.active_uavs, run.misses)

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lomoro.audit.miss import Miss
    from lomoro.errors import InputError
    from lomoro.runs.run import Run
    from lomoro.scenario.files import load_scenario
    from lomoro.scenario.scenario import Scenario
    from lomoro.sim.loop import simulate
    from lomoro.strategies.visits.draft import Draft
    from lomoro.strategies.visits.problem import Plan, Planner, Problem

__all__ = [
    "Draft",
    "InputError",
    "Miss",
    "Plan",
    "Planner",
    "Problem",
    "Run",
    "Scenario",
    "load_scenario",
    "simulate",
]

# Imported on first use, so that a controller node does not load the planner's compiler.
_HOMES = {
    "Draft": "strategies.visits.draft",
    "InputError": "errors",
    "Miss": "audit.miss",
    "Plan": "strategies.visits.problem",
    "Planner": "strategies.visits.problem",
    "Problem": "strategies.visits.problem",
    "Run": "runs.run",
    "Scenario": "scenario.scenario",
    "load_scenario": "scenario.files",
    "simulate": "sim.loop",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lomoro' has no attribute '{name}'")
    return getattr(import_module(f"lomoro.{_HOMES[name]}"), name)
