"""The shipped RViz config, with its camera turned on the mission's own site."""

from pathlib import Path

import yaml

from lomoro.resources import shipped
from lomoro.ros.bringup.options import LaunchOptions
from lomoro.ros.display.layout import Layout


def write_rviz_config(options: LaunchOptions) -> Path:
    config = yaml.safe_load((shipped("rviz") / "lomoro.rviz").read_bytes())
    layout = Layout.of(options.scenario.mission)
    views = config["Visualization Manager"]["Views"]
    (x, y), span = layout.middle, layout.span
    for view in [views["Current"], *views["Saved"]]:
        view["Near Clip Distance"] = span / 200
        view["Distance"] *= span / Layout.SHIPPED_SPAN
        view["Focal Point"] = {"X": x, "Y": y, "Z": 0.0}
    path = options.folder / "lomoro.rviz"
    path.write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
    return path
