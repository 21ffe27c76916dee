"""The config that RViz is started with: the user's own, or ours with its camera on the action."""

import hashlib
import os
from pathlib import Path

import yaml

from lomoro.errors import InputError
from lomoro.names import topic_token
from lomoro.resources import shipped
from lomoro.ros.bringup.options import LaunchOptions
from lomoro.runs.plots.framing import action_bounds
from lomoro.scenario.scenario import Scenario

_SHIPPED_SPAN = 50.0  # metres for which `lomoro.rviz` sets its cameras
_HEADER = "# Written by LOMORO for each mission, until you edit it or save over it. {}\n"


def write_rviz_config(options: LaunchOptions, own: str = "") -> Path:
    """Return the file for `rviz2 -d`. It outlasts the mission, so that RViz's Save is kept."""
    if own:
        if not Path(own).is_file():
            raise InputError(f"rviz_config: {own} is no file; give one that RViz has saved")
        return Path(own).resolve()
    text = yaml.safe_dump(_framed(options.scenario), sort_keys=False).encode()
    try:
        return _write_unless_edited(_lasting_path(options.scenario), text)
    except (OSError, RuntimeError):  # there is no home to write in, as in some containers
        return _write_unless_edited(options.folder / "lomoro.rviz", text)


def _write_unless_edited(path: Path, text: bytes) -> Path:
    """Our file's first line has a checksum of the rest, so any change makes it the user's."""
    if path.exists():
        found = path.read_bytes()
        if found != _signed(found.partition(b"\n")[2]):
            return path
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_signed(text))
    return path


def _signed(text: bytes) -> bytes:
    return _HEADER.format(hashlib.sha256(text).hexdigest()[:12]).encode() + text


def _lasting_path(scenario: Scenario) -> Path:
    """A saved camera suits one site, so two scenarios of one name on other maps get a file each."""
    site = hashlib.sha256(f"{scenario.mission.roads.bounds} {scenario.pad}".encode()).hexdigest()
    home = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
    return home / "lomoro" / f"{topic_token(scenario.name)}-{site[:8]}.rviz"


def _framed(scenario: Scenario) -> object:
    config = yaml.safe_load((shipped("rviz") / "lomoro.rviz").read_bytes())
    bounds, views = action_bounds(scenario), config["Visualization Manager"]["Views"]
    (x, y), scale = bounds.middle, bounds.span / _SHIPPED_SPAN
    for view in [views["Current"], *views["Saved"]]:
        for key in "Near Clip Distance", "Distance":
            view[key] *= scale
        view["Focal Point"] = {"X": x, "Y": y, "Z": scenario.mission.ground.height((x, y))}
    return config
