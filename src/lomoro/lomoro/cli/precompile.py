"""Compiling a planner's kernels in a process of its own, so that a first run need not wait."""

import fcntl
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache

from lomoro.compiling import interpreted_if
from lomoro.resources import cache_folder
from lomoro.scenario.files import load_scenario
from lomoro.scenario.scenario import Scenario
from lomoro.sim.loop import Simulation

# The kernels of `patrol` sum in any order, so plain Python would not give the same trace.
_INTERPRETABLE = {"refined", "mam"}


def compiled_meanwhile(scenario: Scenario, say: Callable[[str], None]) -> AbstractContextManager:
    """Within this, kernels that are not in the cache run as plain Python until they are."""
    planner = scenario.planner
    if planner.name not in _INTERPRETABLE or planner.time_limit:
        return nullcontext()

    @cache
    def compiler() -> subprocess.Popen[bytes]:
        say("The planner is compiled in the background, once. Until then it is slower.")
        # It outlives a short run, and must not hold up a script that reads the run's output.
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-m", __name__, planner.name]
        return subprocess.Popen(
            command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
        )

    # Should it fail, the run compiles what is left itself, and so meets the same fault aloud.
    return interpreted_if(lambda is_compiled: not is_compiled and compiler().poll() is None)


def _compile(planner: str) -> None:
    os.nice(5)
    cache_folder().mkdir(parents=True, exist_ok=True)
    with (cache_folder() / "compiling.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # runs that start together compile once between them
        Simulation(load_scenario(changes={"planner.name": planner, "controller": "kinematic"}))


if __name__ == "__main__":
    _compile(sys.argv[1])
