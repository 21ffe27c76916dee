"""What a view adds to the nodes' processor time: python -m benchmarks.views [SECONDS] [OPTIONS]

It flies the same mission on ROS 2 in real time, three times: unseen, with a reader of all that RViz
reads, and with a reader that asks for news as the page does. The mission is `paper_small` with 200
targets and 100 UAVs, unless options of `lomoro sim` say otherwise. The viewers themselves and the
start-up are left out.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from urllib.request import urlopen

from benchmarks.ros_pace import mission_time, usage

from lomoro.ros.interfaces import ros_environment

PORT, START = 8819, 10.0
CROWD = ["--set", "targets.0.count=200", "--set", "uavs.0.count=100"]
AS_RVIZ = """
import rclpy
from lomoro.ros import topics as t
rclpy.init()
node = rclpy.create_node("viewer")
for topic in t.SITE_MARKERS, t.MISSION_MARKERS, t.BELIEF_MARKERS, t.PANEL:
    node.create_subscription(topic.kind, topic.name, lambda _: None, topic.writer, raw=True)
rclpy.spin(node)
"""


def as_page() -> Callable[[], None]:
    known = -1.0

    def ask() -> None:
        nonlocal known
        with urlopen(f"http://127.0.0.1:{PORT}/news?known={known}") as reply:
            known = json.load(reply)["duration"]

    return ask


def cost(options: list[str], seconds: float, look: Callable[[], None]) -> Counter[str]:
    """Return each kind of node's processor seconds per mission second."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "lomoro", "sim", "--out", folder, *options]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as mission:
            marks = []
            for mark in START, START + seconds:
                while (now := mission_time(Path(folder, "trace.csv"))) < mark:
                    if mission.poll() is not None:
                        sys.exit("the mission ended too early")
                    time.sleep(0.5)
                    if now:
                        look()
                marks.append((now, time.monotonic(), usage(mission.pid)[0]))
            mission.terminate()
    (start, began, before), (end, ended, after) = marks
    print(f"flew at {(end - start) / (ended - began):.2f} times real time", file=sys.stderr)
    return Counter({kind: spent / (end - start) for kind, spent in (after - before).items()})


def _relative(spent: Counter[str]) -> float:
    """Other work on the machine slows every node alike, so divide by those that no view touches."""
    return spent.total() / (spent["controllers"] + spent["planner"] + spent["stations"])


def main() -> None:
    seconds, options = float((sys.argv[1:] or [40])[0]), sys.argv[2:] or CROWD
    os.environ.update(ros_environment(), ROS_DOMAIN_ID="87")
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    costs = {"unseen": cost(options, seconds, lambda: None)}
    with subprocess.Popen([sys.executable, "-c", AS_RVIZ]) as viewer:
        try:
            costs["RViz"] = cost(options, seconds, lambda: None)
        finally:
            viewer.kill()
    costs["browser"] = cost([*options, "--web-address", str(PORT)], seconds, as_page())
    for view, spent in costs.items():
        nodes = ", ".join(f"{kind} {each:.3f}" for kind, each in sorted(spent.items()))
        ratio = _relative(spent) / _relative(costs["unseen"])
        print(f"{view:<8}{spent.total():.3f} s/s, {ratio - 1:+.1%}  ({nodes})")


if __name__ == "__main__":
    main()
