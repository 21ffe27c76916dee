"""What a view adds to the nodes' processor time: python -m benchmarks.views [SECONDS] [OPTIONS]

It flies the same mission on ROS 2 in real time, three times: unseen, with a reader of all that RViz
reads, and with five readers that ask for news as the console does and one that has frozen. The
mission is `paper_small` with 200 targets and 100 UAVs, unless options of `lomoro sim` say
otherwise. The viewers themselves and the start-up are left out.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

from benchmarks.ros_pace import mission_time, usage

from lomoro.ros.interfaces import ros_environment

PORT, START, PAGES = 8819, 10.0, 5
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


def as_page(done: threading.Event, delay: float, waits: list[float]) -> None:
    """Ask for news as the console does, half a second after each answer."""
    known = -1.0
    with closing(HTTPConnection("127.0.0.1", PORT)) as connection:
        while not done.wait(delay):
            asked, delay = time.monotonic(), 0.5
            connection.request("GET", f"/news?known={known}")
            known = json.load(connection.getresponse())["duration"]
            waits.append(time.monotonic() - asked)


@contextmanager
def pages() -> Iterator[None]:
    """Keep five pages open, and one more that asks for everything and never reads it."""
    done, waits = threading.Event(), list[float]()
    with socket.create_connection(("127.0.0.1", PORT)) as frozen, ThreadPoolExecutor() as threads:
        frozen.sendall(b"GET /news HTTP/1.1\r\nHost: localhost\r\n\r\n" * 50)
        opened = [threads.submit(as_page, done, 0.5 * k / PAGES, waits) for k in range(PAGES)]
        try:
            yield
        finally:
            done.set()
    for page in opened:
        page.result()
    print(f"news took {1000 * median(waits):.0f} ms, and at most {1000 * max(waits):.0f} ms")


def cost(
    options: list[str],
    seconds: float,
    viewers: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> Counter[str]:
    """Return each kind of node's processor seconds per mission second."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "lomoro", "sim", "--out", folder, *options]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as mission:

            def reach(mark: float) -> tuple[float, float, Counter[str]]:
                while (now := mission_time(Path(folder, "trace.csv"))) < mark:
                    if mission.poll() is not None:
                        sys.exit("the mission ended too early")
                    time.sleep(0.5)
                return now, time.monotonic(), usage(mission.pid)[0]

            try:
                reach(START / 2)
                with viewers():
                    marks = reach(START), reach(START + seconds)
            finally:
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
    costs = {"unseen": cost(options, seconds)}
    with subprocess.Popen([sys.executable, "-c", AS_RVIZ]) as viewer:
        try:
            costs["RViz"] = cost(options, seconds)
        finally:
            viewer.kill()
    costs["browser"] = cost([*options, "--web-address", str(PORT)], seconds, pages)
    for view, spent in costs.items():
        nodes = ", ".join(f"{kind} {each:.3f}" for kind, each in sorted(spent.items()))
        ratio = _relative(spent) / _relative(costs["unseen"])
        print(f"{view:<8}{spent.total():.3f} s/s, {ratio - 1:+.1%}  ({nodes})")


if __name__ == "__main__":
    main()
