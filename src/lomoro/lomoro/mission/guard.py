"""Running a user's own planner so that it can neither freeze nor end the mission."""

import ctypes
import logging
import math
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass
from threading import Lock, Thread
from typing import TypeVar

from lomoro.mission.fleet import AvailableUav
from lomoro.mission.strategy import Decision, Job
from lomoro.model.replan import Replan

Result = TypeVar("Result")

FALLBACK = "refined"
COMPILING = 120.0
"""Wall-clock seconds more for the first plan, which may compile the kernels."""

_WITHOUT_A_LIMIT = 60.0  # wall-clock seconds after which a planner with no `time_limit` has hung
_OVERRUN = 5.0  # wall-clock seconds beyond twice its limit: a machine may stall for a moment


class PlannerError(Exception):
    """Its text completes a sentence about the planner."""


@dataclass(frozen=True)
class Breakdown(Decision):
    """What a planner that hung or crashed leaves."""

    error: PlannerError


@dataclass(frozen=True)
class SafeJob:
    """A job that does not overlap one that it replaced. With `patience`, it cannot hang."""

    job: Job
    lock: Lock
    patience: float | None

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
                return guarded(self.job.solve, self.patience) if self.patience else self.job.solve()
            except PlannerError as error:
                return Breakdown({}, Replan(self.time, f"it {error}", 0.0, 0, 0, 0), {}, error)


def patience(time_limit: float) -> float:
    """Return the wall-clock seconds after which a replan is cut off."""
    return 2 * time_limit + _OVERRUN if math.isfinite(time_limit) else _WITHOUT_A_LIMIT


def guarded(work: Callable[[], Result], seconds: float) -> Result:
    """Return the result of `work`, or raise `PlannerError` if it raises or takes too long."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:  # a user's code may raise anything, or call `sys.exit`
            outcome.set_exception(error)

    thread = Thread(target=run, daemon=True)
    thread.start()
    try:
        is_done = bool(wait([outcome], seconds).done)
    finally:
        if not outcome.done():
            _interrupt(thread)
    if not is_done:
        raise PlannerError(f"gave no plan in {seconds:g} s (`planner.time_limit` sets this)")
    if error := outcome.exception():
        logging.getLogger("lomoro").error("the planner crashed", exc_info=error)
        raise PlannerError(f"crashed ({type(error).__name__}: {error})")
    return outcome.result()


def _interrupt(thread: Thread) -> None:
    """End a thread at its next line of Python, so that an endless loop takes no more time."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
    )
