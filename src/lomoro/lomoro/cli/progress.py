"""Showing how far a run has come: a bar on a terminal, and a line now and then in a log."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

_BETWEEN_LINES = 10.0  # wall-clock seconds


class RunProgress:
    """A thread of its own draws it, so it moves while the planner compiles."""

    def __init__(self, words: str) -> None:
        self._words = words
        self._console = Console(stderr=True)
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        self._bar = Progress(*columns, console=self._console, transient=True)
        self._task = self._bar.add_task(words, total=None)

    def show(self, words: str, share: float) -> None:
        self._words = words
        self._bar.update(self._task, description=words, completed=share, total=1.0)

    def say(self, line: str) -> None:
        """Write a line that stays."""
        self._console.print(line, markup=False, highlight=False, soft_wrap=True)

    @contextmanager
    def shown(self) -> Iterator["RunProgress"]:
        if self._console.is_interactive:
            with self._bar:
                yield self
            return
        done = threading.Event()
        print(self._words, file=sys.stderr, flush=True)
        threading.Thread(target=self._log, args=[done], daemon=True).start()
        try:
            yield self
        finally:
            done.set()

    def _log(self, done: threading.Event) -> None:
        began = time.monotonic()
        while not done.wait(_BETWEEN_LINES):
            print(f"{self._words} [{time.monotonic() - began:.0f} s]", file=sys.stderr, flush=True)
