"""What follows when a node ends, under our supervisor and under `ros2 launch` alike."""

import json
import sys
from collections import Counter
from collections.abc import Iterable
from enum import Enum, auto
from pathlib import Path

from lomoro.ros.bringup.options import NodeSpec
from lomoro.ros.executables import LEFT_FLYING, REFUSED
from lomoro.runs.replacing import SUMMARY
from lomoro.runs.verdict import INTERRUPTED

CRASHED = 3
_SETTLED = 60.0  # wall-clock seconds
_MOST_IN_A_ROW = 5  # endings, each before the node had run for `_SETTLED`
_MOST_IN_ALL = 50  # a node that dies every few minutes is broken too


class Next(Enum):
    RESTART = auto()
    GO_ON = auto()
    """Without it."""
    GO_HOME = auto()
    """Interrupt the nodes that see vehicles home."""
    STOP = auto()


class Restarts:
    def __init__(self, nodes: Iterable[NodeSpec]) -> None:
        nodes = list(nodes)
        self._leads = any(node.leads for node in nodes)
        outs = (
            Path(str(node.parameters["out"]), SUMMARY) for node in nodes if "out" in node.parameters
        )
        self._old_summary = next((path.stat().st_mtime_ns for path in outs if path.exists()), None)
        """When the run that is to be overwritten was saved. Its verdict is not this mission's."""
        self._homing = {node.full_name for node in nodes if node.sees_home}
        self._in_a_row: Counter[str] = Counter()
        self._in_all: Counter[str] = Counter()
        self._code = 0
        self.interrupted = False
        self.failure = ""

    def after(self, node: NodeSpec, code: int, ran_for: float) -> Next:
        name = node.full_name
        how = f"was killed by signal {-code}" if code < 0 else f"ended with code {code}"
        if code == LEFT_FLYING:
            self._fail(code, "vehicles were left in the air")
        elif code == REFUSED:
            self._fail(code, f"{name} refused its input, for the reason above")
        elif code and node.name == "simulator":  # the world is gone with it
            self._fail(CRASHED, f"{name} {how}")
        elif code or not (node.leads or self.interrupted or self.failure):
            self._in_all[name] += 1
            self._in_a_row[name] = 1 + self._in_a_row[name] * (ran_for < _SETTLED)
            if self._in_a_row[name] < _MOST_IN_A_ROW and self._in_all[name] < _MOST_IN_ALL:
                _say(f"{name} {how}; restarting it (restart {self._in_all[name]})")
                return Next.RESTART
            if node.name == "display":
                _say(f"{name} keeps ending, and last {how}; the mission goes on unseen")
                return Next.GO_ON
            self._fail(CRASHED, f"{name} keeps ending, and last {how}")
        self._homing.discard(name)
        if node.leads or not self._homing:
            return Next.STOP
        return Next.GO_HOME if self.failure else Next.GO_ON

    def outcome(self, out: Path) -> tuple[int, str]:
        """Return the exit code of the whole, and what went wrong, once every node has ended."""
        if self._in_all:
            _say("restarts: " + ", ".join(f"{name} {n}" for name, n in self._in_all.items()))
        path = out / SUMMARY
        is_ours = self._leads and path.exists() and path.stat().st_mtime_ns != self._old_summary
        if self.failure:
            return self._code, self.failure + f"; the run so far is in {out}" * is_ours
        if not is_ours:
            return INTERRUPTED, ""
        verdict = json.loads(path.read_bytes())["verdict"]
        words = "; ".join(["the promise was not kept", verdict["result"], *verdict["doubts"]])
        return verdict["exit_status"], words * (verdict["outcome"] == "broken")

    def _fail(self, code: int, why: str) -> None:
        if not self.failure or code == LEFT_FLYING:
            self._code, self.failure = code, "; ".join(filter(None, [self.failure, why]))


def _say(news: str) -> None:
    print(f"lomoro: {news}", file=sys.stderr, flush=True)
