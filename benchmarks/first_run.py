"""The wait of a first `lomoro run`, with an empty cache, against that of another checkout.

    git worktree add /tmp/release 53e5e44
    python -m benchmarks.first_run /tmp/release

It stops if the first run's trace differs from that of the next.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]


def run(checkout: Path, cache: Path, scenario: str) -> tuple[float, bytes]:
    """Return the processor seconds of a minute's mission, and its trace."""
    settings = {"PYTHONPATH": str(checkout / "src" / "lomoro"), "XDG_CACHE_HOME": str(cache)}
    command = [sys.executable, "-m", "lomoro", "run", scenario, "--set", "duration=60"]
    command += ["--out", str(cache / "run"), "--overwrite"]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, env=os.environ | settings, check=True, stdout=subprocess.DEVNULL)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return seconds, (cache / "run" / "trace.csv").read_bytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the checkout to compare with")
    other = parser.parse_args().other.resolve()
    with tempfile.TemporaryDirectory() as folder:
        theirs, _ = run(other, Path(folder, "other"), "paper_small")
        print("| Checkout | Scenario | First run, s | Next run, s | First, of the other's |")
        print("|---|---|--:|--:|--:|")
        print(f"| other | `paper_small` | {theirs:.1f} | | 1 |")
        for scenario in "paper_small", "town":
            (first, trace), (later, again) = (
                run(HERE, Path(folder, scenario), scenario) for _ in range(2)
            )
            if trace != again:
                sys.exit(f"{scenario}: the first run's trace differs from the next")
            print(f"| this | `{scenario}` | {first:.1f} | {later:.1f} | {first / theirs:.2f} |")


if __name__ == "__main__":
    main()
