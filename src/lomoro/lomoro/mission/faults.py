"""Turns what the nodes say of their health, and their silence, into alerts for every view."""

from dataclasses import dataclass

from lomoro.mission.conditions import Conditions

_SILENT_BEATS = 4  # of a second each, in which a node has not reported


@dataclass(frozen=True, slots=True)
class Health:
    """What one node reports, once a second."""

    node: str
    """What to call it in a sentence, such as "the planner"."""
    process: str = ""
    """It changes when the node is restarted."""
    faults: str = ""
    """What keeps the node from doing its job."""
    warnings: str = ""
    """Input that it has had to drop or correct of late."""
    is_vital: bool = True
    """Whether targets can go unwatched for the lack of it."""


class FaultMonitor:
    """It counts its beats and reads no clock, so its own stalls are not taken for others'."""

    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
        self._latest = {node: Health(node) for node in conditions.subjects("node")}
        self._quiet_beats = dict.fromkeys(self._latest, _SILENT_BEATS)

    def hear(self, health: Health, now: float) -> None:
        before = self._latest.get(health.node)
        if before and before.process not in ("", health.process):
            self._conditions.announce(now, "restart", health.node, "was restarted")
        self._latest[health.node], self._quiet_beats[health.node] = health, 0

    def beat(self, now: float) -> None:
        """Call it once a second while the mission flies."""
        faults, warnings = {}, {}
        for node, health in self._latest.items():
            self._quiet_beats[node] += 1
            is_silent = self._quiet_beats[node] > _SILENT_BEATS
            fault = "is silent" if is_silent else health.faults
            faults[node] = fault if health.is_vital else ""
            warnings[node] = health.warnings if health.is_vital or not fault else fault
        self._conditions.update_all(now, "node", faults)
        self._conditions.update_all(now, "warning", warnings)
