"""How a scenario is to be flown on ROS 2, and what it takes to start one node."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from lomoro.errors import InputError
from lomoro.scenario.refusal import quoted
from lomoro.scenario.scenario import Scenario


@dataclass(frozen=True)
class NodeSpec:
    executable: str
    """A key of `lomoro.ros.__main__.NODES`."""
    name: str
    parameters: dict[str, str | float | bool] = field(default_factory=dict)
    namespace: str = "/lomoro"

    @property
    def leads(self) -> bool:
        """The mission ends with this node. Any other is restarted."""
        return self.name == "simulator"

    @property
    def full_name(self) -> str:
        return f"{self.namespace}/{self.name}"


@dataclass(frozen=True)
class LaunchOptions:
    """How a scenario is to be flown."""

    scenario: Scenario
    folder: Path
    """A private folder that lasts as long as the mission."""
    out: Path | None = None
    speed: float = 1.0
    """Mission seconds per wall-clock second; 0 is as fast as possible."""
    backend: str = "sim"
    px4: str = ""
    """The path of a PX4 SITL binary."""
    nodes: str = "all"
    """Which to start on this machine, with commas between: see `stack._chosen`."""


def parse_speed(text: str) -> float:
    try:
        speed = 0.0 if text == "max" else float(text)
    except ValueError:
        speed = math.nan
    if not 0 <= speed < math.inf:
        raise InputError(f"speed: {quoted(text)} is no speed; give a number such as 4, or `max`")
    return speed
