"""Runs the planner's replans on a thread, and cuts off one that hangs."""

import contextlib
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from threading import Thread

from lomoro.mission.strategy import Decision, Job
from lomoro.ros.nodes.site_node import StartAfreshError


class Thinker:
    """A thread cannot be stopped, so the whole process is.

    `marker` is a file that exists during a replan. It tells the next process how this one ended,
    even if that was by a signal.
    """

    def __init__(self, patience: float, marker: Path | None, on_done: Callable[[], object]) -> None:
        self._patience, self._marker, self._on_done = patience, marker, on_done
        self.job: Job | None = None
        self._outcome: Future[Decision] = Future()
        self._began = 0.0

    @property
    def is_done(self) -> bool:
        return self._outcome.done()

    def begin(self, job: Job) -> None:
        """A job that is still under way is dropped."""
        self.job, self._outcome, self._began = job, Future(), time.monotonic()
        with contextlib.suppress(OSError):  # saving the state warns of that folder
            if self._marker:
                self._marker.touch()
        Thread(target=self._solve, args=(job, self._outcome), daemon=True).start()

    def check(self) -> None:
        if self.job and not self.is_done and time.monotonic() > self._began + self._patience:
            raise StartAfreshError(f"a replan has run for over {self._patience:g} s; it is cut off")

    def take(self) -> Decision:
        """Return the decision, or raise what the planner raised."""
        decision, self.job = self._outcome.result(), None
        return decision

    def _solve(self, job: Job, outcome: Future[Decision]) -> None:
        try:
            decision = job.solve()
        except Exception as error:
            outcome.set_exception(error)
        else:
            if self._marker and outcome is self._outcome:
                self._marker.unlink(missing_ok=True)
            outcome.set_result(decision)
        self._on_done()
