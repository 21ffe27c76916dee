"""The guard that keeps a planner from freezing or ending the mission."""

import logging
import math
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass
from threading import Lock, Thread
from typing import TypeVar

from lomoro.errors import InputError
from lomoro.mission.fleet import AvailableUav
from lomoro.mission.strategy import Decision, Job
from lomoro.model.replan import Replan

Result = TypeVar("Result")

_OVERRUN = 5  # time limits, after which a replan has hung
_LEAST_PATIENCE, _WITHOUT_A_LIMIT = 10.0, 60.0  # wall-clock seconds
_SHORT_TURN = 1e-4  # seconds for which a thread may keep the interpreter from another


class PlannerError(Exception):
    """Its text completes a sentence about the planner."""


@dataclass(frozen=True)
class Breakdown(Decision):
    """What a planner that hung or crashed leaves."""

    error: PlannerError


@dataclass(frozen=True)
class GuardedJob:
    """A job that cannot hang or raise, and that does not overlap one that it replaced."""

    job: Job
    lock: Lock
    patience: float

    @property
    def time(self) -> float:
        return self.job.time

    @property
    def effective(self) -> float:
        return self.job.effective

    @property
    def members(self) -> Mapping[str, AvailableUav]:
        return self.job.members

    def solve(self) -> Decision:
        with self.lock:
            try:
                return guarded(self.job.solve, self.patience)
            except PlannerError as error:
                return Breakdown({}, Replan(self.time, f"it {error}", 0.0, 0, 0, 0), {}, error)


def patience_for(time_limit: float) -> float:
    """Return the wall-clock seconds after which a replan is given up."""
    is_limited = math.isfinite(time_limit)
    return max(_OVERRUN * time_limit, _LEAST_PATIENCE) if is_limited else _WITHOUT_A_LIMIT


def guarded(work: Callable[[], Result], seconds: float) -> Result:
    """Return the result of `work`, or raise `PlannerError` if it raises or takes too long."""
    outcome = in_background(work)
    if not wait([outcome], seconds).done:
        # A thread cannot be stopped, so it is left behind. If it spins, every call that releases
        # the interpreter would otherwise wait 5 ms to get it back.
        sys.setswitchinterval(_SHORT_TURN)
        raise PlannerError(f"gave no plan in {seconds:g} s (`planner.time_limit` sets this)")
    if error := outcome.exception():
        if not isinstance(error, InputError):
            logging.getLogger("lomoro").error("the planner crashed", exc_info=error)
        raise PlannerError(f"crashed ({type(error).__name__}: {error})") from error
    return outcome.result()


def in_background(work: Callable[[], Result]) -> Future[Result]:
    """Run `work` on a worker thread that, unlike an executor's, lets the process exit."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:  # a user's code may raise anything, or call `sys.exit`
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    return outcome
