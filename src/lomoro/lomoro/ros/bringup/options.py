"""How a scenario is to be flown on ROS 2, and what it takes to start one node."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from lomoro.errors import InputError
from lomoro.refusal import quoted, suggestion
from lomoro.scenario.scenario import Scenario
from lomoro.web.settings import WebSettings

Parameters = dict[str, str | float | bool]
DETECTIONS = ("gazebo", "simulated")


@dataclass(frozen=True)
class NodeSpec:
    """One process."""

    executable: str
    """A key of `lomoro.ros.executables.NODES`."""
    name: str
    parameters: Parameters = field(default_factory=dict)
    namespace: str = "/lomoro"

    @property
    def leads(self) -> bool:
        """Whether the mission ends with this node."""
        return self.name in ("simulator", "mission")

    @property
    def sees_home(self) -> bool:
        """Whether, on Ctrl-C, it brings real vehicles home before it ends."""
        return self.parameters.get("on_interrupt") == "home"

    @property
    def full_name(self) -> str:
        return f"{self.namespace}/{self.name}"


@dataclass(frozen=True)
class GazeboOptions:
    headless: bool = False
    """Whether to open no window, even where there is a screen."""
    detects: bool = True
    """Whether UAVs that have a `camera` get their detections from Gazebo's."""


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
    gazebo: GazeboOptions | None = None
    """How those PX4s fly in Gazebo, if they do."""
    nodes: str = "all"
    """Which to start on this machine, with commas between: see `stack._chosen`."""
    field: bool = False
    """Whether nothing is simulated."""
    site: str = ""
    """The namespace of the whole mission, such as `/north`; empty for the root."""
    processes: int = 0
    """Over how many the controllers are spread. 0 is one in all, or one for each real vehicle."""
    params: Path | None = None
    """A ROS parameter file, which overrides what is set here."""
    web: WebSettings | None = None
    """How to serve the console, if at all."""
    phones: str = ""
    """Where phones report to a field mission; empty for nowhere."""
    overwrite: bool = False
    rviz: bool = False
    rviz_config: str = ""
    """The user's own, in place of the shipped one."""
    record: bool = False
    """Whether to write a bag."""


def parse_speed(text: str) -> float:
    try:
        speed = 0.0 if text == "max" else float(text)
    except ValueError:
        speed = math.nan
    if not 0 <= speed < math.inf:
        raise InputError(f"speed: {quoted(text)} is no speed; give a number such as 4, or `max`")
    return speed


def parse_gazebo(wanted: bool, headless: bool, detections: str) -> GazeboOptions | None:
    if detections not in ("", *DETECTIONS):
        mend = suggestion(detections, DETECTIONS)
        raise InputError(f"detections: {quoted(detections)} is no choice; {mend}")
    if not wanted and (headless or detections == "gazebo"):
        raise InputError("gazebo: `headless` and `detections` are its options; turn it on too")
    return GazeboOptions(headless, detections != "simulated") if wanted else None


def parse_site(*namespaces: str) -> str:
    """Join namespaces as ROS does: one that starts with a slash replaces those before it."""
    site = ""
    for each in filter(None, namespaces):
        site = (each if each.startswith("/") else f"{site}/{each}").rstrip("/")
    if not re.fullmatch(r"(/[A-Za-z][A-Za-z0-9_]*)*", site) or "__" in site or len(site) > 64:
        raise InputError(
            f"namespace: {quoted(site)} is no ROS name; give up to 64 letters, digits and single "
            "underscores, starting with a letter"
        )
    return site


def parse_processes(text: str) -> int:
    if text and not (text.isdecimal() and int(text)):
        raise InputError(f"processes: {quoted(text)} is no count; give a whole number from 1")
    return int(text or 0)


def parse_params(text: str) -> Path | None:
    if text and not Path(text).is_file():
        raise InputError(f"params_file: there is no file {quoted(text)}")
    return Path(text).resolve() if text else None
