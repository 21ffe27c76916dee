"""What a mission costs on ROS 2: python benchmarks/ros_pace.py [SCENARIO] ...

It flies as fast as it can, with any options of `lomoro sim`. Wall-clock figures depend on what
else the machine does. Processor seconds hardly do: while those for each mission second are below
the number of cores, and below 1 for each process, there is room for real time.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from lomoro.ros.interfaces import ros_environment

_POLL, _SAMPLE = 0.05, 1.0  # wall-clock seconds, before the start and after


def mission_time(trace: Path) -> float:
    if not trace.exists():
        return 0.0
    with trace.open("rb") as rows:
        rows.seek(max(trace.stat().st_size - 4096, 0))
        lines = rows.read().splitlines()
    return float(lines[-2].split(b",")[0]) if len(lines) > 2 else 0.0


def usage(launcher: int) -> tuple[Counter[str], float]:
    """Return the processor seconds spent so far by each kind of process, and their megabytes."""
    spent: Counter[str] = Counter()
    megabytes, nodes = 0.0, Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()
    for process in (Path(f"/proc/{pid}") for pid in [launcher, *nodes]):
        kind = (process / "cmdline").read_text().split("\0")[3]
        user, system = (process / "stat").read_text().rpartition(")")[2].split()[11:13]
        spent[kind] += (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
        # The proportional size, so that a library that they share counts once.
        megabytes += int((process / "smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
    spent["launcher"] = spent.pop("sim", 0)
    return spent, megabytes


def measure(words: list[str]) -> dict[str, float]:
    environment = ros_environment()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "lomoro", "sim", "--speed", "max", "--out", folder, *words]
        launched, samples = time.monotonic(), []
        mission = subprocess.Popen(command, env=environment)
        while mission.poll() is None:
            time.sleep(_SAMPLE if samples else _POLL)
            try:
                if now := mission_time(Path(folder, "trace.csv")):
                    samples.append((now, time.monotonic(), *usage(mission.pid)))
            except (OSError, IndexError):  # the nodes are ending
                continue
        if mission.returncode not in (0, 1):
            sys.exit(mission.returncode)
        summary = json.loads(Path(folder, "summary.json").read_text())
    flying = [sample for sample in samples if sample[0] < summary["duration"]]
    if len(flying) < 2:
        sys.exit("the mission is too short to measure")
    (start, began, before, _), (end, ended, after, _) = flying[0], flying[-1]
    return {
        "processor seconds per mission second": (after - before).total() / (end - start),
        **{f"  {kind}": spent / (end - start) for kind, spent in (after - before).most_common()},
        "times real time": (end - start) / (ended - began),
        "seconds to the clock's start": began - launched,
        "processor seconds to the clock's start": before.total(),
        "megabytes": max(sample[3] for sample in flying),
        "misses": len(summary["misses"]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    figures = measure(parser.parse_known_args()[1])
    print(f"on {os.cpu_count()} cores")
    for name, figure in figures.items():
        print(f"{name:<40}{figure:8.3g}")


if __name__ == "__main__":
    main()
