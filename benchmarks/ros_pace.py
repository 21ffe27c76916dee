"""Whether a mission on ROS 2 keeps real time: python benchmarks/ros_pace.py [SCENARIO] [OPTIONS]

It flies as fast as it can, with any options of `lomoro sim`. The real-time factor depends on what
else the machine does. Processor seconds per mission second hardly do: below the number of cores,
there is room for real time. Start-up is left out of both.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path


def mission_time(trace: Path) -> float:
    if not trace.exists():
        return 0.0
    with trace.open("rb") as rows:
        rows.seek(max(trace.stat().st_size - 4096, 0))
        lines = rows.read().splitlines()
    return float(lines[-2].split(b",")[0]) if len(lines) > 2 else 0.0


def processor_seconds(parent: int) -> Counter[str]:
    """Return what the nodes have spent so far, by their kind."""
    spent: Counter[str] = Counter()
    for pid in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
        kind = Path(f"/proc/{pid}/cmdline").read_text().split("\0")[3]
        user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        spent[kind] += (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
    return spent


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "lomoro", "sim", "--speed", "max", "--out", folder]
        mission, samples = subprocess.Popen([*command, *sys.argv[1:]]), []
        while mission.poll() is None:
            time.sleep(1.0)
            try:
                spent = processor_seconds(mission.pid)
            except (OSError, IndexError):  # the nodes are starting or ending
                continue
            if now := mission_time(Path(folder, "trace.csv")):
                samples.append((now, time.monotonic(), spent))
        if mission.returncode not in (0, 1):
            sys.exit(mission.returncode)
        duration = json.loads(Path(folder, "summary.json").read_text())["duration"]
    flying = [sample for sample in samples if sample[0] < duration]
    if len(flying) < 2:
        sys.exit("the mission is too short to measure")
    (start, began, before), (end, ended, after) = flying[0], flying[-1]
    print(f"real-time factor {(end - start) / (ended - began):.1f} on {os.cpu_count()} cores")
    print(f"processor seconds per mission second {(after - before).total() / (end - start):.3f}")
    for kind, seconds in (after - before).most_common():
        print(f"  {kind:<12}{seconds / (end - start):.3f}")


if __name__ == "__main__":
    main()
