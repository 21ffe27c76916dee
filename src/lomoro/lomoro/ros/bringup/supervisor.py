"""Starts, restarts and ends the nodes for `lomoro sim`, which cannot count on `ros2 launch`."""

import contextlib
import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from lomoro.errors import InputError
from lomoro.ros.__main__ import REFUSED
from lomoro.ros.bringup.options import NodeSpec

_POLL = 0.2  # wall-clock seconds, as are the next two
_TIME_TO_END = 30.0
_SETTLED = 60.0
_MOST_CRASHES = 5  # in a row, each before the node had run for `_SETTLED`
_PR_SET_PDEATHSIG = 1


def command_for(node: NodeSpec) -> list[str]:
    words = [sys.executable, "-m", "lomoro.ros", node.executable, "--ros-args"]
    words += ["-r", f"__ns:={node.namespace}", "-r", f"__node:={node.name}"]
    for name, value in node.parameters.items():
        text = f"{value:.9f}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
        words += ["-p", f"{name}:={text}"]
    return words


class Supervisor:
    def __init__(self, nodes: Sequence[NodeSpec], environment: Mapping[str, str]) -> None:
        self._nodes = {node.full_name: node for node in nodes}
        self._environment = environment
        self._running: dict[str, subprocess.Popen] = {}
        self._started_at: dict[str, float] = {}
        self._crashes: Counter[str] = Counter()
        self.interrupted = False

    def run(self, viewer: Sequence[str] = ()) -> None:
        """Return when the mission is over or interrupted, with every process ended."""
        for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(ending, lambda *_: setattr(self, "interrupted", True))
        try:
            for name, node in self._nodes.items():
                self._start(name, command_for(node))
            if viewer:
                self._start("viewer", viewer)
            while not self.interrupted and all(map(self._tend, self._nodes.values())):
                time.sleep(_POLL)
        finally:
            # All at once: a simulator that outlived the pilots would record misses of our making.
            _end(self._running.values())

    def _start(self, name: str, command: Sequence[str]) -> None:
        self._started_at[name] = time.monotonic()
        self._running[name] = subprocess.Popen(
            command,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            preexec_fn=_answer_only_to_us,
        )

    def _tend(self, node: NodeSpec) -> bool:
        """Restart `node` if it has ended, and return whether the mission goes on."""
        name = node.full_name
        code = self._running[name].poll()
        if code is None:
            return True
        if code == REFUSED:
            raise InputError(f"{name} refused its input, for the reason above")
        how = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
        if node.leads:
            if code:
                raise ChildProcessError(f"{name} {how}")
            return False
        settled = time.monotonic() > self._started_at[name] + _SETTLED
        self._crashes[name] = 0 if settled else self._crashes[name] + (code == 1)
        if self._crashes[name] >= _MOST_CRASHES:
            raise ChildProcessError(f"{name} keeps crashing, for the reason above")
        print(f"lomoro: {name} {how}; restarting it", file=sys.stderr, flush=True)
        self._start(name, command_for(node))
        return True


def _end(processes: Iterable[subprocess.Popen]) -> None:
    processes, deadline = list(processes), time.monotonic() + _TIME_TO_END
    for process in processes:
        process.terminate()
    for process in processes:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(max(deadline - time.monotonic(), 0.0))
        process.kill()
        process.wait()


def _answer_only_to_us() -> None:
    """Keep Ctrl-C from a new process, which we end in its turn, and end it if we are killed."""
    os.setpgid(0, 0)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
