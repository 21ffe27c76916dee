"""The wait of a first `lomoro run`, with an empty cache, against that of another checkout.

    git worktree add /tmp/release 53e5e44
    python -m benchmarks.first_run /tmp/release

Times are by the wall clock, so leave the machine idle. It stops if the first run's trace differs
from that of the next.
"""

import argparse
import fcntl
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]


def run(checkout: Path, cache: Path, scenario: str) -> tuple[float, float, bytes]:
    """Return the seconds to a minute's mission's end and to the compiler's, and the trace."""
    settings = {"PYTHONPATH": str(checkout / "src" / "lomoro"), "XDG_CACHE_HOME": str(cache)}
    command = [sys.executable, "-m", "lomoro", "run", scenario, "--set", "duration=60"]
    command += ["--out", str(cache / "run"), "--overwrite"]
    began = time.monotonic()
    subprocess.run(command, env=os.environ | settings, check=True, stdout=subprocess.DEVNULL)
    seconds = time.monotonic() - began
    for path in cache.glob("lomoro/compiling.lock"):
        with path.open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
    return seconds, time.monotonic() - began, (cache / "run" / "trace.csv").read_bytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the checkout to compare with")
    other = parser.parse_args().other.resolve()
    with tempfile.TemporaryDirectory() as folder:
        theirs, *_ = run(other, Path(folder, "other"), "paper_small")
        print("| Checkout | Scenario | First run, s | Compiled by | Next run | Ratio |")
        print("|---|---|--:|--:|--:|--:|")
        print(f"| other | `paper_small` | {theirs:.1f} | | | 1 |")
        for scenario in "paper_small", "town":
            (first, compiled, trace), (later, _, again) = (
                run(HERE, Path(folder, scenario), scenario) for _ in range(2)
            )
            if trace != again:
                sys.exit(f"{scenario}: the first run's trace differs from the next")
            figures = f"{first:.1f} | {compiled:.1f} | {later:.1f} | {first / theirs:.2f}"
            print(f"| this | `{scenario}` | {figures} |")


if __name__ == "__main__":
    main()
