"""Starts, restarts and ends the nodes for our commands, which cannot count on `ros2 launch`."""

import contextlib
import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping, Sequence

from lomoro.ros.bringup.options import LaunchOptions, NodeSpec
from lomoro.ros.bringup.restarts import Next, Restarts
from lomoro.ros.executables import ENDINGS

_POLL = 0.1  # wall-clock seconds, as is the next
_TIME_TO_END = 30.0
_PR_SET_PDEATHSIG = 1


def command_for(node: NodeSpec, options: LaunchOptions) -> list[str]:
    words = [sys.executable, "-m", "lomoro.ros", node.executable, "--ros-args"]
    words += ["-r", f"__ns:={node.namespace}", "-r", f"__node:={node.name}"]
    words += ["-r", f"/clock:={options.site}/clock"] if options.site else []
    for name, value in node.parameters.items():
        text = f"{value:.9f}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
        words += ["-p", f"{name}:={text}"]
    return words + (["--params-file", str(options.params)] if options.params else [])


class Supervisor:
    def __init__(
        self, nodes: Sequence[NodeSpec], options: LaunchOptions, environment: Mapping[str, str]
    ) -> None:
        self._nodes = {node.full_name: node for node in nodes}
        self._options, self._environment = options, environment
        self._running: dict[str, tuple[subprocess.Popen[bytes], float]] = {}
        self._signals: list[int] = []
        self._homing = False
        self.restarts = Restarts(nodes)

    def run(self, viewer: Sequence[str] = (), bag: Sequence[str] = ()) -> None:
        """Return when the mission is over or interrupted, with every process ended."""
        for ending in ENDINGS:
            signal.signal(ending, lambda number, _: self._signals.append(number))
        viewers = [self._spawn(viewer)] if viewer else []
        bags = [self._spawn(bag)] if bag else []
        try:
            try:
                for node in self._nodes.values():
                    self._start(node)
                while self._heed_signals() and all(map(self._tend, list(self._running))):
                    time.sleep(_POLL)
            finally:
                # All at once: a simulator that outlived the pilots would record false misses.
                _end([*(process for process, _ in self._running.values()), *bags])
            if not self.restarts.interrupted and any(each.poll() is None for each in viewers):
                print("RViz stays open until you close it or press Ctrl-C.", file=sys.stderr)
                while not self._signals and viewers[0].poll() is None:
                    time.sleep(_POLL)
        finally:
            _end(viewers)

    def _spawn(self, command: Sequence[str]) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            command, env=self._environment, stdin=subprocess.DEVNULL, preexec_fn=_answer_only_to_us
        )

    def _start(self, node: NodeSpec) -> None:
        process = self._spawn(command_for(node, self._options))
        self._running[node.full_name] = process, time.monotonic()

    def _heed_signals(self) -> bool:
        """Return whether to go on. A closed terminal or a SIGTERM brings vehicles home too."""
        if not self._signals:
            return True
        number, self.restarts.interrupted = self._signals.pop(0), True
        return (self._homing and number == signal.SIGHUP) or self._send_home()

    def _send_home(self) -> bool:
        """Return whether there is any node to do so."""
        homing = [each for name, (each, _) in self._running.items() if self._nodes[name].sees_home]
        for process in homing:
            process.send_signal(signal.SIGINT)
        self._homing = True
        return bool(homing)

    def _tend(self, name: str) -> bool:
        """Restart a node if it has ended, and return whether the mission goes on."""
        process, began = self._running[name]
        if (code := process.poll()) is None:
            return True
        del self._running[name]
        then = self.restarts.after(self._nodes[name], code, time.monotonic() - began)
        if then is Next.RESTART:
            self._start(self._nodes[name])
        elif then is Next.GO_HOME and not self._homing:
            self._send_home()
        return then is not Next.STOP and bool(self._running)


def _end(processes: Iterable[subprocess.Popen[bytes]]) -> None:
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
